"""From a count of the population to exposure."""

import pandas as pd

from core.readers.describe import listed
from core.readers.language.labels import Period, parse_period
from core.readers.log import Log

_KINDS = {
    "person-years": "Person-years lived in the period",
    "mid-year": "The average or mid-year population",
    "start": "A count on 1 January",
    "end": "A count on 31 December",
    "initial": "Lives at the start of each age (initial exposure)",
}
#: A yearly change in the whole population beyond this suggests a change of territory.
_JUMP = 0.1


def ask_population(stated: str | None, log: Log) -> str:
    text = "Is the population a count on one day, or person-years?"
    return log.ask("population", text, _KINDS, "initial" if log.given("exposure") == "initial" else stated)


def to_exposure(
    cells: pd.DataFrame, keys: list[str], stated: str | None, log: Log
) -> tuple[pd.DataFrame, str]:
    """The cells with `exposure` in place of `population`, and whether it is central or initial."""
    moments = set(cells["when"][cells["population"].notna()]) - {"", "+", "-"} if "when" in cells else set()
    ends = moments & {"start", "end"}
    if ends and moments - ends and "deaths" not in cells:
        others = cells["when"].isin(moments - ends)
        log.note("Of the counts within each year, only those at its start or end are used.")
        cells, moments = cells[~others], ends
    if moments and "deaths" not in cells:
        stated = min(moments) if moments <= {"start", "end"} or moments == {"mid-year"} else None
    kind = ask_population(stated, log)
    if kind in ("start", "end"):
        dated = (
            cells["when"].astype(str) if "when" in cells and kind == stated else pd.Series("", cells.index)
        )
        sides = cells["when"].astype(str) if "when" in cells else dated
        return _averaged(cells, keys, dated.where(dated.isin(["start", "end"]), kind), sides, log), "central"
    if kind == "mid-year" and (_years(cells) > 1).any():
        cells = cells.assign(population=cells["population"] * _years(cells))
        log.note("The average population is multiplied by the length of each period.")
    log.assume("population", "The population is an average or mid-year figure, and is taken as person-years.")
    return cells.rename(columns={"population": "exposure"}), "initial" if kind == "initial" else "central"


def _averaged(
    cells: pd.DataFrame, keys: list[str], moment: pd.Series, side: pd.Series, log: Log
) -> pd.DataFrame:
    """A year's person-years are the mean of the counts at its start and its end."""
    keys = [key for key in keys if key != "when"]
    if "year" in cells and "year_width" not in cells and "cohort" not in cells:
        counts = cells.assign(year=cells["year"] + (moment == "end"))[[*keys, "population", "line"]]
        counts = counts.dropna(subset="population")
        opening = counts[side[counts.index] != "-"].drop_duplicates(keys)
        closing = counts[side[counts.index] != "+"].drop_duplicates(keys).drop(columns="line")
        both = opening.merge(closing.assign(year=closing["year"] - 1), on=keys)
        if len(both):
            return _with_exposure(cells, both, keys, log)
    log.warn(
        "The population is counted on one day, and no count a year later is there to average it with. It "
        "stands in for person-years, which is rough at the oldest ages."
    )
    exposure = cells["population"] * _years(cells)
    return cells.assign(population=exposure).rename(columns={"population": "exposure"})


def _years(cells: pd.DataFrame) -> pd.Series:
    """The length of each row's period, which may be kept as a group."""
    if "year_width" in cells:
        return cells["year_width"]
    if "period" not in cells or "year" in cells:
        return pd.Series(1, cells.index)
    return cells["period"].map(lambda label: (parse_period(label) or Period(0)).width).astype(int)


def _with_exposure(cells: pd.DataFrame, both: pd.DataFrame, keys: list[str], log: Log) -> pd.DataFrame:
    years = both.groupby("year")[["population_x", "population_y"]].sum()
    log.note(
        f"Person-years for {years.index.min()} to {years.index.max()} are the mean of the population at the "
        "start and at the end of each year."
    )
    jumps = years.index[(years["population_y"] - years["population_x"]).abs() > _JUMP * years["population_x"]]
    if len(jumps) and both["age"].nunique() > 10 and years.min(axis=None) > 10_000:
        log.warn(
            f"The population jumps by over {_JUMP:.0%} during {listed([str(year) for year in jumps])}. If "
            "the territory changed, the exposure of that year does not match its deaths."
        )
    exposure = both[[*keys, "line"]].assign(exposure=(both["population_x"] + both["population_y"]) / 2)
    others = [name for name in cells if name not in (*keys, "population", "line", "when")]
    if not others:
        return exposure
    rest = cells.dropna(subset=others, how="all").drop(columns=["population", "when"], errors="ignore")
    return rest.merge(exposure.drop(columns="line"), on=keys, how="left")
