"""The library folder, a page at a time."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core import wording
from dashboard.catalog import library
from dashboard.catalog.library import Contents
from dashboard.catalog.library_files import FileGroup
from dashboard.components import message, url
from dashboard.site_pages.data.lists import row, section
from dashboard.site_pages.data.widgets import action, attributes
from dashboard.viewmodel.link import Link

#: Rows on one page of the list.
_PAGE = 15
#: While the page is drawn, small files on it are read for this many seconds. The rest wait to be opened.
_PATIENCE, _SMALL = 0.7, 5 * 10**6


def library_list(link: Link) -> Any:
    items = list(library.items(fresh=True).values())
    if not items:
        return section(
            "library", "Library", [message("The library folder is missing, or holds no data files.")]
        )
    sought = link.query.get("find", "")
    words = sought.casefold().split()
    names = _names_by_item()
    matches = [i for i in items if all(w in f"{i.label} {names.get(i.id, '')}".casefold() for w in words)]
    asked = link.query.get("from", "")
    start = int(asked) if asked.isdecimal() and int(asked) < len(matches) else 0
    shown = matches[start : start + _PAGE]
    known = _read_briefly(shown)
    files = wording.count(sum(len(item.paths) for item in items), "file")
    content = [
        html.P(
            f"{files}, read-only. Once opened, a data set is listed on each page it suits.", className="soft"
        ),
        *([_search(sought)] if len(items) > _PAGE or sought else []),
        html.Ul([made for item in shown for made in _rows(item, known.get(item.id))], className="sets"),
        *([_pager(sought, start, len(matches))] if len(matches) > _PAGE else []),
        *(
            []
            if matches
            else [message("Nothing matches. Try a part of a file's name, such as a country code.")]
        ),
    ]
    return section("library", "Library", content)


def _names_by_item() -> dict[str, str]:
    return {entry.id.partition(".")[0]: entry.name for entry in library.entries()}


def _read_briefly(items: Sequence[FileGroup]) -> dict[str, Contents]:
    known, deadline = library.known(items), time.monotonic() + _PATIENCE
    for item in items:
        if item.id not in known and time.monotonic() < deadline and library.size_of(item) < _SMALL:
            library.examine(item)
    return library.known(items)


def _rows(item: FileGroup, contents: Contents | None) -> Iterator[Any]:
    review = action("Review", "review", label=f"Review {item.label}", id=item.id)
    if contents is None:
        yield _unready(
            item, "Not read yet.", action("Open", "open", "plain", f"Open {item.label}", id=item.id)
        )
        return
    for entry in contents.entries:
        yield row(entry, [review], [item.label])
    if contents.problem:
        yield _unready(item, contents.problem, review)


def _unready(item: FileGroup, why: str, button: Any) -> Any:
    about = html.Div([html.H3(item.label), html.P(why, className="soft")], className="about-set")
    tools = html.Div(html.Div(button, className="tools"), className="uses")
    return html.Li([about, tools], **attributes(data_id=item.id))


def _search(sought: str) -> Any:
    field = dmc.TextInput(
        id="library-find",
        name="find",
        value=sought,
        placeholder="Country or file name",
        **attributes(aria_label="Search the library"),
    )
    button = html.Button("Search", className="button plain")
    return html.Form([field, button], className="inline", role="search", **attributes(data_form="find"))


def _pager(sought: str, start: int, count: int) -> Any:
    def step(text: str, to: int) -> Any:
        link = Link("/data").changed({"find": sought or None, "from": to or None})
        return html.A(text, href=f"{url(link)}#library", className="button plain")

    end = min(start + _PAGE, count)
    parts = [
        html.Span(f"{start + 1:,}–{end:,} of {count:,}", className="soft"),
        *([step("Previous", max(start - _PAGE, 0))] if start else []),
        *([step("Next", end)] if end < count else []),
    ]
    return html.Div(parts, className="buttons pager")
