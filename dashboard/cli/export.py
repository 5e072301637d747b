"""`mortality-lab export`."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from core.data import DataSet, Rates
from core.errors import InputError
from dashboard.cli.read import add_answer_arguments, read_files
from dashboard.export import WRITERS, export
from dashboard.pages import page_at
from dashboard.viewmodel import PageContext
from dashboard.viewmodel.jobs import run_now
from dashboard.viewmodel.link import Link


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("link", metavar="LINK", help="from the address bar, or such as 'forecast?horizon=30'")
    parser.add_argument(
        "--data",
        nargs="+",
        action="extend",
        type=Path,
        metavar="FILE",
        help="analyse these, not the link's data",
    )
    parser.add_argument(
        "--to", type=Path, metavar="OUT", help="a .pptx, .json, .xlsx or .html file; else JSON is printed"
    )
    add_answer_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    target: Path | None = arguments.to
    kind = target.suffix[1:].lower() if target else "json"
    if kind not in WRITERS:
        raise InputError(f"Cannot tell the format of {target}. End its name in .pptx, .json, .xlsx or .html.")
    link = Link.parse(arguments.link)
    files = _datasets(arguments) if arguments.data else []

    def context_for(link: Link) -> PageContext:
        if files and link.query.get("data") not in {dataset.id for dataset in files}:
            link = link.changed({"data": None})
        ctx = PageContext(page_at(link.path), link, files, run_now)
        if files and "data" not in link.query and (reason := ctx.unsuitable(ctx.entries[0].profile)):
            raise InputError(f"{files[0].name} does not suit {link.path}. {reason}")
        return ctx

    content = export(link, kind, context_for)
    if target is None:
        sys.stdout.buffer.write(content)
        return
    try:
        target.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Close it, or choose another place."
        ) from None


def _datasets(arguments: argparse.Namespace) -> list[DataSet]:
    """Named `file`, `file-2` and so on, counts and records first. Rates beside those are their standard."""
    reading = read_files(arguments.data, arguments)
    if not reading.datasets:
        raise InputError("The files hold deaths without exposure, or the reverse. Give both after --data.")
    found = sorted(reading.datasets, key=lambda item: isinstance(item.data, Rates))
    datasets = [
        DataSet(f"file-{number}" if number > 1 else "file", item.name, item.data, item.source)
        for number, item in enumerate(found, 1)
    ]
    first, last = datasets[0].data, datasets[-1].data
    if isinstance(last, Rates) and not isinstance(first, Rates):
        datasets[0] = replace(datasets[0], standard=last)
    return datasets
