import numpy as np
import pytest

from core.data import load
from core.frailty import PUBLISHED, Frailty, fit_frailty, follow_cohorts, sample_cohorts


@pytest.fixture(scope="module")
def sample():
    return sample_cohorts(follow_cohorts(load("us-ssa").data.select("female")), (1900, 1925))


def test_the_age_slider_shrinks_the_distribution(visit, sample):
    curve = visit("/frailty?data=us-ssa").slide("age", 3).trace("Alive at 83")
    survival = float(sample.survival(1925, 83))
    expected = survival * Frailty.of_survivors(fit_frailty(sample).k, survival).density(curve["x"])
    assert curve["y"] == pytest.approx(expected, rel=1e-3)


def test_the_spread_slider_refits_and_leads_back_to_the_estimate(visit, sample):
    visitor = visit("/frailty?data=us-ssa").slide("variance", -3)

    def agrees_with(k):
        expected = fit_frailty(sample, k=k).individual[sample.fitted, -1]
        return np.allclose(visitor.trace("One average person", 1)["y"], expected, rtol=1e-3)

    assert agrees_with(1 / float(visitor.settings["variance"]))
    assert not agrees_with(None)
    visitor.control("variance").get_by_role("button").click()
    assert "variance" not in visitor.settle().settings
    assert agrees_with(None)


def test_a_preset_loads_the_published_parameters(visit):
    curve = visit("/frailty?tab=explorer").choose("preset", "US white men").trace("The cohort", 1)
    assert curve["y"] == pytest.approx(PUBLISHED["us-male"].law().hazard(curve["x"]), rel=1e-3)
