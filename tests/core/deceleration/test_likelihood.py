import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.deceleration.curve import law_of
from core.deceleration.derivatives import LAYOUTS, cumulative_hazard_jet
from core.deceleration.likelihood import AgeIntervals, CentralRates, ExactAges

T = np.array([0.0, 1.0, 5.0, 10.0])
WIDTHS = np.array([1.0, 4.0, 5.0, np.inf])
DEATHS, OTHERS = np.array([9.0, 30.0, 12.0, 4.0]), np.array([70.0, 150.0, 40.0, 6.0])
TERMS = [
    ExactAges(T, DEATHS, OTHERS),
    AgeIntervals(T, T + 2, DEATHS, OTHERS),
    CentralRates.of(T, WIDTHS, DEATHS, OTHERS),
]
variances = st.sampled_from([0, 1e-12, 1e-6, 0.000999, 0.001]) | st.floats(0.001, 0.8)
thetas = st.tuples(st.floats(-2.5, -1), st.floats(0.08, 0.2), variances).map(np.array)
thetas |= st.builds(np.append, thetas, st.floats(0, 0.05))


@pytest.mark.parametrize("term", TERMS, ids=lambda term: type(term).__name__)
@given(thetas)
def test_derivatives_match_differences(term, theta):
    jet, step = term(theta), 1e-6
    slopes = np.array(
        [(term(theta + step * e) - term(theta - step * e)) / (2 * step) for e in np.eye(theta.size)]
    )
    layout = LAYOUTS[theta.size]
    assert jet[layout.by] == pytest.approx(slopes[:, 0], rel=1e-5, abs=1e-3)
    assert jet[layout.hessian] == pytest.approx(slopes[:, layout.by], rel=1e-5, abs=1e-2)


@given(thetas)
def test_each_term_is_the_likelihood_of_the_shared_law(theta):
    law = law_of(theta, 0.0)
    q, m = law.q(T, 2.0), law.central_rate(T, WIDTHS)
    moments, binomial, poisson = (term(theta)[0] for term in TERMS)
    assert moments == pytest.approx(DEATHS @ np.log(law.hazard(T)) - OTHERS @ law.cumulative_hazard(0, T))
    assert binomial == pytest.approx(DEATHS @ np.log(q) + OTHERS @ np.log1p(-q))
    assert poisson == pytest.approx(DEATHS @ np.log(m) - OTHERS @ m, rel=1e-5)


@pytest.mark.parametrize("sigma2", [1e-300, 1e-14, 1e-9])
def test_a_tiny_variance_loses_no_precision(sigma2):
    at_zero = cumulative_hazard_jet(np.array([-2.0, 0.1, 0.0]), T)
    assert cumulative_hazard_jet(np.array([-2.0, 0.1, sigma2]), T) == pytest.approx(at_zero, rel=1e-7)
