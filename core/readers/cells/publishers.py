"""Layouts whose headers cannot be understood without the publisher's documentation."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from core.readers.cells.weeks import WEEKS_IN_A_YEAR
from core.readers.files.sheet import Column
from core.readers.grid import LABEL
from core.readers.language.words import fold
from core.readers.log import Log
from core.readers.tables.figures import Figures
from core.readers.tables.table import Field, Table, named
from core.readers.tables.titles import Titles

_STMF_AGES = ("0-14", "15-64", "65-74", "75-84", "85+")


def restated(table: Table, log: Log) -> Table:
    """The table under headers that say what it holds. A layout that is known but not read is refused."""
    names = [fold(item.heading).replace(" ", "") for item in table.fields]
    if log.given_under(LABEL):
        return table
    if "frmat" in names and any(re.fullmatch(r"(pop|deaths)2", name) for name in names):
        raise log.error(
            "The raw files of the WHO Mortality Database are not read: the ages behind their numbered "
            "columns change with the code Frmat. Download the CSV by age group from the WHO's mortality "
            "portal, or deaths and exposures from the UN's World Population Prospects."
        )
    if Titles(table, log.file).united_nations:
        return _united_nations(table, names, log)
    return _stmf(table, names, log) or table


def _united_nations(table: Table, names: list[str], log: Log) -> Table:
    """Without the rows that only head a list of regions, and with no column of credits or codes as data."""
    headings = np.zeros(len(table.lines), bool)
    if "type" in names:
        headings = table.fields[names.index("type")].cells.each_text(lambda text: "Separator" in text, bool)
    log.pass_over(table.lines[headings], "a heading over a list of regions", deathless=True)
    rows = np.flatnonzero(~headings) if headings.any() else slice(None)
    fields = [
        replace(
            item,
            cells=item.cells.take(rows),
            path=item.path[-1:] if name.endswith("code") else item.path,
        )
        for item, name in zip(table.fields, names, strict=True)
        if name not in ("author", "source", "sourceyear", "type") or log.given(f"column:{item.name}")
    ]
    return replace(table, fields=fields, lines=table.lines[rows], sections=())


def _stmf(table: Table, names: list[str], log: Log) -> Table | None:
    """Short-Term Mortality Fluctuations: a week's deaths by age, then the same as rates for a whole year."""
    named_fields = list(zip(names, table.fields, strict=True))
    columns = [
        [item for name, item in named_fields if re.fullmatch(f"[dr]?{fold(age).replace(' ', '')}p?", name)]
        for age in _STMF_AGES
    ]
    if not {"year", "week", "sex"} <= set(names) or any(len(pair) != 2 for pair in columns):
        return None
    labels = {name: item for name, item in named_fields if not re.search(r"\d|total|split|forecast", name)}
    fields = [replace(item, path=(item.heading,)) for item in labels.values()]
    years = [item.cells.labels[0] for name, item in labels.items() if name != "week"]
    figures = Figures(table, log)
    for age, pair in zip(_STMF_AGES, columns, strict=True):
        # The two may have one name, but a rate is the smaller.
        rates, deaths = sorted(pair, key=lambda item: np.nansum(figures.of(item).clip(0)))
        rate = pd.Series(figures.of(rates))
        implied = WEEKS_IN_A_YEAR * pd.Series(figures.of(deaths)).where(np.isfinite) / rate.where(rate > 0)
        # A week without deaths implies nothing, but the population is the same all year.
        population = implied.fillna(implied.groupby(years).transform("median")).to_numpy()
        fields += [
            Field("Deaths", (age, "Deaths"), deaths.cells),
            Field("Population", (age, "Population"), Column.of_numbers(population)),
        ]
    log.note("These are Short-Term Mortality Fluctuations. The exposure is the deaths divided by the rates.")
    return replace(table, fields=named(fields))
