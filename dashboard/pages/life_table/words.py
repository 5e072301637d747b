"""Populations and lengths of life in words."""

from core.expectancy import LifeExpectancy
from dashboard.viewmodel import Selection, wording


def title(selection: Selection, result: LifeExpectancy) -> str:
    return selection.named(born=result.years) if result.time == "cohort" else selection.named(result.years)


def years(value: float) -> str:
    return f"{wording.formatted(value, '.1f')} years"


def between(limits: tuple[float, float] | None, spec: str = ".1f") -> str:
    return "95% range {} to {}".format(*(wording.formatted(end, spec) for end in limits)) if limits else ""


def age_group(age: float, width: float) -> str:
    return f"{age:g}+" if width == float("inf") else wording.span(age, age + max(width - 1, 0))
