"""From a table of records to Lifespans."""

from itertools import pairwise

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Lifespans
from core.readers import limits
from core.readers.cells.labelled import labelled_rows
from core.readers.describe import listed
from core.readers.language.labels import OLDEST
from core.readers.language.words import IN_A_YEAR, UNITS, is_total, unit_named
from core.readers.log import Log, lines_in_words
from core.readers.records import roles
from core.readers.records.calendar import read_dates
from core.readers.records.repeats import counted_once
from core.readers.records.window import RecordColumns, set_entries, set_exits, set_study_start
from core.readers.tables import groups
from core.readers.tables.figures import UNREADABLE, Figures
from core.readers.tables.sieve import Sieve
from core.readers.tables.table import Table
from core.readers.tables.titles import Titles

_AGES = ("entry_age", "exit_age", "death_age", "issue_age", "right_trunc_age")
#: Nobody is known to have reached 123. Outside studies of the very old, an age over 115 is far more often a
#: wrong date of birth, and one over 110 without a death is a death that was never reported.
_RECORD_AGE, _DOUBTFUL_AGE, _DOUBTFUL_ALIVE = 123, 115, 110
#: If more than this share of the lives is so old, they are what the file is about.
_FEW = 0.05
#: In a study of the very old, most lives pass this age.
_VERY_OLD = 90
_BANDS = 5


def read_records(table: Table, log: Log) -> Lifespans:
    return _RecordReader(table, log).lifespans()


