"""The Python that a page shows runs, and agrees with the page."""

import pytest

from core.data import BUILT_IN, load
from core.readers import to_csv
from dashboard.catalog import Profile
from dashboard.pages import all_pages
from tests.links import view

OPENING = [
    f"{page.path}?data={name}"
    for page in all_pages()
    for name in BUILT_IN
    if not page.unsuitable(Profile.of(load(name).data))
]


def assert_agrees(overview):
    names = {}
    exec(overview.code, names)
    assert names["summary"]
    for name, value in names["summary"].items():
        assert value == pytest.approx(overview.summary[name]), name


@pytest.mark.parametrize("link", OPENING)
def test_each_page_on_each_built_in_data_set(link):
    shown = view(link)
    if shown.overview:
        assert_agrees(shown.overview)
    else:
        assert len(shown.refusal) > 20


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_on_a_downloaded_data_set(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = load("denmark").data
    (tmp_path / "file.csv").write_text(to_csv(data))
    assert_agrees(view(f"{page.path}?sex=male", data).overview)
