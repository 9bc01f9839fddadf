"""JupyterLab on a student's own copy of the lessons, whatever else their Jupyter is set up for."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from gaplab.workbook.course.copies import lesson_in_progress


def start_lab(target: Path, options: list[str]) -> None:
    """Run JupyterLab at the lesson in progress until it is stopped. Its token and address stay Jupyter's defaults."""
    from ipykernel.kernelspec import write_kernel_spec
    from jupyterlab.labapp import LabApp

    from gaplab_jupyter import show_stills

    target = target.resolve()
    os.chdir(target)
    server = LabApp.initialize_server(_arguments(target, options))
    # An editable install that was updated without pip lacks the file that enables this.
    show_stills(server)
    with TemporaryDirectory() as kernels:
        # The lessons ask for "python3". A user's kernel of that name may be another Python, or one that is gone.
        write_kernel_spec(Path(kernels) / "python3")
        server.kernel_spec_manager.kernel_dirs.insert(0, kernels)
        server.start()


def _arguments(target: Path, options: list[str]) -> list[str]:
    """Jupyter's command line. It outranks the user's configuration files, and their `options` outrank ours."""
    given = {option.partition("=")[0] for option in options}
    ours = []
    if not any(name.endswith(("root_dir", "notebook_dir", "notebook-dir")) for name in given):
        ours += [f"--ServerApp.root_dir={target}", f"--FileContentsManager.root_dir={target}"]
        ours += [f"--ServerApp.preferred_dir={target}", "--FileContentsManager.preferred_dir="]
        ours += [f"--LabApp.default_url=/lab/tree/{quote(lesson_in_progress(target).name)}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours.append("--allow-root")
    # Jupyter refuses an option that is given twice.
    return [option for option in ours if option.partition("=")[0] not in given] + options
