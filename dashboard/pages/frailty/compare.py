"""Two populations: the ratio of their death rates as observed, and between people of equal frailty."""

from dataclasses import replace

from core.data import Counts, Lifespans, Rates
from core.errors import InputError
from core.frailty import Frailty, fit_frailty, hazard_ratio
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.overview import spread_figure
from dashboard.pages.frailty.settings import LIKELIHOOD, MODEL
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Context,
    Figure,
    Flag,
    Line,
    Links,
    Panel,
    Points,
    Population,
    Rule,
    Script,
    Selection,
    colours,
    wording,
)

VERSUS = Population(
    "versus", "Compare with", "A second population, born the same year.", tabs=("compare",), start_on=True
)
OWN_K = Flag(
    "own_k", "Give it its own spread", "Otherwise both populations share one.", False, tabs=("compare",)
)


def _names(first: Selection, second: Selection) -> tuple[str, str]:
    if first.dataset.id == second.dataset.id:
        return first.label or "the first", second.label or "the second"
    return first.title, second.title


def _times(ratio: float) -> str:
    return "under 0.01×" if ratio < 0.01 else "over 100×" if ratio > 100 else f"{ratio:.2f}×"


def compare(ctx: Context) -> Panel:
    other = ctx.population(VERSUS)
    if other is None or other.data.fingerprint == ctx.data.fingerprint:
        raise InputError(
            "There is nothing to compare yet. Choose a second, different population under “Compare with”."
        )
    assert isinstance(other.data, Counts | Rates | Lifespans)
    k, cohort, mine = ctx.given(fits.fit).k, fits.cohort(ctx), ctx.given(fits.sample_key)
    theirs = replace(mine, data=other.data)
    try:
        start = max(fits.sample_of(mine).first_age, fits.sample_of(theirs).first_age)
        first, second = (fits.sample_of(replace(w, from_age=start)) for w in (mine, theirs))
        second_k = fits.fit_of(theirs, ctx[MODEL], ctx[LIKELIHOOD], None, "gamma").k if ctx[OWN_K] else k
        ratio = hazard_ratio(first, second, cohort, k, second_k)
    except InputError as error:
        raise InputError(f"{other.title} cannot be compared. {error}") from error
    name, other_name = _names(ctx.selection, other)
    chart = Chart(
        "ratio",
        f"Born in {cohort}: {other_name} against {name}",
        Axis("Age"),
        Axis("Ratio of death rates", log=ratio.adjusted.max() > 10 * ratio.adjusted.min()),
        [
            Points(ratio.ages, ratio.observed, "Observed", colours.SECOND),
            Line(ratio.ages, ratio.adjusted, "At equal frailty", colours.REFERENCE),
        ],
        [Rule(y=1, label="Equal risk")],
        source=""
        if other.dataset.id == ctx.dataset.id
        else f"{ctx.dataset.source}; {other.dataset.source}".strip("; "),
    )
    age, observed, adjusted = ratio.ages[-1], float(ratio.observed[-1]), float(ratio.adjusted[-1])
    subject = ctx.selection.named(born=(cohort, cohort))
    answer = (
        f"{subject}. The death rate of {other_name} at {age:g} was "
        f"{_times(observed)} theirs. Between people of equal frailty the ratio was {_times(adjusted)}."
    )
    if ratio.observed_crossover and not ratio.adjusted_crossover:
        answer += f" Selection can explain the crossover at {ratio.observed_crossover:g}."
    crossings = [
        f"age {at:g}" if at else "not seen" for at in (ratio.observed_crossover, ratio.adjusted_crossover)
    ]
    figures = [
        Figure(
            f"Observed ratio at {age:g}",
            _times(observed),
            f"{_times(ratio.observed[0])} at {ratio.ages[0]:g}",
        ),
        Figure("At equal frailty", _times(adjusted), f"{_times(ratio.adjusted[0])} at {ratio.ages[0]:g}"),
        Figure("Observed crossover", crossings[0].capitalize(), f"at equal frailty: {crossings[1]}"),
        replace(
            spread_figure(ctx.given(fits.fit)),
            detail=f"{wording.times(Frailty(second_k).decile_ratio)} for the second"
            if ctx[OWN_K]
            else f"for both, {wording.at_age(start)}",
        ),
    ]
    notes = [f"In the comparison, frailty 1 is each population's mean at age {start:g}."] if start else []
    blocks: list[Chart | Links] = [chart]
    if ctx.selection.sex == "total" and other.dataset.id == ctx.dataset.id and other.sex != "total":
        apart = {"Men against women": ctx.link_with(sex="female", versus_sex="male")}
        blocks.append(Links("The second population is part of the first. Try instead:", apart))

    def code(script: Script) -> str:
        own, table = mine.write_table(script, ctx.selection), theirs.write_table(script, other, "other_")
        alike, options = mine if mine.from_age == start else replace(mine, from_age=start), {}
        if ctx[OWN_K]:
            sample = theirs.write(script, table, "other_sample")
            fit = script.call("other_fit", fit_frailty, sample, model=ctx[MODEL], likelihood=ctx[LIKELIHOOD])
            options["second_k"] = Code(f"{fit}.k")
        both = alike.write(script, own, "first"), alike.write(script, table, "second")
        return script.call("ratio", hazard_ratio, *both, cohort, Code("fit.k"), **options) + ".summary"

    return Panel(blocks, answer, figures, notes, ratio.summary, subject=subject, code=code)
