"""The payments to come, and where the range around their value comes from."""

import numpy as np
import pandas as pd

from core.errors import InputError
from core.value import Valuation
from dashboard.pages.value import settings, words
from dashboard.pages.value.overview import LATER
from dashboard.viewmodel import (
    Axis,
    Band,
    Bars,
    Chart,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Table,
    Text,
    colours,
    wording,
)

SEX_COLOURS = {"male": colours.FIT, "female": colours.SECOND}
#: The fan ends when payments fall below this share of the first year's.
_SPENT = 0.002
_SOURCES = {
    "trend": (
        "Future trend",
        "Death rates may fall faster or more slowly",
        "No: it is the same for any scheme",
    ),
    "base": (
        "Today's death rates",
        "They are judged from a limited number of deaths",
        "Yes: with more deaths",
    ),
    "chance": ("Chance", "These members may be lucky or unlucky", "Yes: with more members"),
}


_OF = {"trend": "the future trend", "base": "today's death rates", "chance": "chance among these lives"}


def unavailable(ctx: Context) -> str | None:
    try:
        scheme = ctx.given(settings.scheme)
    except InputError as error:
        return str(error)
    return scheme.without_members or None if scheme else "This needs members and their pensions."


def outlook(ctx: Context) -> Panel:
    result = ctx.given(settings.valuation)
    if result.members is None:
        return Panel([_expectancies(ctx, result)])
    flows = result.to_frame((95, 80))
    shown = flows[flows["high_95"] > _SPENT * flows["payments"][0]]
    size, name = words.unit(flows["payments"][0])
    year, money = shown["year"], shown.drop(columns="year") / size
    fan = Chart(
        "payments",
        "Pensions to be paid in each year",
        Axis("Year", format="d"),
        Axis(f"Payments{f',{name}s' if name else ''} a year", range=(0, 1.05 * money["high_95"].max())),
        [
            *(Band(year, money[f"low_{p}"], money[f"high_{p}"], f"{p}% range") for p in (95, 80)),
            Line(year, money["payments"], "Expected", label="key"),
            Line(year, money["present_value"], "Worth today", colours.REFERENCE, dash="dash", label="key"),
        ],
        source=_source(ctx, result),
    )
    columns = {
        "status": Column("Records"),
        "members": Column("Number", ",.0f"),
        "pensions": Column("Pensions a year", ",.0f"),
    }
    accounts = result.members.accounts
    accounts = accounts.assign(status=accounts["status"].str.removeprefix("who ").str.capitalize())
    return Panel([fan, Table("members", "Who is valued", accounts, columns, result.members.line)])


def _expectancies(ctx: Context, result: Valuation) -> Chart:
    ahead = np.arange(0, 2 * LATER + 1, 5)
    frame = pd.concat([result.factors([result.age], years) for years in ahead.tolist()])
    lines = [
        Line(
            int(result.year) + ahead,
            frame["expectancy"][frame["sex"] == sex],
            wording.SEX_LABELS[sex],
            SEX_COLOURS[sex],
        )
        for sex in ctx.given(settings.sexes)
    ]
    return Chart(
        "expectancy",
        f"Years of life left at {result.age}",
        Axis(f"Year of reaching {result.age}", format="d"),
        Axis("Years left"),
        lines,
        source=_source(ctx, result),
    )


def _source(ctx: Context, result: Valuation) -> str:
    return f"{words.credit(ctx)} Starts from {words.base(ctx, result)}."


def sources_of_range(ctx: Context) -> Panel:
    result = ctx.given(settings.valuation)
    deviations, value = result.deviations, result.liability
    width = (result.summary["liability_high"] - value) / deviations["total"]  # in standard deviations
    rows = [(*texts, width * deviations[key]) for key, texts in _SOURCES.items()]
    rows.append(("All together", "Independent errors partly cancel", "", width * deviations["total"]))
    frame = pd.DataFrame(rows, columns=["source", "meaning", "shrinks", "reach"])
    frame["share"] = frame["reach"] / value
    largest = max(_SOURCES, key=deviations.__getitem__)
    chart = Chart(
        "range",
        "How far each unknown could move the value, either way (95% range)",
        Axis(""),
        Axis("Share of the value", format=".1%"),
        [
            Bars(
                frame["source"],
                frame["share"],
                "95% range",
                [*[colours.FIT] * len(_SOURCES), colours.OBSERVED],
            )
        ],
        source=words.credit(ctx),
    )
    columns = {
        "source": Column("Unknown"),
        "meaning": Column("Why"),
        "shrinks": Column("Does it shrink?"),
        "reach": Column("Either way", ",.0f"),
    }
    answer = (
        f"The value of {words.money(value)} on {words.day(result.year)} could be "
        f"{words.money(frame['reach'].iloc[-1])} higher or lower. The largest part comes from {_OF[largest]}."
    )
    return Panel(
        [
            chart,
            Table("range_sources", "The sources of the range", frame, columns),
            Text("The range covers how long people live. Interest and increases are taken as certain."),
        ],
        answer,
        [Figure(row.source, f"± {row.share:.1%}", words.money(row.reach)) for row in frame.itertuples()],
        summary={f"sd_{key}": deviation for key, deviation in deviations.items()},
        code=lambda script: "{f'sd_{source}': sd for source, sd in valuation.deviations.items()}",
    )
