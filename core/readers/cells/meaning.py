"""Settles what the figures are, asking where the file cannot say."""

import re

import numpy as np
import pandas as pd

from core.readers.cells.measures import EXPECTANCY, EXPOSURES, NO_EXPECTANCIES, RATES
from core.readers.cells.plan import ColumnPlan
from core.readers.language.labels import Age, parse_age
from core.readers.language.numbers import DASHES
from core.readers.language.words import IN_A_YEAR, UNITS, fold, per_of, unit_named
from core.readers.log import Log
from core.readers.tables.titles import Titles, first, in_thousands, measure_named, stem

EXPOSURE_TYPES = {
    "central": "Central: person-years lived",
    "initial": "Initial: lives at the start of the age",
}
_HOLDS = {
    "deaths": "Deaths",
    "exposure": "Exposure",
    "population": "Population",
    "mx": "Central death rates (m)",
    "qx": "Probabilities of dying (q)",
    "lx": "Survivors in a life table (l)",
}
_BASES = {"1": "Per person", "100": "Per 100 (per cent)"}
_BASES |= {str(base): f"Per {base:,}" for base in (1000, 10_000, 100_000, 1_000_000)}
_MILLIONS = r"\b(millions|in million|millionen|millones|milioni)\b"
#: The range of `_level` for human populations.
_LOWEST, _HIGHEST = 0.0003, 1.3


def hints(plan: ColumnPlan, titles: Titles, role: str) -> list[str]:
    """The text that may describe a measure: its own headers, then columns that hold one text throughout."""
    own = [" ".join(item.path) for item, value in plan.values.items() if value.role in (role, "value")]
    own += [text[-1] for item in plan.values for text in item.present[:1] if text[-1] in "%‰"]
    own += [label for label, level in plan.levels.items() if level.role == role]
    return own[:3] + _constants(titles)


def _constants(titles: Titles) -> list[str]:
    return [
        item.present[0] for item in titles.table.fields if len(set(item.present)) == 1 and not item.numeric
    ]


def name_values(cells: pd.DataFrame, plan: ColumnPlan, titles: Titles, log: Log) -> pd.DataFrame:
    """Gives the column `value` the name of its measure."""
    if "value" not in cells:
        if log.given("holds") in cells:  # the header says so too
            log.ask("holds", "What are the figures?", _HOLDS)
        return cells
    values = cells["value"].dropna()
    small = len(values) > 0 and values.quantile(0.95) <= 2 and (values % 1 > 0).mean() > 0.5
    by_name = measure_named(stem(log.file))
    role = titles.measure or first(measure_named, _constants(titles)) or by_name
    role = role or first(measure_named, (item.name for item in plan.dimensions.values()))  # “age at death”
    words = fold(" ".join([*titles.lines, *_constants(titles), stem(log.file)]))
    if not log.given("holds") and (
        _like_life_expectancies(cells) or (role is None and not small and re.search(EXPECTANCY, words))
    ):
        if role is None:
            raise log.error(NO_EXPECTANCIES)
        log.ask(
            "holds", "The figures look like life expectancies, which are not read. What are they?", _HOLDS
        )
    if (small and role not in RATES) or (role is None and (log.given("rate") or log.given("per"))):
        role = "rate"
    elif role is None and log.given("population"):
        role = "population"
    if role != "rate" or log.given("holds"):
        default = "exposure" if role and role.endswith("_exposure") else role
        answer = log.ask("holds", "What are the figures?", _HOLDS, default)
        origin = "name of the file" if role == by_name and not titles.measure else "titles"
        log.assume("holds", f"The figures are taken as {_HOLDS[answer].lower()}, from the {origin}.")
        role = role if answer == default else answer
    if role in cells or (role in EXPOSURES and cells.columns.isin(EXPOSURES).any()):
        raise log.error("Two sets of columns hold the same measure. Set one of them to be ignored.")
    for item in plan.values.values():
        item.role = str(role) if item.role == "value" else item.role
    return cells.rename(columns={"value": role})


