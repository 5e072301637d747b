"""What a viewer may see of the team's data: nothing that rests on a handful of people.

Every view passes through here on its way to a page, a download or an export, so no page needs a rule of
its own. The figures that a viewer does see are those that an editor sees.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import BUILT_IN, Counts, Lifespans
from core.errors import InputError
from core.reconciliation import Ledger, Used
from core.wording import SEX_LABELS
from dashboard.cache import cached
from dashboard.storage import rights
from dashboard.viewmodel.charts import Axis, Bars, Chart, Heatmap, Line, Points, Series
from dashboard.viewmodel.context import Context
from dashboard.viewmodel.selection import Selection
from dashboard.viewmodel.settings import Span
from dashboard.viewmodel.view import Block, Download, Overview, Panel, Save, Table, Text

#: Both limits are judgements. This one is for a view, and for a row or point that counts its people.
FEWEST_PEOPLE = 20
#: For a row by group, whose years of exposure could be those of a few people over a long study.
_FEWEST_DEATHS = 5
#: The names that tables give to columns that count people, and to those that count deaths.
_PEOPLE, _DEATHS = ["exposure", "at_risk", "lives", "members"], ["deaths", "actual", "expected"]
#: And to those that say which group a row is about.
_GROUPS = ["group", "level"]
_TOO_FEW = "This view covers so few people that they could be recognised. Widen its ages, years or groups."
_WITHHELD = "Points and rows that rest on very few people count in the results, but viewers do not see them."
_NO_FILES = "The files of this tab are for editors, since they can show single people. Use Export instead."
_ledger = cached(Ledger.of)


class TooFew(InputError):
    """Told apart from a page's own refusals, which leave its other tabs open."""


def is_guarded(selection: Selection) -> bool:
    counts_people = isinstance(selection.data, Lifespans | Counts)
    return rights.is_viewer() and counts_people and selection.dataset.id not in BUILT_IN


def guarded_in(ctx: Context) -> list[Selection]:
    return list(filter(is_guarded, ctx.selections)) if rights.is_viewer() else []


def check_population(selection: Selection) -> None:
    """Refuse a sex or group that is too small as a whole. Even its sliders' ranges would say too much."""
    if is_guarded(selection):
        _check(_cells(selection))


def check_view(ctx: Context, used: Used | None = None) -> None:
    """Refuse ages and years that leave too few: those that the link names, and those that a fit `used`."""
    for selection in guarded_in(ctx):
        _check(_narrowed(ctx, selection, used if selection is ctx.selection else None))
        for name, years in _ranges(ctx).items():
            if name.endswith("_years"):  # a second period, to compare with
                _check(_within(_cells(selection), {"age": _ranges(ctx).get("ages"), "time": years}))


def screened_overview(ctx: Context, overview: Overview) -> Overview:
    """Refuse an answer that rests on too few, and leave out its remarks on small groups."""
    if not guarded_in(ctx):
        return overview
    check_view(ctx, overview.used)
    # A large study can leave a handful of survivors, whose pensions a valuation would give away.
    if is_guarded(ctx.selection) and 0 < overview.summary.get("members", 0) < FEWEST_PEOPLE:
        raise TooFew(_TOO_FEW)
    small = _small_groups(ctx)
    notes, warnings = ([t for t in ts if not _names(t, small)] for ts in (overview.notes, overview.warnings))
    return replace(overview, notes=notes, warnings=warnings)


