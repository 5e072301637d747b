"""Records or counts as rows of time at risk, each with its level of every factor."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.expected import Adjustment, Expected, expected_rates
from core.compare.experience import Experience, counts_of
from core.compare.factors.levels import levels_of
from core.compare.standard import Standard
from core.data import Counts, Lifespans
from core.data.split import split_records
from core.data.tidy import Span, total_level
from core.wording import count

#: Factors are held under this prefix, so that none can be taken for a column of the data.
LEVEL = "level of "


def rows_of(data: Counts | Lifespans, cuts: Mapping[str, Sequence[float]], in_cells: bool) -> pd.DataFrame:
    """The data with a column for each factor in `cuts`. Records are split by age and year if `in_cells`."""
    if isinstance(data, Lifespans) and not data.right_truncated:
        table = data.table
    else:
        counts = counts_of(data)
        table = counts.central().table
        for name in ("sex", *counts.groups):
            if total_level(name) in counts.levels(name) and len(counts.levels(name)) > 1:
                table = table[(table[name] == total_level(name)) != (name in cuts)]
    table = table.assign(**{LEVEL + name: levels_of(table[name], at) for name, at in cuts.items()})
    if isinstance(data, Lifespans) and in_cells:
        cells = split_records(table, [LEVEL + name for name in cuts])
        kinds = {LEVEL + name: table[LEVEL + name].dtype for name in cuts}
        labels = {name: pd.Categorical(cells[name].astype(str), dtype=kind) for name, kind in kinds.items()}
        return cells.assign(**labels, age_width=1.0)
    return table


def chosen_cells(
    table: pd.DataFrame,
    age_basis: str,
    standard: Standard | None,
    ages: Span | None,
    years: Span | None,
    exclude: Sequence[int],
) -> tuple[pd.DataFrame, Expected | None, list[str]]:
    """The usable cells, with their `middle_age`, `middle_year` and the `base` rate of the standard."""
    cells: dict[str, Array] = {
        name: table[name].to_numpy(float) for name in Counts.COLUMNS if name in table and name != "sex"
    }
    spans, group = np.unique(table[["age", "age_width"]].to_numpy(float), axis=0, return_inverse=True)
    cells |= {"group": group, "row": np.arange(len(table))}
    time = next((name for name in ("year", "cohort") if name in table), None)
    whole = Experience("poisson", spans[:, 0], spans[:, 1], cells, {}, "total", age_basis, time)
    kept = whole.within(ages, years, exclude)
    table, notes = table.iloc[kept.cells["row"]], list(kept.notes)
    middle = table["age"] + table["age_width"] / 2 - (0.5 if age_basis == "nearest" else 0)
    table = table.assign(middle_age=middle, base=1.0)
    if (when := kept.timed("year")) is not None:
        table = table.assign(middle_year=when + 0.5)
    if standard is None:
        return table, None, notes
    expected = expected_rates(kept, standard, Adjustment(), None)
    covered = expected.force > 0
    if lost := table["deaths"][~covered].sum():
        notes.append(f"Left out, at ages that the standard does not cover: {count(lost, 'death')}.")
    return table.assign(base=expected.force)[covered], expected, [*notes, *expected.notes]
