"""Graduation: by formula, by reference to the standard, and by smoothing."""

from core.compare.graduation.curve import FITS
from core.compare.graduation.methods import METHOD_FAMILIES, METHODS, Graduation, graduate, study_and_rates

__all__ = ["FITS", "METHODS", "METHOD_FAMILIES", "Graduation", "graduate", "study_and_rates"]
