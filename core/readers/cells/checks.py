"""Rows that come twice, and a file's own totals."""

import numpy as np
import pandas as pd

from core.data import Tally
from core.data.tidy import total_level
from core.readers.cells.ages import TOTAL, UNKNOWN
from core.readers.cells.keys import combinations
from core.readers.describe import listed
from core.readers.language.words import is_total
from core.readers.log import Log, lines_in_words
from core.readers.records.repeats import rows_are_lives
from core.readers.result import TotalCheck

ADDITIVE = ("deaths", "exposure", "population", "deaths_amount", "exposure_amount", "exposure_amount_squared")
_WIDTHS = {"age": "age_width", "year": "year_width", "cohort": "year_width"}
_MOST_PATTERNS = 32


def one_row_a_cell(cells: pd.DataFrame, keys: list[str], measures: list[str], log: Log) -> pd.DataFrame:
    """Merges rows that give different measures of one cell, and deals with those that give the same."""
    number = combinations(cells, keys)
    if number.max() + 1 == len(cells):
        return cells
    number = pd.factorize(number)[0]  # in order of appearance
    grouped = cells[measures].groupby(number)
    merged = cells[~pd.Series(number).duplicated().to_numpy()].copy()
    conflicting = (grouped.max() > grouped.min()).any(axis=1).to_numpy()
    again = (cells[measures].notna() & (cells[measures].notna().groupby(number).cumsum() > 1)).any(axis=1)
    lines, clash = cells["line"].to_numpy(), conflicting[number]
    if again.any():
        options = {"aside": "Set them aside"}
        if set(measures) <= set(ADDITIVE):
            options["sum"] = "Add them up: they are parts of one cell"
        where = lines_in_words(lines[clash if clash.any() else again.to_numpy()])
        advice = "If a column tells them apart, give it the role of a group."
        if clash.all() and len(options) == 1:
            raise log.error(f"The same age, year and sex have different figures on {where}. {advice}")
        text = f"The same age, year and sex come more than once, on {where}. {advice} What should be done?"
        most = (clash | again.to_numpy()).mean() > 0.5 and (clash.any() or len(options) > 1)
        default = "sum" if "sum" in options and rows_are_lives(log) else None if most else "aside"
        if log.ask("duplicates", text, options, default) == "sum":
            merged[measures] = grouped.sum(min_count=1).to_numpy()
            return merged
    log.set_aside(lines[clash], "duplicates that conflict: the same age, year and sex with different figures")
    log.set_aside(lines[again.to_numpy() & ~clash], "a duplicate of an earlier row, which is kept")
    merged[measures] = grouped.max().to_numpy()
    return merged[~conflicting]


def check_totals(
    cells: pd.DataFrame, keys: list[str], labels: list[str], measures: list[str], log: Log
) -> None:
    """Compares each kind of total row with the sum of its parts. `labels` are the keys that hold text."""
    flags = {
        key: cells[key] == (total_level(key) if key in labels else TOTAL)
        for key in (*labels, *_WIDTHS)
        if key in cells
    }
    flags = {key: flag for key, flag in flags.items() if flag.any() and not flag.all()}
    measures = [name for name in measures if name in ADDITIVE[:3]]
    if not flags or not measures:
        return
    totalled = pd.DataFrame(flags)
    detail = cells[~totalled.any(axis=1)]
    for pattern in totalled[totalled.any(axis=1)].drop_duplicates().head(_MOST_PATTERNS).to_numpy():
        over = list(totalled.columns[pattern])
        rest = [key for key in keys if key not in over and key not in map(_WIDTHS.get, over)]
        stated = cells[(totalled == pattern).all(axis=1)]
        for measure in measures:
            _compare(stated, detail, rest, measure, over, log)


def _compare(
    stated: pd.DataFrame, detail: pd.DataFrame, by: list[str], measure: str, over: list[str], log: Log
) -> None:
    by = by or ["everything"]
    parts = (
        detail.assign(everything=0)
        .groupby(by, observed=True, dropna=False)[measure]
        .agg(["sum", "count", "size"])
    )
    both = stated.assign(everything=0)[[*by, measure, "line"]].merge(parts.reset_index(), on=by)
    whole = (detail[measure].dropna() % 1 == 0).all()
    slack = both["size"] * ((0.0 if measure == "deaths" else 0.5) if whole else 0.051) + 1e-9 * both["sum"]
    gap = both[measure] - both["sum"]
    comparable = both[measure].notna() & ((both["count"] == both["size"]) | (gap <= slack))
    if not comparable.any():
        return
    both, differing = both[comparable], (gap.abs() > slack)[comparable]
    check = TotalCheck(
        log.file,
        f"{measure} over {listed(over)}",
        both[measure].sum(),
        both["sum"].sum(),
        len(both),
        int(differing.sum()),
    )
    log.totals.append(check)
    if not check.agrees:
        first = both[differing].iloc[0]
        log.warn(
            f"The file's totals of {check.what} differ from the sum of their parts on "
            f"{lines_in_words(both['line'][differing].to_numpy())} (the first: {first[measure]:,.10g} "
            f"against {first['sum']:,.10g})."
        )


def without_totals(cells: pd.DataFrame, labels: list[str], log: Log) -> pd.DataFrame:
    """Without totals over age or time, and without rows of unknown age or sex."""
    times = cells.filter(items=["year", "cohort"])
    reasons = {
        "a total over ages or years": (cells["age"] == TOTAL) | (times == TOTAL).any(axis=1),
        "the age is unknown": cells["age"] == UNKNOWN,
        "the sex is unknown": cells["sex"] == "unknown" if "sex" in cells else cells["age"].isna(),
    }
    dropped = pd.Series(False, cells.index)
    for rows in reasons.values():
        dropped |= rows
    if not dropped.any():
        return cells
    partly = cells["line"].isin(cells["line"][~dropped])
    for reason, rows in reasons.items():
        in_total = "sex" in reason and "sex" in cells and (cells["sex"] == "total").any()
        total = reason.startswith("a total") or bool(in_total)
        log.pass_over(cells["line"][rows & dropped & ~partly].to_numpy(), reason, deathless=total)
        if (rows & partly).any():
            log.note(f"A column is left out: {reason}.")
            cut(cells[rows & partly & (not total)], labels, reason, log)
        partly, dropped = partly & ~rows, dropped & ~rows
    return cells[~np.any(list(reasons.values()), axis=0)]


def without_repeats(cells: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """The cells with nil for each total that repeats its parts. `labels` name the sex and the groups."""
    totals = [cells[name] == total_level(name) for name in labels if name in cells]
    axes = cells.filter(items=["age", "year", "cohort", "week"])
    totals += [
        axis.isin([v for v in axis.unique() if v == TOTAL or is_total(str(v))]) for _, axis in axes.items()
    ]
    repeats = np.any([total for total in totals if not total.all()] or [np.zeros(len(cells))], axis=0)
    cells = cells.assign(**{name: cells[name].mask(repeats, 0) for name in ADDITIVE if name in cells})
    return cells if "deaths" in cells else cells.assign(deaths=0.0)


def cut(cells: pd.DataFrame, labels: list[str], reason: str, log: Log) -> None:
    """Accounts for cells that are left out of lines which are kept for their other cells."""
    if len(cells):
        lost = without_repeats(cells, labels)
        exposure = float(lost["exposure"].sum()) if "exposure" in lost else None
        log.cut(Tally("set aside", reason, 0, float(lost["deaths"].sum()), exposure))
