"""Two populations, or the two sexes, on one chart."""

from dataclasses import replace
from typing import Any

from core.data import Counts, PublishedForecast
from core.errors import InputError
from core.forecast import MODELS
from dashboard.pages.forecast import fans, fits, settings
from dashboard.pages.forecast.fits import Fitting, KindPlan, ModelPlan, Plan, Projecting
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import (
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Links,
    Panel,
    Points,
    Population,
    Script,
    Selection,
    Tab,
    Text,
    colours,
)

VERSUS = Population("versus", "Compare with", "", tabs=("versus",), start_on=True)


def draw(ctx: Context) -> Panel:
    other, own = ctx.population(VERSUS), ctx.given(settings.plan)
    if other is None or other.data.fingerprint == ctx.data.fingerprint:
        return Panel([Text("Choose a second population, or the other sex, under “Compare with”.")])
    age, cohort = ctx.given(fans.age_of), fans.is_cohort(ctx)
    notes: list[str] = []
    try:
        plan = _plan_for(ctx, other, own, notes)
        closure = plan.future.closure
        if closure.ages[plan.future.row_of(age)] != age or closure.ends_at != own.future.closure.ends_at:
            raise InputError(f"Its age groups do not match at age {age}. Choose another age or other ages.")
    except InputError as error:
        raise InputError(f"{other.title}: {error}") from None
    names = _names(ctx.selection, other)
    year = max(own.future.end, plan.future.end)
    series: list[Any] = []
    scale, figures, ends = [], [], []
    for one, name, colour in zip((own, plan), names, (colours.FIT, colours.SECOND), strict=True):
        fan, last = fans.expectancy(ctx, one, cohort=cohort), fans.expectancy(ctx, one, (year,), cohort)
        years, seen = fans.observed(ctx, one)
        series += [*fans.bands(fan, colour, (95,), name), Line(fan.x, fan.centre, name, colour)]
        if years.size:
            series.append(Points(years, seen, f"{name}, observed", colour, size=4, in_key=False))
        scale += [seen, fan.low[95], fan.high[95]]
        ends.append(last.centre[0])
        figures.append(Figure(f"{name}, {year}", f"{ends[-1]:.1f} years", f"95% range {fans.range_of(last)}"))
    what = fans.expectancy_name(own.future, age, cohort)
    blocks: list[Any] = [
        Chart(
            "versus",
            fans.sentence(what),
            replace(
                fans.time_axis(ctx),
                range=(ctx.given(fans.shown_years)[0] - 1, max(year, ctx.given(fans.shown_years)[1])),
            ),
            fans.years_axis(*scale),
            series,
            source=_sources(ctx, other),
        )
    ]
    if ctx.selection.sex == "total" and {"female", "male"} <= set(ctx.dataset.data.levels("sex")):
        link = ctx.link_with(sex="female", versus=ctx.dataset.id, versus_sex="male")
        blocks.append(Links("Try:", {"Women against men": link}))
    chosen, theirs = ({"sex": one.sex, **one.groups} for one in (ctx.selection, other))
    shared = {ctx[settings.AMONG] if ctx.given(settings.AMONG.applies) else "sex"}
    one_population = (
        other.dataset.id == ctx.dataset.id and {n for n in chosen if chosen[n] != theirs[n]} <= shared
    )
    together = KINDS[own.kind].coherence if isinstance(own, KindPlan) and one_population else ""

    def code(script: Script) -> dict[str, Code]:
        fan = fans.write(script, ctx, "other_fan", plan.write(script, other, "other_"), [year])
        return {"versus_end": Code(f"{fan}.centre[-1]")}

    return Panel(
        blocks,
        f"In {year} {what} is forecast at {ends[0]:.1f} years ({fans.subject(ctx.selection, own)}), "
        f"against {ends[1]:.1f} ({fans.subject(other, plan)}).",
        [*figures, Figure("Gap", f"{abs(ends[0] - ends[1]):.1f} years", f"In {year}")],
        [
            together or "The two are forecast separately, so nothing stops them drifting apart or crossing.",
            *(f"{names[1]}: {note}" for note in (*notes, *plan.future.notes) if note not in own.future.notes),
        ],
        {"versus_end": ends[1]},
        code=code,
    )


def _plan_for(ctx: Context, other: Selection, own: Plan, notes: list[str]) -> Plan:
    """The same settings, as far as the other data allows, to the same last year."""
    data, end = other.data, own.future.end
    if isinstance(data, PublishedForecast):
        uncertain = ctx[settings.DRIFT_UNCERTAINTY]
        return ModelPlan(data, None, Projecting(max(end - data.year, 1), drift_uncertainty=uncertain))
    surface, has_counts = fits.surface_of(data), isinstance(data, Counts)
    if not isinstance(own, ModelPlan):
        last = surface.within(years=settings.named(ctx, settings.YEARS)).last_year
        return settings.kind_plan(ctx, ctx[settings.MODEL], other).projected(horizon=max(end - last, 1))
    if own.fitting:
        fitting = own.settled_fitting
    else:
        fitting = Fitting(
            MODELS["lc-svd"].usual_ages(surface), None, "lc-svd", surface.usual_years, group_sparse=True
        )
    if not has_counts and (MODELS[fitting.model].needs_counts or fitting.adjust == "deaths"):
        fitting = replace(fitting, model="lc-svd", adjust=None, pattern_until=None)
        notes.append("With rates only, it is fitted as Lee-Carter by SVD.")
    # The other population gets its own safeguards.
    grouping = None if fitting.grouping == "none" else fitting.grouping
    fitting = replace(fitting, grouping=grouping, cohort_trend=bool(fitting.cohort_trend))
    fitted = fits.fitted(data, fitting)
    discount, pool = (
        (own.projecting.discount_noise, own.projecting.pool_ages) if has_counts else (False, False)
    )
    notes.append(f"Fitted to {fitted.surface.years[0]}–{fitted.surface.last_year}.")
    return ModelPlan(
        data,
        fitting,
        replace(
            own.projecting, horizon=max(end - fitted.last_year, 1), discount_noise=discount, pool_ages=pool
        ),
    )


def _names(own: Selection, other: Selection) -> list[str]:
    if own.dataset.id == other.dataset.id:
        return [fans.sentence(one.label) for one in (own, other)]
    short = [one.dataset.name.split(",")[0] for one in (own, other)]
    if short[0] == short[1]:
        return [own.title, other.title]
    return [
        f"{name}, {one.label}" if one.label and own.label != other.label else name
        for name, one in zip(short, (own, other), strict=True)
    ]


def _sources(ctx: Context, other: Selection) -> str:
    if other.dataset.id == ctx.dataset.id:
        return ""
    return "; ".join(one.source or one.name for one in (ctx.dataset, other.dataset)) + "."


TAB = Tab("versus", "Compare", draw, settings.HORIZON)
