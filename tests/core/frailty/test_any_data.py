import numpy as np
import pandas as pd
import pytest

from core import frailty
from core.data import Lifespans, Rates, load
from core.errors import InputError
from core.result import Result

VERBS = {
    "fit": frailty.fit_frailty,
    "exact": lambda data: frailty.fit_frailty(data, likelihood="exact"),
    "models": frailty.compare_models,
    "profile": frailty.profile_k,
    "improvement": frailty.improvement,
    "ratio": lambda data: frailty.hazard_ratio(data, data, 1915, 4),
    "expectancy": lambda data: frailty.adjusted_life_expectancy(data, 2000, [2, 4]),
}


@pytest.fixture(scope="module")
def kinds():
    random, size = np.random.default_rng(1), 20_000
    lives = {
        "birth_time": random.uniform(1890, 1945, size),
        "entry_age": 60,
        "exit_age": 60 + np.log1p(10 * random.exponential(size=size) / random.gamma(4, 0.25, size)) / 0.1,
        "event": 1,
        "sex": random.choice(["female", "male"], size),
        "region": random.choice(["North", "South"], size),
    }
    counts = load("denmark").data
    return counts, Rates.from_counts(counts.select("male")), Lifespans(pd.DataFrame(lives))


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_takes_every_kind_of_data(kinds, verb):
    for data in kinds:
        result = VERBS[verb](data)
        assert isinstance(result, Result)
        assert len(repr(result)) < 200
        assert len(result.to_frame())
    for unusable in (load("us-ssa").data, load("tyrannosaurs").data, load("lee-carter-1992").data):
        with pytest.raises(InputError):
            VERBS[verb](unusable)


def test_the_chosen_cohorts_and_ages_are_named():
    notes = frailty.fit_frailty(load("denmark").data).notes
    assert any("born in 1910–1920, at ages 65–89" in note for note in notes)
