import numpy as np
import pandas as pd
import pytest
from pymort import MortXML

from core.compare import METHODS, experience_study, graduate
from core.data import Counts, Lifespans, Rates, load
from core.errors import InputError
from core.readers import read
from dashboard.pages.compare import PAGE
from dashboard.pages.compare.overview import EXAMPLES
from dashboard.pages.compare.standards import STANDARD
from dashboard.viewmodel import Download, Save, Table
from tests.links import context, export, view

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(scope="module")
def policies():
    """Annuities die at twice the rate of term policies."""
    rng, size = np.random.default_rng(1), 6000
    issue, product = rng.uniform(55, 75, size), rng.choice(["term", "annuity"], size)
    entry = issue + rng.uniform(0, 5, size)
    lived = rng.exponential(1 / (np.where(product == "term", 1, 2) * 2e-5 * np.exp(0.1 * entry)))
    columns = {
        "sex": rng.choice(["female", "male"], size),
        "entry_age": entry,
        "exit_age": entry + np.minimum(lived, 4),
        "event": (lived < 4) * 1,
        "birth_time": 2015 - entry,
        "issue_age": issue,
        "amount": rng.lognormal(9, 1, size),
        "product": product,
    }
    return Lifespans(pd.DataFrame(columns))


def summary(link, *data):
    return export(link, *data)["summary"]


def blocks(link, kind, *data):
    return [block for block in view(link, *data).panel.blocks if isinstance(block, kind)]


def test_the_care_home_gives_the_lectures_figures_and_warns_of_thin_cells():
    result = export("compare?data=care-home")
    found = [result["summary"][name] for name in ("actual_to_expected", "chi_square", "df", "p_value")]
    assert found == pytest.approx([1.376, 7.108, 6, 0.311], abs=5e-4)
    assert any("Thin data" in note for note in result["notes"])


def test_the_worked_examples_open_in_one_click_from_the_first_tab():
    assert EXAMPLES in view("compare").panel.blocks
    _, line, gompertz = map(summary, EXAMPLES.links.values())
    assert (line["a"], line["b"], line["df"]) == pytest.approx((-0.2795, 2.601, 4), abs=5e-4)
    assert (line["tested"], round(line["standard_chi_square"], 3)) == ("graduation", 7.108)
    found = [gompertz[name] for name in ("B", "theta", "chi_square", "df")]
    assert found == pytest.approx([0.00701, 0.1731, 26.09, 27], rel=5e-4)


def test_scaling_the_table_to_the_deaths_makes_actual_equal_expected():
    ratio = summary("compare")["actual_to_expected"]
    assert summary(f"compare?scale={100 * ratio}")["actual_to_expected"] == pytest.approx(1)


def test_the_default_sets_each_sex_against_its_own_table_and_a_named_table_is_for_everyone():
    parts = [summary(f"compare?sex={sex}")["expected"] for sex in ("female", "male")]
    assert summary("compare")["expected"] == pytest.approx(sum(parts))
    assert summary("compare?standard=soa-512")["expected"] < sum(parts)
    assert "The standard is for women" in view("compare?standard=soa-512").warnings[0]


