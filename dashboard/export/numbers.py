"""The JSON export."""

from collections.abc import Sequence
from typing import Any

import orjson

from dashboard.export.document import Document
from dashboard.viewmodel.analysis import values_of
from dashboard.viewmodel.page_context import VERSION

_OPTIONS = (
    orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS | orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
)


def to_json(documents: Sequence[Document], story: str = "") -> bytes:
    """Missing and infinite values are null."""
    views = [{"name": d.title, "remark": d.remark} | _content(d) for d in documents] if story else []
    return orjson.dumps(
        {"story": story, "views": views} if story else _content(documents[0]), option=_OPTIONS
    )


def _content(document: Document) -> dict[str, Any]:
    if document.ctx.missing:
        empty: dict[str, Any] = {"settings": {}, "summary": {}, "tables": {}, "notes": [], "data": None}
        return empty | {"answer": document.view.answer, "missing": document.ctx.missing, "version": VERSION}
    dataset = document.ctx.dataset
    return {
        "settings": values_of(document.ctx),
        "summary": document.summary,
        "tables": {block.name: block.numbers().to_dict("records") for block in document.tables()},
        "notes": document.notes,
        "answer": document.view.answer,
        "data": {"name": dataset.name, "source": dataset.source, "licence": dataset.licence},
        "version": VERSION,
    }
