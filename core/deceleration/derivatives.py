"""Analytic first and second derivatives of the gamma-Gompertz cumulative and log hazard.

The parameters are θ = (ln a, b, σ²), followed by c where there is a Makeham term, and t is the time since
the origin. A *jet* is an array whose rows are a function's value and its derivatives: `jet[VALUE]`,
`jet[BY[B]]`, `jet[HESSIAN[B, SIGMA2]]`. Only this file knows the formulas.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from core.arrays import Array

#: The place of each parameter in θ.
LOG_A, B, SIGMA2, C = range(4)
VALUE = 0


class Layout:
    """The rows of a jet for a θ of this size."""

    def __init__(self, size: int) -> None:
        #: The two parameters behind each distinct second derivative.
        self.first, self.second = np.triu_indices(size)
        self.gradient, self.pairs = slice(1, 1 + size), slice(1 + size, None)
        self.rows = 1 + size + self.first.size
        self.by = np.arange(1, 1 + size)
        self.hessian = np.empty((size, size), int)
        self.hessian[self.first, self.second] = np.arange(1 + size, self.rows)
        self.hessian[self.second, self.first] = np.arange(1 + size, self.rows)

    def products(self, jet: Array) -> Array:
        """The product of the two first derivatives that go with each second derivative."""
        return jet[1 + self.first] * jet[1 + self.second]


#: By the size of θ. Leaving c out where it is not fitted saves a third of the work.
LAYOUTS = {size: Layout(size) for size in (3, 4)}
_PLAIN, _MAKEHAM = LAYOUTS.values()
BY, HESSIAN, ROWS = _PLAIN.by, _PLAIN.hessian, _PLAIN.rows
#: Where the rows of a jet without c lie in one with it.
_SHARED = np.r_[VALUE, BY, _MAKEHAM.hessian[_PLAIN.first, _PLAIN.second]]
#: b·t is held below this so that nothing overflows. Nobody survives that far under any fitted curve.
STEEPEST = 200.0

# With z = σ² × the Gompertz cumulative hazard, the closed forms divide by σ² twice. Series replace them
# where both σ² and z are small: those of ln(1 + z)/z and of its first two derivatives.
_SMALL_VARIANCE, _SMALL_PRODUCT = 1e-3, 1e-2
_LOG_SERIES = np.polynomial.Polynomial((-1.0) ** np.arange(10) / np.arange(1, 11))
_SERIES = [_LOG_SERIES.deriv(order).coef for order in range(3)]


def cumulative_hazard_jet(theta: Array, t: Array) -> Array:
    """The jet of H(t) = ct + ln(1 + σ²G) / σ², where G = (a/b)(e^(bt) − 1).

    >>> jet = cumulative_hazard_jet(np.array([0.0, np.log(2), 0.0]), np.array([1.0]))
    >>> jet[[VALUE, BY[SIGMA2]], 0].round(4).tolist()  # G, and −G²/2 for the derivative by σ²
    [1.4427, -1.0407]
    """
    if theta.size > C:
        jet = _widened(cumulative_hazard_jet(theta[:C], t))
        jet[VALUE] += theta[C] * t
        jet[_MAKEHAM.by[C]] = t
        return jet
    log_a, b, sigma2 = theta.tolist()
    a = np.exp(log_a)
    t = np.minimum(t, STEEPEST / b)
    total = a / b * np.expm1(b * t)
    moment = t * (a + b * total)
    total_b = (moment - total) / b
    total_bb = (t * moment - 2 * total_b) / b
    product = sigma2 * total
    frailty = 1 / (1 + product)

    jet = np.empty((ROWS, t.size))
    by_a = np.multiply(total, frailty, out=jet[BY[LOG_A]])
    by_b = np.multiply(total_b, frailty, out=jet[BY[B]])
    np.multiply(by_a, frailty, out=jet[HESSIAN[LOG_A, LOG_A]])
    np.multiply(by_b, frailty, out=jet[HESSIAN[LOG_A, B]])
    square = by_a * by_a
    jet[HESSIAN[LOG_A, SIGMA2]] = -square
    jet[HESSIAN[B, B]] = total_bb * frailty - sigma2 * by_b * by_b
    jet[HESSIAN[B, SIGMA2]] = -by_a * by_b
    if sigma2 == 0:
        jet[VALUE], jet[BY[SIGMA2]] = total, square * -0.5
        jet[HESSIAN[SIGMA2, SIGMA2]] = square * total * (2 / 3)
        return jet
    jet[VALUE] = np.log1p(product) / sigma2
    jet[BY[SIGMA2]] = (by_a - jet[VALUE]) / sigma2
    jet[HESSIAN[SIGMA2, SIGMA2]] = (square + 2 * jet[BY[SIGMA2]]) / -sigma2
    if sigma2 < _SMALL_VARIANCE:
        near = np.abs(product) < _SMALL_PRODUCT
        for order, row in enumerate((VALUE, BY[SIGMA2], HESSIAN[SIGMA2, SIGMA2])):
            jet[row, near] = total[near] ** (order + 1) * polyval(product[near], _SERIES[order])
    return jet


def log_hazard_jet(theta: Array, t: Array | float, cumulative: Array, count: float = 1.0) -> Array:
    """The jet of ln h(t) = ln a + bt − σ²H(t), given that of H.

    Without c it is linear in its inputs: their sums over `count` deaths give the sum of the log hazards.
    """
    if theta.size > C:
        return _with_makeham(theta, t, cumulative)
    log_a, b, sigma2 = theta.tolist()
    jet = -sigma2 * cumulative
    jet[VALUE] += count * log_a + b * t
    jet[BY[LOG_A]] += count
    jet[BY[B]] += t
    jet[BY[SIGMA2]] -= cumulative[VALUE]
    jet[HESSIAN[LOG_A, SIGMA2]] -= cumulative[BY[LOG_A]]
    jet[HESSIAN[B, SIGMA2]] -= cumulative[BY[B]]
    jet[HESSIAN[SIGMA2, SIGMA2]] -= 2 * cumulative[BY[SIGMA2]]
    return jet


def _with_makeham(theta: Array, t: Array | float, cumulative: Array) -> Array:
    """The jet of ln(c + h), by way of the derivatives of c + h divided by its value."""
    ageing = cumulative[_SHARED]
    ageing[VALUE] -= theta[C] * t
    ageing = log_hazard_jet(theta[:C], t, ageing)
    hazard = np.exp(ageing[VALUE])
    total = theta[C] + hazard
    ageing[_PLAIN.pairs] += _PLAIN.products(ageing)
    jet = _widened(ageing * (hazard / total))
    jet[VALUE], jet[_MAKEHAM.by[C]] = np.log(total), 1 / total
    jet[_MAKEHAM.pairs] -= _MAKEHAM.products(jet)
    return jet


def _widened(jet: Array) -> Array:
    wide = np.zeros((_MAKEHAM.rows, jet.shape[1]))
    wide[_SHARED] = jet
    return wide


def log_hazard_gradient(theta: Array, t: Array) -> Array:
    """The first derivatives of ln h at each t."""
    return log_hazard_jet(theta, t, cumulative_hazard_jet(theta, t))[LAYOUTS[theta.size].gradient]


def expected_information(theta: Array, t: Array, deaths: Array) -> Array:
    """The Fisher information of a sample in which `deaths` are expected around each t."""
    gradient = log_hazard_gradient(theta, t)
    return (gradient * deaths) @ gradient.T
