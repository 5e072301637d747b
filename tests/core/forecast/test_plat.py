import numpy as np
import pytest

from core.forecast import fit
from tests.core.forecast.populations import denmark


def poisson_glm(design, deaths, exposure):
    """Iteratively reweighted least squares on the full design matrix, without any constraint."""
    expected = deaths + 0.5
    for _ in range(10):
        working, root = np.log(expected / exposure) + deaths / expected - 1, np.sqrt(expected)
        coefficients = np.linalg.lstsq(design * root[:, None], working * root, rcond=1e-10)[0]
        expected = exposure * np.exp(design @ coefficients)
    return expected


@pytest.mark.parametrize(("ages", "clip", "exclude"), [((60, 84), 3, ()), ((30, 59), 0, (2003,))])
def test_plat_is_the_poisson_glm_of_its_formula(ages, clip, exclude):
    surface = denmark("male").within(ages, (1995, 2012))
    age, year = np.meshgrid(surface.ages, surface.years, indexing="ij")
    born = year - age
    used = (born >= born.min() + clip) & (born <= born.max() - clip) & ~np.isin(year, exclude)
    by_age, by_year, by_cohort = (x[used][:, None] == np.unique(x[used]) for x in (age, year, born))
    below = (surface.ages.mean() - age[used])[:, None]
    design = np.hstack([by_age, by_year, by_year * below, by_year * np.maximum(below, 0), by_cohort])
    deaths, exposure = surface.deaths[used], surface.exposure[used]
    expected = poisson_glm(design, deaths, exposure)

    fitted = fit(surface, "plat", clip_cohorts=clip, exclude=exclude)
    assert fitted.to_frame().fitted.to_numpy() == pytest.approx(expected / exposure, rel=1e-5)
    assert fitted.deviance == pytest.approx(2 * (deaths * np.log(deaths / expected)).sum(), rel=1e-6)
    assert fitted.parameters == np.linalg.matrix_rank(design)
    assert fitted.terms.k.sum(axis=0) == pytest.approx(0, abs=1e-8)
