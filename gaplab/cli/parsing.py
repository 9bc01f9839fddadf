"""What the commands' parsers share."""

import argparse
from pathlib import Path
from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def command(
    commands: Commands, run: object, name: str, summary: str, epilog: str | None = None
) -> argparse.ArgumentParser:
    sub = commands.add_parser(name, help=summary, description=summary, epilog=epilog, allow_abbrev=False)
    sub.set_defaults(run=run)
    return sub


def path(text: str) -> Path:
    return Path(text).expanduser()
