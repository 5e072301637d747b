from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from core.compare import METHODS, Experience, experience_study, graduate
from core.data import Counts, Rates
from core.errors import FitError, InputError

AGES = np.arange(60, 95)
MODELS = ("poisson", "binomial")


def force(age):
    return 1e-5 * np.exp(0.1 * age)


STANDARD = Rates(pd.DataFrame({"age": np.arange(120), "mx": force(np.arange(120))}))


def study(deaths, exposure=1000.0, model="poisson", ages=AGES):
    frame = pd.DataFrame({"age": ages, "deaths": deaths, "exposure": exposure})
    data = Counts(frame, "central" if model == "poisson" else "initial")
    return experience_study(Experience.of(data, model), STANDARD)


def exact(true_force, model):
    return study(1000 * (true_force if model == "poisson" else -np.expm1(-true_force)), model=model)


def values(fitted):
    return [parameter.value for parameter in fitted.parameters.values()]


def noisy(seed=1, model="poisson"):
    return study(np.random.default_rng(seed).poisson(1000 * force(AGES)), model=model)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("fit", ["likelihood", "ols", "wls", "exposure"])
def test_every_fit_recovers_a_relation_that_holds_exactly(model, fit):
    q = -np.expm1(-force(AGES))
    for method, on, true_force, truth in (
        ("multiple", "mu", 0.8 * force(AGES), [0.8]),
        ("linear", "mu", 0.002 + 1.3 * force(AGES), [0.002, 1.3]),
        ("linear", "q", -np.log1p(-(0.002 + 1.3 * q)), [0.002, 1.3]),
        ("shift", None, 0.25 * force(AGES - 3) + 0.75 * force(AGES - 2), [-2.25]),
        ("gompertz", None, force(AGES) * np.expm1(0.1) / 0.1, [1e-5, 0.1]),
    ):
        found = values(graduate(exact(true_force, model), method, fit, on=on))
        assert found == pytest.approx(truth, rel=1e-2 if method == "gompertz" else 1e-4)


