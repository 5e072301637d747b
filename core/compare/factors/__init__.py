"""Risk factors: one proportional-hazards model for records or counts."""

from core.compare.factors.model import RiskFactors, risk_factors

__all__ = ["RiskFactors", "risk_factors"]
