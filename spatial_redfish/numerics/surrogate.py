"""A cheap, smooth stand-in for costly residuals, whose slopes are known everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

MOST_DIRECTIONS, MOST_BENDS, MOST_FEATURES, POINTS_PER_FEATURE = 48, 120, 1600, 8
WIDTH, RIDGE = 0.7, 0.1
"""The standard deviation of a feature's argument, and the penalty on its squared coefficients."""


@dataclass(frozen=True)
class Surrogate:
    """Residuals as a plane plus a few bends, each a sum of hyperbolas. It works in z, where x = centre + root z."""

    centre: np.ndarray
    root: np.ndarray
    axes: np.ndarray
    """(axis, parameter): the directions in which the residuals bend."""
    features: np.ndarray
    """(feature, axis): the direction of each hyperbola."""
    offsets: np.ndarray
    bends: np.ndarray
    """(bend, feature)"""
    gram: np.ndarray
    """The sum of squared residuals is this quadratic form in 1, z and the bends."""

    def whitened(self, x: np.ndarray) -> np.ndarray:
        return linalg.solve_triangular(self.root, x - self.centre[:, None], lower=True)

    def restored(self, z: np.ndarray) -> np.ndarray:
        return self.centre[:, None] + self.root @ z

    def energy(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Half the sum of squares at each column of `z`, and its gradient."""
        along = self.features @ (self.axes @ z) + self.offsets
        height = np.sqrt(1 + along * along)
        terms = np.vstack([np.ones(z.shape[1]), z, self.bends @ height])
        pull, linear = self.gram @ terms, 1 + len(z)
        bent = self.axes.T @ (self.features.T @ ((self.bends.T @ pull[linear:]) * along / height))
        return 0.5 * (terms * pull).sum(axis=0), pull[1:linear] + bent


def fit_surrogate(
    slopes: Sequence[np.ndarray], x: np.ndarray, residuals: np.ndarray, random: np.random.Generator
) -> Surrogate:
    """By ridge regression on the `residuals` at points `x`.

    `slopes` are the Jacobians at a few points. Their mean curvature sets the scale. A model bends in only a few
    directions, which are those in which the Jacobians differ, so the features are laid along these.
    """
    root, centre = np.linalg.cholesky(np.linalg.inv(np.mean([j.T @ j for j in slopes], axis=0))), x.mean(axis=1)
    z = linalg.solve_triangular(root, x - centre[:, None], lower=True)
    changes = np.vstack(slopes - np.mean(slopes, axis=0)) @ root
    bending, axes = (each[..., -MOST_DIRECTIONS:] for each in np.linalg.eigh(changes.T @ changes))
    count = min(x.shape[1] // POINTS_PER_FEATURE, MOST_FEATURES, 30 * len(z))
    features = random.standard_normal((count, len(bending))) * np.sqrt(bending.clip(1e-12))
    features *= WIDTH / (features @ (axes.T @ z)).std(axis=1, keepdims=True)
    offsets = WIDTH * random.standard_normal((count, 1))
    plane, height = np.vstack([np.ones(z.shape[1]), z]), np.hypot(1, features @ (axes.T @ z) + offsets)
    unexplained = residuals - _regress(residuals, plane) @ plane
    shapes = np.linalg.eigh(unexplained @ unexplained.T)[1][:, -MOST_BENDS:]
    bends = _regress(shapes.T @ unexplained, plane, height)[:, len(plane) :]
    coefficients = _regress(residuals, np.vstack([plane, bends @ height]))
    return Surrogate(centre, root, axes.T, features, offsets, bends, coefficients.T @ coefficients)


def _regress(values: np.ndarray, terms: np.ndarray, penalised: np.ndarray | None = None) -> np.ndarray:
    """Coefficients (value, term), with those of any penalised terms last."""
    free, terms = len(terms), terms if penalised is None else np.vstack([terms, penalised])
    penalty = np.diag(np.where(np.arange(len(terms)) < free, 1e-6, RIDGE))
    return np.linalg.solve(terms @ terms.T + penalty, terms @ values.T).T
