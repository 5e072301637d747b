"""Text with separators. The top is read cell by cell; a long body goes through pandas' parser."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pandas as pd

from core.readers.files.aligned import aligned_rows
from core.readers.files.session import remembered, report
from core.readers.files.sheet import Column, Sheet, clean
from core.readers.limits import check_size
from core.readers.log import Log

_HEAD = 1_000
#: Room for the surplus cells of a few faulty rows.
_SPARE_COLUMNS = 3
#: Bytes parsed at a time.
_CHUNK = 3_000_000
_QUOTED = re.compile(r'"[^"]*"')
_GROUPED = re.compile(r"|-?\d{1,3}|-?[1-9]\d{0,2}\.\d{3}")
_DIGIT = re.compile(r"\d")


@remembered
def text_sheet(content: bytes, log: Log) -> Sheet:
    """The cells of UTF-8 text, whatever separates them."""
    length = int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))
    check_size(log.file, length + log.counts["rows"])
    if re.match(rb"[^\t\n]*,[^\t\n]*\\[^\t\n]*\t", content[:2000]):  # Eurostat packs its labels with commas
        content = content.replace(b",", b"\t")
    declared = re.match(rb'"?sep=([,;|\t])"?[,;\t]*\n', content, re.IGNORECASE)
    separator = declared[1].decode() if declared else _separator(content)
    if separator == " ":
        return Sheet.of(log.file, aligned_rows(content.decode().split("\n")), separator)
    stream = io.BytesIO(content)
    rows = _rows(stream, separator, log)
    head = Sheet.of(log.file, islice(rows, _HEAD), separator)
    start = stream.tell()
    if start == len(content):
        return head
    check_size(log.file, length, len(head.columns))
    line = content.count(b"\n", 0, start) + 1
    wider = replace(head, columns=[*head.columns, *[Column.blank(len(head.lines))] * _SPARE_COLUMNS])
    for top, labels in ((head, "category"), (wider, "object")):
        stream.seek(start)
        # ValueError: ragged rows or doubtful numbers, which in the end take the slow road.
        with suppress(ValueError, OverflowError):
            return Sheet.joined([top, *_chunks(stream, top, line, labels)])
    stream.seek(start)
    return Sheet.joined([head, Sheet.of(log.file, rows, separator)])


def _separator(content: bytes) -> str:
    """The mark that cuts most lines into the same number of cells."""
    lines = [
        _QUOTED.sub(_masked, line) for line in content[:300_000].decode(errors="ignore").split("\n")[:400]
    ]
    lines = [line for line in lines if line.strip()]
    numeric = [line for line in lines if _DIGIT.search(line)] or lines
    scores = {}
    for mark in "\t;|,":
        counts = Counter(line.count(mark) for line in numeric)
        cut = sum(counts.values()) - counts.pop(0, 0)
        scores[mark] = (cut + max(counts.values(), default=0)) / 2
    spaced = [line.split() for line in numeric if re.search(r"[\d.+] +[-\d.]", line)]
    best = max(scores, key=lambda mark: scores[mark] * (0.6 if mark == "," else 1))
    commas = Counter(line.count(",") for line in numeric).most_common(1)
    if best == "," and any(
        re.fullmatch(rf"[^,\d]+(,[^,\s\d][^,\d]*){{{n}}}", lines[0]) for n, _ in commas if n
    ):
        return best  # the first line names as many columns as the rows have
    if best == "," and not any("," in line and not re.search(r"\d,\d", line) for line in lines[:60]):
        scores[best] *= 0.5  # no header has a comma, so these may be decimal commas
    elif best == "," and all(not re.search(r",\D|\D,|,$", " ".join(cells)) for cells in spaced):
        scores[best] *= 0.9
    return " " if len(spaced) > scores[best] * (1 if best == "," else 1.2) else best


def _masked(quoted: re.Match[str]) -> str:
    return "0" if _DIGIT.search(quoted[0]) else "q"


def _rows(stream: io.BytesIO, separator: str, log: Log) -> Iterator[tuple[int, list[str]]]:
    lines = (line.decode() for line in iter(stream.readline, b""))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    unclosed = (
        "A quotation mark on line {} is not closed, or a cell there is far too long. Correct that line."
    )
    try:
        for cells in reader:
            if reader.line_num > line and any(_swallows_rows(cell, separator) for cell in cells):
                raise log.error(unclosed.format(line))
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise log.error(unclosed.format(line)) from error


def _swallows_rows(cell: str, separator: str) -> bool:
    mark = re.escape(separator)
    return any(
        re.search(rf"{mark}\d|\d{mark}\S", line) for line in cell.split("\n")[1:] if line.count(" ") < 4
    )


def _chunks(stream: io.BytesIO, head: Sheet, line: int, labels: str) -> Iterator[Sheet]:
    """The rest of the file. Only columns whose top leaves no doubt are parsed as numbers here."""
    tops = [[column[row] for row in range(_HEAD // 2, _HEAD, 2)] for column in head.columns]
    commas = any(re.fullmatch(r"[\d.]+,(\d\d?|\d{4,})", text) for top in tops for text in top)
    mark = "," if commas and head.separator != "," else "."
    plain = re.compile(rf"(-?(0|[1-9]\d*)([{mark}]\d+)?([eE][-+]?\d+)?|inf)?")
    kinds: dict[int, str] = {}
    whole = []
    for index, top in enumerate(tops):
        points = any("." in text for text in top)
        grouped = points and all(map(_GROUPED.fullmatch, top))
        if not all(map(plain.fullmatch, top)) or (
            grouped and (commas or head.separator != "," or any(map(str.isdigit, top)))
        ):
            kinds[index] = labels if len(set(top)) < len(top) / 2 else "object"
        elif mark == "." and not points:
            whole.append(index)
    content, separator = stream.getvalue(), head.separator.encode()

    def parsed(span: tuple[int, int]) -> list[Column]:
        piece = content[span[0] : span[1]]
        if io.BytesIO(piece).readline().count(separator) >= len(tops):
            raise ValueError("pandas would take the surplus cells of its first row for an index")
        chunk = pd.read_csv(
            io.BytesIO(piece),
            sep=head.separator,
            names=range(len(tops)),
            dtype=kinds,
            decimal=mark,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            low_memory=False,
        )
        if any(_may_be_thousands(chunk[index]) for index in whole):
            raise ValueError("only the text can tell thousands from decimals")
        return [_column(chunk[index]) for index in chunk]

    # A cut inside a quoted cell leaves a quotation open, which pandas refuses.
    cuts = [content.find(b"\n", at) + 1 for at in range(stream.tell() + _CHUNK, len(content), _CHUNK)]
    edges = sorted({stream.tell(), *filter(None, cuts), len(content)})
    with ThreadPoolExecutor(2) as pool:  # pandas' parser lets other threads run
        for end, columns in zip(edges[1:], pool.map(parsed, pairwise(edges)), strict=True):
            report(end / len(content))
            yield Sheet(columns, line + np.arange(len(columns[0])))
            line += len(columns[0])


def _may_be_thousands(cells: pd.Series) -> bool:
    """Whether a column that began with whole numbers goes on with numbers like 1.234."""
    if cells.dtype.kind != "f" or not cells.abs().max() < 1000:
        return False
    return bool((cells.round(2) - cells).abs().max() > 0 and (cells.round(3) - cells).abs().max() == 0)


def _column(cells: pd.Series) -> Column:
    if cells.dtype.kind in "iuf":
        numbers = cells.to_numpy(float)
        if (np.abs(numbers) > 2**53).any() and cells.dtype.kind != "f":
            return Column.of(cells.astype(str).tolist())
        return Column.of_numbers(numbers)
    if isinstance(cells.dtype, pd.CategoricalDtype):
        codes, texts = cells.cat.codes.to_numpy(), cells.cat.categories.tolist()
        if not all(isinstance(text, str) for text in texts):
            raise ValueError("pandas has made numbers of the labels, and their spelling is lost")
    elif (
        cells.dtype == object
        and cells.head(200).is_unique
        and re.match(r"[A-Za-z]", str(cells.iloc[0]))
        and pd.api.types.infer_dtype(cells) == "string"
    ):
        filled = cells.notna().to_numpy()  # identifiers, which are not worth comparing
        codes, texts = np.where(filled, np.cumsum(filled) - 1, -1), cells[filled].tolist()
    else:
        codes, distinct = pd.factorize(cells.to_numpy(object))
        texts = [str(text) for text in distinct]
    together = "".join(texts)
    if "\n" in together:
        raise ValueError("a cell of several lines would shift the line numbers")
    if " " in together or not (together.isascii() and together.isprintable()):
        texts = [clean(text) for text in texts]
    return Column(codes.astype(np.int32) + 1, np.array(["", *texts], object))
