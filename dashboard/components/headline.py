"""The top of a view: what was wrong with its link, the answer, warnings and key figures."""

from typing import Any

from dash import html

from dashboard.components.elements import message, tag
from dashboard.components.regions import Region, container, leaf, text_leaf
from dashboard.components.terms import with_terms
from dashboard.components.urls import url
from dashboard.viewmodel import Advice, PageContext
from dashboard.viewmodel.analysis import View

#: More of a link's faults than this would push the answer out of sight.
_MOST_NOTICES = 5


def notices_region(ctx: PageContext) -> Region:
    texts = [
        f"{text} The default is shown instead." if text.startswith(f"{name}=") else text
        for name, text in ctx.problems.items()
    ][:_MOST_NOTICES]
    return Region(
        "notices",
        texts,
        lambda: html.Div([message(text, warning=True) for text in texts], id="notices", role="alert"),
    )


def answer_region(view: View) -> Region:
    """The sentence, the deaths behind it, any warnings and the key figures."""
    kind = "answer refused" if view.refused else "answer"
    sentence = leaf(html.P, "answer", {"children": view.answer, "className": kind})
    counted = view.reconciliation
    line = text_leaf(html.P, "reconciliation", counted.line if counted else "", className="reconciliation")
    warnings = Region(
        "warnings",
        [(text, getattr(text, "link", None)) for text in view.warnings],
        lambda: html.Div([*map(_warning, view.warnings)], id="warnings"),
    )

    def make_figures() -> Any:
        cards = [
            tag(
                "Div",
                [tag("Dt", with_terms(figure.label)), tag("Dd", figure.value), tag("Dd", figure.detail)],
            )
            for figure in view.figures
        ]
        return html.Dl(cards, id="figures", className="figures")

    figures = Region("figures", list(view.figures), make_figures)
    return container(html.Div, "headline", [sentence, line, warnings, figures], className="headline")


def _warning(text: str) -> Any:
    link = [" ", html.A(text.label, href=url(text.link))] if isinstance(text, Advice) else []
    return message([text, *link], warning=True)
