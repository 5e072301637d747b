"""The covariance of the pensions in force at each anniversary, from each of three independent sources.

The trend and the base rates move the log force of mortality, and are carried through to first order. Chance
is exact for independent lives.
"""

import numpy as np

from core.arrays import Array
from core.compare.expected import LAST_AGE
from core.forecast.convergence import PACE_SD
from core.value.basis import Basis
from core.value.lives import Life, Lives
from core.value.members import SEXES, Members

#: The standard deviation of a year's lasting step in the log rates of all ages: a judgement.
STEP_SD = 0.015


def covariances(members: Members, basis: Basis, lives: Lives) -> dict[str, Array]:
    """By source: `trend`, `base` and `chance`."""
    amount, alive = members.amount[:, None], lives.member.alive
    # The pension that each life keeps in force, which is what its death would end.
    stakes = [(lives.member, amount * alive * (1 - lives.widowed))]
    if lives.spouse:
        stakes.append((lives.spouse, amount * (1 - alive) * lives.widowed))
    return {
        "trend": _trend(members.year, basis, stakes),
        "base": _base(basis, stakes),
        "chance": _chance(members, lives),
    }


def _trend(year: float, basis: Basis, stakes: list[tuple[Life, Array]]) -> Array:
    """An unknown pace and a random walk, both from the year of the base rates, shared by everybody."""
    lost = np.tril(np.sum([stake.T @ life.force for life, stake in stakes], axis=0), -1)
    since = max(base.year for base in basis.base.values()) or year
    ahead = np.maximum(year - since + np.arange(len(lost)), 0)
    return lost @ (PACE_SD**2 * np.outer(ahead, ahead) + STEP_SD**2 * np.minimum.outer(ahead, ahead)) @ lost.T


def _base(basis: Basis, stakes: list[tuple[Life, Array]]) -> Array:
    size = stakes[0][1].shape[1]
    changes = []
    for code, sex in enumerate(SEXES):
        errors = basis.base[sex].errors
        change = np.zeros((2, size))
        for life, stake in stakes:
            rows = life.sex == code
            ages = np.minimum(life.age[rows, None] + np.arange(size), LAST_AGE)
            for place, error in enumerate(() if errors is None else errors):
                change[place] += np.tril(stake[rows].T @ (life.force[rows] * error[ages]), -1).sum(axis=1)
        changes.append(change)
    study = basis.base[SEXES[0]].study
    # Where the sexes share one experience, they share its errors.
    independent = np.sum(changes, axis=0) if study and study.experience.sex == "total" else np.vstack(changes)
    return independent.T @ independent


def _chance(members: Members, lives: Lives) -> Array:
    """For anniversaries k ≤ l, a pension is in force at both in full, at k in full, or at both in part."""
    squares, alive, share = members.squares, lives.member.alive, lives.terms.spouse
    both = squares @ (alive + (share - alive) * lives.widowed) + np.zeros((alive.shape[1], 1))
    if lives.spouse:
        both += (1 - share) * (squares[:, None] * alive).T @ lives.widowed
    both = np.triu(both) + np.triu(both, 1).T
    return both - (squares[:, None] * lives.in_force).T @ lives.in_force
