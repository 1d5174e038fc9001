"""Markov chains, and their diagnostics."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

KEPT_STEPS = 400
"""Chains are thinned to at most about this many."""


@dataclass(frozen=True)
class Chains:
    x: np.ndarray
    """(step, parameter, chain), after warm-up."""
    acceptance: float


class Walk:
    """Chains that try several proposals in a step, and use them up to the first that succeeds."""

    def __init__(self, start: np.ndarray, height: np.ndarray) -> None:
        """`height` is whatever the sampler judges a point by, for each column of `start`."""
        self.x, self.height = start.copy(), height
        self._visited: list[np.ndarray] = []
        self._stays: list[np.ndarray] = []
        self._accepted = 0

    def step(self, proposals: np.ndarray, heights: np.ndarray, good: np.ndarray, *, keep: bool) -> None:
        """`heights` and `good` are (try, chain), and `proposals` has a column for each of those in order."""
        (tries, count), moves, first = good.shape, good.any(axis=0), good.argmax(axis=0)
        if keep:
            self._visited.append(self.x)
            self._stays.append(np.where(moves, first + 1, tries))
            self._accepted += moves.sum()
        chains = np.arange(count)
        self.x = np.where(moves, proposals[:, first * count + chains], self.x)
        self.height = np.where(moves, heights[first, chains], self.height)

    def chains(self) -> Chains:
        return Chains(_evenly(np.array(self._visited), np.array(self._stays)), self._accepted / np.sum(self._stays))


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
