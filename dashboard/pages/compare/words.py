"""Results in words."""

from core.compare import Battery, Graduation, Ratios
from core.compare.battery import Outcome
from core.wording import p_text
from dashboard.pages.compare.fits import plan
from dashboard.pages.compare.sources import sources, standard_name
from dashboard.viewmodel import Context, Figure


def count(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 or number == round(number) else f"{number:.1f}"


def percent(share: float) -> str:
    return f"{share:,.1%}" if abs(share - 1) < 0.1 or share < 0.1 else f"{share:,.0%}"


def ratio_figure(label: str, total: Ratios) -> Figure:
    """With a decimal place only where the interval is narrow."""
    spec = ",.1%" if total.high[0] - total.low[0] < 0.1 else ",.0%"
    return Figure(
        label, f"{total.ratio[0]:{spec}}", f"95% range {total.low[0]:{spec}} to {total.high[0]:{spec}}"
    )


def degrees(df: float) -> str:
    return f"{round(df, 1):g}"


def signed(number: float, spec: str = "+g") -> str:
    return format(number, spec).replace("-", "−")


def adjusted_name(ctx: Context) -> str:
    """The standard's name with what was done to it."""
    chosen = ctx.given(plan)
    changes = [f"scaled to {chosen.scale * 100:g}%"] * (chosen.scale != 1)
    changes += [f"shifted {signed(chosen.shift)} years"] * (chosen.shift != 0)
    changes += ["improved over time"] * (chosen.improvement is not None)
    return ", ".join([standard_name(ctx), *changes])


def is_adjusted(ctx: Context) -> bool:
    return adjusted_name(ctx) != standard_name(ctx)


def credits(ctx: Context) -> str:
    """The line under a chart that shows both the data and the standard."""
    own = ctx.dataset.source or ctx.dataset.name
    others = [source.credit for source in ctx.given(sources).values() if source.credit != own]
    standard = " and ".join(dict.fromkeys(others)).replace(" and Society of Actuaries,", " and")
    return f"{own}. Standard: {standard}." if others else ""


def chi_square_figure(tests: Battery, label: str = "Chi-square test") -> Figure:
    value = f"{tests.chi_square:,.1f}" if tests.chi_square < 1000 else f"{tests.chi_square:,.0f}"
    return Figure(label, p_text(tests.p_value), f"{value} on {degrees(tests.df)} degrees of freedom")


def failed(tests: Battery) -> list[Outcome]:
    return [test for test in tests.tests.values() if test.rejects]


def run_count(tests: Battery) -> int:
    return sum(test.p_value is not None for test in tests.tests.values())


def tests_figure(tests: Battery) -> Figure:
    sound = sum(not test.doubt for test in tests.tests.values())
    detail = f"{sound or 'none'} of the {run_count(tests)} can be trusted here"
    return Figure("Tests failed", f"{len(failed(tests))} of {run_count(tests)}", detail)


def verdict(tests: Battery) -> str:
    """How some rates fare, as the end of a sentence about them."""
    names = [test.name.lower() for test in failed(tests)]
    if not names:
        return {
            0: "cannot be tested",
            1: "passes the one test that can be run",
            6: "passes all six tests",
        }.get(run_count(tests), f"passes the {run_count(tests)} tests that can be run")
    if len(names) > 3:
        return f"fails {len(names)} of the {run_count(tests)} tests"
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return f"fails the {listed} test{'s' * (len(names) > 1)}"


def graduation_answer(fitted: Graduation, tests: Battery) -> str:
    ages, used = fitted.rates.size, degrees(fitted.parameter_count)
    about = "about " * (fitted.parameter_count % 1 != 0)
    return (
        f"The graduation ({fitted.name}) describes {ages} crude rate{'s' * (ages > 1)} with {about}{used} "
        f"parameter{'s' * (used != '1')}, and {verdict(tests)}."
    )


def graduation_figures(fitted: Graduation, tests: Battery) -> list[Figure]:
    figures = []
    if len(fitted.parameters) <= 2:
        for name, parameter in fitted.parameters.items():
            if (error := parameter.standard_error) is not None:
                label = _PARAMETERS.get((fitted.method, name), f"Parameter {name}")
                figures.append(Figure(label, signed(parameter.value, ".4g"), f"standard error {error:.2g}"))
    if len(figures) < 2:
        kind = "effective number" if fitted.parameter_count % 1 else "fitted to the data"
        figures.append(Figure("Parameters", degrees(fitted.parameter_count), kind))
    return [*figures, chi_square_figure(tests, "Chi-square of the graduation"), tests_figure(tests)]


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
