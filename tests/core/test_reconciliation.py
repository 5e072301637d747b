"""Deaths are conserved, whatever the mix of sexes, groups, blanks and totals."""

import itertools

import numpy as np
import pandas as pd
import pytest

from core.compare import Experience, Standard, actual_to_expected, experience_study, improvement_scale
from core.data import Counts, Rates, load
from core.readers import read
from core.reconciliation import Used, reconcile
from dashboard.storage.packing import pack, unpack
from tests.mixtures import mixed_counts, mixed_records


def flat(rate, sex):
    return Standard.of(Rates(pd.DataFrame({"age": range(50, 110), "sex": sex, "mx": rate})))


@pytest.mark.parametrize("make", [mixed_records, mixed_counts])
@pytest.mark.parametrize("seed", range(3))
def test_the_levels_add_up_to_the_whole(make, seed):
    data, truth = make(seed)
    tables = {"female": flat(0.01, "female"), "male": flat(0.02, "male")}
    for by in ((), ("sex",), ("plan",), ("sex", "region"), ("region", "plan")):
        experience = Experience.of(data, by=by)
        assert experience.cells["deaths"].sum() == truth.deaths.sum()
        assert experience.cells["exposure"].sum() == pytest.approx(truth.exposure.sum())
        study = experience_study(experience, tables if "sex" in by else tables["male"])
        for column in by:
            ratios = actual_to_expected(study, column)
            assert dict(zip(ratios.labels, ratios.actual, strict=True)) == dict(
                truth.groupby(column).deaths.sum()
            )


@pytest.mark.parametrize("make", [mixed_records, mixed_counts])
@pytest.mark.parametrize("seed", range(2))
def test_what_is_read_is_used_or_left_out(make, seed):
    data, truth = make(seed)
    for sex, plan in itertools.product(("total", "male"), ("all", "a")):
        own = truth[((truth.sex == sex) | (sex == "total")) & ((truth.plan == plan) | (plan == "all"))]
        result = reconcile(data, Used(ages=(70, 70)), sex, {"plan": plan})
        assert result.used.deaths == own.deaths[own.age == 70].sum()
        figures = result.to_frame()[["rows", "deaths", "exposure"]].to_numpy()
        assert figures[0] == pytest.approx([len(data.table), truth.deaths.sum(), truth.exposure.sum()])
        assert figures[1:].sum(axis=0) == pytest.approx(figures[0])
        assert (figures >= 0).all()


def test_a_blank_total_gives_way_to_its_parts():
    rows = {"age": [70] * 3 + [71] * 3, "sex": ["female", "male", "total"] * 2, "exposure": 100}
    data = Counts(pd.DataFrame(rows | {"deaths": [1, 2, np.nan, 3, 4, 8]}))
    assert data.select().table.deaths.tolist() == [3, 8]


def test_deaths_that_a_fit_loses_are_named():
    line = reconcile(load("care-home").data, Used(deaths=30, reason="in the open age group")).line
    assert line == "Uses 30 of the 35 deaths in the data. Left out: 5 in the open age group."


@pytest.mark.parametrize(
    ("text", "deaths"),
    [
        ("entry_age,exit_age,event\n60,70,1\n61,72,0\n62,73,1\n75,74,1\n", [3, 1, 2]),
        ("age,deaths,exposure\n60,1,90\n61,2,90\n62,3,90\nunknown,4,0\n", [10, 4, 6]),
        ("age,deaths,exposure\n60,1,90\n61,2,90\n62,3,90\ntotal,6,270\n", [6, 0, 6]),
    ],
)
def test_what_the_reader_set_aside_travels_with_the_data(tmp_path, text, deaths):
    (tmp_path / "a.csv").write_text(text)
    frame = reconcile(unpack(pack(read(tmp_path / "a.csv"))).select()).to_frame()
    assert frame.stage.tolist() == ["read", "set aside", "used"]
    assert (frame.rows.tolist(), frame.deaths.tolist()) == ([4, 1, 3], deaths)


def test_unknown_sex_meets_a_blend_of_the_tables():
    rows = {"age": 70, "sex": ["female", "male", None], "deaths": 1, "exposure": [300, 100, 40]}
    tables = {"female": flat(0.01, "female"), "male": flat(0.02, "male")}
    study = experience_study(Counts(pd.DataFrame(rows)), tables)
    assert study.summary["expected"] == pytest.approx(3 + 2 + 40 * 0.0125)


def test_excluded_years_leave_the_study():
    men = load("denmark").data.select("male", ages=(60, 89), years=(2008, 2012))
    study = experience_study(men, exclude=(2010, 2011))
    assert study.observed.deaths.sum() == men.table.query("year not in (2010, 2011)").deaths.sum()


def test_an_improvement_scale_of_the_other_sex_earns_a_caution():
    men, scale = load("denmark").data.select("male"), improvement_scale("soa-3609", 2000)
    study = experience_study(men, flat(0.02, "male"), improvement=scale)
    assert "is for women; the data is for men" in study.cautions["improvement"]


def test_what_lies_outside_the_study_is_accounted_for(tmp_path):
    (tmp_path / "a.csv").write_text(
        "date of birth,date of entry,date of exit,event\n"
        "1940-01-01,2010-01-01,2012-01-01,1\n1941-01-01,2010-01-01,2018-01-01,1\n"
        "1942-01-01,2016-01-01,2023-01-01,1\n1943-01-01,2022-01-01,2023-01-01,1\n"
    )
    data = read(tmp_path / "a.csv", study_start="2015-01-01", study_end="2019-12-31")
    sums = reconcile(data).to_frame().groupby("stage").sum(numeric_only=True)
    expected = [[3, 2 + 5 + 3 + 1], [4, 18], [1, 3 + 4]]
    figures = sums.loc[["outside the study", "read", "used"], ["deaths", "exposure"]]
    assert figures.to_numpy() == pytest.approx(np.array(expected), abs=0.02)
