"""The same question put to every group, period, cohort or starting age."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from core.data import Counts, Lifespans, Span
from core.deceleration.fit import ORIGIN, Deceleration, default_ranges, fit_deceleration
from core.deceleration.ranges import checked, once_per_data
from core.errors import InputError
from core.estimation import Z95
from core.result import Result
from core.wording import SEX_NAMES, span

#: Starting ages are thinned to at most 25, of which the first 20 are fitted; each has three groups above it.
_THINNED_STARTS, _MOST_STARTS, _GROUPS_ABOVE = 25, 20, 3


@dataclass(frozen=True)
class Case:
    """One fit of a scan. `population` names its sex and groups, and `x` is its year or starting age."""

    label: str
    ages: Span
    years: Span | None
    cohorts: Span | None
    population: Mapping[str, str] | None = None
    x: float | None = None
    method: str = "paper"

    @property
    def sex(self) -> str:
        return (self.population or {}).get("sex", "total")

    @property
    def groups(self) -> dict[str, str]:
        return {name: level for name, level in (self.population or {}).items() if name != "sex"}


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Result):
    """A row per case. One whose verdict is `implausible` or `failed` has a `remark` and no estimates."""

    rows: tuple[dict[str, Any], ...]
    notes: tuple[str, ...]

    @property
    def summary(self) -> dict[str, Any]:
        return dict(Counter(row["verdict"] for row in self.rows))

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows))


def scan_cases(
    data: Counts | Lifespans,
    over: str,
    ages: Span = (0, math.inf),
    *,
    years: Span | None = None,
    cohorts: Span | None = None,
    step: int | None = None,
    method: str = "paper",
) -> list[Case]:
    """The fits that vary `over` `groups` (with the sexes), `years`, `cohorts` or the `start` of the ages.

    The rest stays as `ages`, `years` and `cohorts` give it. Each period or cohort pools `step` years.
    The `method` is as in `fit_deceleration`.

    >>> from core.data import load
    >>> scan_cases(load("denmark").data, "years", (85, 99), step=10)[-1].label
    '2003–2012'
    """
    base = Case("", ages, years, cohorts, method=method)
    if over == "groups":
        return [
            replace(base, label=label, population=levels) for label, levels in _populations(checked(data))
        ]
    ranges = default_ranges(data, method)
    if over == "start":
        first = ranges.lowest_start(ages[0])
        starts = [age for age in ranges.age_groups if first <= age <= ages[1]][:-_GROUPS_ABOVE] or [first]
        starts = starts[:: math.ceil(len(starts) / _THINNED_STARTS)][:_MOST_STARTS]
        return [replace(base, label=str(age), ages=(age, ages[1]), x=age) for age in starts]
    whole = ranges.scanned(over, ages[0])
    if whole is None:
        raise InputError(f"This data cannot be compared over “{over}”. Try groups, years, cohorts or start.")
    step = ranges.scan_step(over, ages[0]) if step is None else step
    if step < 1:
        raise InputError("Each fit pools at least one year. Raise the step.")
    blocks = [(max(last - step + 1, whole[0]), last) for last in range(whole[1], whole[0] - 1, -step)]
    cases = [Case(span(*block), ages, None, None, x=sum(block) / 2, method=method) for block in blocks]
    return [
        replace(case, years=block) if over == "years" else replace(case, cohorts=block)
        for case, block in zip(cases, blocks, strict=True)
    ][::-1]


def _fit(data: Counts | Lifespans, case: Case, origin: float) -> Deceleration:
    chosen = data.select(case.sex, case.groups) if case.population else data
    return fit_deceleration(
        chosen, case.ages, years=case.years, cohorts=case.cohorts, origin=origin, method=case.method
    )


def scan_deceleration(
    data: Counts | Lifespans,
    cases: Sequence[Case],
    focus: str = "sigma2",
    age: float | None = None,
    share: float = 0.99,
    *,
    origin: float = ORIGIN,
    progress: Callable[[float], None] = lambda fraction: None,
    fit: Callable[[Counts | Lifespans, Case, float], Deceleration] = _fit,
) -> Scan:
    """The verdict on each of the `cases` of `scan_cases`, with σ² and its 95% limits.

    The paper's method takes the limits from the standard error, and the recommended one from the profile.
    `focus`, `age` and `share` are as in `Deceleration.focus`, and `origin` as in `fit_deceleration`.
    `progress` is told the fraction done. `fit` gives a case's fit, for a caller that remembers them.

    >>> from core.data import load
    >>> data = load("denmark").data
    >>> scan_deceleration(data, scan_cases(data, "groups", (85, 99))).to_frame()["label"].tolist()[:2]
    ['women', 'men']
    """
    checked(data)
    rows = []
    for done, case in enumerate(cases):
        progress(done / len(cases))
        try:
            found = fit(data, case, origin)
        except InputError as error:
            row: dict[str, Any] = {"verdict": "failed", "remark": str(error)}
        else:
            row = _row(found, focus, age if age is None else max(age, found.youngest_focus), share)
        rows.append({"label": case.label, "x": row.get("deaths") if case.x is None else case.x, **row})
    missing = sum("sigma2" not in row for row in rows)
    notes = (
        [f"{missing} of {len(rows)} cases give no plausible fit; their remarks say why."] if missing else []
    )
    return Scan(tuple(rows), tuple(notes))


def _row(fit: Deceleration, focus: str, age: float | None, share: float) -> dict[str, Any]:
    choices = fit.choices(focus, age, share)
    row = {"verdict": fit.verdict(choices), "deaths": fit.deaths, "remark": " ".join(fit.warnings)}
    if fit.implausible:
        return row
    error = fit.gamma_gompertz.standard_errors["sigma2"]
    low, high = (
        (max(fit.sigma2 - Z95 * error, 0.0), fit.sigma2 + Z95 * error)
        if fit.method == "paper"
        else fit.interval
    )
    return {
        **row,
        **fit.gamma_gompertz.law.parameters,
        "sigma2_se": error,
        "low": low,
        "high": math.inf if high is None else high,
        "lrt_statistic": fit.criteria.lrt_statistic,
        "lrt_p": fit.criteria.lrt_p,
        "adjusted_p": fit.adjusted_p,
        **choices,
        "poor_fit": fit.goodness.poor,
    }


@once_per_data
def _populations(data: Counts | Lifespans) -> list[tuple[str, dict[str, str]]]:
    """The label, and the groups and sex, of each population."""
    columns = [name for name in (*data.groups, "sex") if name in data.table]
    found = data.table[columns].dropna().drop_duplicates().astype(str).sort_values(columns)
    return [
        (
            ", ".join(SEX_NAMES.get(level, level) if name == "sex" else level for name, level in row.items()),
            row,
        )
        for row in (found.to_dict("records") if columns else [])
    ]
