"""The settings that choose the two life tables, and the tables themselves."""

from collections.abc import Callable
from contextlib import suppress

from core.data import Data
from core.errors import InputError
from core.expectancy import LifeExpectancy, latest_years, life_expectancy, years_of
from dashboard.viewmodel import Context, Number, Population, Selection, Span, cached

_life_expectancy, _latest_years = cached(life_expectancy), cached(latest_years)
_TABLE_TABS = ("table", "versus", "ranking")
_OLDEST = 100


@cached
def years_in(data: Data) -> list[int]:
    with suppress(InputError):  # the answer says why the data has no life table
        return years_of(data).tolist()
    return []


def _years(
    name: str,
    label: str,
    tabs: tuple[str, ...],
    available: Callable[[Context], list[int]],
    default: Callable[[Context], tuple[int, int] | None],
) -> Span:
    return Span(
        name,
        label,
        "Its death rates make the table.",
        lambda ctx: (default(ctx) if ctx.given(available) else None) or (0, 0),
        tabs=tabs,
        applies=lambda ctx: bool(ctx.given(available)),
        bounds=lambda ctx: (ctx.given(available)[0], ctx.given(available)[-1]),
        gap=1,
        stops=available,
    )


def chosen(ctx: Context, years: Span) -> tuple[int, int] | None:
    return ctx[years] if ctx.given(years.applies) else None


YEARS = _years(
    "years", "Year", _TABLE_TABS, lambda ctx: years_in(ctx.data), lambda ctx: _latest_years(ctx.data)
)


def _age_bounds(ctx: Context) -> tuple[float, float]:
    ages = _life_expectancy(ctx.data, chosen(ctx, YEARS), None).table.age
    return int(ages[0]), int(max(ages[0], min(ages[-1], _OLDEST)))


AGE = Number(
    "age",
    "From age",
    "Count only those who reach this age.",
    lambda ctx: ctx.given(_age_bounds)[0],
    tabs=_TABLE_TABS,
    bounds=_age_bounds,
)
VERSUS = Population("versus", "Compare with", "", tabs=("versus",), start_on=True, alike=True)


def _versus_years(ctx: Context) -> list[int]:
    other = ctx.population(VERSUS)
    return years_in(other.data) if other else []


def _versus_default(ctx: Context) -> tuple[int, int] | None:
    """The same years; or the first, where that would compare a population with itself."""
    other, years, own = ctx.population(VERSUS), ctx.given(_versus_years), chosen(ctx, YEARS)
    assert other
    if other.title == ctx.selection.title and own:
        return years[0], min(years[0] + own[1] - own[0], years[-1])
    return own if own and set(own) <= set(years) else _latest_years(other.data)


VERSUS_YEARS = _years("versus_years", "Year compared", ("versus",), _versus_years, _versus_default)


def age_asked(ctx: Context) -> float | None:
    return ctx[AGE] if ctx.is_set(AGE) else None


def table(ctx: Context) -> LifeExpectancy:
    return _life_expectancy(ctx.data, chosen(ctx, YEARS), age_asked(ctx))


def versus_table(ctx: Context) -> tuple[Selection, LifeExpectancy]:
    other = ctx.population(VERSUS)
    if other is None:
        raise InputError("Choose a population to compare with.")
    try:
        return other, _life_expectancy(other.data, chosen(ctx, VERSUS_YEARS), None)
    except InputError as error:
        raise InputError(f"The population compared has no life table. {error}") from error
