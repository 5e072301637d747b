from importlib import import_module

import pytest

from validation import AREAS, coverage, figures
from validation.check import Check


def assert_reproduced(area, real):
    checks = list(import_module(f"validation.{area}").checks(real))
    assert [check for check in checks if check.tolerance is not None and not check.holds] == []
    assert [check for check in checks if check.tolerance is None and not check.remark] == []
    return checks


@pytest.mark.parametrize("area", AREAS)
def test_published_figures(area):
    assert_reproduced(area, None)


@pytest.mark.parametrize("area", AREAS)
def test_figures_on_real_data(area, tidy):
    assert any(check.holds for check in assert_reproduced(area, tidy))


def test_the_coverage_table_marks_a_missed_target():
    rows = [
        coverage.Coverage.of("Level", "small", 0.03, "interval", [True] * 19 + [False]),
        coverage.Coverage.of("Slowing", "large", 0, "test", [True] + [False] * 9),
    ]
    text = "\n".join(coverage.section({"Old age": rows}))
    assert "1 of the 2 results" in text and "20 or 10 samples" in text
    assert "|  | small, 3% scatter | large |" in text
    assert "| Level | 95.0% |  |" in text and "| Slowing |  | **10.0% alarms, missed** |" in text


def test_the_page_counts_what_is_reproduced_and_lists_the_rest():
    checks = [
        Check("Table 1", "Slope", "0.10", 0.101, 0.01),
        Check("Table 1", "Deviance", "50", 50, 1, "StMoMo"),
        Check("Table 1", "Level", "2.0", 3.0, None, remark="A misprint."),
        Check("Table 2", "Drift", "1.0", 1.5, 0.1),
        Check("Simulation", "Share held", "0.95", 0.94, 0.03, "recomputed", measured=True),
    ]
    page, full = ("\n".join(lines({"Old age": checks})) for lines in (figures.section, figures.in_full))
    assert "3 of the 5 figures" in page and "| Old age | 1 | 2 | 2 |" in page
    assert "| Table 1 | Level | 2.0 | 3.0 | A misprint. |" in page
    assert [check.figure for check in checks if check.figure in page] == ["Level", "Drift", "Share held"]
    assert all(check.figure in full for check in checks)
