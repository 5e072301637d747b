"""Forecasts of mortality. Take `recommended`, or `fit` and `forecast` a model; then ask for a fan."""

from core.forecast.annuities import Annuity, annuity, pensioners
from core.forecast.automatic import auto_fit
from core.forecast.backtests import backtest, base_periods, hindsight
from core.forecast.blend import Recommended, recommended
from core.forecast.checks import cautions
from core.forecast.coherent import li_lee
from core.forecast.convergence import long_term
from core.forecast.decomposition import error_sources, fit_errors
from core.forecast.diagnostics import compare_models, residuals, variance_explained
from core.forecast.fans import Fan, death_rates, life_expectancy, period_index, rates_by_age, survival
from core.forecast.fitting import Fit, fit
from core.forecast.history import observed_expectancy, shock_years
from core.forecast.improvement import projected_rates, smooth, yearly_improvement
from core.forecast.measures import central_tables
from core.forecast.models import MODELS
from core.forecast.outlook import Direct, Outlook
from core.forecast.projection import Forecast, auto_forecast, forecast
from core.forecast.resampling import bootstrap, parameter_uncertainty
from core.forecast.surface import Surface

__all__ = [
    "MODELS",
    "Annuity",
    "Direct",
    "Fan",
    "Fit",
    "Forecast",
    "Outlook",
    "Recommended",
    "Surface",
    "annuity",
    "auto_fit",
    "auto_forecast",
    "backtest",
    "base_periods",
    "bootstrap",
    "cautions",
    "central_tables",
    "compare_models",
    "death_rates",
    "error_sources",
    "fit",
    "fit_errors",
    "forecast",
    "hindsight",
    "li_lee",
    "life_expectancy",
    "long_term",
    "observed_expectancy",
    "parameter_uncertainty",
    "pensioners",
    "period_index",
    "projected_rates",
    "rates_by_age",
    "recommended",
    "residuals",
    "shock_years",
    "smooth",
    "survival",
    "variance_explained",
    "yearly_improvement",
]
