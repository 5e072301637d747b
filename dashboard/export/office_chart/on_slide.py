"""XlsxWriter's chart, made ready for a slide."""

from dataclasses import dataclass
from io import BytesIO
from typing import Any, Self
from zipfile import ZipFile

import xlsxwriter
from pptx.opc.oxml import serialize_part_xml
from pptx.oxml import parse_xml
from pptx.oxml.ns import qn

from dashboard.export.office_chart.drawing import ChartData, Drawing
from dashboard.viewmodel import Chart

_AXES = "//c:catAx | //c:valAx"
_SHOWN = ("showLegendKey", "showVal", "showCatName", "showSerName", "showPercent", "showBubbleSize")
#: XlsxWriter leaves out what Excel 2007 takes for granted, and a presentation assumes the opposite. Each row
#: has the parents, a child, its value, and the children that the format's schema puts after it.
_DEFAULTS = (
    ("/c:chartSpace", "roundedCorners", "0", ("style", "chart")),
    ("//c:chart", "dispBlanksAs", "gap", ()),
    ("//c:areaChart | //c:barChart | //c:lineChart | //c:scatterChart", "varyColors", "0", ("ser",)),
    ("//c:lineChart/c:ser | //c:scatterChart/c:ser", "smooth", "0", ()),
    ("//c:barChart/c:ser", "invertIfNegative", "0", ("cat", "val")),
    ("//c:title | //c:legend", "overlay", "0", ("spPr", "txPr")),
    (_AXES, "delete", "0", ("axPos",)),
    (_AXES, "majorTickMark", "out", ("tickLblPos",)),
    (_AXES, "minorTickMark", "none", ("tickLblPos",)),
    *(("//c:dLbls", name, "0", _SHOWN[index + 1 :]) for index, name in enumerate(_SHOWN)),
)


@dataclass(frozen=True)
class SlideChart:
    """What python-pptx asks of a chart's data: the chart's XML, and the workbook behind it."""

    xlsx_blob: bytes

    @classmethod
    def of(cls, chart: Chart, height: float) -> Self:
        """`height` is in points."""
        content = BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
            data = ChartData(workbook.add_worksheet("Chart data"))
            drawn = Drawing(workbook, data, chart, height).finished()
            data.sheet.insert_chart(0, data.columns + 1, drawn)
        return cls(content.getvalue())

    def xml_bytes(self, chart_type: Any) -> bytes:
        with ZipFile(BytesIO(self.xlsx_blob)) as parts:
            space: Any = parse_xml(parts.read("xl/charts/chart1.xml"))
        for parents, name, value, later in _DEFAULTS:
            tag, after = qn(f"c:{name}"), {qn(f"c:{other}") for other in later}
            for parent in (parent for parent in space.xpath(parents) if parent.find(tag) is None):
                place = next((i for i, child in enumerate(parent) if child.tag in after), len(parent))
                parent.insert(place, parent.makeelement(tag, val=value))
        return serialize_part_xml(space)
