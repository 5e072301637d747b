"""The settings of the study: what is counted, how the standard is adjusted, and how it is tested."""

from collections.abc import Mapping
from typing import Any

from core.compare import (
    Experience,
    improvement_scale,
    search_tables,
    table_listing,
)
from core.data import Data, Lifespans
from core.errors import InputError
from dashboard.pages.compare.sources import sources, table_of
from dashboard.pages.compare.standards import NONE, STANDARD, is_none, is_scheme, table_option
from dashboard.viewmodel import (
    Choice,
    Choices,
    Context,
    Flag,
    Number,
    Option,
    Search,
    Span,
    cached,
    scales,
    wording,
)

FLAT = "flat"
_ADJUSTING = ("overview", "standard")
_YEARS, _USUAL_YEAR = (1600, 2200), 2000


@cached
def _counts(data: Data) -> Any:
    """Lifespans are counted once for all their studies. Core refuses what cannot be counted."""
    return data.to_counts() if isinstance(data, Lifespans) and not data.right_truncated else data


@cached
def experience_of(
    data: Data, model: str, sex: str, groups: Mapping[str, str], by: tuple[str, ...]
) -> Experience:
    return Experience.of(_counts(data), model, sex if "sex" in data.table else "total", groups, by)


def whole(ctx: Context) -> Experience:
    """The chosen population at all its ages and years."""
    return experience_of(ctx.dataset.data, ctx[MODEL], ctx.selection.sex, ctx.selection.groups, ())


def has_standard(ctx: Context) -> bool:
    return not is_none(ctx[STANDARD])


def is_lecture(ctx: Context) -> bool:
    """The tyrannosaurs open as the lecture works them."""
    return ctx.dataset.id == "tyrannosaurs"


def _ages(ctx: Context) -> tuple[int, int]:
    ages = ctx.given(whole).ages
    return int(ages[0]), int(ages[-1])


def _years(ctx: Context) -> tuple[int, int]:
    experience = ctx.given(whole)
    times = experience.cells[experience.time] if experience.time else None
    return (0, 0) if times is None else (int(times.min()), int(times.max()))


def _excludable(ctx: Context) -> dict[str, str]:
    first, last = ctx.given(_years)
    return {str(year): str(year) for year in range(first, last + 1)}


def _has_amounts(ctx: Context) -> bool:
    return {"deaths_amount", "exposure_amount"} <= set(ctx.given(whole).cells)


@cached
def _all_paid(data: Any) -> bool:
    return bool((data.table["amount"] > 0).all())


MODEL = Choice(
    "model",
    "Model of chance",
    "Poisson counts years; binomial counts lives.",
    lambda ctx: "binomial" if is_lecture(ctx) else "poisson",
    place="more",
    options={"poisson": "Poisson (force of mortality μ)", "binomial": "Binomial (chance of dying q)"},
)
AGES = Span("ages", "Ages", "Only these ages are counted.", _ages, bounds=_ages)
YEARS = Span(
    "years",
    "Years",
    "Only these years are counted.",
    _years,
    bounds=_years,
    applies=lambda ctx: ctx.given(whole).time is not None,
)
EXCLUDE = Choices(
    "exclude",
    "Years to exclude",
    "Such as those of a pandemic.",
    (),
    "more",
    applies=YEARS.applies,
    options=_excludable,
    lenient=True,
)
SCALE = Number(
    "scale",
    "Scale the table",
    "80% is a fifth lighter at every age.",
    100.0,
    tabs=_ADJUSTING,
    applies=has_standard,
    bounds=(10, 300),
    step=1.0,
    unit="%",
)
SHIFT = Number(
    "shift",
    "Shift the table",
    "−3 treats people as three years younger.",
    0.0,
    tabs=_ADJUSTING,
    applies=has_standard,
    bounds=(-10, 10),
    step=0.5,
    unit=" years",
)
MEASURE = Choice(
    "measure",
    "Count by",
    "Amounts weight each life by its money.",
    lambda ctx: (
        "amounts" if is_scheme(ctx) and ctx[MODEL] == "poisson" and _all_paid(ctx.dataset.data) else "lives"
    ),
    tabs=("breakdown", "graduation", "methods", "value"),
    options=lambda ctx: [
        Option("lives", "Lives"),
        Option("amounts", "Amounts", None if _has_amounts(ctx) else "the data has no amounts"),
    ],
)
POOL = Choice(
    "pool",
    "Pool thin ages",
    "The tests need enough deaths in each group.",
    lambda ctx: "none" if is_lecture(ctx) else "auto",
    place="more",
    options={"auto": "Automatically", "none": "Not at all"}
    | {str(n): f"Up to {wording.count(n, 'expected death')}" for n in (1, 2, 5, 10, 20, 50)},
)
ALIGN = Flag(
    "align",
    "Align age last and nearest birthday",
    "Moves a table on another basis half a year.",
    True,
    place="more",
)

