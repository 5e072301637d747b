"""The Breakdown tab: actual over expected by age band, year, duration, sex or any grouping column."""

from dataclasses import replace
from typing import Any

import numpy as np

from core.compare import (
    Ratios,
    actual_to_expected,
)
from core.data import total_level
from dashboard.pages.compare import words
from dashboard.pages.compare.fits import StudyOptions, study_of, study_options, used_by
from dashboard.pages.compare.settings import MEASURE, pool_of, whole
from dashboard.pages.compare.standards import is_mixed
from dashboard.viewmodel import (
    Axis,
    Chart,
    Choice,
    Column,
    Context,
    Figure,
    Number,
    Option,
    Panel,
    Points,
    Rule,
    Table,
    colours,
    wording,
)

_TAB = ("breakdown",)
_OWN = {"age": "Age band", "year": "Calendar year", "cohort": "Year of birth", "duration": "Policy year"}


def _splits(ctx: Context) -> list[Option]:
    cells, data = ctx.given(whole).cells, ctx.dataset.data
    options = [Option(column, label) for column, label in _OWN.items() if column in cells]
    if "sex" in data.table:
        options.append(Option("sex", "Sex", None if ctx.given(is_mixed) else "it needs both sexes"))
    return options + [Option(column, column.replace("_", " ").capitalize()) for column in data.groups]


BY = Choice("by", "Break down by", "A ratio for each group.", "age", tabs=_TAB, options=_splits)
BAND = Number(
    "band",
    "Width of a band",
    "",
    lambda ctx: ctx.given(whole).age_band,
    tabs=_TAB,
    applies=lambda ctx: ctx[BY] == "age",
    bounds=(1, 25),
    unit=" years",
)
ACCURACY = Number(
    "accuracy",
    "Fully credible if within",
    "How close the ratio must be to the truth.",
    5,
    place="more",
    tabs=_TAB,
    bounds=(1, 20),
    unit="%",
)
CONFIDENCE = Number(
    "confidence",
    "… with probability",
    "How sure that must be.",
    90,
    place="more",
    tabs=_TAB,
    bounds=(80, 99),
    unit="%",
)


def split_options(ctx: Context) -> StudyOptions:
    """The study with every level of the chosen column, kept apart."""
    by, chosen = ctx[BY], ctx.given(study_options)
    if by in _OWN:
        return chosen
    groups = {name: total_level(name) if name == by else level for name, level in chosen.groups.items()}
    if groups != chosen.groups:
        ctx.note(f"This tab shows every {by}, not only the one chosen.")
    return replace(chosen, groups=groups, split=by)


def ratio_options(ctx: Context) -> dict[str, Any]:
    return {
        "amounts": ctx[MEASURE] == "amounts",
        "accuracy": ctx[ACCURACY] / 100,
        "confidence": ctx[CONFIDENCE] / 100,
    }


def draw(ctx: Context) -> Panel:
    result, options = study_of(ctx.given(split_options)), ratio_options(ctx)
    by, amounts = ctx[BY], options["amounts"]
    ratios = actual_to_expected(result, by, band=int(ctx[BAND]), pool=pool_of(ctx), **options)
    total = actual_to_expected(result, **options)
    label = next(option.label for option in BY.offered(ctx) if option.value == by)
    totals = {"lives": actual_to_expected(result)} | ({"amounts": total} if amounts else {})
    figures = [words.ratio_figure(f"Actual ÷ expected, by {measure}", one) for measure, one in totals.items()]
    figures += [
        Figure(
            "Credibility",
            f"{total.credibility[0]:.0%}",
            f"full at {total.full_credibility:,.0f} deaths by lives",
        ),
        Figure(
            "Blended with the standard",
            wording.percent(total.blended[0]),
            "the ratio, weighted by credibility",
        ),
    ]
    summary = {"credibility": float(total.credibility[0]), "blended_ratio": float(total.blended[0])}
    summary |= {"actual_to_expected_amounts": float(total.ratio[0])} if amounts else {}
    blocks: list[Chart | Table] = [_chart(ctx, ratios, label, amounts), _table(ratios, label, amounts)]
    split = ctx.given(split_options)
    answer = words.about(ctx, _answer(ratios, label), split.groups)
    return Panel(blocks, answer, figures, ratios.notes, summary, used_by(split, result), split.groups)


def _answer(ratios: Ratios, label: str) -> str:
    size, above, below = len(ratios.labels), int((ratios.low > 1).sum()), int((ratios.high < 1).sum())
    if size == 1:
        return f"There is one group, {ratios.labels[0]}, at {wording.percent(ratios.ratio[0])} of expected."
    if not above and not below:
        return f"By {label.lower()}, none of the {size} groups differs from the standard by more than chance."
    sides = [
        f"{n} {'is' if n == 1 else 'are'} clearly {side}"
        for n, side in ((above, "above"), (below, "below"))
        if n
    ]
    clear = np.flatnonzero((ratios.low > 1) | (ratios.high < 1))
    furthest = clear[np.abs(ratios.ratio[clear] - 1).argmax()]
    return (
        f"Of {size} groups by {label.lower()}, {' and '.join(sides)} the standard. The furthest of those is "
        f"{ratios.labels[furthest]}, at {wording.percent(ratios.ratio[furthest])} of expected."
    )


def _chart(ctx: Context, ratios: Ratios, label: str, amounts: bool) -> Chart:
    numeric = ctx[BY] in _OWN and all(name.isdecimal() for name in ratios.labels) and len(ratios.labels) > 8
    x = np.array(ratios.labels, float) if numeric else ratios.labels
    # A thin group's interval must not flatten the rest.
    top = min(ratios.high.max(), 2 * np.median(ratios.high))
    top = np.ceil(max(top, ratios.ratio.max(), 1) * 4.1) / 4
    bottom = np.floor(min(ratios.low.min(), 0.99) * 4) / 4
    return Chart(
        "ratios",
        f"Actual {'claims' if amounts else 'deaths'} as a share of expected, with 95% ranges",
        Axis(label),
        Axis("Actual ÷ expected", range=(bottom, top), format=".0%"),
        [
            Points(
                x,
                ratios.ratio,
                "Actual ÷ expected",
                colours.FIT,
                low=ratios.low,
                high=ratios.high,
                size=9,
                in_key=False,
            )
        ],
        [Rule(y=1, label="The standard")],
        source=words.credits(ctx),
    )


def _table(ratios: Ratios, label: str, amounts: bool) -> Table:
    what = "amount" if amounts else "deaths"
    columns = {
        "group": Column(label),
        "actual": Column(f"Actual {what}", ",.0f"),
        "expected": Column(f"Expected {what}", ",.0f" if amounts else ",.1f"),
        "ratio": Column("Actual ÷ expected", ".1%"),
        "low": Column("95% from", ".1%"),
        "high": Column("95% to", ".1%"),
        "credibility": Column("Credibility", ".0%"),
        "blended": Column("Blended ratio", ".1%"),
    }
    caption = (
        "The blended ratio gives the group its credibility as weight, and the standard the rest. One range "
        "in twenty misses 100% by chance alone."
    )
    return Table("breakdown", f"By {label.lower()}", ratios.to_frame(), columns, caption)
