"""Many observation-error Schaefer fits at once, for the bootstrap and for procedures.

Catchabilities and the error's variance have closed forms, so Levenberg and Marquardt's method moves only r, K and
B0 / K. Replicates are the first axis. Each takes its own steps and stops alone, so none depends on its batch.

A stock that was once fished low is on a knife edge: a hair less of K, and it is gone. Its good fits lie in a narrow,
curved valley of r and K. So there the steps move log(B / K) in the most sensitive year, and K follows.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spatial_redfish.assessment.schaefer.options import Options
from spatial_redfish.numerics.compiling import kernel

GONE = 1e-6
"""A stock below this share of K has been fished out."""
COLD_STARTS = (0.1, 0.5, 0.8)
"""Where r starts between its bounds, on the log scale."""
MOST_STEPS = 100
SHARP = 10.0
"""A knife edge: biomass changes this many times faster than K does."""


@kernel
def _products(
    logs: np.ndarray, directions: np.ndarray, catch: np.ndarray, log_index: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sums of products of (log(B / K) less the log index, its slopes), centred by series; then `last` and `edge`.

    The sum of squares is infinite if the catches remove the stock.
    """
    size, series, years = directions.shape[1] + 1, log_index.shape[1], catch.shape[1]
    products, last = np.zeros((len(rows), size, size)), np.zeros((len(rows), size))
    path, mean, edge = np.zeros((years, size)), np.zeros(size), np.zeros((len(rows), size + 1))
    for n in range(len(rows)):
        row, r, k, share = rows[n], np.exp(logs[n, 0]), np.exp(logs[n, 1]), np.exp(logs[n, 2])
        by_r, by_k, by_initial, steepest, when = 0.0, 0.0, share, 0.0, 0
        for t in range(years):
            if not share > GONE:
                products[n, 0, 0] = np.inf
                break
            path[t, 0] = np.log(share)
            if by_k > steepest * share:
                steepest, when = by_k / share, t
            for i in range(size - 1):
                slope = by_r * directions[0, i] + by_k * directions[1, i] + by_initial * directions[2, i]
                path[t, i + 1] = slope / share
            growth, taken, carried = r * share * (1 - share), catch[row, t] / k, 1 + r - 2 * r * share
            by_r, by_k, by_initial = carried * by_r + growth, carried * by_k + taken, carried * by_initial
            share += growth - taken
        if products[n, 0, 0] > 0:
            continue
        if steepest > SHARP and directions[1, 0] == 0:  # K is free
            for i in range(size):
                edge[n, i] = path[when, i]
            edge[n, size] = when
            for t in range(years):
                path[t, 2] /= edge[n, 2]
                for i in range(1, size, 2):
                    path[t, i] -= path[t, 2] * edge[n, i]
        for i in range(size):
            last[n, i] = path[years - 1, i]
        for s in range(series):
            count = 0
            for i in range(size):
                mean[i] = 0.0
            for t in range(years):
                if not np.isnan(log_index[row, s, t]):
                    count += 1
                    mean[0] -= log_index[row, s, t]
                    for i in range(size):
                        mean[i] += path[t, i]
            for t in range(years):
                if not np.isnan(log_index[row, s, t]):
                    error = path[t, 0] - log_index[row, s, t] - mean[0] / count
                    for i in range(size):
                        left = path[t, i] - mean[i] / count if i else error
                        for j in range(size):
                            products[n, i, j] += left * (path[t, j] - mean[j] / count if j else error)
    return products, last, edge


@kernel
def k_to_reach(logs: np.ndarray, catch: np.ndarray, rows: np.ndarray, year: np.ndarray, aim: np.ndarray) -> np.ndarray:
    """The log K that leaves the share `aim` of the stock in `year`, by Newton's method."""
    found = logs[:, 1].copy()
    for n in range(len(rows)):
        r = np.exp(logs[n, 0])
        for _ in range(60):
            k, share, slope = np.exp(found[n]), np.exp(logs[n, 2]), 0.0
            for t in range(year[n]):
                crowding, taken = max(share, 0.0), catch[rows[n], t] / k
                share, slope = share + r * share * (1 - crowding) - taken, (1 + r - 2 * r * crowding) * slope + taken
            if slope > 0:
                found[n] += min(max((aim[n] - share) / slope, -0.5), 0.5)
            if not slope > 0 or abs(share / aim[n] - 1) < 1e-6:
                break
    return found


