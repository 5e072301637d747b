"""What the readers make of a draft, and saving a part of it."""

import hashlib
import threading
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from cachetools import LRUCache

from core.errors import InputError
from core.readers import Found, Question, Reading, Source
from core.readers.grid import Grid, is_mark
from core.readers.result import Refusal
from dashboard.cache import size_of
from dashboard.catalog import stored
from dashboard.catalog.reading import with_warnings
from dashboard.isolation import read_apart
from dashboard.jobs.readings import Cancelled, watched
from dashboard.site_pages.data import draft_cookie
from dashboard.storage import StorageError, drafts
from dashboard.storage.drafts import Draft, comes_from
from dashboard.storage.files import File, content_of

#: Bytes of readings that a worker keeps. A large one takes all the room, so that those of earlier answers
#: do not pile up, as they would in the general cache.
_ROOM = 16 * 2**20
_readings: LRUCache[Hashable, Reading | InputError] = LRUCache(
    _ROOM, lambda kept: min(size_of(kept) + 4096, _ROOM)
)
_lock = threading.Lock()


@dataclass(frozen=True)
class DraftReading:
    draft: Draft
    reading: Reading = field(default_factory=Reading)
    #: Why the files cannot be read together, or with these answers.
    problem: str = ""
    #: By file name, why a file cannot be read at all.
    unreadable: Mapping[str, str] = field(default_factory=dict)

    @property
    def unsaved(self) -> dict[str, Found]:
        """By a key that changes with the data, so that what is saved is what was reviewed."""
        keyed = {_key(found): found for found in self.reading.datasets}
        return {key: found for key, found in keyed.items() if key not in self.draft.saved}

    @property
    def beyond_repair(self) -> dict[str, str]:
        """The unreadable files that have no cells to be marked."""
        tables = self.files_of(grid.file for grid in self.reading.grids)
        mendable = {file.name for file in tables}
        return {name: why for name, why in self.unreadable.items() if name not in mendable}

    def question(self, key: str) -> Question | None:
        return next((q for q in (*self.reading.questions, *self.reading.choices) if q.key == key), None)

    def files_of(self, labels: Iterable[str]) -> list[File]:
        """The files behind these labels, and the mappings that they are read with."""
        labels = set(labels)
        labels |= {grid.mapping for grid in self.reading.grids if grid.file in labels}
        return [file for file in self.draft.files if any(comes_from(label, file) for label in labels)]


def read_draft(draft: Draft) -> DraftReading:
    """One bad file does not hold up the others, and a bad answer leaves the choices there to be changed."""
    if not draft.files:
        return DraftReading(draft)
    reading = _attempt(draft.files, draft.answers)
    if isinstance(reading, Reading):
        return DraftReading(draft, reading)
    given = list(draft.answers.items()) if isinstance(_attempt(draft.files, {}), Reading) else []
    grids = reading.grids if isinstance(reading, Refusal) else ()
    for count in reversed(range(len(given))):
        if count and (is_mark(topic := _topic(given[count - 1][0], grids)) or topic.startswith("column:")):
            continue  # one step may mark hundreds of columns
        earlier = _attempt(draft.files, dict(given[:count]))
        if isinstance(earlier, Reading):
            asked = (*earlier.questions, *earlier.choices)
            choices = tuple(replace(q, answer=draft.answers.get(q.key, q.answer)) for q in asked)
            latest = {grid.file: grid for grid in (*earlier.grids, *grids)}
            return DraftReading(draft, Reading(choices=choices, grids=tuple(latest.values())), str(reading))
    alone = {file.name: _attempt((file,), draft.answers) for file in draft.files}
    refused = {name: outcome for name, outcome in alone.items() if isinstance(outcome, InputError)}
    if isinstance(reading, Refusal) and any(grid.mapping for grid in grids):  # alone, it lacks its mapping
        return DraftReading(draft, Reading(choices=reading.choices, grids=grids), str(reading))
    if not refused:
        return DraftReading(draft, problem=str(reading))
    rest = read_draft(replace(draft, files=tuple(f for f in draft.files if f.name not in refused)))
    made = [choice for error in refused.values() if isinstance(error, Refusal) for choice in error.choices]
    unreadable = {name: str(error).removeprefix(f"{name}: ") for name, error in refused.items()}
    shown = [grid for error in refused.values() if isinstance(error, Refusal) for grid in error.grids]
    changeable = replace(
        rest.reading, choices=(*made, *rest.reading.choices), grids=(*shown, *rest.reading.grids)
    )
    return replace(rest, draft=draft, reading=changeable, unreadable=unreadable)


def _topic(key: str, grids: Iterable[Grid]) -> str:
    return min((key.removeprefix(f"{grid.file}:") for grid in grids), key=len, default=key)


def save(owner: str, key: str, name: str, source: str, licence: str) -> str:
    """Store one of the draft's data sets with its originals, and give its id."""
    understood = read_draft(drafts.load(owner))
    others = understood.unsaved
    found = others.pop(key, None)
    if found is None:
        raise InputError("That upload has changed, or has already been saved. Look it over again.")
    originals = understood.files_of(found.files)
    answers = {k: v for k, v in understood.draft.answers.items() if any(comes_from(k, f) for f in originals)}
    needed = understood.files_of(
        [
            *(label for other in others.values() for label in other.files),
            *(label for waiting in understood.reading.waiting for label in waiting.files),
            *(question.file for question in understood.reading.questions),
        ]
    )
    data = with_warnings(found, understood.reading)
    new = replace(stored.prepared(name, data, source, licence), originals=originals, answers=answers)
    dataset_id = drafts.save(owner, key, new, [file for file in originals if file not in needed])
    _make_room()
    return dataset_id


def _key(found: Found) -> str:
    return hashlib.sha256(repr((found.data.fingerprint, found.files)).encode()).hexdigest()[:16]


def _attempt(files: tuple[File, ...], answers: Mapping[str, str]) -> Reading | InputError:
    key = (files, frozenset(answers.items()))
    with _lock:
        outcome = _readings.get(key)
    if outcome is None:
        _make_room()
        outcome = _read(files, answers)
        with _lock:
            _readings[key] = outcome
    return outcome


def _make_room() -> None:
    with _lock:
        if _readings.currsize == _ROOM:
            _readings.clear()


def _read(files: tuple[File, ...], answers: Mapping[str, str]) -> Reading | InputError:
    try:
        with watched(draft_cookie.owner() or "") as watch:
            return read_apart(lambda: [Source(f.name, content_of(f)) for f in files], answers, files, watch)
    except (StorageError, Cancelled):
        raise
    except InputError as error:
        return type(error)(*error.args)  # without the traceback, which holds the files
