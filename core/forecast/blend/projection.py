"""The recommended forecast. With h the years ahead, at each age

    ln m(h) = start + world × h + (1 − borrow) × (own − world) × fading(h) − catching up(h) − recovery(h)

where `own` and `world` are yearly changes in ln m. `own` is the population's recent trend, averaged over the
sexes. Where the years outside 2020-2022 span less than four, it gives way to `world` in proportion. `world`
is the median in the 30 longest-lived countries over the last two decades known at the start; before 1960,
the population's own long trend stands in. The constants below give the other terms. The fading and the
catching up speed up in proportion to `borrow`.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import exprel

from core.arrays import Array
from core.closure import closure_for
from core.data import Data, Span
from core.errors import InputError
from core.forecast.blend.centre import excess, recent_slope, starting_level
from core.forecast.blend.past import Past, observed, populations
from core.forecast.blend.shocks import PANDEMIC, PANDEMIC_PEAK, shocks_until, without_shocks
from core.forecast.blend.spread import Spread, heavy_tailed
from core.forecast.blend.world import LEADERS, World, world_in
from core.forecast.measures import period_rates, survivors
from core.forecast.models import MODELS
from core.forecast.notes import Caution, shock_note
from core.forecast.outlook import Direct, Scenarios
from core.forecast.projection import HIGHEST_RATE, check_horizon
from core.forecast.surface import Surface
from core.wording import percent, span

USUAL_LOOK_BACK, USUAL_BORROW = 10, 0.45
#: At the usual borrowing: the yearly rates at which the own trend fades, and the gap to the leaders closes.
_FADING, _CATCHING_UP = np.log(2) / 15, 0.005
#: A gap in the log rates that is wider than this closes no faster.
_WIDEST_GAP = 0.5
#: From this many years ahead, ages that improve faster than the old slow down to them at this yearly rate.
_FLATTENS_AFTER, _FLATTENING, _OLD = 20, np.log(2) / 20, 75
#: The share of a shock that is taken to last, in the pandemic of 2020 and otherwise. The rest halves yearly.
_LASTS_IN_PANDEMIC, _LASTS = 0.25, 0.6
#: Where the world's trend is not yet known, the population's own stands in, with this half-life in years.
_LONG_MEMORY = 20.0
#: A population is far behind if its log rates typically exceed the leaders' by this: threefold.
_FAR_BEHIND = np.log(3)


@dataclass(frozen=True, eq=False)
class _Departures(Scenarios):
    """Scenarios whose `k` is the departure of the log rate itself, by scenario, year and age."""


@dataclass(frozen=True, eq=False, repr=False)
class Recommended(Direct):
    """The result of `recommended`. Its `surface` has the shock years too."""

    look_back: float
    borrow: float
    #: The yearly change in the log rate by age: the population's own of late, and the world's.
    own_slope: Array
    world_slope: Array
    #: The UN's first and last year behind `world_slope`; None where the population's long trend stands in.
    world_years: tuple[int, int] | None
    _exposure: Array
    #: The log rates at the origin, their gap to the leaders', and the part of a shock that will pass.
    _start: Array
    _gap: Array
    _recovery: Array
    _old_slope: float
    _spread: Spread

    @property
    def origin(self) -> int:
        """The jump-off year."""
        return int(self.surface.centres[-1])

    @property
    def summary(self) -> dict[str, Any]:
        """`drift` is the mean yearly change in the log rates, and `sigma` their yearly step at age 60."""
        return super().summary | {
            "drift": float(np.log1p(-self.improvement).mean()),
            "sigma": self._spread.step,
            "deviance": None,
            "shock_years": self.shocks,
        }

    @property
    def has_exact_ranges(self) -> bool:
        return True

    @property
    def person_years(self) -> Array:
        return self._exposure

    def centre(self, last_year: int) -> Scenarios:
        """The future without shocks."""
        return _Departures(np.zeros((1, last_year - self.origin + 1, self.ages.size)))

    def simulate(self, last_year: int, paths: int, seed: int) -> Scenarios:
        """Random futures of the underlying rates. A later `last_year` continues the same paths."""
        if paths < 2:
            raise InputError("A simulation needs at least 2 paths. Ask for more.")
        return Scenarios(*self._spread.draw(last_year - self.origin + 1, paths, seed))

    def deviated(self, last_year: int, deviates: Array) -> Scenarios:
        """The futures in which each age's rate stays at these normal quantiles."""
        ahead = np.arange(last_year - self.origin + 1)
        return _Departures(heavy_tailed(deviates)[:, None, None] * self._spread.by_age(ahead))

    def deviated_life(self, last_year: int, deviates: Array, row: int) -> Scenarios:
        """The futures in which life expectancy at `row`, as it will be observed, stays at these quantiles."""
        if (last_year, row) not in self._directions:
            self._directions[last_year, row] = self._direction(last_year, row)
        return _Departures(heavy_tailed(deviates)[:, None, None] * self._directions[last_year, row])

    @cached_property
    def _directions(self) -> dict[tuple[int, int], Array]:
        return {}

    def _direction(self, last_year: int, row: int) -> Array:
        closure, years = self.closure, np.arange(self.origin, last_year + 1)
        centre = self.centre(last_year)
        rates = np.maximum(period_rates(self, centre, years, row)[0], 1e-300)
        alive = survivors(closure.ages[row:], rates, closure.sex)
        dying = -np.diff(alive, append=0)
        left = (dying / rates)[:, ::-1].cumsum(axis=1)[:, ::-1] / np.maximum(alive, 1e-300)
        # The years of life lost by those who die at each age: the gradient, but for its sign.
        lost = np.zeros((years.size, closure.ages.size))
        lost[:, row:] = dying * (left + np.column_stack([left[:, 1:], left[:, -1]])) / 2
        deaths = self._exposure * self.rates(centre, years[:, None], np.arange(self.ages.size))[0]
        gradient, window = np.zeros_like(deaths), deaths[:, closure.window] + 1e-9
        gradient[:, : closure.kept] = lost[:, : closure.kept]
        tail = lost[:, closure.kept :].sum(axis=1, keepdims=True)
        gradient[:, closure.window] += tail * window / window.sum(axis=1, keepdims=True)
        return self._spread.along(years - self.origin, gradient, deaths)

    def rates(self, scenarios: Scenarios, years: Array, rows: Array) -> Array:
        """Central death rates by scenario, in `years` at `ages[rows]`; those two broadcast."""
        ahead = years - self.origin
        if scenarios.gamma is None:
            logs = self._central(ahead, rows) + scenarios.k[:, ahead, rows]
            return np.minimum(np.exp(logs), HIGHEST_RATE)
        # The paths go on the last axis for the sums, and come back to the first.
        factors, (pace, start) = np.moveaxis(scenarios.k, 0, -1), np.moveaxis(scenarios.gamma, 0, -1)[:, rows]
        loadings, h = self._spread.loadings[rows], ahead[..., None].astype(np.float32)
        if ahead.shape[-1] == 1 and rows.ndim == 1:
            logs = loadings @ factors[ahead[..., 0]]
        else:
            logs = (loadings[..., None, :] @ factors[ahead])[..., 0, :]
        logs += h * pace
        logs += start if ahead.all() else (h > 0) * start
        logs += self._central(ahead, rows)[..., None].astype(np.float32)
        return np.moveaxis(np.minimum(np.exp(logs, out=logs), HIGHEST_RATE, dtype=float), -1, 0)

    def _central(self, ahead: Array, rows: Array) -> Array:
        """The centre line's log rates."""
        return (
            self._centre_line[ahead, rows]
            if ahead.max() <= self.end - self.origin
            else self._line(ahead, rows)
        )

    @cached_property
    def _centre_line(self) -> Array:
        return self._line(self.years[:, None] - self.origin, np.arange(self.ages.size))

    def _line(self, ahead: Array, rows: Array) -> Array:
        world, strength = self.world_slope[rows], self.borrow / USUAL_BORROW
        own = (1 - self.borrow) * (self.own_slope[rows] - world) * _faded(ahead, strength * _FADING)
        caught_up = self._gap[rows] * -np.expm1(-strength * _CATCHING_UP * ahead)
        late = np.maximum(ahead - _FLATTENS_AFTER, 0)
        slowed = np.maximum(self._old_slope - world, 0) * (
            late - _faded(late, min(strength, 1) * _FLATTENING)
        )
        recovered = self._recovery[rows] * (1 - 0.5**ahead)
        return self._start[rows] + self.pace * (world * ahead + own - caught_up + slowed) - recovered


