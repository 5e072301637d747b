"""How each model would have fared in national populations. `make validation` writes the scores."""

from functools import cache
from pathlib import Path

import pandas as pd

from core.forecast import MODELS
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import Column, Table, wording

SCORES = Path(__file__).with_name("record.csv")
NAMES = {name: one.name for name, one in (KINDS | MODELS).items()}
#: The age and the years ahead at which the page quotes the record: every model covers them.
_AGE, _AHEAD = 65, 10


@cache
def _quoted() -> pd.DataFrame:
    scores = pd.read_csv(SCORES)
    return scores[(scores["measure"] == f"e{_AGE}") & (scores["ahead"] == _AHEAD)].set_index("model")


@cache
def note(model: str) -> tuple[str, ...]:
    """The model's record in a sentence, beside the recommended forecast's."""
    if model not in _quoted().index:
        return ()
    own, best = _quoted().loc[model], _quoted().loc["recommended"]
    text = (
        f"Track record: in {own.forecasts} past forecasts for {own.countries} countries, this method with "
        f"its usual settings missed life expectancy at {_AGE} by {own.error:.2f} years on average after "
        f"{_AHEAD} years, and its 95% range held {wording.percent(own.held_95)} of the time."
    )
    beside = f" For the recommended forecast these are {best.error:.2f} and {wording.percent(best.held_95)}."
    return (text if model == "recommended" else text + beside,)


@cache
def in_brief(model: str) -> str:
    """For a reader who has just seen one forecast succeed or fail."""
    if model not in _quoted().index:
        return ""
    own = _quoted().loc[model]
    return (
        f"Over {own.forecasts} forecasts for {own.countries} countries, this method's range held "
        f"{wording.percent(own.held_95)} of the time after {_AHEAD} years."
    )


def table() -> Table:
    scores = _quoted().reset_index()
    return Table(
        "track_record",
        f"Record in {scores['countries'].max()} countries: life expectancy at {_AGE}, {_AHEAD} years ahead",
        scores.assign(model=scores["model"].map(NAMES)),
        {
            "model": Column("Model"),
            "forecasts": Column("Forecasts", "d"),
            "error": Column("Typical error (years)", ".2f"),
            "held_80": Column("In the 80% range", ".0%"),
            "held_95": Column("In the 95% range", ".0%"),
        },
        "Women and men in the Human Mortality Database, forecast from 1980, 1990, 2000 and 2009.",
    )
