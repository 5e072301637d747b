"""The PowerPoint export: a title, a summary, a slide for each view with native charts, and the notes."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from dashboard.export.document import Document
from dashboard.export.exhibit import Exhibit, exhibits_of, imprint, notes_of
from dashboard.export.office_chart.on_slide import SlideChart
from dashboard.viewmodel import Chart, Table, colours

#: A wide slide, its margin, the space between its parts and the column of key figures, in points.
_WIDTH, _HEIGHT, _MARGIN, _GAP, _SIDE = 960, 540, 36, 8, 190
_INNER, _BODY_TOP, _FOOT = _WIDTH - 2 * _MARGIN, 64, _HEIGHT - 18
#: Arial's mean letter width and line height, as shares of its size, from which a text's height is reckoned.
_LETTER, _LEADING = 0.5, 1.2
#: The least size of any text, and the share to which a list shrinks before it takes another slide.
_SMALLEST, _TIGHTEST = 7, 0.9
_INK, _GREY, _CAUTION, _STRIPE = "#1c2430", "#55606f", "#a34a05", "#f4f6f8"
#: Rows in a table that fills less than half a slide.
_SHORT = 6
_TITLE_ONLY = "Title Only"


@dataclass(frozen=True)
class _Words:
    """A paragraph, with its size and the space after it in points."""

    text: str
    size: float
    colour: str = _INK
    bold: bool = False
    after: float = 4

    def height(self, width: float, scale: float = 1) -> float:
        letters = max(int(width / (self.size * scale * _LETTER * (1.1 if self.bold else 1))), 1)
        lines = sum(len(textwrap.wrap(line, letters)) or 1 for line in self.text.splitlines())
        return scale * (lines * self.size * _LEADING + self.after) if self.text else 0


def to_deck(documents: Sequence[Document], story: str = "") -> bytes:
    deck, exhibits, title = _blank_deck(), exhibits_of(documents, story), story or documents[0].title
    about = deck.core_properties
    about.title = "".join(filter(str.isprintable, title))
    about.author = about.last_modified_by = about.comments = ""
    cover = _slide(deck, title, (_MARGIN, 150, _INNER, 130), 36)
    _text(cover, [_Words("" if story else exhibits[0].subject, 20), _Words(imprint(), 14, _GREY)], 295)
    summary = [
        [
            _Words(f"{number}. {exhibit.title}", 13, colours.FIT, True, 0),
            _Words(
                exhibit.subject if story or exhibit.subject != exhibits[0].subject else "", 10, _GREY, after=0
            ),
            _Words(
                exhibit.gist + (" See the caution on its slide." if exhibit.cautioned else ""),
                12,
                after=8,
            ),
        ]
        for number, exhibit in enumerate(exhibits, 1)
    ]
    _flow(deck, "Summary" if story else f"Summary: {exhibits[0].subject}", summary)
    for number, exhibit in enumerate(exhibits, 1):
        rows = list(_rows(exhibit.blocks)) or [[]]
        for index, row in enumerate(rows[:1] if story else rows):
            slide = _exhibit(deck, f"{number}. {exhibit.title}", exhibit, row, leading=not index)
            if not index:
                document = documents[number - 1 if story else 0]
                slide.notes_slide.notes_text_frame.text = _speaker_notes(exhibit, document)
    notes = [
        [_Words("" if index else heading, 12, bold=True), _Words(text, 12, after=7)]
        for heading, texts in notes_of(documents, exhibits).items()
        for index, text in enumerate(texts)
    ]
    _flow(deck, "Appendix: notes", notes)
    content = BytesIO()
    deck.save(content)
    return content.getvalue()


def _blank_deck() -> Any:
    """python-pptx's own template, widened."""
    deck: Any = Presentation()
    wider = Pt(_WIDTH) / deck.slide_width
    deck.slide_width, deck.slide_height = Pt(_WIDTH), Pt(_HEIGHT)
    shapes = [shape for part in (*deck.slide_layouts, deck.slide_master) for shape in part.placeholders]
    for shape, left, top, width, height in [(s, s.left, s.top, s.width, s.height) for s in shapes]:
        shape.left, shape.top, shape.width, shape.height = int(left * wider), top, int(width * wider), height
    return deck


