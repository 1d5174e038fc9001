"""Hamiltonian Monte Carlo for residuals that are cheap in batches and have no gradient.

Trajectories follow a surrogate, and the true posterior accepts or rejects their ends. So the draws are exact, and
the surrogate decides only how many are accepted.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from spatial_redfish.numerics.derivatives import Batched, linearised
from spatial_redfish.numerics.mcmc import Chains, Walk
from spatial_redfish.numerics.surrogate import Surrogate, fit_surrogate

TRIES = 4
"""A step evaluates a chain's next few proposals at once, and uses them up to the first that succeeds."""
ROUNDS, JACOBIANS, POINTS, BATCH = 4, 12, 20_000, 500
"""How often warm-up fits the surrogate, and to how much."""
DURATION, MOST_LEAPS, SMOOTHNESS = 3.5, 40, 0.9
"""The longest trajectory, in units of the chains' widest spread, and the share that the surrogate should accept."""
HOTTEST, SCOUTINGS = 2.3, 5
"""Scouts set off up to this much faster than the chains, so that the surrogate learns the tails before they do."""
FAR = 50.0
"""Points whose log density is this far below every chain's are not worth fitting."""


def sample(
    residuals: Batched,
    start: np.ndarray,
    bound: float,
    *,
    steps: int,
    random: np.random.Generator,
    progress: Callable[[int, int], None] | None = None,
) -> Chains:
    """Run a chain from each column of `start` (parameter, chain), within plus or minus `bound`.

    Minus the log density is half the sum of squared residuals. The first quarter of `steps` is warm-up. After it
    nothing is tuned, and the chains are independent.
    """
    (size, count), warm_up = start.shape, steps // 4
    posterior = _Posterior(residuals, bound)
    walk, leap = Walk(start, posterior.energy(start)), 0.2
    for step in range(steps):
        x, energy = walk.x, walk.height
        if step in {warm_up * n // ROUNDS for n in range(ROUNDS)}:
            surrogate = posterior.surrogate(x, np.median(energy) + FAR, leap, random)
            duration = DURATION * np.linalg.norm(surrogate.axes @ surrogate.whitened(x), 2) / count**0.5
        leaps = min(int(np.ceil(duration / leap)), MOST_LEAPS)
        origin, momentum = np.tile(surrogate.whitened(x), TRIES), random.standard_normal((size, TRIES * count))
        stride = leap * random.random(TRIES * count) ** 1.5  # short trajectories free a stuck chain
        end, kinetic, error = _leapfrog(surrogate, origin, momentum, stride, leaps)
        proposals = surrogate.restored(end)
        proposed = posterior.energy(proposals, remember=step < warm_up).reshape(TRIES, count)
        good = np.log(random.random((TRIES, count))) < energy - proposed - kinetic.reshape(TRIES, count)
        if step < warm_up:
            leap = min(leap * np.exp(np.exp(-np.nan_to_num(error, nan=99).clip(0)).mean() - SMOOTHNESS), 0.5)
        walk.step(proposals, proposed, good, keep=step >= warm_up)
        if progress:
            progress(step + 1, steps)
    return walk.chains()


class _Posterior:
    """The true one, with a memory of the latest points at which it was evaluated."""

    def __init__(self, residuals: Batched, bound: float) -> None:
        self.residuals, self.bound = residuals, bound
        self.met: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=POINTS)

    def energy(self, x: np.ndarray, *, remember: bool = True) -> np.ndarray:
        inside = (np.abs(x) <= self.bound).all(axis=0)
        found = self.residuals(np.where(inside, x, 0))
        energy = np.where(inside, 0.5 * (found**2).sum(axis=0), np.inf)
        if remember:
            self.met.extend(zip(x.T, found.T.astype(np.float32), energy, strict=True))
        return energy

    def surrogate(self, x: np.ndarray, highest: float, leap: float, random: np.random.Generator) -> Surrogate:
        """Fitted to the remembered points up to the energy `highest`, and to new ones around the chains at `x`."""
        slopes = [linearised(self.residuals, point, 1e-6)[1] for point in x.T[:JACOBIANS]]
        root = np.linalg.cholesky(np.linalg.inv(np.mean([j.T @ j for j in slopes], axis=0)))
        while len(self.met) < 1500 + 5 * len(x):
            centre, turn = x.mean(axis=1, keepdims=True), random.uniform(0.1, 1, BATCH)
            near = x[:, random.integers(x.shape[1], size=BATCH)] - centre
            self.energy(centre + np.sqrt(1 - turn**2) * near + turn * (root @ random.standard_normal(near.shape)))
        fitted = self._fit(slopes, highest, random)
        scouts = fitted.whitened(x[:, random.integers(x.shape[1], size=BATCH)])
        for _ in range(SCOUTINGS):
            momentum = random.standard_normal(scouts.shape)
            momentum += fitted.axes.T @ (fitted.axes @ momentum) * random.uniform(0, HOTTEST - 1, BATCH)
            ends = _leapfrog(
                fitted, scouts, momentum, leap * random.uniform(0.3, 0.7, BATCH), min(int(4 / leap), MOST_LEAPS)
            )[0]
            scouts = np.where(self.energy(fitted.restored(ends)) <= highest, ends, scouts)
        return self._fit(slopes, highest, random, fitted)

    def _fit(
        self, slopes: list[np.ndarray], highest: float, random: np.random.Generator, earlier: Surrogate | None = None
    ) -> Surrogate:
        """A chain sticks where the surrogate's energy is too high, so such points of an `earlier` one count more."""
        points, found, energy = map(np.array, zip(*self.met, strict=True))
        kept = np.isfinite(energy) & (energy <= max(highest, np.sort(energy)[len(energy) // 2]))
        kept = np.flatnonzero(kept)
        if earlier is not None:
            excess = earlier.energy(earlier.whitened(points[kept].T))[0] - energy[kept]
            kept = np.repeat(kept, np.where(excess > np.quantile(excess, 0.95), 5, 1))
        return fit_surrogate(slopes, points[kept].T, found[kept].T.astype(float), random)


def _leapfrog(
    surrogate: Surrogate, z: np.ndarray, momentum: np.ndarray, stride: np.ndarray, leaps: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where the trajectories end, their gain in kinetic energy, and their gain in the surrogate's total energy."""
    (before, gradient), kinetic = surrogate.energy(z), 0.5 * (momentum**2).sum(axis=0)
    with np.errstate(over="ignore", invalid="ignore"):  # one that flies off is rejected
        for _ in range(leaps):
            momentum = momentum - stride / 2 * gradient
            z = z + stride * momentum
            after, gradient = surrogate.energy(z)
            momentum = momentum - stride / 2 * gradient
        gain = 0.5 * (momentum**2).sum(axis=0) - kinetic
        return z, gain, gain + after - before
