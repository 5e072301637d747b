"""What the Data page's script asks of the server. Storage refuses all of it in the read-only demo."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from flask import Blueprint, Response, request
from werkzeug.exceptions import RequestEntityTooLarge

from core.errors import InputError
from core.readers.grid import is_mark
from core.readers.limits import MAX_BYTES, MAX_FILES
from dashboard.catalog import gaps, library, library_files
from dashboard.jobs import readings
from dashboard.json_api import field, reply
from dashboard.site_pages.data import downloads, draft_cookie
from dashboard.site_pages.data.choices import TYPED
from dashboard.site_pages.data.draft_cookie import ensured_owner
from dashboard.site_pages.data.draft_reading import read_draft, save
from dashboard.site_pages.data.marking import mark_columns, mark_lines
from dashboard.site_pages.data.upload_box import TOO_LARGE
from dashboard.storage import datasets, drafts
from dashboard.storage.errors import refuse_in_demo
from dashboard.storage.files import content_of
from dashboard.storage.names import LONGEST_NAME, checked

routes = Blueprint("data", __name__)
routes.register_blueprint(downloads.routes)
#: What the multipart form adds to its files, at most.
_WRAPPING = 2**20
#: Characters in a list of ages or years.
_LONGEST_LABELS = 2_000


@routes.before_app_request
def read_library_ahead() -> None:
    library.read_ahead()


@routes.post("/_data/upload")
def upload() -> Response:
    """Add the files of a multipart form to the draft. Those that cannot be read at all are not kept."""
    refuse_in_demo()
    request.max_content_length = MAX_BYTES + _WRAPPING
    try:
        parts = request.files.getlist("files")
    except RequestEntityTooLarge:
        return reply({"error": TOO_LARGE}, 413)
    if not 0 < len(parts) <= MAX_FILES:
        raise InputError(f"Choose between 1 and {MAX_FILES} files.")
    owner = ensured_owner()
    return _received(owner, ((part.filename or "", part.read()) for part in parts))


def _received(
    owner: str, files: Iterable[tuple[str, bytes]], answers: Mapping[str, str] | None = None
) -> Response:
    before = drafts.load(owner).files
    repeated = drafts.add(owner, files, answers)
    try:
        unreadable = read_draft(drafts.load(owner)).beyond_repair
    except readings.Cancelled:
        drafts.remove(owner, lambda file: file not in before)
        raise
    if unreadable:
        drafts.remove(owner, lambda file: file.name in unreadable)
    refused = [reason if name in reason else f"{name}: {reason}" for name, reason in unreadable.items()]
    return reply({"refused": refused, "repeated": repeated})


@routes.post("/_data/begin")
def begin() -> Response:
    """Gives the browser its secret ahead of a first upload, so that it can follow the reading."""
    refuse_in_demo()
    ensured_owner()
    return reply({})


@routes.post("/_data/progress")
def progress() -> Response:
    refuse_in_demo()
    return reply({"share": readings.share_read(draft_cookie.owner() or "")})


@routes.post("/_data/cancel")
def cancel() -> Response:
    refuse_in_demo()
    readings.cancel(ensured_owner())
    return reply({})


@routes.post("/_data/review")
def review() -> Response:
    """Bring a library item's files, or a saved data set's originals and answers, into the draft."""
    owner, chosen = ensured_owner(), field("id", str)
    if chosen.startswith(library_files.PREFIX):
        sources = library.sources(library.item_named(chosen))
        return _received(owner, ((source.name, source.content) for source in sources))
    originals = ((file.name, content_of(file)) for file in datasets.originals(chosen))
    return _received(owner, originals, datasets.answers(chosen))


@routes.post("/_data/answer")
def answer() -> Response:
    owner, key, value = ensured_owner(), field("key", str), field("value", str)
    draft = drafts.load(owner)
    question = read_draft(draft).question(key)
    listed = question is not None and value in {option.value for option in question.options}
    if question is None or not (listed or question.topic in TYPED):
        raise InputError("That choice no longer applies. Look the upload over again.")
    if not listed:
        value = checked(value, "answer", LONGEST_NAME)
        if not value or read_draft(replace(draft, answers={**draft.answers, key: value})).problem:
            raise InputError(
                f"“{value}” is not understood, or leaves nothing to read. {_how_to_type(question.topic)}"
            )
    # Marks are of lines and columns, which mean nothing on another sheet.
    own = [k for k in draft.answers if is_mark(k.removeprefix(f"{question.file}:"))]
    drafts.answer(owner, dict.fromkeys(own if question.topic == "sheet" else (), "") | {key: value})
    return reply({})


@routes.post("/_data/mark")
def mark() -> Response:
    """Say what a range of lines or columns on a file's grid holds."""
    owner, file = ensured_owner(), field("file", str)
    grid = next((grid for grid in read_draft(drafts.load(owner)).reading.grids if grid.file == file), None)
    if grid is None:
        raise InputError("That file is no longer under review. Reload the page.")
    marker = mark_lines if field("axis", str) == "lines" else mark_columns
    value = checked(field("value", str), "label", _LONGEST_LABELS)
    marks = marker(grid, field("first", int), field("last", int), field("kind", str), value)
    drafts.answer(owner, {f"{file}:{topic}": value for topic, value in marks.items()})
    return reply({})


@routes.post("/_data/forget")
def forget_answers() -> Response:
    drafts.forget_answers(ensured_owner())
    return reply({})


@routes.post("/_data/remove")
def remove() -> Response:
    chosen = field("id", str)
    drafts.remove(ensured_owner(), lambda file: file.id == chosen)
    return reply({})


@routes.post("/_data/discard")
def discard() -> Response:
    drafts.remove(ensured_owner(), lambda file: True)
    return reply({})


@routes.post("/_data/save")
def save_found() -> Response:
    return reply({"id": save(ensured_owner(), field("key", str), *_description())})


@routes.post("/_data/mend")
def mend() -> Response:
    return reply({"id": gaps.mend(field("id", str))})


@routes.post("/_data/rename")
def rename() -> Response:
    datasets.describe(field("id", str), *_description())
    return reply({})


@routes.post("/_data/delete")
def delete() -> Response:
    datasets.delete(field("id", str))
    return reply({})


@routes.post("/_data/open")
def open_item() -> Response:
    library.examine(library.item_named(field("id", str)))
    return reply({})


def _how_to_type(topic: str) -> str:
    return "Type a date as the file does, or as YYYY-MM-DD." if "study" in topic else f"Type: {TYPED[topic]}."


def _description() -> tuple[str, str, str]:
    return field("name", str), field("source", str), field("licence", str)
