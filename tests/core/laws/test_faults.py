import numpy as np
import pandas as pd
import pytest

from core.data import Counts
from core.laws import GammaGompertz
from core.laws.faults import faulty_from
from core.old_age import best_curve
from tests.links import view

LAW, AGES = GammaGompertz(0.03, 0.12, 0.15, 75), np.arange(75.0, 110)


def counts(last=109, lives=1e6):
    ages = AGES[last >= AGES]
    exposure = lives * LAW.survival(75, ages + 0.5)
    return pd.DataFrame({"age": ages, "deaths": exposure * LAW.central_rate(ages), "exposure": exposure})


@pytest.mark.parametrize(("last", "start", "factor"), [(98, 98, 0.88), (109, 105, 1.8), (109, 100, 0.6)])
def test_a_planted_fault_is_found_and_does_not_move_the_answer(last, start, factor):
    table = counts(last)
    table.loc[table.age >= start, "deaths"] *= factor
    assert faulty_from(Counts(table)) == start
    shown = view("deceleration?method=recommended", Counts(table))
    assert shown.overview.summary["sigma2"] == pytest.approx(0.15, abs=1e-3)
    curve = best_curve(Counts(table))
    low, high = curve.q_limits(110)
    assert curve.observed.end == start and low < LAW.q(110) < high


@pytest.mark.parametrize("lives", [1e3, 1e6])
def test_chance_and_extra_scatter_are_no_fault(lives):
    random, table = np.random.default_rng(1), counts(lives=lives)
    draws = random.poisson(table.deaths.to_numpy() * random.lognormal(0, 0.03, (50, AGES.size)))
    assert sum(faulty_from(Counts(table.assign(deaths=died))) is not None for died in draws) <= 1


@pytest.mark.parametrize(
    "link", ["frailty?likelihood=exact", "deceleration?method=recommended", "old-age?method=best"]
)
def test_three_pages_leave_out_danish_age_98_and_their_python_agrees(link):
    shown, names = view(f"{link}&data=denmark&sex=male"), {}
    assert any(note.startswith("Ages from 98 are left out") for note in shown.notes)
    exec(shown.code, names)
    assert names["summary"].items() <= shown.overview.summary.items()


def test_a_faulty_age_that_is_chosen_brings_a_warning():
    warnings = view("deceleration?method=recommended&data=denmark&sex=male&ages=75-98").warnings
    assert "from age 98 look wrong" in warnings[0]
