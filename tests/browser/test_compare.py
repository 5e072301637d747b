import numpy as np
import pytest

from core import compare
from core.data import load

WOMEN = "/compare?data=channing-house&sex=female"


def study(**options):
    women = load("channing-house").data.select("female")
    return compare.experience_study(women, compare.standard_table("soa-512"), **options)


def test_the_standard_follows_the_scale_shift_and_age_sliders(visit):
    visitor = visit(WOMEN)
    visitor.slide("scale", -3).slide("shift", -2).slide("ages", 2)
    expected = study(scale=0.97, shift=-1, ages=(63, 100))
    assert visitor.trace("Standard")["y"] == pytest.approx(expected.rates, rel=1e-5)
    z = compare.run_tests(expected).deviations.z
    assert visitor.trace("Standardised deviation", 1)["y"] == pytest.approx(z, abs=1e-5)


def test_the_graduation_follows_the_smoothness_slider(visit):
    visitor = visit(f"{WOMEN}&tab=graduation")
    before = visitor.trace("Graduated")["y"]
    visitor.slide("smoothness", -6)
    rates = compare.graduate(study(), smoothness=float(visitor.settings["smoothness"])).rates
    assert visitor.trace("Graduated")["y"] == pytest.approx(rates, rel=1e-5)
    assert not np.allclose(before, rates, rtol=0.01)


def test_a_table_is_found_by_typing_and_a_worked_example_opens_in_one_click(visit):
    visitor = visit(WOMEN)
    visitor.control("standard").locator("input:not([type=hidden])").fill("1971 iam women")
    visitor.page.get_by_role("option", name="1971 IAM - Female").click()
    assert "1971 IAM" in visitor.settle().answer and visitor.settings["standard"] == "soa-819"
    visitor.click("How tyrannosaurs aged")
    assert "26.1 on 27 degrees of freedom" in visitor.page.inner_text("#page")


def test_a_graduation_is_downloaded_and_saved_as_a_standard_that_the_search_then_offers(visit):
    visitor = visit(f"{WOMEN}&tab=value")
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="XTbML").click()
    assert b"<XTbML>" in download.value.path().read_bytes()
    visitor.click("Save as a standard").open(WOMEN)
    visitor.control("standard").locator("input:not([type=hidden])").fill("graduated whittaker")
    visitor.page.get_by_role("option", name="graduated by").click()
    assert "as many as expected" in visitor.settle().answer
