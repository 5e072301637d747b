"""`mortality-lab restore FILE`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.config import config
from dashboard.storage.backups import restore
from dashboard.storage.engines import engine_for


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file written by mortality-lab backup")


def run(arguments: Namespace) -> None:
    engine = engine_for(config().database_url)
    kept = restore(engine, arguments.file)
    engine.dispose()
    print(f"Restored {arguments.file} into {engine.url.database}.")
    if kept:
        print(f"What it replaced is kept in {kept}.")
