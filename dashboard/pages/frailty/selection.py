"""The two tabs that follow one cohort: who survives, and who dies."""

import numpy as np

from core.frailty import Frailty
from dashboard.pages.frailty import drawing, fits
from dashboard.pages.frailty.overview import k_figure, survivors
from dashboard.viewmodel import Axis, Chart, Context, Figure, Line, Panel, Points, colours


def selection(ctx: Context) -> Panel:
    fit, age, cohort = ctx.given(fits.fit), ctx[fits.AGE], fits.cohort(ctx)
    sample = fit.sample
    ages = [x for x in drawing.MILESTONES if x > sample.first_age] + [age]
    alive = {x: float(s) for x, s in zip(ages, sample.survival(cohort, np.array(ages)), strict=True) if s > 0}
    column = sample.column(cohort)
    rows = sample.fitted & (sample.hazard[:, column] > 0)
    x, observed = sample.middle_ages[rows], sample.hazard[rows, column]
    series: list[Points | Line] = [
        Points(x, observed, "Observed"),
        Line(x, fit.individual[rows, column], "A person of frailty 1", colours.REFERENCE),
        Line(x, fit.population[rows, column], "The cohort", colours.FIT),
    ]
    rates = sample.hazard[sample.fitted]
    hazards = Chart(
        "hazards",
        f"One person ages {'as fast as' if np.isinf(fit.k) else 'faster than'} the cohort",
        Axis("Age"),
        drawing.hazard_axis(rates[rates > 0].min(), np.nanmax(rates)),
        series,
        drawing.age_mark(age, sample.middle_ages[sample.fitted]),
        half=True,
    )
    return Panel([drawing.shrinking("survivors", fit.k, alive, age, sample.first_age), hazards])


def dying(ctx: Context) -> Panel:
    fit, age, cohort = ctx.given(fits.fit), ctx[fits.AGE], fits.cohort(ctx)
    alive = ctx.given(survivors)
    dead = alive.of_the_dying()
    curves = drawing.curve(alive), drawing.curve(dead)
    distributions = Chart(
        "dying",
        f"The living and the dying at {age}",
        drawing.FRAILTY,
        Axis("Density (each area is 1)", range=(0, drawing.ceiling(curves))),
        [
            Line(*curves[0], "Survivors", colours.FIT, fill=True, label="key"),
            Line(*curves[1], "The dying", colours.REFERENCE, fill=True, label="key"),
        ],
        half=True,
    )
    sample = fit.sample
    ages = np.append(sample.ages, sample.ages[-1] + sample.widths[-1])
    means = fit.mean_frailty(cohort, ages)
    excess = Frailty(fit.k).of_the_dying().mean
    by_age = Chart(
        "mean_frailty",
        "Average frailty by age",
        Axis("Age"),
        Axis("Average frailty", range=(0, max(1.5, np.ceil(excess * 1.05)) if excess > 1.45 else 1.5)),
        [
            Line(ages, means * excess, "The dying", colours.REFERENCE),
            Line(ages, means, "Survivors", colours.FIT),
        ],
        drawing.age_mark(age, ages),
        half=True,
    )
    if np.isinf(fit.k):
        answer = "With no heterogeneity, those who die are no frailer than those who live on."
    else:
        answer = (
            f"By this model, among those born in {cohort}, people who died at {age} had an average "
            f"frailty of {drawing.amount(dead.mean)}, against {drawing.amount(alive.mean)} for all who "
            "reached that age."
        )
    figures = [
        k_figure(fit),
        Figure(f"Survivors at {age}", drawing.amount(alive.mean), "average frailty"),
        Figure(f"The dying at {age}", drawing.amount(dead.mean), "average frailty"),
        Figure("Relative risk", f"{excess:.2f}", "the dying against the living"),
    ]
    return Panel([distributions, by_age], answer, figures)
