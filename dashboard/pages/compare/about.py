"""The tab that describes the standard: its source, its age basis and what was done to it."""

import re
from dataclasses import replace

import pandas as pd

from core.compare import (
    Standard,
)
from core.errors import InputError
from dashboard.pages.compare import words
from dashboard.pages.compare.charts import AGE, plotted_ages, rate_title
from dashboard.pages.compare.fits import study, study_of, study_options
from dashboard.pages.compare.overview import total
from dashboard.pages.compare.sources import Source, table_of
from dashboard.viewmodel import (
    Axis,
    Chart,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Table,
    colours,
    wording,
)

#: The web addresses in a reference, which are too long for a narrow screen.
_ADDRESS = re.compile(r"\s*(Accessed\b.{0,30}?)?https?://\S+")
_CONVERSIONS = {
    "From q to μ": "μ = −ln(1 − q): a constant force within each year of age. Age 0 allows for early deaths.",
    "Exposure": "Person-years (central) = lives at the start (initial) − half the deaths.",
}


def draw(ctx: Context) -> Panel:
    chosen, result = ctx.given(study_options), ctx.given(study)
    tables = [table_of(source) for source in chosen.sources]
    first, basis = tables[0], result.experience.age_basis
    lines = [
        Line(
            plotted_ages(result),
            result.standard_rates,
            "As applied",
            colours.REFERENCE,
            markers=result.standard_rates.size == 1,
        )
    ]
    plain = replace(chosen.without_standard(), sources=chosen.sources, align=False)
    try:
        published = study_of(plain)
        lines.insert(
            0,
            Line(
                plotted_ages(published),
                published.standard_rates,
                "As published",
                colours.OBSERVED,
                dash="dash",
                width=2,
            ),
        )
    except InputError:
        ctx.note("Unshifted, the standard covers none of these ages, so it is drawn only as applied.")
    axis = Axis(f"{rate_title(result)}, log scale", log=True)
    chart = Chart(
        "standard_rates",
        "The standard, as published and as applied",
        AGE,
        axis,
        lines,
        source=words.credits(ctx),
    )
    rows = [
        row for source, table in zip(chosen.sources, tables, strict=True) for row in _facts(source, table)
    ]
    rows += [("The data's ages", wording.AGE_BASES[basis].capitalize()), *_CONVERSIONS.items()]
    facts = Table(
        "standard",
        "Where it comes from, and the conversions",
        pd.DataFrame(rows, columns=["item", "value"]),
        {"item": Column("Item"), "value": Column("Detail")},
    )
    if first.age_basis == "unstated":
        alignment = "taken to be the data's"
    elif first.age_offset(basis):
        alignment = "moved half a year to suit the data" if chosen.align else "not aligned with the data"
    else:
        alignment = "no alignment needed"
    lost = result.uncovered_deaths
    figures = [
        words.ratio_figure("Actual ÷ expected", ctx.given(total)),
        Figure(
            "Ages in the table", "{} to {}".format(*first.ages), f"deaths left out: {wording.count(lost)}"
        ),
        Figure("Age basis", wording.AGE_BASES[first.age_basis].removeprefix("age ").capitalize(), alignment),
    ]
    answer = f"The standard is {words.adjusted_name(ctx)}."
    if not words.is_adjusted(ctx):
        answer += " It can be scaled, shifted, or improved to the years observed."
    return Panel([chart, facts], words.about(ctx, answer), figures)


def _facts(source: Source, table: Standard) -> list[tuple[str, str]]:
    rows = [("Table", table.name)]
    description = ""
    if listing := source.listing:
        description, reference = listing.citation
        rows += [("Kind", f"{listing.kind}, {listing.country}"), ("Description", description)]
        rows.append(("Source", f"{source.credit}, through pymort. {_ADDRESS.sub('', reference)}"))
    else:
        rows.append(("Source", source.credit))
    basis = wording.AGE_BASES[table.age_basis].capitalize()
    if table.age_basis == "exact":
        basis += ": q at x runs from birthday x to the next, as in data by age last birthday."
        if "Nearest" in description:
            basis += " The library files such population tables as nearest birthday."
    rows.append(("Age basis", basis))
    if table.select is not None:
        rows.append(("Select period", f"{len(table.select)} policy years, then ultimate rates"))
    return rows
