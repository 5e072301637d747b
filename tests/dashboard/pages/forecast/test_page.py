import io

import pandas as pd
import pytest

from core.data import Counts, Rates, load
from core.errors import InputError
from core.forecast import MODELS, annuity, auto_forecast, cautions, fit, forecast, life_expectancy
from dashboard.pages.forecast import PAGE
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import Chart, Links, Table
from tests.core.forecast.populations import changed, counts, in_periods, index
from tests.links import export, view


def women():
    return load("denmark").data.select("female")


def block(shown, kind):
    return next(one for one in shown.panel.blocks if isinstance(one, kind))


def summary(link, *data):
    return export(link, *data)["summary"]


def test_the_lead_chart_is_cores_fan():
    chart = block(view("forecast?sex=female&years=1980-2010&horizon=30&age=65"), Chart)
    fan = life_expectancy(forecast(fit(women(), years=(1980, 2010)), 30), 65)
    series = {one.name: one for one in chart.series}
    assert series["Forecast"].y == pytest.approx(fan.centre)
    assert series["80% range"].low == pytest.approx(fan.low[80])
    assert series["Not used in the fit"].x.tolist() == [*range(1974, 1980), 2011, 2012]


def test_the_published_forecast_is_redrawn():
    found = summary("forecast?data=lee-carter-1992")
    assert (found["end_year"], found["e0_end"]) == pytest.approx((2065, 86.05), abs=0.1)


@pytest.mark.parametrize(
    ("link", "deviance"),
    [
        ("model=lc-poisson&ages=0-100", 31380.82),
        ("model=lc-poisson&ages=55-89&clip_cohorts=3", 11675.08),
        ("model=apc&ages=55-89", 7113.05),
        ("model=cbd&ages=55-89&clip_cohorts=3", 17318.28),
        ("model=m7&ages=55-89", 2459.08),
        ("model=rh&ages=55-89", 3010.64),
    ],
)
def test_the_obvious_links_give_stmomos_deviances(tidy, link, deviance):
    found = summary(f"forecast?sex=male&years=1961-2011&{link}", tidy("hmd_uk"))
    assert found["deviance"] == pytest.approx(deviance, rel=1e-4)


def test_a_link_gives_the_papers_drift(tidy):
    found = summary(
        "forecast?model=lc-svd&grouping=paper&years=1933-1989&pattern_until=1987", tidy("hmd_usa")
    )
    assert (found["drift"], found["sigma"]) == pytest.approx((-0.368, 0.557), abs=0.001)


def test_e0_end_is_named_where_the_ages_start_later():
    document = export("forecast?sex=female&ages=60-95")
    assert document["summary"]["e0_age"] == 60
    assert document["summary"]["e0_end"] == pytest.approx(
        life_expectancy(forecast(fit(women(), ages=(60, 95)))).centre[-1]
    )
    assert any("e0_end" in note and "at age 60" in note for note in document["notes"])


def test_a_shock_is_offered_and_never_excluded_silently():
    shown = view("forecast?data=us-ssa")
    assert "1918" in shown.warnings[0]
    assert not any("Excluded" in note for note in shown.notes)
    excluded = view(shown.warnings[0].link)
    assert block(excluded, Links).links["Include every year"] == "/forecast?data=us-ssa"
    assert not excluded.warnings
    assert excluded.overview.summary["sigma"] < 0.8 * shown.overview.summary["sigma"]


def test_the_answer_names_the_years_that_the_trend_rests_on():
    assert (
        "1975–2010. If the trend of those years continues" in view("forecast?exclude=1974,2011-2012").answer
    )


def test_thin_ages_share_a_trend_where_their_own_would_run_away():
    young = changed(counts(seed=2), "age == 50", deaths=0, exposure=15)
    young = changed(young, "age == 50 and year in (2008, 2015, 2018, 2019)", deaths=1)
    shared, alone = view("forecast?ages=50-99", young), view("forecast?ages=50-99&pool_ages=no", young)
    truth = summary("forecast", counts())["e0_end"]
    assert any("share one" in warning for warning in shared.warnings)
    assert shared.overview.summary["e0_end"] == pytest.approx(truth, abs=0.5)
    assert alone.overview.summary["e0_end"] < truth - 5
    assert "pool_ages=yes" in alone.warnings[-1].link
    assert shared.overview.summary["deviance"] == alone.overview.summary["deviance"]


def test_an_incredible_range_is_called_so():
    erratic = counts(index(drift=-2.5, sigma=4))
    assert any("cannot be trusted" in warning for warning in view("forecast?model=cbd", erratic).warnings)
    assert not view("forecast?model=cbd", counts()).warnings


def test_display_settings_never_refit(monkeypatch):
    link = "forecast?sex=male&years=1977-2011"
    view(link)
    monkeypatch.setattr("core.forecast.automatic.usual_fit", None)
    for more in (
        "horizon=7",
        "age=40&basis=cohort",
        "jump_off=observed",
        "tab=annuity&interest=1",
        "tab=what-if&pace=20",
    ):
        assert view(f"{link}&{more}").panel.blocks


def test_the_annuity_is_cores():
    found = summary("forecast?sex=female&tab=annuity&pension_age=70&interest=2&seed=4")
    value = annuity(forecast(fit(women())), 70, 0.02, years=[2013], paths=5000, seed=4)
    assert (found["annuity"], found["annuity_995"]) == pytest.approx(
        (value.fan.centre[0], value.percentile_995[0])
    )


