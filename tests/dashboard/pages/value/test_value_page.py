import shutil
import subprocess
from io import BytesIO
from urllib.parse import quote

import numpy as np
import openpyxl
import pytest

from core.data import Lifespans, Rates, load
from dashboard import catalog
from dashboard.pages.value import settings, sources
from dashboard.routes.analysis import _after
from dashboard.storage import datasets
from dashboard.stories import saved
from dashboard.viewmodel import Download, Links, Save
from dashboard.viewmodel.link import Link
from tests.links import context, export, view


def summary(link, *data):
    shown = view(link, *data)
    assert not shown.ctx.problems and not shown.refused, (shown.ctx.problems, shown.answer)
    return shown.overview.summary | dict(shown.panel.summary)


def link_in(shown, label):
    blocks = [block for block in shown.panel.blocks if isinstance(block, Links)]
    return next(link for block in blocks for text, link in block.links.items() if label in text)


def test_it_opens_on_the_simulated_scheme_and_names_its_basis():
    shown = view("value")
    for words in ("Simulated", "1 January 2024", "4% interest", "1.5% a year"):
        assert words in shown.answer
    assert shown.overview.subject.startswith("Simulated pension scheme, both sexes, 20")
    assert "United States pensioners" in shown.panel.blocks[0].source
    figures = shown.overview.summary
    assert figures["liability_low"] < figures["liability"] < figures["liability_high"]
    assert figures["pensions"] == pytest.approx(
        load("example-scheme").data.table.query("event == 0").amount.sum()
    )
    assert not shown.warnings


@pytest.mark.parametrize(
    ("query", "name", "expected"),
    [
        ("standard=soa-3435&improvement=soa-3481&valuation_year=2018", "expectancy_now", 25.028),
        ("standard=soa-3436&improvement=soa-3482&valuation_year=2018", "expectancy_now", 22.700),
        ("standard=soa-3568&improvement=soa-3606&valuation_year=2019&sex=female", "expectancy_now", 22.366),
        ("standard=soa-3534&improvement=soa-3610&valuation_year=2020&interest=4", "annuity", 13.7822),
    ],
)
def test_a_table_alone_gives_the_published_figures(query, name, expected):
    figures = summary(f"value?scale=100&{query}")
    assert figures[name] == pytest.approx(expected, abs=5e-4) and figures["liability"] is None


@pytest.mark.parametrize(
    "query",
    [
        "base=factors&factors=work,amount&cuts=12000&spouse=50&frequency=monthly&timing=arrears&increases=2",
        "standard=own&improvement=forecast&national=world&national_country=Japan&exclude=none",
        "data=example-scheme&standard=us-nchs&women_standard=soa-3567&scale_male=80&improvement=soa-3610",
        "improvement=forecast&model=long-term&improvement_rate=1&valuation_year=2022&work=office&sex=female",
        "base=factors&factor_base=standard&standard=soa-3568",
        "base=graduation&smoothness=50&order=3",
        "data=flchain&improvement=flat",
        "data=world&country=Chile",
    ],
)
def test_the_python_repeats_the_page(query):
    names = {}
    exec(view(f"value?{query}").code, names)
    assert names["summary"] == summary(f"value?{query}")


def test_an_uploaded_table_and_nation_can_be_used():
    lives, nation = load("example-scheme").data, Rates(load("us-ssa").data.table)
    query = "improvement=forecast&national={0}&standard={0}"
    assert summary(f"value?{query.format('file-2')}", lives, nation) == summary(
        f"value?{query.format('us-ssa')}"
    )


def test_without_amounts_it_gives_life_expectancy_and_says_why():
    shown = view("value", Lifespans(load("example-scheme").data.table.drop(columns="amount")))
    assert "Life expectancy at 65 in 2024" in shown.answer
    assert any("no column of pension amounts" in text for text in shown.warnings)


def test_pensions_blanked_at_death_do_not_hide_those_deaths():
    table = load("example-scheme").data.table
    blanked = Lifespans(
        table.assign(amount=table.amount.mask((table.event == 1) & (table.index % 2 == 0), 0))
    )
    by_lives = summary("value", Lifespans(table.drop(columns="amount")))["expectancy_now"]
    assert summary("value", blanked)["expectancy_now"] == pytest.approx(by_lives)
    assert any("base rates count lives" in note for note in view("value", blanked).notes)
    assert "cannot be a risk factor" in view("value?base=factors", blanked).answer


def test_a_nation_that_rejects_the_usual_table_gets_its_own_rates():
    assert "own death rates" in view("value?data=denmark").panel.blocks[0].source
    assert "with age than the table's" in view("value?data=denmark&base=table").warnings[0]


def test_the_bridge_starts_from_a_saved_view():
    last_year = "/value?data=example-scheme&valuation_year=2023&interest=3"
    id = saved.save_view("Last year", "", Link.parse(f"{last_year}&tab=range"))
    try:
        ctx = context("value")
        option = next(one for one in next(s for s in ctx.settings() if s.name == "from").find(ctx, "last"))
    finally:
        saved.delete_view(id)
    result = export(f"value?tab=bridge&from={quote(option.value)}")
    steps = result["tables"]["steps"]
    assert option.label == "Saved: Last year"
    assert steps[0]["liability"] == summary(last_year)["liability"]
    assert steps[-1]["liability"] == pytest.approx(result["summary"]["liability"])
    assert [row["step"] for row in steps[1:]] == [
        "Interest earned",
        "Pensions paid",
        "Changes in members",
        "Interest rate",
    ]


