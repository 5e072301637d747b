import numpy as np
import pandas as pd
import pytest
from pymort import MortXML

from core.compare import METHODS, Experience, experience_study, full_table, graduate, standard_table, to_xtbml
from core.data import Counts, Rates, load
from core.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def channing(model="poisson"):
    women = Experience.of(load("channing-house").data, model, "female")
    return experience_study(women, standard_table("soa-512"))


def test_a_constant_force_has_the_textbook_expectancy_and_annuity():
    data = Counts(pd.DataFrame({"age": range(60, 70), "deaths": 40, "exposure": 100}))
    study = experience_study(data, Rates(pd.DataFrame({"age": range(121), "mx": 0.2})))
    for table, force in ((full_table(study), 0.2), (full_table(study, graduate(study, "multiple")), 0.4)):
        assert table.life_expectancy(65) == pytest.approx(1 / force)
        assert table.annuity(65, 0.04) == pytest.approx(1 / (1 - np.exp(-force) / 1.04), rel=1e-4)
        assert table.share_extrapolated(65) == pytest.approx(np.exp(-5 * force))


def test_the_standards_expectancy_agrees_with_a_sum_over_pymorts_table():
    q = MortXML.from_id(512).Tables[0].Values.vals.loc[65:].to_numpy()
    assert full_table(channing()).life_expectancy(65) == pytest.approx(
        0.5 + np.cumprod(1 - q).sum(), abs=0.02
    )


@pytest.mark.parametrize("method", [name for name in METHODS if name != "heligman-pollard"])
def test_the_table_holds_the_graduated_q_and_runs_to_120_below_1(method):
    study = channing("binomial")
    fitted = graduate(study, method)
    table = full_table(study, fitted)
    assert table.qx[: fitted.rates.size] == pytest.approx(fitted.rates)
    assert table.life.age[-1] == 120 and ((table.qx > 0) & (table.qx < 1)).all()


def test_grouped_ages_give_nearly_the_single_age_expectancy():
    single = load("denmark").data.select("female", ages=(60, 94), years=(2008, 2012)).by_age()
    sums = single.table.groupby(single.table.age // 5 * 5)[["deaths", "exposure"]].sum()
    studies = [experience_study(d) for d in (single, Counts(sums.reset_index().assign(age_width=5)))]
    by_age, by_group = (full_table(study, graduate(study)).life_expectancy(60) for study in studies)
    assert by_group == pytest.approx(by_age, abs=0.15)


def test_an_age_outside_the_table_is_refused():
    with pytest.raises(InputError, match="from 61 to 120"):
        full_table(channing()).annuity(40, 0.03)


def test_pymort_reads_our_xtbml_back_with_its_text_intact(tmp_path):
    table, name = full_table(channing(), graduate(channing())), "Søren's <b>&</b> – table"
    (tmp_path / "t.xml").write_bytes(to_xtbml(table, name + "\x00"))
    read = MortXML.from_path(tmp_path / "t.xml")
    assert read.ContentClassification.TableName.strip() == name
    assert read.Tables[0].Values.vals.to_dict() == dict(zip(range(61, 121), table.qx, strict=True))
