"""The pensions in payment on one day, summed into cells so that their number no longer matters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.expected import LAST_AGE
from core.data import Lifespans
from core.errors import InputError
from core.wording import count, listed

#: In the order of `Members.sex`.
SEXES = ("female", "male")
_DAY = 1 / 365.25
#: With more classes of risk than this, each risk is rounded to a step of this size in its logarithm.
_MOST_CLASSES, _RISK_STEP = 100, 0.05
_VALUED = "valued"


@dataclass(frozen=True, eq=False)
class Members:
    """Cells of one `sex`, whole `age` and `risk`, which multiplies the force of mortality.

    A member aged 70.25 counts three quarters at 70 and a quarter at 71.
    """

    #: The date, as a decimal year.
    year: float
    sex: Array
    age: Array
    risk: Array
    #: The sum of the yearly pensions, and of their squares.
    amount: Array
    squares: Array
    #: What became of every record: its `status`, with the number of `members` and their `pensions`.
    accounts: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def count(self) -> int:
        return int(self.accounts["members"].iloc[0])

    @property
    def line(self) -> str:
        """Who was valued and who was not, in words."""
        rest = [f"{count(row.members)} {row.status}" for row in self.accounts.iloc[1:].itertuples()]
        whole = count(self.accounts["members"].sum(), "record")
        if not rest:
            return f"Values all {whole} in the data."
        return f"Values {count(self.count)} of the {whole} in the data. Not valued: {listed(rest)}."


def study_end(records: pd.DataFrame) -> float:
    """When observation ended: the day that most survivors were last seen, or else the last such day."""
    alive = records[records["event"] == 0]
    ends = (alive["birth_time"] + alive["exit_age"]).dropna()
    if ends.empty:
        raise InputError("The records have no survivor with a date of birth, so no pension is in payment.")
    days = ends.round(3).value_counts()
    end = float(days.index[0] if days.iloc[0] > len(ends) / 5 else ends.max())
    return float(round(end)) if abs(end - round(end)) < 1.5 * _DAY else end


def members_of(data: Lifespans, chosen: Array, year: float, risk: Array) -> Members:
    """Of the `chosen` records, those with a pension in payment at `year`. Each record has its own `risk`."""
    table = data.table
    age, amount = year - table["birth_time"].to_numpy(float), table["amount"].to_numpy(float)
    gone_for, died = age - table["exit_age"].to_numpy(float), table["event"].to_numpy() == 1
    # A study that ends on 31 December is valued on 1 January. Rounded ages blur the end by up to a month.
    lately = ~died & (gone_for > -_DAY / 2) & (gone_for < 31 * _DAY)
    usual = np.median(gone_for[lately]) if lately.any() else 0.0
    sharp = usual < 2 * _DAY and (np.abs(gone_for[lately] - usual) < _DAY / 2).sum() >= lately.sum() / 2
    reasons = {
        "of another sex or group": ~chosen,
        "without a date of birth": np.isnan(age),
        "who had died": died & (gone_for >= 0),
        "who had left": gone_for > (usual + _DAY / 2 if sharp else 31 * _DAY),
        "who joined later": table["entry_age"].to_numpy(float) > age + _DAY / 2,
        "without a pension amount": ~(amount > 0),
    }
    status = np.select(list(reasons.values()), range(1, len(reasons) + 1))
    if status.all():
        raise InputError("No member has a pension in payment on that date. Choose another year or group.")
    paid = status == 0
    female, male = ((table["sex"] == sex).to_numpy()[paid] if "sex" in table else None for sex in SEXES)
    if female is None or male is None:
        female = male = np.zeros(paid.sum(), bool)
    known = amount[paid] @ (female | male)
    women = amount[paid] @ female / known if known else 0.5
    unsure = int((~(female | male)).sum())
    notes = [f"{count(unsure, 'member')} of unknown sex: valued as {women:.0%} a woman."] if unsure else []
    shares = np.where(female | male, female, women)
    cells = _cells(shares, age[paid], risk[paid], amount[paid])
    accounts = _accounts(data, [_VALUED, *reasons], status, np.nan_to_num(amount))
    return Members(year, **cells, accounts=accounts, notes=tuple(notes))


def _cells(women: Array, age: Array, risk: Array, amount: Array) -> Mapping[str, Array]:
    classes, risks = pd.factorize(risk)
    if risks.size > _MOST_CLASSES:
        classes, risks = pd.factorize(np.exp(_RISK_STEP * np.round(np.log(risk) / _RISK_STEP)))
    whole, part = np.divmod(np.clip(age, 0, LAST_AGE - 1), 1)
    shape = (len(SEXES), risks.size, LAST_AGE + 1)
    sums = np.zeros((2, np.prod(shape)))
    for sex, of_sex in enumerate((women, 1 - women)):
        for older, of_age in enumerate((1 - part, part)):
            cell = np.ravel_multi_index((sex, classes, whole.astype(int) + older), shape)
            sums += [np.bincount(cell, of_sex * of_age * amount**power, sums.shape[1]) for power in (1, 2)]
    filled = np.flatnonzero(sums[0])
    sexes, kinds, ages = np.unravel_index(filled, shape)
    amounts, squares = sums[:, filled]
    return {"sex": sexes, "age": ages, "risk": risks[kinds], "amount": amounts, "squares": squares}


def _accounts(data: Lifespans, names: list[str], status: Array, amount: Array) -> pd.DataFrame:
    members, pensions = (np.bincount(status, weights, len(names)) for weights in (None, amount))
    rows = list(zip(names, members.tolist(), pensions.tolist(), strict=True))
    unread = sum(tally.rows or 0 for tally in data.left_out)
    rows.append(("set aside when the file was read", unread, np.nan))
    return pd.DataFrame([row for row in rows if row[1]], columns=["status", "members", "pensions"])
