"""The `gaplab` command."""

import argparse
import io
import sys
from collections.abc import Sequence

import gaplab
from gaplab.cli import classes, lessons, report
from gaplab.errors import DataError, NotEstimable

_FLAGS = {
    "columns": "--column YOURS=OURS, once for each",
    "events": "--event YOURS=OURS, once for each (leave OURS empty to skip that event)",
    "yields_to": "--yields-to MOVEMENT=STREAM,STREAM, once for each movement",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Bad input gives its message and exit status 1, not a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows pipe may lack the letters of a path.
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "open")
    # Options for Jupyter are split off first, or the value in `--port 8899` would be taken for DIR.
    passed_on: list[str] = []
    if words[0] == "open" and not {"-h", "--help"} & set(words):
        flags = [word for word in words if word == "--copy-only"]
        words = [word for word in words if word not in flags]
        ours = next((place for place, word in enumerate(words) if word.startswith("-")), len(words))
        words, passed_on = words[:ours] + flags, words[ours:]
    options = _parser().parse_args(words)
    options.passed_on = passed_on
    try:
        options.run(options)
    except (DataError, NotEstimable, OSError) as error:
        print(f"gaplab: {error}", *_hints(error), sep="\n", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("gaplab: stopped. Run the command again to finish.", file=sys.stderr)
        return 130
    return 0


def _hints(error: Exception) -> list[str]:
    """The flags that answer an error's questions, whose message speaks of Python's arguments."""
    asked = dict.fromkeys(each.argument for each in error.questions) if isinstance(error, DataError) else {}
    return [f"On the command line, {name}= is {_FLAGS.get(name, f'--{name}')}." for name in asked]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "gaplab", description="A workbook on driver gap acceptance. Alone, it runs `open`."
    )
    parser.add_argument("--version", action="version", version=f"gaplab {gaplab.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for group in (lessons, report, classes):
        group.add_to(commands)
    return parser
