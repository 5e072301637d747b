"""Keeps track of which rows of a table still count."""

import numpy as np

from core.arrays import Array
from core.readers.log import Log
from core.readers.tables.table import Field


class Sieve:
    """Each row is reported once, for the first reason found."""

    def __init__(self, lines: Array, log: Log) -> None:
        self.lines, self.keep = lines, np.ones(len(lines), bool)
        self.faulty = np.zeros(len(lines), bool)
        self._log, self._warned = log, len(log.warnings)

    def fault(self, wrong: Array, reason: str, field: Field | None = None) -> None:
        rows = self._drop(wrong)
        self.faulty[rows] = True
        self._log.set_aside(self.lines[rows], reason, (lambda i: field.cells[rows[i]]) if field else None)

    def routine(self, unwanted: Array, reason: str, deathless: bool = False) -> None:
        self._log.pass_over(self.lines[self._drop(unwanted)], reason, deathless)

    def _drop(self, rows: Array) -> Array:
        dropped = np.flatnonzero(rows & self.keep)
        self.keep[dropped] = False
        return dropped

    def check(self) -> None:
        """Where most rows are at fault, the rest cannot be trusted either."""
        if self.faulty.sum() > self.keep.sum() or not self.keep.any():
            own = f"{self._log.file}: "
            said = [
                text.removeprefix(own) for text in self._log.warnings[self._warned :] if "Set aside" in text
            ]
            raise self._log.error(
                f"{'Most' if self.keep.any() else 'All'} of the rows cannot be used. {' '.join(said[:3])} "
                "Correct them, or change the roles of the columns."
            )