@pytest.mark.parametrize(
    "query",
    [
        "data=care-home&graduation=linear&fit=wls&on=q&pool=5",
        "data=tyrannosaurs",
        "data=denmark&years=2010-2012&improvement=soa-3609&scale=90&shift=-1.5&model=binomial",
        "data=denmark&sex=male&standard=us-ssa",
        "data=denmark&sex=male&standard=denmark&standard_year=2030",
        "data=oldest-old&standard=oldest-old&standard_country=France",
        "standard=denmark&standard_year=all&graduation=whittaker&smoothness=50",
        "standard=lee-carter-1992&standard_year=2000",
        "improvement=flat&improvement_rate=1&observed_year=1980",
        "improvement=soa-3609&align=no&pool=none",
        "tab=value&interest=1.25&value_age=80&sex=male&scale=120",
        "tab=value&standard=none&graduation=kannisto&fit=wls",
        "tab=graduation&order=3&ages=70-95",
        "tab=graduation&graduation=bands&width=3&tested=standard",
        "tab=breakdown&by=sex&accuracy=12&confidence=95&standard=soa-17",
        "tab=breakdown&data=oldest-old&by=country",
        "tab=ranking&rank=scaled&sex=female&any_sex=yes&scale=80",
        "standard=channing-house&standard_sex=male&sex=female",
        "tab=graduation&graduation=makeham",
        "tab=tests&simulate=yes",
        "tab=methods&data=care-home",
        "tab=ranking&pairs=yes&rank_country=Denmark",
        "tab=factors&factor_base=standard&profile_sex=male&profile_age=80&ages=70-95",
        "tab=factors&data=flchain&factor_base=makeham-beard&profile_light_chain_tenth=10",
    ],
)
def test_the_python_shown_repeats_the_result(query):
    shown, space = view(f"compare?{query}"), {}
    assert not shown.ctx.problems
    exec(shown.code, space)
    on_page = {**shown.overview.summary, **shown.panel.summary}
    assert space["summary"] == {name: on_page[name] for name in space["summary"]}
    assert set(shown.panel.summary) <= set(space["summary"])
    if "methods" in query:
        assert sorted(space["years_left"]) == sorted(shown.panel.blocks[0].frame.life_expectancy)
    if "simulate" in query:
        assert list(space["false_alarms"].rejected.values()) == list(shown.panel.blocks[0].frame.false_alarms)


def test_later_years_of_a_population_and_of_its_forecast_expect_fewer_deaths():
    link = "compare?data=denmark&sex=female&years=2012&ages=40-98&standard=denmark&standard_year="
    early, same, ahead = (summary(f"{link}{year}")["actual_to_expected"] for year in (1980, 2012, 2040))
    assert early < same == pytest.approx(1) and ahead > 1.1


def test_an_uploaded_table_is_a_standard():
    home = load("care-home")
    assert summary("compare?standard=file-2", home.data, home.standard)["df"] == 6


def test_the_search_offers_data_sets_and_tables_and_greys_those_of_no_use():
    ctx = context("compare")
    assert {"denmark", "soa-636"} <= {option.value for option in STANDARD.find(ctx, "denmark")}
    assert all("steps of five" in option.disabled for option in STANDARD.find(ctx, "bolivia"))
    with pytest.raises(InputError, match="Termination"):
        export("compare?standard=soa-1505")


def test_policies_break_down_by_product_year_duration_and_amount(policies):
    link = "compare?standard=soa-1152&tab=breakdown"
    products = blocks(f"{link}&by=product&product=term", Table, policies)[0].frame.set_index("group")
    assert products.ratio["annuity"] / products.ratio["term"] == pytest.approx(2, rel=0.2)
    for by in ("year", "duration", "sex"):
        assert blocks(f"{link}&by={by}", Table, policies)[0].frame.actual.sum() == policies.table.event.sum()
    claims = blocks(f"{link}&measure=amounts", Table, policies)[0].frame.actual.sum()
    assert claims == pytest.approx(policies.table.amount @ policies.table.event)
    assert any("Select rates are used" in note for note in view(link, policies).notes)


@pytest.mark.parametrize("rank", ["unscaled", "scaled"])
def test_a_ranked_row_links_to_that_standard(rank):
    (table,) = blocks(f"compare?tab=ranking&rank={rank}&shift=3&standard_sex=each", Table)
    expected = table.frame.ratio[0] if rank == "unscaled" else 1
    assert summary(table.links[0])["actual_to_expected"] == pytest.approx(expected, abs=1e-3)


def test_the_methods_stand_side_by_side_and_link_to_themselves():
    (table,) = blocks("compare?tab=methods", Table)
    assert set(table.frame.graduation) == set(METHODS) - {"heligman-pollard"}
    assert [summary(link)["chi_square"] for link in table.links] == pytest.approx(
        list(table.frame.chi_square)
    )


