import numpy as np
import pytest
from scipy import optimize, stats

from core.errors import FitError
from core.frailty import compare_models, fit_frailty, follow_cohorts, profile_k, sample_cohorts

MODELS = ["I", "II", "III", "IV"]


def sampled(counts, cohorts=(1900, 1935), ages=(50, 98)):
    return sample_cohorts(follow_cohorts(counts), cohorts, ages)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("k", [0.3, 4])
def test_exact_cohorts_give_back_their_k(cohort_file, model, k):
    fit = fit_frailty(sampled(cohort_file(k, lives=1e7)), model, "poisson")
    assert fit.k == pytest.approx(k, rel=1e-4)
    if model == "I":
        assert fit.evidence == "clear"
        expected = {"log_alpha": -9.5, "beta": 0.1, "c_1900": 0.35, "c_1935": 0}
        assert {name: fit.coefficients[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_the_papers_likelihood_is_maximised(cohort_file):
    sample = sampled(cohort_file(seed=1), (1900, 1905))
    rows = sample.fitted
    age, deaths, hazard, lost = (
        sample.ages[rows, None],
        sample.deaths[rows],
        sample.hazard[rows],
        sample.cumulative[rows],
    )

    def loss(values):
        level, beta, contrast, k = values
        ratio = hazard / (np.exp(level + beta * age + [contrast, 0]) * np.exp(-lost) ** (1 / k))
        return -(np.log(k + 1) / 2 + deaths * (k + 1) * (np.log(ratio) + 1 - ratio)).sum()

    options = {"xatol": 1e-9, "fatol": 1e-10, "maxiter": 5000}
    best = optimize.minimize(loss, [-9.2, 0.1, 0.05, 4], method="Nelder-Mead", options=options)
    fit = fit_frailty(sample)
    ours = [*(fit.coefficients[name] for name in ("log_alpha", "beta", "c_1900")), fit.k]
    assert ours == pytest.approx(best.x, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(-best.fun)


@pytest.mark.parametrize("model", MODELS)
def test_the_coefficients_and_the_formula_rebuild_the_curves(cohort_file, model):
    fit = fit_frailty(sampled(cohort_file(seed=2)), model)
    b, sample = fit.coefficients, fit.sample
    for x, y in ((50, 1900), (75, 1930), (98, 1935)):
        log = b["log_alpha"] + b["beta"] * x if model == "I" else b[f"log_mu_{x}"]
        log += b[f"c_{y}"] + b.get(f"gamma_{x}", 0) * (1935 - y) + b.get(f"beta_{y}", 0) * x
        assert fit.individual[x, sample.column(y)] == pytest.approx(np.exp(log))
        assert fit.population[x, sample.column(y)] == pytest.approx(
            np.exp(log) * sample.survival(y, x) ** (1 / fit.k)
        )


def test_model_iii_holds_a_contrast_at_its_value_in_model_ii(cohort_file):
    second, third = (fit_frailty(sampled(cohort_file(seed=3)), model) for model in ("II", "III"))
    assert third.coefficients["c_1930"] == pytest.approx(second.coefficients["c_1930"])
    assert third.standard_errors["c_1930"] is None
    assert [text.split()[0] for text in third.constraints] == ["c_1930", "c_1935"]


def test_without_heterogeneity_poisson_runs_to_none_and_the_papers_likelihood_is_flagged(cohort_file):
    sample = sampled(cohort_file(k=-200), ages=(50, 90))
    assert fit_frailty(sample, likelihood="poisson").k == np.inf
    profile = profile_k(sample, likelihood="poisson")
    best, edge = (fit_frailty(sample, likelihood="poisson", k=k) for k in (None, profile.low))
    assert profile.high == np.inf
    assert edge.chi_square - best.chi_square == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)
    assert fit_frailty(sample).evidence == "none"


def test_one_cohort_cannot_identify_k_without_a_law_but_k_can_be_given(cohort_file):
    sample = sampled(cohort_file(seed=4), (1900, 1900))
    with pytest.raises(FitError, match="not identified"):
        fit_frailty(sample, "II")
    assert fit_frailty(sample, "II", k=2).chi_square == pytest.approx(0, abs=1e-6)
    assert [fit.model for fit in compare_models(sample).fits] == ["I"]


@pytest.mark.parametrize("likelihood", ["gamma", "poisson"])
@pytest.mark.parametrize("model", ["I", "II"])
def test_the_profile_interval_ends_where_the_likelihood_has_fallen_enough(cohort_file, model, likelihood):
    sample = sampled(cohort_file(seed=5))
    best, profile = fit_frailty(sample, model, likelihood), profile_k(sample, model, likelihood)

    def lost(k):
        return 2 * (best.log_likelihood - fit_frailty(sample, model, likelihood, k).log_likelihood)

    assert profile.low < best.k < profile.high
    assert [lost(profile.low), lost(profile.high)] == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=0.01)
    assert profile.deviance[2] == pytest.approx(lost(profile.k[2]))


def test_the_comparison_keeps_the_true_model_and_follows_equation_25(cohort_file):
    nested = compare_models(sampled(cohort_file(seed=6)), "poisson")
    assert nested.preferred.model == "I"
    step, (simpler, richer) = nested.steps[0], nested.fits[:2]
    assert step.f == pytest.approx(
        (simpler.chi_square - richer.chi_square) / step.df / (richer.chi_square / richer.df)
    )
    assert step.chi_square_p == pytest.approx(stats.chi2.sf(simpler.chi_square - richer.chi_square, step.df))
    assert step.df == richer.parameters - simpler.parameters
    assert step.f_p == pytest.approx(stats.f.sf(step.f, step.df, richer.df))


@pytest.mark.parametrize("likelihood", ["gamma", "poisson"])
def test_standard_errors_follow_equations_a9_to_a11(cohort_file, likelihood):
    """Worked in k itself. The Poisson information has the expected deaths in place of d (k + 1)."""
    sample = sampled(cohort_file(seed=7), (1900, 1905))
    fit, rows = fit_frailty(sample, likelihood=likelihood), sample.fitted
    k, age, lost = fit.k, np.repeat(sample.ages[rows], 2), sample.cumulative[rows].ravel()
    slopes = np.array([np.ones(age.size), age, np.tile([1, 0], rows.sum()), lost / k**2])
    weights = sample.deaths * (k + 1) if likelihood == "gamma" else sample.exposure * fit.population
    information = slopes * weights[rows].ravel() @ slopes.T
    if likelihood == "gamma":
        information[-1, -1] += age.size / (2 * (k + 1) ** 2)
    ours = [*(fit.standard_errors[name] for name in ("log_alpha", "beta", "c_1900")), fit.k_se]
    assert ours == pytest.approx(np.sqrt(np.linalg.inv(information).diagonal()), rel=1e-6)
    observed, fitted = sample.hazard[rows], fit.population[rows]
    if likelihood == "gamma":
        lost = sample.deaths[rows] * (k + 1) * (observed / fitted - 1 - np.log(observed / fitted))
    else:
        deaths = sample.deaths[rows]
        lost = stats.poisson.logpmf(deaths, deaths) - stats.poisson.logpmf(deaths, weights[rows])
    assert (fit.chi_square, fit.df) == (pytest.approx(2 * lost.sum()), age.size - 4)


def test_the_evidence_is_a_one_sided_test_scaled_for_misfit(cohort_file):
    verdicts = set()
    for seed in range(12):
        sample = sampled(cohort_file(k=25, lives=4000, seed=seed))
        free, alike = (fit_frailty(sample, likelihood="poisson", k=k) for k in (None, np.inf))
        ratio = (alike.chi_square - free.chi_square) / max(1, free.chi_square / free.df)
        assert (free.evidence == "clear") == (stats.chi2.sf(ratio, 1) / 2 < 0.05)
        verdicts.add(free.evidence)
    assert {"clear", "weak"} <= verdicts
