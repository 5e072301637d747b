"""From files to data sets."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from core.data import Counts, Lifespans, Rates
from core.errors import InputError
from core.readers import limits
from core.readers.describe import listed
from core.readers.files.unpack import Member, unpack
from core.readers.finish import finish
from core.readers.join import join
from core.readers.log import Log, Unanswered
from core.readers.mapping.document import is_mapping, written
from core.readers.mapping.fitting import assign
from core.readers.part import Part
from core.readers.plausibility import doubts, not_mortality
from core.readers.result import Found, Question, Reading, Source, Waiting
from core.readers.sheets import read_file


def read_sources(sources: Iterable[Source], answers: Mapping[str, str] | None = None) -> Reading:
    """Everything that these files hold, given the answers so far. The same input gives the same reading.

    A saved mapping among the sources says how the others are read.

    >>> reading = read_sources([Source("deaths.csv", b"age,deaths,exposure\\n70,12,900\\n71,14,850")])
    >>> reading.datasets[0].data.table["deaths"].tolist()
    [12.0, 14.0]
    """
    log = Log({key: str(value) for key, value in (answers or {}).items()})
    everything = unpack(sources)
    members = [member for member in everything if not is_mapping(member.content)]
    assign([member for member in everything if is_mapping(member.content)], members, log)
    results = list(_read_members(members, log))
    parts = join([result for result in results if isinstance(result, Part)], log)
    finished = [finish(part, log.about(part.files[0])) for part in parts]
    datasets = [result for result in (*finished, *results) if isinstance(result, Found)]
    datasets = [found for found in datasets if _believed(found, log.about(found.files[0]))]
    datasets = [_with_left_out(found, log) for found in datasets]
    for found in datasets:
        for doubt in doubts(found.data):
            log.about(found.files[0]).warn(doubt)
    questions = list(log.questions.values())
    return Reading(
        datasets=tuple(_named_apart(datasets)),
        questions=tuple(question for question in questions if question.answer is None),
        choices=tuple(question for question in questions if question.answer is not None),
        waiting=tuple(result for result in finished if isinstance(result, Waiting)),
        set_aside=tuple([*log.faults, *log.routine][: limits.MAX_LISTED]),
        set_aside_count=log.counts["aside"],
        totals=tuple(log.totals),
        notes=tuple(dict.fromkeys(log.notes)),
        warnings=tuple(dict.fromkeys(log.warnings)),
        mapping=written(members, log),
        grids=tuple(log.grids.values()),
    )


def _with_left_out(found: Found, log: Log) -> Found:
    tallies = [tally for file in dict.fromkeys(found.files) for tally in log.about(file).left_out()]
    return (
        replace(found, data=replace(found.data, left_out=(*tallies, *found.data.left_out)))
        if tallies
        else found
    )


def _believed(found: Found, log: Log) -> bool:
    """Whether the figures look like mortality, or the user has said that they are."""
    if reason := not_mortality(found.data):
        try:
            log.ask("plausible", f"{reason} Are they right?", {"yes": "Yes: use them as they are"})
        except Unanswered:
            return False
    return True


def _read_members(members: list[Member], log: Log) -> Iterator[Part | Found]:
    seen: dict[bytes, str] = {}
    failures = []
    for member in members:
        digest = hashlib.sha256(member.content).digest() if len(members) > 1 else b""
        if digest in seen:
            log.note(f"{member.name} is the same as {seen[digest]}, and is read once.")
            continue
        name, number = member.name, 1
        while name in seen.values():
            number += 1
            name = f"{member.name} ({number})"
        seen[digest] = name
        try:
            yield from read_file(member.content, log.about(name))
        except Unanswered:
            continue
        except InputError as error:
            if not member.optional or isinstance(error, limits.LimitError):
                raise
            failures.append(error)
            log.warn(f"Skipped {error}")
    if failures and len(failures) == len(seen):
        raise failures[0]


def _named_apart(datasets: list[Found]) -> Iterator[Found]:
    names = [found.name for found in datasets]
    for index, found in enumerate(datasets):
        if names.count(found.name) == 1:
            yield found
        elif sum(other.files == found.files for other in datasets) == 1:
            yield replace(found, name=f"{found.name} ({found.files[0]})")
        else:
            yield replace(found, name=f"{found.name} ({names[: index + 1].count(found.name)})")


def sources_at(paths: Iterable[str | Path]) -> list[Source]:
    """The files at these paths, refused unread if they are past the limit."""
    sources, room = [], limits.MAX_BYTES
    for path in map(Path, paths):
        try:
            if (size := path.stat().st_size) > room:
                raise limits.too_large(path.name)
            with path.open("rb") as stream:
                sources.append(Source(path.name, stream.read(size or room + 1)))  # a pipe has no size
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path.") from error
        room -= len(sources[-1].content)
    return sources


def mapping_at(path: str | Path) -> Source:
    (source,) = sources_at([path])
    if not is_mapping(source.content):
        raise InputError(f"{path} is not a mapping. Download one from the Data page, or use --save-mapping.")
    return source


def read(*paths: str | Path, mapping: str | Path | None = None, **answers: str) -> Counts | Rates | Lifespans:
    """The one data set in the files at these `paths`. Its `notes` hold the reading's warnings and notes.

    Each keyword answers the question of that topic, as in `read("rates.csv", rate="q", per="1000")`.
    `mapping` is the path of a saved mapping, which says where the table lies and what it holds.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "scheme.csv")
    ...     _ = path.write_text("age,deaths,person_years\\n80,12,240\\n81,15,225\\n82,14,190\\n")
    ...     read(path).table["deaths"].tolist()
    [12.0, 15.0, 14.0]
    """
    reading = read_sources([*sources_at(paths), *([mapping_at(mapping)] if mapping else [])], answers)
    if reading.questions:
        raise InputError(" ".join(map(_in_words, reading.questions)))
    if len(reading.datasets) > 1:
        names = listed([found.name for found in reading.datasets])
        raise InputError(f"The files hold several data sets: {names}. Read them apart, or use read_sources.")
    if not reading.datasets:
        lacking = [f"{part.name} holds {part.holds} but no {part.needs}." for part in reading.waiting]
        raise InputError(" ".join([*lacking, *reading.warnings, "Add the file with the rest."]))
    return replace(reading.datasets[0].data, notes=(*reading.warnings, *reading.notes))


def _in_words(question: Question) -> str:
    if question.topic == "mapping":  # the keyword of that name is the mapping itself
        return f"{question.file}: {question.text.rpartition('. ')[0]}. Correct it on the Data page."
    values = " or ".join(repr(option.value) for option in question.options)
    return f"{question.file}: {question.text} Answer with {question.topic}={values}."
