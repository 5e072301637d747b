import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from core.data import Counts, Rates
from core.errors import FitError, InputError
from core.forecast import MODELS, Surface, compare_models, fit, newton, residuals, variance_explained
from core.lifetable import life_table
from tests.core.forecast.populations import AGES, A, B, changed, counts, denmark, index

COUNT_MODELS = [name for name, model in MODELS.items() if model.needs_counts]


@pytest.mark.parametrize("model", ["lc-poisson", "lc-svd"])
@pytest.mark.parametrize("years", [30, 150])
def test_lee_carter_recovers_the_parameters_behind_exact_deaths(model, years):
    k = index(years, drift=-0.3)
    terms = fit(counts(k), model).terms
    assert terms.a == pytest.approx(A, abs=1e-6)
    assert terms.b[:, 0] == pytest.approx(B, abs=1e-7)
    assert terms.k[:, 0] == pytest.approx(k, abs=1e-4)


def score(fitted):
    surface = fitted.surface
    if fitted.model.link == "log":
        expected = surface.exposure * np.exp(fitted.predictor)
    else:
        expected = (surface.exposure + surface.deaths / 2) * expit(fitted.predictor)
    return np.where(fitted.cells.used, surface.deaths - expected, 0)


@pytest.mark.parametrize("model", COUNT_MODELS)
def test_every_likelihood_equation_and_constraint_holds(model):
    fitted = fit(denmark(), model, ages=(55, 89), cohort_trend="always")
    terms, gaps, spec = fitted.terms, score(fitted), fitted.model
    assert (terms.b / np.abs(terms.b).max(axis=0)).T @ gaps == pytest.approx(0, abs=0.01)
    if spec.has_level:
        assert gaps.sum(axis=1) == pytest.approx(0, abs=0.01)
        assert terms.k.sum() == pytest.approx(0, abs=1e-6)
    if spec.age_shapes is None:
        assert gaps @ terms.k / np.abs(terms.k).max() == pytest.approx(0, abs=0.01)
        assert terms.b.sum() == pytest.approx(1)
    if spec.cohort:
        assert np.bincount(fitted.cells.cohort_of.ravel(), gaps.ravel()) == pytest.approx(0, abs=0.01)
        born = fitted.cells.cohorts - 1920
        assert np.vander(born, spec.cohort.degree + 1).T @ terms.gamma == pytest.approx(0, abs=1e-6)


@given(st.integers(0, 999), st.sampled_from([20, 130]), st.floats(3, 7))
def test_the_poisson_fit_beats_the_truth_and_the_svd(seed, years, digits):
    k = index(years, drift=-25 / years, seed=seed)
    data = counts(k, 10**digits, seed)
    fitted = fit(data)
    deaths, true = fitted.surface.deaths, 10**digits * np.exp(A[:, None] + np.outer(B, k))
    ours = 10**digits * fitted.rates
    assert (deaths * np.log(ours) - ours).sum() >= (deaths * np.log(true) - true).sum()
    assert fitted.deviance <= fit(data, "lc-svd", adjust="none").deviance


def test_k_can_be_refitted_to_deaths_or_to_life_expectancy():
    surface = denmark()
    by_deaths = fit(surface, "lc-svd", adjust="deaths")
    assert (by_deaths.rates * surface.exposure).sum(axis=0) == pytest.approx(surface.deaths.sum(axis=0))
    observed = life_table(surface.ages, surface.rates.T, "female").ex[:, 0]
    by_expectancy = fit(surface, "lc-svd", adjust="e0")
    assert life_table(surface.ages, by_expectancy.rates.T, "female").ex[:, 0] == pytest.approx(observed)


def test_later_years_can_extend_k_without_moving_a_and_b():
    surface = denmark()
    early, extended = fit(surface, "lc-svd", years=(1974, 2005)), fit(surface, "lc-svd", pattern_until=2005)
    assert extended.terms.b == pytest.approx(early.terms.b)
    assert extended.terms.k[:32] == pytest.approx(early.terms.k)
    assert (extended.rates * surface.exposure).sum(axis=0) == pytest.approx(surface.deaths.sum(axis=0))


@pytest.mark.parametrize("model", ["lc-poisson", "lc-svd"])
def test_missing_cells_get_no_weight_and_are_counted(model):
    fitted = fit(changed(counts(), "age == 70 and year < 1990", deaths=np.nan), model)
    assert fitted.terms.b[:, 0] == pytest.approx(B, abs=1e-6)
    assert "10 of 2,000 cells are missing" in fitted.notes[0]


