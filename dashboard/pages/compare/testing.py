"""The Tests tab."""

import pandas as pd

from core.compare import (
    Battery,
    simulate_sizes,
)
from dashboard.pages.compare import words
from dashboard.pages.compare.charts import deviations_chart
from dashboard.pages.compare.fits import graduated_study, study
from dashboard.pages.compare.method_settings import chosen_tests, tested_graduation
from dashboard.pages.compare.settings import pool_of
from dashboard.viewmodel import (
    SEED,
    Axis,
    Bars,
    Chart,
    Column,
    Context,
    Figure,
    Flag,
    Panel,
    Points,
    Table,
    colours,
    wording,
)

SIMULATE = Flag(
    "simulate",
    "Simulate false alarms",
    "How often each test rejects true rates.",
    False,
    tabs=("tests",),
)
SIMULATIONS = 2000
_INTERVALS = ("below −2", "−2 to −1", "−1 to 0", "0 to 1", "1 to 2", "above 2")
#: So many deaths that a gap too small to matter fails a test.
_VAST = 100_000


def draw(ctx: Context) -> Panel:
    tests, fitted = ctx.given(chosen_tests), ctx.given(tested_graduation)
    found, subject = tests.deviations, "the graduation" if fitted else "the standard"
    name = (
        f"The graduation ({fitted.name}){words.weighting(ctx)}"
        if fitted
        else f"The standard, {words.adjusted_name(ctx)},"
    )
    answer = f"{name} {words.verdict(tests)}."
    if tests.failed and found.actual.sum() > _VAST:
        answer += " With so many deaths, even a small gap fails."
    table = tests_table(tests, "tests", f"Six tests of {subject}")
    notes: tuple[str, ...] = ()
    if ctx[SIMULATE]:
        sizes = simulate_sizes(
            ctx.given(graduated_study if fitted else study), fitted, pool_of(ctx), SIMULATIONS, int(ctx[SEED])
        )
        table = Table(
            table.name,
            table.title,
            table.frame.assign(false_alarms=list(sizes.rejected.values())),
            {**table.columns, "false_alarms": Column("False alarms", ".1%")},
            f"False alarms: the share of {SIMULATIONS:,} experiences, simulated from these rates, "
            f"that a test rejects. It should be 5% (±{2 * sizes.error:.1%}), or less for the last two "
            "tests and the signs test, which are cautious with few groups.",
        )
        notes = sizes.notes
    pooling = f"{found.pooled} of them pooled" if found.pooled else "no ages pooled"
    figures = [
        words.tests_figure(tests),
        words.chi_square_figure(tests),
        Figure("Age groups tested", str(found.starts.size), pooling),
    ]
    blocks: list[Chart | Table] = [
        deviations_chart(ctx, "tested_deviations", tests, subject),
        _sizes_chart(tests),
        _groups_table(tests),
    ]
    return Panel([table, *blocks], words.about(ctx, answer), figures, notes)


def tests_table(tests: Battery, name: str, title: str) -> Table:
    rows = [
        {
            "test": test.name,
            "looks_for": test.looks_for,
            "statistic": test.statistic,
            "p_value": test.p_value,
            "result": "–" if test.statistic is None else _result(key, test.statistic, tests),
            "verdict": f"Fails. {test.verdict}" if test.rejects else test.verdict,
            "enough_data": f"No: {test.doubt}" if test.doubt else "Yes",
        }
        for key, test in tests.tests.items()
    ]
    columns = {
        "test": Column("Test"),
        "verdict": Column("Verdict"),
        "p_value": Column("p", "p"),
        "result": Column("Result"),
        "looks_for": Column("Looks for"),
        "enough_data": Column("Can it be trusted?"),
    }
    caption = "A test fails where its p-value is under 0.05. With six tests, one may well fail by chance."
    return Table(name, title, pd.DataFrame(rows), columns, caption)


def _result(key: str, statistic: float, tests: Battery) -> str:
    return {
        "chi_square": f"{statistic:,.2f} on {words.degrees(tests.df)} df",
        "standardised_deviations": f"{statistic:,.2f} on 5 df",
        "signs": f"{statistic:.0f} of {tests.deviations.starts.size} above",
        "cumulative_deviations": f"z = {wording.formatted(round(statistic, 2) + 0.0, ',.2f')}",
        "grouping_of_signs": f"{wording.count(round(statistic), 'run')} above",
        "serial_correlation": f"r = {wording.formatted(statistic, '.2f')}",
    }[key]


def _sizes_chart(tests: Battery) -> Chart:
    found, by_chance = tests.deviations.histogram
    return Chart(
        "deviation_sizes",
        "The sizes of the gaps",
        Axis("Excess deaths, in standard deviations"),
        Axis("Age groups"),
        [
            Bars(_INTERVALS, found, "Found", colours.OBSERVED, in_key=True),
            Points(_INTERVALS, by_chance, "Expected by chance", colours.REFERENCE, size=11),
        ],
        half=True,
    )


def _groups_table(tests: Battery) -> Table:
    found = tests.deviations
    frame = pd.DataFrame(
        {"ages": found.labels, "actual": found.actual, "expected": found.expected, "z": found.z}
    )
    columns = {
        "ages": Column("Ages"),
        "actual": Column("Actual deaths", ",.1f" if (found.actual % 1).any() else ",.0f"),
        "expected": Column("Expected deaths", ",.1f"),
        "z": Column("Standardised deviation (z)", "+.2f"),
    }
    return Table("age_groups", "The age groups tested", frame, columns, " ".join(words.pooling_notes(tests)))
