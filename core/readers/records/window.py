"""When each life came under observation, and when and how it left."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from core.arrays import Array
from core.data import Tally
from core.readers.log import Log, lines_in_words
from core.readers.records.calendar import date_of, in_words, time_of
from core.readers.records.outcome import read_outcome
from core.readers.records.period import SAMPLE, deaths_by_year, last_date, late_start, likely_end
from core.readers.tables.sieve import Sieve
from core.readers.tables.table import Field, Table
from core.wording import count

_MISSED_DEATHS = 20


@dataclass
class RecordColumns:
    """A table of records while it is read: its columns by role, and the numbers found so far."""

    table: Table
    log: Log
    sieve: Sieve
    fields: dict[str, Field]
    values: dict[str, Array]

    @property
    def dated(self) -> bool:
        return "birth_time" in self.values and bool({"exit_date", "death_date"} & set(self.values))

    def cut(self, reason: str, deaths: Array | float, years: Array | float) -> None:
        """Record the deaths and years that lie outside the study, in records that are otherwise kept."""
        lives = self.sieve.keep * self.values.get("count", 1)
        sums = [
            float(np.sum(lives * figure, where=np.greater(figure, 0) & (lives > 0)))
            for figure in (deaths, years)
        ]
        if any(sums):
            self.log.cut(Tally("outside the study", reason, 0, *sums))

    def leave_out(self, rows: Array, reason: str) -> None:
        """Set rows aside with a warning. Unlike faults, however many they are, the others can be trusted."""
        self.log.set_aside(self.table.lines[rows & self.sieve.keep], reason)
        self.sieve.keep &= ~rows


def set_exits(records: RecordColumns) -> Array:
    """Sets the age at exit, and returns the deaths."""
    values, log = records.values, records.log
    if "exit_age" not in values and "time" in values:
        start = values.get("entry_age", values.get("issue_age"))
        if start is not None:
            values["exit_age"] = start + values["time"]
    if "exit_age" not in values and "death_age" not in values:
        raise log.error(
            "The records do not say at what age observation ended. Give a column the role of age at exit, "
            "or give a date of birth and a date of exit or death."
        )
    nothing = np.full(len(records.table.lines), np.nan)
    end, death = values.get("exit_age", nothing), values.get("death_age", nothing)
    late = death > end
    flag = records.fields.get("event") or records.fields.get("censored")
    if flag:
        event = read_outcome(flag, records.sieve.keep, "event" not in records.fields, log)
        event = np.where(np.isnan(event) & ~np.isnan(death) & ~flag.cells.filled, 1.0, event)
        records.sieve.fault(np.isnan(event), f"“{flag.name}” does not say whether the person died", flag)
        if "exit_age" in values or "death_date" in values:
            records.sieve.fault(
                (event == 0) & ~late & ~np.isnan(death), "a date of death, yet marked as alive"
            )
    elif "death_age" in values:
        event = (~np.isnan(death)).astype(float)
    else:
        text = "No column says who died. Did every record end in death? If not, give a column that role."
        log.ask("all_died", text, {"yes": "Yes, every record is a death"})
        event = np.ones(len(end))
    if late.any():
        log.note(
            f"Deaths after the end of observation are not counted: "
            f"{lines_in_words(records.table.lines[late])}."
        )
        records.cut("deaths after the record's own end", late, 0)
        event = np.where(late, 0.0, event)
    values["exit_age"] = np.fmin(end, death)
    return _study_end(records, event)


def _study_end(records: RecordColumns, event: Array) -> Array:
    """Those still alive have no date of exit: they are observed until the study ends."""
    if not records.dated:
        return event
    birth, end = records.values["birth_time"], records.values["exit_age"]
    living = np.isnan(end) & (event == 0) & records.sieve.keep
    last_death = _last_death_long_ago(records, event)
    if not living.any() and not last_death and not records.log.given("study_end"):
        return event
    moments = [records.values.get(f"{moment}_date") for moment in ("entry", "issue", "exit", "death")]
    keep = records.sieve.keep
    times = np.concatenate([time[keep & np.isfinite(time)] for time in moments if time is not None])
    if not len(times):
        raise records.log.error("The records hold no date of entry, exit or death. Check the columns' roles.")
    last = last_date(times)
    proposed = likely_end(last_death or last, (birth + end)[event == 1] if last_death else times)
    year_end = f"{proposed[:4]}-12-31"
    options = {proposed: f"{in_words(proposed)}, as the records suggest"}
    options.setdefault(last, f"{in_words(last)}, the last date in the file")
    options.setdefault(year_end, in_words(year_end))
    text = "When did observation end?"
    if last_death:
        text += " Many records run on long after the last death, as planned ends of policies do."
    if living.any():
        text += f" Those without a date of exit, {count(living.sum(), 'record')}, are observed until then."
    closing = _ask_date(records, event, "study_end", text, options)
    limit = np.round(closing - birth, 10)
    records.values["exit_age"] = np.where(living, limit, np.minimum(end, limit))
    start = records.values.get("entry_age", records.values.get("issue_age", limit))
    records.cut("after the study ended", (end > limit) * event, end - np.maximum(start, limit))
    records.sieve.routine(start > limit, "entered after the study ended")
    return np.where(end > limit, 0.0, event)


def _last_death_long_ago(records: RecordColumns, event: Array) -> str | None:
    """The date of the last death, if at the rate until then many more should have followed it."""
    values, keep = records.values, records.sieve.keep
    birth, died = values["birth_time"], (event == 1) & keep
    start = birth + values.get("entry_age", values.get("issue_age", 0))
    end = birth + values["exit_age"]
    if (died := died & np.isfinite(end)).sum() < 10:
        return None
    last = time_of(last_date(end[died])) or 0
    rows = np.flatnonzero(keep)[:: len(keep) // SAMPLE + 1]
    start, end = start[rows], end[rows]
    before = np.nansum((np.minimum(end, last) - start).clip(min=0))
    after = np.nansum((end - np.maximum(start, last)).clip(min=0))
    return date_of(last) if died.sum() * after > _MISSED_DEATHS * before > 0 else None


def set_entries(records: RecordColumns) -> None:
    """Sets the age at which each record begins."""
    values = records.values
    if "entry_age" not in values:
        values["entry_age"] = values.get("issue_age", np.zeros(len(records.table.lines)))
        start = "the start of the policy" if "issue_age" in values else "birth"
        if not records.log.given("study_start"):
            records.log.warn(
                f"No entry is given, so everyone is taken as observed from {start}. If earlier deaths "
                "would not be in the file, the rates will be too low: add an age or date of entry."
            )
    values["first_age"] = values["entry_age"]


def set_study_start(records: RecordColumns, event: Array) -> None:
    """Nobody is observed before the study begins. It is asked if deaths begin long after entries."""
    values, keep = records.values, records.sieve.keep
    if not records.dated or not keep.any():
        return
    birth, entry, end = (values[name][keep] for name in ("birth_time", "entry_age", "exit_age"))
    proposed = None if "right_trunc_age" in values else late_start(birth, entry, end, event[keep] == 1)
    text, options = "When did observation begin?", {"none": "Each record's own start"}
    if proposed:
        text += (
            f" The records go back to {date_of((birth + entry).min())[:4]}, but the deaths begin in "
            f"{proposed[:4]}. Counting years without recorded deaths would make mortality look too low."
        )
        options = {proposed: f"{in_words(proposed)}, as the deaths suggest"} | options
    first_exit = f"{date_of((birth + end).min())[:4]}-01-01"
    options.setdefault(first_exit, in_words(first_exit))
    if opening := _ask_date(records, event, "study_start", text, options, None if proposed else "none"):
        limit = np.round(opening - values["birth_time"], 10)
        records.cut("before the study began", 0, np.minimum(limit, values["exit_age"]) - values["entry_age"])
        records.sieve.routine(values["exit_age"] < limit, "left before the study began")
        values["entry_age"] = np.maximum(values["entry_age"], limit)


def _ask_date(
    records: RecordColumns,
    event: Array,
    topic: str,
    text: str,
    options: dict[str, str],
    default: str | None = None,
) -> float | None:
    """The answer as a decimal year. It may be typed in the file's own order of day and month."""
    log, values, keep = records.log, records.values, records.sieve.keep
    order = log.questions.get(f"{log.file}:dates")
    read = partial(time_of, order=order.answer if order else log.given("dates"))
    try:
        time = read(log.ask(topic, text, options, default, also=read))
    finally:
        if question := log.questions.get(f"{log.file}:{topic}"):
            birth, start = values["birth_time"], values.get("entry_age", values.get("issue_age", np.nan))
            deaths = (birth + values["exit_age"])[keep & (event == 1)]
            counts = deaths_by_year((birth + start)[keep], deaths[np.isfinite(deaths)])
            log.questions[question.key] = replace(question, deaths_by_year=counts)
    if time:
        log.note(
            f"Observation {'begins' if topic == 'study_start' else 'ends'} on {in_words(date_of(time))}."
        )
    return time
