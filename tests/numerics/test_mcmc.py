"""The sampler and its diagnostics."""

import numpy as np
import pytest

from spatial_redfish.assessment.mcmc import sample
from spatial_redfish.numerics import hamiltonian, mcmc


def test_mcmc_samples_a_banana():
    def log_density(x):
        return -0.5 * (x[0] ** 2 + (x[1] - 0.5 * x[0] ** 2) ** 2 / 0.25)

    random = np.random.default_rng(0)
    chains = sample(log_density, np.zeros((2, 32)), lambda _: (np.zeros(2), np.eye(2)), steps=2000, random=random)
    x, y = np.hstack(list(chains.x))
    assert [x.var(), y.mean(), (y - 0.5 * x**2).std()] == pytest.approx([1, 0.5, 0.5], abs=0.08)
    assert mcmc.diagnostics(chains.x)[0].max() < 1.05


@pytest.mark.slow
def test_hamiltonian_chains_sample_a_banana_among_many_other_parameters():
    def residuals(x):
        return np.vstack([x[0], (x[1] - 0.5 * x[0] ** 2) / 0.2, 10 * (x[2:] - x[0])])

    random = np.random.default_rng(0)
    chains = hamiltonian.sample(residuals, 0.1 * random.standard_normal((16, 24)), 20, steps=400, random=random)
    x, y, z = np.hstack(list(chains.x))[:3]
    assert [x.var(), y.mean(), (y - 0.5 * x**2).std(), (z - x).std()] == pytest.approx([1, 0.5, 0.2, 0.1], rel=0.08)
    r_hat, size = mcmc.diagnostics(chains.x)
    assert r_hat.max() < 1.05 and size.min() > 400


def test_hamiltonian_chains_are_exact_where_the_surrogate_is_not():
    """A normal density that drops by a factor of e^2 above 0, cut off at 2."""

    def residuals(x):
        return np.vstack([x, 2.0 * (x > 0)])

    random = np.random.default_rng(0)
    x = hamiltonian.sample(residuals, random.uniform(-1, 1, (1, 24)), 2, steps=1000, random=random).x
    assert (x > 0).mean() == pytest.approx(1 / (1 + np.e**2), abs=0.012)
    assert x.min() > -2 and (x**2).mean() == pytest.approx(0.7737, abs=0.03)


def test_effective_size_is_that_of_an_autoregression_and_r_hat_sees_a_stray_chain():
    x = np.random.default_rng(0).normal(size=(4000, 1, 8))
    for step in range(1, len(x)):
        x[step] += 0.8 * x[step - 1]
    assert mcmc.diagnostics(x)[1] == pytest.approx(x.size * 0.2 / 1.8, rel=0.15)
    x[:, 0, 0] += 3
    assert mcmc.diagnostics(x)[0] > 1.1


def chains(kind):
    random = np.random.default_rng(1)
    x = random.standard_normal((401, 1, 24))
    if kind == "stuck near the mode":
        x[:, :, :4] = 0.05 * x[:1, :, :4]
    if kind == "drifting":
        x += np.linspace(0, 1, len(x))[:, None, None]
    for step in range(1, len(x)) if kind in ("slow", "skewed") else ():
        x[step] += 0.9 * x[step - 1]
    return np.exp(x) if kind == "skewed" else x


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("kind", ["independent", "stuck near the mode", "drifting", "slow", "skewed"])
def test_the_diagnostics_are_arviz_s(kind):
    arviz = pytest.importorskip("arviz")
    x = chains(kind)
    r_hat, size = mcmc.diagnostics(x)
    assert r_hat[0] == pytest.approx(arviz.rhat(x[:, 0].T), rel=1e-9)
    assert size[0] == pytest.approx(min(arviz.ess(x[:, 0].T, method=way) for way in ("bulk", "tail")), rel=0.03)


def test_chains_that_never_move_do_not_pass():
    assert mcmc.diagnostics(chains("stuck near the mode"))[0] > 1.3
    r_hat, size = mcmc.diagnostics(np.zeros((100, 1, 4)))
    assert r_hat > 1.05 and size < 400
