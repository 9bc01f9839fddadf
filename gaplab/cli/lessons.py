"""The commands that show the lessons: open, demo and site."""

import argparse
import webbrowser
from pathlib import Path

from gaplab.cli.parsing import Commands, command, path


def add_to(commands: Commands) -> None:
    sub = command(
        commands, _open, "open", "Copy the lessons and start JupyterLab.", "Other options, after DIR, go to Jupyter."
    )
    sub.add_argument(
        "folder", metavar="DIR", nargs="?", type=path, default="gaplab-workbook", help="default: %(default)s"
    )
    sub.add_argument("--copy-only", action="store_true", help="do not start JupyterLab, as on a JupyterHub")

    sub = command(commands, _demo, "demo", "Open the game and the best explorers as a page with no code.")
    sub.add_argument("-o", "--output", metavar="DIR", type=path, default="gaplab-demo", help="default: %(default)s")
    sub.add_argument("--no-browser", action="store_true", help="only build the page")

    sub = command(commands, _site, "site", "Write the lessons as linked HTML pages, for a course site or print.")
    sub.add_argument("-o", "--output", metavar="DIR", type=path, default="gaplab-site", help="default: %(default)s")
    sub.add_argument("--lessons", metavar="DIR", type=path, help="your own saved notebooks instead of gaplab's")
    sub.add_argument(
        "--live", action="store_true", help="make the explorers move; this RUNS the notebooks, those of --lessons too"
    )
    sub.add_argument("--only", metavar="NN", nargs="+", default=[], help="some lessons, such as 02 05, or workshop")
    sub.add_argument("--figures", action="store_true", help="also write each figure as a PNG file, for slides")


def _open(options: argparse.Namespace) -> None:
    from gaplab.workbook.course import copies, launch

    folder = options.folder
    # From inside the workbook, a second one would look as if the student's work were gone.
    if folder == Path(Path.cwd().name) and not folder.exists() and Path(copies.lessons()[0].name).exists():
        folder = Path()
    print(copies.copy_lessons(folder), flush=True)
    if not options.copy_only:
        launch.start_lab(folder, options.passed_on)


def _demo(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.site import write_site

    page = options.output / "workshop.html"
    if not page.exists():
        write_site(options.output, live=True, only=["workshop"])
    print(f"The workshop page is {page}. It needs no Python and no network, so you can hand out that folder.")
    if not options.no_browser:
        webbrowser.open(page.resolve().as_uri())


def _site(options: argparse.Namespace) -> None:
    from gaplab.workbook.course.site import write_site

    if options.live and options.lessons:
        print(f"--live runs the code of the notebooks in {options.lessons}, as Run All would.", flush=True)
    index = write_site(options.output, options.lessons, live=options.live, only=options.only, figures=options.figures)
    print(f"Wrote the {'live site' if options.live else 'reading copy'}. Open {index}")
    if options.figures:
        print(f"The figures are in {index.with_name('figures')}")
