"""Sharing a normal distribution among classes, as in a matrix of length at age."""

from collections.abc import Callable
from typing import Any

from scipy.special import ndtr


def class_shares(edges: Any, mean: Any, sd: Any, cumulative: Callable[[Any], Any] = ndtr) -> Any:
    """(..., class): the share between each pair of edges. With JAX's `ndtr` it can be differentiated."""
    below = cumulative((edges - mean[..., None]) / sd[..., None])
    return below[..., 1:] - below[..., :-1]
