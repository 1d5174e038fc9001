"""Slopes by finite differences, and the covariances and standard errors that follow from them."""

from collections.abc import Callable

import numpy as np
from scipy import special

Z = float(special.ndtri(0.975))
Batched = Callable[[np.ndarray], np.ndarray]
"""From (parameter, trial) to (value, trial), so that a Jacobian takes one call."""


def linearised(function: Batched, point: np.ndarray, step: float = 1e-7) -> tuple[np.ndarray, np.ndarray]:
    """The values at a point, and their slopes (value, parameter), for parameters of order 1."""
    values = function(point[:, None] + step * np.eye(len(point), len(point) + 1))
    return values[:, -1], (values[:, :-1] - values[:, -1:]) / step


def jacobian(function: Batched, point: np.ndarray) -> np.ndarray:
    return linearised(function, point)[1]


def floored_covariance(hessian: np.ndarray, least_curvature: float) -> np.ndarray:
    """A direction that the data do not constrain gets a huge variance, where a pseudo-inverse would give none."""
    curvatures, directions = np.linalg.eigh(hessian)
    return (directions / np.maximum(curvatures, least_curvature)) @ directions.T


def standard_errors(function: Batched, point: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Of each value of a function of the parameters, by the delta method."""
    slopes = jacobian(function, point)
    return np.sqrt(np.maximum(((slopes @ covariance) * slopes).sum(axis=1), 0))
