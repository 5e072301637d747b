from functools import partial

import numpy as np
import pandas as pd
import pytest

from core import old_age
from core.closure import open_group_rate
from core.data import Rates, load
from core.errors import InputError
from core.laws import Gompertz, fit_law
from core.result import Result

LAW = Gompertz(0.12, 0.1, 85)
DENMARK, HOME = load("denmark").data, load("channing-house").data
MEN = DENMARK.select("male")
FITS = [
    old_age.fit_generalized_perks,
    old_age.best_curve,
    old_age.rank_laws,
    old_age.ridge,
    partial(old_age.close_table, law=LAW),
    partial(fit_law, Gompertz),
]


@pytest.mark.parametrize("function", FITS)
@pytest.mark.parametrize("data", [MEN, HOME, HOME.select("female")])
def test_counts_and_lifespans_give_a_result(function, data):
    result = function(data)
    assert isinstance(result, Result)
    assert result.summary
    assert len(result.to_frame()) > 3
    assert len(repr(result)) < 200


@pytest.mark.parametrize("function", [*FITS, old_age.oldest_ages, old_age.default_ages])
@pytest.mark.parametrize("data", [DENMARK, load("oldest-old").data.where({"sex": "male"})])
def test_several_populations_are_refused(function, data):
    with pytest.raises(InputError, match="Select one population"):
        function(data)


@pytest.mark.parametrize("function", [old_age.fit_generalized_perks, old_age.ridge, old_age.fit_periods])
def test_the_papers_method_refuses_rates_with_a_remedy(function):
    with pytest.raises(InputError, match=r"Use deaths and exposure|Use the best curve"):
        function(Rates.from_counts(MEN))


def test_a_law_is_recovered_from_rates_alone_without_false_precision():
    ages = np.arange(80, 105)
    fit = fit_law(Gompertz, Rates(pd.DataFrame({"age": ages, "qx": LAW.q(ages)})), origin=85)
    assert fit.law.parameters == pytest.approx(LAW.parameters, rel=0.02)
    assert set(fit.standard_errors.values()) == {None}


def test_many_years_of_rates_close_on_the_same_years_as_their_counts():
    from_rates, from_counts = (old_age.close_table(data, LAW) for data in (Rates.from_counts(MEN), MEN))
    assert from_rates.notes[-1] == from_counts.notes[-1]
    assert from_rates.table.ex[0] == pytest.approx(from_counts.table.ex[0], abs=0.1)


def test_one_year_of_rates_closes_as_its_counts_do():
    year = MEN.within(years=(2010, 2010))
    closed = old_age.close_table(Rates.from_counts(year), LAW)
    assert closed.summary == pytest.approx(old_age.close_table(year, LAW).summary)


def test_what_is_chosen_for_the_user_is_named():
    assert old_age.fit_generalized_perks(MEN).notes[:2] == (
        "The ages fitted are 85–98.",
        "The years used are 2003–2012.",
    )
    assert "The years used are 2003–2012." in old_age.close_table(MEN, LAW).notes
    assert "Lives of every sex are counted together." in fit_law(Gompertz, HOME).notes
    assert "too early" in old_age.fit_generalized_perks(MEN.within((70, 89))).notes[-1]


def test_an_open_group_without_counts_keeps_its_life_expectancy():
    assert open_group_rate(np.arange(100.0, 104), np.array([0.5, 0.5, np.nan, 9])) == pytest.approx(
        0.5, rel=0.01
    )
