"""Hidden differences in the risk of dying, estimated from cohorts (Manton, Stallard and Vaupel 1981)."""

from core.estimation import Profile
from core.frailty.cohorts import CohortTable, follow_cohorts
from core.frailty.contrasts import hazard_ratio, improvement
from core.frailty.defaults import default_sampling
from core.frailty.expectancy import adjusted_life_expectancy
from core.frailty.fit import fit_frailty
from core.frailty.gamma import Frailty
from core.frailty.nested import NestedModels, compare_models
from core.frailty.profile import profile_k
from core.frailty.published import PUBLISHED
from core.frailty.result import FrailtyFit
from core.frailty.sample import CohortSample, sample_cohorts

__all__ = [
    "PUBLISHED",
    "CohortSample",
    "CohortTable",
    "Frailty",
    "FrailtyFit",
    "NestedModels",
    "Profile",
    "adjusted_life_expectancy",
    "compare_models",
    "default_sampling",
    "fit_frailty",
    "follow_cohorts",
    "hazard_ratio",
    "improvement",
    "profile_k",
    "sample_cohorts",
]
