import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.data import Counts, DataSet
from dashboard.viewmodel import (
    Choice,
    Choices,
    Flag,
    Number,
    Option,
    Override,
    Page,
    PageContext,
    Population,
    Span,
    Tab,
)
from dashboard.viewmodel.link import Link

AGES = Span("ages", "Ages", "", (60, 90), bounds=lambda ctx: (0, int(ctx.data.ages[-1])))
HORIZON = Number("horizon", "Horizon", "", 30, bounds=(1, 100))
K = Override("k", "k", "", bounds=(0.5, 20), log=True, estimate=lambda ctx: 3)
MODEL = Choice(
    "model",
    "Model",
    "",
    "I",
    options=[Option("I", "One"), Option("II", "Two"), Option("X", "Ten", "No counts.")],
)
EXCLUDE = Choices("exclude", "Years", "", (), options={str(y): "" for y in range(2018, 2024)}, lenient=True)
DRIFT = Flag("drift", "Drift", "", True, applies=lambda ctx: ctx[MODEL] == "I")
VERSUS = Population("versus", "Compare with", "")
SETTINGS = (AGES, HORIZON, K, MODEL, EXCLUDE, DRIFT)
PAGE = Page(
    "/toy",
    "Toy",
    "?",
    "denmark",
    lambda profile: None if profile.kind in ("counts", "rates") else "It has no table.",
    (*SETTINGS, VERSUS),
    overview=None,
    tabs=[Tab("first", "First", None)],
    how_to_read=(),
    method=(),
)


def read(query, *files):
    ctx = PageContext(PAGE, Link.parse(f"/toy?{query}"), files)
    ctx.check_link()
    return ctx


@pytest.mark.parametrize(
    ("query", "setting", "value"),
    [
        ("ages=55-89", AGES, (55, 89)),
        ("ages=85+", AGES, (85, 99)),
        ("ages=85-", AGES, (85, 99)),
        ("ages=85", AGES, (85, 85)),
        ("horizon=50.0", HORIZON, 50),
        ("k=2.79", K, 2.79),
        ("", K, None),
        ("model=ii", MODEL, "II"),
        ("exclude=2022,2019-2020", EXCLUDE, ("2019", "2020", "2022")),
        ("exclude=", EXCLUDE, ()),
        ("drift=off", DRIFT, False),
    ],
)
def test_values_in_a_link(query, setting, value):
    ctx = read(query)
    assert (ctx[setting], ctx.problems) == (value, {})


@pytest.mark.parametrize(
    ("query", "remedy"),
    [
        ("ages=90-60", "within 0-99"),
        ("ages=120-130", "within 0-99"),
        ("horizon=1e9", "from 1 to 100"),
        ("horizon=nan", "from 1 to 100"),
        ("horizon=2.5", "whole number"),
        ("model=X", "no counts"),
        ("model=V", "choose from I, II"),
        ("exclude=flu", "choose from 2018"),
        ("tab=last", "choose from first"),
        ("sex=other", "female, male, total"),
        ("data=channing-house", "no table"),
        ("data=../../etc/hosts", "data=../../etc/hosts cannot be used"),
        ("horizn=3", "It takes: ages"),
    ],
)
def test_a_bad_value_falls_back_and_says_what_is_allowed(query, remedy):
    ctx, plain = read(query), read("")
    assert remedy in ctx.problems[query.partition("=")[0]]
    assert [ctx[s] for s in SETTINGS] == [plain[s] for s in SETTINGS]
    assert ctx.dataset.id == "denmark"


@pytest.mark.parametrize(
    ("query", "note"),
    [("ages=85-110", "85-99 is used"), ("exclude=1918", "1918 not in"), ("model=II&drift=no", "is not used")],
)
def test_a_value_that_is_not_used_as_given_is_noted(query, note):
    ctx = read(query)
    assert not ctx.problems
    assert note in ctx.notes[0]


@given(st.sampled_from(SETTINGS), st.text() | st.from_regex(r"[-+,.0-9e ]{1,9}", fullmatch=True))
def test_whatever_a_link_says_the_value_survives_being_written_again(setting, text):
    value = PageContext(PAGE, Link("/toy", {setting.name: text}))[setting]
    assert PageContext(PAGE, Link("/toy", {setting.name: setting.write(value)}))[setting] == value


def test_a_group_s_levels_follow_the_group_before_it():
    assert read("data=oldest-old&country=France").selection.groups == {
        "country": "France",
        "period": "1948-1969",
    }
    assert "period" in read("data=oldest-old&country=France&period=1979-1984").problems


def test_rates_cannot_be_pooled_over_the_sexes():
    assert "without exposures" in read("data=us-ssa&sex=total").problems["sex"]


def test_a_second_population_starts_on_the_other_sex():
    assert read("").population(VERSUS) is None
    assert read("sex=male&versus=denmark").population(VERSUS).sex == "female"


def test_a_grouping_column_may_share_a_setting_s_name():
    table = pd.DataFrame({"age": 70, "model": ["a", "b"], "deaths": [1, 2], "exposure": 9})
    ctx = read("model=II&group_model=b", DataSet("file", "File", Counts(table)))
    assert (ctx[MODEL], ctx.data.table.deaths.tolist()) == ("II", [2])


def test_a_link_keeps_any_text():
    link = Link("/toy", {"plan": "a&b=c, <d> +ü#"})
    assert Link.parse(f"https://example.org/prefix{link}") == link
