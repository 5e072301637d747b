import pytest

from core.data import load
from core.laws import Observed
from core.old_age import close_table, fit_generalized_perks, oldest_ages, rank_laws


@pytest.fixture(scope="module")
def women():
    return load("oldest-old").data.select("female", {"country": "Sweden", "period": "1979-1984"})


def test_the_sliders_move_the_curve(visit, women):
    visitor = visit("/old-age?method=wls").slide("alpha", 3).slide("k", 2)
    curve = visitor.trace("Fitted")
    law = fit_generalized_perks(oldest_ages(women), 0.53, 0.125).law
    assert curve["y"] == pytest.approx(law.hazard(curve["x"]), rel=1e-3)

    curve = visitor.slide("c_over_m", 4).trace("Your curve")
    law = fit_generalized_perks(
        oldest_ages(women), 0.53, 0.125, c_over_m=float(visitor.settings["c_over_m"])
    ).law
    assert curve["y"] == pytest.approx(law.hazard(curve["x"]), rel=1e-3)


def test_the_closing_age_changes_the_survivors(visit, women):
    curve = visit("/old-age?tab=closing").slide("close_from", 4).trace("Kannisto")
    closed = close_table(Observed.from_counts(women), rank_laws(oldest_ages(women)).fits["kannisto"].law, 95)
    assert curve["x"][0] == 95
    assert curve["y"] == pytest.approx([closed.survivors(age) for age in curve["x"]], rel=1e-3)
