from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from core.data import Counts, Lifespans, load
from core.errors import FitError, InputError
from core.laws import GeneralizedPerks, Gompertz, Kannisto, Observed, Wittstein
from core.old_age import close_table, fit_generalized_perks, oldest_ages, rank_laws, ridge, split_periods
from core.old_age.squares import squares_of

AGES = np.arange(85.0, 106)


def exact(law, initial=True, lives=1e6):
    exposure = lives * law.survival(85, AGES)
    rates = law.q(AGES) if initial else law.central_rate(AGES)
    return Observed(AGES, np.ones(AGES.size), exposure * rates, exposure, initial)


@pytest.fixture(scope="module")
def swedish_men():
    return oldest_ages(load("oldest-old").data.select("male", {"country": "Sweden", "period": "1979-1984"}))


@pytest.mark.parametrize("method", ["wls", "likelihood"])
@given(floor=st.floats(0.05, 0.8), alpha=st.floats(0.4, 0.9), initial=st.booleans())
def test_exact_data_gives_back_the_curve(method, floor, alpha, initial):
    fit = fit_generalized_perks(exact(GeneralizedPerks(5e-6, floor, alpha), initial), alpha, method=method)
    assert fit.law.m == pytest.approx(5e-6, rel=0.003)
    assert fit.law.c_over_m == pytest.approx(floor, abs=0.025)


@pytest.mark.parametrize("method", ["wls", "likelihood"])
@pytest.mark.parametrize(("slope", "limit"), [(0.15, 1), (0.02, 0)])
def test_the_floor_stays_between_perks_and_gompertz(method, slope, limit):
    fit = fit_generalized_perks(exact(Gompertz(0.15, slope, 85), lives=1e4), method=method)
    assert (fit.law.c_over_m, fit.c_over_m_se) == (limit, None)
    assert any("rests on its limit" in note for note in fit.notes)


def test_a_chosen_floor_turns_the_curve_about_its_first_point(swedish_men):
    best, turned = fit_generalized_perks(swedish_men), fit_generalized_perks(swedish_men, c_over_m=0.9)
    assert turned.law.hazard(85.5) == pytest.approx(best.law.hazard(85.5))
    assert turned.chi_square > best.chi_square


def test_the_hazard_is_the_mean_of_the_shifted_gamma_times_the_baseline():
    law = GeneralizedPerks(6e-6, 0.3)
    floor, above = replace(fit_generalized_perks(exact(law)), law=law).frailty(100)
    mean = integrate.quad(lambda z: (floor + z) * above.density(z), 0, 20)[0]
    assert law.hazard(100) == pytest.approx(6e-6 * mean * np.exp(12))


def test_the_ridge_is_the_least_sum_of_squares_at_each_k(swedish_men):
    valley, squares = ridge(swedish_men), squares_of(swedish_men, 0.5, 0.12)
    for place in (0, 24, 40):
        k = valley.k[place]
        best = optimize.least_squares(
            lambda v, k=k: squares.residuals(GeneralizedPerks(v[0] * np.exp(-85.5 * k), v[1], v[2], k)),
            [0.16, 0.2, 0.5],
            bounds=([0, 0, 0.05], [1, 1, 2]),
        )
        assert valley.chi_square[place] == pytest.approx(2 * best.cost, abs=0.05)
    low, _, high = valley.equally_good
    assert low.k < 0.12 < high.k


def test_the_true_law_ranks_first():
    ranking = rank_laws(exact(Kannisto(0.15, 0.14, 85)))
    assert len(ranking.fits) == 7
    assert next(iter(ranking.fits)) == "kannisto"
    assert ranking.fits["beard"].aic == pytest.approx(ranking.fits["kannisto"].aic + 2)


@pytest.mark.parametrize("law", [Gompertz(0.15, 0.1, 85), Kannisto(0.15, 0.14, 85), Wittstein(105, 14, 1)])
def test_a_closed_table_is_observed_and_then_the_law(swedish_men, law):
    closed = close_table(swedish_men, law, 91)
    assert closed.table.age[[0, -1]].tolist() == [85, 120]
    assert closed.table.qx[:6] == pytest.approx(swedish_men.rates[:6])
    assert closed.survivors(100) == pytest.approx(
        1e5 * np.prod(1 - swedish_men.rates[:6]) * law.survival(91, 100)
    )
    assert closed.expectancy_at_closing == pytest.approx(law.life_expectancy(91), abs=0.015)


