from importlib import import_module

import pytest

from validation import AREAS, coverage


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
    assert "| 3% | 20 | holds 95.0% | met |" in text and "| none | 10 | alarms 10.0% | **missed** |" in text
