"""Levels of a group that are sums of other levels: a country among its regions, a region among districts."""

import re

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data.tidy import ALL
from core.readers.cells.checks import ADDITIVE
from core.readers.cells.keys import combinations
from core.readers.describe import listed
from core.readers.log import Log

_OPTIONS = {"parts": "Keep only their parts", "all": "Keep them too"}
#: How far a sum may be from its parts through rounding, as a share of it.
_ROUNDING = 5e-4
#: Bounds on the work: levels times cells, and levels among which parts are sought in any order.
_MOST_FIGURES, _MOST_SEARCHED = 10_000_000, 400
#: Below this many lives or deaths, a level may equal a sum of others by chance.
_LEAST = 200
_UNION = re.compile(r"(eu|ea|eea) ?\d.*|eu|efta|world|de_tot", re.IGNORECASE)
_NUTS = re.compile(r"[A-Z]{2}[A-Z\d]{0,3}")


def without_nesting(
    cells: pd.DataFrame, keys: list[str], names: list[str], measures: list[str], log: Log
) -> pd.DataFrame:
    """Cells that can be pooled over each group. The sum of every level becomes `all`; lesser sums go."""
    counts = [name for name in measures if name in ADDITIVE[:3]]
    for name in names if counts else ():
        if cells[name].nunique() < 2 or _name_whole(cells, keys, name, counts[0], log):
            continue
        found = (_sums_among(cells, keys, names, name, measure) for measure in counts)
        sums, certain = max(found, key=lambda pair: len(pair[0]))
        if sums:
            said = f"In “{name}”, some levels equal the sum of others: {listed(sums)}."
            if (
                log.ask("nested", f"{said} What should be done?", _OPTIONS, "parts" if certain else None)
                == "all"
            ):
                log.warn(f"{said} If they contain them, choose one level; do not pool them.")
                continue
            nested = cells[name].isin(sums)
            log.pass_over(
                cells["line"][nested].to_numpy(), "a sum of other rows, which are kept", deathless=True
            )
            log.warn(f"{said} They are set aside, so that nobody is counted twice.")
            cells = cells[~nested].copy()
        _warn_by_name(list(cells[name].dropna().unique()), name, log)
    return cells


def _name_whole(cells: pd.DataFrame, keys: list[str], name: str, measure: str, log: Log) -> bool:
    """Renames the level that equals the sum of all the others, if there is one."""
    sums = cells.groupby(name, observed=True)[measure].sum()
    if ALL in sums.index or len(sums) < 3:
        return False
    largest = sums.idxmax()
    slack = 0.005 * sums[largest]
    if not abs(sums.sum() - 2 * sums[largest]) < slack:
        return False
    signed = cells[measure].where(cells[name] == largest, -cells[measure])
    gaps = signed.groupby([cells[key] for key in keys if key != name], observed=True, dropna=False).sum()
    if len(gaps) <= 2 or gaps.abs().sum() >= slack:
        return False
    cells[name] = cells[name].cat.remove_unused_categories().cat.rename_categories({largest: ALL})
    log.note(f"In “{name}”, {largest} is the sum of the others. It becomes “all”, and is not added to them.")
    return True


def _sums_among(
    cells: pd.DataFrame, keys: list[str], names: list[str], name: str, measure: str
) -> tuple[list[str], bool]:
    """The levels that are sums of others, and whether the levels differ enough in shape to be sure of it."""
    if cells[name].nunique() < 3:
        return [], False
    cells = cells[cells[name].notna() & (cells[name] != ALL)]
    codes, levels = pd.factorize(cells[name])
    cell = combinations(cells, [key for key in keys if key not in names])
    width = cell.max() + 1
    if width < 3 or width * len(levels) > _MOST_FIGURES:
        return [], False
    values = cells[measure].fillna(0).to_numpy()
    figures = np.bincount(codes * width + cell, values, len(levels) * width).reshape(-1, width)
    order = list(range(len(levels)))
    parts = max(_next_to_their_parts(figures, order), _next_to_their_parts(figures, order[::-1]), key=len)
    shapes = figures / np.maximum(figures.sum(axis=1, keepdims=True), 1e-12)
    certain = np.abs(shapes - shapes[figures.sum(axis=1).argmax()]).sum(axis=1).max() > 4 * _ROUNDING
    if certain:
        parts |= _anywhere(figures, [level for level in order if level not in parts])
    if all(count == 1 for count in parts.values()):  # twins alone may be a coincidence
        return [], False
    return [levels[level] for level in sorted(parts)], bool(certain)


def _agree(whole: Array, parts: Array) -> bool:
    return bool(whole.sum() >= _LEAST and np.abs(whole - parts).sum() <= _ROUNDING * whole.sum())


def _next_to_their_parts(figures: Array, order: list[int]) -> dict[int, int]:
    """Each level that is the sum of those just before it, with the number of them."""
    totals, found = figures.sum(axis=1), {}
    open_levels, running = np.zeros(len(order), int), np.zeros(len(order) + 1)
    size = 0
    for level in order:
        start = int(np.abs(running[size] - running[: size + 1] - totals[level]).argmin())
        near = abs(running[size] - running[start] - totals[level]) <= _ROUNDING * totals[level]
        if near and start < size and _agree(figures[level], figures[open_levels[start:size]].sum(axis=0)):
            found[level], size = size - start, start
        open_levels[size], running[size + 1] = level, running[size] + totals[level]
        size += 1
    return found


def _anywhere(figures: Array, levels: list[int]) -> dict[int, int]:
    """The same for parts in any order: least squares on the smaller levels gives weights of 0 and 1."""
    if len(levels) > _MOST_SEARCHED:
        return {}
    figures = figures[:, :: max(figures.shape[1] // (2 * _MOST_SEARCHED), 1)]
    products, found = figures[levels] @ figures[levels].T, {}
    finest: list[int] = []
    for index in np.argsort(figures[levels].sum(axis=1), kind="stable"):
        if 1 < len(finest) < figures.shape[1]:
            among = products[np.ix_(finest, finest)]
            ridge = np.eye(len(finest)) * (1e-13 * among.max() + 1e-12)
            chosen = np.array(levels)[finest][np.linalg.solve(among + ridge, products[finest, index]) > 0.5]
            if _agree(figures[levels[index]], figures[chosen].sum(axis=0)):
                found[levels[index]] = len(chosen)
                continue
        finest.append(index)
    return found


def _warn_by_name(levels: list[str], name: str, log: Log) -> None:
    """Unions of countries, and European regions beside some of their parts."""
    codes = {level for level in levels if _NUTS.fullmatch(level)} if name == "geo" else set()
    wider = {code[:length] for code in codes for length in range(2, len(code))} & codes
    unions = sorted(level for level in levels if _UNION.fullmatch(level) or level in wider)
    if unions and len(levels) > 1:
        log.warn(
            f"“{name}” includes {listed(unions)}, made up of other levels. Choose one level; do "
            "not pool them."
        )
