"""The role of each column in a table of counts or rates."""

import re
from dataclasses import dataclass, field

from core.data import Counts, Rates
from core.readers.cells import measures
from core.readers.cells.dimensions import DIMENSIONS, find_dimensions, find_groups
from core.readers.cells.headings import MEASURES, Heading, read_headings
from core.readers.cells.labelled import MARKED, labelled_rows, labels_of, sexes_asked, with_column_labels
from core.readers.cells.measures import EXPECTANCY, NO_EXPECTANCIES, Candidate
from core.readers.cells.sections import HEADINGS, section_fields
from core.readers.cells.unnamed import MOST_MEASURES, mark_values, measure_column, measure_levels
from core.readers.describe import listed
from core.readers.language.labels import parse_age
from core.readers.language.numbers import digits_of
from core.readers.language.words import CHOSEN, WHOLE, fold
from core.readers.log import Log
from core.readers.tables.table import Field, Table
from core.readers.tables.titles import Titles

ROLES = {
    "age": "Age",
    "year": "Year or period",
    "cohort": "Year of birth",
    "week": "Week of the year",
    "sex": "Sex",
    "group": "Group, to filter by",
    **measures.LABELS,
    "value": "As the title or row says",
    "measure": "Names the measure in each row",
    "duration": "Policy year",
    "issue_age": "Age when the policy began",
    "age_width": "Width of the age group",
    "age_end": "End of the age group",
    "year_width": "Length of the period",
    "age_basis": "Age last or nearest birthday",
    "ignore": "Not used",
}


@dataclass
class ColumnPlan:
    """All that is decided about a table's columns. `melt` needs nothing else to read it."""

    exact: bool
    #: The role of every column, one of `ROLES`, and the sex, period, age and group that its header gives.
    roles: dict[Field, str] = field(default_factory=dict)
    headings: dict[Field, Heading] = field(default_factory=dict)
    dimensions: dict[str, Field] = field(default_factory=dict)
    groups: list[Field] = field(default_factory=list)
    values: dict[Field, Candidate] = field(default_factory=dict)
    #: What each name in the `measure` column stands for.
    levels: dict[str, Candidate] = field(default_factory=dict)


def is_exact(table: Table) -> bool:
    """Whether the header is that of our own download, in which any further column is a group."""
    names = [item.heading.replace("initial_exposure", "exposure") for item in table.fields]
    known = [name for name in dict.fromkeys((*Counts.COLUMNS, *Rates.COLUMNS)) if name in names]
    return {"age", "age_width"} <= set(names) and names[: len(known)] == known and known[-1] in MEASURES


def make_plan(table: Table, titles: Titles, log: Log) -> ColumnPlan:
    fields = [*table.fields, *section_fields(table)]
    headings = {item: with_column_labels(item, said, log) for item, said in read_headings(fields).items()}
    plan = ColumnPlan(is_exact(table), headings=headings)
    given = {item: role for item in fields if (role := log.given(f"column:{item.name}"))}
    roles = {item: _ask_role(item, role, log) for item, role in given.items()}
    if plan.exact:
        own = {*Counts.COLUMNS, *Rates.COLUMNS, "initial_exposure", "age_basis"}
        roles = {item: item.heading if item.heading in own else "group" for item in fields} | roles
    free = {item: heading for item, heading in headings.items() if item not in roles}
    roles |= find_dimensions(free, set(roles.values()))
    for role, old, new in labelled_rows(table, roles, log):
        fields = [*(item for item in fields if item is not old), new]
        headings[new], roles[new] = headings.pop(old) if old else Heading(), role
        roles = {item: role for item, role in roles.items() if item is not old}
    _show(fields, headings, roles, log)
    if "sex" not in roles.values():
        headings |= sexes_asked(
            {item: headings[item] for item in fields if roles.get(item) not in DIMENSIONS}, log
        )
    _need_age(fields, headings, roles, log)
    for item, heading in headings.items():
        role, fit = (
            heading.measure if item not in roles else (roles[item], CHOSEN if item in given else WHOLE)
        )
        if item in roles and role not in (*MEASURES, "value"):
            continue
        if (
            item in roles
            or item.numeric
            or (fit == WHOLE and role in MEASURES and item.share(digits_of) > 0.1)
        ):
            plan.values[item] = Candidate(item.name, heading, item.cells.examples, role, fit, item.heading)
    _name_figures(plan, fields, roles, titles, log)
    _settle(plan, log)
    roles |= {item: candidate.role for item, candidate in plan.values.items() if candidate.role in ROLES}
    spare = {item: headings[item] for item in fields if item not in roles and not headings[item].labelled}
    placing = {item: role for item, role in roles.items() if role in (*DIMENSIONS, "group", "measure")}
    roles |= dict.fromkeys(find_groups(spare, placing), "group")
    plan.values = {
        item: candidate for item, candidate in plan.values.items() if candidate.role not in ("", "ignore")
    }
    _show(fields, headings, {item: "ignore" for item in fields if item.present} | roles, log)
    _record(plan, fields, headings, roles, log)
    return plan


