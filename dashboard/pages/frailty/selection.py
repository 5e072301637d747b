"""The two tabs that follow one cohort: who survives, and who dies."""

import numpy as np

from dashboard.pages.frailty import drawing, fits
from dashboard.pages.frailty.overview import risk, spread_figure, survivors, survivors_figure
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Panel,
    Points,
    Script,
    colours,
    wording,
)


def selection(ctx: Context) -> Panel:
    fit, age, cohort = ctx.given(fits.fit), ctx[fits.AGE], fits.cohort(ctx)
    sample = fit.sample
    ages = [x for x in drawing.MILESTONES if x > sample.first_age] + [sample.first_age, age]
    shares = zip(ages, sample.survival(cohort, np.array(ages)).tolist(), strict=True)
    alive = {x: (fit.survivors(cohort, x), share) for x, share in shares if share > 0}
    column = sample.column(cohort)
    rows = sample.fitted & (sample.hazard[:, column] > 0)
    x, observed = sample.middle_ages[rows], sample.hazard[rows, column]
    series: list[Points | Line] = [
        Points(x, observed, "Observed"),
        Line(x, fit.individual[rows, column], "One average person", colours.REFERENCE),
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
    return Panel([drawing.shrinking("survivors", alive, age, sample.first_age), hazards])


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
    excess = wording.percent(dead.mean / alive.mean - 1)
    dying_means = np.array(
        [
            fit.survivors(cohort, x).of_the_dying().mean if m > 0 else m
            for x, m in zip(ages, means, strict=True)
        ]
    )
    by_age = Chart(
        "mean_frailty",
        "Average frailty by age",
        Axis("Age"),
        Axis("Average frailty", range=(0, np.ceil(dying_means[0] * 1.05) if dying_means[0] > 1.45 else 1.5)),
        [
            Line(ages, dying_means, "The dying", colours.REFERENCE),
            Line(ages, means, "Survivors", colours.FIT),
        ],
        drawing.age_mark(age, ages),
        half=True,
    )
    answer = "If everybody is alike, those who die are no frailer than those who live on."
    if fit.variance:
        answer = (
            f"By the model, those who died at {age} had been running {excess} more {risk(fit)} than the "
            "average for all who reached that age."
        )
    figures = [
        spread_figure(fit),
        survivors_figure(ctx),
        Figure(f"Those who die at {age}", f"{excess} frailer", "than others of their age"),
    ]

    def code(script: Script) -> None:
        script.assign("living", Code(f"fit.survivors({cohort}, {age})"))
        script.assign("excess", Code("living.of_the_dying().mean / living.mean - 1"))

    subject = ctx.selection.named(born=(cohort, cohort))
    return Panel([distributions, by_age], answer, figures, subject=subject, code=code)
