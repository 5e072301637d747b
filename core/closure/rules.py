"""Closes each year of a forecast by a rule that reads the rates at its highest fitted ages.

- `kannisto`: logit m is a straight line in age, fitted to each year's rates from 80 and continued to 120.
- `open-group`: a Kannisto curve from the last closed ages that heeds the open group's own rate.
- `coale-guo`: five-year groups to 105-109, from the rates at 75-79 and 80-84 (Coale and Guo 1989). The
  rise in ln m shrinks evenly with age, so that the last rate is that at 75-79 plus 0.66.
- `published`: for Lee and Carter's own parameters. The rows from 85 of their Table 4 are not quite Coale
  and Guo's: they are those times exp((b(80-84) − b(75-79)) k), a factor that the text does not mention.
- `last`: the rate of the last age group holds for the rest of life.

Fitted ages that end before 80 say too little about old age. The table then stops where they do, and its
life expectancy is the years lived before that age.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.closure.open_group import ANCHOR_YEARS, SAFE_AGE, open_group_curve, open_group_note
from core.errors import InputError
from core.estimation import regress
from core.laws import Kannisto
from core.lifetable import first_expectancy

OPEN_GROUP = "open-group"
CLOSURES = ("kannisto", "coale-guo", "last", OPEN_GROUP)
#: The open age of every table that is closed year by year.
LAST_AGE = 120
#: The first age of the open group in Lee and Carter's tables.
PAPER_OPEN_AGE = 85
_OLD_AGE = 80
#: The open ages that can be spread. From the second on, holding the group's rate is as good.
_OPEN_AGES = (50, 95)
#: Those in an open group die by this age on average, however far a forecast drives their rate down.
_LATEST_MEAN_DEATH = 125
#: Coale and Guo (1989) set the rate at 105-109 this far above that at 75-79.
_COALE_GUO_GAP = 0.66
#: The rate that ends a table which stops short of old age.
_INSTANT_DEATH = 1e9


@dataclass(frozen=True, eq=False)
class Closure:
    """Takes rates at the fitted ages to rates at `ages`: the first `kept` as they are, then a tail."""

    method: str
    sex: str
    ages: Array
    kept: int
    #: The fitted rows from which the tail follows, their midpoints, and the first of their ages.
    window: Array
    middles: Array
    reads_from: float
    #: For `published`: a(80-84) − a(75-79).
    usual_rise: float = 0.0

    @property
    def ends_at(self) -> float | None:
        """The age at which a table that is not closed stops."""
        return float(self.ages[-1]) if self.method == "none" else None

    @property
    def widths(self) -> Array:
        return np.append(np.diff(self.ages), np.inf)

    def closed(self, rates: Array, weights: Array | None = None) -> Array:
        """Rates at `ages` from rates at the fitted ages, both on the last axis."""
        shares = None if weights is None else weights[..., None, self.window]
        tail = self.tail(self.curve(rates[..., None, self.window], shares), self.ages[self.kept :])
        return np.concatenate([rates[..., : self.kept], tail], axis=-1)

    def curve(self, rates: Array, weights: Array | None = None) -> Array:
        """The numbers that fix the tail, from the window's rates; both are on the last axis."""
        if self.method == OPEN_GROUP:
            before, middle = rates[..., :-1].mean(axis=-1), float(self.middles[:-1].mean())
            return open_group_curve(before, rates[..., -1], middle, float(self.ages[self.kept]))
        if self.method != "kannisto":
            return rates
        bounded = np.clip(rates, 1e-9, 0.95)
        logits = np.log(bounded / (1 - bounded))
        x = self.middles - self.middles.mean()
        if weights is None:
            level, slope = logits @ np.full(x.size, 1 / x.size), logits @ (x / (x @ x))
        else:
            level, slope = regress(weights * logits, weights, x)
        return np.stack([np.exp(level), np.clip(slope, 0, 1)], axis=-1)

    def tail(self, curve: Array, ages: Array) -> Array:
        """The rates at `ages`, which broadcast against all but the last axis of `curve`."""
        if self.method == "kannisto":
            tail = Kannisto(curve[..., 0], curve[..., 1], self.middles.mean()).hazard(ages + 0.5)
        elif self.method == OPEN_GROUP:
            tail = Kannisto(curve[..., 0], curve[..., 1], self.ages[self.kept]).hazard(ages + 0.5)
        elif self.method == "coale-guo":
            tail = _coale_guo(curve[..., 0], curve[..., 1], ages)
        elif self.method == "published":
            excess = curve[..., 1] / curve[..., 0] / np.exp(self.usual_rise)
            tail = _coale_guo(curve[..., 0], curve[..., 1], ages) * excess
        elif self.method == "last":
            tail = curve[..., 0]
        else:
            tail = np.full(curve.shape[:-1], _INSTANT_DEATH)
        floor = 1 / max(_LATEST_MEAN_DEATH - self.ages[-1], 1)
        return np.maximum(tail, np.where(ages == self.ages[-1], floor, 0.0))

    def expectancy(self, rates: Array, row: int = 0) -> Array:
        """Life expectancy at `ages[row]`, from closed rates that start at that age."""
        return first_expectancy(self.ages[row:], rates, self.sex)

    @property
    def cautions(self) -> tuple[str, ...]:
        """The `note`, where an open group is so young that life expectancy may be well out."""
        return (self.note,) if self.method == OPEN_GROUP and self.ages[self.kept] < SAFE_AGE else ()

    @property
    def note(self) -> str:
        start = self.ages[self.kept]
        return {
            OPEN_GROUP: open_group_note(start),
            "kannisto": f"Death rates from age {start:g} continue a Kannisto curve through each year's rates "
            f"from age {self.reads_from:g}.",
            "coale-guo": "Death rates from 85 to 109 follow from those at 75–84 by Coale and Guo's method.",
            "published": "Death rates from 85 are those of the paper's Table 4, which lie a few per cent "
            "above what Coale and Guo's method gives.",
            "last": f"The death rate of the last age group holds for all ages from {start:g}.",
            "none": f"The fitted ages end at {start:g}, too young to extend to the end of life: life "
            "expectancy and annuities count only the years before that age.",
        }[self.method]


