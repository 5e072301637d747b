"""The reconciliation of a view: what became of the deaths between the file and the answer."""

from core.reconciliation import Ledger, Reconciliation, Used
from dashboard.cache import cached
from dashboard.viewmodel.disclosure import is_guarded
from dashboard.viewmodel.selection import Selection
from dashboard.viewmodel.view import Column, Table

_ledger = cached(Ledger.of)
_MEASURES = {"deaths": Column("Deaths", ",.0f"), "exposure": Column("Exposure", ",.0f")}


def reconciliation_of(selection: Selection, used: Used) -> Reconciliation:
    return _ledger(selection.dataset.data, selection.sex, selection.groups).reconcile(used)


def reconciliation_table(reconciliation: Reconciliation) -> Table:
    return Table(
        "reconciliation",
        "From the file to the answer",
        reconciliation.to_frame(),
        {"stage": Column("Stage"), "reason": Column("Reason"), "rows": Column("Rows", ",.0f")} | _MEASURES,
        "The first line is the sum of the others. A dash is a figure that is not known.",
    )


def cells_table(selection: Selection) -> Table | None:
    """Deaths and exposure by age and year, where the data has them and they may be shown."""
    ledger = _ledger(selection.dataset.data, selection.sex, selection.groups)
    if ledger.read.deaths is None or is_guarded(selection):
        return None
    frame = ledger.by_age_and_year()
    columns = {name: Column(name.capitalize(), "g") for name in frame} | _MEASURES
    return Table("deaths_and_exposure", f"Deaths and exposure: {selection.title}", frame, columns)
