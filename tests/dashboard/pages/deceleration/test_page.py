from math import exp

import numpy as np
import pytest
from scipy import stats

from core.data import Counts, load
from core.deceleration import FOCUSES, fit_deceleration
from dashboard.pages.deceleration import PAGE
from dashboard.viewmodel import Chart, Links, Run
from tests.formulas import outer_tenths
from tests.links import context, export, view

TABS = [tab.id for tab in PAGE.tabs if tab.id != "detect"]
FRANCE = "deceleration?data=oldest-old&country=France&period=1920-1929&sex=female"


def block(shown, kind):
    return next(block for block in shown.panel.blocks if isinstance(block, kind))


@pytest.mark.parametrize("ages", ["", "&ages=85-110"])
def test_the_obvious_link_gives_the_recomputed_fit(ages):
    summary = export(FRANCE + ages)["summary"]
    found = [summary[name] for name in ("a", "b", "sigma2", "lrt_statistic")]
    assert found == pytest.approx([0.0201949, 0.100049, 0.0706729, 20.8612], rel=1e-4)
    assert summary["fic_null"] == pytest.approx(summary["n"] ** 0.5 * summary["sigma2"])


@pytest.mark.parametrize(
    ("population", "verdict", "words"),
    [
        ("country=France&period=1948-1969&sex=female", "slowdown", "all four criteria agree"),
        ("country=Switzerland&period=1876-1914&sex=female", "mixed", "found by 2 of the four"),
        ("country=France&period=1929-1938&sex=female", "none", "No sign"),
    ],
)
def test_each_verdict_states_the_false_alarm_rate(population, verdict, words):
    result = export(f"deceleration?{population}")
    assert result["summary"]["verdict"] == verdict
    assert words in result["answer"]
    assert "one study in four" in result["answer"]


@pytest.mark.parametrize("focus", FOCUSES)
def test_the_focus_reaches_the_fic(focus):
    fit = fit_deceleration(context(FRANCE).data, (85, 110))
    summary = export(f"{FRANCE}&focus={focus}&focus_age=103&quantile=95")["summary"]
    assert summary["fic_full"] == pytest.approx(fit.focus(focus, 103, 0.95).fic_full)


@pytest.mark.parametrize(
    "link", ["", "origin=80", "data=tyrannosaurs", "data=tyrannosaurs&origin=60", "data=channing-house"]
)
def test_the_printed_parameters_rebuild_the_plotted_curve(link):
    result = export(f"deceleration?{link}")
    a, b, sigma2, origin = (result["summary"][name] for name in ("a", "b", "sigma2", "origin"))
    curve = [row for row in result["tables"]["death_rates"] if row["series"] == "With slowdown"]
    growth = [exp(b * (row["x"] - origin)) for row in curve]
    assert [row["y"] for row in curve] == pytest.approx(
        [a * g / (1 + sigma2 * a / b * (g - 1)) for g in growth]
    )
    assert curve


@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize(
    "data",
    [
        "oldest-old",
        "denmark",
        "denmark&cohorts=1900-1909",
        "tyrannosaurs",
        "care-home",
        "channing-house",
        "denmark&method=recommended",
        "channing-house&method=recommended",
    ],
)
def test_every_tab_charts_every_suitable_built_in(data, tab):
    shown = view(f"deceleration?data={data}&tab={tab}")
    assert not shown.refused
    assert not shown.ctx.problems
    if tab == "scan" and data in ("tyrannosaurs", "care-home"):
        assert "nothing to compare" in shown.panel.blocks[0].text
    else:
        assert len(block(shown, Chart).numbers())


def test_rates_alone_are_unsuitable():
    assert "how many people died" in view("deceleration?data=us-ssa").ctx.problems["data"]


def test_the_axes_stay_still_while_the_ages_move():
    charts = [block(view(f"{FRANCE}&ages={ages}"), Chart) for ages in ("85-104", "80-104", "93-99")]
    assert len({(chart.x, chart.y) for chart in charts}) == 1


@pytest.mark.parametrize(
    "link", ["tab=scan", "data=denmark&tab=scan", "data=denmark&tab=scan&scan=cohorts", "tab=start"]
)
def test_a_row_opens_the_fit_that_it_reports(link):
    table = view(f"deceleration?{link}").panel.blocks[1]
    for row in 0, 3:
        assert export(table.links[row])["summary"]["sigma2"] == table.frame.sigma2[row]


