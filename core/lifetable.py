"""Life tables from central death rates, for single or grouped ages.

With n the width of an age group and a the mean time lived in it by those who die there,

    q = n m / (1 + (n - a) m).

`a` follows Andreev and Kingkade (2015) at age 0 and Coale and Demeny at ages 1-4. Other single ages
have a constant force, so that q = 1 - exp(-m). Wider groups add Greville's allowance for the rise
of mortality within the group, faded out at high rates so that q never passes 1.

Every function takes ages on the last axis, so one call serves many years or simulated paths.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import Array, bisected, floats
from core.errors import InputError

#: The yearly rise of ln m in Greville's formula. In adults it lies between about 0.08 and 0.10.
_RATE_OF_AGEING = 0.09
# Per sex: the two break points in m0, then intercept and slope of the three segments.
_AGE_0 = {
    "female": (0.01724, 0.06891, (0.14903, 0.04667, 0.31411), (-2.05527, 3.88089, 0.0)),
    "male": (0.02300, 0.08307, (0.14929, 0.02832, 0.29915), (-1.99545, 3.26021, 0.0)),
}
# Per sex: intercept and slope in m0, which stops counting at 0.107.
_AGES_1_TO_4 = {"female": (1.522, -1.518), "male": (1.651, -2.816)}


@dataclass(frozen=True)
class LifeTable:
    """The usual columns, with `lx` starting at 1. The last age group is open."""

    age: Array
    width: Array
    mx: Array
    qx: Array
    ax: Array
    lx: Array
    dx: Array
    Lx: Array
    ex: Array
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """One table (not a stack of them) with a row per age."""
        names = ("mx", "qx", "ax", "lx", "dx", "Lx", "ex")
        return pd.DataFrame({"age": self.age, "age_width": self.width} | {n: getattr(self, n) for n in names})


def life_table(ages: ArrayLike, mx: ArrayLike, sex: str = "total") -> LifeTable:
    """The life table of central rates `mx` for the age groups that start at `ages`.

    The last rate holds for the rest of life.

    >>> table = life_table([60, 61, 62], [0.1, 0.1, 0.1])
    >>> round(float(table.ex[0]), 6)
    10.0
    """
    age, m = floats(ages), floats(mx)
    width = np.append(np.diff(age), np.inf)
    if m.shape[-1:] != age.shape or not age.size or (width <= 0).any():
        raise InputError("A life table needs one rate for each age, with the ages in rising order.")
    usable = (np.isfinite(m) & (m >= 0)).reshape(-1, age.size).all(axis=0)
    if not usable.all():
        raise InputError(
            f"There is no usable death rate at age {age[~usable][0]:g}. Choose ages that all have a rate."
        )
    if (m[..., -1] == 0).any():
        raise InputError(
            f"The death rate at the last age, {age[-1]:g}, is zero, so nobody would ever die. "
            "End the table at an age with deaths."
        )
    a = np.concatenate([_time_lived(age[:-1], width[:-1], m[..., :-1], sex), 1 / m[..., -1:]], axis=-1)
    q = np.ones_like(m)
    q[..., :-1] = _q(width[:-1], m[..., :-1], a[..., :-1])
    lx = np.ones_like(m)
    np.cumprod(1 - q[..., :-1], axis=-1, out=lx[..., 1:])
    # Years lived in each group per person who enters it: e stays defined where l underflows to 0.
    lived = q * a
    lived[..., :-1] += (1 - q[..., :-1]) * width[:-1]
    ex = lived.copy()
    for i in range(age.size - 2, -1, -1):
        ex[..., i] += (1 - q[..., i]) * ex[..., i + 1]
    return LifeTable(age, width, m, q, a, lx, lx * q, lx * lived, ex)


def first_expectancy(ages: ArrayLike, mx: ArrayLike, sex: str = "total") -> Array:
    """Life expectancy at the first age alone: quicker than `life_table`, and without its checks.

    >>> round(float(first_expectancy([60, 61, 62], [0.1, 0.1, 0.1])), 6)
    10.0
    """
    age, m = floats(ages), np.maximum(floats(mx), 1e-300)
    q = m_to_q(age, np.append(np.diff(age), np.inf), m, sex)
    lived = q / m  # per person who enters the group, since m = d / L
    alive = np.cumprod(1 - q[..., :-1], axis=-1)
    return lived[..., 0] + np.einsum("...x,...x->...", alive, lived[..., 1:])


def m_to_q(ages: ArrayLike, widths: ArrayLike, mx: ArrayLike, sex: str = "total") -> Array:
    """The chance of dying within each age group: 1 in an open group, NaN where the rate is missing.

    >>> bool(m_to_q([100], [5], [0.6045])[0] < 1)
    True
    """
    age, width, m = floats(ages), floats(widths), floats(mx)
    if age.ndim != 1 or m.shape[-1:] != age.shape or width.shape not in ((), age.shape):
        return _any_q(age, width, m, sex)
    # Most ages of a table have a constant force, which is far quicker.
    q, width = -np.expm1(-m), np.broadcast_to(width, age.shape)
    uneven = (age == 0) | (width != 1)
    if uneven.any():
        q[..., uneven] = _any_q(age[uneven], width[uneven], m[..., uneven], sex)
    return q


def q_to_m(ages: ArrayLike, widths: ArrayLike, qx: ArrayLike, sex: str = "total") -> Array:
    """The inverse of `m_to_q`. NaN where q is 1 or the group is open: no rate follows from those."""
    age, width, q = np.broadcast_arrays(floats(ages), floats(widths), floats(qx))
    known = (q < 1) & np.isfinite(width)
    m = np.full(q.shape, np.nan)
    m[known] = -np.log1p(-q[known]) / width[known]
    uneven = known & ((age == 0) | (width > 1))
    if uneven.any():
        age, width, q, even = age[uneven], width[uneven], q[uneven], m[uneven]
        m[uneven] = bisected(lambda rate: m_to_q(age, width, rate, sex) > q, even / 2, even * 2, 52)
    return m


def annuity_due(qx: ArrayLike, interest: float) -> Array:
    """The value of 1 a year, paid in advance while alive, from one-year `qx` that start at the buyer's age.

    Payments stop after the last age given.

    >>> float(annuity_due([0.5, 0.5, 1.0], 0.0))
    1.75
    """
    if interest <= -1:
        raise InputError("The interest rate must be above -100%.")
    return 1 + np.cumprod((1 - floats(qx)[..., :-1]) / (1 + interest), axis=-1).sum(axis=-1)


def _any_q(age: Array, width: Array, m: Array, sex: str) -> Array:
    closed = np.where(np.isinf(width), 1.0, width)
    q = _q(closed, m, _time_lived(age, closed, m, sex))
    return np.where(np.isinf(width) & ~np.isnan(m), 1.0, q)


def _q(width: Array, m: Array, a: Array) -> Array:
    return np.minimum(width * m / (1 + (width - a) * m), 1.0)


def _time_lived(age: Array, width: Array, m: Array, sex: str) -> Array:
    z = width * m
    if (width > 1).any():
        z = z - np.where(width > 1, width * _RATE_OF_AGEING * np.exp(-((z / 2) ** 2)), 0.0)
    small = np.abs(z) < 1e-4
    safe = np.where(small, 1.0, z)
    a = width * np.where(small, 0.5 - z / 12, 1 / safe - 1 / np.expm1(np.minimum(safe, 700)))
    sexes = (sex,) if sex in _AGE_0 else ("female", "male")
    # The rules for childhood can only bring deaths earlier than a constant force would.
    infant = (age == 0) & (width == 1)
    if infant.any():
        rule = sum(_infant_time(m[..., infant], s) for s in sexes) / len(sexes)
        a[..., infant] = np.minimum(rule, a[..., infant])
    child = (age == 1) & (width == 4)
    if child.any():
        # Infant mortality runs at about five times the rate at 1-4; this keeps the rule cell by cell.
        m0 = np.minimum(5 * m[..., child], 0.107)
        rule = sum(_AGES_1_TO_4[s][0] + _AGES_1_TO_4[s][1] * m0 for s in sexes) / len(sexes)
        a[..., child] = np.minimum(rule, a[..., child])
    return a


def _infant_time(m0: Array, sex: str) -> Array:
    first, second, intercepts, slopes = _AGE_0[sex]
    segment = (m0 >= first).astype(int) + (m0 >= second)
    return np.take(intercepts, segment) + np.take(slopes, segment) * m0
