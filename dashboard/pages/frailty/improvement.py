"""Progress from cohort to cohort, as observed and for individuals."""

from core.frailty import improvement as improvement_of
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.overview import population, spread_figure
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Panel,
    Points,
    Rule,
    Script,
    colours,
    wording,
)


def _change(rate: float) -> str:
    return f"{'fell' if rate >= 0 else 'rose'} by {abs(rate):.2%}"


def improvement(ctx: Context) -> Panel:
    fit = ctx.given(fits.fit)
    progress = improvement_of(fit)
    views = {
        "age": (
            "At each age",
            Axis("Age"),
            progress.ages,
            progress.observed_by_age,
            progress.individual_by_age,
        ),
        "cohort": (
            "From each cohort to the next",
            Axis("Year of birth of the later cohort", format="d"),
            progress.born,
            progress.observed_by_cohort,
            progress.individual_by_cohort,
        ),
    }
    charts = [
        Chart(
            f"improvement_by_{name}",
            title,
            axis,
            Axis("Fall in mortality per year of birth", format=".1%"),
            [
                Points(x, observed, "Cohort, observed"),
                Line(
                    x,
                    individual,
                    "One person, by the model",
                    colours.REFERENCE,
                    markers=True,
                    label="key",
                ),
            ],
            [Rule(y=0)],
            half=True,
        )
        for name, (title, axis, x, observed, individual) in views.items()
    ]
    answer = (
        f"{population(ctx)}. Observed death rates "
        f"{_change(progress.observed)} a year. For people who were equally frail, the risk "
        f"{_change(progress.individual)} a year."
    )
    figures = [
        spread_figure(fit),
        Figure(
            "Observed improvement", wording.formatted(progress.observed, ".2%"), "a year, averaged over ages"
        ),
        Figure(
            "Individual improvement",
            wording.formatted(progress.individual, ".2%"),
            "a year, at the same frailty",
        ),
    ]
    return Panel(charts, answer, figures, summary=progress.summary, code=_code)


def _code(script: Script) -> str:
    return script.call("progress", improvement_of, Code("fit")) + ".summary"
