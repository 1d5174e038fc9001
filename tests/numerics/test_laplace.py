"""Laplace's approximation, where it is exact."""

import numpy as np
import pytest
from scipy import stats

jax = pytest.importorskip("jax")
from spatial_redfish.numerics import laplace  # noqa: E402


def second_order_walk(effects, parameters, data):
    steps = jax.numpy.diff(effects, 2, axis=0, prepend=np.zeros((2, 2)))
    return -jax.scipy.stats.norm.logpdf(steps, 0, jax.numpy.exp(parameters[0])).sum()


def noisy_sum(effects, parameters, data):
    return -jax.scipy.stats.norm.logpdf(data, effects.sum(axis=1) + parameters[2], jax.numpy.exp(parameters[1])).sum()


def sum_residuals(effects, parameters, data):
    return (data - effects.sum(axis=1) - parameters[2]) / jax.numpy.exp(parameters[1])


@pytest.mark.parametrize("residuals", [None, sum_residuals])
def test_the_marginal_likelihood_and_its_gradient_are_exact_for_a_linear_gaussian_model(residuals):
    observed, point = np.random.default_rng(1).normal(size=12).cumsum(), np.array([-1.0, -0.4, 0.3])
    summing = np.linalg.matrix_power(np.tri(12), 2)

    def exact(p):
        covariance = 2 * np.exp(2 * p[0]) * summing @ summing.T + np.exp(2 * p[1]) * np.eye(12)
        return -stats.multivariate_normal(np.full(12, p[2]), covariance).logpdf(observed)

    before = jax.numpy.ones(1).dtype
    terms = laplace.Term(second_order_walk, 2), laplace.Term(noisy_sum, 0, residuals)
    with laplace.double_precision():
        found = laplace.Laplace(terms, observed, np.zeros((12, 2))).at(point)
    assert found.value == pytest.approx(exact(point), abs=1e-8)
    slopes = [(exact(point + step) - exact(point - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    assert found.gradient == pytest.approx(slopes, abs=1e-5)
    assert jax.numpy.ones(1).dtype == before
