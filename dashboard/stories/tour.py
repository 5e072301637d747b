"""The story that ships with the application."""

from dashboard.stories.story import SavedView, Story

#: Each link has the methods of its page's opening link. A remark must also make sense in print.
_STEPS = (
    (
        "How long people live",
        "Women and men in the United Kingdom, 2020. Each bar is what one age group adds to the gap.",
        "/life-table?tab=versus",
    ),
    (
        "Lives keep getting longer",
        "The dots are Danish women and men, 1974–2012. The fan is where the trend could lead.",
        "/forecast?data=denmark&model=recommended",
    ),
    (
        "But trends can turn",
        "For Danish women and men, progress had almost stalled by 1993. Then it sped up.",
        "/forecast?data=denmark&model=recommended&tab=backtest",
    ),
    (
        "What that means for a pension",
        "Each possible future for Danish women and men, from 2013 on, puts a price on a pension.",
        "/forecast?data=denmark&model=recommended&tab=annuity",
    ),
    (
        "Your members are not the nation",
        "Women and men in a Californian retirement centre, 1964–1975, against the national death rates.",
        "/compare?data=channing-house&pairs=yes&pensioners=yes",
    ),
    (
        "What a scheme's pensions are worth",
        "The women and men of an invented scheme, 2016–2023. Its own deaths help to set the price.",
        "/value?data=example-scheme",
    ),
    (
        "The frail die first",
        "Danish women born in 1899–1914. If people differ, each birthday leaves a hardier group behind.",
        "/frailty?data=denmark&sex=female&likelihood=exact",
    ),
    (
        "So death rates rise more slowly at the top",
        "Among French women in 1948–1969, the oldest fall below the line that younger ages suggest.",
        "/deceleration?data=oldest-old&country=France&period=1948-1969&method=recommended",
    ),
    (
        "Beyond the data, the range widens",
        "Few Swedish women passed 106 in 1979–1984, so the curve beyond that age is a projection.",
        "/old-age?data=oldest-old&method=best",
    ),
)

TOUR = Story("tour", "A tour of the built-in data", tuple(SavedView("", *step) for step in _STEPS))
