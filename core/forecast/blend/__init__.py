"""The recommended forecast: a population's recent trend, blended with the world's."""

from core.forecast.blend.projection import USUAL_BORROW, USUAL_LOOK_BACK, Recommended, recommended

__all__ = ["USUAL_BORROW", "USUAL_LOOK_BACK", "Recommended", "recommended"]
