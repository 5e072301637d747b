"""Several rows for one person or policy: rows typed twice, and pensions or policies held side by side."""

import numpy as np
import pandas as pd

from core.arrays import Array
from core.readers.log import Log, lines_in_words
from core.readers.records.names import identifies
from core.readers.records.window import Records
from core.readers.tables.table import Field

_OPTIONS = {
    "person": "Count each person once, adding up their amounts",
    "once": "Leave out exact copies only",
    "each": "Count every row",
}
#: A bare “id” that repeats on more than this share of the rows may well name pairs or families.
_MOST_REPEATED = 0.2
#: Ages closer than this, about half a day, are the same.
_SAME = 1e-3


def counted_once(frame: pd.DataFrame, unused: list[Field], records: Records) -> pd.DataFrame:
    """The kept rows of `frame`, which has one for each row of the table, with nobody counted twice.

    Rows of one person that follow one another, as with a row for each year, are left as they are.
    """
    sieve, log = records.sieve, records.log
    ids = sorted((item for item in unused if identifies(item.heading)), key=_rank)
    if not ids or "count" in records.values:
        return frame[sieve.keep]
    item, codes = ids[0], ids[0].cells.labels[0]
    known = sieve.keep & item.cells.filled
    rows = frame[known & (np.bincount(codes, known)[codes] > 1)]
    keys = rows.filter(items=["birth_time", "cohort", "sex"]).assign(id=codes[rows.index])
    person = keys.groupby(list(keys), observed=True).ngroup()
    others = {f"id {other.name}": other.cells.take(rows.index.to_numpy()).labels[0] for other in ids[1:]}
    began = records.values["first_age"][rows.index]
    copies = rows.assign(id=person, first_age=began, **others).duplicated()
    rows = rows.assign(_person=person, _began=began)[~copies]
    tangled = rows[_tangled(rows)] if "birth_time" in rows else rows[:0]
    again = np.union1d(copies.index[copies], tangled.index[tangled["_person"].duplicated()]).astype(int)
    if not len(again):
        return frame[sieve.keep]
    default = "once" if "issue_age" in frame else "person"  # each policy has policy years of its own
    if identifies(item.heading) == "anything" and len(again) > _MOST_REPEATED * known.sum():
        default = "each"
    where = lines_in_words(records.table.lines[again])
    text = f"The same “{item.name}” comes again for the same time, on {where}. How are these rows counted?"
    answer = log.ask("repeats", text, _OPTIONS, default)
    if answer == "each":
        log.warn(f"The same “{item.name}” comes again for the same time on {where}. Each row is counted.")
        return frame[sieve.keep]
    copy = np.isin(np.arange(len(frame)), copies.index[copies])
    records.leave_out(copy, f"a copy of an earlier row with the same “{item.name}”")
    if tangled.empty:
        return frame[sieve.keep]
    shared = (
        f"Rows with the same “{item.name}” overlap on {lines_in_words(records.table.lines[tangled.index])}."
    )
    if answer == "once":
        log.warn(f"{shared} Each is counted, so one death may count several times.")
        return frame[sieve.keep]
    log.warn(f"{shared} Each person is counted once, with their amounts added up.")
    return pd.concat([frame[sieve.keep].drop(tangled.index), _merged(tangled)]).sort_index(kind="stable")


def rows_are_lives(log: Log) -> bool:
    """Whether a table of counts has a row for each person or policy, so that rows of one age add up."""
    unused = (q.column for q in log.questions.values() if q.file == log.file and q.answer == "ignore")
    name = next((name for name in unused if name and identifies(name) in ("person", "policy")), None)
    if name:
        log.assume("duplicates", f"Each row is about one “{name}”, so rows of the same age are added up.")
    return name is not None


def _rank(item: Field) -> int:
    return ("person", "policy", "anything").index(identifies(item.heading) or "")


def _tangled(rows: pd.DataFrame) -> Array:
    """Marks all rows of those who are observed twice at once, or again after dying."""
    ordered = rows.sort_values(["_person", "entry_age", "exit_age"])
    so_far = ordered.groupby("_person")[["exit_age", "event"]].cummax().groupby(ordered["_person"]).shift()
    wrong = (ordered["entry_age"] < so_far["exit_age"] - _SAME) | (so_far["event"] == 1)
    return rows["_person"].isin(ordered["_person"][wrong]).to_numpy()


def _merged(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each stretch of a life in which the same rows are in force. The oldest gives the labels."""
    death = rows["exit_age"].where(rows["event"] == 1).groupby(rows["_person"]).transform("max")
    rows = rows.assign(exit_age=np.fmin(rows["exit_age"], death), _death=death, _row=rows.index)
    rows = rows[rows["entry_age"] <= rows["exit_age"]].sort_values("_began", kind="stable")
    edges = rows.melt("_person", ["entry_age", "exit_age"], "_edge", "_from")[["_person", "_from"]]
    edges = edges.drop_duplicates().sort_values(["_person", "_from"])
    # The last edge gives a stretch of no length, which holds the death of one who died on entering.
    edges["_to"] = edges.groupby("_person")["_from"].shift(-1).fillna(edges["_from"])
    pieces = rows.merge(edges, on="_person")
    pieces = pieces[(pieces["entry_age"] <= pieces["_from"]) & (pieces["_to"] <= pieces["exit_age"])]
    stretch = ["_person", "_from"]
    if (
        "amount" in pieces
    ):  # the same amount from the same day is one pension, listed before and after a change
        pieces = pieces.drop_duplicates([*stretch, "_began", "amount"])
        pieces["amount"] = pieces.groupby(stretch)["amount"].transform("sum", min_count=1)
    pieces = pieces.drop_duplicates(stretch).sort_values(stretch)
    dies = pieces["_to"] == pieces["_death"]
    dies &= dies.groupby(pieces["_person"]).cumsum() == 1
    pieces = pieces.assign(entry_age=pieces["_from"], exit_age=pieces["_to"], event=dies.astype(float))
    pieces = pieces[dies | (pieces["_from"] < pieces["_to"])].set_index("_row")
    return pieces.drop(columns=["_person", "_began", "_death", "_from", "_to"])
