"""A workbook in which formulas lead from the base rates and improvement to the value.

Each formula is stored with its result, so the figures show in a viewer that does not calculate.
"""

from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name as letter

from core.old_age import LAST_AGE
from core.value import Valuation
from dashboard.pages.value.sources import SEXES
from dashboard.viewmodel import Array, wording

_GUIDE = (
    "Blue cells are inputs. Change one, and everything that follows from it is worked out again.",
    "Improvement sheets: the base chance of dying within a year (q) and its yearly fall, by age and year.",
    "Table sheets: the generational table. The first year's q is the base q times the improvement to date.",
    "Members: the share alive at each anniversary. A member aged 70.25 is 3/4 at age 70 and 1/4 at 71.",
    "Cash flows: the pensions in force, each year's payments, and what they are worth today.",
)
#: The columns before the first year: on an improvement sheet, and on a sheet of lives.
_RATES, _CELLS = 3, 4


class _SheetWriter:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.bold = book.add_format({"bold": True, "text_wrap": True})
        self.input = book.add_format({"font_color": "#0000ff"})
        self.money = book.add_format({"num_format": "#,##0"})

    def sheet(self, name: str, headings: Sequence[object], frozen: int = 1) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.write_row(0, 0, headings, self.bold)
        sheet.set_column(0, len(headings), 14)
        sheet.freeze_panes(1, frozen)
        return sheet


def workbook(result: Valuation, about: Sequence[str]) -> bytes:
    """Without members, it values a pension of 1 a year for the person of the summary."""
    result = result if result.members else result.for_one()
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as file:
        book, lives = _SheetWriter(file), result.lives
        years = int(result.year) + np.arange(lives.member.force.shape[1])
        _summary(book, result, about)
        _cash_flows(book, result)
        _lives(book, "Members", result, years, spouses=False)
        if lives.spouse:
            _lives(book, "Spouses", result, years, spouses=True)
        for sex in SEXES:
            _table(book, result, sex, years)
    return content.getvalue()


def _summary(book: _SheetWriter, result: Valuation, about: Sequence[str]) -> None:
    sheet, terms = book.book.add_worksheet("Summary"), result.basis.terms
    inputs = {
        "Interest": ("interest", terms.interest),
        "Pension increases": ("increases", terms.increases),
        "Payments a year": ("payments", 12 if terms.monthly else 1),
        "In arrears (1) or in advance (0)": ("arrears", int(not terms.advance)),
    }
    if terms.spouse:
        inputs |= {
            "Spouse's share": ("spouse", terms.spouse),
            "Members with a spouse": ("married", terms.married),
        }
    sheet.set_column(0, 0, 62)
    sheet.set_column(1, 1, 18)
    sheet.write_string(0, 0, "Value of the pensions, from the formulas", book.bold)
    sheet.write_formula(0, 1, "=SUM('Cash flows'!F:F)", book.money, result.liability)
    sheet.write_string(1, 0, "Value shown by Mortality Lab")
    sheet.write_number(1, 1, result.liability, book.money)
    row = 3
    for label, (name, value) in inputs.items():
        sheet.write_string(row, 0, label)
        sheet.write_number(row, 1, value, book.input)
        row += 1
        book.book.define_name(name, f"=Summary!$B${row}")
    times = "(({0,1,2,3,4,5,6,7,8,9,10,11}+arrears)/payments)"
    due = "({0,1,2,3,4,5,6,7,8,9,10,11}<payments)"
    worth = f"{due}*(1+interest)^(-{times})"
    (_, paid_late), (early, late) = terms.shares(discounted=False), terms.shares()
    derived = {
        "Weight of the year's end in its payments": ("paid_late", f"{due}*{times}", paid_late),
        "Weight of the year's start in their value": ("worth_early", f"{worth}*(1-{times})", early),
        "Weight of the year's end in their value": ("worth_late", f"{worth}*{times}", late),
    }
    for label, (name, formula, value) in derived.items():
        sheet.write_string(row, 0, label)
        sheet.write_formula(row, 1, f"=SUMPRODUCT({formula})/payments", None, value)
        row += 1
        book.book.define_name(name, f"=Summary!$B${row}")
    assert result.members
    for place, text in enumerate([*about, result.members.line, "", *_GUIDE], row + 1):
        sheet.write_string(place, 0, text)


