"""`mortality-lab read`, and the options that answer the readers' questions."""

import argparse
import io
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from core.errors import InputError
from core.readers import Question, Reading, coverage, read_sources, to_csv
from core.readers.reading import mapping_at, sources_at
from core.readers.write import table_to_csv
from dashboard.isolation import read_apart

#: Each topic with an option of its own: its values, and its line of help.
_OPTIONS = {
    "exposure": ("central|initial", "person-years, or lives at the start of each age"),
    "rate": ("m|q", "central death rates, or probabilities of dying"),
    "per": ("N", "the rates are per N, such as 1000 or 100000"),
    "dates": ("day-first|month-first", "the order in dates such as 03/04/2020"),
    "population": ("person-years|mid-year|start|end|initial", "what a population figure is"),
    "holds": ("deaths|exposure|population|mx|qx|lx", "what figures without a name are"),
    "sheet": ("NAME|all", "the sheet of a workbook"),
    "sex": ("female|male|total", "the sex of a table that does not say"),
    "decimal": ("point|comma", "the decimal mark in numbers such as 1.234"),
    "death": ("VALUE", "the status that means a death"),
    "study_start": ("DATE|none", "when observation of the records began"),
    "study_end": ("DATE", "when observation of the records ended"),
    "encoding": ("NAME", "the code page of text that is not Unicode, such as cp1250"),
}


def _flag(topic: str) -> str:
    return f"--{topic.replace('_', '-')}"


def add_answer_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("answers to what the files cannot say")
    for topic, (values, purpose) in _OPTIONS.items():
        group.add_argument(_flag(topic), metavar=values, help=purpose)
    several = {
        "--column": ("NAME=ROLE", "a column's role, such as age, deaths, group or ignore"),
        "--answer": ("[FILE:]TOPIC=VALUE", "any other answer, or one for a single file"),
    }
    for flag, (values, purpose) in several.items():
        group.add_argument(flag, action="append", default=[], metavar=values, help=purpose)
    group.add_argument("--mapping", type=Path, metavar="FILE", help="a saved mapping of the files' layout")
    group.add_argument("--dataset", type=int, metavar="N", help="which data set, if the files hold several")


def _answers(arguments: argparse.Namespace) -> dict[str, str]:
    answers = {topic: value for topic in _OPTIONS if (value := getattr(arguments, topic))}
    if "per" in answers:
        answers["per"] = answers["per"].replace(",", "")
    for flag, prefix, pairs in (
        ("--column", "column:", arguments.column),
        ("--answer", "", arguments.answer),
    ):
        for pair in pairs:
            key, _, value = pair.rpartition("=")
            if not key or not value:
                raise InputError(f"{flag} takes NAME=VALUE, not “{pair}”.")
            answers[prefix + key] = value
    return answers


def read_files(paths: Sequence[Path], arguments: argparse.Namespace) -> Reading:
    """The files as read with the options' answers. Notes go to stderr; an open question is an error."""
    answers = _answers(arguments)
    sources = [*sources_at(paths), *([mapping_at(arguments.mapping)] if arguments.mapping else [])]
    # Plain text takes memory in proportion to its size. Anything packed might take any amount.
    packed = any(b"\0" in source.content[:1000] for source in sources)
    reading = read_apart(lambda: sources, answers) if packed else read_sources(sources, answers)
    if reading.questions:
        raise InputError("\n".join(_asked(question, reading) for question in reading.questions))
    used = {key for choice in reading.choices for key in (choice.key, choice.topic)}
    used |= {f"{choice.file.partition(' [')[0]}:{choice.topic}" for choice in reading.choices}
    unused = [key for key in answers if key not in used]
    for key in unused:
        if key.startswith("column:"):
            names = ", ".join(dict.fromkeys(choice.column for choice in reading.choices if choice.column))
            raise InputError(f"There is no column “{key.removeprefix('column:')}”. The columns are: {names}.")
    lines = [f"Note: {note}" for note in reading.notes]
    lines += [f"Note: {c.file}: The file's totals of {c.what} agree." for c in reading.totals if c.agrees]
    lines += [f"Warning: {warning}" for warning in reading.warnings]
    lines += [
        f"Warning: The answer for “{key}” is not used: the files do not raise that question."
        for key in unused
    ]
    lines += [
        f"Warning: {' + '.join(part.files)} holds {part.holds} ({part.coverage}) but no {part.needs}. "
        "Add the file that does, to analyse it."
        for part in reading.waiting
    ]
    sys.stderr.writelines(f"{line}\n" for line in lines)
    if arguments.dataset is None:
        return reading
    if not 1 <= arguments.dataset <= len(reading.datasets):
        raise InputError(f"There is no data set {arguments.dataset}: the files hold {len(reading.datasets)}.")
    return replace(reading, datasets=(reading.datasets[arguments.dataset - 1],))


def _asked(question: Question, reading: Reading) -> str:
    shared = sum(other.topic == question.topic for other in (*reading.questions, *reading.choices)) > 1
    lines = [f"{question.file}: {question.text} Answer with one of:"]
    for option in question.options:
        if question.topic in _OPTIONS and not shared:
            words = [_flag(question.topic), option.value]
        elif question.column and not shared:
            words = ["--column", f"{question.column}={option.value}"]
        else:
            words = ["--answer", f"{question.key if shared else question.topic}={option.value}"]
        meaning = "" if option.label == option.value else f"  ({option.label})"
        lines.append(f"  {shlex.join(words)}{meaning}")
    return "\n".join(lines)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--save-mapping", type=Path, metavar="FILE", help="write out how the files were read")
    add_answer_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    reading = read_files(arguments.files, arguments)
    if path := arguments.save_mapping:
        if path.exists() and any(map(path.samefile, arguments.files)):
            raise InputError(f"{path} is one of the files to read. Give the mapping a name of its own.")
        try:
            path.write_text(reading.mapping, encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}. Check the path.") from error
    if len(reading.datasets) > 1:
        lines = [
            f"  --dataset {number}  ({found.name}: {coverage(found.data.table)})"
            for number, found in enumerate(reading.datasets, 1)
        ]
        raise InputError("\n".join(["The files hold several data sets. Choose one:", *lines]))
    if not reading.datasets and len(reading.waiting) != 1:
        raise InputError(
            "The files do not make one data set. Read them one at a time to see what each holds."
        )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    text = to_csv(reading.datasets[0].data) if reading.datasets else table_to_csv(reading.waiting[0].table)
    sys.stdout.write(text)
