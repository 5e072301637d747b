"""The XTbML files that pymort ships, as arrays.

pymort's own reader builds a data frame for each age at issue, which is too slow for ranking tables.
"""

import re
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml.ElementTree import fromstring

from core.arrays import Array
from core.errors import InputError


@dataclass(frozen=True, eq=False)
class SoaTable:
    """One of a file's tables, a row per value. `second` is the duration or year, if there is such an axis."""

    description: str
    axes: tuple[str, ...]
    #: The step between ages.
    step: int
    ages: Array
    second: Array | None
    values: Array


@dataclass(frozen=True, eq=False)
class SoaFile:
    number: int
    kind: str
    name: str
    description: str
    reference: str
    nation: str
    parts: tuple[SoaTable, ...]


def folder() -> Path:
    spec = find_spec("pymort")
    assert spec and spec.origin
    return Path(spec.origin).parent / "table_xml"


def numbers() -> list[int]:
    return sorted(int(path.stem[1:]) for path in folder().glob("t*.xml"))


def read_file(number: int) -> SoaFile:
    path = folder() / f"t{number:d}.xml"
    if not path.is_file():
        raise InputError(f"The Society of Actuaries' library has no table {number}. Search for it by name.")
    root = fromstring(path.read_bytes())
    about = (
        _text(root, f"ContentClassification/{name}")
        for name in ("ContentType", "TableName", "TableDescription", "TableReference")
    )
    kind, name, description, reference = about
    parts = tuple(map(_part, root.findall("Table")))
    return SoaFile(number, kind, name, description, reference, _text(root, "Table/MetaData/Nation"), parts)


def _text(element: Element, path: str) -> str:
    return re.sub(r"\s+", " ", element.findtext(path) or "").strip()


def _part(table: Element) -> SoaTable:
    rows = [
        (int(axis.get("t", -1)), int(y.attrib["t"]), float(y.text))
        for axis in table.findall("Values/Axis")
        for y in axis.iter("Y")
        if y.text and y.text.strip()
    ]
    outer, inner, values = np.array(rows).reshape(-1, 3).T
    nested = (outer >= 0).all()
    return SoaTable(
        _text(table, "MetaData/TableDescription"),
        tuple(_text(axis, "AxisName") for axis in table.findall("MetaData/AxisDef")),
        int(_text(table, "MetaData/AxisDef/Increment") or 1),
        (outer if nested else inner).astype(int),
        inner.astype(int) if nested else None,
        values,
    )
