"""The base rates against the experience, and the improvement that follows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core.value import BaseRates, Valuation
from dashboard.pages.value import settings, words
from dashboard.pages.value.payments import SEX_COLOURS
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Column,
    Context,
    Line,
    Panel,
    Points,
    Script,
    Table,
    wording,
)

_AGES = np.arange(55, 106)
_AGE = Axis("Age", range=(_AGES[0], _AGES[-1]))
#: A rate from fewer expected deaths than this is too rough to plot.
_FEWEST_DEATHS = 3
#: The axis reaches this far, so that it stays put while the rate is moved.
_USUAL_FALL = 0.03
_COLUMNS = {
    "sex": Column("Sex"),
    "measure": Column("Weighted by"),
    "deaths": Column("Deaths", ",.0f"),
    "actual_to_expected": Column("Against the table", ".1%"),
    "credibility": Column("Credibility", ".0%"),
    "proposed": Column("Proposed", ".1%"),
    "used": Column("Used", ".1%"),
}


def draw(ctx: Context) -> Panel:
    result, sexes = ctx.given(settings.valuation), ctx.given(settings.sexes)
    bases = {sex: result.basis.base[sex] for sex in sexes}
    series: list[Line | Points] = []
    for sex, base in bases.items():
        if base.study:
            seen = base.study.observed
            shown = (
                (seen.exposure * base.study.standard_rates >= _FEWEST_DEATHS)
                & (seen.ages >= _AGES[0])
                & (seen.ages <= _AGES[-1])
            )
            name = f"{wording.SEX_LABELS[base.study.experience.sex]}, observed"
            series.append(
                Points(seen.middles[shown] - 0.5, seen.rates[shown], name, SEX_COLOURS[sex], size=5)
            )
        series.append(Line(_AGES, base.force[_AGES], wording.SEX_LABELS[sex], SEX_COLOURS[sex]))
    year = round(bases[result.sex].year)
    title = f"Death rates in {year}" if year else "Death rates"
    rates = Chart(
        "base_rates",
        title,
        _AGE,
        Axis("Deaths per person-year", log=True),
        series,
        (),
        True,
        words.credit(ctx),
    )
    blocks: list[Chart | Table] = [rates, _improvement(ctx, result, sexes)]
    if scheme := ctx.given(settings.scheme):
        rows = [_row(sex, base, scheme.deaths) for sex, base in bases.items() if base.study]
        caption = "The proposal blends experience and table. Credibility is the experience's weight."
        blocks.append(
            Table(
                "credibility",
                f"The experience against {words.table(ctx)}",
                pd.DataFrame(rows, columns=list(_COLUMNS)),
                _COLUMNS,
                caption,
            )
        )

    def code(script: Script) -> None:
        scaled = [sex for sex, base in bases.items() if base.method == "table"]
        if scaled:
            script.assign("shares_of_table", {sex: Code(f"basis.base[{sex!r}].scale") for sex in scaled})
        script.assign("base_year", Code(f"basis.base[{result.sex!r}].year"))

    return Panel(blocks, f"This assumes {words.basis(ctx, result)}.", code=code)


def _row(sex: str, base: BaseRates, deaths: dict[str, float]) -> tuple[object, ...]:
    assert base.study
    return (
        wording.SEX_LABELS[sex],
        "amounts" if base.by_amounts else "lives",
        deaths.get(sex, sum(deaths.values())),
        base.study.summary["actual_to_expected"],
        base.credibility,
        base.proposed,
        base.scale if base.method == "table" else np.nan,
    )


def _improvement(ctx: Context, result: Valuation, sexes: list[str]) -> Chart:
    years = result.year + np.array([[0], [20]])
    lines = []
    for sex in sexes:
        first, last = result.basis.factor(sex, _AGES, years)
        falls = 1 - (last / first) ** (1 / np.ptp(years))
        lines.append(Line(_AGES, falls, wording.SEX_LABELS[sex], SEX_COLOURS[sex], label="key"))
    lines[1:] = [replace(line, dash="dash") for line in lines[1:]]  # the two often coincide
    title = f"Yearly fall in death rates, {wording.span(*years.ravel().astype(int))}"
    reach = (
        min(0, *(line.y.min() for line in lines)),
        max(_USUAL_FALL, *(1.05 * line.y.max() for line in lines)),
    )
    source = f"Death rates {words.improvement(ctx, result)}."
    return Chart(
        "improvement", title, _AGE, Axis("Fall a year", range=reach, format=".1%"), lines, (), True, source
    )