def _slide(deck: Any, title: str, box: Sequence[float] = (_MARGIN, 20, _INNER, 38), size: int = 24) -> Any:
    slide = deck.slides.add_slide(deck.slide_layouts.get_by_name(_TITLE_ONLY))
    shape = slide.shapes.title
    shape.left, shape.top, shape.width, shape.height = map(Pt, box)
    _fill(shape.text_frame, [_Words(title, size, bold=True, after=0)], *box[2:])
    shape.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    return slide


def _flow(deck: Any, title: str, items: Sequence[Sequence[_Words]]) -> None:
    """Text over as many slides as it takes. An item is never split."""
    pages: list[list[_Words]] = []
    for item in items:
        if not pages or _height([*pages[-1], *item], _INNER, _TIGHTEST) > _FOOT - _BODY_TOP - _GAP:
            pages.append([])
        pages[-1] += item
    for index, page in enumerate(pages):
        _text(_slide(deck, f"{title} (continued)" if index else title), page, _BODY_TOP + _GAP)


def _rows(blocks: Sequence[Chart | Table]) -> Iterator[list[Chart | Table]]:
    """Two half-width charts share a slide, and so do two short tables."""
    left = list(blocks)
    while left:
        halves = all(isinstance(block, Chart) and block.half for block in left[:2])
        short = all(isinstance(block, Table) and len(block.frame) <= _SHORT for block in left[:2])
        taken = 2 if halves or (short and len(left) < len(blocks)) else 1
        yield left[:taken]
        del left[:taken]


def _exhibit(deck: Any, title: str, exhibit: Exhibit, row: Sequence[Chart | Table], leading: bool) -> Any:
    """The `leading` slide of a view has its answer. Any others have its further charts and tables."""
    slide, view = _slide(deck, title if leading else f"{title} (continued)"), exhibit.view
    head = [_Words(exhibit.subject, 12, _GREY, after=6)]
    foot = [_Words(" ".join(filter(None, (exhibit.source, exhibit.account))), 9, _GREY, after=0)]
    if leading:
        head += [_Words(exhibit.answer, 17), _Words(exhibit.remark, 13, _GREY)]
        foot[:0] = [_Words(text, 11, _CAUTION, after=3) for text in exhibit.warnings]
    top = _text(slide, head, _BODY_TOP - 4, most=150) + _GAP
    bottom = _FOOT - min(_height(foot, _INNER), 100)
    _text(slide, foot, bottom)
    width: float = _INNER
    if leading and view.figures:
        width -= _SIDE + 2 * _GAP
        figures = [
            words
            for figure in view.figures
            for words in (
                _Words(figure.label, 11, _GREY, after=0),
                _Words(figure.value, 20, colours.FIT, True, 0 if figure.detail else 12),
                _Words(figure.detail, 10, _GREY, after=12),
            )
        ]
        _text(slide, figures, top, _WIDTH - _MARGIN - _SIDE, _SIDE, bottom - top)
    if not row:
        _text(slide, [_Words(text, 14) for text in exhibit.texts], top, width=width, most=bottom - top)
    charts = [block for block in row if isinstance(block, Chart)]
    each = width / max(len(charts), 1)
    titles = [_Words(chart.title, 12, bold=True, after=2) for chart in charts]
    under = top + max((words.height(each - _GAP) for words in titles), default=0)
    for index, chart in enumerate(charts):
        left = _MARGIN + index * each
        _text(slide, [titles[index]], top, left, each - _GAP)
        _chart(slide, chart, (left, under, each - _GAP, bottom - under - _GAP))
    for table in (block for block in row if isinstance(block, Table)):
        top = _text(slide, [_Words(table.title, 12, bold=True, after=6)], top, width=width)
        top = _table(slide, table, top, width, bottom - _GAP) + _GAP
    return slide


def _chart(slide: Any, chart: Chart, box: tuple[float, float, float, float]) -> None:
    # The type is only passed back to `SlideChart`, whose XML says what the chart is.
    shape = slide.shapes.add_chart(XL_CHART_TYPE.XY_SCATTER, *map(Pt, box), SlideChart.of(chart, box[3]))
    shape.name = chart.name