def test_the_second_population_is_its_own_forecast():
    men = summary("forecast?sex=male&horizon=20")["e0_end"]
    assert summary("forecast?sex=female&horizon=20&tab=versus")["versus_end"] == pytest.approx(men)
    published = summary("forecast?data=us-ssa&horizon=48&tab=versus&versus=lee-carter-1992")["versus_end"]
    assert published == pytest.approx(86.05, abs=0.1)


def test_the_cut_off_forecast_knows_nothing_later():
    chart = block(view("forecast?data=us-ssa&tab=backtest&cut_off=1980&years=1950-2017"), Chart)
    line = next(one for one in chart.series if one.name == "Forecast")
    assert line.y[-1] == pytest.approx(summary("forecast?data=us-ssa&years=1950-1980&horizon=37")["e0_end"])


def test_the_rolling_backtest_scores_every_model():
    rows = export("forecast?tab=backtest&ages=70-89&years=1994-2012&paths=200")["tables"]["rolling_backtest"]
    assert len(rows) == len(KINDS | MODELS)
    assert all(row["held_50"] <= row["held_80"] <= row["held_95"] for row in rows)


def test_the_bootstrap_repeats_with_its_seed():
    first, again, other = (summary(f"forecast?tab=uncertainty&refits=50&seed={seed}") for seed in (1, 1, 2))
    assert first == again
    assert first["bootstrap_low"] != other["bootstrap_low"]
    assert first["bootstrap_low"] < first["e0_end"] < first["bootstrap_high"]


def test_the_download_holds_the_table_on_show():
    shown = view("forecast?tab=tables&table=survivors&horizon=10")
    wide, long = (pd.read_csv(io.BytesIO(one.make())) for one in shown.panel.blocks[1:])
    on_show = block(shown, Table).frame["2022"].to_numpy()
    assert list(wide) == ["age", *map(str, range(2012, 2023))]
    assert on_show == pytest.approx(wide["2022"]) and on_show == pytest.approx(
        1e5 * long.query("year == 2022").lx
    )


def test_each_fallback_is_announced_and_can_be_overruled():
    assert "cohort trend" in view("forecast?model=rh&sex=male").warnings[0]
    assert "did not converge" in view("forecast?model=rh&sex=male&cohort_trend=yes").refusal
    small = counts(size=150, seed=3)
    assert any("five-year groups" in warning for warning in view("forecast", small).warnings)
    assert summary("forecast?ages=50-99", small)["deviance"] == pytest.approx(fit(small).deviance)


def test_data_by_year_of_birth_is_refused_with_the_reason():
    with pytest.raises(InputError, match="year of birth"):
        export("forecast", Counts(counts().table.rename(columns={"year": "cohort"})))


AWKWARD = {
    "periods": lambda: in_periods(counts(seed=1)),
    "small": lambda: counts(size=300, seed=1),
    "rates with zeros": lambda: Rates.from_counts(counts(size=1000, seed=1)),
    "holes": lambda: changed(counts(seed=1), "year == 1990 or (age > 90 and year < 1985)", exposure=0),
    "working ages": lambda: counts(seed=1).within(ages=(50, 64)),
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_data_fills_every_tab(kind):
    document = export("forecast?paths=200", AWKWARD[kind](), every_tab=True)
    assert not [note for note in document["notes"] if "” is left out" in note]
    assert all(document["tables"].values())
    assert 0 < document["summary"]["e0_end"] < 50


@pytest.mark.parametrize(
    "link",
    [
        "data=lee-carter-1992",
        "data=lee-carter-1992&basis=cohort&age=65&drift_uncertainty=no&closure=kannisto",
        "data=us-ssa&grouping=paper&pattern_until=2000&adjust=e0",
        "model=m7&jump_off=observed&exclude=2012&paths=300&seed=5",
        "model=rh&sex=female",
        "model=rh&sex=female&cohort_trend=yes",
        "model=plat&clip_cohorts=0&age=70&horizon=12&years=1980-2010",
        "discount_noise=yes&pool_ages=yes&ages=20-90&grouping=five&sex=male",
    ],
)
def test_the_python_shown_gives_the_summary(link):
    overview, names = view(f"forecast?{link}").overview, {}
    exec(str(overview.code), names)
    assert names["summary"] == overview.summary


def test_plat_fills_every_tab():
    document = export("forecast?model=plat&paths=200&years=1990-2012", every_tab=True)
    assert not [note for note in document["notes"] if "” is left out" in note]
    assert {"annuity", "versus_end", "backtest_error"} <= set(document["summary"])
    found = summary("forecast?model=plat&tab=uncertainty&refits=50")
    assert found["bootstrap_low"] < found["e0_end"] < found["bootstrap_high"]


@pytest.mark.parametrize("size", [150, 1e5])
def test_core_alone_makes_the_choices_of_the_page(size):
    data = counts(size=size, seed=3)
    shown, future = view("forecast", data), auto_forecast(data)
    assert future.summary.items() <= shown.overview.summary.items()
    assert list(shown.warnings) == cautions(future)


@pytest.mark.parametrize("data", ["lee-carter-1992", "us-ssa"])
def test_a_setting_that_the_data_cannot_use_is_passed_over(data):
    for setting in PAGE.settings:
        # A data set that is missing is another matter: nothing stands in for it.
        assert setting.name == "versus" or view(f"forecast?data={data}&{setting.name}=7777").overview


def test_published_parameters_can_be_set_beside_fitted_data():
    own = summary("forecast?data=us-ssa&horizon=48")["e0_end"]
    assert summary("forecast?data=lee-carter-1992&tab=versus&versus=us-ssa")["versus_end"] == pytest.approx(
        own
    )


def test_every_setting_of_a_tab_names_a_tab_that_exists():
    assert {tab for setting in PAGE.settings for tab in setting.tabs} <= {tab.id for tab in PAGE.tabs}
