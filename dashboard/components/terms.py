"""The glossary behind the terms."""

import re
from functools import cache
from typing import Any

from dashboard.components.elements import tag
from dashboard.components.urls import url
from dashboard.pages import all_pages

_SHARED = {
    "cohort": "Everyone born in the same year, followed as they age.",
    "death rate": "Deaths divided by the person-years lived: the central rate, written m. "
    "At the oldest ages it can be above 1.",
    "exposure": "How much life was at risk of dying. Central exposure counts person-years; initial exposure "
    "counts the people alive at the start of the year of age.",
    "hazard": "The risk of dying at an exact age, as a rate per year. Also called the force of mortality.",
    "life expectancy": "The average number of years still to live at a given age, if a given set of death "
    "rates holds.",
    "life table": "What a set of death rates does to a group of newborns: the chance of dying, the share "
    "surviving and the life expectancy at each age.",
    "open age group": "The last age group of a table, such as 100 and over, which has no upper end.",
    "person-years": "Time lived, added over people. Two people observed for six months each make one.",
}


@cache
def glossary() -> dict[str, str]:
    """Every page's terms, in alphabetical order. Of two definitions of a term, the first stands."""
    terms: dict[str, tuple[str, str]] = {}
    for source in (_SHARED, *(page.terms for page in all_pages())):
        for term, meaning in source.items():
            terms.setdefault(term.casefold(), (term, meaning))
    return dict(terms[key] for key in sorted(terms))


def anchor(term: str) -> str:
    return "term-" + re.sub(r"\W+", "-", term.casefold())


@cache
def _finder() -> tuple[re.Pattern[str], dict[str, str]]:
    longest_first = sorted((term for term in glossary() if len(term) > 2), key=len, reverse=True)
    pattern = re.compile(rf"(?<![\w-])({'|'.join(map(re.escape, longest_first))})(?![\w-])", re.IGNORECASE)
    return pattern, {term.casefold(): meaning for term, meaning in glossary().items()}


def with_terms(text: str, seen: set[str] | None = None) -> list[Any] | str:
    """The text, with each term's first use linked to its meaning. `seen` carries over between paragraphs."""
    pattern, meanings = _finder()
    seen = set() if seen is None else seen
    parts: list[Any] = pattern.split(text)
    for place in range(1, len(parts), 2):
        term = parts[place].casefold()
        if term in meanings and term not in seen:
            seen.add(term)
            link = f"{url('/glossary')}#{anchor(term)}"
            parts[place] = tag("A", parts[place], href=link, title=meanings[term], className="term")
    return parts if len(parts) > 1 else text
