"""Sharing data sets, dropping their originals, and the bin."""

import time
from typing import Any

from sqlalchemy import Row, select

from core.errors import InputError
from dashboard.storage import drafts, erasing, files, rights, schema, transaction

BIN_DAYS = 30
_TABLE = schema.datasets
_KEPT = _TABLE.c.deleted.is_(None)


def changeable() -> list[Row[Any]]:
    """The data sets that the actor may change, with those in the bin.

    An administrator also has those of disabled users, which nobody could otherwise share or erase.
    """
    who = rights.actor()
    with transaction() as connection:
        rows = connection.execute(select(_TABLE).where(_KEPT).order_by(_TABLE.c.created.desc())).all()
        left = set(connection.scalars(select(schema.users.c.name).filter_by(role="disabled")))
    inherited = left if who and who.is_at_least("administrator") else set()
    return [
        row
        for row in rows
        if row.owner in inherited or (rights.may_see(row.private_to) and rights.may_change(row.owner))
    ]


def change(dataset_id: str, act: str) -> None:
    """`act` is share, unshare, restore, drop (the original files) or erase."""
    row = next((row for row in changeable() if row.id == dataset_id), None)
    if row is None:
        raise InputError("That data set is gone, or is not yours to change.")
    if act in ("erase", "drop"):
        with transaction() as connection:
            held = files.listed(connection, schema.files.c.dataset_id == dataset_id)
        drafts.remove_copies(held)
        (erasing.erase if act == "erase" else erasing.drop_originals)(dataset_id)
        return
    this = _TABLE.update().filter_by(id=dataset_id)
    deeds = {
        "share": ("shared", this.values(private_to=None)),
        "unshare": ("made private", this.values(private_to=_TABLE.c.owner)),
        "restore": ("restored", this.values(binned=None)),
    }
    if act not in deeds or (act == "unshare" and row.owner is None):
        raise InputError("That cannot be done with this data set. Reload the page.")
    words, statement = deeds[act]
    with transaction() as connection:
        connection.execute(statement)
        rights.note(connection, words, dataset_id)


def erase_expired() -> None:
    expired = _TABLE.c.binned < time.time() - BIN_DAYS * 24 * 3600
    with transaction(wait=False) as connection:
        found = connection.scalars(select(_TABLE.c.id).where(_KEPT, expired)).all()
    for dataset_id in found:
        with rights.acting_as(rights.Actor("(bin)", "administrator")):
            erasing.erase(dataset_id)