def _show(fields: list[Field], headings: dict[Field, Heading], roles: dict[Field, str], log: Log) -> None:
    """Puts what is decided so far on the grid."""
    grid = log.grids[log.file]
    for item in fields:
        if column := grid.columns.get(grid.key(item.name, item.position)):
            role = roles.get(item, "")
            column.role = role if role in ROLES else ""
            column.labels = labels_of(item, headings[item], log) if role in (*MEASURES, "value", "") else {}


def _ask_role(item: Field, default: str | None, log: Log) -> str:
    text = f"What does the column “{item.name}” hold?"
    return log.ask(f"column:{item.name}", text, ROLES, default, item.cells.examples)


def _record(
    plan: ColumnPlan, fields: list[Field], headings: dict[Field, Heading], roles: dict[Field, str], log: Log
) -> None:
    unused = []
    for item in fields:
        role = plan.roles[item] = roles.get(item, "ignore")
        if role == "ignore" and item.present and item.path != HEADINGS:
            unused.append(item.name)
        one_of_many = (headings[item].period or headings[item].age) and role in (*MEASURES, "value")
        if not one_of_many and item.path != MARKED:
            _ask_role(item, role, log)
        if role == "group":
            plan.groups.append(item)
        elif role in (*DIMENSIONS, "measure") and plan.dimensions.setdefault(role, item) is not item:
            raise log.error(
                f"“{plan.dimensions[role].name}” and “{item.name}” have the same role. Change one."
            )
    across = sum(bool(headings[item].period or headings[item].age) for item in plan.values) > 1
    strays = [item.name for item in fields if item.name in unused and item.numeric and not item.path]
    if across and strays:
        log.warn(f"Figures without a heading are not used: {listed(strays)}.")
    if unused:
        log.note(f"Columns not used: {listed(unused, 12)}.")
    if not plan.values and any(
        headings[item].measure[0] == "ex" or re.search(EXPECTANCY, fold(item.name)) for item in fields
    ):
        raise log.error(NO_EXPECTANCIES)
    if not plan.values:
        raise log.error(
            "No column holds deaths, exposures or death rates. Name such a column, or give it that role."
        )


def _need_age(fields: list[Field], headings: dict[Field, Heading], roles: dict[Field, str], log: Log) -> None:
    if {"age", "issue_age"} & set(roles.values()) or any(heading.age for heading in headings.values()):
        return
    possible = {
        item.name: item
        for item in fields
        if item not in roles
        and not headings[item].labelled
        and not headings[item].measure[0]
        and item.share(parse_age) > 0.8
    }
    if not possible or len(fields) < 2:
        for item in fields[:MOST_MEASURES]:  # so that the roles can be changed after the refusal
            _ask_role(item, roles.get(item, "ignore"), log)
        raise log.error(
            f"No ages were found among the columns {listed([item.name for item in fields])}. Give the "
            "columns their roles, or a header with age (for records: entry_age, exit_age and event)."
        )
    name = log.ask("use:age", "Which column holds the age?", {name: name for name in possible})
    roles[possible[name]] = "age"


def _name_figures(
    plan: ColumnPlan, fields: list[Field], roles: dict[Field, str], titles: Titles, log: Log
) -> None:
    texts = [item for item in fields if item not in plan.values and item not in roles]
    stated = next((item for item, role in roles.items() if role == "measure"), None)
    if column := stated or measure_column(plan.values, texts):
        roles[column] = "measure"
        plan.levels = measure_levels(column, plan.values)
    mark_values(plan.values, bool(column), titles.measure, lambda item: _ask_role(item, None, log), log)


def _settle(plan: ColumnPlan, log: Log) -> None:
    options = measures.LABELS | {"ignore": ROLES["ignore"]}
    for label, level in plan.levels.items():
        if log.given(f"column:{label}"):
            level.role, level.fit = log.given(f"column:{label}") or "", CHOSEN
    lapses = [level for level in plan.levels.values() if level.role == "lapses"]
    measures.settle(list(plan.values.values()), log)
    measures.settle(
        [level for level in plan.levels.values() if level.role in options or level.role in MEASURES], log
    )
    for label, level in list(plan.levels.items())[:MOST_MEASURES]:
        default = level.role if level.role in options else "ignore"
        level.role = log.ask(f"column:{label}", f"What do the rows of “{label}” hold?", options, default)
        if level in lapses and level.role == "ignore":
            level.role = "lapses"
