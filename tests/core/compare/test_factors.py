from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.integrate import quad_vec

from core.compare import experience_study, risk_factors, standard_table
from core.compare.factors.likelihood import log_base
from core.data import Counts, Lifespans, load
from core.errors import InputError


def flchain(**columns):
    data = load("flchain").data
    return replace(data, table=data.table.assign(**columns))


def test_matches_eha_on_flchain():
    data = flchain(top=lambda t: np.where(t.light_chain_tenth == "10", "yes", "no"))
    fit = risk_factors(data, ["sex", "top"])
    slope, level, male, top = fit.coefficients
    assert fit.log_likelihood == pytest.approx(-8575.8491, abs=1e-3)
    assert [level - 15 * slope, slope, male, top] == pytest.approx(
        [-6.322652, 0.103036, 0.338735, 0.830668], abs=2e-5
    )


def test_counts_on_a_standard_give_back_exact_ratios():
    table = standard_table("soa-17")
    cells = pd.MultiIndex.from_product([range(60, 80), ["N", "S"]], names=["age", "region"]).to_frame(False)
    north = cells.region == "N"
    cells["exposure"] = np.where(north, 1e3, 2e3)
    cells["deaths"] = cells.exposure * table.force[0, cells.age] * np.where(north, 1.3, 1)
    fit = risk_factors(Counts(cells), ["region"], replace(table, age_basis="last"))
    assert fit.summary["hazard_ratios"] == pytest.approx({"region=N": 1.3, "region=S": 1}, rel=1e-5)
    assert fit.force({"region": "N"})[70] == pytest.approx(1.3 * table.force[0, 70], rel=1e-5)


def test_levels_come_in_natural_order_and_one_factor_is_its_own_one_way():
    frame = risk_factors(flchain(), ["light_chain_tenth"]).to_frame()
    assert frame.level.tolist() == [str(n) for n in range(1, 11)]
    assert frame.one_way.tolist() == pytest.approx(frame.ratio.tolist())


def test_confounded_factors_are_named():
    with pytest.raises(InputError, match="sex and twin cannot be told apart"):
        risk_factors(flchain(twin=lambda t: t.sex), ["sex", "twin"])


def test_a_level_without_deaths_is_named():
    data = flchain(plan=lambda t: np.where((t.event == 0) & (t.entry_age == 50), "new", t.sex))
    assert "Nobody died with plan new" in risk_factors(data, ["plan"]).notes[0]


def dated(size=3000):
    random = np.random.default_rng(4)
    entry, plan = random.uniform(50, 95, size), random.choice(["a", "b"], size)
    hazard = 0.01 * np.exp(0.1 * (entry - 65)) * np.where(plan == "a", 1, 1.5)
    left = np.log1p(0.1 * random.exponential(size=size) / hazard) / 0.1
    columns = {"entry_age": entry, "exit_age": entry + left.clip(max=9), "event": (left < 9) * 1}
    return pd.DataFrame(columns | {"birth_time": random.uniform(2005, 2015, size) - entry, "plan": plan})


@pytest.mark.parametrize("law", ["gompertz", "makeham-beard"])
def test_the_likelihood_is_that_of_each_life_integrated_on_its_own(law):
    table = dated()
    fit = risk_factors(Lifespans(table), ["plan"], law=law)
    base, risk = fit.coefficients[""], fit.relative_risk(table)

    def hazard(age):
        rising = np.exp(base.slope * (age - 65))
        shape = (base.get("makeham", 0) + rising) / (1 + base.get("beard", 0) * rising)
        return (risk * shape * np.exp(base.level + base.trend * (table.birth_time + age - fit.year))).values

    years = table.exit_age - table.entry_age
    lived = quad_vec(lambda share: hazard(table.entry_age + share * years) @ years, 0, 1)[0]
    assert fit.log_likelihood == pytest.approx(np.log(hazard(table.exit_age)) @ table.event - lived, abs=5e-3)
    assert lived == pytest.approx(table.event.sum(), rel=1e-5)


def test_the_slopes_of_the_base_are_its_finite_differences():
    terms = {"slope": 0.11, "trend": -0.02, "makeham": 0.4, "beard": 0.03}
    ages, times = np.linspace(40, 115, 16), np.linspace(-5, 5, 16)
    for name, slopes in zip(terms, log_base(terms, ages, times)[1], strict=True):
        up, down = (log_base(terms | {name: terms[name] + by}, ages, times)[0] for by in (1e-7, -1e-7))
        assert slopes == pytest.approx((up - down) / 2e-7, abs=1e-6)


def test_makeham_beard_is_recovered_from_exact_counts():
    cells = pd.MultiIndex.from_product([range(40, 105), ["N", "S"]], names=["age", "region"]).to_frame(False)
    rising, north = np.exp(0.12 * (cells.age + 0.5 - 65)), cells.region == "N"
    force = 0.008 * (0.2 + rising) / (1 + 0.01 * rising) * np.where(north, 1.3, 1)
    exposure = np.where(north, 1e4, 2e4)
    fit = risk_factors(
        Counts(cells.assign(exposure=exposure, deaths=force * exposure)), ["region"], law="makeham-beard"
    )
    assert fit.force({"region": "N"})[40:105] == pytest.approx(force[north].to_numpy(), rel=1e-5)
    assert fit.coefficients[""][["makeham", "beard"]].tolist() == pytest.approx([0.2, 0.01], rel=1e-4)


