import numpy as np
import pytest

from core.compare import experience_study
from core.data import Lifespans, load


def test_equal_amounts_give_the_study_by_lives():
    study = experience_study(Lifespans(load("flchain").data.table.assign(amount=700.0)))
    assert study.by_amounts().observed.deaths == pytest.approx(study.observed.deaths)


def test_rates_by_amounts_are_claims_over_money_at_risk():
    table = load("flchain").data.table
    table = table.assign(amount=np.where(table.sex == "male", 900.0, 100.0))
    seen = experience_study(Lifespans(table)).by_amounts().observed
    at_risk = table.amount @ (table.exit_age - table.entry_age)
    assert seen.deaths.sum() / seen.exposure.sum() == pytest.approx(table.amount @ table.event / at_risk)