def recommended(
    data: Data | Surface,
    sex: str = "total",
    *,
    horizon: int = 50,
    groups: Mapping[str, str] | None = None,
    ages: Span | None = None,
    years: Span | None = None,
    look_back: float = USUAL_LOOK_BACK,
    borrow: float = USUAL_BORROW,
    exclude: Collection[int] = (),
    keep_shocks: bool = False,
    closure: str | None = None,
    pace: float = 1.0,
) -> Recommended:
    """Start from today's death rates, follow the recent trend, and move over to the world's.

    `sex` and `groups` pick the population. If `data` holds the other sex too, the two share their trend.
    `ages` run to 100 unless given. The forecast goes `horizon` years past the last of `years`, and uses
    nothing later. The last `look_back` years carry nearly all the weight in the recent trend. `borrow`, from
    0 to 1, is the share of the first year's pace that comes from the longest-lived countries. Shock years are
    left out of the trend unless `keep_shocks`; the years in `exclude` are not used at all. `closure` and
    `pace` are as in `forecast`.

    >>> from core.data import load
    >>> from core.forecast import life_expectancy
    >>> women = recommended(load("denmark").data, "female", horizon=20)
    >>> life_expectancy(women, 65).summary["at"]
    2032
    """
    check_horizon(horizon, pace)
    redo = partial(
        recommended, data, sex, horizon=horizon, groups=groups, ages=ages, years=years, exclude=exclude
    )
    if not (2 <= look_back < np.inf and 0 <= borrow <= 1):
        raise InputError("Look back at least 2 years, and borrow a share between 0 and 1.")
    population, *other_sex = sexes = populations(data, sex, tuple((groups or {}).items()))
    base = population.within(years=years)
    base = base if years else base.within(years=base.usual_years)
    usual_ages = MODELS["lc-svd"].usual_ages(base)
    chosen_ages = ages or usual_ages
    chosen = (chosen_ages[0], chosen_ages[1]), (base.years[0], base.years[-1]), tuple(exclude)
    past, notes = observed(population, *chosen)
    surface, pasts = past.surface, [past]
    for other in other_sex:
        with suppress(InputError):
            pasts.append(observed(other, chosen[0], (surface.years[0], surface.years[-1]), chosen[2])[0])
    leaps = () if keep_shocks else shocks_until(sexes[: len(pasts)], usual_ages, surface.years[-1], chosen[2])
    shocks, raised, ordinary = without_shocks(tuple(pasts), leaps)
    own, origin = ordinary[0], int(surface.centres[-1])

    world = world_in(origin, surface.sex, past.middles)
    world_slope = world.slope if world else recent_slope(own, _LONG_MEMORY, np.zeros(surface.ages.size))
    credibility = own.credibility(() if keep_shocks else PANDEMIC_PEAK)
    own_slope = world_slope + credibility * (_shared_slope(ordinary, look_back, world_slope) - world_slope)
    slope = borrow * world_slope + (1 - borrow) * own_slope
    level, level_error = starting_level(own, slope)
    level = level + slope * (surface.centres[-1] - own.surface.centres[-1])
    shock = excess(past, level) if raised else np.zeros_like(level)
    lasts = _LASTS_IN_PANDEMIC if origin in PANDEMIC else _LASTS
    near = past.neighbours(5)
    gap = near @ (level - world.level) / near.sum(axis=1) if world else np.zeros_like(level)
    lag = float(np.average(gap, weights=np.sqrt(own.deaths @ own.weights(5))))

    closing = closure_for(surface.ages, surface.widths, surface.sex, closure)
    notes += (
        _trend_note(len(pasts) > 1, look_back, borrow, world),
        *_limits(credibility if world else 1, lag),
        *shock_note(shocks),
        *_start_caution(past, own if raised else None, lasts, exclude),
    )
    return Recommended(
        ages=surface.ages,
        closure=closing,
        end=base.last_year + int(horizon),
        surface=surface,
        shocks=shocks,
        look_back=look_back,
        borrow=borrow,
        own_slope=own_slope,
        world_slope=world_slope,
        world_years=world.years if world else None,
        _exposure=past.exposure @ past.weights(1) / (surface.spans @ past.weights(1)),
        notes=(*notes, closing.note),
        _start=level + shock,
        _gap=np.clip(gap, -_WIDEST_GAP, _WIDEST_GAP),
        _recovery=(1 - lasts) * shock,
        _old_slope=float(np.interp(_OLD, past.middles, world_slope)),
        pace=pace,
        redo=partial(redo, look_back=look_back, borrow=borrow, keep_shocks=keep_shocks, closure=closure),
        _spread=Spread.of(own, level, level_error, shock, lag),
    )


