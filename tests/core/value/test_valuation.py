from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.compare import Improvement, standard_table
from core.data import Counts, Lifespans, example_scheme, load
from core.errors import InputError
from core.value import Basis, Scheme, Terms, base_rates, bridge, long_term_improvement, value_pensions
from validation.value import against_plain_sum, held, tables

LIVES = load("example-scheme").data
FALLS = long_term_improvement(0.015)
TRUE_FALLS = dict.fromkeys(FALLS, Improvement.flat(-np.expm1(-example_scheme.FALL), 2000))


def valued(lives=LIVES, terms=None, falls=FALLS, method="table", **options):
    scheme = Scheme.of(lives, **options)
    base = base_rates(scheme, tables(), falls, method=method)
    return value_pensions(scheme, Basis(base, falls, terms or Terms()))


@pytest.mark.parametrize(
    "terms", [Terms(), Terms(0.02, 0.01, advance=False), Terms(0.05, 0.03, True, True, 0.6, 0.7, -2)]
)
def test_the_total_is_a_plain_sum_member_by_member(terms):
    assert against_plain_sum(Lifespans(LIVES.table[:150]), terms) == pytest.approx(1, abs=5e-4)


@pytest.mark.parametrize("method", ["table", "whittaker", "gompertz", "factors"])
def test_each_kind_of_base_rates_finds_the_true_value(method):
    lives, law = example_scheme.simulated_scheme(40_000, 5), example_scheme
    alive, growth, ahead = lives.table.query("event == 0"), law.SLOPE - law.FALL, np.arange(60)
    force = law.true_risk(alive) * law.LEVEL * np.exp(law.SLOPE * (alive.exit_age - 65) - 8 * law.FALL)
    truth = alive.amount @ np.exp(-np.outer(force, np.expm1(growth * ahead) / growth)) @ 1.04**-ahead
    factors = ["work", "retirement", "amount"] if method == "factors" else []
    result = valued(lives, None, TRUE_FALLS, method, factors=factors, cuts={"amount": [law.LARGE]})
    assert result.liability == pytest.approx(truth, abs=2.5 * result.deviations["base"])
    assert result.deviations["base"] < 0.008 * truth


def test_cash_flows_add_up_to_the_value():
    result = valued(terms=Terms(0.03, 0.02, True, False, 0.5))
    flows = result.to_frame()
    assert flows.present_value.sum() == pytest.approx(result.liability)
    assert (flows.low_95[:50] <= flows.payments[:50]).all() and (flows.payments <= flows.high_95)[:50].all()
    free = valued(terms=Terms(0, 0.02, True, False, 0.5))
    assert free.liability == pytest.approx(flows.payments.sum())


def test_chance_is_that_of_simulated_couples():
    terms, random, runs = Terms(0.03, spouse=0.6, married=0.7), np.random.default_rng(1), 100_000
    one = value_pensions(None, Basis(base_rates(None, tables()), None, terms), year=2024, age=75).for_one()
    member, spouse = (life.alive > random.random((runs, 1)) for life in (one.lives.member, one.lives.spouse))
    married = random.random((runs, 1)) < 0.7
    costs = np.where(member, 1, 0.6 * (married & spouse)) @ 1.03 ** -np.arange(member.shape[1])
    assert costs.mean() == pytest.approx(one.liability, rel=0.005)
    assert costs.std() == pytest.approx(one.deviations["chance"], rel=0.01)


def test_the_error_of_the_base_rates_is_what_moving_them_does():
    result, changes = valued(terms=Terms(spouse=0.5)), []
    for sex, base in result.basis.base.items():
        for error in base.errors:
            moved = {**result.basis.base, sex: replace(base, force=base.force * np.exp(error / 100))}
            changes.append(
                replace(result, basis=replace(result.basis, base=moved)).liability - result.liability
            )
    assert 100 * np.hypot.reduce(changes) == pytest.approx(result.deviations["base"], rel=0.02)


