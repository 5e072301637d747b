"""Several rows for one person or policy: rows typed twice, and pensions or policies held side by side."""

import re

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Tally
from core.readers.language.dates import parse_date
from core.readers.language.words import fold
from core.readers.log import Log, lines_in_words
from core.readers.records.names import identifies
from core.readers.records.period import totals
from core.readers.records.window import RecordColumns
from core.readers.tables.table import Field

_OPTIONS = {
    "person": "Count each person once, adding up their amounts",
    "once": "Leave out exact copies only",
    "each": "Count every row",
}
#: A bare “id” that repeats on more than this share of the rows may well name pairs or families.
_MOST_REPEATED = 0.2
#: The share of a person's further rows that may give another date of birth.
_MISTYPED = 0.1
#: Ages closer than this, about half a day, are the same.
_SAME = 1e-3


def counted_once(
    frame: pd.DataFrame, columns: dict[str, list[Field]], records: RecordColumns
) -> pd.DataFrame:
    """The kept rows of `frame`, which has one for each row of the table, with nobody counted twice.

    `columns` are the table's, by role. Rows of one person that follow one another, as with a row for each
    year, are left as they are.
    """
    sieve, log = records.sieve, records.log
    if "count" in records.values:
        return frame[sieve.keep]
    ids = sorted(columns.get("id", []), key=_rank) or _like_identifiers(columns.get("ignore", []), records)
    if not ids:
        _warn_of_copies(frame, columns.get("ignore", []), records)
        return frame[sieve.keep]
    item, codes = ids[0], ids[0].cells.labels[0]
    known = sieve.keep & item.cells.filled
    rows = frame[known & (np.bincount(codes, known)[codes] > 1)]
    if rows.empty:
        return frame[sieve.keep]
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
    vague = identifies(item.heading) == "anything" or "id" not in columns
    if vague and len(again) > _MOST_REPEATED * known.sum():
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
    merged = _merged(tangled)
    fewer, deaths, years = (totals(tangled) - totals(merged)).tolist()
    log.cut(
        Tally(
            "set aside", "a further row for a person who is counted once", max(int(fewer), 0), deaths, years
        )
    )
    return pd.concat([frame[sieve.keep].drop(tangled.index), merged]).sort_index(kind="stable")


def _like_identifiers(unused: list[Field], records: RecordColumns) -> list[Field]:
    """Whatever its name, the column in which a value that comes again nearly always has the same birth."""
    if "birth_date" not in records.values:
        return []
    repeats = {}
    for item in unused:
        timed = re.search(r"\b(age|date|days)\b", fold(item.heading)) or item.share(parse_date) > 0.5
        if timed or item.share(re.compile(r"\d[.,]\d+$").search) > 0.5:  # these may follow from the birth
            continue
        rows = records.sieve.keep & item.cells.filled
        codes, birth = item.cells.labels[0][rows], records.values["birth_date"][rows]
        again, one = len(codes) - np.count_nonzero(np.bincount(codes)), np.zeros(codes.max(initial=0) + 1)
        one[codes] = birth
        if np.count_nonzero(one[codes] != birth) < _MISTYPED * again:
            repeats[item] = again
    return sorted(repeats, key=repeats.__getitem__)[-1:]


def _warn_of_copies(frame: pd.DataFrame, unused: list[Field], records: RecordColumns) -> None:
    """Two people may share their dates, but seldom an amount as well."""
    if {"birth_date", "amount"} <= set(records.values):
        others = {f"unused {item.name}": item.cells.labels[0] for item in unused}
        if (copies := frame.assign(**others).duplicated().to_numpy() & records.sieve.keep).any():
            records.log.warn(
                f"Earlier rows come again on {lines_in_words(records.table.lines[copies])}. With no member "
                "number to show that they are copies, each is counted."
            )


def rows_are_lives(log: Log) -> bool:
    """Whether a table of counts has a row for each person or policy, so that rows of one age add up."""
    unused = (q.column for q in log.questions.values() if q.file == log.file and q.answer == "ignore")
    name = next((name for name in unused if name and identifies(name) in ("person", "policy")), None)
    if name:
        log.assume("duplicates", f"Each row is about one “{name}”, so rows of the same age are added up.")
    return name is not None


def _rank(item: Field) -> int:
    return (None, "person", "policy", "anything").index(identifies(item.heading))  # None: the user's choice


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
