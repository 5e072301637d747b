"""A pension scheme's first answers."""

import numpy as np

from core.data import Lifespans, load
from dashboard.pages import page_at
from tests.links import view

RECORDS = load("example-scheme").data.table


def opened(table):
    return view(str(page_at("/compare").opening_link("file")), Lifespans(table))


def test_pensions_meet_the_table_that_value_starts_on():
    assert "Pri-2012 Retiree" in view("compare?data=example-scheme").panel.blocks[0].source
    shown = opened(RECORDS)
    assert "2012 table of US company pensioners" in shown.answer
    assert "United States pensioners stands in" in shown.warnings[-1]


def test_pensions_are_weighted_by_amounts_unless_some_are_missing():
    assert len(opened(RECORDS.assign(amount=RECORDS.amount.mask(RECORDS.index % 100 == 0))).figures) == 3
    shown = opened(RECORDS)
    assert shown.figures[1].label == "The same, weighted by amounts"
    assert "by amounts" in view(shown.ctx.link_with(tab="value"), shown.ctx.dataset.data).answer


def test_other_records_and_plain_links_meet_the_population():
    insured = RECORDS.assign(entry_age=RECORDS.entry_age - 30, exit_age=RECORDS.exit_age - 30)
    for shown in (
        opened(RECORDS.drop(columns="amount")),
        opened(insured),
        view("compare", Lifespans(RECORDS)),
    ):
        assert "U.S. Life Tables 1999-2001" in shown.answer


def test_the_answer_quotes_a_point_of_the_chart_and_never_the_unknown_sex():
    early_deaths = RECORDS.query("event == 1").index[:10]
    table = RECORDS.assign(sex=np.where(RECORDS.index.isin(early_deaths), "total", RECORDS.sex))
    shown = view("compare?tab=factors&factors=sex", Lifespans(table))
    points = shown.panel.blocks[0].series[1]
    ratios = dict(zip(points.x, points.y, strict=True))
    assert list(ratios) == ["Women", "Men", "Unknown"] and ratios["Unknown"] > 2
    assert f"for women is {ratios['Women']:.2f} times that for men" in shown.answer


def test_levels_that_share_a_name_are_told_apart_on_the_chart():
    flags = {name: np.where(RECORDS.index % n, "no", "yes") for name, n in (("smoker", 2), ("married", 3))}
    shown = view("compare?tab=factors&factors=sex,smoker,married", Lifespans(RECORDS.assign(**flags)))
    assert {"Women", "Smoker: yes", "Married: yes"} <= set(shown.panel.blocks[0].series[0].x)


def test_a_spread_that_chance_explains_is_withheld():
    twins = RECORDS.iloc[np.repeat(np.arange(300), 2)].assign(side=["left", "right"] * 300)
    figures = {
        one.label: one.value for one in view("compare?tab=factors&factors=side", Lifespans(twins)).figures
    }
    assert figures["Spread of risk"] == "Not seen" and "Across all profiles" not in figures
