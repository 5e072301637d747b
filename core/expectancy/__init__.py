"""How long a population lives: its life table, the gap to another, its rank, and its excess deaths."""

from core.expectancy.excess import ExcessDeaths, excess_deaths
from core.expectancy.gap import ExpectancyGap, expectancy_gap
from core.expectancy.ranking import GroupRanking, rank_groups
from core.expectancy.table import LifeExpectancy, life_expectancy
from core.expectancy.years import latest_years, years_of

__all__ = [
    "ExcessDeaths",
    "ExpectancyGap",
    "GroupRanking",
    "LifeExpectancy",
    "excess_deaths",
    "expectancy_gap",
    "latest_years",
    "life_expectancy",
    "rank_groups",
    "years_of",
]