def test_a_table_closes_at_the_edge_of_an_age_group():
    seen = Observed(np.array([80.0, 85, 90]), np.full(3, 5.0), np.full(3, 10.0), np.full(3, 100.0), False)
    closed = close_table(seen, Gompertz(0.15, 0.1, 85), 92)
    assert closed.from_age == 90
    assert "takes over at age 90" in closed.notes[0]


def test_intervals_are_exact(swedish_men):
    low, high = swedish_men.hazard_limits()
    limits = stats.binomtest(int(swedish_men.deaths[-1]), int(swedish_men.exposure[-1])).proportion_ci()
    assert [low[-1], high[-1]] == pytest.approx(-np.log1p(-np.array(limits)))
    low, high = replace(swedish_men, initial=False).hazard_limits()
    assert high[-1] == pytest.approx(
        stats.chi2.ppf(0.975, 2 * swedish_men.deaths[-1] + 2) / 2 / swedish_men.exposure[-1]
    )


def test_lives_recorded_only_if_they_died_in_time_give_unbiased_rates():
    random = np.random.default_rng(1)
    death, cut_off = 95 + random.exponential(2, 60_000), random.uniform(95, 125, 60_000)
    table = pd.DataFrame({"entry_age": 95.0, "exit_age": death, "event": 1, "right_trunc_age": cut_off})
    seen = oldest_ages(Lifespans(table[death < cut_off]))
    assert seen.deaths.sum() / seen.exposure.sum() == pytest.approx(0.5, rel=0.015)
    assert seen.hazards[0] == pytest.approx(0.5, rel=0.03)
    assert "cut-off" in seen.notes[0]


@pytest.mark.parametrize(
    ("ages", "message"), [((96, 130), "Too little"), ((60, 75), "too little about the oldest")]
)
def test_too_little_data_gets_a_message(ages, message):
    with pytest.raises(FitError, match=message):
        oldest_ages(load("denmark").data.select(), ages)


def test_years_are_pooled_into_periods_without_loss():
    counts = load("denmark").data
    sets = split_periods(counts)
    assert [(s.period, s.middle) for s in sets[:2]] == [("1974-1974", 1974), ("1975-1979", 1977)]
    closed = Counts(counts.table[counts.table["age"] < 99])
    assert sum(s.observed.deaths.sum() for s in sets) == closed.table["deaths"].sum()


def cut_off_lives(cut_offs):
    death = 95 + np.random.default_rng(2).exponential(2, cut_offs.size)
    table = pd.DataFrame({"entry_age": 95.0, "exit_age": death, "event": 1, "right_trunc_age": cut_offs})
    return Lifespans(table[death < cut_offs])


@pytest.mark.parametrize("cut_offs", [np.full(20_000, 102.0), np.linspace(96, 103, 20_000)])
def test_lives_that_are_all_cut_off_early_are_refused(cut_offs):
    with pytest.raises(InputError, match="death rates are unknown"):
        oldest_ages(cut_off_lives(cut_offs))


def test_a_cut_off_that_many_come_close_to_is_not_taken_as_harmless():
    seen = oldest_ages(cut_off_lives(np.repeat([104.0, 130.0], [200_000, 500])))
    assert seen.deaths.sum() <= 500
    assert seen.deaths.sum() / seen.exposure.sum() == pytest.approx(0.5, rel=0.1)


def test_a_sliver_of_exposure_does_not_start_the_fit_or_the_table():
    exposure = np.append(14.0, 5000 * np.exp(-0.5 * np.arange(10)))
    seen = Observed(np.arange(104.0, 115), np.ones(11), np.append(0, exposure[1:] / 2), exposure, False)
    assert oldest_ages(seen).ages[0] == 105
    table = close_table(seen, Gompertz(0.5, 0.0), 108).table
    assert (table.age[0], table.ex[0]) == pytest.approx((105, 2), rel=0.01)
