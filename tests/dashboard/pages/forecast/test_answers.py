"""Populations on which a forecast is apt to mislead, through the export. Their true figures are known."""

import pytest

from core.forecast import observed_expectancy
from tests.core.forecast.populations import case
from tests.links import export, view

both = pytest.mark.parametrize("model", ["", "&model=recommended"])


def summary(link, data):
    return export(f"forecast?{link}", data)["summary"]


@both
def test_opposite_trends_by_age_leave_a_range_as_wide_as_a_random_walks(model):
    near, far = (summary(f"horizon={years}{model}", case("mixed_trends")) for years in (10, 50))
    widths = [one["expectancy_high"] - one["expectancy_low"] for one in (near, far)]
    assert widths[0] < widths[1] and 0.7 * 6.8 < widths[1] < 2.5 * 6.8


@pytest.mark.parametrize(("name", "allowed"), [("open_65", 1.6), ("open_75", 0.8)])
@both
def test_a_young_open_group_starts_within_the_error_that_is_warned_of(name, allowed, model):
    shown = view(f"forecast?horizon=30{model}", case(name))
    assert f"may be out by {allowed} years" in shown.warnings[0]
    assert float(shown.figures[0].value.split()[0]) == pytest.approx(88.6, abs=allowed)
    # The truth is 92.1. The trend within the group is unknown, which adds to the error of the start.
    assert shown.overview.summary["e0_end"] == pytest.approx(92.1, abs=allowed + 0.4)


@both
def test_an_open_group_from_85_gives_the_true_future(model):
    assert summary(f"horizon=30{model}", case("open_85"))["e0_end"] == pytest.approx(92.1, abs=0.35)


def test_m7_takes_a_base_period_that_gives_a_sound_annuity():
    document = export("forecast?model=m7&tab=annuity&horizon=30", case("m7_long"))
    assert document["settings"]["years"] == "1988-2017"
    assert 14.0 <= round(document["summary"]["annuity"], 1) <= 14.4


def test_m7_keeps_all_years_where_they_do_no_harm(tidy):
    men = tidy("hmd_panel").select("male", {"country": "Australia"})
    assert export("forecast?model=m7", men)["settings"]["years"].startswith("1921")


def test_japanese_women_go_on_improving(tidy):
    women = tidy("hmd_panel").select("female", {"country": "Japan"})
    assert summary("model=rh", women)["expectancy_end"] == pytest.approx(42, abs=3)  # as other models give
    # The recommended forecast weighs recent years, in which progress slowed.
    seen = observed_expectancy(women.within(years=(1999, 2019)))[:, 55]
    gain = summary("model=recommended&age=55", women)["expectancy_end"] - 33.7
    assert (seen[-1] - seen[-11]) / 10 < gain / 50 < (seen[-1] - seen[0]) / 20


@pytest.mark.parametrize("model", ["m7", "recommended"])
def test_french_women_go_on_improving(tidy, model):
    shown = view(
        f"forecast?model={model}&age=65&horizon=10", tidy("hmd_panel").select("female", {"country": "France"})
    )
    assert 23.5 < shown.overview.summary["expectancy_end"] < 26


@both
def test_a_shock_is_named_only_where_there_was_one(tidy, model):
    def leaps(data):
        shown = view(f"forecast?horizon=30{model}", data)
        return " ".join(text for text in (*shown.warnings, *shown.notes) if "leapt" in text)

    assert not leaps(case("no_shock"))
    assert "2022" in leaps(
        tidy("hmd_panel").select("total", {"country": "Iceland"}).within(years=(1970, 2023))
    )


@both
def test_rates_that_fall_with_age_are_warned_of(model):
    assert "fall with age" in view(f"forecast?age=90{model}", case("falling_after_80")).warnings[0]


@pytest.mark.parametrize("model", ["lc-poisson", "lc-svd", "recommended"])
def test_bulgarian_men_get_an_answer_with_a_wide_range(tidy, model):
    found = summary(f"model={model}", tidy("hmd_panel").select("male", {"country": "Bulgaria"}))
    assert found["expectancy_high"] - found["expectancy_low"] > 0.7 * 6.8
