"""Results in words."""

import re
from collections.abc import Mapping
from dataclasses import replace

from core.compare import (
    Battery,
    Graduation,
    Ratios,
)
from dashboard.pages.compare.fits import graduated_options, study_options
from dashboard.pages.compare.method_settings import CURVES
from dashboard.pages.compare.settings import whole
from dashboard.pages.compare.sources import sources, standard_name
from dashboard.pages.compare.standards import plain_name, published_name
from dashboard.viewmodel import Context, Figure, wording

#: When the built-in data without dates was observed.
_PERIODS = {"channing-house": "1964–1975", "flchain": "tested 1995–2003"}
_YEARS_IN_NAME = re.compile(r", \d{4}–\d{4}$")


def about(ctx: Context, answer: str, groups: Mapping[str, str] | None = None) -> str:
    """The answer after its population, sex and period. Data without dates is named by its ages."""
    chosen, experience = ctx.given(study_options), ctx.given(whole)
    period = _PERIODS.get(ctx.dataset.id, f"ages {wording.span(*chosen.ages)}")
    if chosen.years:
        period = f"{'born ' if experience.time == 'cohort' else ''}{wording.span(*chosen.years)}"
    label = (ctx.selection if groups is None else replace(ctx.selection, groups=groups)).label
    subject = ", ".join(filter(None, [_YEARS_IN_NAME.sub("", ctx.dataset.name), label, period]))
    return f"{subject[:1].upper()}{subject[1:]}. {answer}"


def weighting(ctx: Context) -> str:
    return " by amounts" if ctx.given(graduated_options).amounts else ""


def ratio_figure(label: str, total: Ratios) -> Figure:
    """With a decimal place only where the interval is narrow."""
    spec = ",.1%" if total.high[0] - total.low[0] < 0.1 else ",.0%"
    return Figure(
        label, f"{total.ratio[0]:{spec}}", f"95% range {total.low[0]:{spec}} to {total.high[0]:{spec}}"
    )


def degrees(df: float) -> str:
    return f"{round(df, 1):g}"


def adjusted_name(ctx: Context) -> str:
    """The standard's name with what was done to it."""
    chosen = ctx.given(study_options)
    changes = {
        f"scaled to {chosen.scale * 100:g}%": chosen.scale != 1,
        f"shifted {wording.formatted(chosen.shift, '+g')} years": chosen.shift != 0,
        "improved over time": chosen.improvement is not None,
    }
    return ", ".join([_plain_name(ctx), *(change for change, made in changes.items() if made)])


def _plain_name(ctx: Context) -> str:
    return plain_name(ctx.given(standard_name))


def is_adjusted(ctx: Context) -> bool:
    return adjusted_name(ctx) != _plain_name(ctx)


def credits(ctx: Context) -> str:
    """The line under a chart that shows both the data and the standard."""
    own = ctx.dataset.source or ctx.dataset.name
    first = next(iter(ctx.given(sources).values()), None)
    if first is None or first.credit == own:
        return ""
    name = published_name(ctx.given(standard_name)).removesuffix(" (by sex)")
    return f"{own}. Standard: {first.credit if first.data else f'Society of Actuaries, {name}'}."


def chi_square_figure(tests: Battery, label: str = "Chi-square test") -> Figure:
    value = f"{tests.chi_square:,.1f}" if tests.chi_square < 1000 else f"{tests.chi_square:,.0f}"
    return Figure(label, wording.p_text(tests.p_value), f"{value} on {degrees(tests.df)} degrees of freedom")


def pooling_notes(tests: Battery) -> list[str]:
    return [note for note in tests.notes if note != tests.caution]


def run_count(tests: Battery) -> int:
    return sum(test.p_value is not None for test in tests.tests.values())


def tests_figure(tests: Battery) -> Figure:
    run = run_count(tests)
    thin = sum(bool(test.doubt) for test in tests.tests.values() if test.p_value is not None)
    detail = f"{'all' if thin == run else thin} of them on thin data" if thin else "with enough data"
    return Figure("Tests passed", f"{run - len(tests.failed)} of {run}", detail)


def fit_figure(tests: Battery) -> Figure:
    """The chi-square test in plain words, unless it misses what another test clearly finds.

    On simulated deaths from a true table, the two together say "Poor" about 7% of the time.
    """
    if (chance := tests.p_value) is None:
        return Figure("Fit age by age", "Unknown", "too few deaths to tell")
    often = f"{wording.percent(chance)} of the time" if chance >= 0.001 else "almost never"
    if tests.tests["chi_square"].rejects:
        return Figure("Fit age by age", "Poor", f"chance leaves such gaps {often}")
    sound = [(test, p) for test in tests.tests.values() if (p := test.p_value) is not None and not test.doubt]
    if any(replace(test, p_value=p * len(sound)).rejects for test, p in sound):  # Bonferroni's allowance
        return Figure("Fit age by age", "Poor", "the gaps are small but follow a pattern")
    return Figure("Fit age by age", "Within chance", f"chance leaves such gaps {often}")


def verdict(tests: Battery) -> str:
    """How some rates fare, as the end of a sentence about them."""
    names = [name.lower() for name in tests.failed]
    if not names:
        return {
            0: "cannot be tested",
            1: "passes the one test that can be run",
            6: "passes all six tests",
        }.get(run_count(tests), f"passes the {run_count(tests)} tests that can be run")
    if len(names) > 3:
        return f"fails {len(names)} of the {run_count(tests)} tests"
    return f"fails the {wording.listed(names)} {'tests' if len(names) > 1 else 'test'}"


def graduation_answer(ctx: Context, fitted: Graduation, tests: Battery) -> str:
    ages, curve = wording.count(fitted.rates.size, "age"), CURVES[fitted.method]
    return about(
        ctx, f"The death rates{weighting(ctx)} at {ages} are smoothed into {curve}, which {verdict(tests)}."
    )


def graduation_figures(fitted: Graduation, tests: Battery) -> list[Figure]:
    figures = []
    if len(fitted.parameters) <= 2:
        for name, parameter in fitted.parameters.items():
            if (error := parameter.standard_error) is not None:
                label = _PARAMETERS.get((fitted.method, name), f"Parameter {name}")
                figures.append(
                    Figure(
                        label,
                        wording.formatted(parameter.value, ".4g"),
                        f"standard error {wording.formatted(error, '.2g')}",
                    )
                )
    if len(figures) < 2:
        kind = "in effect; fewer is smoother" if fitted.parameter_count % 1 else "fitted to the data"
        figures.append(Figure("Parameters", degrees(fitted.parameter_count), kind))
    return [tests_figure(tests), *figures, chi_square_figure(tests, "Chi-square of the graduation")]


_PARAMETERS = {
    ("gompertz", "B"): "Force at age 0 (B)",
    ("gompertz", "theta"): "Rate of ageing (θ)",
    ("constant", "a"): "Force of mortality",
    ("multiple", "b"): "Multiple of the standard (b)",
    ("linear", "a"): "Added to every rate (a)",
    ("linear", "b"): "Multiple of the standard (b)",
    ("shift", "k"): "Years older than the standard (k)",
    ("kannisto", "a"): "Level at the first age (a)",
    ("kannisto", "b"): "Rate of ageing (b)",
}
