"""Experience studies: actual against expected deaths, the tests, graduation, and what follows from it."""

from core.compare.battery import Battery, run_tests
from core.compare.experience import Experience
from core.compare.factors import RiskFactors, risk_factors, usual_cuts
from core.compare.graduation import FITS, METHOD_FAMILIES, METHODS, Graduation, graduate
from core.compare.improvement import Improvement
from core.compare.library import (
    Listing,
    default_table,
    improvement_scale,
    search_tables,
    standard_table,
    table_listing,
    tables_by_sex,
)
from core.compare.projected import forecast_scale, forecast_standard, forecast_years
from core.compare.ranking import Ranking, rank_tables
from core.compare.ratios import Ratios, actual_to_expected
from core.compare.size import simulate_sizes
from core.compare.standard import Standard
from core.compare.study import Study, experience_study
from core.compare.valuation import FullTable, full_table
from core.compare.xtbml import to_xtbml

__all__ = [
    "FITS",
    "METHODS",
    "METHOD_FAMILIES",
    "Battery",
    "Experience",
    "FullTable",
    "Graduation",
    "Improvement",
    "Listing",
    "Ranking",
    "Ratios",
    "RiskFactors",
    "Standard",
    "Study",
    "actual_to_expected",
    "default_table",
    "experience_study",
    "forecast_scale",
    "forecast_standard",
    "forecast_years",
    "full_table",
    "graduate",
    "improvement_scale",
    "rank_tables",
    "risk_factors",
    "run_tests",
    "search_tables",
    "simulate_sizes",
    "standard_table",
    "table_listing",
    "tables_by_sex",
    "to_xtbml",
    "usual_cuts",
]