def screened(ctx: Context, panel: Panel) -> Panel:
    """The panel without its thin points and rows, and without the buttons that a viewer cannot use."""
    if not rights.is_viewer():
        return panel
    blocks: list[Block] = [block for block in panel.blocks if not isinstance(block, Save)]
    guarded = guarded_in(ctx)
    if not guarded:
        return replace(panel, blocks=blocks)
    check_view(ctx, panel.used)
    cells = [_narrowed(ctx, selection, None) for selection in guarded]
    thin = {name: set().union(*(_thin(each, name) for each in cells)) for name in ("age", "time")}
    small = _small_groups(ctx)
    hidden = [b.frame[_thin_rows(b, thin["age"], small)] for b in blocks if isinstance(b, Table)]
    labels = {cell for frame in hidden for cell in frame.to_numpy().ravel() if isinstance(cell, str)}
    shown: list[Block] = []
    for block in blocks:
        if isinstance(block, Table):
            kept = ~_thin_rows(block, thin["age"], small)
            links = [link for link, keep in zip(block.links, kept, strict=False) if keep]
            shown.append(replace(block, frame=block.frame[kept], links=links))
        elif isinstance(block, Chart):
            along, up = (thin.get(_measure(axis), set()) for axis in (block.x, block.y))
            shown.append(replace(block, series=[_without(s, along | labels, up) for s in block.series]))
        elif not isinstance(block, Download):  # what a file holds cannot be checked
            shown.append(block)
    if len(shown) < len(blocks):
        shown.append(Text(_NO_FILES))
    withheld = small | {str(cell) for frame in hidden for cell in frame.filter(_GROUPS).to_numpy().ravel()}
    return replace(
        panel,
        blocks=shown,
        answer="" if _names(panel.answer, withheld) else panel.answer,
        figures=[f for f in panel.figures if not _names(f"{f.label} {f.detail}", withheld)],
        notes=[*(note for note in panel.notes if not _names(note, withheld)), _WITHHELD],
        summary=_unnamed(panel.summary, withheld),
    )


def _small_groups(ctx: Context) -> set[str]:
    """The sexes and groups with too few people, within the link's populations. It may not pick one out."""
    small = set()
    for selection in guarded_in(ctx):
        data: Any = selection.dataset.data
        for column, level, rows in _with_few_deaths(data, {"sex": selection.sex, **selection.groups}):
            groups = {"sex": selection.sex, **selection.groups, column: level}
            part = replace(selection, sex=groups.pop("sex"), groups=groups)
            if rows < FEWEST_PEOPLE if isinstance(data, Lifespans) else _is_few(_cells(part)):
                if ctx.link.query.get(f"profile_{column}") == level:
                    raise TooFew(_TOO_FEW)
                small |= {level, SEX_LABELS.get(level, level)}
    return small


@cached
def _with_few_deaths(data: Counts | Lifespans, choices: Mapping[str, str]) -> list[tuple[str, str, int]]:
    """The column, level and number of rows of each group whose deaths do not show it to be large."""
    table = data.where(choices).table
    deaths = table["event" if isinstance(data, Lifespans) else "deaths"]
    return [
        (column, str(level), len(part))
        for column in choices
        if column in table
        for level, part in deaths.groupby(table[column], observed=True)
        if part.sum() < FEWEST_PEOPLE
    ]


def _names(text: str, groups: set[str]) -> bool:
    """Whether a group is in the text as whole words, and not as part of a number."""
    return any(re.search(rf"(?<![\w.,]){re.escape(group)}(?!\w|[.,]\d)", text) for group in groups)


def _unnamed(summary: Mapping[str, Any], groups: set[str]) -> dict[str, Any]:
    kept = {key: value for key, value in summary.items() if not _names(key, groups)}
    return {key: _unnamed(v, groups) if isinstance(v, Mapping) else v for key, v in kept.items()}


def _cells(selection: Selection) -> pd.DataFrame:
    """Deaths and exposure by `age`, `time` and year of `birth`, with the years that a cell spans."""
    ledger = _ledger(selection.dataset.data, selection.sex, selection.groups)
    cells = pd.DataFrame(ledger.cells)
    widths = {f"{name}_width": _step(cells[name]) for name in ("age", "time")}
    cells = cells.assign(birth=cells["time"] - (cells["age"] if ledger.time == "year" else 0), **widths)
    if ledger.time != "year":  # a cohort's exposure counts each member once at every age
        cells["time_width"] = np.inf
    return cells if ledger.time else cells.drop(columns=["time", "birth"])


def _step(values: pd.Series) -> float:
    steps = np.diff(np.unique(values))
    return max(1.0, float(np.median(steps))) if steps.size else 1.0


