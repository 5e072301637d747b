"""Why alpha and k are assumed and not estimated: the paper's Figure 3.

For each k, the other three parameters are fitted by weighted least squares. Given k and the product of
alpha² and the varying part, the curve is linear in what remains.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.estimation import CUT_OFF
from core.laws import GeneralizedPerks, Observed
from core.laws.fit import require_enough
from core.old_age.squares import squares_of

#: The values searched.
K_RANGE, ALPHA_RANGE = (0.06, 0.2), (0.05, 2.0)


@dataclass(frozen=True, eq=False)
class Ridge:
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


def ridge(observed: Observed) -> Ridge:
    """The best fit at each k from 0.06 to 0.2, all with the weights of the paper's starting curve."""
    squares = squares_of(observed, 0.5, 0.12)
    require_enough(squares.observed, 4, "four-parameter generalized Perks")
    origin, weights, hazards = squares.start.origin, squares.weights, squares.hazards
    ks = np.linspace(*K_RANGE, 57).round(4)
    rise = np.exp(ks[:, None, None] * (squares.observed.middles - origin))
    growth = (rise - 1) / ks[:, None, None]
    each = np.arange(ks.size)
    centre, reach = np.full(ks.size, -5.5), 6.5
    for _ in range(4):
        logs = centre[:, None] + np.linspace(-reach, reach, 27)
        product = np.exp(logs)
        damped = rise / (1 + product[..., None] * growth)
        # Take out what the floor can explain; then the varying part is a regression on one column.
        on_floor = weights * rise / (rise**2 @ weights)[..., None]
        rest = damped - (damped * on_floor).sum(axis=-1, keepdims=True) * rise
        varying = rest @ (weights * hazards) / (rest**2 @ weights)
        floor = ((hazards - varying[..., None] * damped) * on_floor).sum(axis=-1)
        varying = np.where(floor < 0, damped @ (weights * hazards) / (damped**2 @ weights), varying)
        varying = np.clip(varying, product / ALPHA_RANGE[1] ** 2, product / ALPHA_RANGE[0] ** 2)
        left = hazards - varying[..., None] * damped
        floor = np.maximum((left * on_floor).sum(axis=-1), 0.0)
        totals = (left - floor[..., None] * rise) ** 2 @ weights
        best = each, totals.argmin(axis=1)
        centre, reach = logs[best], reach / 10
    level, alphas = floor[best] + varying[best], np.sqrt(product[best] / varying[best])
    columns = np.array([level * np.exp(-ks * origin), floor[best] / level, alphas, ks])
    laws = tuple(GeneralizedPerks(m, share, alpha, k, origin) for m, share, alpha, k in columns.T.tolist())
    least = float(totals[best].min())
    limit = least + CUT_OFF * max(1.0, least / (hazards.size - 4))
    return Ridge(ks, laws, totals[best], limit, squares.observed.notes)
