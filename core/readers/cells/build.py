"""From a table of counts or rates to a tidy part."""

import re

import pandas as pd

from core.data.tidy import ALL
from core.readers.cells import checks, meaning
from core.readers.cells.ages import TOTAL, UNKNOWN, with_infants_together, without_overlaps
from core.readers.cells.audit import audit
from core.readers.cells.axes import read_ages, read_times, without_quarters
from core.readers.cells.headings import MEASURES
from core.readers.cells.melt import melt
from core.readers.cells.nesting import without_nesting
from core.readers.cells.plan import ColumnPlan, make_plan
from core.readers.cells.population import to_exposure
from core.readers.cells.publishers import restated
from core.readers.cells.triangles import without_triangles
from core.readers.cells.weeks import without_weeks
from core.readers.language.words import fold
from core.readers.log import Log
from core.readers.part import Part, in_order
from core.readers.tables import groups
from core.readers.tables.table import Table
from core.readers.tables.titles import Titles, first, moment_named


def read_cells(table: Table, log: Log) -> Part:
    table = restated(table, log)
    titles = Titles(table, log.file)
    return read_planned(table, make_plan(table, titles, log), titles, log)


def read_planned(table: Table, plan: ColumnPlan, titles: Titles, log: Log) -> Part:
    """The table's figures, given the role of each column."""
    earlier_faults = len(log.faulty_lines)
    cells, faulty, names = melt(table, plan, log)
    reshaped = len(cells) > len(table.lines)
    cells = meaning.name_values(cells, plan, titles, log)
    faulty.columns = cells.columns
    meaning.read_dashes(cells, _measures(cells), plan, log)
    for part in (cells, faulty):
        meaning.scale_counts(part, plan, titles, log)
        meaning.exposure_in_years(part, plan, log)
    cells, kind = _stated_exposure(cells)
    as_read = cells
    probabilities = set(_measures(cells)) <= {"qx", "rate", "lx"}
    cells = with_infants_together(cells, _keys(cells), set(_measures(cells)) <= set(checks.ADDITIVE), log)
    cells = read_ages(_some(cells, log), "probabilities" if probabilities else kind or "central", log)
    cells = read_times(_some(cells, log), names, titles, plan.exact, log)
    sexless = "sex" not in cells and (not plan.exact or log.given("sex"))
    if sexless and (sex := groups.ask_sex(titles.sex, titles.sex_of_file, log)):
        cells["sex"] = pd.Series(sex, cells.index, dtype="category")
    cells = _single_cells(cells, names, plan, log)
    moment = first(moment_named, meaning.hints(plan, titles, "population")) or titles.moment
    if not plan.exact:
        cells = without_triangles(cells, _keys(cells), moment, kind, log)
    headcount = "population" in cells
    cells, part_years = without_weeks(cells, _keys(cells), log)
    kind = "central" if headcount and "exposure" in cells else kind
    cells = without_quarters(_some(cells, log), _keys(cells), log)
    if "lx" in cells:
        cells = meaning.from_survivors(cells, _series(cells), log)
    cells = _some(meaning.read_rates(cells, plan, titles, log), log)
    if "population" in cells:
        cells, kind = to_exposure(cells, _keys(cells), "person-years" if titles.wonder else moment, log)
    elif "exposure" in cells:
        kind = _exposure_type(cells, kind, plan, log)
    cells = _without_moments(cells, log)
    if cells[_measures(cells)].isna().all(axis=None):
        raise log.error("Every figure is missing. Check the download, and the roles of the columns.")
    lost = pd.concat([as_read[~as_read["line"].isin(cells["line"])], _stated_exposure(faulty)[0]])
    log.weigh(checks.without_repeats(lost, ["sex", *names]))
    audit(table, plan, cells, log.faulty_lines[earlier_faults:], log)
    wholes = [name for name in names if name in cells and not plan.exact and (cells[name] == ALL).all()]
    cells = cells.drop(columns=["line", *wholes])
    return Part(
        in_order(cells) if reshaped else cells,
        (log.file,),
        titles.name,
        titles.credit,
        titles.family,
        titles.place,
        kind or "central",
        _age_basis(plan, titles, log),
        part_years,
    )


