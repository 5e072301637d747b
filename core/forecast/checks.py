"""What a reader must know before trusting a forecast."""

from collections.abc import Iterator, Sequence

from core.forecast.fans import Fan, life_expectancy
from core.forecast.faults import MARKED, with_remedies
from core.forecast.fitting import Fit
from core.forecast.history import shock_years
from core.forecast.notes import Caution
from core.forecast.outlook import Outlook, require_forecast
from core.forecast.projection import INCREDIBLE, NOT_YET_OLD, Forecast
from core.wording import runs

#: The longest forecast, as a multiple of the base period, and the shortest base, that pass without a warning.
_STRETCH, _SHORT_BASE = 3, 10
#: More shock years than this are counted, not listed.
_MOST_NAMED = 8


def cautions(future: Outlook, age: float | None = None, *, fan: Fan | None = None) -> Sequence[str]:
    """What is absurd or doubtful in any forecast and its life expectancy at `age`, and its notes' cautions.

    Absurd are a start far from the last observation, a reversed trend, a range that narrows with time and
    rates that fall with age. Their remedy has been tried on this forecast, and leaves none of the four.
    Each is a text with a `remedy`, perhaps empty, and the `change` of arguments that carries it out.
    `fan` is that period life expectancy from the first year to the last, if it is already at hand.

    >>> from core.data import load
    >>> from core.forecast import auto_forecast
    >>> cautions(auto_forecast(load("us-ssa").data.select("female")))[0].remedy
    'Exclude 1918'
    """
    noted = [note for note in require_forecast(future).notes if isinstance(note, Caution)]
    noted += map(Caution, future.closure.cautions)
    if isinstance(future, Forecast) and future.fitted is None:
        return noted
    absurd = list(with_remedies(future, age, fan))
    if not isinstance(future, Forecast) or (fitted := future.fitted) is None:
        return [*absurd, *noted]
    shocks = shock_years(fitted.population or fitted.surface)
    fan = fan or life_expectancy(future, age, years=(future.origin, future.end))
    end = _of_the_end(future, fitted, fan, future.row_of(age), explained=bool(absurd))
    return [*absurd, *_of_shocks(fitted, shocks), *end, *noted]


def _of_shocks(fitted: Fit, shocks: tuple[int, ...]) -> Iterator[Caution]:
    years = fitted.surface.years
    if kept := tuple(year for year in shocks if year in years):
        effect = "bends the trend" if {years[0], years[-1]} & set(kept) else "widens the ranges"
        named = runs(kept) if len(kept) <= _MOST_NAMED else f"{len(kept)} years"
        yield Caution(f"Mortality leapt in {named}, which {effect}.", f"Exclude {named}", exclude=kept)


def _of_the_end(future: Forecast, fitted: Fit, fan: Fan, row: int, explained: bool) -> Iterator[Caution]:
    length, age = fitted.surface.last_year - int(fitted.surface.years[0]) + 1, future.closure.ages[row]
    if length < _SHORT_BASE or future.end - fitted.last_year > _STRETCH * length:
        yield Caution(
            f"{length} years are a short base for this forecast. Take more years, or look less far ahead."
        )
    elif fan.centre[-1] < fan.centre[0] - MARKED and not explained:
        yield Caution(
            "The model found rising mortality and carries the rise forward. Try other years or ages."
        )
    elif age <= NOT_YET_OLD and age + fan.high[95][-1] > INCREDIBLE:
        yield Caution(
            f"At the top of the range people live to {age + fan.high[95][-1]:.0f} on average: the model "
            "cannot be trusted this far ahead."
        )
