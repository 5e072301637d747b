"""The files of the library folder, paired by their names alone."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from dashboard.storage.names import one_line, slug

PREFIX = "library_"
_SUFFIXES: tuple[str, ...] = (
    ".txt",
    ".csv",
    ".tsv",
    ".dat",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".xml",
    ".gz",
    ".zip",
)
_SUFFIXES += (".px", ".parquet", ".rds", ".rda", ".rdata", ".dta", ".sav")
#: Words of a path that say what a file holds. The Human Mortality Database marks cohort files with a `c`.
_MEASURES = {
    **dict.fromkeys(("deaths", "death", "dx"), "deaths"),
    **dict.fromkeys(("exposures", "exposure", "cexposures"), "exposure"),
    **dict.fromkeys(("population", "pop"), "population"),
    **dict.fromkeys(("mx", "cmx", "rates", "rate"), "rates"),
}
#: In order of preference. A file is used once.
_PAIRS = (("deaths", "exposure"), ("deaths", "population"), ("rates", "exposure"))
_LAYOUT = re.compile(r"\d+x\d+")


@dataclass(frozen=True)
class FileGroup:
    """A file, or two that belong together."""

    id: str
    #: Inside the folder, with forward slashes.
    paths: tuple[str, ...]

    @property
    def label(self) -> str:
        return one_line(" + ".join(self.paths))


def items_in(folder: Path) -> list[FileGroup]:
    """The likeliest to be wanted come first: pairs, and single ages by single years."""
    alone = set(_paths(folder))
    groups: list[tuple[str, ...]] = []
    for key in (_key, _key_without_codes):
        for pair in list(_pairs(alone, key)):
            groups.append(pair)
            alone -= set(pair)
    groups += [(path,) for path in alone]
    groups.sort(key=lambda paths: (_is_grouped(paths[0]), -len(paths), paths[0].casefold(), paths))
    return [FileGroup(_id(paths[0]), paths) for paths in groups]


def _paths(folder: Path) -> Iterator[str]:
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        inside = PurePosixPath(Path(place).relative_to(folder).as_posix())
        for name in names:
            if name.lower().endswith(_SUFFIXES) and not name.startswith((".", "~$")):
                yield str(inside / name)


def _id(path: str) -> str:
    """It lasts as long as the file keeps its place in the folder, and is only ever looked up in a list."""
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:8]
    return f"{PREFIX}{slug(PurePosixPath(path).stem)}-{digest}"


def _words(path: str) -> list[str]:
    words = re.findall(r"[^\W_]+", path.casefold())
    while words and f".{words[-1]}" in _SUFFIXES:
        words.pop()
    return words


def _measure(path: str) -> str | None:
    """The last word that names one, so that `death_rates` are rates."""
    return next((_MEASURES[word] for word in reversed(_words(path)) if word in _MEASURES), None)


def _key(path: str) -> tuple[str, ...]:
    """What is left of a path without its measure: the population and the layout."""
    words = _words(path)
    cohort = ["cohort"] if {"cmx", "cexposures"} & set(words) else []
    return (*cohort, *(word for word in words if word not in _MEASURES))


def _key_without_codes(path: str) -> tuple[str, ...]:
    """An office gives its tables of deaths and of population different numbers. Years are not such codes."""
    name = set(_words(PurePosixPath(path).name))
    return tuple(
        word
        for word in _key(path)
        if word not in name
        or not re.search(r"\d{4}", word)
        or re.search(r"(?<!\d)(1[89]|20)\d\d(?!\d)", word)
    )


def _pairs(paths: set[str], key: Callable[[str], tuple[str, ...]]) -> Iterator[tuple[str, str]]:
    alike: dict[tuple[str, ...], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for path in paths:
        if measure := _measure(path):
            alike[key(path)][measure].append(path)
    for measures in alike.values():
        for first, second in _PAIRS:
            if len(measures[first]) == len(measures[second]) == 1:
                yield measures[first].pop(), measures[second].pop()


def _is_grouped(path: str) -> bool:
    return any(_LAYOUT.fullmatch(word) and word != "1x1" for word in _words(path))