class _RecordReader(RecordColumns):
    def __init__(self, table: Table, log: Log) -> None:
        self.exact = roles.is_exact(table)
        self.found = roles.assign(table, log)
        single = {role: items[0] for role, items in self.found.items() if role not in roles.SHARED_ROLES}
        super().__init__(table, log, Sieve(table.lines, log), single, {})

    def lifespans(self) -> Lifespans:
        self._skip_totals()
        self._read_values()
        self._ages_from_dates()
        unread = ~self.sieve.keep
        event = set_exits(self)
        set_entries(self)
        self._check()
        set_study_start(self, event)
        self._check_oldest(event)
        labels = self._labels()
        self.sieve.check()
        columns = {name: self.values[name] for name in Lifespans.COLUMNS if name in self.values}
        frame = pd.DataFrame(columns | {"event": event} | labels, copy=False)
        kept = counted_once(frame, self.found, self)
        if not self.sieve.keep.all():
            died = np.where(unread & self.death_given, 1.0, event)
            lost = frame.assign(line=self.table.lines, event=died, lives=self.values.get("count", 1))
            lost = lost[~self.sieve.keep]
            years = (lost["exit_age"] - lost["entry_age"]).clip(lower=0)
            self.log.weigh(lost.assign(deaths=lost["event"] * lost["lives"], exposure=years * lost["lives"]))
        frame = kept
        if "count" in self.values:
            frame = self._repeated(frame, self.values["count"][self.sieve.keep])
        frame = frame.astype({name: int for name in ("event", "cohort") if name in frame})
        if len({text for _, text in self.table.sections}) > 1:
            self.log.warn(
                "Headings among the records are not used. To keep what they say, mark the lines below them."
            )
        if unused := [item.name for item in self.found.get("ignore", [])]:
            self.log.note(f"Columns not used: {listed(unused, 12)}.")
        return Lifespans(groups.finished_labels(frame))

    def _repeated(self, frame: pd.DataFrame, counts: Array) -> pd.DataFrame:
        limits.check_size(self.log.file, int(counts.sum()))
        if not counts.any():
            raise self.log.error(f"“{self.fields['count'].name}” is 0 in every row. Set it to be ignored.")
        self.log.note(f"Each row stands for as many lives as “{self.fields['count'].name}” says.")
        return frame.iloc[np.repeat(np.arange(len(frame)), counts.astype(int))]

    def _skip_totals(self) -> None:
        total = np.zeros(len(self.table.lines), bool)
        tail = slice(-3, None)
        for item in self.table.fields:
            if item not in self.found.get("group", []) and item is not self.fields.get("sex"):
                total[tail] |= item.cells.take(tail).each_text(is_total, bool)
        self.sieve.routine(total, "a total, not a record", deathless=True)

    def _read_values(self) -> None:
        dated = {role: item for role, item in self.fields.items() if role.endswith("_date")}
        self.values |= read_dates(dated, self.log)
        figures = Figures(self.table, self.log, self.exact)
        for role in (*_AGES, "time", "cohort", "birth_time", "amount", "count"):
            if role in self.fields:
                self.values[role] = figures.of(self.fields[role], large=role in ("amount", "count"))
        if "right_trunc_age" in self.values:
            unlimited = self.fields["right_trunc_age"].cells
            none = unlimited.each_text(lambda text: text.lower().startswith("inf"), bool)
            self.values["right_trunc_age"][
                none | (np.isinf(unlimited.plain) if unlimited.plain is not None else False)
            ] = np.nan
        self.death_given = ~np.isnan(self.values.get("death_date", np.nan))
        for role, values in self.values.items():
            kind = "date" if role in dated else "number"
            self.sieve.fault(
                values == UNREADABLE, f"“{self.fields[role].name}” is not a {kind}", self.fields[role]
            )
            values[values == UNREADABLE] = np.nan
        ages = [role for role in _AGES if role in self.values]
        self._to_years(ages, "age_unit", any(_median(self.values[role]) > OLDEST for role in ages[:3]))
        self._note_whole_ages(ages)
        self._to_years([role for role in ("time",) if role in self.values], "time_unit", doubtful=True)

    def _note_whole_ages(self, roles: list[str]) -> None:
        for role in roles if "birth_date" not in self.values else ():
            ages = self.values[role][:10_000]
            distinct = np.unique(ages[np.isfinite(ages)])
            if len(distinct) > 5 and (distinct % 1 == 0).all():
                self.log.note(
                    f"“{self.fields[role].name}” is in whole years, which are taken as exact. If they are "
                    "ages last birthday, the lives are half a year older on average."
                )

    def _to_years(self, columns: list[str], topic: str, doubtful: bool) -> None:
        stated = next(filter(None, (unit_named(self.fields[role].heading) for role in columns)), None)
        if columns and (doubtful or stated not in (None, "years") or self.log.given(topic)):
            text = f"In what unit is the column “{self.fields[columns[0]].name}”?"
            unit = self.log.ask(topic, text, UNITS, stated)
            for role in columns:
                self.values[role] = (
                    self.values[role] / IN_A_YEAR[unit_named(self.fields[role].heading) or unit]
                )

    def _ages_from_dates(self) -> None:
        values = self.values
        birth = values.get("birth_date", values.get("birth_time"))
        for moment in ("entry", "issue"):
            if birth is None and {f"{moment}_date", f"{moment}_age"} <= set(values):
                birth = values[f"{moment}_date"] - values[f"{moment}_age"]
        if (
            birth is None
            and {"exit_date", "exit_age"} <= set(values)
            and {"entry_date", "issue_date"} & set(values)
        ):
            birth = None if "entry_age" in values else values["exit_date"] - values["exit_age"]
        ends = {"exit_age", "death_age"} & set(values)
        if birth is None and "cohort" in values and not ends and {"exit_date", "death_date"} & set(values):
            birth = values["cohort"] + 0.5
            self.log.warn(
                "Only the year of birth is given. It is taken as mid-year, so ages are approximate."
            )
        if birth is None:
            return
        values["birth_time"] = birth
        self.sieve.fault(np.isnan(birth), "no date of birth")
        for moment in ("entry", "exit", "death", "issue", "right_trunc"):
            if f"{moment}_date" in values:
                values[f"{moment}_age"] = np.round(values[f"{moment}_date"] - birth, 10)

    def _check(self) -> None:
        values, fault = self.values, self.sieve.fault
        entry, end = values["entry_age"], values["exit_age"]
        fault(np.isnan(entry), "no age or date of entry")
        fault(np.isnan(end), "no age or date of exit")
        fault(end < entry, "exit before entry")
        fault(entry < 0, "entry before birth")
        fault(end > OLDEST, f"an age above {OLDEST}")
        if "issue_age" in values:
            fault(
                (values["issue_age"] > entry + 1e-9) | (values["issue_age"] < 0),
                "entry before the policy began",
            )
        if "right_trunc_age" in values:
            fault(end > values["right_trunc_age"] + 1e-6, "exit above the highest age that would be recorded")
        for role in ("cohort", "birth_time"):
            if role in values:
                fault(~((values[role] > 0) & (values[role] < 2300)), "no usable year of birth")
        if "count" in values:
            whole = (values["count"] >= 0) & (values["count"] == np.floor(values["count"]))
            fault(~whole, "not a whole number of lives", self.fields["count"])
        if "amount" in values:
            fault(values["amount"] < 0, "a negative amount", self.fields["amount"])
            if (lacking := np.isnan(values["amount"]) & self.sieve.keep).any():
                where = lines_in_words(self.table.lines[lacking])
                self.log.warn(f"No amount on {where}: counted as lives, but not in results by amount.")

    def _check_oldest(self, event: Array) -> None:
        end, keep = self.values["exit_age"], self.sieve.keep
        doubtful = keep & (end > _DOUBTFUL_ALIVE)
        if not doubtful.any() or (self.exact and not self.log.given("oldest")):
            return
        if np.median(end[keep]) > _VERY_OLD:
            doubtful &= end > _RECORD_AGE
        else:
            oldest_death = end[keep & (event == 1) & (end <= _DOUBTFUL_AGE)].max(initial=0)
            doubtful &= end > oldest_death
        if not doubtful.any():
            return
        found = f"Ages of up to {int(end[doubtful].max())}, on {lines_in_words(self.table.lines[doubtful])},"
        options = {"aside": "Set them aside", "keep": "Keep them: the ages are right"}
        default = "aside" if doubtful.sum() <= max(_FEW * keep.sum(), keep.sum() > 2) else "keep"
        if (
            self.log.ask("oldest", f"{found} are hard to believe. What should be done?", options, default)
            == "aside"
        ):
            self.leave_out(
                doubtful, "too old to believe, as from a wrong date of birth or an unreported death"
            )
        elif not self.log.given("oldest"):
            self.log.warn(f"{found} are hard to believe. They are kept.")

    def _labels(self) -> dict[str, pd.Categorical]:
        labels = {}
        sexed = dict.fromkeys(self.found.get("sex", []), "sex")
        marked = {kind: new for kind, _, new in labelled_rows(self.table, sexed, self.log)}
        if other := set(marked) - {"sex", "group"}:
            raise self.log.error(
                f"Lines of records take a sex or a group. Remove the label for the {min(other)}."
            )
        if item := marked.get("sex") or self.fields.get("sex"):
            codes, texts = item.cells.labels
            sexes = groups.sex_levels(item, texts, self.log)
            unsure = np.array([sex in (None, "unknown") for sex in sexes])[codes] & self.sieve.keep
            if unsure.any():
                where = lines_in_words(self.table.lines[unsure])
                self.log.warn(f"No clear sex on {where}: counted only when the sexes are taken together.")
            labels["sex"] = groups.categories(
                codes, [s if s in ("female", "male") else "total" for s in sexes]
            )
        elif not self.exact or self.log.given("sex"):
            titles = Titles(self.table, self.log.file)
            if sex := groups.ask_sex(titles.sex, titles.sex_of_file, self.log):
                labels["sex"] = groups.categories(np.zeros(len(self.table.lines), int), [sex])
        for item in filter(None, (*self.found.get("group", []), marked.get("group"))):
            codes, texts = item.cells.labels
            name = groups.group_name(item.name, labels, self.exact)
            labels[name] = groups.categories(
                codes, groups.group_levels(codes, texts, self.exact, totals=False)
            )
        for item in self.found.get("bands", []):
            numbers = Figures(self.table, self.log).of(item, large=True)
            labels[groups.group_name(item.name, labels, self.exact)] = _banded(numbers)
        return labels


def _banded(numbers: Array) -> pd.Categorical:
    """Bands of about equal size, parted at numbers of two significant figures where that keeps them apart."""
    known = np.isfinite(numbers)
    cuts = np.quantile(numbers[known], np.arange(1, _BANDS) / _BANDS) if known.any() else np.zeros(1)
    edges = max((sorted({float(f"{cut:.{digits}g}") for cut in cuts}) for digits in (2, 3, 4)), key=len)
    names = [f"under {edges[0]:,.10g}", *(f"{a:,.10g} to under {b:,.10g}" for a, b in pairwise(edges))]
    names += [f"{edges[-1]:,.10g} and over", groups.BLANK]
    return groups.categories(np.where(known, np.searchsorted(edges, numbers, "right"), len(names) - 1), names)


def _median(values: Array) -> float:
    present = values[:10_000][~np.isnan(values[:10_000])]
    return float(np.median(present)) if len(present) else 0.0
