"""Saved records that are counted from long before their first death, and the remedy."""

from dataclasses import replace

from core.data import Lifespans
from core.errors import InputError
from core.readers.records.calendar import in_words
from core.readers.records.period import observed_from
from dashboard.catalog import stored
from dashboard.storage import datasets, transaction
from dashboard.storage.names import LONGEST_NAME, shortened


def mend(dataset_id: str) -> str:
    """Save a copy that is observed from when the deaths begin, with the originals, and give its id."""
    old, start = stored.get(dataset_id), stored.late_start(dataset_id)
    if start is None or not isinstance(old.data, Lifespans):
        raise InputError("This data set needs no later start. Reload the page.")
    ending = f", from {in_words(start)}"
    name = shortened(old.name, LONGEST_NAME - len(ending)) + ending
    originals = datasets.originals(dataset_id)
    answers = datasets.answers(dataset_id) | {f"{file.name}:study_start": start for file in originals}
    new = stored.prepared(name, observed_from(old.data, start), old.source, old.licence)
    with transaction() as connection:
        return datasets.add(connection, replace(new, originals=originals, answers=answers))
