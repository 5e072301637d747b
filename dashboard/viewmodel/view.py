"""What a page shows, as plain values. All text is plain text; whatever draws it does the escaping."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import pandas as pd

from core.data.dataset import Data
from core.reconciliation import Used
from core.wording import formatted, p_digits
from dashboard.viewmodel.charts import Chart
from dashboard.viewmodel.context import Job
from dashboard.viewmodel.script import Script


class Formula(str):
    """A line of the method note that is set apart as a formula, in plain Unicode."""


class Advice(str):
    """A warning with a link that acts on it. An export has only the text."""

    label: str
    link: str

    def __new__(cls, text: str, label: str, link: str) -> Self:
        advice = super().__new__(cls, text)
        advice.label, advice.link = label, link
        return advice


@dataclass(frozen=True)
class Figure:
    """A key figure: "Life expectancy in 2062", "88.1 years", "95% range 85.0 to 90.7"."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Column:
    label: str
    #: A Python format for the column's numbers, such as ",.0f", or "p" for p-values. Exports do not round.
    format: str = ".4g"


@dataclass(frozen=True)
class Table:
    #: Its key in the JSON export, and its sheet in the workbook: unique on the page.
    name: str
    title: str
    frame: pd.DataFrame
    #: The columns to show, in order. A missing value shows as a dash.
    columns: Mapping[str, Column]
    caption: str = ""
    #: A link for each row, set on its first cell.
    links: Sequence[str] = ()

    def numbers(self) -> pd.DataFrame:
        """The table at full precision, as a chart gives its own."""
        return self.frame

    def cells(self) -> list[list[str]]:
        """The rows as shown."""
        shown = [
            [_cell(value, c.format) for value in self.frame[name].tolist()]
            for name, c in self.columns.items()
        ]
        return [list(row) for row in zip(*shown, strict=True)]

    def numeric(self) -> list[bool]:
        """Which of the columns shown hold numbers."""
        return [self.frame[name].dtype.kind in "iuf" for name in self.columns]


def _cell(value: Any, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if abs(value) == float("inf"):
        return "∞" if value > 0 else "−∞"
    if spec == "p":
        return p_digits(value)
    return formatted(round(value) if spec.endswith("d") else value, spec)


@dataclass(frozen=True)
class Text:
    text: str
    warning: bool = False


@dataclass(frozen=True)
class Links:
    """A row of buttons that each open a link: worked examples, presets, "Exclude these years"."""

    text: str
    #: From label to link. `ctx.link_with` makes one that keeps the other settings.
    links: Mapping[str, str]


@dataclass(frozen=True)
class Download:
    label: str
    filename: str
    make: Callable[[], bytes]


@dataclass(frozen=True)
class Save:
    """A button that stores a result as a data set."""

    label: str
    name: str
    make: Callable[[], Data]


@dataclass(frozen=True)
class Run:
    """The button, progress bar and cancel button of a job. Show it while `ctx.result(job)` is None."""

    job: Job


Block = Chart | Table | Text | Links | Download | Save | Run


@dataclass(frozen=True)
class Overview:
    """The page's result, whatever the tab."""

    #: One plain sentence.
    answer: str
    #: Up to four.
    figures: Sequence[Figure]
    #: The numbers that scripts read from the export.
    summary: Mapping[str, Any]
    #: Python that repeats the result with core. It ends by setting `summary` to the entries above.
    code: Script
    notes: Sequence[str] = ()
    #: What a reader must know before trusting the answer. Shown right under it.
    warnings: Sequence[str] = ()
    #: What the answer took from the population, from which the deaths are reconciled with the file.
    used: Used | None = None
    #: Whom and when the page is about, from `Selection.named`. It goes before a tab's answer that lacks it.
    subject: str = ""
    #: True where the open tab is about something else. `used` then serves only to guard small groups.
    aside: bool = False


@dataclass(frozen=True)
class Panel:
    """A tab's content. Keep the kinds and order of its blocks steady while a slider moves."""

    blocks: Sequence[Block]
    #: If given, these stand in for the overview's while the tab is open.
    answer: str = ""
    figures: Sequence[Figure] = ()
    notes: Sequence[str] = ()
    #: Added to the export's summary.
    summary: Mapping[str, Any] = field(default_factory=dict)
    #: What the tab's own answer took from the population, if not what the overview's did.
    used: Used | None = None
    #: The levels of the grouping columns behind the tab's answer, if not those chosen.
    groups: Mapping[str, str] | None = None
    #: Whom and when the tab is about, if not the overview's subject. Empty if its answer says so itself.
    subject: str | None = None
    #: Adds the tab's lines to the page's Python, and returns the expression for the tab's `summary`.
    code: Callable[[Script], str | Mapping[str, Any] | None] | None = None
