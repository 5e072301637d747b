"""What the four criteria add up to, in words."""

from collections.abc import Mapping

from core.deceleration import Deceleration
from dashboard.viewmodel import wording

_OLD_AGE = 95
NAMES = {"lrt": "the significance test", "aic_star": "AIC*", "pretest": "the pre-test", "fic": "the FIC"}
#: Each verdict's code in the export, and its words in a table or a key.
WORDS = {
    "slowdown": "Slowdown",
    "mixed": "Criteria disagree",
    "none": "No sign",
    "implausible": "Implausible fit",
    "failed": "No fit",
}


def sentence(fit: Deceleration, choices: Mapping[str, bool]) -> str:
    p = wording.p_text(fit.criteria.lrt_p)
    # A fit that stops short of old age can speak only for its own ages.
    short = fit.sample.end < _OLD_AGE
    by_then = f"by age {fit.sample.end:.0f}"
    match fit.verdict(choices):
        case "implausible":
            return "No verdict: the fitted slowdown is implausible, so these ages cannot answer the question."
        case "slowdown":
            return (
                f"Death rates rise more slowly {by_then if short else 'at the highest ages'}: all four "
                f"criteria agree ({p}). The keenest, the FIC, is no proof alone: its false-alarm rate is "
                "about one in four."
            )
        case "none":
            return (
                f"No sign of a slowdown{f' {by_then}' if short else ''}: not even the FIC, whose false-alarm "
                f"rate is about one in four, selects one ({p}). That does not prove that there is none."
            )
    pro = [words for name, words in NAMES.items() if choices[name]]
    verb = "selects" if len(pro) == 1 else "select"
    return (
        f"The criteria disagree: only {wording.listed(pro)} {verb} a slowdown ({p}). "
        "That is a hint, not proof: the FIC's false-alarm rate is about one in four."
    )
