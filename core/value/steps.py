"""From one valuation to another, a change at a time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from core.errors import InputError
from core.value.valuation import Valuation

_TERMS = {
    "Interest rate": ("interest",),
    "Pension increases": ("increases",),
    "Timing of payments": ("monthly", "advance"),
    "Spouses' pensions": ("spouse", "married", "age_gap"),
}
#: A change below this share of the liability is arithmetic alone.
_ROUNDING = 1e-9


def bridge(old: Valuation, new: Valuation) -> pd.DataFrame:
    """A row for the start and for each `step` that matters, with its `change` and the `liability` after it.

    Time passes first, then the members change, then each part of the basis. Each step keeps those before it.

    >>> from core.compare import standard_table
    >>> from core.data import load
    >>> from core.value import Basis, Scheme, Terms, base_rates, value_pensions
    >>> scheme = Scheme.of(load("example-scheme").data)
    >>> base = base_rates(scheme, standard_table("soa-3534"))
    >>> old, new = (value_pensions(scheme, Basis(base, None, Terms(rate))) for rate in (0.04, 0.03))
    >>> bridge(old, new)["step"].tolist()
    ['Starting value', 'Interest rate']
    """
    if not (old.members and new.members):
        raise InputError("One of the two has no pensions to value. Choose valuations of members.")
    rows = [("Starting value", np.nan, old.liability)]
    for step, liability in _steps(old, new):
        if abs(change := liability - rows[-1][2]) > _ROUNDING * new.liability:
            rows.append((step, change, liability))
    return pd.DataFrame(rows, columns=["step", "change", "liability"])


def _steps(old: Valuation, new: Valuation) -> Iterator[tuple[str, float]]:
    assert old.members and new.members
    if (passed := round(new.year - old.year)) > 0:
        flows = old.to_frame(())
        left = flows["present_value"][passed:].sum() * (1 + old.basis.terms.interest) ** passed
        yield "Interest earned", left + flows["payments"][:passed].sum()
        yield "Pensions paid", left
    now = old
    if old.year != new.year or not old.members.accounts.equals(new.members.accounts):
        # The members' own risks belong to a risk-factor model, so without one they wait for the next step.
        risk = new.members.risk if np.ptp(old.members.risk) else np.ones(new.members.risk.size)
        now = replace(old, members=replace(new.members, risk=risk), year=new.year)
        yield "Changes in members", now.liability
    now = replace(new, basis=replace(now.basis, base=new.basis.base))
    yield "Base rates", now.liability
    now = replace(now, basis=replace(now.basis, improvement=new.basis.improvement))
    yield "Improvement", now.liability
    for step, names in _TERMS.items():
        terms = replace(now.basis.terms, **{name: getattr(new.basis.terms, name) for name in names})
        now = replace(now, basis=replace(now.basis, terms=terms))
        yield step, now.liability
