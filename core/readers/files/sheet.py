"""A grid of cells, held by column so that each distinct text is looked at once."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.readers.limits import check_size

_BATCH = 20_000
_SAMPLE = 300
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff\xad]")


def clean(text: str) -> str:
    """Text without padding, control characters, split accents or the marks of a wrong decoding."""
    if text.isascii() and text.isprintable():
        return text.strip()
    with suppress(UnicodeError):
        text = text.encode("cp1252").decode()
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def spelt(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def _numbered(values: Array, unknown: Array) -> tuple[Array, Array]:
    """A code for each value, and the value of each code. Years, ages and flags are their own codes."""
    if len(values) and 0 <= np.fmin.reduce(values) <= (top := np.fmax.reduce(values)) < 10_000:
        with np.errstate(invalid="ignore"):
            whole = values.astype(int)
        if np.count_nonzero(whole == values) + len(unknown) == len(values):
            return whole, np.arange(top + 1)
    return pd.factorize(values)


@dataclass(frozen=True, eq=False)
class Column:
    """Cell `i` is `plain[i]` if that is a number already, and otherwise `texts[codes[i]]`."""

    codes: Array
    texts: Array
    plain: Array | None = None
    #: For each function that caches its results, and so is pure: what it made of `texts`, and of which.
    _converted: dict[Callable[[str], Any], tuple[Array, Array]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, cells: Sequence[str | float]) -> "Column":
        """From text, and from numbers whose spelling is no longer in doubt."""
        codes, distinct = pd.factorize(np.array(cells, object), use_na_sentinel=False)
        texts = np.array([clean(cell) if isinstance(cell, str) else "" for cell in distinct], object)
        numbers = np.array([np.nan if isinstance(cell, str) else cell for cell in distinct], float)
        return cls(codes.astype(np.int32), texts, None if np.isnan(numbers).all() else numbers[codes])

    @classmethod
    def of_numbers(cls, numbers: Array) -> "Column":
        return cls(np.broadcast_to(np.int32(0), len(numbers)), np.array([""], object), numbers)

    @classmethod
    def blank(cls, length: int) -> "Column":
        return cls(np.zeros(length, np.int32), np.array([""], object))

    @classmethod
    def joined(cls, pieces: Sequence["Column"]) -> "Column":
        offsets = np.cumsum([0, *(len(piece.texts) for piece in pieces)]).tolist()
        codes = np.concatenate([piece.codes + offset for piece, offset in zip(pieces, offsets, strict=False)])
        plain = None
        if any(piece.plain is not None for piece in pieces):
            plain = np.concatenate([np.full(len(p), np.nan) if p.plain is None else p.plain for p in pieces])
        return cls(codes, np.concatenate([piece.texts for piece in pieces]), plain)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        if self.plain is not None and self.plain[row] == self.plain[row]:
            return spelt(self.plain[row])
        return str(self.texts[self.codes[row]])

    def take(self, rows: Array | slice) -> "Column":
        """The same slice gives the same object, which keeps what is already known of its cells."""
        if isinstance(rows, slice):
            return self._runs.setdefault(rows.indices(len(self)), self._at(rows))
        return self._at(rows)

    def kept(self, rows: Array | slice) -> "Column":
        """As `take`, for the rows of a table, which each answer asks for again."""
        if isinstance(rows, slice):
            return self.take(rows)
        key = (len(rows), hash(rows.tobytes()))
        return self._runs[key] if key in self._runs else self._runs.setdefault(key, self._at(rows))

    @cached_property
    def _runs(self) -> dict[tuple[int, ...], "Column"]:
        return {}

    def _at(self, rows: Array | slice) -> "Column":
        plain = None if self.plain is None else self.plain[rows]
        return Column(self.codes[rows], self.texts, plain, self._converted)

    @cached_property
    def filled(self) -> Array:
        has_text = self.texts.astype(bool)
        filled = np.ones(len(self), bool)
        if self.plain is not None:
            rows = np.flatnonzero(np.isnan(self.plain))
            filled[rows] = has_text[self.codes[rows]]
        return filled if self.plain is not None or has_text.all() else has_text[self.codes]

    @cached_property
    def used(self) -> Array:
        """The positions in `texts` of those that occur."""
        seen = np.zeros(len(self.texts), bool)
        seen[self.codes if self.plain is None else self.codes[np.isnan(self.plain)]] = True
        return np.flatnonzero(seen)

    def each_text(self, convert: Callable[[str], Any], kind: type, others: Array | None = None) -> Array:
        """`convert` of every cell's text. A plain number gives its place in `others`, or zero or false."""
        converted: Array = np.zeros(len(self.texts), kind)
        done: Array = np.zeros(len(self.texts), bool)
        if hasattr(convert, "cache_info") and kind is bool:
            converted, done = self._converted.setdefault(convert, (converted, done))
        new = self.used[~done[self.used]]
        converted[new], done[new] = [convert(text) for text in self.texts[new]], True
        if self.plain is None:
            return converted[self.codes]
        result: Array = np.zeros(len(self), kind) if others is None else others.copy()
        rows = np.flatnonzero(np.isnan(self.plain))
        result[rows] = converted[self.codes[rows]]
        return result

    @cached_property
    def labels(self) -> tuple[Array, list[str]]:
        """A code for every cell, and the distinct texts, with numbers spelt out."""
        codes, texts = self.codes, self.texts
        if self.plain is not None:
            unknown = np.flatnonzero(np.isnan(self.plain))
            number, numbers = _numbered(self.plain, unknown)
            number += len(texts)
            number[unknown] = codes[unknown]
            codes = number
            texts = np.concatenate([texts, np.array([spelt(value) for value in numbers], object)])
        used = np.flatnonzero(np.bincount(codes))
        merged = np.zeros(len(texts), int)
        merged[used], distinct = pd.factorize(texts[used])
        return merged[codes], list(distinct)

    @cached_property
    def sample(self) -> list[str]:
        """Some cells that are not empty, from top to bottom."""
        rows = np.unique(np.random.default_rng(0).integers(len(self) or 1, size=_SAMPLE))
        if len(self) <= _SAMPLE or not self.filled[rows].all():
            rows = np.flatnonzero(self.filled)
            rows = rows[np.sort(np.random.default_rng(0).permutation(len(rows))[:_SAMPLE])]
        return [self[row] for row in rows]

    @property
    def examples(self) -> list[str]:
        first = (self[row] for row in np.flatnonzero(self.filled[:2000])[:200])
        return [text[:40] for text in dict.fromkeys(first)][:4]


