"""What a valuation needs from a scheme's records, gathered once."""

from calendar import isleap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare import Experience, RiskFactors, Standard, risk_factors
from core.compare.experience import counts_of
from core.data import Counts, Lifespans, Span, recent_years, total_level
from core.errors import InputError
from core.value.members import SEXES, Members, members_of, study_end
from core.wording import listed

#: Pensions actuaries give these years no weight, if the study has at least so many others.
_PANDEMIC, _FEWEST_OTHERS = (2020, 2021), 2
#: Counts may cover a whole nation. Its pensioners' rates are judged from this age on.
_FIRST_AGE = 50
#: Weighting by amounts may lose up to this share of the deaths, which moves a value by about half a percent.
_MOST_LOST = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class Scheme:
    """The experience of each sex, and the pensions in payment."""

    #: By sex; under `total` if the data does not tell the sexes apart.
    experience: Mapping[str, Experience]
    #: The ages and years that it covers, and the years left out.
    ages: Span | None
    years: Span | None
    exclude: tuple[int, ...]
    #: The mean calendar year of its exposure, and the end of observation as a decimal year.
    middle: float | None
    end: float | None
    #: None if there are none to value; `without_members` then says why.
    members: Members | None
    without_members: str
    #: The risk-factor model, and by sex its force of mortality for the average unit of pension.
    model: RiskFactors | None
    modelled: Mapping[str, Array]
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        data: Counts | Lifespans,
        sex: str = "total",
        groups: Mapping[str, str] | None = None,
        *,
        year: int | None = None,
        ages: Span | None = None,
        years: Span | None = None,
        exclude: Sequence[int] | None = None,
        factors: Sequence[str] = (),
        cuts: Mapping[str, Sequence[float]] | None = None,
        law: str = "gompertz",
        standard: Mapping[str, Standard] | None = None,
    ) -> Self:
        """The members of this `sex` and these `groups`, at the study's end or its anniversary in `year`.

        The experience is that of both sexes, since a spouse is of the other. It covers `ages` and `years`,
        less the years in `exclude`: by default 2020 and 2021. With `factors`, a risk-factor model is fitted
        on this `law` or each sex's `standard`, banded at `cuts`, and each member carries his or her own risk.

        >>> from core.data import load
        >>> scheme = Scheme.of(load("example-scheme").data)
        >>> scheme.end, scheme.exclude
        (2024.0, (2020, 2021))
        """
        groups = {name: level for name, level in (groups or {}).items() if level != total_level(name)}
        counts, notes = counts_of(data), []
        if lacking := _deaths_lacking_amounts(data):
            if "amount" in factors:
                raise InputError(f"{lacking}, so the amount cannot be a risk factor. Leave it out.")
            counts = replace(counts, table=counts.table.drop(columns=counts.table.filter(like="_amount")))
            notes.append(f"{lacking}, so the base rates count lives. That tends to understate the value.")
        if isinstance(data, Counts):
            recent = recent_years(data.select("total", groups), avoid_pandemic=False)
            years = years or (recent.years if recent else None)
            ages = ages or (
                (_FIRST_AGE, data.ages[-1]) if data.ages[0] < _FIRST_AGE < data.ages[-1] else None
            )
        sexes = [one for one in SEXES if one in counts.levels_within("sex", groups)] or ["total"]
        whole = {one: Experience.of(counts, "poisson", one, groups) for one in sexes}
        if exclude is None:
            exclude = _pandemic(counts, years)
            if exclude:
                notes.append(f"The base rates leave out {listed(map(str, exclude))}, for the pandemic.")
        experience = {}
        for one, part in whole.items():
            with suppress(InputError):  # a sex without experience takes the table's rates
                experience[one] = part.within(ages, years, exclude)
        if not experience:
            whole[sexes[0]].within(ages, years, exclude)  # says why there is none
        model, risk, modelled = None, np.ones(len(data.table)), dict[str, Array]()
        if factors:
            population = data.where(groups)
            named = list(dict.fromkeys([*(["sex"] if len(sexes) > 1 else []), *factors]))
            model = risk_factors(
                population, named, standard, law=law, cuts=cuts, ages=ages, years=years, exclude=exclude
            )
            risk, modelled = _risks(data, groups, model, sexes, standard is not None)
        end, members, reason = None, None, ""
        try:
            end = _end(data)
            members = _members(data, groups | {"sex": sex}, end, year, risk)
        except InputError as error:
            reason = str(error)
        middle = _middle(experience)
        return cls(
            experience,
            ages,
            years,
            tuple(exclude),
            middle,
            end,
            members,
            reason,
            model,
            modelled,
            tuple(notes),
        )

    @property
    def deaths(self) -> dict[str, float]:
        """By sex, those in the experience."""
        return {sex: float(part.cells["deaths"].sum()) for sex, part in self.experience.items()}