def _table(slide: Any, table: Table, top: float, width: float, bottom: float) -> float:
    """As many rows as fit, and a line that says so if there are more. Returns where it ends."""
    rows = [[column.label for column in table.columns.values()], *table.cells()]
    size = 11 if len(table.columns) < 8 else 9
    needs = [
        max(*(len(word) + 1 for word in heading.split() or [""]), *(min(len(cell), 45) for cell in cells), 3)
        + 3
        for heading, *cells in zip(*rows, strict=True)
    ]
    widths = [width * need / sum(needs) for need in needs]
    room = bottom - top - _Words(f"{table.caption} {'-' * 70}", 9).height(width) - _GAP
    heights: list[float] = []
    for row in rows:
        words = [_Words(cell or " ", size, bold=not heights, after=6) for cell in row]
        height = max(cell.height(space - _GAP) for cell, space in zip(words, widths, strict=True))
        if heights and sum(heights) + height > room:
            break
        heights.append(height)
    box = map(Pt, (_MARGIN, top, width, sum(heights)))
    grid, numeric = slide.shapes.add_table(len(heights), len(widths), *box).table, table.numeric()
    for column, space in zip(grid.columns, widths, strict=True):
        column.width = Pt(space)
    for number, (line, height) in enumerate(zip(grid.rows, heights, strict=True)):
        line.height = Pt(height)
        for cell, text, right in zip(line.cells, rows[number], numeric, strict=True):
            cell.margin_left = cell.margin_right = Pt(_GAP / 2)
            cell.margin_top = cell.margin_bottom = Pt(2)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.fill.solid()
            cell.fill.fore_color.rgb = _rgb(("#ffffff" if number % 2 else _STRIPE) if number else colours.FIT)
            paragraph = cell.text_frame.paragraphs[0]
            _write(paragraph, _Words(text or " ", size, _INK if number else "#ffffff", not number, 0))
            paragraph.alignment = PP_ALIGN.RIGHT if right else PP_ALIGN.LEFT
    shown, whole = len(heights) - 1, len(rows) - 1
    cut = f" The first {shown} of {whole:,} rows; the workbook has them all." if shown < whole else ""
    return _text(
        slide, [_Words((table.caption + cut).strip(), 9, _GREY)], top + sum(heights) + _GAP, width=width
    )


def _speaker_notes(exhibit: Exhibit, document: Document) -> str:
    facts = [f"{label}: {value}" for label, value in document.facts.items()]
    settings = "; ".join(f"{label}: {value}" for label, _, value in document.settings)
    return "\n".join([*exhibit.texts, *facts, f"Settings. {settings}", *document.method])


def _text(
    slide: Any,
    paragraphs: Sequence[_Words],
    top: float,
    left: float = _MARGIN,
    width: float = _INNER,
    most: float = _HEIGHT,
) -> float:
    """A text box at most so high. Returns where it ends."""
    height = min(_height(paragraphs, width), most, _FOOT - top)
    if height > 0:
        box = slide.shapes.add_textbox(Pt(left), Pt(top), Pt(width), Pt(height))
        _fill(box.text_frame, paragraphs, width, height)
    return top + height


def _height(paragraphs: Sequence[_Words], width: float, scale: float = 1) -> float:
    return sum(words.height(width, scale) for words in paragraphs)


def _fill(frame: Any, paragraphs: Sequence[_Words], width: float, height: float) -> None:
    """The text is made smaller until it fits."""
    scales = (percent / 100 for percent in range(100, 50, -5))
    scale = next((scale for scale in scales if _height(paragraphs, width, scale) <= height + 1), 0.5)
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    for index, words in enumerate(words for words in paragraphs if words.text):
        _write(frame.add_paragraph() if index else frame.paragraphs[0], words, scale)


def _write(paragraph: Any, words: _Words, scale: float = 1) -> None:
    paragraph.text, paragraph.alignment = "\n".join(words.text.splitlines()), PP_ALIGN.LEFT
    paragraph.space_after = Pt(words.after * scale)
    for font in (run.font for run in paragraph.runs):
        font.name, font.size, font.bold = "Arial", Pt(max(words.size * scale, _SMALLEST)), words.bold
        font.color.rgb = _rgb(words.colour)


def _rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:])