_PLAIN = {NONE: "None", FLAT: "A flat rate"}


@cached
def _scales(query: str) -> list[Option]:
    plain = [Option(*pair) for pair in _PLAIN.items() if query.strip().casefold() in pair[1].casefold()]
    return plain + [table_option(table) for table in search_tables(query, 60, scales=True)]


def _scale_named(ctx: Context, text: str) -> Option:
    if text in _PLAIN:
        return Option(text, _PLAIN[text])
    if own := [option for option in scales.saved(ctx) if option.value == text]:
        return own[0]
    if not (listing := table_listing(text)):
        raise InputError(
            "give none, flat, a saved scale, or an improvement scale of the library, such as soa-3609"
        )
    improvement_scale(text, _YEARS[0])  # says why a scale cannot be used
    return table_option(listing)


def pool_of(ctx: Context) -> float | None:
    return {"auto": None, "none": 0.0}[ctx[POOL]] if ctx[POOL] in ("auto", "none") else float(ctx[POOL])


def _improving(ctx: Context) -> bool:
    return ctx[IMPROVEMENT] != NONE


def _moves_already(ctx: Context) -> str | None:
    moving = any(table_of(source).times.size > 1 for source in ctx.given(sources).values())
    return "the standard already changes year by year" if moving else None


def _base_year(ctx: Context) -> int:
    """The standard's own year, as far as its name tells."""
    source = next(iter(ctx.given(sources).values()), None)
    if source is None:
        return _USUAL_YEAR
    year = table_of(source).year or ctx.given(_years)[0] or _USUAL_YEAR
    return min(max(year, _YEARS[0]), _YEARS[1])


IMPROVEMENT = Search(
    "improvement",
    "Improvement over time",
    "Moves the table to the years observed.",
    NONE,
    tabs=("standard",),
    applies=has_standard,
    disabled=_moves_already,
    options=lambda ctx: [*scales.saved(ctx), *_scales("")],
    find=lambda ctx, query: [*scales.saved(ctx, query), *_scales(query)],
    look_up=_scale_named,
)
IMPROVEMENT_RATE = Number(
    "improvement_rate",
    "Yearly fall in death rates",
    "",
    1.5,
    tabs=("standard",),
    applies=lambda ctx: ctx[IMPROVEMENT] == FLAT,
    bounds=(-2, 5),
    step=0.05,
    unit="%",
)
BASE_YEAR = Number(
    "standard_base_year",
    "Year in which the table holds",
    "Guessed from its name: check it.",
    _base_year,
    tabs=("standard",),
    applies=_improving,
    bounds=_YEARS,
    typed=True,
)
OBSERVED_YEAR = Number(
    "observed_year",
    "Year observed",
    "The data does not say.",
    lambda ctx: ctx[BASE_YEAR],
    tabs=("standard",),
    applies=lambda ctx: _improving(ctx) and ctx.given(whole).time is None,
    bounds=_YEARS,
    typed=True,
)