@dataclass(frozen=True, eq=False)
class Sheet:
    columns: list[Column]
    #: The line of the file on which each row starts.
    lines: Array
    #: What separated the cells, if the file was text.
    separator: str = ""
    name: str = ""

    @classmethod
    def of(cls, file: str, rows: Iterable[tuple[int, Sequence[str | float]]], separator: str = "") -> "Sheet":
        """From numbered rows of any lengths."""
        rows, pieces, length, width = iter(rows), [], 0, 0
        while batch := list(islice(rows, _BATCH)):
            lines, cells = zip(*batch, strict=True)
            length, width = length + len(batch), max(width, *map(len, cells))
            check_size(file, length, width)
            columns = [Column.of(column) for column in zip_longest(*cells, fillvalue="")]
            pieces.append(cls(columns, np.array(lines), separator))
        return cls.joined(pieces) if pieces else cls([], np.empty(0, int), separator)

    @classmethod
    def joined(cls, pieces: Sequence["Sheet"]) -> "Sheet":
        """One below another."""
        columns = [
            Column.joined(
                [p.columns[i] if i < len(p.columns) else Column.blank(len(p.lines)) for p in pieces]
            )
            for i in range(max(len(piece.columns) for piece in pieces))
        ]
        return cls(columns, np.concatenate([piece.lines for piece in pieces]), pieces[0].separator)

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]
