"""What goes into the readers, and what comes out."""

from dataclasses import dataclass, field

import pandas as pd

from core.data import Counts, Lifespans, Rates
from core.errors import InputError
from core.readers.grid import Grid


@dataclass(frozen=True)
class Source:
    """A file's name and bytes. The content decides the format; the name only labels it."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Option:
    value: str
    label: str


@dataclass(frozen=True)
class Question:
    """Something to ask the user, or a choice already made that the user may change.

    It is answered by `answers[key] = option.value`. The key is `file:topic`; the bare topic answers it
    for every file. A column's role has the topic `column:NAME`.
    """

    file: str
    topic: str
    text: str
    options: tuple[Option, ...]
    #: The value in force, or None while the question is open.
    answer: str | None = None
    #: For a column's role: the first few values of the column.
    examples: tuple[str, ...] = ()
    #: For the start or end of observation: each calendar year with its deaths.
    deaths_by_year: tuple[tuple[int, int], ...] = ()

    @property
    def key(self) -> str:
        return f"{self.file}:{self.topic}"

    @property
    def column(self) -> str | None:
        """The name of the column whose role is asked, if that is the topic."""
        return self.topic.removeprefix("column:") if self.topic.startswith("column:") else None


class Refusal(InputError):
    """Files that cannot be read as they were understood. Other `choices` or marks may mend that."""

    def __init__(
        self, message: str, choices: tuple[Question, ...] = (), grids: tuple[Grid, ...] = ()
    ) -> None:
        super().__init__(message, choices, grids)  # a copy is made from the arguments
        self.choices, self.grids = choices, grids

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True, eq=False)
class Found:
    """A finished data set: a name to suggest, the data, a line of credit and the files that made it."""

    name: str
    data: Counts | Rates | Lifespans
    source: str
    files: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Waiting:
    """Deaths without exposure, or the reverse: understood, but of no use until the partner comes."""

    name: str
    files: tuple[str, ...]
    #: `deaths` or `exposure`: the measure that is there, and the one that is not.
    holds: str
    needs: str
    #: The tidy table, with a column named by `holds`.
    table: pd.DataFrame
    #: Such as "ages 0–110+, years 1921–2011, female and male".
    coverage: str
    #: The sum of the measure, with nothing counted twice.
    total: float


@dataclass(frozen=True)
class SetAside:
    """A row that is not in the data. Lines count from 1, as an editor or a spreadsheet shows them."""

    file: str
    line: int
    reason: str


@dataclass(frozen=True)
class TotalCheck:
    """A file's own totals of one kind beside the sums of their parts, each added up over `cells` totals."""

    file: str
    what: str
    stated: float
    computed: float
    cells: int
    #: How many of the totals differ from their parts by more than rounding.
    differing: int

    @property
    def agrees(self) -> bool:
        return self.differing == 0


@dataclass(frozen=True, eq=False)
class Reading:
    """All that was understood. While a question is open, its files give no data set."""

    datasets: tuple[Found, ...] = ()
    questions: tuple[Question, ...] = ()
    #: Choices in force that may be changed: questions answered, the sheet, each column's role.
    choices: tuple[Question, ...] = ()
    waiting: tuple[Waiting, ...] = ()
    #: The first `MAX_LISTED` rows set aside, faults before routine ones, and the count of them all.
    set_aside: tuple[SetAside, ...] = ()
    set_aside_count: int = 0
    totals: tuple[TotalCheck, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    #: How the files were read, as JSON. Given among other files, it has them read in the same way.
    mapping: str = field(default="", repr=False)
    #: The cells and marks of each sheet, for the Data page. Their form may change between releases.
    grids: tuple[Grid, ...] = field(default=(), repr=False)
