"""Li and Lee (2005): ln m(x, t) = A(x) + B(x) K(t) + a(x) + b(x) k(t), for one population of a group.

A, B and K are a Poisson Lee-Carter fit to the group's summed deaths, and a, b and k a second fit to the
population's own departure from it. K is a random walk with drift θ. k(t) = c + φ k(t − 1) + a shock settles
down, so the populations never drift apart without limit. As in Antonio and others (2017), ΣB² = Σb² = 1 and
the series of both sexes are estimated together.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.signal import lfilter

from core.arrays import Array
from core.closure import closure_for
from core.data import Counts, Data, Lifespans, Span
from core.data.tidy import total_level
from core.errors import FitError, InputError
from core.forecast.defaults import usual_fit
from core.forecast.families import to_rates
from core.forecast.fitting import Fit, fit
from core.forecast.history import shock_years
from core.forecast.notes import Caution, shock_note
from core.forecast.outlook import Direct, Scenarios
from core.forecast.projection import HIGHEST_RATE, check_horizon, paired_shocks
from core.forecast.surface import Surface
from core.forecast.terms import Terms
from core.forecast.walk import root

#: At 1 a departure never fades, and above it explodes. At this φ it takes 34 years to halve.
_HIGHEST_PHI = 0.98
#: The usual base period, and the shortest from which to estimate four series together.
_USUAL_YEARS, _FEWEST_YEARS = 50, 10
#: Of repeated least squares, which usually settles within a few dozen.
_MOST_ROUNDS = 1000
_SEXES = ("female", "male")


@dataclass(frozen=True, eq=False, repr=False)
class LiLee(Direct):
    """`common` holds the group's A, B and K, and `own` the population's a, b and k."""

    common: Terms
    own: Terms
    #: θ and c; the φ that is used, and its estimate before the guard; and the covariance of a year's shocks.
    constants: Array
    phi: float
    estimated_phi: float
    covariance: Array
    group_deviance: float | None
    deviance: float | None

    @property
    def origin(self) -> int:
        return int(self.surface.years[-1])

    @property
    def summary(self) -> dict[str, Any]:
        return super().summary | {
            "drift": float(self.constants[0]),
            "sigma": float(np.sqrt(self.covariance[0, 0])),
            "phi": self.phi if self.own.b.any() else None,
            "deviance": self.deviance,
            "group_deviance": self.group_deviance,
            "shock_years": self.shocks,
        }

    def centre(self, last_year: int) -> Scenarios:
        return self._driven(np.zeros((1, last_year - self.origin, 2)))

    def simulate(self, last_year: int, paths: int, seed: int) -> Scenarios:
        shocks = paired_shocks(paths, seed, 0, last_year - self.origin, 2) @ root(self.covariance)
        drift_se = np.sqrt(self.covariance[0, 0] / np.ptp(self.surface.years))
        shocks[..., 0] += drift_se * paired_shocks(paths, seed, 1, 1)
        return self._driven(shocks)

    def rates(self, scenarios: Scenarios, years: Array, rows: Array) -> Array:
        k, common, own = scenarios.k[:, years - self.origin], self.common, self.own
        predictor = (common.a + own.a)[rows] + k[..., 0] * common.b[rows, 0] + k[..., 1] * own.b[rows, 0]
        return np.minimum(to_rates(predictor, "log"), HIGHEST_RATE)

    def _driven(self, shocks: Array) -> Scenarios:
        start = np.array([self.common.k[-1, 0], self.own.k[-1, 0]])
        # A year's expected change in K is θ, and in k it is c − (1 − φ) k. The pace multiplies both.
        constants = self.pace * self.constants + (1 - self.pace) * np.array([0, 1 - self.phi]) * start
        k = np.insert(shocks + constants, 0, start, axis=1)
        return Scenarios(np.stack([k[..., 0].cumsum(axis=1), lfilter([1], [1, -self.phi], k[..., 1])], -1))


def li_lee(
    data: Data,
    sex: str = "total",
    groups: Mapping[str, str] | None = None,
    *,
    among: str = "sex",
    pool: str | None = None,
    horizon: int = 50,
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Collection[int] = (),
    keep_shocks: bool = False,
    closure: str | None = None,
    pace: float = 1.0,
) -> LiLee:
    """Forecast the population that `sex` and `groups` choose, `horizon` years on, in step with its group.

    `data` holds the counts of the whole group: both sexes, or all levels of the column `among`. `pool` names
    a level of that column that already holds the group's sums. The whole group follows its common trend. By
    default the `ages` run to 100 and the `years` are the last 50 that all have. The other options are those
    of `recommended`.

    >>> from core.data import load
    >>> men, women = (li_lee(load("denmark").data, sex) for sex in ("male", "female"))
    >>> men.summary["drift"] == women.summary["drift"], men.end
    (True, 2062)
    """
    check_horizon(horizon, pace)
    redo = partial(li_lee, data, sex, groups, among=among, pool=pool, horizon=horizon, closure=closure)
    redo = partial(redo, ages=ages, years=years, exclude=exclude, keep_shocks=keep_shocks)
    chosen = {"sex": sex, **(groups or {})}
    data = data.to_counts() if isinstance(data, Lifespans) else data
    if not isinstance(data, Counts) or among not in data.table or len(data.levels(among)) < 2:
        raise InputError(
            f"Li-Lee needs deaths and exposure for several populations that differ by {among}. "
            "Choose such data, or another model."
        )
    is_group = chosen.get(among, total_level(among)) in (total_level(among), pool)
    counts = data

    def surfaces(one: str) -> tuple[Surface, Surface]:
        own = chosen | {"sex": one}
        whole = {name: level for name, level in own.items() if name != among} | (
            {among: pool} if pool else {}
        )
        group, member = (Surface.of(counts.select(each.pop("sex", "total"), each)) for each in (whole, own))
        return group, member

    sexes = _SEXES if sex in _SEXES and set(_SEXES) <= set(data.where(groups or {}).levels("sex")) else (sex,)
    pairs = [surfaces(one) for one in sexes]
    shared = _shared_years(data, chosen, None if pool else among, [each for pair in pairs for each in pair])
    years = years or (shared[-1] - _USUAL_YEARS + 1, shared[-1])
    years = (max(years[0], shared[0]), min(years[1], shared[-1]))
    leaps = {
        year for pair in pairs for each in pair for year in shock_years(each.within(years=(0, years[1])))
    }
    shocks = () if keep_shocks else tuple(sorted(year for year in leaps if year >= years[0]))
    options: dict[str, Any] = {"ages": ages, "years": years, "exclude": {*exclude, *shocks}}
    commons = [usual_fit(whole, "lc-poisson", **options) for whole, _ in pairs]
    place = sexes.index(sex)
    common, walks = commons[place], commons[:1] if among == "sex" else commons
    fits = [] if is_group else [_departure(one, own) for one, (_, own) in zip(commons, pairs, strict=True)]
    seen, own = fits[place] if fits else (common.surface, common)
    series = [_yearly(each, seen.years) for each in (*walks, *(each for _, each in fits))]
    constants, phi, estimated, covariance = _time_series(np.column_stack(series), len(walks))
    mine = [min(place, len(walks) - 1), len(walks) + place if fits else 0]
    closed = closure_for(seen.ages, seen.widths, seen.sex, closure)
    notes = [f"The trend of {seen.years[0]}–{seen.years[-1]} is shared across {among}.", *shock_note(shocks)]
    notes += common.notes
    if is_group:
        notes.append(f"This is the whole group, so it follows the common trend. Choose a {among} for more.")
    if phi[mine[1]] != estimated[mine[1]]:
        notes += [
            Caution("This population has been drifting away from its group. That is assumed to fade."),
            f"φ is held at {phi[mine[1]]:.2f}, in place of its estimate of {estimated[mine[1]]:.3f}.",
        ]
    rows, shape = np.isin(common.surface.ages, seen.ages), _unit(common.terms)
    return LiLee(
        surface=seen,
        ages=seen.ages,
        common=Terms(shape.a[rows], shape.b[rows], shape.k[np.isin(common.surface.years, seen.years)]),
        own=_unit(own.terms) if fits else Terms(0 * shape.a, 0 * shape.b, 0 * shape.k),
        constants=constants[mine],
        phi=float(phi[mine[1]]),
        estimated_phi=float(estimated[mine[1]]),
        covariance=covariance[np.ix_(mine, mine)],
        group_deviance=common.deviance,
        deviance=own.deviance,
        closure=closed,
        end=common.last_year + int(horizon),
        notes=(*notes, closed.note),
        shocks=shocks,
        pace=pace,
        redo=redo,
    )


def _shared_years(data: Counts, chosen: dict[str, str], among: str | None, surfaces: list[Surface]) -> Array:
    """The years that every member has: a sum over changing members would show changes that never happened."""
    years = surfaces[0].years
    for each in surfaces:
        years = np.intersect1d(years, each.years[each.spans == 1])
    if among:
        table = data.where(
            {name: level for name, level in chosen.items() if name not in (among, "sex")}
        ).table
        spans = table.groupby(among)["year"].agg(["min", "max"])
        years = years[(years >= spans["min"].max()) & (years <= spans["max"].min())]
    if years.size < _FEWEST_YEARS:
        raise InputError(
            f"Li-Lee needs {_FEWEST_YEARS} single years that all populations have. "
            "Use the recommended forecast."
        )
    return years


def _departure(common: Fit, population: Surface) -> tuple[Surface, Fit]:
    """The population in the group's cells, and Lee-Carter fitted to its rates over the group's."""
    group = common.surface
    last = group.ages[-1] + group.widths[-1] - 1
    seen = population.at_ages((group.ages[0], last), common.grouping)
    seen = seen.take(np.isin(seen.ages, group.ages), np.isin(seen.years, group.years))
    assert seen.exposure is not None and seen.deaths is not None
    expected = common.rates[np.ix_(np.isin(group.ages, seen.ages), np.isin(group.years, seen.years))]
    own = fit(replace(seen, exposure=seen.exposure * expected).with_deaths(seen.deaths), "lc-poisson")
    if own.surface.years.size < _FEWEST_YEARS:
        raise InputError(f"Li-Lee needs at least {_FEWEST_YEARS} years. Lengthen the base period.")
    return seen.take(np.isin(seen.ages, own.surface.ages), np.isin(seen.years, own.surface.years)), own


def _unit(terms: Terms) -> Terms:
    size = np.linalg.norm(terms.b)
    return replace(terms, b=terms.b / size, k=terms.k * size)


def _yearly(fitted: Fit, years: Array) -> Array:
    """The index in every year. An excluded year lies on the line between its neighbours."""
    return np.interp(np.arange(years[0], years[-1] + 1), fitted.surface.years, _unit(fitted.terms).k[:, 0])


def _time_series(k: Array, walks: int) -> tuple[Array, Array, Array, Array]:
    """The constants, φ, φ before the guard, and the shocks' covariance. The first `walks` have φ = 1.

    Generalised least squares, repeated, reaches the maximum of the joint normal likelihood.
    """
    now, before = k[1:] - k[1:].mean(axis=0), k[:-1] - k[:-1].mean(axis=0)
    phi, free, precision = np.ones(k.shape[1]), np.arange(walks, k.shape[1]), np.eye(k.shape[1])
    for _ in range(_MOST_ROUNDS):
        normal, previous = precision * (before.T @ before), phi.copy()
        slopes = (precision * (before.T @ (now - phi * before))).sum(axis=1)
        phi[free] += np.linalg.lstsq(normal[np.ix_(free, free)], slopes[free])[0]
        precision = np.linalg.pinv(_covariance(now - phi * before), hermitian=True)
        if np.abs(phi - previous).max() < 1e-9:
            break
    else:
        raise FitError("Li-Lee's time series did not converge. Take more years or fewer populations.")
    held = np.append(phi[:walks], phi[walks:].clip(-_HIGHEST_PHI, _HIGHEST_PHI))
    shocks = k[1:] - held * k[:-1]
    return shocks.mean(axis=0), held, phi, _covariance(shocks)


def _covariance(series: Array) -> Array:
    return np.atleast_2d(np.cov(series, rowvar=False))