def test_simulated_false_alarms_follow_the_seed():
    link = "compare?tab=tests&simulate=yes&seed="
    first, again, other = (list(blocks(f"{link}{n}", Table)[0].frame.false_alarms) for n in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("basis", ["last", "nearest"])
def test_every_download_reads_back_as_a_standard_that_expects_the_graduated_deaths(basis, tmp_path):
    women = load("denmark").data.select("female", ages=(0, 98), years=(2012, 2012))
    data, link = Counts(women.table, age_basis=basis), "compare?tab=value&standard=none"
    graduated = summary(link, data)
    (saved,) = blocks(link, Save, data)
    tables = [saved.make()]
    for download in blocks(link, Download, data):
        (tmp_path / download.filename).write_bytes(download.make())
        tables.append(read(tmp_path / download.filename))
    assert len(tables) == 4
    for table in tables:
        assert isinstance(table, Rates) and (table.age_basis, table.sex) == (basis, "female")
        back = summary("compare?standard=file-2", data, table)
        assert back["chi_square"] == pytest.approx(graduated["chi_square"])
    written = MortXML.from_path(tmp_path / "graduated-life-table.xml").Tables[0].Values.vals
    assert written.to_numpy() == pytest.approx(tables[0].table.qx.to_numpy())


def test_lighter_mortality_and_lower_interest_make_a_pension_dearer():
    at_3, at_1 = summary("compare?tab=value"), summary("compare?tab=value&interest=1")
    assert at_3["life_expectancy_graduated"] > at_3["life_expectancy_standard"]
    assert at_1["annuity_graduated"] > at_3["annuity_graduated"] > at_3["annuity_standard"]


def test_rates_and_truncated_lifespans_are_no_experience():
    with pytest.raises(InputError, match="standard but not the experience"):
        export("compare?data=us-ssa")
    lives = pd.DataFrame({"entry_age": [90], "exit_age": [92], "event": [1], "right_trunc_age": [95]})
    assert "cut-off" in view("compare", Lifespans(lives)).answer


def test_real_data_to_age_110_fills_every_tab(tidy):
    result = export("compare?sex=male&years=2000-2002&standard=soa-1606", tidy("hmd_uk"), every_tab=True)
    assert 0.98 < result["summary"]["actual_to_expected"] < 1.04
    assert result["summary"]["best_table"] == "soa-1606"
    left_out = [note for note in result["notes"] if "is left out. " in note and note.startswith("“")]
    assert [note.split("”")[0] for note in left_out] == ["“Risk factors"]  # men alone have no groups


def test_an_uploaded_file_of_the_library_gives_what_the_library_gives(real_data, policies):
    uploaded = summary(
        "compare?sex=female&standard=file-2", policies, read(real_data / "files" / "t1152.xml")
    )
    built_in = summary("compare?sex=female&standard=soa-1152", policies)
    assert uploaded["expected"] == pytest.approx(built_in["expected"])


def test_a_table_of_the_wrong_sex_offers_the_right_one():
    for query in ("compare?", "compare?sex=male&"):
        remedy = view(f"{query}standard=soa-512").warnings[0].link
        assert summary(remedy)["expected"] == pytest.approx(summary(query)["expected"])


def test_a_standard_that_nobody_chose_is_called_a_stand_in(policies):
    assert "stands in" in view("compare", policies).warnings[0]
    assert not view("compare?standard=soa-2023", policies).warnings


@pytest.mark.parametrize(
    ("name", "method"),
    [("Whittaker-Henderson", "whittaker"), ("age-shift", "shift"), ("moving_average", "moving-average")],
)
def test_a_link_may_name_a_graduation_as_the_page_does(name, method):
    assert export(f"compare?graduation={name}")["settings"]["graduation"] == method


def test_no_deaths_are_reported_as_none():
    data = Counts(load("care-home").data.table.assign(deaths=0))
    assert "There were no deaths, against" in view("compare", data).answer


@pytest.mark.parametrize("tab", [tab.id for tab in PAGE.tabs])
def test_every_answer_names_its_population_sex_and_period(tab):
    answer = view(f"compare?data=denmark&years=2010-2012&ages=60-70&tab={tab}&sex=total").answer
    assert answer.startswith("Denmark, both sexes, 2010–2012. ")


def test_amounts_carry_through_graduation_and_methods(policies):
    link = "compare?standard=none&measure=amounts&graduation=constant&tab="
    table = policies.table
    rate = table.amount @ table.event / (table.amount @ (table.exit_age - table.entry_age))
    shown = view(f"{link}graduation", policies)
    assert shown.overview.summary["a"] == pytest.approx(rate) and "by amounts" in shown.answer
    methods = blocks(f"{link}methods", Table, policies)[0].frame.set_index("graduation")
    assert methods.aic["constant"] == graduate(experience_study(policies).by_amounts(), "constant").aic


def test_a_ranked_pair_gives_each_sex_its_own_table():
    (table,) = blocks(
        "compare?data=denmark&sex=total&years=1991-1992&ages=30-95&tab=ranking&pairs=yes", Table
    )
    assert (table.frame.id[0], table.frame.sex[0]) == ("soa-636", "each")  # Denmark's own for those years
    assert summary(table.links[0])["actual_to_expected"] == pytest.approx(table.frame.ratio[0])


@pytest.mark.parametrize("name", ["S3PMA", "saps"])
def test_a_licensed_table_leads_to_a_button_that_uploads_it(name):
    option = STANDARD.find(context("compare"), name)[0]
    shown = view(f"compare?standard={option.value}")
    assert (shown.warnings[0].label, shown.warnings[0].link) == (f"Upload {name.upper()}", "/data")
    assert "standard_name" not in shown.overview.summary


@pytest.mark.parametrize("sex", ["female", "male", "total"])
def test_python_and_the_page_choose_the_same_sex_of_a_standard_with_a_total(sex):
    rows = [(one, age, mx) for one, mx in (("female", 0.04), ("total", 0.06)) for age in range(60, 105)]
    rates, lives = Rates(pd.DataFrame(rows, columns=["sex", "age", "mx"])), load("channing-house").data
    study = experience_study(lives.select(sex), rates)
    assert study.rates == pytest.approx(0.04 if sex == "female" else 0.06)
    expected = summary(f"compare?standard=file-2&sex={sex}", lives, rates)["expected"]
    assert expected == pytest.approx(study.summary["expected"])


def test_any_column_of_numbers_is_cut_where_the_link_says(policies):
    data = Lifespans(policies.table.assign(score=(np.arange(6000) % 40).astype(str)))
    link = "compare?tab=factors&factors=score,amount&cuts=7777&cuts_score=15&profile_amount=gone"
    shown = view(link, data)
    assert list(shown.panel.summary["hazard_ratios"]) == [
        *("score=under 15", "score=15 and over", "amount=under 7,777", "amount=7,777 and over")
    ]
    assert not shown.warnings and any("largest group" in note for note in shown.notes)


def test_a_law_fitted_to_a_few_ages_gives_no_life_expectancy():
    assert "profile_expectancy" not in summary("compare?tab=factors&ages=80-83")


def test_small_gaps_that_follow_a_pattern_are_a_poor_fit():
    ages = np.arange(60, 100)
    expected = 10_000 * -np.log1p(-MortXML.from_id(3568).Tables[0].Values["vals"][ages].to_numpy())
    deaths = expected + np.where(ages < 80, 1, -1) * np.sqrt(expected)  # a chi-square of 40 on 40
    counts = Counts(pd.DataFrame({"age": ages, "deaths": deaths, "exposure": 10_000}))
    shown = view("compare?standard=soa-3568", counts)
    assert shown.overview.summary["standard_p_value"] > 0.3
    assert shown.figures[-1].value == "Poor"