def test_sexes_that_share_one_experience_err_together():
    result, changes = valued(Lifespans(LIVES.table.drop(columns="sex"))), []
    for error in result.basis.base["male"].errors:
        moved = {sex: replace(b, force=b.force * np.exp(error / 100)) for sex, b in result.basis.base.items()}
        changes.append(replace(result, basis=replace(result.basis, base=moved)).liability - result.liability)
    assert 100 * np.hypot.reduce(changes) == pytest.approx(result.deviations["base"], rel=0.02)


def test_the_errors_of_the_base_rates_are_those_of_a_poisson_regression_with_priors():
    ages, table = np.arange(65, 95), standard_table("soa-3534")
    force = base_rates(None, table)["male"].force[ages]
    cells = pd.DataFrame({"age": ages, "sex": "male", "exposure": 50.0, "deaths": 50 * force})
    errors = base_rates(Scheme.of(Counts(cells)), table)["male"].errors[:, ages]
    design = np.vander(ages - np.average(ages, weights=force), 2)
    # Schemes differ from a table by 1% in the rise with each year of age, and by 20% in the level.
    information = design.T * 50 * force @ design + np.diag([0.01**-2, 0.2**-2])
    assert errors.T @ errors == pytest.approx(design @ np.linalg.solve(information, design.T), abs=1e-6)


def pensioners(count, terms):
    """So many men of 75 with a pension of 1, and their forces of mortality in 10,000 futures."""
    basis, random = Basis(base_rates(None, tables(), year=2021), None, terms), np.random.default_rng(1)
    one = value_pensions(None, basis, year=2024, age=75).for_one()
    members = replace(one.members, amount=np.array([count], float), squares=np.array([count], float))
    # From 2022, each year's log rates move by an unknown pace of 0.6% and a step of 1.5%.
    drift = random.normal(random.normal(0, 0.006, (10_000, 1)), 0.015, (10_000, 47)).cumsum(axis=1)
    return replace(one, members=members), basis.base["male"].force[75:120] * np.exp(drift[:, 2:])


def survivors(count, force):
    """By future and anniversary."""
    random, alive = np.random.default_rng(2), [np.full(len(force), count)]
    for year in force.T:
        alive.append(random.binomial(alive[-1], np.exp(-year)))
    return np.transpose(alive)


def test_the_range_of_the_value_is_that_of_simulated_futures():
    result, force = pensioners(200, Terms(0.03))
    discount = 1.03 ** -np.arange(46)
    trend = 200 * np.exp(-force.cumsum(axis=1)) @ discount[1:]
    assert result.deviations["trend"] == pytest.approx(trend.std(), rel=0.02)
    costs = survivors(200, force) @ discount
    limits = [result.summary[f"liability_{side}"] for side in ("low", "high")]
    assert limits == pytest.approx(np.quantile(costs, [0.025, 0.975]), abs=0.1 * costs.std())


def test_the_ranges_of_each_years_payments_are_those_of_simulated_futures():
    result, force = pensioners(1000, Terms(increases=0.02, monthly=True))
    alive, flows = survivors(1000, force[:, :16]), result.to_frame([80, 95])
    for year in (5, 15):
        # Monthly in advance, the average payment comes 5.5 months into the year.
        paid = 1.02**year * alive[:, year : year + 2] @ [6.5 / 12, 5.5 / 12]
        limits = flows.loc[year, ["low_95", "low_80", "high_80", "high_95"]].to_numpy(float)
        assert stats.percentileofscore(paid, limits) == pytest.approx([2.5, 10, 90, 97.5], abs=1.5)
        assert np.ptp(limits) == pytest.approx(np.ptp(np.quantile(paid, [0.025, 0.975])), rel=0.03)


def test_the_range_holds_in_most_simulated_schemes():
    for outcomes in held(300, 15).values():
        assert sum(outcomes) >= 12  # 11 or fewer has a chance of 0.5% at a true 95%


