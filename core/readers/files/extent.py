"""Refuses small workbooks that would take more memory than there is, before they are opened."""

import io
import re
import zipfile

from core.readers.limits import MAX_BYTES, MAX_CELLS, check_size
from core.readers.log import Log

#: The workbook reader holds a sheet as one rectangle, at 32 bytes a cell.
_CELL_WEIGHT = 4
#: A text this long is a note. The reader copies it for each cell that shows it.
_LONG_TEXT = 200
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,18})""")


def check_extent(content: bytes, log: Log) -> None:
    """For xlsx and ods."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if "content.xml" in names:
            _check_ods(archive.read("content.xml"), log)
        shared = archive.read("xl/sharedStrings.xml") if "xl/sharedStrings.xml" in names else b""
        texts = re.split(rb"<(?:\w+:)?si[ />]", shared)[1:]
        notes = {b"%d" % index: len(text) for index, text in enumerate(texts) if len(text) > _LONG_TEXT}
        for name in names:
            if name.startswith("xl/") and name.endswith(".xml"):
                _check_xlsx(archive.read(name), notes, log)


def _check_xlsx(xml: bytes, notes: dict[bytes, int], log: Log) -> None:
    letters = set(re.findall(rb"""\sr\s*=\s*["']([A-Za-z]+)\d""", xml))
    rows = set(re.findall(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{4,})""", xml))
    used = re.findall(rb"""\st=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""", xml) if notes else []
    height, width = max(map(int, rows), default=1000), max(map(_column_number, letters), default=1)
    _check(height, width, sum(notes.get(index, 0) for index in used), log)


def _check_ods(xml: bytes, log: Log) -> None:
    """Rows and cells may each stand for many. Empty ones count only if something comes after them."""
    row = rows = column = height = width = text = 0
    for tag in _ODS_TAG.finditer(xml):
        repeats = int(stated[1]) if (stated := _ODS_REPEATS.search(tag[2])) else 1
        if tag[1] == b"table":
            _check(height, width, text, log)
            row = height = width = 0
        elif tag[1] == b"table-row":
            row, rows, column = row + repeats, repeats, 0
        else:
            column += repeats
            if b"value" in tag[2]:
                height, width = row, max(width, column)
                if rows * repeats > 1 and not tag[2].endswith(b"/"):
                    text += rows * repeats * (xml.find(b"table-cell", tag.end()) - tag.end())
    _check(height, width, text, log)


def _check(height: int, width: int, text: int, log: Log) -> None:
    check_size(log.file, height, width)
    if height * width * _CELL_WEIGHT > MAX_CELLS:
        raise log.error(
            f"A sheet reaches to row {height:,} and column {width:,}, which is too large for a workbook. "
            "Clear any stray cells beyond the table, or save it as CSV."
        )
    if text > 2 * MAX_BYTES:
        raise log.error(
            f"A long text is repeated in so many cells that they hold {text // 10**6:,} MB. "
            "Remove that column."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:8])))
