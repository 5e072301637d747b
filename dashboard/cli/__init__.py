"""The `mortality-lab` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from core.errors import InputError
from dashboard import __version__

_COMMANDS = {
    "serve": "serve the dashboard (the default)",
    "read": "print files as they are understood, as CSV",
    "export": "write the analysis behind a link as JSON, a workbook, a report or slides",
    "users": "list, add and change users, and print the audit trail",
    "backup": "copy the database to a file, while the app runs",
    "restore": "replace the database by a backup, keeping what it held",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    parser = _Parser(prog="mortality-lab", description="Analyse mortality by pointing and clicking.")
    parser.add_argument("--version", action="version", version=f"mortality-lab {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        if name == words[0]:  # the others' imports would only slow this one down
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    try:
        arguments = parser.parse_args(words)
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"mortality-lab: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130  # as a shell reports it: 128 plus the number of SIGINT
    return 0
