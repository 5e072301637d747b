"""The verdict in words."""

from collections.abc import Mapping

import numpy as np

from core.deceleration import Deceleration
from core.frailty import Frailty

_OLD_AGE = 95
_KEENEST = "the most sensitive gives a false alarm in about one study in four"
#: Each verdict's code in the export, and its words in a table or a key.
WORDS = {
    "slowdown": "Slowdown",
    "mixed": "Criteria disagree",
    "none": "No sign",
    "implausible": "Implausible fit",
    "failed": "No fit",
}


def gap(variance: float) -> float:
    """The risk of the frail against the robust, with this spread of frailty."""
    return Frailty(1 / variance if variance else np.inf).decile_ratio


def easing(fit: Deceleration, age: float) -> str:
    """How fast the bent curve rises at its steepest and at this age, or at its end if that is no older."""
    curve, last = fit.gamma_gompertz, max(age, np.floor(fit.sample.end))
    ages = np.arange(round(fit.sample.start), last + 1)
    steepest = ages[np.argmax(curve.ageing_rate(ages))]
    young, old = steepest, age if age > steepest else last
    if old == young:
        return f"{curve.ageing_rate(old):.1%} a year at {old:g}, where the curve is still steepening"
    return f"{curve.ageing_rate(young):.1%} a year at {young:g} and {curve.ageing_rate(old):.1%} at {old:g}"


def sentence(fit: Deceleration, choices: Mapping[str, bool], age: float) -> str:
    # A fit that stops short of old age can speak only for its own ages.
    short = fit.sample.end < _OLD_AGE
    by_then = f"by age {fit.sample.end:.0f}"
    where = by_then if short else "at the highest ages"
    match fit.verdict(choices):
        case "slowdown" if fit.method == "recommended":
            return f"Death rates rise more slowly {where}. They climb by {easing(fit, age)}."
        case "none" if fit.method == "recommended":
            return (
                f"No clear sign that death rates rise more slowly {where}. "
                "That does not rule out a slowdown too slight for this data to show."
            )
        case "implausible":
            return "No verdict can be given for these ages, since the fitted slowdown is implausible."
        case "slowdown":
            return f"Death rates rise more slowly {where}: all four criteria agree. Alone, {_KEENEST}."
        case "none":
            return (
                f"No sign of a slowdown{f' {by_then}' if short else ''} by any of four criteria, though "
                f"{_KEENEST}. That does not prove that there is none."
            )
    return (
        f"The criteria disagree: a slowdown is found by {sum(choices.values())} of the four. That is a hint, "
        f"not proof, since {_KEENEST}."
    )
