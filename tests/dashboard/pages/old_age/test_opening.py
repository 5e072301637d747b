from itertools import cycle

import numpy as np
import pandas as pd
import pytest

from core.data import Counts, Rates
from core.laws import Beard, Gompertz
from dashboard.pages import page_at
from dashboard.viewmodel import TECHNICAL
from tests.dashboard.pages.test_first_screens import JARGON
from tests.links import export, view
from validation.old_age import coverage

OPENING = str(page_at("/old-age").opening_link("file"))
DECELERATION = str(page_at("/deceleration").opening_link("file"))
PLATEAU = Beard(0.045, 0.15, 1.4, 85)


def following(law, lives=1e6, ages=range(80, 110)):
    ages = np.array(ages)
    exposure = lives * law.survival(ages[0], ages)
    return pd.DataFrame({"age": ages, "deaths": exposure * law.central_rate(ages), "exposure": exposure})


def test_a_steep_plateau_is_not_read_from_the_papers_curve():
    shown = view(OPENING, Counts(following(PLATEAU)))
    assert shown.overview.summary["q_110"] == pytest.approx(PLATEAU.q(110), abs=0.002)
    assert "The rise slows" in shown.answer and any("Beard" in note for note in shown.notes)


def test_no_slowdown_is_claimed_without_one():
    shown = view(OPENING, Counts(following(Gompertz(0.1, 0.1, 85))))
    assert "does not show" in shown.answer and shown.figures[-1].value == "No clear slowing"


@pytest.mark.parametrize("link", [OPENING, "old-age"])
def test_a_small_country_does_not_pool_a_century(link):
    years = [following(Gompertz(0.2 - 0.001 * t, 0.1, 85), 500).assign(year=1921 + t) for t in range(100)]
    assert "2011–2020" in view(link, Counts(pd.concat(years))).answer


@pytest.mark.parametrize("link", [OPENING, "old-age"])
def test_rates_that_fall_with_age_are_refused(link):
    assert "fall with age" in view(link, Counts(following(Gompertz(0.1, -0.05, 85)))).answer


def test_faulty_counts_from_105_are_left_out_by_name():
    table = following(PLATEAU)
    table.loc[table.age >= 105, "deaths"] *= 2
    result = export(OPENING, Counts(table))
    assert result["summary"]["q_110"] == pytest.approx(PLATEAU.q(110), abs=0.002)
    assert any("Ages from 105 are left out" in note for note in result["notes"])


def test_rates_alone_give_a_curve_but_no_range_or_verdict():
    summary = export("old-age", Rates.from_counts(Counts(following(PLATEAU))), every_tab=True)["summary"]
    assert summary["q_110"] == pytest.approx(PLATEAU.q(110), abs=0.002)
    assert summary["slows"] is None and "q_110_low" not in summary


@pytest.mark.parametrize("data", ["oldest-old", "denmark", "us-ssa", "world", "channing-house"])
@pytest.mark.parametrize("tab", ["curve", "laws", "closing"])
def test_the_python_repeats_the_page(data, tab):
    link, names = f"old-age?data={data}&method=best&tab={tab}", {}
    exec(view(link).code, names)
    shown = export(link)["summary"]
    assert names["summary"] == pytest.approx({name: shown[name] for name in names["summary"]})


def test_the_ranges_hold_the_truth():
    assert 0.9 <= np.mean([row.share for row in coverage(samples=28, seed=5)]) < 1


def opened(path, counts):
    result = export(str(page_at(path).opening_link("file")), counts)
    return result["settings"], result["summary"]


def overlap(frailty, test):
    lows, highs = ((frailty[f"variance_{end}"], test[f"sigma2_{end}"]) for end in ("low", "high"))
    return max(lows) <= min(np.inf if high is None else high for high in highs)


def last(span):
    return int(span.rpartition("-")[2])


@pytest.mark.sweep
def test_the_three_pages_agree_over_the_panel(tidy):
    panel, agreed = tidy("hmd_panel"), []
    for country, sex in zip(panel.levels("country"), cycle(["female", "male"])):
        counts = panel.select(sex, {"country": country}, ages=(50, 110), years=(1960, 2030))
        (chosen, old_age), (same, test), (followed, frailty) = (
            opened(path, counts) for path in ("/old-age", "/deceleration", "/frailty")
        )
        assert chosen["years"] == same["years"], country
        assert old_age["slows"] == (test["verdict"] == "slowdown"), country
        # Frailty follows cohorts, the last of which passes its last age by the end of those years.
        assert 0 <= last(chosen["years"]) - last(followed["cohorts"]) - last(followed["ages"]) <= 1, country
        assert not old_age["slows"] or frailty["variance_high"] != 0, country
        if not overlap(frailty, test):
            assert "mix generations" in " ".join(view(DECELERATION, counts).warnings), country
        alike = view(f"{DECELERATION}&ages={followed['ages']}&cohorts={followed['cohorts']}", counts)
        assert "mix generations" not in " ".join(alike.warnings), country
        agreed.append(overlap(frailty, alike.overview.summary))
    # Generations are the cause: on the same people the spreads agree, though Deceleration pools the cohorts.
    assert np.mean(agreed) >= 0.85


def test_differences_between_generations_pass_for_frailty_in_calendar_years_only():
    """Everybody in a generation is alike, but those born after 1925 gain 3% for each later year of birth."""
    year, age = (each.ravel() for each in np.meshgrid(range(1975, 2020), range(70, 105)))
    rate = 0.05 * np.exp(0.1 * (age - 80) - 0.03 * np.maximum(year - age - 1925, 0))
    exposure = 1e5 * np.exp(-0.5 * np.exp(0.1 * (age - 80)))
    counts = Counts(pd.DataFrame({"year": year, "age": age, "deaths": rate * exposure, "exposure": exposure}))
    shown = view(DECELERATION, counts)
    assert shown.overview.summary["sigma2_low"] > 0 and "mix generations" in " ".join(shown.warnings)
    assert opened("/frailty", counts)[1]["variance_low"] == 0


@pytest.mark.parametrize("path", ["/old-age", "/deceleration", "/frailty"])
def test_answers_outside_the_technical_detail_are_plain_and_name_a_sex(path):
    page = page_at(path)
    for tab in (tab for tab in page.tabs if tab.section != TECHNICAL):
        shown = view(str(page.opening_link().changed({"tab": tab.id})))
        said = [shown.answer, *(f"{f.label} {f.value} {f.detail}" for f in shown.figures)]
        assert not JARGON.search(" ".join(said)) and "women" in shown.answer, said