def test_a_long_scan_is_a_job():
    denmark = load("denmark").data.select("female").table
    longer = Counts(denmark.assign(year=denmark.year * 2 - 1974))
    link = "deceleration?tab=scan&scan=years&scan_step=1"
    assert len(view(link, longer).panel.blocks[1].frame) == 77
    ctx = context(link, longer)
    ctx.results = lambda ctx, job: None
    assert isinstance(ctx.tab.draw(ctx).blocks[0], Run)


def test_the_focus_age_and_the_extrapolation_share_a_label_where_they_meet():
    marks = block(view("deceleration?data=denmark&sex=female&method=recommended"), Chart).marks
    assert [mark.label for mark in marks] == ["Focus age, extrapolated", ""]


def test_the_power_tab_works_where_the_data_gives_no_fit():
    result = export("deceleration?data=care-home&ages=90-91&tab=detect&samples=50")
    assert result["settings"]["scenario"] == "S1"
    assert result["summary"]["power"] == pytest.approx(0.45, abs=0.04)
    assert result["summary"]["simulated"]["lrt"] == pytest.approx(0.45, abs=0.2)


def test_no_slowdown_needs_no_sample_size():
    summary = export("deceleration?tab=detect&true_sigma2=0&level=10&samples=50")["summary"]
    assert (summary["power"], summary["lives_needed"]) == (pytest.approx(0.1), None)


def test_dutch_women_are_flagged_from_92_and_fitted_from_95(tidy):
    lives = tidy("lifespans_netherlands_92plus")
    assert export("deceleration?sex=female&ages=95-120", lives)["summary"]["sigma2"] == pytest.approx(
        0.08821, abs=2e-5
    )
    flagged = view("deceleration?sex=female&ages=92-120", lives)
    assert flagged.answer.count("No verdict") == 1
    assert "implausible" in flagged.warnings[0]
    assert not flagged.figures
    assert flagged.warnings[0].label == "Start at 93"
    assert export(block(flagged, Links).links["Start at 93"], lives)["summary"]["plausible"]


@pytest.mark.parametrize("name", ["lifespans_france_105plus_idl", "hmd_sweden", "hmd_uk", "hmd_usa"])
def test_real_data_opens_on_a_plausible_fit(tidy, name):
    result = export("deceleration", tidy(name), every_tab=True)
    assert result["summary"]["plausible"]
    assert not [note for note in result["notes"] if "” is left out" in note]


def test_years_are_years_of_birth_in_a_cohort_file():
    table = load("denmark").data.select("female").table
    born = Counts(table.assign(cohort=table.year - table.age.astype(int)).drop(columns="year"))
    deaths = born.table.query("1895 <= cohort <= 1899 and age >= 85").deaths.sum()
    for name in "years", "cohorts":
        assert export(f"deceleration?{name}=1895-1899&ages=85-99", born)["summary"]["deaths"] == deaths


@pytest.mark.parametrize("focus", ["log-hazard", "hazard"])
def test_the_log_hazard_is_known_by_its_other_spellings(focus):
    assert export(f"{FRANCE}&focus={focus}")["settings"]["focus"] == "log_hazard"


def test_a_fit_that_stops_short_of_old_age_speaks_only_for_its_ages():
    shown = view("deceleration?data=denmark&ages=65-84")
    assert "by age 85" in shown.answer
    assert "extrapolated" in shown.figures[2].detail


@pytest.mark.parametrize(
    "link",
    [
        "",
        "focus=survival&focus_age=103&origin=80&ages=88-101",
        "focus=quantile&quantile=99.9&sex=total",
        "data=denmark&cohorts=1900-1909&focus=curvature",
        "data=denmark&years=1980-1985&sex=male&ages=70-95",
        "data=tyrannosaurs",
        "data=channing-house&sex=total&focus=log_hazard",
        "data=care-home",
        "method=recommended&data=denmark&focus=quantile",
    ],
)
def test_the_python_lines_give_the_whole_summary(link):
    overview, names = view(f"deceleration?{link}").overview, {}
    exec(str(overview.code), names)
    assert names["summary"] == overview.summary


