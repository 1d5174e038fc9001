"""Markov chain Monte Carlo for a log density that is cheap to evaluate in batches, and its diagnostics."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special, stats

FREEDOM = 50.0
"""Of the Student t reference. Its heavy tails let a chain leave the posterior's own."""
ACCEPTANCE, TRIES = 0.22, 6
"""Most proposals fail, so a step evaluates a chain's next few at once, and uses them up to the first that succeeds."""
KEPT_STEPS = 400
"""Chains are thinned to at most about this many."""


@dataclass(frozen=True)
class Chains:
    x: np.ndarray
    """(step, parameter, chain), after warm-up."""
    acceptance: float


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
    (size, count), warm_up, chains = start.shape, steps // 8, np.arange(start.shape[1])
    x, density, reach = start.copy(), log_density(start), 0.5
    visited, stays, accepted = [], [], 0

    def reference(z: np.ndarray) -> np.ndarray:
        return -0.5 * (FREEDOM + size) * np.log1p((z**2).sum(axis=0) / FREEDOM)

    for step in range(steps):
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
        moves, first = good.any(axis=0), good.argmax(axis=0)
        if step < warm_up:
            reach = min(reach * np.exp(0.3 * (good.mean() - ACCEPTANCE)), 3.0)
        else:
            visited.append(x)
            stays.append(np.where(moves, first + 1, TRIES))
            accepted += moves.sum()
        x = np.where(moves, proposals[:, first * count + chains], x)
        density = np.where(moves, proposed[first, chains], density)
        if progress:
            progress(step + 1, steps)
    return Chains(_evenly(np.array(visited), np.array(stays)), accepted / np.sum(stays))


def _evenly(visited: np.ndarray, stays: np.ndarray) -> np.ndarray:
    """Each chain at equal intervals of its own proposals, up to the fewest that any chain has made."""
    clock = np.cumsum(stays, axis=0)
    times = np.linspace(0, clock[-1].min() - 1, min(KEPT_STEPS, len(stays))).round()
    return np.stack([visited[np.searchsorted(own, times, "right"), :, n] for n, own in enumerate(clock.T)], axis=-1)


def diagnostics(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each parameter's R-hat and effective sample size (Vehtari et al. 2021). `x` is as in Chains.

    R-hat is the larger of the bulk and the folded statistic, which sees chains that differ in spread. The effective
    size is the smaller of those for the bulk and for the 5% and 95% quantiles.
    """
    half = len(x) // 2
    split = np.concatenate([x[:half], x[len(x) - half :]], axis=2).transpose(1, 2, 0)
    low, median, high = np.quantile(split, [0.05, 0.5, 0.95], axis=(1, 2), keepdims=True)
    bulk, folded = _normal_scores(split), _normal_scores(np.abs(split - median))
    with np.errstate(divide="ignore", invalid="ignore"):
        r_hats = [np.sqrt(pooled / within) for within, pooled in map(_variances, (bulk, folded))]
        sizes = [_effective_size(each) for each in (bulk, 1.0 * (split <= low), 1.0 * (split <= high))]
    return np.nan_to_num(np.fmax(*r_hats), nan=np.inf, posinf=np.inf), np.nan_to_num(np.fmin.reduce(sizes))


def _normal_scores(chains: np.ndarray) -> np.ndarray:
    """Of the ranks, over all chains. Here and below, `chains` is (parameter, chain, step)."""
    ranks = stats.rankdata(chains.reshape(len(chains), -1), axis=1)
    return special.ndtri((ranks - 0.375) / (ranks.shape[1] + 0.25)).reshape(chains.shape)


def _variances(chains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Within the chains, and over them all."""
    steps, within = chains.shape[2], chains.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (steps - 1) / steps + chains.mean(axis=2).var(axis=1, ddof=1)


def _effective_size(chains: np.ndarray) -> np.ndarray:
    """With Geyer's initial monotone sequence."""
    (count, _, steps), (within, pooled), draws = chains.shape, _variances(chains), chains[0].size
    spectrum = np.fft.rfft(chains - chains.mean(axis=2, keepdims=True), 2 * steps)
    autocovariance = np.fft.irfft(np.abs(spectrum) ** 2)[..., :steps].mean(axis=1) / steps
    correlation = 1 - (within[:, None] - autocovariance) / pooled[:, None]
    correlation[:, 0] = 1
    pairs = np.minimum.accumulate(correlation[:, : steps // 2 * 2].reshape(count, -1, 2).sum(axis=2), axis=1)
    return draws / np.maximum(2 * pairs.clip(0).sum(axis=1) - 1, 1 / np.log10(draws))
