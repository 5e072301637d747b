"""Mortality at the highest ages: the generalized Perks formula (Martinelle 1987) and its rivals."""

from core.closure import LAST_AGE, ClosedTable, closed_life_table
from core.old_age.best import BestCurve, best_curve
from core.old_age.closing import close_table
from core.old_age.oldest import age_limits, default_ages, default_years, oldest_ages
from core.old_age.periods import PeriodFits, PeriodSet, fit_periods, has_periods, split_periods
from core.old_age.perks import PerksFit, fit_generalized_perks
from core.old_age.ranking import Ranking, rank_laws
from core.old_age.ridge import Ridge, ridge

__all__ = [
    "LAST_AGE",
    "BestCurve",
    "ClosedTable",
    "PeriodFits",
    "PeriodSet",
    "PerksFit",
    "Ranking",
    "Ridge",
    "age_limits",
    "best_curve",
    "close_table",
    "closed_life_table",
    "default_ages",
    "default_years",
    "fit_generalized_perks",
    "fit_periods",
    "has_periods",
    "oldest_ages",
    "rank_laws",
    "ridge",
    "split_periods",
]