def closure_for(ages: Array, widths: Array, sex: str, method: str | None = None) -> Closure:
    """The closure of these fitted ages.

    By default an open group below 95 is spread over single ages, and one from 95 to 100 keeps its rate.
    All else is closed by Kannisto.
    """
    is_open = bool(np.isinf(widths[-1]))
    closed = ages.size - is_open
    end = ages[-1] if is_open else ages[-1] + widths[-1]
    reasons = unsuitable_closures(ages, widths)
    if method is None:
        if not reasons[OPEN_GROUP]:
            method = OPEN_GROUP
        elif end < _OLD_AGE and not is_open:
            method = "none"
        elif reasons["kannisto"] or (is_open and end <= 100):
            method = "last"
        else:
            method = "kannisto"
    elif method not in reasons:
        raise InputError(f"There is no closure “{method}”. Choose from: {', '.join(CLOSURES)}.")
    elif reasons[method]:
        raise InputError(f"That closure {reasons[method]}. Change the ages or the closure.")
    if method == "kannisto":
        top = min(closed, max(int(np.searchsorted(ages, 100, "right")), 2))
        first = min(int(np.searchsorted(ages, min(_OLD_AGE, ages[top - 1] - 9))), top - 2)
        kept, window, tail = closed, np.arange(first, top), np.arange(end, max(end, LAST_AGE) + 1)
    elif method == OPEN_GROUP:
        first = min(int(np.searchsorted(ages, end - ANCHOR_YEARS)), closed - 1)
        kept, window, tail = closed, np.arange(first, ages.size), np.arange(end, LAST_AGE + 1)
    elif method == "coale-guo":
        kept = int(np.searchsorted(ages, PAPER_OPEN_AGE))
        window, tail = np.array([kept - 2, kept - 1]), np.arange(PAPER_OPEN_AGE, 110.0, 5)
    else:
        kept, window, tail = closed, np.array([ages.size - 1]), np.array([end])
    middles = midpoints(ages, widths)[window]
    return Closure(method, sex, np.append(ages[:kept], tail), kept, window, middles, float(ages[window[0]]))


def unsuitable_closures(ages: Array, widths: Array) -> dict[str, str | None]:
    """For each closure, why these ages cannot have it, or None."""
    closed = np.isfinite(widths)
    old = closed.sum() >= 2 and (ages + widths)[closed][-1] >= _OLD_AGE
    fives = np.count_nonzero(((ages == 75) | (ages == 80)) & (widths == 5)) == 2
    young, late = _OPEN_AGES
    spread = closed.any() and not closed[-1] and young <= ages[-1] < late
    return {
        OPEN_GROUP: None if spread else f"needs an open age group that starts at {young} to {late - 1}",
        "kannisto": None if old else f"needs ages up to {_OLD_AGE}",
        "coale-guo": None if fives else "needs the age groups 75–79 and 80–84",
        "last": None if old or not closed[-1] else f"needs an open group or ages up to {_OLD_AGE}",
    }


def midpoints(ages: Array, widths: Array) -> Array:
    """The middle of each age group. An open group counts as wide as the one before it."""
    before = np.append(1.0, widths[:-1])
    return ages + np.where(np.isinf(widths), before, widths) / 2


def _coale_guo(at_75: Array, at_80: Array, ages: Array) -> Array:
    rise = np.log(at_80 / at_75)
    slowing = (6 * rise - np.log1p(_COALE_GUO_GAP / at_75)) / 15
    groups = (ages - 80) / 5
    return at_80 * np.exp(groups * rise - slowing * groups * (groups + 1) / 2)
