"""The sampler and its diagnostics."""

import numpy as np
import pytest

from spatial_redfish.numerics import mcmc


def test_mcmc_samples_a_banana():
    def log_density(x):
        return -0.5 * (x[0] ** 2 + (x[1] - 0.5 * x[0] ** 2) ** 2 / 0.25)

    random = np.random.default_rng(0)
    chains = mcmc.sample(log_density, np.zeros((2, 32)), lambda _: (np.zeros(2), np.eye(2)), steps=2000, random=random)
    x, y = np.hstack(list(chains.x))
    assert [x.var(), y.mean(), (y - 0.5 * x**2).std()] == pytest.approx([1, 0.5, 0.5], abs=0.08)
    assert mcmc.diagnostics(chains.x)[0].max() < 1.05


def test_effective_size_is_that_of_an_autoregression_and_r_hat_sees_a_stray_chain():
    x = np.random.default_rng(0).normal(size=(4000, 1, 8))
    for step in range(1, len(x)):
        x[step] += 0.8 * x[step - 1]
    assert mcmc.diagnostics(x)[1] == pytest.approx(x.size * 0.2 / 1.8, rel=0.15)
    x[:, 0, 0] += 3
    assert mcmc.diagnostics(x)[0] > 1.1
