"""The forecasts that are not a fitted model of `MODELS`. An entry in `KINDS` puts one on the page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from core.forecast import Outlook, Recommended, recommended
from dashboard.viewmodel import Array, Formula, wording


@dataclass(frozen=True)
class Kind:
    name: str
    #: From core. It takes all the data, the sex, and by name `groups`, `horizon`, `ages`, `years`, `exclude`,
    #: `closure`, `pace` and the `settings`.
    make: Callable[..., Outlook]
    #: Its own settings, named alike in the link and in core. They are declared in `settings.OF_THE_KINDS`.
    settings: tuple[str, ...]
    #: The rest are functions of the forecast. `premise` opens the answer; `story` is told to a trustee.
    premise: Callable[[Any], str]
    story: Callable[[Any], str]
    method: Sequence[str]
    #: The years that it leaves out by itself, and the named trends by age from which it is made.
    left_out: Callable[[Any], tuple[int, ...]] = lambda future: ()
    trends: Callable[[Any], Mapping[str, Array]] = lambda future: {}
    #: What keeps the two sexes together, if anything does.
    coherence: str = ""


def _wider(future: Recommended) -> str:
    return "the longest-lived countries" if future.world_years else "its own longer past"


def _story(future: Recommended) -> str:
    return (
        f"The forecast starts from the death rates of {future.origin}. At first they move at a mix of this "
        f"population's own pace over the last {future.look_back:g} years "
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
        lambda future: future.shocks,
        lambda future: {
            "Own recent trend": future.own_slope,
            f"Trend of {_wider(future)}": future.world_slope,
        },
        "Women and men in one data set share their trend, so they stay together.",
    )
}
