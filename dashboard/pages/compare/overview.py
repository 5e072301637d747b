"""The page's answer, and its first tab."""

from contextlib import suppress
from typing import Any

from core.compare import (
    Battery,
    Ratios,
    actual_to_expected,
    tables_by_sex,
)
from core.errors import InputError
from dashboard.pages.compare import words
from dashboard.pages.compare.charts import deviations_chart, rates_chart
from dashboard.pages.compare.code import code
from dashboard.pages.compare.factor_settings import BASE
from dashboard.pages.compare.fits import study, study_options, used_by
from dashboard.pages.compare.method_settings import (
    TESTED,
    chosen_tests,
    graduation,
    graduation_tests,
    standard_tests,
    tested_graduation,
)
from dashboard.pages.compare.settings import MEASURE, has_standard
from dashboard.pages.compare.sources import standard_name
from dashboard.pages.compare.standards import EACH, LICENSED, STANDARD, is_mixed, stand_in_name
from dashboard.viewmodel import Advice, Context, Figure, Links, Overview, Panel, wording

EXAMPLES = Links(
    "Worked examples:",
    {
        "A care home against a standard": "/compare?data=care-home",
        "The care home graduated": "/compare?data=care-home&tab=graduation&graduation=linear",
        "How tyrannosaurs aged": "/compare?data=tyrannosaurs&tab=graduation&graduation=gompertz",
    },
)
_TOO_LARGE = "That is too large a gap to be chance."


def total(ctx: Context) -> Ratios:
    return actual_to_expected(ctx.given(study))


def overview(ctx: Context) -> Overview:
    result, tests, notes = ctx.given(study), ctx.given(chosen_tests), []
    if has_standard(ctx):
        answer, figures = _standard_answer(ctx), _standard_figures(ctx)
        if ctx[STANDARD] in ("world", "us-nchs"):
            notes.append(f"About the standard: {ctx.dataset_named(ctx[STANDARD]).description}")
        if words.is_adjusted(ctx):
            notes.append(f"On every tab the standard is {words.adjusted_name(ctx)}.")
        if ctx[TESTED] == "graduation":
            notes.append(
                "In exports, chi_square, df and p_value test the graduation, since one is chosen; "
                "actual_to_expected and standard_chi_square are against the standard."
            )
    else:
        answer = (
            f"With no standard, a smooth curve is fitted{words.weighting(ctx)}. It {words.verdict(tests)}."
        )
        figures = [Figure("Deaths", wording.count(result.observed.deaths.sum())), words.fit_figure(tests)]
    if result.experience.time == "cohort":
        notes.append("The data is by year of birth, so the years chosen are years of birth.")
    fitted = ctx.given(tested_graduation)
    notes = [*result.notes, *tests.notes, *(fitted.notes if fitted else ()), *notes]
    warnings = _warnings(ctx, tests)
    notes = [note for note in notes if note not in warnings]
    return Overview(
        words.about(ctx, answer),
        figures,
        _summary(ctx, tests),
        code(ctx),
        notes,
        warnings,
        used_by(ctx.given(study_options), result),
    )


def _standard_answer(ctx: Context) -> str:
    ratios, tests = ctx.given(total), ctx.given(standard_tests)
    ratio, actual = ratios.ratio[0], ratios.actual[0]
    if actual == 0:
        likely = "Chance alone could explain that." if ratios.high[0] >= 1 else _TOO_LARGE
        expected = f"{wording.count(ratios.expected[0])} expected from {words.adjusted_name(ctx)}"
        return f"There were no deaths, against {expected}. {likely}"
    opening = "There was 1 death" if actual == 1 else f"There were {wording.count(actual)} deaths"
    gap = f"{abs(ratio - 1):.{1 if abs(ratio - 1) < 0.1 else 0}%} {'more' if ratio > 1 else 'fewer'} than"
    size = "as many as" if abs(ratio - 1) < 5e-4 else f"{ratio:,.1f} times the number" if ratio >= 2 else gap
    if not ratios.low[0] <= 1 <= ratios.high[0]:
        meaning = _TOO_LARGE
    elif tests.tests["chi_square"].rejects:
        meaning = "The total fits, but the pattern by age does not."
    else:
        meaning = "Chance alone could explain that." if size != "as many as" else "The table fits."
    return f"{opening}, {size} expected from {words.adjusted_name(ctx)}. {meaning}"


def _standard_figures(ctx: Context) -> list[Figure]:
    ratios, tests = ctx.given(total), ctx.given(standard_tests)
    figures = [
        words.ratio_figure("Deaths as a share of expected", ratios),
        Figure("Deaths", wording.count(ratios.actual[0]), f"{wording.count(ratios.expected[0])} expected"),
        words.fit_figure(tests),
    ]
    if ctx[MEASURE] == "amounts":
        with suppress(InputError):  # the Breakdown tab says why not
            weighted = actual_to_expected(ctx.given(study), amounts=True)
            figures.insert(1, words.ratio_figure("The same, weighted by amounts", weighted))
    return figures


def _summary(ctx: Context, tests: Battery) -> dict[str, Any]:
    summary = tests.summary | {"tested": ctx[TESTED]}
    if has_standard(ctx):
        own = ctx.given(standard_tests)
        summary |= ctx.given(total).summary | {
            "standard_name": ctx.given(standard_name),
            "standard_chi_square": own.chi_square,
            "standard_df": own.df,
            "standard_p_value": own.p_value,
        }
    if fitted := ctx.given(tested_graduation):
        summary |= fitted.summary
    return summary


def _warnings(ctx: Context, tests: Battery) -> list[str]:
    if ctx.tab.id == "factors" and ctx[BASE] != "standard":
        return []
    cautions = ctx.given(study).cautions
    warnings = [_with_own_table(ctx, text) if kind == "sex" else text for kind, text in cautions.items()]
    if ctx[STANDARD].startswith(LICENSED):
        name = ctx[STANDARD].removeprefix(LICENSED)
        text = f"{name} is licensed, so it is not included. Upload your copy, then choose it here."
        warnings.append(Advice(text, f"Upload {name}", "/data"))
    if (name := stand_in_name(ctx)) and ctx.tab.id != "ranking":
        text = f"No standard was chosen, so {name} stands in."
        warnings.append(Advice(text, "Find tables that fit", ctx.link_with(tab="ranking")))
    return [*warnings, tests.caution] if tests.caution else warnings


def _with_own_table(ctx: Context, warning: str) -> str:
    """With a link to the table of the data's sex, where the library has one."""
    pair, sex = tables_by_sex(ctx[STANDARD]) or {}, ctx.selection.sex
    if sex in pair:
        return Advice(warning, f"Use the {wording.SEX_NAMES[sex]}'s table", ctx.link_with(standard=pair[sex]))
    mixed = ctx.given(is_mixed)
    if pair and mixed:
        return Advice(warning, "Give each sex its own table", ctx.link_with(standard_sex=EACH))
    return warning


def draw(ctx: Context) -> Panel:
    if has_standard(ctx):
        rates = rates_chart(ctx, "rates", "Death rates against the standard", None, True)
        gaps = deviations_chart(ctx, "deviations", ctx.given(standard_tests), "the standard")
    else:
        rates = rates_chart(ctx, "rates", "Death rates and their graduation", ctx.given(graduation), True)
        gaps = deviations_chart(ctx, "deviations", ctx.given(graduation_tests), "the graduation")
    return Panel([rates, gaps, EXAMPLES])
