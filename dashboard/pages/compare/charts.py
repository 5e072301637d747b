"""The charts that several tabs share."""

from collections.abc import Sequence

import numpy as np

from core.compare import Battery, Graduation, Study
from dashboard.pages.compare.fits import graduated_study, study, study_options
from dashboard.pages.compare.words import credits
from dashboard.viewmodel import Array, Axis, Band, Bars, Chart, Context, Line, Points, Rule, Shade, colours
from dashboard.viewmodel.charts import Series

AGE = Axis("Age")


def plotted_ages(result: Study) -> Array:
    """A single age stands at its label, and a group at the middle of its ages."""
    return result.observed.middles - 0.5


def rate_title(result: Study) -> str:
    return "Chance of dying" if result.observed.initial else "Deaths per person-year"


def rates_chart(ctx: Context, name: str, title: str, fitted: Graduation | None, half: bool) -> Chart:
    result = ctx.given(graduated_study if fitted else study)
    seen, ages = result.observed, plotted_ages(result)
    dying, alone = seen.deaths > 0, ages.size == 1
    series: list[Series] = []
    if fitted:
        series += [Band(ages, *fitted.band, "95% range of the true rates")] if fitted.band else []
        series.append(Points(ages[dying], seen.rates[dying], "Observed"))
    else:
        low, high = seen.rate_limits()
        label = "Observed, with 95% range"
        series.append(Points(ages[dying], seen.rates[dying], label, low=low[dying], high=high[dying], size=5))
    if result.rates is not None:
        series.append(Line(ages, result.rates, "Standard", colours.REFERENCE, width=2, markers=alone))
    if fitted:
        series.append(Line(ages, fitted.rates, "Graduated", markers=alone))
    if not dying.all():
        ctx.note(
            f"Ages with no deaths ({(~dying).sum()}) count in every figure but cannot show on a log scale."
        )
    lines = [] if result.rates is None else [result.rates / ctx.given(study_options).scale]
    if fitted:
        lines.append(fitted.rates)
    limits = _steady_range([seen.rates[dying], *lines])
    if seen.initial:
        limits = (limits[0], min(limits[1], 1.15))
    axis = Axis(f"{rate_title(result)}, log scale", log=True, range=limits)
    return Chart(name, title, AGE, axis, series, half=half, source=credits(ctx))


def _steady_range(parts: Sequence[Array]) -> tuple[float, float]:
    """With room to spare, and rounded outwards, so that the axis stays put while a line moves."""
    powers = np.log10(np.concatenate(parts)) * 3
    return 10 ** (np.floor(powers.min() - 0.7) / 3), 10 ** (np.ceil(powers.max() + 0.5) / 3)


def deviations_chart(ctx: Context, name: str, tests: Battery, against: str) -> Chart:
    found = tests.deviations
    z, ages = found.z, (found.first_age + found.last_age) / 2
    limit = 5 * 2 ** np.ceil(np.log2(max(np.abs(z).max() / 5, 1)))
    sizes = np.diff(found.starts, append=ctx.given(study).observed.ages.size)
    edges = np.flatnonzero(np.diff(sizes > 1, prepend=False, append=False)).reshape(-1, 2)
    first, last = found.first_age[0], found.last_age[-1]
    shades = [
        Shade(start, end, "pooled" if end - start >= (last - first) / 7 else "")
        for start, end in zip(
            found.first_age[edges[:, 0]] - 0.5, found.last_age[edges[:, 1] - 1] + 0.5, strict=True
        )
    ]
    return Chart(
        name,
        f"Gaps from {against}, age by age",
        Axis("Age", range=(first - 0.5, last + 0.5)),
        Axis("Excess deaths, in standard deviations", range=(-limit, limit)),
        [Bars(ages, z, "Standardised deviation", np.where(z > 0, colours.ABOVE, colours.BELOW).tolist())],
        [*shades, Rule(y=2, label="chance rarely passes this"), Rule(y=-2)],
        half=True,
        source=credits(ctx),
    )