def _ranges(ctx: Context) -> dict[str, tuple[int, int]]:
    return {s.name: ctx[s] for s in ctx.settings() if isinstance(s, Span) and ctx.is_set(s)}


def _narrowed(ctx: Context, selection: Selection, used: Used | None) -> pd.DataFrame:
    named, used = _ranges(ctx), used or Used()
    ranges = {"age": named.get("ages"), "time": named.get("years"), "birth": named.get("cohorts")}
    cells = _within(_within(_cells(selection), ranges), {"age": used.ages, "time": used.years})
    excluded = [*used.exclude, *(year for s in ctx.settings() if s.name == "exclude" for year in ctx[s])]
    return cells[~cells["time"].isin(list(map(int, excluded)))] if "time" in cells else cells


def _within(cells: pd.DataFrame, ranges: Mapping[str, tuple[float, float] | None]) -> pd.DataFrame:
    for name, span in ranges.items():
        if span and name in cells:
            cells = cells[cells[name].between(*span)]
    return cells


def _people_by(cells: pd.DataFrame, name: str) -> pd.Series:
    """The fewest people who can be behind each age or year: nobody dies twice, or lives a year twice."""
    sums = cells.assign(lives=cells["exposure"] / cells[f"{name}_width"]).groupby(name)[["lives", "deaths"]]
    return sums.sum().max(axis=1)


def _is_few(cells: pd.DataFrame) -> bool:
    bounds = [cells["deaths"].sum(), *(_people_by(cells, n).max() for n in ("age", "time") if n in cells)]
    return 0 < np.nanmax(bounds) < FEWEST_PEOPLE


def _check(cells: pd.DataFrame) -> None:
    if _is_few(cells):
        raise TooFew(_TOO_FEW)


def _thin(cells: pd.DataFrame, name: str) -> set[object]:
    """The whole ages or years that too few people are behind."""
    if name not in cells or cells.empty:
        return set()
    people = _people_by(cells, name)
    starts = people.index[people < FEWEST_PEOPLE]
    return {start + n for start in starts for n in range(int(_step(cells[name])))}


def _thin_rows(table: Table, ages: set[object], small: set[str]) -> Array:
    people, deaths = (table.frame.filter(names).select_dtypes("number") for names in (_PEOPLE, _DEATHS))
    thin = (people.max(axis=1) < FEWEST_PEOPLE) | table.frame.filter(_GROUPS).isin(small).any(axis=1)
    if "age" not in table.frame:
        thin |= deaths.max(axis=1) < _FEWEST_DEATHS
    elif people.size or deaths.size:  # else it is a table of fitted rates
        thin |= _among(table.frame["age"], ages)
    return thin.to_numpy()


def _measure(axis: Axis) -> str:
    return "age" if axis.title.startswith("Age") else "time" if axis.title.startswith("Year") else ""


def _among(values: Array, thin: set[object]) -> Array:
    """A point for an age may stand at its middle."""
    return np.array([(v if isinstance(v, str) else np.floor(v)) in thin for v in values], bool)


def _without(series: Series, xs: set[object], ys: set[object]) -> Series:
    """Observations lose their thin points. Fitted lines and bands stay whole."""
    if isinstance(series, Heatmap):
        thin = _among(series.y, ys)[:, None] | _among(series.x, xs)
        return replace(series, z=np.where(thin, np.nan, series.z))
    observed_line = isinstance(series, Line) and (series.markers or series.name.startswith("Observed"))
    if not (observed_line or isinstance(series, Points | Bars)):
        return series
    kept = np.flatnonzero(~_among(series.x, xs))
    per_point = {name: getattr(series, name, None) for name in ("x", "y", "low", "high", "text", "colour")}
    lists = {n: list(v) for n, v in per_point.items() if v is not None and not isinstance(v, str) and len(v)}
    changes: dict[str, Any] = {name: [values[i] for i in kept] for name, values in lists.items()}
    return replace(series, **changes)
