"""The central forecast as tables of rates, survivors and life expectancy."""

import numpy as np
import pandas as pd

from core.forecast import Outlook, central_tables
from dashboard.pages.forecast import annuity, settings
from dashboard.pages.forecast.overview import overview
from dashboard.viewmodel import Choice, Column, Context, Download, Panel, Script, Tab, Table

#: Per table: its label, title, column of the life table, multiplier and format.
_TABLES = {
    "rates": ("Death rates", "Deaths per 100,000 person-years", "mx", 100_000, ",.0f"),
    "survivors": ("Survivors", "Survivors to each age, out of 100,000", "lx", 100_000, ",.0f"),
    "expectancy": ("Life expectancy", "Years of life left at each age", "ex", 1, ".2f"),
}
TABLE = Choice(
    "table",
    "Table",
    "From each year's period life table.",
    "expectancy",
    tabs=("tables",),
    options={name: table[0] for name, table in _TABLES.items()},
)


def draw(ctx: Context) -> Panel:
    plan, first = ctx.given(settings.plan), ctx.given(annuity.first_year)
    future, tables = plan.future, plan.ask(central_tables)
    _, title, column, scale, spec = _TABLES[ctx[TABLE]]
    step = 10 if future.end - first > 30 else 5 if future.end - first > 9 else 1
    years = sorted({first, future.end, *range(-(-first // step) * step, future.end, step)})
    rows = slice(-1 if future.closure.ends_at and column != "lx" else None)
    ages = future.age_labels if column == "mx" else [f"{age:g}" for age in tables.age]
    values = {str(year): scale * getattr(tables, column)[year - future.origin] for year in years}
    frame = pd.DataFrame({"age": ages} | values)[rows]
    columns = {"age": Column("Age")} | {year: Column(year, spec) for year in values}

    def by_age_and_year() -> bytes:
        every = pd.DataFrame(scale * getattr(tables, column).T, pd.Index(ages, name="age"), future.years)
        return every[rows].to_csv(float_format="%.8g").encode("utf-8-sig")

    def code(script: Script) -> None:
        script.call("tables", central_tables, plan.write(script, ctx.selection))

    return Panel(
        [
            Table(f"table_{ctx[TABLE]}", title, frame, columns),
            Download("This table for every year (CSV)", f"forecast-{ctx[TABLE]}.csv", by_age_and_year),
            Download(
                "Life tables for every year (CSV)", "forecast-life-tables.csv", lambda: _every_year(future)
            ),
        ],
        f"The central forecast from {first} to {future.end}. Each column is the life "
        "table of one calendar year, without any later improvement.",
        ctx.given(overview).figures,
        code=code,
    )


def _every_year(future: Outlook) -> bytes:
    tables, years = central_tables(future), future.years
    frame = pd.DataFrame(
        {
            "year": np.repeat(years, tables.age.size),
            "age": np.tile(tables.age, years.size),
            "age_width": np.tile(tables.width, years.size),
        }
        | {name: getattr(tables, name).ravel() for name in ("mx", "qx", "lx", "ex")}
    )
    return frame[frame["age"] != future.closure.ends_at].to_csv(index=False, float_format="%.8g").encode()


TAB = Tab("tables", "Tables", draw, settings.HORIZON)