def _measures(cells: pd.DataFrame) -> list[str]:
    return [name for name in cells if name in MEASURES]


def _keys(cells: pd.DataFrame) -> list[str]:
    return [name for name in cells if name not in (*MEASURES, "line")]


def _series(cells: pd.DataFrame) -> list[str]:
    return [name for name in _keys(cells) if name not in ("age", "age_width")]


def _some(cells: pd.DataFrame, log: Log) -> pd.DataFrame:
    if cells.empty:
        raise log.error(
            "No row of figures for an age is left. Check that the table is by age, not totals alone."
        )
    return cells


def _stated_exposure(cells: pd.DataFrame) -> tuple[pd.DataFrame, str | None]:
    for kind in meaning.EXPOSURE_TYPES:
        if f"{kind}_exposure" in cells:
            return cells.drop(columns="exposure", errors="ignore").rename(
                columns={f"{kind}_exposure": "exposure"}
            ), kind
    return cells, None


def _exposure_type(cells: pd.DataFrame, stated: str | None, plan: ColumnPlan, log: Log) -> str:
    if stated is None:
        return meaning.exposure_type(cells, plan, log)
    if log.given("exposure") not in (None, stated):
        log.warn(f"The file says that its exposure is {stated}. It is read otherwise, as you asked.")
    return log.ask("exposure", "Is the exposure central or initial?", meaning.EXPOSURE_TYPES, stated)


def _single_cells(cells: pd.DataFrame, names: list[str], plan: ColumnPlan, log: Log) -> pd.DataFrame:
    """A row for each cell, with no deaths in two of them."""
    keys, measures = _keys(cells), _measures(cells)
    cells = _some(checks.one_row_a_cell(cells, keys, measures, log), log)
    beside = cells["age"].isin([TOTAL, UNKNOWN])
    aged = without_overlaps(_some(cells[~beside], log), _series(cells), measures, log)
    cells = pd.concat([aged, cells[beside]]) if beside.any() else aged
    if not plan.exact:
        cells = without_nesting(cells, keys, names, measures, log)
    checks.check_totals(cells, keys, [name for name in ("sex", *names) if name in cells], measures, log)
    cells = _some(checks.without_totals(cells, ["sex", *names], log), log)
    return cells


def _without_moments(cells: pd.DataFrame, log: Log) -> pd.DataFrame:
    """A year given before and after a change of territory is kept as after it."""
    if "when" not in cells:
        return cells
    keys = [key for key in _keys(cells) if key != "when"]
    earlier = (cells["when"] == "-") & cells.duplicated(keys, keep=False)
    log.pass_over(
        cells["line"][earlier].to_numpy(),
        "the year before a change of territory; it is kept as after",
        deathless=True,
    )
    return checks.one_row_a_cell(cells[~earlier].drop(columns="when"), keys, _measures(cells), log)


def _age_basis(plan: ColumnPlan, titles: Titles, log: Log) -> str:
    words = [*titles.lines, *(item.name for role, item in plan.dimensions.items() if "age" in role)]
    if "age_basis" in plan.dimensions:
        words = [f"{text} birthday" for text in plan.dimensions["age_basis"].present[:1]]
    text = fold(" ".join(words))
    if re.search(r"age atteint|age next birthday|age at (the )?end of (the )?year|vid arets slut", text):
        log.warn(
            "The age seems to be the one reached in the year, which is half a year above age last birthday."
        )
    stated = "nearest" if re.search(r"\b(anb|nearest birthday|age nearest)\b", text) else "last"
    return groups.ask_age_basis(stated, log)
