"""The ages, years and age groups that suit the data, where the user names none."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from core.data import Data, Span
from core.errors import InputError
from core.forecast.fitting import Fit, fit, model_named
from core.forecast.notes import Caution
from core.forecast.surface import Surface
from core.wording import span

#: With more than this share of the cells empty, single ages give trends that are mostly chance.
_MANY_ZEROS = 0.04


def usual_fit(
    data: Data | Surface,
    model: str | None = None,
    *,
    ages: Span | None = None,
    years: Span | None = None,
    grouping: str | None = None,
    group_sparse: bool | None = None,
    **options: Any,
) -> Fit:
    """`auto_fit`, without its check of the forecast that would follow."""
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
