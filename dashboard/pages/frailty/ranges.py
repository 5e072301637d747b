"""The years, cohorts and ages that the data offers."""

from core.data import Counts, Lifespans, Rates
from core.frailty import CohortTable, follow_cohorts
from dashboard.viewmodel import Context, Span, cached

#: The tabs that depend on the data.
ON_DATA = ("selection", "dying", "fit", "models", "evidence", "improvement", "compare", "expectancy")

followed = cached(follow_cohorts)


def _whole(ctx: Context) -> CohortTable:
    assert isinstance(ctx.data, Counts | Rates | Lifespans)
    return followed(ctx.data, None)


def _year_bounds(ctx: Context) -> tuple[int, int]:
    whole = ctx.given(_whole)
    times = whole.period.times if whole.period else whole.born
    return int(times[0]), int(times[-1])


YEARS = Span(
    "years",
    "Years of data used",
    "Cohorts are followed within these years.",
    _year_bounds,
    place="more",
    tabs=ON_DATA,
    bounds=_year_bounds,
    gap=3,
)


def years(ctx: Context) -> tuple[int, int] | None:
    """None where all are used, so that a second population keeps all of its own."""
    return None if ctx[YEARS] == ctx.given(_year_bounds) else ctx[YEARS]


def table(ctx: Context) -> CohortTable:
    assert isinstance(ctx.data, Counts | Rates | Lifespans)
    return followed(ctx.data, years(ctx))


def age_bounds(ctx: Context) -> tuple[int, int]:
    return ctx.given(table).age_range


def cohort_bounds(ctx: Context) -> tuple[int, int]:
    born = ctx.given(table).born
    return int(born[0]), int(born[-1])
