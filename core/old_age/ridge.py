"""Why alpha and k are assumed and not estimated: the paper's Figure 3.

For each k, the other three parameters are fitted by weighted least squares. Given k and the product of
alpha² and the varying part, the curve is linear in what remains.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Data
from core.errors import InputError
from core.estimation import CUT_OFF
from core.laws import GeneralizedPerks, Observed
from core.laws.fit import require_enough
from core.old_age.oldest import to_fit
from core.old_age.squares import ALPHA, K, squares_of
from core.result import Result

#: The logarithm of the product, whose lowest value gives Gompertz's curve. The sum of squares can dip more
#: than once along it, so a minimum is sought between each two of these.
_BRACKETS = np.linspace(-12.7, 1.7, 17)
#: Halving a bracket this often leaves the slope straight within it. For so few steps, a general root finder
#: takes longer to set up than to run.
_HALVINGS = 5
_K_STEP = 0.0025


@dataclass(frozen=True, eq=False, repr=False)
class Ridge(Result):
    """The best fit at each rate of ageing, from `ridge`."""

    #: The values searched.
    K_RANGE: ClassVar = 0.06, 0.2
    ALPHA_RANGE: ClassVar = 0.05, 2.0

    k: Array
    #: The best curve at each k, and its weighted sum of squares.
    laws: tuple[GeneralizedPerks, ...]
    chi_square: Array
    #: Up to this chi-square a curve is as good as the best: the 95% limit, widened by any misfit.
    limit: float
    notes: tuple[str, ...] = ()

    @property
    def best(self) -> GeneralizedPerks:
        return self.laws[int(self.chi_square.argmin())]

    @property
    def equally_good(self) -> tuple[GeneralizedPerks, ...]:
        """Those with the lowest, the middle and the highest k within the limit."""
        inside = np.flatnonzero(self.chi_square <= self.limit)
        return tuple(self.laws[i] for i in np.unique(inside[[0, inside.size // 2, -1]]))

    @property
    def summary(self) -> dict[str, Any]:
        best, alike = self.best, self.equally_good
        found = {"k": best.k, "alpha": best.alpha, "chi_square": float(self.chi_square.min())}
        return found | {"k_low": alike[0].k, "k_high": alike[-1].k, "limit": self.limit}

    def to_frame(self) -> pd.DataFrame:
        """A row for each k."""
        return pd.DataFrame([law.parameters for law in self.laws]).assign(chi_square=self.chi_square)


def ridge(observed: Data | Observed) -> Ridge:
    """The best fit at each k from 0.06 to 0.2, all with the weights of the paper's starting curve.

    `observed` comes from `oldest_ages`, or is one population, which is taken at its default ages and years.

    >>> from core.data import load
    >>> men = load("oldest-old").data.select("male", {"country": "Sweden", "period": "1979-1984"})
    >>> low, _, high = ridge(men).equally_good
    >>> low.k < 0.12 < high.k
    True
    """
    squares = squares_of(to_fit(observed), ALPHA, K)
    if squares.observed.nominal:
        raise InputError("Rates alone cannot tell which curves fit equally well. Use deaths and exposure.")
    require_enough(squares.observed, 4, "four-parameter generalized Perks")
    origin, weights, hazards = squares.start.origin, squares.weights, squares.hazards
    ks = np.arange(Ridge.K_RANGE[0], Ridge.K_RANGE[1] + _K_STEP / 2, _K_STEP).round(4)
    least_alpha, most_alpha = Ridge.ALPHA_RANGE

    def fitted(log_product: Array, k: Array) -> tuple[Array, Array, Array]:
        """The floor, the varying part and the sum of squares."""
        product, rise = np.exp(log_product), np.exp(k[..., None] * (squares.observed.middles - origin))
        damped = rise / (1 + (product / k)[..., None] * (rise - 1))
        # Take out what the floor can explain; then the varying part is a regression on one column.
        on_floor = weights * rise / (rise**2 @ weights)[..., None]
        rest = damped - (damped * on_floor).sum(axis=-1, keepdims=True) * rise
        varying = rest @ (weights * hazards) / (rest**2 @ weights)
        floor = ((hazards - varying[..., None] * damped) * on_floor).sum(axis=-1)
        varying = np.where(floor < 0, damped @ (weights * hazards) / (damped**2 @ weights), varying)
        varying = np.clip(varying, product / most_alpha**2, product / least_alpha**2)
        left = hazards - varying[..., None] * damped
        floor = np.maximum((left * on_floor).sum(axis=-1), 0.0)
        return floor, varying, (left - floor[..., None] * rise) ** 2 @ weights

    def slope(log_product: Array, k: Array) -> Array:
        above, below = fitted(np.array([log_product + 1e-4, log_product - 1e-4]), k)[2]
        return above - below

    # Only where the slope turns from falling to rising. Elsewhere the best of a bracket is one of its ends.
    candidates = np.tile(_BRACKETS, (ks.size, 1))
    slopes = slope(candidates, ks[:, None])
    row, dip = np.nonzero((slopes[:, :-1] < 0) & (slopes[:, 1:] > 0))
    ends, at_ends = _BRACKETS[[dip, dip + 1]], slopes[row, [dip, dip + 1]]
    for _ in range(_HALVINGS):
        middle = ends.mean(axis=0)
        at_middle = slope(middle, ks[row])
        moved = (at_middle > 0).astype(int), np.arange(row.size)
        ends[moved], at_ends[moved] = middle, at_middle
    candidates[row, dip] = ends[0] - at_ends[0] * (ends[1] - ends[0]) / (at_ends[1] - at_ends[0])
    log_product = candidates[np.arange(ks.size), fitted(candidates, ks[:, None])[2].argmin(axis=1)]
    floor, varying, totals = fitted(log_product, ks)
    level, alphas = floor + varying, np.sqrt(np.exp(log_product) / varying)
    columns = np.array([level * np.exp(-ks * origin), floor / level, alphas, ks])
    laws = tuple(GeneralizedPerks(m, share, alpha, k, origin) for m, share, alpha, k in columns.T.tolist())
    least = float(totals.min())
    limit = least + CUT_OFF * max(1.0, least / (hazards.size - 4))
    return Ridge(ks, laws, totals, limit, squares.observed.notes)
