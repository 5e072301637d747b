"""The parameters of every population and period of a data set: the paper's Tables 1 and 2 and Figure 4."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans
from core.errors import FitError, InputError
from core.old_age import PerksFit, fit_generalized_perks, oldest_ages, split_periods
from core.old_age.oldest import as_counts
from core.old_age.periods import PeriodSet, period_column
from core.wording import SEX_NAMES
from dashboard.pages.old_age.settings import AGES, ALPHA, AT_RISK, METHOD, K, counts
from dashboard.viewmodel import (
    Axis,
    Chart,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Rule,
    Table,
    cached,
    colours,
)

_COLUMNS = {
    "population": Column("Population"),
    "period": Column("Period"),
    "m_per_million": Column("m × 10⁶", "#.3g"),
    "m_two_se": Column("±", "#.2g"),
    "c_over_m": Column("c/m", ".0%"),
    "c_over_m_two_se": Column("± c/m", ".0%"),
    "chi_square": Column("Chi-square", ",.1f"),
    "chi_square_below_95": Column("Below 95", ",.1f"),
    "chi_square_from_95": Column("From 95", ",.1f"),
    "df": Column("df", "d"),
}


@dataclass(frozen=True)
class _Row:
    #: The levels of the grouping columns; empty without any.
    place: str
    sex: str
    period: str
    middle: float
    fit: PerksFit

    @property
    def population(self) -> str:
        return f"{self.place}, {self.sex}" if self.place else self.sex.capitalize()

    def cells(self) -> tuple[object, ...]:
        fit = self.fit
        m_error, floor_error = 2 * np.array([fit.m_se, fit.c_over_m_se], float)
        estimates = fit.law.m * 1e6, m_error * 1e6, fit.law.c_over_m, floor_error
        return self.population, self.period, *estimates, fit.chi_square, *fit.chi_square_parts, fit.df


def unavailable(ctx: Context) -> str | None:
    data = ctx.dataset.data
    timed = any(name in data.table for name in ("year", "cohort"))
    if timed or (isinstance(data, Counts) and _period_column(data)):
        return None
    return "The data has no years or periods to follow."


_period_column = cached(period_column)


@cached
def _sets(data: Counts | Lifespans, groups: Mapping[str, str]) -> tuple[PeriodSet, ...]:
    """Data by year is split by sex within the chosen groups; data by named period, by every group as well."""
    if isinstance(data, Counts) and not data.time:
        return split_periods(data)
    chosen = as_counts(data.where(groups))
    return split_periods(chosen.summed_over(*chosen.groups) if chosen.groups else chosen)


@cached
def _rows(
    data: Counts | Lifespans,
    groups: Mapping[str, str],
    ages: tuple[int, int],
    at_risk: float,
    model: tuple[float, float, str],
) -> tuple[list[_Row], list[str]]:
    rows, failed = [], []
    for each in _sets(data, groups):
        place = ", ".join(level for column, level in each.population.items() if column != "sex")
        sex = SEX_NAMES[each.population.get("sex", "total")]
        try:
            fit = fit_generalized_perks(oldest_ages(each.observed, ages, least_at_risk=at_risk), *model)
            rows.append(_Row(place, sex, each.period, each.middle, fit))
        except InputError:
            failed.append(f"{place} {sex} {each.period}".strip())
    if not rows:
        raise FitError("No period has enough deaths at these ages. Choose more ages.")
    notes = [f"Left out for too few ages or deaths: {'; '.join(failed)}."] if failed else []
    if len({row.fit.law.origin for row in rows}) > 1:
        notes.append("The sets do not all start at the same age, so their m refer to different ages.")
    return rows, notes


def _lines(populations: Mapping[str, list[_Row]], parameter: str, scale: float) -> list[Line]:
    """A colour for each place. Where a place has women and men, only the women's line is in the key."""
    places = list(dict.fromkeys(rows[0].place or name for name, rows in populations.items()))
    lines = []
    for name, rows in populations.items():
        place, sex = rows[0].place, rows[0].sex
        paired = sex != SEX_NAMES["total"] and {f"{place}, women", f"{place}, men"} <= set(populations)
        lines.append(
            Line(
                [row.middle for row in rows],
                [scale * row.fit.law.parameters[parameter] for row in rows],
                place if paired and sex == "women" else name,
                colours.SERIES[places.index(place or name) % len(colours.SERIES)],
                dash="dash" if sex == "men" else "solid",
                width=1.8,
                markers=True,
                label="none" if paired and sex == "men" else "key",
            )
        )
    return lines


def over_time(ctx: Context) -> Panel:
    data = ctx.dataset.data
    assert isinstance(data, Counts | Lifespans)
    groups = ctx.selection.groups if ctx.given(counts).time else {}
    rows, notes = _rows(data, groups, ctx[AGES], ctx[AT_RISK], (ctx[ALPHA], ctx[K], ctx[METHOD]))
    populations: dict[str, list[_Row]] = {}
    for row in rows:
        populations.setdefault(row.population, []).append(row)
    floors = np.array([row.fit.law.c_over_m for row in rows])
    middles, typical = [row.middle for row in rows], float(floors.mean())
    time = Axis("Middle of the period", format="d", range=(min(middles) - 2, max(middles) + 2))
    dashed = ", men dashed" if any(row.sex == "men" and row.place for row in rows) else ""
    levels = _lines(populations, "m", 1e6)
    charts = [
        Chart(
            "m_over_time",
            f"The level of mortality{dashed}",
            time,
            Axis("Level (m), per million"),
            levels,
            half=True,
        ),
        Chart(
            "floor_over_time",
            f"The floor of frailty{dashed}",
            time,
            Axis(
                "Floor as a share of the mean (c/m)",
                format=".0%",
                range=(0, 0.5 if floors.max() < 0.48 else 1.02),
            ),
            _lines(populations, "c_over_m", 1),
            [Rule(y=typical)],
            half=True,
        ),
    ]
    answer = (
        f"Across {len(rows)} fits, the floor of frailty averages {typical:.0%} of the mean, "
        f"from {floors.min():.0%} to {floors.max():.0%}."
    )
    figures = [
        Figure("Sets fitted", f"{len(rows)}", "one per population and period"),
        Figure("Average c/m", f"{typical:.0%}", "over all sets"),
    ]
    if changes := [line.y[-1] / line.y[0] - 1 for line in levels if len(line.y) > 1]:
        change = float(np.median(changes))
        answer += (
            f" The level of mortality typically {'fell' if change < 0 else 'rose'} by {abs(change):.0%} "
            "from a population's first period to its last."
        )
        figures.append(
            Figure("Change in m", f"{change:+.0%}".replace("-", "−"), "first to last period, median")
        )
    frame = pd.DataFrame([row.cells() for row in rows], columns=list(_COLUMNS))
    table = Table("sets", "Every set", frame, _COLUMNS, "A ± is two standard errors.")
    return Panel([*charts, table], answer, figures, notes)
