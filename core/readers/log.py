"""Collects the questions, notes and rows set aside while files are read."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Tally
from core.errors import InputError
from core.readers.describe import listed
from core.readers.grid import Grid
from core.readers.limits import MAX_LISTED
from core.readers.result import Option, Question, Refusal, SetAside, TotalCheck

#: The answer “None of these”, which every question accepts.
NONE = "none"
#: Ends the refusal of a table that could be read if it were marked.
BY_HAND = "You can mark what the table holds under “How the file was read” on the Data page."


class Unanswered(Exception):
    """Reading of a file stops here until the question just logged has an answer."""


@dataclass(frozen=True)
class Log:
    """The record of one reading. `about` gives a view of it that speaks of one file."""

    answers: dict[str, str]
    file: str = ""
    #: The workbook, where `file` is one of its sheets.
    book: str = ""
    questions: dict[str, Question] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    totals: list[TotalCheck] = field(default_factory=list)
    faults: list[SetAside] = field(default_factory=list)
    routine: list[SetAside] = field(default_factory=list)
    #: Every faulty line, where `faults` lists only the first.
    faulty_lines: list[Array] = field(default_factory=list)
    #: `aside`: rows set aside; `rows`: rows read.
    counts: Counter[str] = field(default_factory=Counter)
    #: By file: all that was set aside, with its lines, and the deaths and exposure by line.
    dropped: dict[str, list[tuple[Tally, Array]]] = field(default_factory=dict)
    weights: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    #: By file: deaths and exposure cut from rows that are otherwise kept.
    cuts: dict[str, list[Tally]] = field(default_factory=dict)
    #: By file or sheet: its cells and marks. By file: what a saved mapping says of it.
    grids: dict[str, Grid] = field(default_factory=dict)
    mapped: dict[str, dict[str, Any]] = field(default_factory=dict)

    def about(self, file: str) -> "Log":
        return replace(self, file=file)

    def within(self, sheet: str) -> "Log":
        return replace(self, file=f"{self.file} [{sheet}]", book=self.file)

    def given(self, topic: str) -> str | None:
        """The user's answer for this file, or else for all files."""
        keys = (f"{self.file}:{topic}", f"{self.book}:{topic}", topic)
        return next(filter(None, map(self.answers.get, keys)), None)

    def given_under(self, prefix: str) -> dict[str, str]:
        """The answers whose topics begin with this, by topic."""
        starts = (f"{self.file}:", f"{self.book}:", "")
        return {
            key.removeprefix(start): value
            for key, value in self.answers.items()
            for start in starts
            if value and key.startswith(start + prefix)
        }

    def suggest(self, topic: str, value: str) -> None:
        """Answer for this file, unless the user has."""
        if not self.given(topic):
            self.answers[f"{self.file}:{topic}"] = value

    def ask(
        self,
        topic: str,
        text: str,
        options: Mapping[str, str],
        default: str | None = None,
        examples: Sequence[str] = (),
        also: Callable[[str], object] | None = None,
    ) -> str:
        """The answer, or the default. `also` accepts answers beyond the options, such as any date.

        “None of these” leaves the thing out if `ignore` is an option, and otherwise refuses the file.
        A caller that offers `NONE` itself gets it back like any other answer.
        """
        answer, handled = self.given(topic) or default, NONE in options
        if not handled and (default is None or answer == NONE):
            options = {**options, NONE: "None of these"}
        if answer is not None and answer not in options:
            answer = next((value for value in options if value.casefold() == str(answer).casefold()), answer)
        if answer is not None and answer not in options:
            if not (also and also(answer)):
                choices = listed([*options], 30)
                raise self.error(f"“{answer}” does not answer: {text} Choose from {choices}.", by_hand=False)
            options = {**options, answer: answer}
        offered = tuple(Option(*option) for option in options.items())
        question = Question(self.file, topic, text, offered, answer, tuple(examples))
        earlier = self.questions.pop(question.key, question)  # so that the order is that of the last asking
        self.questions[question.key] = question if earlier.answer is not None else earlier
        if answer is None:
            raise Unanswered
        if answer != NONE or handled:
            return answer
        if "ignore" in options:
            return "ignore"
        raise self.error(
            f"It is not read, because none of the answers fits this question: {text} Correct the file, "
            "or download deaths with exposures, or death rates, by age.",
            by_hand=self.file in self.grids,
        )

    def note(self, text: str) -> None:
        self.notes.append(self._placed(text))

    def assume(self, topic: str, text: str) -> None:
        """Note a default, unless the user has made the choice."""
        if not self.given(topic):
            self.note(text)

    def warn(self, text: str) -> None:
        self.warnings.append(self._placed(text))

    def error(self, text: str, by_hand: bool | None = None) -> InputError:
        """A refusal. By default, that of a table of counts or rates says that it can be marked `by_hand`."""
        if by_hand is None:
            by_hand = self.file in self.grids and not self.grids[self.file].records
        made = tuple(question for question in self.questions.values() if question.answer is not None)
        return Refusal(
            self._placed(f"{text} {BY_HAND}" if by_hand else text), made, tuple(self.grids.values())
        )

    def set_aside(self, lines: Array, reason: str, values: Callable[[int], str] | None = None) -> None:
        """Report faulty rows. `values` gives the offending text at a position in `lines`."""
        if len(lines):
            self.faulty_lines.append(lines)
            rows = self._list(self.faults, lines, reason, values)
            self.warn(f"Set aside, {lines_in_words(lines)}: {rows}.")

    def pass_over(self, lines: Array, reason: str, deathless: bool = False) -> None:
        """Report rows that are in order but are not used. `deathless` ones, as totals, add no deaths."""
        if len(lines):
            self._list(self.routine, lines, reason, None, 0.0 if deathless else None)
            self.note(f"Set aside, {lines_in_words(lines)}: {reason}.")

    def weigh(self, figures: pd.DataFrame) -> None:
        """Say what `deaths` and `exposure` stood on each `line` that was set aside, as far as is known."""
        self.weights.setdefault(self.file, []).append(figures.reindex(columns=["line", "deaths", "exposure"]))

    def cut(self, tally: Tally) -> None:
        """Account for figures that are left out of rows which are otherwise kept."""
        self.cuts.setdefault(self.file, []).append(tally)

    def left_out(self) -> tuple[Tally, ...]:
        """What was set aside from this file, by reason."""
        weights = pd.concat(
            self.weights.get(self.file) or [pd.DataFrame(columns=["line", "deaths", "exposure"])]
        )
        tallies = []
        for tally, lines in self.dropped.get(self.file, ()):
            own = weights["line"].isin(lines)
            sums = weights.loc[own, ["deaths", "exposure"]].sum(min_count=1)
            deaths, exposure = (None if pd.isna(v) else float(v) for v in sums)
            tallies.append(
                tally._replace(deaths=deaths, exposure=exposure) if tally.deaths is None else tally
            )
            weights = weights[~own]
        return (*tallies, *self.cuts.get(self.file, ()))

    def _list(
        self,
        rows: list[SetAside],
        lines: Array,
        reason: str,
        values: Callable[[int], str] | None,
        held: float | None = None,
    ) -> str:
        def why(position: int) -> str:
            return f"{reason} (“{values(position)[:40]}”)" if values else reason

        distinct, positions = np.unique(lines, return_index=True)
        self.counts["aside"] += len(distinct)
        outside = rows is self.routine and any(word in reason for word in ("study", "observation"))
        stage = "outside the study" if outside else "set aside"
        self.dropped.setdefault(self.file, []).append(
            (Tally(stage, reason, len(distinct), held, held), distinct)
        )
        room = max(MAX_LISTED - len(rows), 0)
        rows.extend(SetAside(self.file, int(lines[i]), why(i)) for i in positions[:room])
        return why(positions[0])

    def _placed(self, text: str) -> str:
        return f"{self.file}: {text}" if self.file else text


def lines_in_words(lines: Array) -> str:
    """`line 4`, or `lines 4, 7 and 9–20`."""
    distinct = np.sort(pd.unique(np.asarray(lines)))
    ends = [*(np.flatnonzero(np.diff(distinct) > 1)[:8] + 1), len(distinct)][:8]
    words = []
    for run in np.split(distinct[: ends[-1]], ends[:-1]):
        words += [f"{run[0]}–{run[-1]}"] if len(run) > 3 else [str(line) for line in run]
    if len(distinct) > ends[-1]:
        words.append(f"{len(distinct) - ends[-1]:,} more")
    return f"{'lines' if len(distinct) > 1 else 'line'} {listed(words, len(words))}"