def test_credibility_grows_with_the_deaths():
    few, many = (valued(Lifespans(LIVES.table[:size])).basis.base["male"] for size in (40, 12_000))
    assert few.credibility < 0.3 and many.credibility > 0.9 and many.by_amounts
    published = 0.985**7  # the table of 2012, improved to the study's middle
    assert abs(few.proposed - published) < abs(few.study.summary["actual_to_expected"] - published) / 2


def test_a_table_of_the_wrong_shape_is_reported():
    flat = replace(standard_table("soa-3534"), force=0.02 * np.exp(0.05 * (np.arange(121.0) - 65))[None])
    assert dict(base_rates(Scheme.of(LIVES), flat)["male"].cautions).keys() == {"shape"}
    assert not valued().basis.base["male"].cautions


def test_every_record_is_valued_or_accounted_for():
    rows = [
        ("male", 70, 0, 2023.9973, 100),
        ("female", 70, 0, 2023.9973, 300),
        ("total", 70, 0, 2023.9973, 40),
        ("male", 70, 0, 2023.9973, np.nan),
        ("male", 70, 0, 2023.9945, 1),
        ("male", 70, 1, 2023.9973, 1),
        ("female", 70, 1, 2024.2, 7),  # died after the study's end, so in payment at it
    ]
    table = pd.DataFrame(rows, columns=["sex", "exit_age", "event", "left", "amount"])
    lives = Lifespans(
        table.assign(entry_age=66.0, birth_time=table.pop("left") - 70).drop(columns="left", errors="ignore")
    )
    members = Scheme.of(lives).members
    assert members.year == 2024 and members.amount.sum() == pytest.approx(447)
    assert members.line == (
        "Values 4 of the 7 records in the data. Not valued: 1 who had died, 1 who had left and 1 without a "
        "pension amount."
    )


def test_an_earlier_year_values_those_in_payment_then():
    table = LIVES.table
    then = (table.birth_time + table.entry_age <= 2020.001) & (table.birth_time + table.exit_age > 2020)
    assert Scheme.of(LIVES, year=2020).members.amount.sum() == pytest.approx(table.amount[then].sum())
    assert "who is alive in 2025" in Scheme.of(LIVES, year=2025).without_members


def test_the_sexes_add_up_and_data_without_sex_is_valued():
    parts = [valued(terms=Terms(spouse=0.5), sex=sex).liability for sex in ("female", "male", "total")]
    assert parts[0] + parts[1] == pytest.approx(parts[2])
    assert valued(Lifespans(LIVES.table.drop(columns="sex"))).liability == pytest.approx(
        valued().liability, rel=0.02
    )


def test_the_bridge_leads_from_one_value_to_the_other():
    old = valued(year=2023, terms=Terms(0.05), falls=None)
    new = valued(terms=Terms(0.04, 0.02, True, spouse=0.5), method="factors", factors=["work"])
    steps = bridge(old, new).set_index("step")
    assert len(steps) == 10 and old.liability + steps.change.sum() == pytest.approx(new.liability)
    paid = old.members.amount.sum()
    assert steps.change["Pensions paid"] == pytest.approx(-paid)
    assert steps.change["Interest earned"] == pytest.approx(0.05 * (old.liability - paid))
    assert (steps.change[["Improvement", "Interest rate", "Pension increases"]] > 0).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Terms(interest=4), "0.04 for 4%"),
        (lambda: base_rates(None, tables(), method="whittaker"), "nothing to fit"),
        (lambda: base_rates(Scheme.of(LIVES), tables(), method="factors"), "no risk-factor model"),
        (lambda: value_pensions(None, Basis(base_rates(None, tables()))), "Give the year"),
    ],
)
def test_bad_input_names_the_remedy(call, message):
    with pytest.raises(InputError, match=message):
        call()