def test_zero_deaths_are_observations():
    data = counts(size=300, seed=1)
    fitted = fit(data)
    assert (fitted.surface.deaths == 0).sum() > 20
    assert (300 * fitted.rates).sum(axis=1) == pytest.approx(fitted.surface.deaths.sum(axis=1), abs=1e-3)
    assert "half a death" in fit(data, "lc-svd").notes[0]
    assert "no weight" in fit(Rates.from_counts(data), adjust="none").notes[0]


def test_end_ages_without_deaths_are_named_and_inner_ones_refused():
    fitted = fit(changed(counts(), "age >= 98", deaths=0))
    assert fitted.surface.ages[-1] == 97
    assert "98–99" in fitted.notes[0]
    with pytest.raises(InputError, match=r"ages 60 .* Group the ages"):
        fit(changed(counts(), "age == 60", deaths=0))


def test_a_likelihood_without_a_maximum_is_no_fit():
    k = np.linspace(10, -10, 20)
    data = changed(counts(k), "age == 60 and year > 1980", deaths=0)
    with pytest.raises(InputError):
        fit(data)


def test_a_fit_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 1)
    with pytest.raises(FitError, match="Renshaw-Haberman did not converge"):
        fit(denmark(), "rh", ages=(55, 89))


def test_renshaw_haberman_can_be_held_to_level_cohorts():
    fitted = fit(denmark("male"), "rh", ages=(55, 89), cohort_trend=False)
    assert fitted.cohort_slope == pytest.approx(0, abs=1e-9)
    assert fitted.deviance < fit(denmark("male"), "apc", ages=(55, 89)).deviance


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: fit(Counts(counts().table.rename(columns={"year": "cohort"}))), "calendar year"),
        (lambda: fit(Rates.from_counts(counts()), "cbd"), "rates only"),
        (lambda: fit(Rates.from_counts(counts()), adjust="deaths"), "no deaths"),
        (lambda: fit(denmark().grouped(), "apc"), "single ages"),
        (lambda: fit(counts(), years=(1980, 1981)), "at least 3 years"),
        (lambda: fit(counts(), years=(1900, 1950)), "between 1980 and 2019"),
        (lambda: fit(counts(), "unknown"), "Choose from"),
        (lambda: fit(counts(), "apc", adjust="e0"), "Only Lee-Carter"),
        (lambda: fit(counts(np.zeros(9))), "no change over time"),
        (lambda: fit(counts(np.zeros(9)), "lc-svd"), "no change over time"),
        (lambda: fit(Counts(counts().table.query("age != 70"))), "after 69"),
    ],
)
def test_refusals_name_the_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_grouping_keeps_the_deaths_and_the_life_expectancy():
    single = denmark()
    grouped = single.grouped(85)
    assert grouped.ages.tolist() == [0, 1, *range(5, 90, 5)]
    assert grouped.deaths.sum(axis=0) == pytest.approx(single.deaths.sum(axis=0))
    rates = Surface(
        single.ages, single.widths, single.years, single.spans, single.rates, sex="female"
    ).grouped(85)
    before, after = (life_table(one.ages, one.rates.T, "female").ex[:, 0] for one in (single, rates))
    assert after == pytest.approx(before, abs=0.03)


def test_residuals_point_at_the_cell_that_was_raised():
    fitted = fit(changed(counts(seed=1), "age == 80 and year == 2000", deaths=lambda d: 1.2 * d))
    assert np.unravel_index(np.argmax(residuals(fitted)), fitted.rates.shape) == (80 - AGES[0], 20)
    assert variance_explained(fit(counts())).overall == pytest.approx(1)


def test_years_outside_the_fit_come_on_its_scale():
    fitted = fit(counts(size=1e8), years=(1980, 2009))
    k = index()
    assert fitted.indices_in(Surface.of(counts(size=1e8)))[:, 0] == pytest.approx(k - k[:30].mean(), abs=1e-3)


def test_bic_finds_the_model_that_made_the_data():
    table = compare_models(Surface.of(counts(seed=2)), cohort_trend=False).table.set_index("model")
    assert table.bic.idxmin() == "lc-poisson"
    gaps = table.loc["apc"] - table.loc["lc-poisson"]
    assert gaps.aic == pytest.approx(gaps.deviance + 2 * gaps.parameters)


def test_a_cell_that_one_model_cannot_use_is_left_out_for_all():
    data = changed(counts(seed=2), "age == 90 and year == 2000", exposure=1, deaths=3)
    assert compare_models(Surface.of(data), cohort_trend=False).cells == 50 * 40 - 12 - 1