def test_an_earlier_year_is_valued_on_the_same_day():
    table = load("example-scheme").data.table
    lives = Lifespans(table.assign(birth_time=table.birth_time + 1 + 89 / 365))
    assert "31 March 2025" in view("value", lives).answer
    assert "31 March 2024" in view("value?valuation_year=2024", lives).answer


def test_a_starting_point_whose_data_is_gone_is_refused():
    shown = view(f"value?tab=bridge&from={quote('/value?data=gone')}")
    assert "starting point cannot be valued" in shown.panel.blocks[0].text


def test_the_basis_stays_when_the_data_changes():
    basis = {"improvement": "forecast", "national": "world", "national_country": "Japan", "interest": "3"}
    link = Link("/value", basis | {"data": "flchain", "work": "office", "scale_male": "90"})
    assert _after(link, ["data"]).query == basis | {"data": "flchain"}


def test_one_click_brings_a_forecast():
    link = link_in(view("forecast?data=world&country=Japan&model=recommended"), "Value a scheme")
    assert "as forecast for Japan" in view(link).answer and summary(link)


@pytest.mark.parametrize(
    ("query", "label", "words"),
    [
        ("tab=value&graduation=gompertz&exclude=2020&sex=male", "graduation", "own death rates, smoothed"),
        ("tab=value&standard=soa-3568&work=office", "table", "of Pri.H-2012 Retiree"),
        ("tab=factors&factors=work,amount&cuts=12000", "risk factors", "by age, sex, work and amount"),
        ("tab=factors&factor_base=standard&standard=soa-3568", "risk factors", "pattern of Pri.H-2012"),
        ("tab=value&smoothness=3&order=1", "graduation", "smoothed"),
        ("tab=value&graduation=linear&on=q&fit=wls", "graduation", "smoothed"),
        ("tab=value&scale=90", "table", "at 90% of Pri-2012"),
        ("tab=value&improvement=flat&improvement_rate=2", "table", "falling 2% a year"),
    ],
)
def test_one_click_brings_a_result_of_compare(query, label, words):
    link = link_in(view(f"compare?data=example-scheme&{query}"), label)
    assert words in view(link).answer and summary(link)["liability"]
    assert set(query.split("&")[1:]) <= set(link.partition("?")[2].split("&"))


@pytest.mark.parametrize("tuning", ["smoothness=3&order=1", "graduation=bands&width=10"])
def test_a_tuned_graduation_gives_the_same_life_on_both_pages(tuning):
    shown = view(f"compare?data=example-scheme&sex=male&exclude=2020&measure=amounts&tab=value&{tuning}")
    years = summary(f"{link_in(shown, 'graduation')}&improvement=none")["expectancy_now"]
    assert years == pytest.approx(shown.panel.summary["life_expectancy_graduated"], abs=0.03)


def test_the_cuts_of_any_column_are_brought_along():
    table = load("example-scheme").data.table
    lives = Lifespans(table.assign(service=np.arange(len(table)) % 40))
    link = link_in(view("compare?tab=factors&factors=service&cuts_service=7", lives), "risk factors")
    assert context(link, lives).given(settings.scheme).model.cuts["service"] == (7,)


def test_a_factor_model_on_a_table_has_that_table_s_shape():
    base = context("value?base=factors&factor_base=standard").given(settings.base)["male"]
    assert np.ptp(np.log(base.force / base.table)[60:100]) < 0.03


def test_a_scale_saved_on_forecast_is_offered_and_used():
    blocks = view("forecast?data=us-nchs&sex=male&model=recommended&tab=improvement").panel.blocks
    save = next(block for block in blocks if isinstance(block, Save))
    id = catalog.save(save.name, save.make(), catalog.MADE_HERE)
    try:
        assert id in [option.value for option in sources.IMPROVEMENT.find(context("value"), "")]
        link = f"value?improvement={id}"
        as_projection = summary(f"value?improvement=forecast&national={id}")
        assert summary(link) == pytest.approx(as_projection)
        assert "is for men, and is used for women too" in view(link).warnings[0]
        assert "forecast_scale(" in view(link).code
    finally:
        datasets.delete(id)


def workbook_of(link):
    shown = view(f"{link}&tab=tables")
    return next(b for b in shown.panel.blocks if isinstance(b, Download)).make()


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_spreadsheet_recomputes_the_total_from_the_formulas(tmp_path):
    link = "value?sex=female&work=office&base=factors&factors=retirement&spouse=50"
    link += "&frequency=monthly&timing=arrears&improvement=soa-3610"
    # Saving through openpyxl drops every stored result, and the changed inputs must carry through.
    book = openpyxl.load_workbook(BytesIO(workbook_of(link)))
    book["Summary"]["B4"], book["Summary"]["B5"] = 0.025, 0.02
    book.save(tmp_path / "changed.xlsx")
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'own').as_uri()}", "--headless"]
    subprocess.run([*command, "--convert-to", "csv", "changed.xlsx"], cwd=tmp_path, check=True, timeout=200)
    total = (tmp_path / "changed.csv").read_text(errors="replace").splitlines()[0].split('",')[1]
    expected = summary(f"{link}&interest=2.5&increases=2")["liability"]
    assert float(total.strip('"').replace(",", "")) == pytest.approx(expected, abs=1)


def test_without_members_the_workbook_values_1_a_year():
    link = "value?standard=soa-3534&scale=100&improvement=soa-3610&valuation_year=2020"
    sheet = openpyxl.load_workbook(BytesIO(workbook_of(link)), data_only=True)["Cash flows"]
    assert sum(cell.value or 0 for cell in sheet["F"][1:]) == pytest.approx(13.7822, abs=5e-5)