def _faded(years: Array, rate: float) -> Array:
    """The sum over so many years of a weight that starts at 1 and fades at this yearly rate."""
    return years * exprel(-rate * years)


def _shared_slope(pasts: list[Past], look_back: float, prior: Array) -> Array:
    """The mean of the sexes' recent slopes. Weights halve four times in `look_back` yearly observations."""
    middles, slopes = pasts[0].middles, []
    for past in pasts:
        half_life = look_back / 4 * np.sqrt(past.interval)
        slope = recent_slope(past, half_life, np.interp(past.middles, middles, prior))
        slopes.append(np.interp(middles, past.middles, slope))
    return np.mean(slopes, axis=0)


def _trend_note(both_sexes: bool, look_back: float, borrow: float, world: World | None) -> str:
    shared = ", averaged over women and men" if both_sexes else ""
    own = f"the trend of about the last {look_back:g} years{shared}"
    if world is None:
        wider = "the population's own long trend, since the world's is not known before 1960"
    else:
        wider = f"that of the {LEADERS} longest-lived countries in {span(*world.years)} (United Nations)"
    return f"The pace starts as {percent(1 - borrow)} of {own}, and {percent(borrow)} of {wider}."


def _limits(credibility: float, lag: float) -> Iterator[str]:
    if credibility < 1:
        yield (
            f"There are too few ordinary years for a sure trend, so {percent(1 - credibility)} of the "
            "population's own is replaced by that of the longest-lived countries."
        )
    if lag > _FAR_BEHIND:
        yield Caution(
            "Death rates here are far above those of the countries whose trend is borrowed. For such "
            "populations this forecast has been too hopeful on average, so go by its range."
        )


def _start_caution(
    past: Past, before_shock: Past | None, lasts: float, exclude: Collection[int]
) -> list[str]:
    """If the last year was no ordinary one. The remedy starts from the last that was."""
    years = past.surface.years
    if before_shock:
        ordinary = before_shock.surface.years[-1]
        text = (
            f"Mortality was still raised in {years[-1]}. The forecast assumes that {percent(1 - lasts)} of "
            "the excess passes within a few years."
        )
        remedy = f"Assume a full recovery, from {ordinary}" if ordinary > years[0] else ""
    elif years[-1] in PANDEMIC_PEAK and (past.interval > 1 or years[0] in PANDEMIC_PEAK):
        ordinary = years[-2]
        remedy = f"Start from {ordinary}" if years.size > 2 and ordinary not in PANDEMIC else ""
        text = f"The forecast starts from {years[-1]}, when the pandemic may have raised death rates."
    else:
        return []
    return [Caution(text, remedy, exclude=(*exclude, *years[years > ordinary].tolist()))]
