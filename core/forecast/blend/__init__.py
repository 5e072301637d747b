"""The recommended forecast: a population's recent trend, blended with the world's."""

from core.forecast.blend.projection import Recommended, recommended

__all__ = ["Recommended", "recommended"]
