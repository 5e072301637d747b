"""A page or a story as JSON, a workbook, a report or slides."""

from collections.abc import Callable, Sequence

from core.errors import InputError
from dashboard.export.document import Document, document_of, slide_of
from dashboard.export.numbers import to_json
from dashboard.export.report import to_report
from dashboard.export.workbook import to_workbook
from dashboard.viewmodel import PageContext
from dashboard.viewmodel.link import Link


def _to_deck(documents: Sequence[Document], story: str = "") -> bytes:
    from dashboard.export.deck import to_deck  # python-pptx would slow every start

    return to_deck(documents, story)


WRITERS = {"json": to_json, "xlsx": to_workbook, "html": to_report, "pptx": _to_deck}


def export(link: Link, kind: str, context_for: Callable[[Link], PageContext]) -> bytes:
    """A page with all its tabs or, for `/stories?story=ID`, each view of a story with its own tab."""
    if kind not in WRITERS:
        raise InputError(f"There is no export to “{kind}”. Choose from: {', '.join(WRITERS)}.")
    if link.path != "/stories":
        return WRITERS[kind]([document_of(context_for(link))])

    from dashboard.stories import story_named  # the database is not needed for a page

    story, documents = story_named(link.query.get("story", "")), []
    if not story.steps:
        raise InputError("The story has no views yet. Add some on the Stories page.")
    for step in story.steps:
        try:
            documents.append(slide_of(context_for(Link.parse(step.link)), step.name, step.remark))
        except InputError as error:
            raise InputError(f"The view “{step.name}” must be mended or taken out. {error}") from None
    return WRITERS[kind](documents, story.name)
