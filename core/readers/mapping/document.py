"""A mapping as JSON: writing it from a reading, and checking one that comes among the files."""

import json
import re
import zlib
from typing import Any

from core.errors import InputError
from core.readers.files.unpack import Member
from core.readers.grid import LABEL, LABELS, Grid, is_mark
from core.readers.log import Log

_FORMAT, _VERSION = "mortality_lab_mapping", 1
_LANDMARK = {"column": int, "text": str, "earlier": int}
#: A list holds any number of its one item, `str` as a key stands for any key, and a tuple allows null too.
_SHEET = {
    "name": str,
    "tables": [
        {
            "header": [int],
            "data": [int],
            "header_text": [[str]],
            "rows_above_data": [int],
            "until": (_LANDMARK,),
        }
    ],
    "rows": [
        {"lines": [int], "kind": str, "value": str, "from": (_LANDMARK,), "until": (_LANDMARK,), "rows": int}
    ],
    "columns": {str: {str: str}},
    "answers": {str: str},
}
_SHAPE = {"files": [{"name": str, "checksum": str, "answers": {str: str}, "sheets": [_SHEET]}]}


def is_mapping(content: bytes) -> bool:
    opens = content[:50].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")
    return opens and f'"{_FORMAT}"'.encode() in content


def checksum(content: bytes) -> str:
    return f"{zlib.crc32(content):08x}"


def files_in(mapping: Member) -> list[dict[str, Any]]:
    """What the mapping says of each file, with the mapping's own name as `mapping`."""
    try:
        document = json.loads(mapping.content)
    except (ValueError, RecursionError):
        document = {}
    if document.get(_FORMAT, _VERSION) != _VERSION:
        raise InputError(f"{mapping.name}: This mapping is from a later Mortality Lab. Upgrade to use it.")
    if not _has_shape(document, _SHAPE) or not all(
        len(table["data"]) == 2
        and len(table["rows_above_data"]) == max(len(table["header_text"]), 1)
        and table["rows_above_data"][0] == max(table["rows_above_data"])
        for file in document["files"]
        for sheet in file["sheets"]
        for table in sheet["tables"]
    ):
        raise InputError(f"{mapping.name}: This mapping is damaged. Download or write it again.")
    return [file | {"mapping": mapping.name} for file in document["files"]]


def _has_shape(value: Any, shape: Any) -> bool:
    if isinstance(shape, tuple):
        return value is None or _has_shape(value, shape[0])
    if isinstance(shape, list):
        return isinstance(value, list) and all(_has_shape(item, shape[0]) for item in value)
    if isinstance(shape, dict) and isinstance(value, dict):
        shape = dict.fromkeys(value, shape[str]) if str in shape else shape
        return all(key in value and _has_shape(value[key], inner) for key, inner in shape.items())
    return type(value) is shape and (shape is not int or value >= 0)


def written(members: list[Member], log: Log) -> str:
    """The layout and the roles, detected or marked, and the answers given.

    What the titles say, such as the sex or the year, is left to the titles of the next file.
    """
    files = []
    for member in members:
        grids = [grid for file, grid in log.grids.items() if file == member.name or _sheet(file, member.name)]
        sheets = [_sheet_entry(grid, member.name, log.about(grid.file)) for grid in grids]
        columns = {f"column:{name}" for grid in grids for name in grid.columns}
        answers = {t: v for t, v in _answers(log.about(member.name)).items() if t not in columns}
        files.append(
            {"name": member.name, "checksum": checksum(member.content), "answers": answers, "sheets": sheets}
        )
    text = json.dumps({_FORMAT: _VERSION, "files": files}, ensure_ascii=False, indent=1)
    # Lists and objects with nothing inside them but values go on one line.
    return re.sub(r"[\[{]\n(?:.*[^\[{\n]\n)+? *[\]}]", lambda m: re.sub(r"\n *", " ", m[0]), text) + "\n"


def _sheet(file: str, book: str) -> str:
    return file[len(book) + 2 : -1] if file.startswith(f"{book} [") else ""


def _answers(log: Log) -> dict[str, str]:
    return {
        question.topic: question.answer
        for question in log.questions.values()
        if question.file == log.file and question.answer and log.given(question.topic)
        if not is_mark(question.topic) and question.topic not in ("mapping", "rows")
    }


def _sheet_entry(grid: Grid, book: str, log: Log) -> dict[str, Any]:
    sheet = _sheet(grid.file, book)
    log = log.about(book).within(sheet) if sheet else log
    columns = {}
    for name, column in grid.columns.items():
        marks = {"role": column.role} | {kind: log.given(f"{LABEL}{kind}:{name}") for kind in LABELS}
        columns[name] = {key: value for key, value in marks.items() if value}
    answers = {t: v for t, v in _answers(log).items() if sheet and t.removeprefix("column:") not in columns}
    answers["rows"] = "records" if grid.records else "cells"
    return {"name": sheet, **grid.landmarks, "columns": columns, "answers": answers}
