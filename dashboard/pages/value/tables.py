"""Life expectancies and annuity factors at every age, and the downloads for a reviewer."""

from dashboard.pages.value import settings, words
from dashboard.pages.value.payments import SEX_COLOURS
from dashboard.pages.value.workbook import workbook
from dashboard.viewmodel import Axis, Chart, Column, Context, Download, Line, Panel, Table, wording

_MEASURES = {"expectancy": ("years left", ".2f"), "annuity": ("cost of 1 a year", ".4f")}
_FLOWS = {
    "year": Column("Year", "d"),
    "payments": Column("Expected payments", ",.0f"),
    "low_95": Column("95% range from", ",.0f"),
    "high_95": Column("To", ",.0f"),
    "present_value": Column("Worth today", ",.0f"),
}


def draw(ctx: Context) -> Panel:
    result, sexes = ctx.given(settings.valuation), ctx.given(settings.sexes)
    wide = result.factors().pivot(index="age", columns="sex")
    frame = wide.set_axis([f"{measure}_{sex}" for measure, sex in wide.columns], axis=1).reset_index()
    columns = {"age": Column("Age", "d")} | {
        f"{measure}_{sex}": Column(f"{wording.SEX_LABELS[sex]}: {label}", spec)
        for sex in sexes
        for measure, (label, spec) in _MEASURES.items()
    }
    terms, when = result.basis.terms, words.day(result.year)
    lines = [
        Line(frame["age"], frame[f"annuity_{s}"], wording.SEX_LABELS[s], SEX_COLOURS[s], label="key")
        for s in sexes
    ]
    title = f"Cost of a pension of 1 a year for life, on {when}"
    about = [
        words.population(ctx) if ctx.given(settings.scheme) else "No member data",
        f"Valued on {when}, on {words.basis(ctx, result)}.",
        words.credit(ctx),
    ]
    caption = f"Paid {words.timing(terms)}, at {words.terms(terms)}."
    blocks: list[Chart | Download | Table] = [
        Download("Excel workbook, with formulas", "valuation.xlsx", lambda: workbook(result, about)),
        Chart("annuities", title, Axis("Age"), Axis("Cost"), lines, source=words.credit(ctx)),
        Table("factors", "Life expectancy and cost at each age", frame[list(columns)], columns, caption),
    ]
    if result.members:
        blocks.append(Table("cash_flows", f"Payments in each year from {when}", result.to_frame(), _FLOWS))
    return Panel(blocks)
