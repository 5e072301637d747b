"""The data sets that users have saved."""

from core.data import DataSet, Lifespans
from core.data.dataset import Data
from core.readers.records.calendar import in_words
from core.readers.records.period import late_start_of
from dashboard.cache import cached
from dashboard.catalog.entry import Entry, Profile
from dashboard.storage import datasets, transaction
from dashboard.storage.errors import refuse_in_demo
from dashboard.storage.names import LONGEST_CREDIT, LONGEST_NAME, shortened
from dashboard.storage.packing import pack, unpack


def entries() -> list[Entry]:
    return [
        Entry(r.id, r.name, Profile.from_json(r.profile), r.source, r.licence) for r in datasets.records()
    ]


def get(dataset_id: str) -> DataSet:
    """The record is read every time, so that each worker sees a rename or a delete at once."""
    record = datasets.record(dataset_id)
    start = late_start(record.id)
    warnings = (
        (f"{gap_in_words(start)} On the Data page, press “{remedy(start)}” beside it.",) if start else ()
    )
    return DataSet(record.id, record.name, _data(record.id), record.source, record.licence, warnings=warnings)


@cached
def late_start(dataset_id: str) -> str | None:
    """When deaths begin, in records that are counted from long before. None if the user chose their start."""
    if any(key.endswith("study_start") for key in datasets.answers(dataset_id)):
        return None
    data = _data(dataset_id)
    return late_start_of(data) if isinstance(data, Lifespans) else None


def gap_in_words(start: str) -> str:
    return (
        f"This data set counts years of life from long before its deaths begin, in {start[:4]}. "
        "If earlier deaths were not recorded, its mortality is too low."
    )


def remedy(start: str) -> str:
    return f"Save a copy from {in_words(start)}"


def prepared(name: str, data: Data, source: str, licence: str = "") -> datasets.NewDataSet:
    refuse_in_demo()
    return datasets.NewDataSet(name, source, licence, Profile.of(data).to_json(), pack(data))


def save(name: str, data: Data, source: str) -> str:
    """Store data under a name and give its id. A name or source that is too long is cut short."""
    new = prepared(shortened(name, LONGEST_NAME), data, shortened(source, LONGEST_CREDIT))
    with transaction() as connection:
        return datasets.add(connection, new)


@cached
def _data(dataset_id: str) -> Data:
    return unpack(datasets.content(dataset_id))