def test_ranges_cut_exact_lifetimes_and_count_what_cells_count():
    lives = Lifespans(dated())
    whole = risk_factors(lives, ["plan"], ages=(0, 120), years=(1900, 2100))
    assert whole.log_likelihood == pytest.approx(risk_factors(lives, ["plan"]).log_likelihood, abs=1e-8)
    fit = risk_factors(lives, ["plan"], ages=(60, 89), years=(2008, 2020), exclude=[2011, 2012, 2015])
    cells = lives.to_counts().within((60, 89), (2008, 2020)).table.query("year not in [2011, 2012, 2015]")
    sums = cells.groupby("plan")[["deaths", "exposure"]].sum()
    assert fit.levels[["deaths", "exposure"]].to_numpy() == pytest.approx(sums.to_numpy())


def test_each_sex_meets_its_own_table():
    tables = {sex: standard_table(key) for sex, key in (("female", "soa-512"), ("male", "soa-511"))}
    fit = risk_factors(load("channing-house").data, ["sex"], tables)
    ratios = [
        experience_study(load("channing-house").data.select(sex), table).summary["actual_to_expected"]
        for sex, table in tables.items()
    ]
    for (sex, table), ratio in zip(tables.items(), ratios, strict=True):
        assert fit.force({"sex": sex})[70:90] == pytest.approx(ratio * table.force[0, 70:90], rel=1e-5)


def test_leaving_a_factor_out_is_the_fit_without_it():
    both, one = (risk_factors(flchain(), names) for names in (["sex", "light_chain_tenth"], ["sex"]))
    assert both.contributions.chi_square[1] == pytest.approx(2 * (both.log_likelihood - one.log_likelihood))
    assert both.to_frame().one_way[:2].tolist() == pytest.approx(one.levels.ratio.tolist(), rel=1e-5)


def test_a_true_ratio_lies_in_its_interval():
    table = dated(40_000)
    (row,) = risk_factors(Lifespans(table), ["plan"]).levels.dropna().itertuples()
    assert row.low < (1.5 if row.level == "b" else 1 / 1.5) < row.high


def test_a_curve_that_runs_away_to_a_step_is_refused():
    with pytest.raises(InputError, match="Choose Gompertz"):
        risk_factors(load("channing-house").data, ["sex"], law="makeham-beard")


def poisson_regression(cells, design):
    """The coefficients, their standard errors and the log likelihood."""
    design, deaths, exposure = np.array(design, float), cells.deaths.to_numpy(), cells.exposure.to_numpy()
    start = np.linalg.lstsq(design.T, np.log(deaths / exposure))[0]
    best = optimize.root(lambda b: design @ (deaths - exposure * np.exp(b @ design)), start).x
    expected = exposure * np.exp(best @ design)
    errors = np.sqrt(np.linalg.inv(design * expected @ design.T).diagonal())
    return best, errors, stats.poisson.logpmf(deaths, expected).sum()


def test_limits_and_p_values_are_those_of_a_poisson_regression():
    levels = {"age": range(70, 90), "year": range(2010, 2016), "plan": list("ab"), "region": list("NSW")}
    cells = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(False)
    b, south, west = cells.plan == "b", cells.region == "S", cells.region == "W"
    cells["exposure"] = 2000 - 400 * (b + 0) - 300 * south - 600 * west
    log_rate = -4 + 0.1 * (cells.age - 70) - 0.02 * (cells.year - 2010) + 0.02 * b + 0.03 * west
    cells["deaths"] = np.random.default_rng(1).poisson(cells.exposure * np.exp(log_rate))
    base = [np.ones(len(cells)), cells.age - 80, cells.year - 2013]
    best, errors, whole = poisson_regression(cells, [*base, b, south, west])
    limits = np.exp(stats.norm.interval(0.95, best, errors)).T
    fit = risk_factors(Counts(cells), ["plan", "region"])
    assert fit.levels[["low", "high"]].dropna().to_numpy() == pytest.approx(limits[3:], rel=1e-5)
    assert fit.yearly_change == pytest.approx((np.expm1(best[2]), *(limits[2] - 1)), abs=1e-5)
    gains = [2 * (whole - poisson_regression(cells, [*base, *rest])[2]) for rest in ([south, west], [b])]
    assert fit.contributions.p_value.tolist() == pytest.approx(stats.chi2.sf(gains, [1, 2]), rel=1e-3)


def test_the_spread_of_risk_runs_from_the_10th_to_the_90th_percentile_of_the_exposure():
    risks = pd.DataFrame({"plan": list("abcdefg"), "risk": [0.4, 0.5, 0.7, 1, 1.3, 2, 3]})
    cells = risks.assign(exposure=[800, 400, 800, 6000, 800, 400, 800]).merge(
        pd.DataFrame({"age": range(70, 90)}), "cross"
    )
    cells["deaths"] = cells.exposure * cells.pop("risk") * 0.02 * np.exp(0.1 * (cells.age - 70))
    # Plan b holds the 8th to the 12th percentile, and plan f the 88th to the 92nd.
    assert risk_factors(Counts(cells), ["plan"]).spread == pytest.approx(2 / 0.5, rel=1e-5)