def test_the_multiple_is_actual_over_expected_with_the_poisson_error():
    sample = noisy()
    deaths, b = sample.observed.deaths.sum(), graduate(sample, "multiple").parameters["b"]
    assert b.value == pytest.approx(deaths / (1000 * force(AGES).sum()))
    assert b.standard_error == pytest.approx(b.value / deaths**0.5)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_whittaker_minimises_its_stated_objective(order):
    sample = noisy()
    deaths = sample.observed.deaths

    def objective(log_force):
        rough = np.diff(log_force, order)
        return 1000 * np.exp(log_force).sum() - deaths @ log_force + 50 * rough @ rough / 2

    best = minimize(objective, np.log(force(AGES)), tol=1e-8).x
    fitted = graduate(sample, smoothness=50, order=order)
    assert np.log(fitted.rates) == pytest.approx(best, abs=1e-3)
    weights, differences = np.diag(1000 * fitted.rates), np.diff(np.eye(35), order, axis=0)
    hat = np.linalg.solve(weights + 50 * differences.T @ differences, weights)
    assert fitted.parameter_count == pytest.approx(hat.trace(), abs=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_more_smoothness_uses_fewer_parameters_and_ends_at_gompertz(model):
    sample = noisy(model=model)
    fits = [graduate(sample, smoothness=10.0**power) for power in range(-2, 10)]
    counts = [fitted.parameter_count for fitted in fits]
    assert (
        counts == sorted(counts, reverse=True) and counts[0] > 34 and counts[-1] == pytest.approx(2, abs=0.01)
    )
    assert fits[-1].rates == pytest.approx(graduate(sample, "gompertz").rates, rel=2e-3)


def test_the_automatic_smoothness_is_nearer_the_truth_than_either_extreme():
    truth = force(AGES) * (1 + 0.4 * np.sin(AGES / 3))
    sample = study(np.random.default_rng(4).poisson(5000 * truth), 5000.0)
    errors = [np.std(np.log(graduate(sample, smoothness=s).rates / truth)) for s in (None, 0.01, 1e9)]
    assert errors[0] < min(errors[1:])


@pytest.mark.parametrize(("method", "fit"), [("gompertz", "likelihood"), ("linear", "ols"), ("shift", "wls")])
def test_bands_cover_the_truth_about_nineteen_times_in_twenty(method, fit):
    sample, draws = noisy(), np.random.default_rng(2).poisson(1000 * force(AGES), (150, AGES.size)) * 1.0
    fits = [
        graduate(replace(sample, observed=replace(sample.observed, deaths=d)), method, fit) for d in draws
    ]
    assert 0.9 <= np.mean([(f.low <= force(AGES)) & (force(AGES) <= f.high) for f in fits]) <= 0.99


def test_averages_match_pandas():
    sample = noisy()
    crude = pd.Series(sample.observed.rates)
    moving = crude.rolling(5, center=True, min_periods=1).mean()
    assert graduate(sample, "moving-average").rates == pytest.approx(moving.to_numpy())
    assert graduate(sample, "bands").rates == pytest.approx(
        crude.groupby(AGES // 5).transform("mean").to_numpy()
    )


def test_a_line_that_would_go_negative_is_held_above_zero():
    fitted = graduate(study(np.where(AGES < 80, 0, 1000 * force(AGES))), "linear", "ols")
    assert fitted.rates.min() > 0 and "held just inside" in fitted.notes[0]
    assert fitted.parameters["a"].standard_error is None


@given(
    st.lists(st.integers(0, 6), min_size=1, max_size=14),
    st.sampled_from(list(METHODS)),
    st.sampled_from(MODELS),
)
def test_rates_stay_positive_and_q_below_one_or_the_method_declines(deaths, method, model):
    sample = study(deaths, 6.0, model, 90 + np.arange(len(deaths)))
    try:
        fitted = graduate(sample, method, width=2)
    except FitError as error:
        assert "Choose" in str(error) or "Use" in str(error)
        return
    assert (fitted.rates > 0).all() and (fitted.low <= fitted.rates + 1e-12).all()
    assert np.isfinite(fitted.high).all() and (model == "poisson" or (fitted.rates < 1).all())


def test_third_differences_skip_a_gap_in_the_ages():
    ages = np.array([60, 61, 62, 63, 64, 70, 71, 72])
    fitted = graduate(study(1000 * force(ages), ages=ages), "multiple")
    assert fitted.third_differences[:2] == pytest.approx(force(ages[:2]) * np.expm1(0.1) ** 3)
    assert np.isnan(fitted.third_differences[2:]).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("spline",), "no graduation"),
        (("gompertz", "whole-years"), "binomial"),
        (("whittaker", "ols"), "penalised"),
    ],
)
def test_a_method_that_does_not_exist_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        graduate(noisy(), *arguments)


def test_the_band_allows_for_extra_scatter_and_for_a_method_that_is_wrong():
    truth, random = 0.004 + force(AGES + 0.5) * (1 + 0.1 * np.sin(AGES / 5)), np.random.default_rng(5)
    draws = random.poisson(200_000 * truth * random.lognormal(0, 0.02, (60, AGES.size)))
    bands = [graduate(study(deaths, 200_000.0), "multiple").band for deaths in draws]
    assert 0.9 <= np.mean([(low <= truth) & (truth <= high) for low, high in bands]) <= 0.98


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", ["whittaker", "constant", "makeham", "linear"])
def test_the_band_is_finite_on_sparse_deaths(method, model):
    fitted = graduate(study(np.random.default_rng(3).poisson(8 * force(AGES)), 8.0, model), method)
    low, high = fitted.band
    assert ((low > 0) & (low < high)).all()
    assert np.isfinite(high).all()