def _like_life_expectancies(cells: pd.DataFrame) -> bool:
    """Fractions that fall by up to a year with each year of age, and end at a usual age of death."""
    if "age" not in cells or not (cells["value"].dropna() % 1 > 0).mean() > 0.5:
        return False
    by_label = cells.groupby("age", observed=True)["value"].median().dropna()
    ages = np.array([(parse_age(str(label)) or Age("")).start for label in by_label.index])
    left, ages = by_label.to_numpy()[ages >= 1], ages[ages >= 1]
    if len(set(ages)) < 3 or not ((ages + left > 35) & (ages + left < np.maximum(100, ages + 10))).all():
        return False
    return bool(-1.05 < np.polyfit(ages, left, 1)[0] < -0.2 and np.corrcoef(ages, left)[0, 1] < -0.95)


def read_dashes(cells: pd.DataFrame, measures: list[str], plan: ColumnPlan, log: Log) -> None:
    """A dash, read so far as minus zero, is nil among counts and missing among rates."""
    dashed = any(DASHES.intersection(item.cells.texts[item.cells.used]) for item in plan.values)
    for name in measures:
        dashes = np.signbit(cells[name]) & (cells[name] == 0)
        if not dashes.any():
            continue
        missing = dashed and name in (*RATES, "lx")
        if dashed and not missing:
            options = {"zero": "Nil", "missing": "A missing figure"}
            missing = log.ask("dash", "What does a dash stand for?", options, "zero") == "missing"
            log.assume("dash", "A dash is taken as nil, as statistics offices use it.")
        cells.loc[dashes, name] = np.nan if missing else 0.0


def scale_counts(cells: pd.DataFrame, plan: ColumnPlan, titles: Titles, log: Log) -> None:
    counts = [name for name in cells if name in ("deaths", "population") or name.endswith("exposure")]
    headings = {fold(item.heading) for item in titles.table.fields}
    # The UN's World Population Prospects are in thousands, which only their documentation says.
    everywhere = (
        {"loc id", "variant"} <= headings
        or {"locid", "variant"} <= headings
        or any(map(in_thousands, titles.lines))
    )
    for name in counts:
        own = any(map(in_thousands, hints(plan, titles, name)))
        if any(re.search(_MILLIONS, fold(text)) for text in hints(plan, titles, name)):
            options = {"1": "Single persons", "1000000": "Millions"}
            cells[name] *= int(log.ask(f"scale:{name}", "In what unit are the counts?", options, "1000000"))
            log.assume(
                f"scale:{name}", f"The figures for {name.replace('_', ' ')} are taken to be in millions."
            )
        elif own or (everywhere and (name != "deaths" or len(counts) == 1 or "variant" in headings)):
            options = {"1": "Single persons", "1000": "Thousands"}
            cells[name] *= int(log.ask("scale", "In what unit are the counts?", options, "1000"))
            log.assume("scale", f"The figures for {name.replace('_', ' ')} are taken to be in thousands.")


def exposure_in_years(cells: pd.DataFrame, plan: ColumnPlan, log: Log) -> None:
    """Exposure whose heading says that it is in months, weeks or days."""
    for item in (*plan.values.values(), *plan.levels.values()):
        stated = unit_named(item.word) if item.role.endswith("exposure") else None
        if stated not in (None, "years") and item.role in cells:
            unit = log.ask("time_unit", "In what unit is the exposure?", UNITS, stated)
            cells[item.role] /= IN_A_YEAR[unit]
            log.note(f"The exposure is given in {unit}, and is turned into years.")
            return


def read_rates(cells: pd.DataFrame, plan: ColumnPlan, titles: Titles, log: Log) -> pd.DataFrame:
    """With rates per person, named `mx` or `qx`."""
    per = {name: first(per_of, hints(plan, titles, name)) for name in RATES if name in cells}
    if "rate" in cells:
        text = "Are the rates central death rates (m) or probabilities of dying (q)?"
        options = {"m": "m: deaths per person-year", "q": "q: the chance of dying before the next age"}
        words = fold(" ".join([*hints(plan, titles, "rate"), *titles.lines[:2]]))
        central = titles.wonder or any(
            f"000 {word}" in words for word in ("population", "person", "inhabitants")
        )
        name = log.ask("rate", text, options, "m" if central else None) + "x"
        cells, per[name] = (
            cells.drop(columns=name, errors="ignore").rename(columns={"rate": name}),
            per.pop("rate"),
        )
    for name, stated in per.items():
        if not (plan.exact or titles.hmd) or log.given("per"):
            _rescale(cells, name, stated or (100_000 if titles.wonder else None), titles.per, log)
    if "qx" in cells:
        above = cells["qx"] > 1
        if above.mean() > 0.2:
            raise log.error("Many probabilities are above 1. Say per how many they are, or that they are m.")
        log.set_aside(cells["line"][above].to_numpy(), "a probability above 1")
        cells = cells[~above]
    return cells


