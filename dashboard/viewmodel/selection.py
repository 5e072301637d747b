"""The population that a link has chosen."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from core.data import DataSet, Span
from core.data.dataset import Data
from core.data.tidy import total_level
from core.wording import SEX_NAMES, span


@dataclass(frozen=True)
class Selection:
    """One population of a data set. `data` has all its ages and years."""

    dataset: DataSet
    data: Data
    sex: str
    groups: Mapping[str, str]

    @property
    def label(self) -> str:
        """Which part of the data set this is: "women, Sweden, 1979-1984". Empty if it is the whole."""
        sex = [SEX_NAMES[self.sex]] if "sex" in self.dataset.data.table else []
        return ", ".join(sex + [level for name, level in self.groups.items() if level != total_level(name)])

    @property
    def title(self) -> str:
        return f"{self.dataset.name}: {self.label}" if self.label else self.dataset.name

    def named(self, years: Span | None = None, born: Span | None = None) -> str:
        """Whom an answer is about, and when: "Denmark, women, 2008–2012".

        A data set's name loses its own years, which are not those of the answer, and gives way to a country.
        """
        levels = {name: level for name, level in self.groups.items() if level != total_level(name)}
        name = re.sub(r",? \d{4}[–-]\d{4}$", "", self.dataset.name) if years or born else self.dataset.name
        place = levels.pop("country", name)
        sex = SEX_NAMES[self.sex] if "sex" in self.dataset.data.table else ""
        parts = [place, sex, *levels.values(), years and span(*years), born and f"born {span(*born)}"]
        text = ", ".join(part for part in parts if part)
        return text[:1].upper() + text[1:]
