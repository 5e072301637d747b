"""The ages, years and age groups that suit the data, where the user names none."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from core.data import Data, Span
from core.errors import InputError
from core.forecast.fitting import Fit, fit, loses_trend, model_named
from core.forecast.notes import Caution
from core.forecast.surface import Surface
from core.wording import span

#: With more than this share of the cells empty, single ages give trends that are mostly chance.
_MANY_ZEROS = 0.04
#: A cohort effect without a trend is expected to fade. Real ones stay below this size in logs; a larger one
#: stands in for a changing age pattern, and its fading would swamp the trend.
_LARGEST_COHORT_EFFECT = 0.2
#: The base period that such a model then takes, if it had more years than the second figure.
RECENT_YEARS, _LONG_BASE = 30, 40


def auto_fit(
    data: Data | Surface,
    model: str | None = None,
    *,
    ages: Span | None = None,
    years: Span | None = None,
    grouping: str | None = None,
    group_sparse: bool | None = None,
    **options: Any,
) -> Fit:
    """`fit`, with the choices left as None made to suit the data and named in `notes`, as on the page.

    The usual `ages` run to 100 for a model of all ages, and are 55 to 89 for the others. The usual `years`
    leave out the distant past of a very long series, and are the last 30 where more would distort the cohort
    effect. `grouping` is `none`, `five` or `paper`. Left as None,
    a model of all ages takes five-year groups if only those converge, or if over 4% of the cells are empty
    and `group_sparse` holds, as it does unless `ages` are given. The other `options` are those of `fit`.

    >>> from core.data import load
    >>> auto_fit(load("denmark").data.select("male"), "cbd").summary["ages"]
    (55, 89)
    """
    population = Surface.of(data)
    named, notes = model_named(model, population), []
    chosen_ages, chosen_years = ages or named.usual_ages(population), years or population.usual_years
    if ages is None and chosen_ages != (population.ages[0], population.ages[-1]):
        notes.append(f"Ages {span(*chosen_ages)} are fitted, as is usual for {named.name}.")
    if years is None and chosen_years[0] > population.years[0]:
        notes.append(
            f"The years before {chosen_years[0]} are too distant to guide the trend, and are left out."
        )

    def fit_in(groups: str, *cautions: Caution) -> Fit:
        surface = population.within(years=chosen_years).at_ages(chosen_ages, groups)
        fitted = fit(surface, named.id, **options)
        return replace(
            fitted, notes=(*notes, *cautions, *fitted.notes), population=population, grouping=groups
        )

    if years is None and named.cohort:
        fitted = fit_in(grouping or "none")
        fades = not named.cohort.d and abs(fitted.terms.gamma).max() > _LARGEST_COHORT_EFFECT
        if fitted.surface.years.size <= _LONG_BASE or not (fades or loses_trend(fitted)):
            return fitted
        recent = (population.last_year - RECENT_YEARS + 1, population.last_year)
        fitted = auto_fit(population, model, ages=ages, years=recent, grouping=grouping, **options)
        note = f"More years would distort the cohort effect, so {named.name} rests on {span(*recent)}."
        return replace(fitted, notes=(note, *fitted.notes))
    single = population.within(chosen_ages)
    if grouping or not named.all_ages or (single.widths[:-1] > 1).any():
        return fit_in(grouping or "none")
    caution = Caution("Single ages have too few deaths for the model, so it is fitted to five-year groups.")
    if (ages is None if group_sparse is None else group_sparse) and (single.rates == 0).mean() > _MANY_ZEROS:
        with suppress(InputError):
            return fit_in("five", caution)
    try:
        return fit_in("none")
    except InputError:
        with suppress(InputError):
            return fit_in("five", caution)
        raise
