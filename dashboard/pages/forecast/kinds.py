"""The forecasts that are not a fitted model of `MODELS`. An entry in `KINDS` puts one on the page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.forecast import Direct, Recommended, li_lee, long_term, recommended
from dashboard.viewmodel import Array, Formula, wording


@dataclass(frozen=True)
class Kind:
    name: str
    #: From core. It takes all the data, the sex, and by name `groups`, `horizon`, `ages`, `years`, `exclude`,
    #: `closure`, `pace` and the `settings`.
    make: Callable[..., Direct]
    #: Its own settings, named alike in the link and in core. They are declared in `settings.OF_THE_KINDS`.
    settings: tuple[str, ...]
    #: The rest are functions of the forecast. `premise` opens the answer; `story` is told to a trustee.
    premise: Callable[[Any], str]
    story: Callable[[Any], str]
    method: Sequence[str]
    #: The named yearly falls by age from which it is made.
    trends: Callable[[Any], Mapping[str, Array]]
    #: What keeps the two sexes together, if anything does.
    coherence: str = ""


def _wider(future: Recommended) -> str:
    return "the longest-lived countries" if future.world_years else "its own longer past"


def _story(future: Recommended) -> str:
    years = min(future.look_back, future.surface.last_year - future.surface.years[0] + 1)
    return (
        f"The forecast starts from the death rates of {future.origin}. At first they move at a mix of this "
        f"population's own pace over the last {years:g} years "
        f"({wording.percent(1 - future.borrow)}) and that of {_wider(future)}"
        f"{', which gradually takes over' if future.borrow else ''}. "
        "The ranges are as wide as the errors that this method would have made in the past."
    )


KINDS = {
    "recommended": Kind(
        "Recommended",
        recommended,
        ("look_back", "borrow", "keep_shocks"),
        lambda future: "On the recommended forecast",
        _story,
        (
            "The recommended forecast. With m the central death rate at an age counted from birth, and h the "
            "years after the last observation:",
            Formula("ln m(h) = start + world·h + (1 − borrowed)·(own − world)·F(h) − gap·(1 − e^(−0.005h))"),
            "The start is the smoothed rates of recent years, scaled to the last year's deaths. Own is the "
            "yearly change in ln m in a Poisson trend whose weights halve four times in the years looked "
            "back over. It is smoothed over the ages and averaged over the sexes. World is the median change "
            "in the 30 countries with the lowest mortality over two decades of the United Nations' estimates "
            "(World Population Prospects 2024), and gap is the distance from their rates.",
            "F(h) adds up a weight that halves every 15 years. Borrowing more speeds that fading and the "
            "closing of the gap in proportion. After 20 years, younger ages slow towards the pace at age 75.",
            "The ranges combine a random walk, an error in the pace, passing bad years, and chance in "
            "the deaths. They are wider for a population with a restless past or high mortality. Those of "
            "cohorts, survival and annuities are simulated from the seed, for a large group of lives.",
        ),
        lambda future: {
            "Own recent trend": -np.expm1(future.own_slope),
            f"Trend of {_wider(future)}": -np.expm1(future.world_slope),
        },
        "Women and men in one data set share their trend, so they stay together.",
    ),
    "li-lee": Kind(
        "In step with a group (Li-Lee)",
        li_lee,
        ("among", "keep_shocks"),
        lambda future: "On the group's trend of those years",
        lambda future: (
            "The populations of a group, such as women and men or several countries, share one trend. Each "
            "may stray from it for a while, but then settles at a steady distance. So their forecasts never "
            "drift apart without limit."
        ),
        (
            "Li and Lee (2005), estimated as by Antonio and others (2017). With x the age from birth, t the "
            "calendar year and m the central death rate:",
            Formula("ln m(x, t) = A(x) + B(x)·K(t) + a(x) + b(x)·k(t)"),
            "A, B and K are a Poisson Lee-Carter fit to the group's summed deaths. a, b and k are a second "
            "fit to this population's departure from it. K is a random walk with drift, and k settles down:",
            Formula("k(t) = c + φ·k(t − 1) + ε(t)"),
            "The series of both sexes are estimated together, and φ is held within ±0.98 so that no "
            "departure explodes. The ranges are simulated from the seed, with the error of the drift.",
        ),
        lambda future: {"The group's trend": -np.expm1(future.constants[0] * future.common.b[:, 0])},
        "Populations of one group share its trend, so they stay together.",
    ),
    "long-term": Kind(
        "Towards a long-term rate",
        long_term,
        ("long_term_rate", "keep_shocks"),
        lambda future: f"If improvement settles at {100 * future.rate:g}% a year",
        lambda future: (
            f"The forecast starts from the smoothed death rates of {future.origin} and their recent yearly "
            f"fall. Within 20 years that gives way to {100 * future.rate:g}% a year, and less after age 62. "
            "That rate is your assumption: the data does not determine it."
        ),
        (
            "As in the Society of Actuaries' Scale MP-2020. The log death rates are smoothed across ages and "
            "years by Whittaker-Henderson, and i is their improvement two years before the end. With L the "
            "long-term rate and x the age from birth, the fall in q after t years is the mean of:",
            Formula("L(x) + (i(x) − L(x))·w(t/10)  and  L(x−t+20) + (i(x−t) − L(x−t+20))·w(t/20)"),
            "w(s) = 1 − 3s² + 2s³ up to s = 1, and then 0. L is the chosen rate up to age 62, and tapers to "
            "nothing at 115. The ranges come from a random walk that moves all ages alike, and an error in "
            "the pace with a standard deviation of 0.6% a year.",
        ),
        lambda future: {"Recent improvement": future.current, "Long-term rate": future.falls[:, -1]},
    ),
}
