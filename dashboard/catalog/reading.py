"""What a data set keeps of its reading, whether uploaded or in the library."""

from dataclasses import replace

from core.data import Counts, Lifespans, Rates
from core.readers import Found, Reading


def with_warnings(found: Found, reading: Reading) -> Counts | Rates | Lifespans:
    """The data with its files' warnings as notes, for those who analyse it without seeing the review."""
    others = {file for other in reading.datasets for file in other.files}
    others |= {file for waiting in reading.waiting for file in waiting.files}
    others |= {question.file for question in (*reading.questions, *reading.choices)}
    own = [
        warning
        for warning in reading.warnings
        if any(file in warning for file in found.files) or not any(file in warning for file in others)
    ]
    return replace(found.data, notes=tuple(dict.fromkeys([*found.data.notes, *own]))) if own else found.data
