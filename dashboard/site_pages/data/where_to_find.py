"""Where a visitor can download current annual data for a country."""

from typing import Any

from dash import html

_SOURCES = (
    (
        "Human Mortality Database",
        "https://www.mortality.org",
        "About 40 countries with good registers; free with an account. Take Deaths_1x1.txt and "
        "Exposures_1x1.txt, and drop both in at once. These suit every page.",
    ),
    (
        "Eurostat",
        "https://ec.europa.eu/eurostat/web/population-demography/demography-population-stock-balance/database",
        "European countries. Take deaths by age and sex (demo_magec) with the population on 1 January "
        "(demo_pjan), filtered to your country.",
    ),
    (
        "UN World Population Prospects",
        "https://population.un.org/wpp/downloads",
        "Every country, partly modelled. Under Mortality, take the life tables by sex, and choose the "
        "estimates, not the projections. They hold rates alone: enough for a life table or a forecast.",
    ),
)


def where_to_find() -> Any:
    lines = [
        html.P([html.A(name, href=address, target="_blank", rel="noopener noreferrer"), f": {advice}"])
        for name, address, advice in _SOURCES
    ]
    details = html.Details(
        [html.Summary("Where to download current data for a country"), *lines], id="where-to-find"
    )
    return html.Section(details)