def _cash_flows(book: _SheetWriter, result: Valuation) -> None:
    headings = [
        "Year",
        "Years ahead",
        "In force at its start, before increases",
        "Increases to date",
        "Payments",
        "Worth today",
    ]
    sheet, flows, members = book.sheet("Cash flows", headings), result.to_frame(()), result.members
    assert members
    last, in_force = members.amount.size + 1, members.amount @ result.lives.in_force
    for ahead, total in enumerate(in_force):
        row, line, column = ahead + 1, ahead + 2, letter(_CELLS + ahead)
        alive = f"Members!{column}$2:{column}${last}"
        if result.lives.spouse:
            alive += f"+spouse*married*(1-{alive})*Spouses!{column}$2:{column}${last}"
        sheet.write_row(row, 0, [int(result.year) + ahead, ahead])
        sheet.write_formula(row, 2, f"=SUMPRODUCT(Members!$D$2:$D${last},{alive})", book.money, total)
        if ahead < len(flows):
            paid = f"=D{line}*((1-paid_late)*C{line}+paid_late*C{line + 1})"
            worth = f"=D{line}*(worth_early*C{line}+worth_late*C{line + 1})/(1+interest)^B{line}"
            sheet.write_formula(
                row, 3, f"=(1+increases)^B{line}", None, (1 + result.basis.terms.increases) ** ahead
            )
            sheet.write_formula(row, 4, paid, book.money, flows["payments"][ahead])
            sheet.write_formula(row, 5, worth, book.money, flows["present_value"][ahead])


def _lives(book: _SheetWriter, name: str, result: Valuation, years: Array, spouses: bool) -> None:
    members, life = result.members, result.lives.spouse if spouses else result.lives.member
    assert members and life
    sheet = book.sheet(name, ["Sex", "Age", "Relative risk", "Pensions a year", *years.tolist()], _CELLS)
    columns = [letter(place) for place in range(_CELLS + years.size)]
    for row, (sex, age, alive) in enumerate(zip(life.sex, life.age, life.alive.tolist(), strict=True), 1):
        label, line = wording.SEX_LABELS[SEXES[sex]], row + 1
        sheet.write_row(row, 0, [label, int(age)])
        sheet.write_row(
            row, 2, [1] if spouses else [members.risk[row - 1], members.amount[row - 1]], book.input
        )
        sheet.write_number(row, _CELLS, 1)
        # In the table, age 0 is in row 2 and the first year in column B.
        for ahead in range(LAST_AGE + 1 - age):
            q = f"'Table {label}'!{columns[ahead + 1]}{age + ahead + 2}"
            formula = f"={columns[_CELLS + ahead]}{line}*(1-{q})^$C{line}"
            sheet.write_formula(row, _CELLS + ahead + 1, formula, None, alive[ahead + 1])


def _table(book: _SheetWriter, result: Valuation, sex: str, years: Array) -> None:
    label, basis = wording.SEX_LABELS[sex], result.basis
    ages, dates = np.arange(LAST_AGE + 1)[:, None], result.year + np.arange(years.size)
    factors, chances = basis.factor(sex, ages, dates), basis.q(sex, ages, dates)
    base = replace(basis, improvement=None).q(sex, ages, dates[:1])[:, 0]
    table = book.sheet(f"Table {label}", ["Age", *years.tolist()])
    given = book.sheet(f"Improvement {label}", ["Age", "Base q", "Improvement to date", *years[1:].tolist()])
    for age in range(LAST_AGE + 1):
        row, line, source = age + 1, age + 2, f"'Improvement {label}'!"
        table.write_number(row, 0, age)
        if age == LAST_AGE:
            table.write_row(row, 1, [1] * years.size)
            break
        given.write_number(row, 0, age)
        given.write_row(
            row, 1, [base[age], factors[age, 0], *(1 - factors[age, 1:] / factors[age, :-1])], book.input
        )
        table.write_formula(row, 1, f"=MIN(1,{source}B{line}*{source}C{line})", None, chances[age, 0])
        for ahead in range(1, years.size):
            formula = f"=MIN(1,{letter(ahead)}{line}*(1-{source}{letter(_RATES + ahead - 1)}{line}))"
            table.write_formula(row, ahead + 1, formula, None, chances[age, ahead])