def _by_step(slopes: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Slopes (value, free) by the parameters, as (replicate, value, free) by what the steps move."""
    found = np.tile(slopes, (len(edge), 1, 1))
    if (sharp := edge[:, -1] > 0).any():
        by_k = slopes[:, 1] / edge[sharp, 2:3]
        found[sharp] -= by_k[..., None] * edge[sharp, None, 1:-1]
        found[sharp, :, 1] = by_k
    return found


class Fits(NamedTuple):
    """By replicate. Slopes are by what the steps move."""

    point: np.ndarray
    """The free parameters."""
    cost: np.ndarray
    gradient: np.ndarray
    hessian: np.ndarray
    last: np.ndarray
    """log(B / K) at the start of the last year, and then its slopes."""
    edge: np.ndarray
    """On a knife edge, the same in the most sensitive year, by the parameters themselves, and that year. Else 0."""
    converged: np.ndarray

    def replace(self, rows: np.ndarray, other: "Fits", chosen: np.ndarray) -> None:
        """`other` holds `rows`; take those of them that are `chosen`."""
        for mine, theirs in zip(self, other, strict=True):
            mine[rows[chosen]] = theirs[chosen]


@dataclass
class Batch:
    options: Options
    catch: np.ndarray
    """(replicate, year)."""
    log_index: np.ndarray
    """(replicate, series, year); NaN in gaps."""
    prior_shifts: np.ndarray | None = None
    """(replicate, prior), in standard deviations: a bootstrap resamples the priors too."""

    def __post_init__(self) -> None:
        self.catch, self.log_index = (np.array(each, float, order="C") for each in (self.catch, self.log_index))
        self.lower, self.upper = self.options.bounds(np.maximum(self.catch.max(axis=1), 1e-300))
        counts = np.isfinite(self.log_index).sum(axis=2)
        self.freedom = np.maximum(counts - 1, 0).sum(axis=1) - len(self.options.free)

    def fit(self, start: np.ndarray | None = None) -> Fits:
        """From `start`, (replicate, free). Where that is NaN, or leads nowhere, the best of several starts."""
        rows = np.arange(len(self.catch))
        best = self._descend(np.full_like(self.lower, np.nan) if start is None else start, rows)
        rows = rows[~best.converged | self.unscaled(best)]
        for place in COLD_STARTS if len(rows) else ():
            cold = self.lower[rows] + place * (self.upper - self.lower)[rows]
            for n, name in enumerate(self.options.free[1:], 1):
                cold[:, n] = self.lower[rows, n] if name == "K" else 0.0
            found = self._descend(cold, rows)
            best.replace(rows, found, found.cost < best.cost[rows] + 1e-6 * found.converged)
        return best

    def unscaled(self, fits: Fits) -> np.ndarray:
        """Whether the size of the stock was set by a bound: that on K, or with MSY fixed, on r."""
        return (np.minimum(fits.point - self.lower, self.upper - fits.point) < 5e-3)[:, 0 if self.options.msy else 1]

    def state(self, fits: Fits) -> tuple[np.ndarray, np.ndarray]:
        """The logs of r, K and the last year's B / K, (replicate, 3), and a root of their covariance."""
        centre = np.column_stack([self.options.logs(fits.point)[:, :2], fits.last[:, 0]])
        curvatures, axes = np.linalg.eigh(fits.hessian)
        slopes = np.concatenate([_by_step(self.options.directions[:2], fits.edge), fits.last[:, None, 1:]], 1)
        root = axes / np.sqrt(np.maximum(curvatures, 1e-8))[:, None]
        return centre, (slopes[..., None] * root[:, None]).sum(axis=2)

    def _at(self, point: np.ndarray, rows: np.ndarray) -> Fits:
        options, freedom = self.options, np.maximum(self.freedom[rows], 1)
        directions = np.ascontiguousarray(options.directions)
        products, last, edge = _products(options.logs(point), directions, self.catch, self.log_index, rows)
        squares = np.maximum(products[:, 0, 0], 1e-12)
        priors = options.prior_residuals(point) + (0 if self.prior_shifts is None else self.prior_shifts[rows])
        slopes, weight = _by_step(options.prior_slopes, edge), freedom / squares
        return Fits(
            point=point,
            cost=np.nan_to_num(freedom * np.log(squares) + (priors**2).sum(axis=1), nan=np.inf, posinf=np.inf) / 2,
            gradient=weight[:, None] * products[:, 0, 1:] + (priors[..., None] * slopes).sum(axis=1),
            hessian=weight[:, None, None] * products[:, 1:, 1:] + (slopes[..., None] * slopes[:, :, None]).sum(axis=1),
            last=last,
            edge=edge,
            converged=np.zeros(len(rows), bool),
        )

    def _surviving(self, start: np.ndarray, rows: np.ndarray) -> Fits:
        """The start, with K raised as far as it takes for the stock to outlast its catches."""
        lower, upper = self.lower[rows], self.upper[rows]
        now = self._at(np.clip(start, lower, upper), rows)
        larger = -np.eye(start.shape[1])[0] if self.options.msy else np.eye(start.shape[1])[1]
        for step in np.minimum(0.002 * 2.0 ** np.arange(60), 0.3):
            if not len(gone := np.flatnonzero(np.isinf(now.cost) & ~np.isnan(start[:, 0]))):
                break
            trial = np.clip(now.point[gone] + step * larger, lower[gone], upper[gone])
            now.replace(gone, self._at(trial, rows[gone]), np.ones(len(gone), bool))
        return now

    def _stepped(self, point: np.ndarray, step: np.ndarray, edge: np.ndarray, rows: np.ndarray) -> np.ndarray:
        moved = np.clip(point + step, self.lower[rows], self.upper[rows])
        if (sharp := edge[:, -1] > 0).any():
            aim = np.exp(edge[:, 0] + np.clip(step[:, 1], -1, 1))
            moved[sharp, 1] = point[sharp, 1]
            logs, year = self.options.logs(moved[sharp]), edge[sharp, -1].astype(np.int64)
            moved[sharp, 1] = k_to_reach(logs, self.catch, rows[sharp], year, aim[sharp])
        return np.clip(moved, self.lower[rows], self.upper[rows])

    def _descend(self, start: np.ndarray, rows: np.ndarray) -> Fits:
        now, lower, upper = self._surviving(start, rows), self.lower[rows], self.upper[rows]
        damping, identity = np.full(len(rows), 1.0), np.eye(start.shape[1])
        live = np.flatnonzero(np.isfinite(now.cost))
        for _ in range(MOST_STEPS):
            point, gradient = now.point[live], now.gradient[live]
            moves = ~np.where(gradient > 0, point <= lower[live], point >= upper[live])
            gradient, hessian = gradient * moves, now.hessian[live] * (moves[:, None] & moves[..., None])
            hessian = hessian + 1e-9 * identity
            newton = np.linalg.solve(hessian, gradient[..., None])[..., 0]
            done = (newton * gradient).sum(axis=1) < 1e-5
            now.converged[live[done]] = True
            going = ~done & (damping[live] < 1e12)
            if not len(live := live[going]):
                break
            damped = hessian[going] + identity * damping[live, None, None]
            step = np.linalg.solve(damped, gradient[going, :, None])[..., 0]
            trial = self._at(self._stepped(point[going], -step, now.edge[live], rows[live]), rows[live])
            gain, hoped = now.cost[live] - trial.cost, (step * gradient[going]).sum(axis=1) / 2
            now.replace(live, trial, gain > 0)
            damping[live] *= np.select([gain > 0.75 * hoped, gain > 0.25 * hoped], [1 / 3, 1], 5)
        return now
