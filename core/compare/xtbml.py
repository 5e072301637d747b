"""Writes a life table as XTbML, the format of the Society of Actuaries' library."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from core.compare.valuation import FullTable
from core.errors import InputError

_SEXES = {"female": "Female", "male": "Male", "total": "Unisex"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_xtbml(table: FullTable, name: str, comments: str = "") -> bytes:
    """The `table`'s q by age under this `name`. The file is plain ASCII, to read alike in any encoding.

    >>> from core.compare import full_table, graduate
    >>> from core.data import load
    >>> data = load("care-home").data
    >>> b"<TableName>Home" in to_xtbml(full_table(data, graduate(data, "gompertz")), "Home")
    True
    """
    if not isinstance(table, FullTable):
        raise InputError("Only a complete life table can be written as XTbML. Make one with `full_table`.")
    ages = table.life.age.astype(int)
    description = (
        f"{_SEXES[table.sex]}. Basis: Age {table.age_basis.capitalize()} Birthday. "
        f"Minimum Age: {ages[0]}. Maximum Age: {ages[-1]}."
    )
    root = Element("XTbML")
    _filled(
        SubElement(root, "ContentClassification"),
        TableIdentity=0,
        ProviderDomain="",
        ProviderName="Mortality Lab",
        TableReference="Graduated with Mortality Lab",
        ContentType="Graduated Mortality",
        TableName=name,
        TableDescription=description,
        Comments=" ".join([comments, *table.notes]).strip(),
        KeyWord="Aggregate",
    )
    body = SubElement(root, "Table")
    about = SubElement(body, "MetaData")
    _filled(about, ScalingFactor=0, DataType="Floating Point", Nation="", TableDescription=description)
    _filled(
        SubElement(about, "AxisDef", id="Age"),
        ScaleType="Age",
        AxisName="Age",
        MinScaleValue=ages[0],
        MaxScaleValue=ages[-1],
        Increment=1,
    )
    axis = SubElement(SubElement(body, "Values"), "Axis")
    for age, q in zip(ages, table.qx.tolist(), strict=True):
        SubElement(axis, "Y", t=str(age)).text = repr(q)
    indent(root)
    return b'<?xml version="1.0" encoding="utf-8"?>\n' + tostring(root, "us-ascii") + b"\n"


def _filled(parent: Element, **children: object) -> None:
    for tag, value in children.items():
        SubElement(parent, tag).text = _NOT_XML.sub(" ", str(value))
