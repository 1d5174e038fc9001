"""A sampler for any log density, kept for the scripts that use it. `condition` uses `numerics.hamiltonian`."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from spatial_redfish.numerics.mcmc import Chains, Walk, diagnostics

__all__ = ["diagnostics", "sample"]
FREEDOM = 50.0
"""Of the Student t reference. Its heavy tails let a chain leave the posterior's own."""
ACCEPTANCE, TRIES = 0.22, 6
"""Most proposals fail, so a step evaluates a chain's next few at once, and uses them up to the first that succeeds."""


def sample(
    log_density: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    approximate: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    *,
    steps: int,
    random: np.random.Generator,
    progress: Callable[[int, int], None] | None = None,
) -> Chains:
    """Run a chain from each column of `start` (parameter, chain). The first eighth of `steps` is warm-up.

    Proposals are Crank-Nicolson steps that leave a Student t reference unchanged, so parameters whose
    posterior is close to it cost almost nothing, however many there are. `approximate` gives its centre and
    covariance from the chains' positions. Warm-up renews them and tunes the step; after it all is fixed, and
    the chains are independent.
    """
    (size, count), warm_up = start.shape, steps // 8
    walk, reach = Walk(start, log_density(start)), 0.5

    def reference(z: np.ndarray) -> np.ndarray:
        return -0.5 * (FREEDOM + size) * np.log1p((z**2).sum(axis=0) / FREEDOM)

    for step in range(steps):
        x, density = walk.x, walk.height
        if step in {warm_up * quarter // 4 for quarter in range(4)}:
            centre, covariance = approximate(x)
            root = np.linalg.cholesky(covariance)
        z = linalg.solve_triangular(root, x - centre[:, None], lower=True)[:, None]
        spread = np.sqrt((FREEDOM + (z**2).sum(axis=0)) / random.chisquare(FREEDOM + size, (TRIES, count)))
        stride = np.minimum(reach * np.exp(random.uniform(-2, 1, (TRIES, count))), 1)  # short ones free a stuck chain
        tried = np.sqrt(1 - stride**2) * z + stride * spread * random.standard_normal((size, TRIES, count))
        proposals = centre[:, None] + root @ tried.reshape(size, -1)
        proposed = log_density(proposals).reshape(TRIES, count)
        good = np.log(random.random((TRIES, count))) < proposed - reference(tried) - density + reference(z)
        if step < warm_up:
            reach = min(reach * np.exp(0.3 * (good.mean() - ACCEPTANCE)), 3.0)
        walk.step(proposals, proposed, good, keep=step >= warm_up)
        if progress:
            progress(step + 1, steps)
    return walk.chains()
