"""The parameters of every population and period of a data set: the paper's Tables 1 and 2 and Figure 4."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core.data import Data, total_level
from core.old_age import PeriodFits, PeriodSet, PerksFit, fit_periods, has_periods, split_periods
from dashboard.pages.old_age.settings import AGES, ALPHA, AT_RISK, K, counts, needs_deaths, paper_method
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Rule,
    Script,
    Table,
    cached,
    colours,
    wording,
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


_has_periods, _sets = cached(has_periods), cached(split_periods)


def unavailable(ctx: Context) -> str | None:
    assert isinstance(ctx.dataset.data, Data)
    return (
        needs_deaths(ctx) if _has_periods(ctx.dataset.data) else "The data has no years or periods to follow."
    )


@cached
def _fits(
    data: Data,
    groups: Mapping[str, str] | None,
    ages: tuple[int, int],
    at_risk: float,
    model: tuple[float, float, str],
) -> PeriodFits:
    return fit_periods(_sets(data, groups), ages, at_risk, *model)


def _cells(each: PeriodSet, fit: PerksFit) -> tuple[object, ...]:
    m_error, floor_error = 2 * np.array([fit.m_se, fit.c_over_m_se], float)
    estimates = fit.law.m * 1e6, m_error * 1e6, fit.law.c_over_m, floor_error
    return each.name, each.period, *estimates, fit.chi_square, *fit.chi_square_parts, fit.df


def _lines(result: PeriodFits, parameter: str, scale: float) -> list[Line]:
    """A colour for each place. Where a place has women and men, only the women's line is in the key."""
    populations: dict[str, list[PeriodSet]] = {}
    for each in result.fits:
        populations.setdefault(each.name, []).append(each)
    places = list(dict.fromkeys(each.place or each.name for each in result.fits))
    lines = []
    for name, sets in populations.items():
        place, sex = sets[0].place, sets[0].sex
        paired = sex != "total" and {f"{place}, women", f"{place}, men"} <= set(populations)
        lines.append(
            Line(
                [each.middle for each in sets],
                [scale * result.fits[each].law.parameters[parameter] for each in sets],
                place if paired and sex == "female" else name,
                colours.SERIES[places.index(place or name) % len(colours.SERIES)],
                dash="dash" if sex == "male" else "solid",
                width=1.8,
                markers=True,
                label="none" if paired and sex == "male" else "key",
            )
        )
    return lines


def over_time(ctx: Context) -> Panel:
    """Data by year is split by sex within the chosen groups; data by named period, by every group as well."""
    assert isinstance(ctx.dataset.data, Data)
    groups = ctx.selection.groups if ctx.given(counts).time else None
    result = _fits(ctx.dataset.data, groups, ctx[AGES], ctx[AT_RISK], (ctx[ALPHA], ctx[K], paper_method(ctx)))
    rows, typical = list(result.fits), result.summary["mean_c_over_m"]
    floors = np.array([fit.law.c_over_m for fit in result.fits.values()])
    middles = [row.middle for row in rows]
    time = Axis("Middle of the period", format="d", range=(min(middles) - 2, max(middles) + 2))
    dashed = ", men dashed" if any(row.sex == "male" and row.place for row in rows) else ""
    levels = _lines(result, "m", 1e6)
    charts = [
        Chart(
            "m_over_time",
            f"The level of mortality{dashed}",
            time,
            Axis("Level, per million"),
            levels,
            half=True,
        ),
        Chart(
            "floor_over_time",
            f"The floor of frailty{dashed}",
            time,
            Axis(
                "Floor as a share of the average risk",
                format=".0%",
                range=(0, 0.5 if floors.max() < 0.48 else 1.02),
            ),
            _lines(result, "c_over_m", 1),
            [Rule(y=typical)],
            half=True,
        ),
    ]
    answer = (
        f"Across {len(rows)} curves that assume a floor to frailty, it averages {typical:.0%} of the mean "
        f"risk, from {floors.min():.0%} to {floors.max():.0%}."
    )
    figures = [
        Figure("Curves fitted", f"{len(rows)}", "one per population and period"),
        Figure("Floor of frailty", f"{typical:.0%}", "of the average risk, over all curves"),
    ]
    if changes := [line.y[-1] / line.y[0] - 1 for line in levels if len(line.y) > 1]:
        change = float(np.median(changes))
        answer += (
            f" The level of mortality typically {'fell' if change < 0 else 'rose'} by {abs(change):.0%} "
            "from a population's first period to its last."
        )
        figures.append(
            Figure("Change in the level", wording.formatted(change, "+.0%"), "first to last period, median")
        )
    frame = pd.DataFrame([_cells(*pair) for pair in result.fits.items()], columns=list(_COLUMNS))
    table = Table("sets", "Every set", frame, _COLUMNS, "A ± is two standard errors.")
    sexes = wording.listed(list(dict.fromkeys(wording.SEX_NAMES[row.sex] for row in rows)))
    whom = [
        ctx.dataset.name,
        *(level for name, level in (groups or {}).items() if level != total_level(name)),
    ]
    subject = ", ".join([*whom, sexes] if "sex" in ctx.dataset.data.table else whom)

    def code(script: Script) -> None:
        sets = script.call("sets", split_periods, script.load(ctx.dataset, variable="everybody"), groups)
        model = {"alpha": ctx[ALPHA], "k": ctx[K], "method": paper_method(ctx)}
        periods = script.expression(fit_periods, sets, ctx[AGES], least_at_risk=ctx[AT_RISK], **model)
        script.assign("curves", Code(f"{periods}.to_frame()"))
        script.assign("floors", Code("curves['c_over_m'].agg(['size', 'mean', 'min', 'max'])"))
        if changes:
            script.assign("levels", Code("curves.groupby('population')['m']"))
            script.assign("change", Code("(levels.last() / levels.first() - 1)[levels.size() > 1].median()"))

    return Panel([*charts, table], answer, figures, result.notes, subject=subject, code=code)
