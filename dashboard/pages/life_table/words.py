"""Populations and lengths of life in words."""

import re

from core.data import total_level
from core.expectancy import LifeExpectancy
from dashboard.viewmodel import Selection, wording


def who(selection: Selection) -> str:
    """Such as "Denmark, women". A data set's name loses its years, which are not those of the answer."""
    dataset = selection.dataset
    levels = [level for name, level in selection.groups.items() if level != total_level(name)]
    placed = selection.groups.get("country", total_level("country")) in levels
    name = [] if placed else [re.sub(r", \d{4}–\d{4}$", "", dataset.name)]
    sex = [wording.SEX_NAMES[selection.sex]] if "sex" in dataset.data.table else []
    return ", ".join(name + levels + sex)


def when(result: LifeExpectancy) -> str:
    if result.years is None:
        return ""
    return f"{'born ' if result.time == 'cohort' else ''}{wording.span(*result.years)}"


def title(selection: Selection, result: LifeExpectancy) -> str:
    return ", ".join(filter(None, [who(selection), when(result)]))


def years(value: float) -> str:
    return f"{wording.formatted(value, '.1f')} years"


def between(limits: tuple[float, float] | None, spec: str = ".1f") -> str:
    return "95% range {} to {}".format(*(wording.formatted(end, spec) for end in limits)) if limits else ""


def age_group(age: float, width: float) -> str:
    return f"{age:g}+" if width == float("inf") else wording.span(age, age + max(width - 1, 0))
