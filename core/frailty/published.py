"""Table 2 of Manton, Stallard and Vaupel (1981): Model I for the cohorts born 1850, 1855 ... 1885."""

import math
from dataclasses import dataclass

import pandas as pd

from core.errors import InputError
from core.frailty.published_model_iii import AGES, COHORTS, MODEL_III
from core.laws import GammaGompertz


@dataclass(frozen=True)
class PublishedFrailty:
    name: str
    k: float
    #: For the cohort of 1885.
    log_alpha: float
    beta: float
    #: For the cohorts of 1850 to 1880.
    contrasts: tuple[float, ...]
    #: The estimate under Model III, from the paper's Table 3.
    k_model_iii: float
    #: Its name in `PUBLISHED`.
    key: str

    cohorts = COHORTS

    def model_iii(self, cohort: int = 1885) -> pd.Series | None:
        """The hazard at frailty 1 by age under Model III, or None for a cohort that Table 3 leaves out."""
        hazard = MODEL_III[self.key].individual_hazard(cohort)
        return None if hazard is None else pd.Series(hazard, AGES)

    def law(self, cohort: int = 1885) -> GammaGompertz:
        """A cohort that meets only the Gompertz hazard from birth, with none of the deaths of childhood.

        >>> round(math.log(PUBLISHED["sweden-female"].law(1850).a), 2)
        -8.71
        """
        if cohort not in COHORTS:
            raise InputError(f"The paper has no cohort of {cohort}. Choose 1850, 1855 and so on to 1885.")
        contrast = (*self.contrasts, 0.0)[COHORTS.index(cohort)]
        return GammaGompertz(math.exp(self.log_alpha + contrast), self.beta, 1 / self.k)


PUBLISHED = {
    "sweden-female": PublishedFrailty(
        "Swedish women",
        2.79,
        -9.11,
        0.0890,
        (0.400, 0.369, 0.360, 0.311, 0.275, 0.237, 0.161),
        2.40,
        "sweden-female",
    ),
    "sweden-male": PublishedFrailty(
        "Swedish men",
        3.20,
        -8.89,
        0.0885,
        (0.281, 0.250, 0.235, 0.193, 0.151, 0.114, 0.0834),
        1.59,
        "sweden-male",
    ),
    "us-female": PublishedFrailty(
        "US white women",
        2.84,
        -8.71,
        0.0822,
        (0.574, 0.518, 0.448, 0.379, 0.297, 0.209, 0.124),
        0.82,
        "us-female",
    ),
    "us-male": PublishedFrailty(
        "US white men",
        3.93,
        -8.23,
        0.0800,
        (0.312, 0.279, 0.241, 0.211, 0.172, 0.114, 0.0544),
        0.60,
        "us-male",
    ),
}
