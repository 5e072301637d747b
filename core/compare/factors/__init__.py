"""Risk factors: one proportional-hazards model for records or counts."""

from core.compare.factors.levels import usual_cuts
from core.compare.factors.model import risk_factors
from core.compare.factors.result import RiskFactors

__all__ = ["RiskFactors", "risk_factors", "usual_cuts"]
