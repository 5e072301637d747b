import pytest

from core.errors import InputError
from dashboard import catalog
from dashboard.catalog import library
from dashboard.catalog.library_files import items_in
from dashboard.config import demo

DEATHS = "year,age,deaths\n2000,70,10\n2000,71,12\n"
EXPOSURE = "year,age,exposure\n2000,70,1000.5\n2000,71,900.5\n"
COUNTS = "year,age,deaths,exposure\n2000,70,10,1000.5\n2000,71,12,900.5\n"


@pytest.fixture
def shelve(monkeypatch, tmp_path):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("MORTALITY_LAB_LIBRARY", str(tmp_path / "library"))
    monkeypatch.setattr(library, "_FRESH", -1)

    def write(files):
        for name, text in files.items():
            (tmp_path / "library" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "library" / name).write_text(text)
        return tmp_path / "library"

    return write


def only_item():
    (item,) = library.items(fresh=True).values()
    return item


@pytest.mark.parametrize(
    "groups",
    [
        [(f"{c}/STATS/Deaths_1x1.txt", f"{c}/STATS/Exposures_1x1.txt") for c in ("AUS", "USA")]
        + [("USA/STATS/Deaths_5x1.txt", "USA/STATS/Exposures_5x1.txt")]
        + [(f"USA/STATS/{n}.txt",) for n in ("Mx_1x1", "Population", "Deaths_lexis", "fltper_1x1")],
        [
            ("deaths/Deaths_1x1/ITA.Deaths_1x1.txt", "exposures/Exposures_1x1/ITA.Exposures_1x1.txt"),
            ("c_death_rates/cMx_1x1/ITA.cMx_1x1.txt", "c_exposures/cExposures_1x1/ITA.cExposures_1x1.txt"),
        ],
        [("is_MAN05221_deaths.csv", "is_MAN02008_population.csv"), ("de_12613_deaths.csv",)],
        [("deaths_2019.csv",), ("exposure_2020.csv",), ("CAN_Deaths_1x1.txt",), ("USA_Exposures_1x1.txt",)],
    ],
)
def test_files_are_paired_by_name(shelve, groups):
    names = [name for group in groups for name in group]
    folder = shelve(dict.fromkeys([*names, "readme.pdf", ".git/a.txt", "~$open.xlsx"], ""))
    assert {item.paths for item in items_in(folder)} == set(groups)


@pytest.mark.parametrize(
    "names", [("uk/deaths.csv", "uk/exposure.csv"), ("deaths/uk.csv", "exposure/uk.csv")]
)
def test_a_pair_is_joined_and_listed_once_opened(shelve, names):
    shelve(dict(zip(names, (DEATHS, EXPOSURE), strict=True)))
    assert library.entries() == []
    table = catalog.get(only_item().id).data.table
    assert (table.deaths.sum(), table.exposure.sum()) == (22, 1901)
    assert catalog.entries()[-1].profile.ages == (70, 71)


def test_thousands_of_files_are_listed_unread_and_only_the_first_are_read_ahead(shelve, monkeypatch):
    shelve({f"{n // 50}/table {n}.csv": COUNTS for n in range(2000)})
    monkeypatch.setattr(library, "READ_AHEAD", 3)
    assert len(library.items()) == 2000 and library.entries() == []
    library.read_ahead().join()
    assert {entry.id for entry in library.entries()} == set(list(library.items())[:3])


def test_a_changed_file_is_read_again_and_a_removed_one_says_so(shelve):
    folder = shelve({"a.csv": COUNTS})
    name = only_item().id
    assert catalog.get(name).data.table.deaths.sum() == 22
    shelve({"a.csv": COUNTS + "2000,72,8,800.5\n"})
    assert catalog.get(name).data.table.deaths.sum() == 30
    (folder / "a.csv").unlink()
    with pytest.raises(InputError, match="cannot be opened") as refusal:
        catalog.get(name)
    assert str(folder) not in str(refusal.value) and library.entries() == []


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (DEATHS, "no file of exposure"),
        ("age,rate\n70,0.02\n71,0.03\n", "needs an answer"),
        ("Read me.", "a.csv"),
    ],
)
def test_a_file_that_gives_no_data_says_why(shelve, text, why):
    shelve({"a.csv": text})
    with pytest.raises(InputError, match=why):
        catalog.get(only_item().id)
    assert why in library.known([only_item()])[only_item().id].problem


def test_nothing_outside_the_folder_is_read(shelve, tmp_path):
    (tmp_path / "private.csv").write_text(COUNTS)
    (shelve({".keep": ""}) / "link.csv").symlink_to(tmp_path / "private.csv")
    with pytest.raises(InputError, match="leads out of the library"):
        catalog.get(only_item().id)
    for name in ("library_../private.csv", f"library_{tmp_path}/private.csv", "library_link.csv"):
        with pytest.raises(InputError, match="not in this library"):
            catalog.get(name)


def test_the_demo_has_no_library(shelve):
    shelve({"a.csv": COUNTS})
    name = catalog.get(only_item().id).id
    with demo():
        assert name not in [entry.id for entry in catalog.entries()]
        with pytest.raises(InputError, match="read-only demo"):
            catalog.get(name)
