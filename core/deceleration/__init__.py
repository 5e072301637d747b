"""Do death rates rise more slowly at the highest ages? After Böhnstedt and others (2019)."""

from core.deceleration.criteria import FALSE_ALARMS, THRESHOLDS, fic
from core.deceleration.fit import (
    Deceleration,
    default_ranges,
    fit_deceleration,
    observed_rates,
    profile_likelihood,
)
from core.deceleration.focus import FOCUSES
from core.deceleration.power import SCENARIOS, Power, power
from core.deceleration.ranges import Ranges
from core.deceleration.sample import RatesByAge
from core.deceleration.scan import Case, scan_cases, scan_deceleration
from core.deceleration.simulation import simulate_study

__all__ = [
    "FALSE_ALARMS",
    "FOCUSES",
    "SCENARIOS",
    "THRESHOLDS",
    "Case",
    "Deceleration",
    "Power",
    "Ranges",
    "RatesByAge",
    "default_ranges",
    "fic",
    "fit_deceleration",
    "observed_rates",
    "power",
    "profile_likelihood",
    "scan_cases",
    "scan_deceleration",
    "simulate_study",
]
