"""Rewrites the tables of tabs and link settings in each page's guide, from the page's own declarations.

python -m scripts.reference_tables
"""

import re
from pathlib import Path
from typing import Any

from core.errors import InputError
from dashboard import catalog
from dashboard.pages import all_pages
from dashboard.viewmodel import Choices, Flag, Number, Override, Page, PageContext, Population, Search, Span
from dashboard.viewmodel.context import Setting
from dashboard.viewmodel.link import Link
from dashboard.viewmodel.settings import Choice, plain

DOCS = Path(__file__).parent.parent / "docs"
_GENERATED = re.compile(r"(?<=<!-- generated -->\n).*?(?=<!-- end -->)", re.DOTALL)
_MOST_VALUES = 20
#: These mean the same on every page, and docs/links.md explains them once.
_COMMON = {"exclude", "seed"}


def guide_of(page: Page) -> Path:
    return DOCS / f"{page.path[1:]}.md"


def rewritten(page: Page) -> str:
    """The text of the page's guide, with its generated part up to date."""
    tabs = ", ".join(f"`{tab.id}` ({tab.label})" for tab in page.tabs)
    # The settings that depend on the data's columns are explained by hand.
    fixed = [s for s in page.settings if not isinstance(s, Population) and s.name not in _COMMON]
    rows = [["Setting", "Control", "Values", "Default"], ["---"] * 4, *(_row(page, s) for s in fixed)]
    table = "".join(f"|{'|'.join(row)}|\n" for row in rows)
    text = f"\nThe values of `tab` are {tabs}.\n\n{table}\n"
    return _GENERATED.sub(lambda _: text, guide_of(page).read_text(encoding="utf-8"))


def _row(page: Page, setting: Setting[Any]) -> list[str]:
    automatic = callable(setting.default) or setting.default is None
    default = "automatic" if automatic else setting.write(setting.default) or "none"
    if setting.name in page.opening:
        default += f"; {page.opening[setting.name]} from the menu"
    return [f"`{setting.name}`", setting.label, _values(page, setting), default]


def _values(page: Page, setting: Setting[Any]) -> str:
    if isinstance(setting, Flag):
        return "yes, no"
    if isinstance(setting, Span):
        return "range"
    if isinstance(setting, Number | Override):
        if callable(setting.bounds):
            return "number"
        return " to ".join(map(plain, setting.bounds)) + setting.unit
    if isinstance(setting, Choices):
        return "list"
    assert isinstance(setting, Choice)
    suited = [entry.id for entry in catalog.built_in() if not page.unsuitable(entry.profile)]
    offered = [values for data in suited if (values := _offered(page, setting, data))]
    # Values are printed only if they are few, and the same whatever the data.
    same = len(offered) > 1 and len(set(offered)) == 1 and not isinstance(setting, Search)
    return ", ".join(offered[0]) if same and len(offered[0]) <= _MOST_VALUES else "name"


def _offered(page: Page, setting: Choice, data: str) -> tuple[str, ...]:
    ctx = PageContext(page, Link(page.path, {"data": data}))
    try:
        return tuple(option.value for option in setting.offered(ctx))
    except InputError:
        return ()


if __name__ == "__main__":
    for each in all_pages():
        guide_of(each).write_text(rewritten(each), encoding="utf-8")