@pytest.mark.parametrize("method", ["paper", "recommended"])
@pytest.mark.parametrize("data", ["oldest-old", "denmark", "channing-house", "care-home"])
def test_the_page_opens_on_the_automatic_fit(data, method):
    shown = view(f"deceleration?data={data}&method={method}")
    assert fit_deceleration(shown.ctx.data, "auto", method=method).summary == shown.overview.summary


def test_the_opening_answer_names_its_population_and_no_criterion():
    shown = view("deceleration?data=denmark&sex=male&method=" + PAGE.opening["method"])
    assert "men, 2003–2012" in shown.answer
    said = " ".join([shown.answer, *(f"{f.label} {f.value} {f.detail}" for f in shown.figures)])
    assert not [word for word in ("FIC", "AIC", "criteri", "σ", "p =", "p <", "Gompertz") if word in said]
    assert shown.figures[1].label == "Frail against robust at 75"


def test_a_spread_that_the_data_cannot_tell_from_zero_is_shown_as_a_range():
    shown = view(
        "deceleration?method=recommended&country=Switzerland&period=1876-1914&sex=female&ages=85-110"
    )
    assert "No clear sign" in shown.answer
    ratio = outer_tenths(stats.gamma(1 / shown.overview.summary["sigma2_high"]))
    assert shown.figures[1].value == f"1 to {ratio:.2g} times"


def test_a_scan_shows_no_figure_of_a_single_fit():
    shown = view("deceleration?method=recommended&data=denmark&tab=scan")
    assert not shown.figures and shown.reconciliation is None


@pytest.mark.parametrize("link", ["years=2000-2004", "cohorts=1900-1909", "method=recommended"])
def test_the_deaths_fitted_are_accounted_for(link):
    result = export(f"deceleration?data=denmark&{link}")
    read, *left_out, used = (row["deaths"] for row in result["tables"]["reconciliation"])
    assert used == result["summary"]["deaths"] == pytest.approx(read - sum(left_out))


@pytest.mark.parametrize("data", ["denmark", "channing-house"])
def test_pooled_sexes_are_noted_once(data):
    notes = view(f"deceleration?data={data}&sex=total").overview.notes
    assert sum("Both sexes" in note for note in notes) == 1


def test_the_charts_draw_the_95_percent_limits():
    fit, z = fit_deceleration(context(FRANCE).data, (85, 110)), stats.norm.ppf(0.975)
    charts = {
        tab: block(view(f"{FRANCE}&tab={tab}"), Chart) for tab in ("rates", "ageing", "profile", "start")
    }
    for tab, limits in ("rates", fit.gompertz.band), ("ageing", fit.gamma_gompertz.ageing_band):
        band = charts[tab].series[0]
        assert np.array([band.low, band.high]) == pytest.approx(np.array(limits(band.x)))
    assert charts["profile"].marks[1].y == pytest.approx(z**2)
    points, error = charts["start"].series[0], fit.gamma_gompertz.standard_errors["sigma2"]
    at = list(points.x).index(85)
    assert (points.low[at], points.high[at]) == pytest.approx(
        (fit.sigma2 - z * error, fit.sigma2 + z * error)
    )
    points, cells = charts["rates"].series[1], fit.rates.observed
    exact = stats.binomtest(int(cells.deaths[0]), int(cells.exposure[0])).proportion_ci()
    assert (points.low[0], points.high[0]) == pytest.approx(-np.log1p(-np.array(exact)))


def test_the_standard_errors_shown_are_those_of_the_fit():
    shown = view(f"{FRANCE}&tab=fit")
    fit = fit_deceleration(shown.ctx.data, (85, 110))
    errors, table = fit.gamma_gompertz.standard_errors, shown.panel.blocks[1].frame
    assert table.gamma_gompertz_se.tolist() == pytest.approx(list(errors.values()))
    assert table.gompertz_se[1] == pytest.approx(fit.gompertz.standard_errors["b"])
    assert shown.figures[1].detail == f"Standard error {errors['sigma2']:.2g}, at age 85"
    study = view(f"{FRANCE}&tab=detect&samples=50").panel
    assert float(study.notes[0].split()[-1].rstrip(".")) == pytest.approx(errors["sigma2"], rel=0.15)
