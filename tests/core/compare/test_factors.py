from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.compare import risk_factors, standard_table
from core.data import Counts, load
from core.errors import InputError


def flchain(**columns):
    data = load("flchain").data
    return replace(data, table=data.table.assign(**columns))


def test_matches_eha_on_flchain():
    data = flchain(top=lambda t: np.where(t.light_chain_tenth == "10", "yes", "no"))
    fit = risk_factors(data, ["sex", "top"])
    level, slope, male, top = fit.coefficients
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
