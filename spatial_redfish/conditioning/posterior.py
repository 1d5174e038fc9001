"""Draws from the posterior: by its normal approximation, or by MCMC."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spatial_redfish.conditioning.mode import Mode
from spatial_redfish.conditioning.parameters import BOUND
from spatial_redfish.conditioning.replay import Problem
from spatial_redfish.errors import InputError
from spatial_redfish.numerics import hamiltonian, mcmc

CHAINS, BATCH, MOST_BATCHES = 24, 500, 40


@dataclass(frozen=True)
class Posterior:
    x: np.ndarray
    """(parameter, draw)"""
    kept: float
    """The share of normal draws that survived, or of MCMC proposals that were accepted."""
    r_hat: np.ndarray | None = None
    effective_size: np.ndarray | None = None


def normal_draws(problem: Problem, mode: Mode, count: int, random: np.random.Generator) -> Posterior:
    """Those in which the stock could not have yielded its catches are thrown away."""
    root, found, tried = np.linalg.cholesky(mode.covariance), [], 0
    for _ in range(MOST_BATCHES * -(-count // BATCH)):
        x = (
            mode.x[:, None] + root @ random.standard_normal((len(root), BATCH if tried else min(BATCH, 2 * count)))
        ).clip(-BOUND, BOUND)
        found.append(x[:, problem.replay(x).landed.min(axis=0) > 0.999])
        tried += x.shape[1]
        if (survivors := np.hstack(found)).shape[1] >= count:
            return Posterior(survivors[:, :count], survivors.shape[1] / tried)
    raise InputError(
        f"{problem.scenario.file}: the stock yields its catches in only {survivors.shape[1]} of {tried} draws. "
        "Check the catches' unit, and that no closure covers them."
    )


def mcmc_draws(
    problem: Problem,
    mode: Mode,
    count: int,
    steps: int,
    random: np.random.Generator,
    progress: Callable[[int, int], None] | None,
) -> Posterior:
    start = normal_draws(problem, mode, CHAINS, random).x
    chains = hamiltonian.sample(problem.residuals, start, BOUND, steps=steps, random=random, progress=progress)
    pooled = np.hstack(list(chains.x))
    chosen = random.choice(pooled.shape[1], count, replace=count > pooled.shape[1])
    return Posterior(pooled[:, chosen], chains.acceptance, *mcmc.diagnostics(chains.x))