def _deaths_lacking_amounts(data: Counts | Lifespans) -> str:
    """Extracts often blank a pension when it ends. Weighting by amounts would then lose those deaths."""
    if not isinstance(data, Lifespans) or "amount" not in data.table:
        return ""
    blank, died = ~(data.table["amount"].to_numpy(float) > 0), data.table["event"].to_numpy() == 1
    if died.all() or not died.any() or blank[died].mean() - blank[~died].mean() < _MOST_LOST:
        return ""
    return f"The pension is missing for {blank[died].mean():.0%} of those who died"


def _pandemic(counts: Counts, years: Span | None) -> tuple[int, ...]:
    if counts.time != "year":
        return ()
    seen = [year for year in counts.times.tolist() if years is None or years[0] <= year <= years[1]]
    struck = tuple(year for year in seen if year in _PANDEMIC)
    return struck if len(seen) - len(struck) >= _FEWEST_OTHERS else ()


def _middle(experience: Mapping[str, Experience]) -> float | None:
    when = [times for part in experience.values() if (times := part.timed("year")) is not None]
    if not when:
        return None
    years, exposure = np.concatenate(when), np.concatenate([p.cells["exposure"] for p in experience.values()])
    return float(np.average(years[np.isfinite(years)], weights=exposure[np.isfinite(years)]))


def _end(data: Counts | Lifespans) -> float:
    if isinstance(data, Counts):
        raise InputError("The data counts deaths and lists no members, so there are no pensions to value.")
    if "birth_time" not in data.table:
        raise InputError("The records have no dates, so it is not known whose pension is still in payment.")
    return study_end(data.table)


def _members(
    data: Counts | Lifespans, choices: Mapping[str, str], end: float, year: int | None, risk: Array
) -> Members:
    assert isinstance(data, Lifespans)
    if "amount" not in data.table:
        raise InputError(
            "The records have no column of pension amounts, so there are no pensions to value. If the file "
            "has one, upload it again and mark that column as “Amount insured or paid”."
        )
    if year is not None and year > end:
        raise InputError(
            f"The records do not say who is alive in {year}. Value them in {int(end)} or before."
        )
    return members_of(data, _chosen(data.table, choices), _anniversary(end, year), risk)


def _anniversary(end: float, year: int | None) -> float:
    """The same day of the same month in `year`, whichever of the two is a leap year."""
    if year is None or year == int(end):
        return end
    days = round(end % 1 * (365 + isleap(int(end))))
    day = pd.Timestamp(int(end), 1, 1) + pd.Timedelta(days=days) + pd.DateOffset(years=year - int(end))
    return year + (day.day_of_year - 1) / (365 + isleap(year))


def _chosen(table: pd.DataFrame, choices: Mapping[str, str]) -> Array:
    chosen = np.ones(len(table), bool)
    for name, level in choices.items():
        if level != total_level(name):
            chosen &= (table[name] == level).to_numpy()
    return chosen


def _risks(
    data: Counts | Lifespans,
    groups: Mapping[str, str],
    model: RiskFactors,
    sexes: Sequence[str],
    on_tables: bool,
) -> tuple[Array, dict[str, Array]]:
    """Each record's risk against the average of its sex, and that average's force of mortality.

    The average is geometric, and weighted by the survivors' pensions.
    """
    table, chosen = data.table, _chosen(data.table, groups)
    known = {factor: _known(table[factor], factor, model) for factor in model.cuts.keys() - {"sex"}}
    logs = np.zeros(len(table))
    logs[chosen] = np.log(model.relative_risk(pd.DataFrame(known, table.index)[chosen]))
    weights = table["exposure"] if isinstance(data, Counts) else table.get("amount", 1) * (1 - table["event"])
    risk, forces = np.ones(len(table)), {}
    for sex in sexes:
        rows = chosen & _chosen(table, {"sex": sex})
        weight = np.nan_to_num(weights.to_numpy(float)[rows])
        mean = np.average(logs[rows], weights=weight if weight.any() else None)
        risk[rows] = np.exp(logs[rows] - mean)
        forces[sex] = model.force({"sex": sex} if "sex" in model.cuts or on_tables else None) * np.exp(mean)
    return risk, forces


def _known(values: pd.Series, factor: str, model: RiskFactors) -> pd.Series:
    """With the usual value in place of a missing number, or of a level that has no ratio."""
    if model.cuts[factor]:
        numbers = pd.to_numeric(values, errors="coerce").astype(float)
        return numbers.fillna(numbers.median())
    levels = model.levels[model.levels["factor"] == factor].set_index("level")["exposure"]
    names = values.map("{:.12g}".format) if values.dtype.kind == "f" else values.astype(str)
    return names.where(names.isin(levels.index), levels.idxmax())
