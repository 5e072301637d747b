"""A data set at a glance: its totals, its death rates by age, and its first rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans, Rates
from core.data.tidy import SEXES, total_level
from core.readers.records.period import deaths_by_year
from core.wording import count, formatted
from dashboard.viewmodel import Axis, Bars, Chart, Column, Figure, Points, Table, cached, colours

#: A year or group with this share of the rows of the fullest counts as complete.
_NEARLY_COMPLETE = 0.9
_SEXES = {
    "female": ("Women", colours.SECOND),
    "male": ("Men", colours.FIT),
    "total": ("Everyone", colours.OBSERVED),
}
_FIRST_ROWS = 8
#: Records enough to draw the curve. More would only slow each answer.
_CHARTED = 100_000


@dataclass(frozen=True)
class Preview:
    figures: tuple[Figure, ...]
    #: None without a single rate above zero.
    chart: Chart | None
    rows: Table
    #: Deaths by year, for records with dates.
    deaths: Chart | None


@cached
def preview(data: Counts | Rates | Lifespans) -> Preview:
    head = data.table.head(_FIRST_ROWS).copy()
    rows = Table("rows", "", head, {name: Column(name, ".10g") for name in head})
    return Preview(_figures(data), _chart(data), rows, _deaths(data))


def deaths_chart(by_year: Sequence[tuple[int, int]]) -> Chart:
    years, deaths = zip(*by_year, strict=True)
    title = "Deaths in each year since the first entry"
    return Chart("deaths", title, Axis("Year", format="d"), Axis("Deaths"), [Bars(years, deaths, "Deaths")])


def _deaths(data: Counts | Rates | Lifespans) -> Chart | None:
    if not isinstance(data, Lifespans) or "birth_time" not in data.table:
        return None
    birth, entry, end, event = (
        data.table[n].to_numpy() for n in ("birth_time", "entry_age", "exit_age", "event")
    )
    by_year = deaths_by_year(birth + entry, (birth + end)[event == 1])
    return deaths_chart(by_year) if len(by_year) > 1 else None


def _figures(data: Counts | Rates | Lifespans) -> tuple[Figure, ...]:
    table = data.table
    if isinstance(data, Lifespans):
        return (
            Figure("Records", count(len(table))),
            Figure("Deaths", formatted(table["event"].sum(), ",.0f")),
            Figure("Years observed", formatted((table["exit_age"] - table["entry_age"]).sum(), ",.0f")),
        )
    if isinstance(data, Rates):
        measures = table.filter(items=["mx", "qx"])
        return (
            Figure("Rows", count(len(table))),
            Figure("Rates", " and ".join(name[0] for name in measures)),
            Figure("Missing", count(measures.isna().all(axis=1).sum())),
        )
    # A total over sexes or groups stands for its parts, so that nothing is counted twice.
    once = data.where({name: total_level(name) for name in (*data.groups, "sex")}).table
    exposure = "Person-years" if data.exposure_type == "central" else "Lives at risk"
    missing = int(table[["deaths", "exposure"]].isna().any(axis=1).sum())
    return (
        Figure("Rows", count(len(table)), f"{count(missing)} with a gap" if missing else ""),
        Figure("Deaths", formatted(once["deaths"].sum(), ",.0f")),
        Figure(exposure, formatted(once["exposure"].sum(), ",.0f")),
    )


def _chart(data: Counts | Rates | Lifespans) -> Chart | None:
    every = 1
    if isinstance(data, Lifespans):
        every = len(data.table) // _CHARTED + 1
        data = Lifespans(
            data.table.filter(items=["sex", "entry_age", "exit_age", "event"])[::every]
        ).to_counts()
    if isinstance(data, Counts):
        part = ["all years together"] if data.times.size > 1 else []
        part += [f"from one record in {every}"] if every > 1 else []
        pooled = data.where({name: total_level(name) for name in data.groups})
        table = Rates.from_counts(pooled.summed_over(*data.groups).by_age()).table
    else:
        table, part = _one_table(data)
    measure = "mx" if "mx" in table else "qx"
    table = table[(table[measure] > 0) & np.isfinite(table[measure])]
    by_sex = dict(iter(table.groupby("sex", observed=True))) if "sex" in table else {"total": table}
    shown = [sex for sex in SEXES[:2] if sex in by_sex] or list(by_sex)
    if table.empty:
        return None
    series = [
        Points(
            by_sex[sex]["age"].to_numpy(),
            by_sex[sex][measure].to_numpy(),
            *_SEXES[sex],
            size=5,
            in_key=sex != "total",
        )
        for sex in shown
    ]
    unit = "Deaths per person-year" if measure == "mx" else "Chance of dying"
    return Chart("preview", ", ".join(["Mortality by age", *part]), Axis("Age"), Axis(unit, log=True), series)


def _one_table(rates: Rates) -> tuple[pd.DataFrame, list[str]]:
    """Rates cannot be pooled, so this takes the last nearly complete group, year and duration."""
    table, part = rates.table.dropna(subset=rates.table.filter(items=["mx", "qx"]).columns, how="all"), []
    for name in (*rates.groups, "duration", "year", "cohort"):
        if name not in table or table[name].nunique(dropna=False) < 2:
            continue
        if name == "duration" and table[name].isna().any():
            table, level = table[table[name].isna()], "ultimate rates"
        else:
            sizes = table.groupby(name, observed=True).size()
            chosen = sizes.index[sizes >= _NEARLY_COMPLETE * sizes.max()][-1]
            table = table[table[name] == chosen]
            level = str(chosen) if name in rates.groups else f"{name} {chosen:g}"
        part.append(level.removeprefix("year "))
    return table, part