def _rescale(cells: pd.DataFrame, name: str, stated: int | None, in_title: int | None, log: Log) -> None:
    """A header's base is believed unless the result is absurd. A title's may be about something else."""
    level = _level(cells, name)
    base = stated or in_title
    fits = base is not None and level / base > _LOWEST
    if level <= _HIGHEST and not (stated or fits or log.given("per")):
        return
    default = str(base) if fits and (stated or level > _HIGHEST) else None
    text = "The rates look too high to be per person. " if level > _HIGHEST and not fits else ""
    base = int(log.ask("per", f"{text}Per how many are the rates given?", _BASES, default))
    if base > 1:
        cells[name] = (cells[name] / base).round(15)
        log.note(f"The rates are given per {base:,}, and are divided by that.")
    if _level(cells, name) > _HIGHEST:
        log.warn("The rates are far above those of any human population. Check per how many they are.")


def _level(cells: pd.DataFrame, name: str) -> float:
    """The typical rate, as a multiple of about the worst that human populations have had at each age."""
    rows = cells[cells[name] > 0]
    ceiling = np.where(rows["age"] < 5, 0.3, 0.04 + 0.0007 * np.exp(0.07 * rows["age"]))
    if name == "qx":
        ceiling = ceiling * rows["age_width"].clip(upper=30)
    level = float(np.median(rows[name] / ceiling)) if len(rows) else _LOWEST
    impossible = (rows[name] > (1 if name == "qx" else 10)).sum() > max(1, 0.02 * len(rows))
    return max(level, 2 * _HIGHEST) if impossible else level


def from_survivors(cells: pd.DataFrame, series: list[str], log: Log) -> pd.DataFrame:
    """Probabilities from a life table's survivors: q = 1 − l(next age) / l(age)."""
    cells = cells.sort_values("age", kind="stable")
    grouped = cells.groupby(
        [cells[name] for name in series] or np.zeros(len(cells)), observed=True, dropna=False
    )
    follows = grouped["age"].shift(-1) == cells["age"] + cells["age_width"]
    qx = (1 - grouped["lx"].shift(-1) / cells["lx"].where(cells["lx"] > 0)).where(follows)
    log.set_aside(cells["line"][qx < 0].to_numpy(), "the survivors rise at the next age")
    log.note("The probabilities of dying are worked out from the survivors.")
    qx = qx.mask(np.isinf(cells["age_width"]), 1.0)
    return cells.assign(qx=qx)[~(qx < 0)].drop(columns="lx").sort_index()


def exposure_type(cells: pd.DataFrame, plan: ColumnPlan, log: Log) -> str:
    """Central or initial, for a column that is only called exposure."""
    words = {
        fold(item.word) for item in (*plan.values.values(), *plan.levels.values()) if item.role == "exposure"
    }
    default, reason = None, ""
    if "qx" in cells and "deaths" not in cells:
        q, exposure = cells[["qx", "exposure"]].dropna().query("0 < qx < 1 and exposure > 0").to_numpy().T
        implied = {"initial": q * exposure, "central": q * exposure / (1 - q / 2)}
        whole = [
            kind for kind, d in implied.items() if len(d) > 9 and np.quantile(abs(d - d.round()), 0.9) < 1e-6
        ]
        if len(whole) == 1:
            default, reason = whole[0], ", because only then do the rates give whole numbers of deaths"
    elif "ext" in fold(log.file).split() or (  # StMoMo's Ext is central unless converted
        all({"exposure", "exposures"} & set(word.split()) and "risk" not in word for word in words) and words
    ):
        default = "central"
    text = "Is the exposure central (person-years) or initial (lives at the start of each age)?"
    kind = log.ask("exposure", text, EXPOSURE_TYPES, default)
    if kind == "central":
        reason = f" (person-years){reason}"
    log.assume("exposure", f"The exposure is taken as {kind}{reason}.")
    return kind
