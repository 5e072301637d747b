"""Table 3 of Manton, Stallard and Vaupel (1981): Model III for the cohorts born 1850, 1855 ... 1885."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array

COHORTS = tuple(range(1850, 1886, 5))
AGES = (*range(35, 86, 5), 89)


@dataclass(frozen=True)
class PublishedModelIII:
    #: At each of `AGES`, for the cohort of 1885.
    log_mu: tuple[float, ...]
    #: For the cohorts of 1850 to 1875. The table has none for 1880.
    contrasts: tuple[float, ...]
    #: At each of `AGES`, per thousand.
    gamma: tuple[float, ...]

    def individual_hazard(self, cohort: int) -> Array | None:
        """At each of `AGES`, for someone of frailty 1. None for a cohort that the table leaves out.

        >>> round(float(np.log(MODEL_III["us-male"].individual_hazard(1850)[0])), 3)
        -3.695
        """
        contrasts = dict(zip(COHORTS, self.contrasts, strict=False)) | {COHORTS[-1]: 0.0}
        if cohort not in contrasts:
            return None
        progress = np.array(self.gamma) / 1000 * (COHORTS[-1] - cohort)
        return np.exp(np.array(self.log_mu) + contrasts[cohort] + progress)


MODEL_III = {
    "sweden-female": PublishedModelIII(
        (-5, -5.04, -5.02, -4.77, -4.49, -4.13, -3.66, -3.13, -2.55, -1.9, -1.22, -0.63),
        (0.33, 0.32, 0.31, 0.28, 0.26, 0.22),
        (-3.32, 1.79, 3.15, 0.178, -0.116, -0.686, -0.809, -0.574, 1.14, 2.76, 6.41, 11.1),
    ),
    "sweden-male": PublishedModelIII(
        (-4.75, -4.87, -4.75, -4.49, -4.15, -3.74, -3.25, -2.68, -2.04, -1.28, -0.41, 0.41),
        (0.36, 0.32, 0.27, 0.25, 0.2, 0.14),
        (-7.16, 3.54, 4.78, 3.28, 1.66, 0.411, -0.997, -2.11, -1.96, -0.289, 2.8, 7.23),
    ),
    "us-female": PublishedModelIII(
        (-4.73, -4.72, -4.56, -4.28, -3.98, -3.58, -3.1, -2.53, -1.89, -1.07, -0.1, 0.8),
        (0.43, 0.4, 0.36, 0.33, 0.28, 0.21),
        (5.72, 6.23, 5.55, 4.19, 4.67, 5.34, 7.26, 8.33, 14.2, 19.4, 30.1, 42.4),
    ),
    "us-male": PublishedModelIII(
        (-4.37, -4.26, -4.01, -3.61, -3.17, -2.63, -1.98, -1.24, -0.38, 0.75, 2.19, 3.51),
        (0.34, 0.29, 0.26, 0.24, 0.21, 0.14),
        (9.57, 12.2, 11.6, 8.65, 6.14, 4.53, 2.77, 4.5, 9.66, 15.4, 25.8, 42.4),
    ),
}
