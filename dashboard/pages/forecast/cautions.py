"""What a reader must know before trusting a forecast, with a link to the setting that answers it."""

from collections.abc import Iterator

from core.forecast.cells import runs
from core.forecast.models.renshaw_haberman import STEEP_COHORT_SLOPE
from dashboard.pages.forecast import fans, fits, settings
from dashboard.pages.forecast.fits import Plan
from dashboard.viewmodel import Advice, Context

#: In years of life expectancy: a gap at the jump-off, or a fall over the forecast, worth a warning.
_MARKED = 0.75
_YOUNGEST_FOR_LOGIT = 40
#: The longest forecast, as a multiple of the base period, that passes without a warning.
_STRETCH = 3
_SHORT_BASE = 10
#: A mean age at death beyond belief, for people no older than the second figure.
_INCREDIBLE, _NOT_YET_OLD = 105, 70
_MOST_NAMED = 8


def cautions(ctx: Context) -> list[str]:
    plan = ctx.given(settings.plan)
    if not plan.fitting:
        return []
    return [*_of_shocks(ctx, plan), *_of_the_result(ctx, plan), *_of_the_model(ctx, plan)]


def _of_shocks(ctx: Context, plan: Plan) -> Iterator[str]:
    fitted = plan.fit.surface.years
    if shocks := [year for year in fits.shocks(ctx.data) if year in fitted]:
        effect = "bends the trend" if {fitted[0], fitted[-1]} & set(shocks) else "widens the ranges"
        named = runs(shocks) if len(shocks) <= _MOST_NAMED else f"{len(shocks)} years"
        years = ",".join(sorted({*ctx[settings.EXCLUDE], *map(str, shocks)}))
        yield Advice(
            f"Mortality leapt in {named}, which {effect}.", f"Exclude {named}", ctx.link_with(exclude=years)
        )


def _of_the_result(ctx: Context, plan: Plan) -> Iterator[str]:
    surface, future, age = plan.fit.surface, plan.future, ctx.given(fans.age_of)
    fan = fans.expectancy(ctx, plan, (future.origin, future.end))
    start, end = fan.centre
    observed_in, seen = fans.observed(ctx, plan)
    gap = float((start - seen[observed_in == surface.centres[-1]]).sum())
    if (
        abs(gap) > _MARKED
        and future.origin not in fits.shocks(ctx.data)
        and ctx[settings.JUMP_OFF] == "fitted"
    ):
        side = "above" if gap > 0 else "below"
        yield Advice(
            f"The model starts {abs(gap):.1f} years {side} the life expectancy observed in {future.origin}.",
            "Start from the observed rates",
            ctx.link_with(jump_off="observed"),
        )
    length = surface.last_year - int(surface.years[0]) + 1
    if length < _SHORT_BASE or ctx[settings.HORIZON] > _STRETCH * length:
        yield f"{length} years are a short base for this forecast. Take more years, or look less far ahead."
    elif end < start - _MARKED:
        yield "The model found rising mortality and carries the rise forward. Try other years or ages."
    elif age <= _NOT_YET_OLD and age + fan.high[95][-1] > _INCREDIBLE:
        yield (
            f"At the top of the range people live to {age + fan.high[95][-1]:.0f} on average: the model "
            "cannot be trusted this far ahead."
        )


def _of_the_model(ctx: Context, plan: Plan) -> Iterator[str]:
    fitted, future = plan.fit, plan.future
    if ctx[settings.GROUPING] == "five" and not ctx.is_set(settings.GROUPING):
        yield "Single ages have too few deaths for the model, so it is fitted to five-year groups."
    if not ctx[settings.COHORT_TREND] and not ctx.is_set(settings.COHORT_TREND):
        yield "With a free cohort trend the model did not converge or ran to extremes, so it has none."
    elif abs(fitted.cohort_slope) > STEEP_COHORT_SLOPE:
        text = "The period and cohort effects have steep opposite trends: do not rely on this forecast."
        yield Advice(text, "Fit without a cohort trend", ctx.link_with(cohort_trend="no"))
    if fitted.model.link == "logit" and future.ages[0] < _YOUNGEST_FOR_LOGIT:
        text = f"{fitted.model.name} is made for pension ages and cannot describe the young."
        yield Advice(text, "Fit the pension ages", ctx.link_with(ages=None, age=None))
    if fitted.model.age_shapes is None and (wild := future.runaway_ages.size):
        text = f"At {wild} of the ages the death rate could grow tenfold: do not rely on the ranges."
        can_pool = fitted.surface.deaths is not None and not ctx[settings.POOL_AGES]
        yield (
            Advice(text, "Let thin ages share a trend", ctx.link_with(pool_ages="yes")) if can_pool else text
        )
    elif ctx[settings.POOL_AGES] and not ctx.is_set(settings.POOL_AGES):
        yield "Ages with too few deaths for a trend of their own share one with their neighbours."
