"""`mortality-lab backup FILE`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.config import config
from dashboard.storage.backups import back_up
from dashboard.storage.engines import engine_for


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the new file to write")


def run(arguments: Namespace) -> None:
    back_up(engine_for(config().database_url), arguments.file)
    print(f"Backed up to {arguments.file.absolute()}.")
