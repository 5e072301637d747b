"""The story that ships with the application."""

from dashboard.stories.story import SavedView, Story

_STEPS = (
    (
        "Lives keep getting longer",
        "The dots are what happened in Denmark. The fan is where the same trend could lead.",
        "/forecast?data=denmark",
    ),
    (
        "But trends can turn",
        "Danish progress had almost stalled by the early 1990s, and then sped up. Move the cut-off year.",
        "/forecast?data=denmark&tab=backtest",
    ),
    (
        "What that means for a pension",
        "Each possible future puts a price on a pension. Insurers hold capital against the one in 200.",
        "/forecast?data=denmark&tab=annuity",
    ),
    (
        "Your members are not the nation",
        "Residents of a Californian retirement centre, against US tables. Scale the table until it fits.",
        "/compare?data=channing-house",
    ),
    (
        "The frail die first",
        "If people differ, each birthday leaves a hardier group behind. Move the age.",
        "/frailty?data=denmark&sex=female&likelihood=exact",
    ),
    (
        "So death rates rise more slowly at the top",
        "Among French women, the oldest fall below the straight line that younger ages suggest.",
        "/deceleration?data=oldest-old&country=France&period=1948-1969",
    ),
    (
        "Beyond the data, the formula decides",
        "Seven laws agree where there are deaths to count, and part where there are none.",
        "/old-age?data=oldest-old&tab=laws",
    ),
)

TOUR = Story("tour", "A tour of the built-in data", tuple(SavedView("", *step) for step in _STEPS))
