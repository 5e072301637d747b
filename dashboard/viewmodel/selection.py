"""The population that a link has chosen."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.data import DataSet
from core.data.dataset import Data
from core.data.tidy import total_level
from core.wording import SEX_NAMES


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
