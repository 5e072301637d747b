import re
from pathlib import Path

import pytest

from dashboard.pages import all_pages
from scripts.reference_tables import guide_of, rewritten
from tests.links import view

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples(page)), {})
    printed = capsys.readouterr().out
    assert printed
    assert not re.search(r"\bnan\b", printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def app_links(page):
    """Links to an analysis, in running text, on a line of their own, or in a command."""
    paths = "|".join(each.path[1:] for each in all_pages())
    text = page.read_text(encoding="utf-8")
    found = re.findall(rf"(?:`|^    |:8050)(/(?:{paths})(?:\?[^\s`)]*)?)(?=[\s`)])", text, re.MULTILINE)
    return sorted({*found, *re.findall(rf"export '((?:{paths})[^']*)'(?! --data)", text)})


@pytest.mark.parametrize("link", sorted({link for page in PAGES for link in app_links(page)}))
def test_each_link_opens_an_answer_as_written(link):
    shown = view(link)
    assert not shown.refused
    assert not shown.ctx.problems
    assert [note for note in shown.notes if "is not used" in note or "reaches past" in note] == []


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_a_guide_opens_with_an_example_whose_figures_are_on_the_page(page):
    guide = guide_of(page).read_text(encoding="utf-8")
    link, words = re.fullmatch(r".*?`(/.*?)`(.*)", guide.split("\n\n")[1], re.DOTALL).groups()
    assert link.startswith(page.path)
    shown = view(link)
    on_page = f"{shown.answer} {shown.figures}"
    assert [number for number in re.findall(r"\d+(?:[.,]\d+)*", words) if number not in on_page] == []


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_the_reference_tables_are_current(page):
    """If this fails, run `python -m scripts.reference_tables`."""
    assert "|Setting|" in rewritten(page)
    assert guide_of(page).read_text(encoding="utf-8") == rewritten(page)
