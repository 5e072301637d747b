"""Many straight lines at once."""

from core.arrays import Array


def regress(weighted: Array, weight: Array, x: Array) -> tuple[Array, Array]:
    """Intercept and slope of each row's weighted regression on `x`. `weighted` is weight × response."""
    total = weight.sum(axis=-1)
    mean = weight @ x / total
    sums = weighted.sum(axis=-1)
    slope = (weighted @ x - mean * sums) / (weight @ x**2 - total * mean**2)
    return sums / total - slope * mean, slope
