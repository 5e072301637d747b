from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import core.forecast as api
from core.closure import closure_for
from core.data import Lifespans, Rates, load
from core.errors import InputError
from core.forecast.outlook import Outlook, Scenarios
from core.result import Result
from core.value import national_improvement
from tests.core.forecast.populations import counts, denmark


def test_renshaw_haberman_falls_back_from_python_as_on_the_page():
    women = load("denmark").data.select("female")
    future = api.forecast(api.fit(women, "rh", ages=(55, 89)))
    assert future.summary["e0_end"] == pytest.approx(37.5, abs=0.05)
    assert any("free cohort trend" in note for note in future.notes)
    forced = api.forecast(api.fit(women, "rh", ages=(55, 89), cohort_trend="always"))
    assert {"cohort_trend": False} in [caution.change for caution in api.cautions(forced)]


def test_an_absurd_forecast_says_so_first_in_its_own_notes():
    women = load("denmark").data.select("female")
    collapsing = api.fit(women, "rh", ages=(55, 89), cohort_trend="always")
    for fitted, is_absurd in ((collapsing, True), (api.fit(women, "m7"), True), (api.fit(women), False)):
        assert api.forecast(fitted).notes[0].startswith("Do not rely on this forecast") == is_absurd


def test_a_plain_table_is_told_what_to_become():
    with pytest.raises(InputError, match=r"Counts\(table\)"):
        api.fit(load("denmark").data.table)


def test_a_cohort_model_of_all_ages_says_that_it_is_too_hopeful():
    future = api.forecast(api.fit(load("denmark").data.select("female"), "rh"))
    assert future.summary["e0_end"] > 110 and any("too hopeful" in note for note in future.notes)


def test_records_with_groups_are_counted_together():
    one, both = (api.fit(lives) for lives in (lifespans(), in_two(lifespans(), "plan", ("a", "b"))))
    np.testing.assert_allclose(both.surface.deaths, 2 * one.surface.deaths)
    assert "Lives of every plan are counted together." in both.notes


def test_each_automatic_choice_is_named():
    assert "Ages 55–89" in api.auto_fit(denmark(), "apc").notes[0]
    small = api.auto_forecast(counts(size=150, seed=3))
    assert (small.fitted.grouping, small.discount_noise) == ("five", True)
    assert all(words in " ".join(small.notes) for words in ("five-year groups", "Chance variation"))


def lifespans():
    rng = np.random.default_rng(1)
    birth = rng.uniform(1900, 1950, 20_000)
    death = 60 + 10 * np.log1p(rng.exponential(10, birth.size))
    entry, last = np.maximum(60, 1990 - birth), np.minimum(2010 - birth, 90)
    table = pd.DataFrame(
        {
            "birth_time": birth,
            "entry_age": entry,
            "exit_age": np.minimum(death, last),
            "event": 1 * (death < last),
        }
    )
    return Lifespans(table.query("entry_age < exit_age"))


def in_two(data, column, levels):
    return type(data)(
        pd.concat([data.table.assign(**{column: level}) for level in levels], ignore_index=True)
    )


KINDS = {
    "counts": lambda: counts(seed=1),
    "rates": lambda: Rates.from_counts(counts(seed=1)),
    "lives": lifespans,
}
MORE_ARGUMENTS = {
    "annuity": (65, 0.03),
    "backtest": ({"Lee-Carter": lambda past: api.forecast(past, 3)},),
    "base_periods": (None,),
    "error_sources": (None, 2030),
    "hindsight": (None,),
    "pensioners": (65,),
    "rates_by_age": (2030,),
    "survival": (2030,),
}
TAKE_DATA = {"auto_fit", "auto_forecast", "backtest", "fit", "forecast", "observed_expectancy", "shock_years"}
TAKE_DATA |= {"recommended", "long_term", "smooth"}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("split", [None, ("sex", ("female", "male")), ("region", ("north", "south"))])
def test_every_function_takes_any_data_or_says_why_not(kind, split):
    data = in_two(KINDS[kind](), *split) if split else KINDS[kind]()
    answered = set()
    for name in filter(str.islower, api.__all__):
        try:
            getattr(api, name)(data, *MORE_ARGUMENTS.get(name, ()))
        except InputError:
            continue
        answered.add(name)
    # These pick their own population, and can add up all but rates. Lives can always be counted together.
    pooled = set() if kind == "rates" else {"recommended", "long_term"}
    pooled |= {"li_lee"} if kind != "rates" and split and split[0] == "sex" else set()
    pooled |= TAKE_DATA if kind == "lives" else set()
    assert answered - {"compare_models", "yearly_improvement"} == (pooled if split else TAKE_DATA)


def test_records_give_the_improvement_of_their_counts():
    lives, counted = (national_improvement(data)["male"] for data in (lifespans(), lifespans().to_counts()))
    np.testing.assert_array_equal(lives.rates, counted.rates)


def test_every_result_has_a_summary_a_table_notes_and_a_short_repr():
    data = counts(seed=1)
    fitted = api.fit(data, "lc-svd", years=(1980, 2009))
    future, refits, errors = api.forecast(fitted, 10), api.bootstrap(fitted, 5), api.fit_errors(fitted, 5)
    for result in (
        *(fitted, future, refits, errors),
        api.life_expectancy(future),
        api.annuity(future, 65, 0.03, paths=20),
        api.hindsight(future, data),
        api.backtest(data, *MORE_ARGUMENTS["backtest"]),
        api.compare_models(data, cohort_trend=False),
        api.variance_explained(fitted),
        api.parameter_uncertainty(refits),
        api.error_sources(future, errors, 2019),
    ):
        assert isinstance(result, Result)
        assert result.summary
        assert len(result.to_frame())
        assert len(repr(result)) < 200


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Outlook):
    """No fitted model: a death rate of 0.1 at every age, for ever."""

    ages = np.arange(50.0, 100)
    closure = closure_for(ages, np.append(np.ones(49), np.inf), "total", "last")
    origin, end, notes = 2009, 2019, ()

    def centre(self, last_year):
        return self.simulate(last_year, 1, 0)

    def simulate(self, last_year, paths, seed):
        return Scenarios(np.full((paths, last_year - self.origin + 1, 1), 0.1))

    def rates(self, scenarios, years, rows):
        return scenarios.k[:, years - self.origin, 0] * np.ones(rows.shape)


def test_a_forecast_needs_no_fitted_model_to_give_fans_annuities_and_backtests():
    future = Constant()
    assert future.summary["e0_end"] == pytest.approx(10)
    assert api.life_expectancy(future, 65, cohort=True, paths=4).high[95] == pytest.approx(10)
    value = api.annuity(future, 50, 0.05, paths=4).summary["annuity"]
    assert value == pytest.approx(1 / (1 - np.exp(-0.1) / 1.05), rel=1e-3)
    assert api.hindsight(future, counts(), paths=4).fan.centre == pytest.approx(10)
