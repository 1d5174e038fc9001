"""What a user may choose about a Schaefer fit, and the parameters that those choices leave free."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from spatial_redfish.checks import require_between
from spatial_redfish.errors import InputError, suggest

VERSIONS = ("observation-error", "process-error", "state-space")
INITIAL_BOUNDS = (0.02, 3.0)
K_IN_CATCHES = (1.0, 1000.0)
"""The default bounds on K, in multiples of the largest catch."""
LOGS = {"r": (1, 0, 0), "K": (0, 1, 0), "initial": (0, 0, 1), "MSY": (1, 1, 0)}
"""The log of each quantity that may have a prior, from those of r, K and B0 / K. MSY is a quarter of that."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit`."""

    version: str = VERSIONS[0]
    initial: float | Literal["estimate"] = 1.0
    """B0 / K."""
    msy: float | None = None
    """Fixes r K / 4, in the catch's unit."""
    priors: Mapping[str, tuple[float, float]] | None = None
    """For r, K, MSY or initial: the median and the log standard deviation of a lognormal prior."""
    r_bounds: tuple[float, float] = (0.01, 1.5)
    k_bounds: tuple[float, float] | None = None
    process_sd: float | None = None
    """An assumed process error, from which the observation-error version gives the stochastic MSY."""
    bootstrap: int = 999
    """Refits to resampled residuals, in the observation-error version."""
    seed: int = 1
    intervals: bool = True
    """If not, there is no bootstrap, and Wald intervals stand in for profiles."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        for name in given:
            if name not in cls.__dataclass_fields__:
                raise InputError(f"schaefer has no option '{name}'. {suggest(name, cls.__dataclass_fields__)}")
        try:
            return cls(**given)
        except InputError:
            raise
        except (TypeError, ValueError, AttributeError):
            raise InputError(
                f"schaefer: one of {', '.join(given)} is of the wrong kind. Give numbers, a pair of numbers for "
                "bounds, and a table of pairs for priors."
            ) from None

    def __post_init__(self) -> None:
        if self.version not in VERSIONS:
            raise InputError(f"schaefer has no version '{self.version}'. {suggest(self.version, VERSIONS)}")
        if isinstance(self.initial, str) and self.initial != "estimate":
            raise InputError(f"initial is '{self.initial}'. Give B0 / K as a number, or the word estimate.")
        if self.initial != "estimate":
            require_between("initial", self.initial, *INITIAL_BOUNDS)
        for name, most in (("r_bounds", 2.0), ("k_bounds", 1e15)):
            if name == "r_bounds" or self.k_bounds is not None:
                low, high = getattr(self, name)
                if not 0 < 1.02 * low < high <= most:
                    raise InputError(f"{name} are {low} and {high}. Give two that rise, above 0 and up to {most:g}.")
        if self.msy is not None:
            require_between("msy", self.msy, 1e-9, 1e15)
            if self.k_bounds:
                raise InputError("with msy fixed, K follows from r. Leave out k_bounds, and set r_bounds.")
        for name, most in (("bootstrap", 100_000), ("seed", 2**63)):
            if not isinstance(value := getattr(self, name), int | np.integer) or not 0 <= value <= most:
                raise InputError(f"{name} is {value}. Give a whole number from 0 to {most}.")
        if 0 < self.bootstrap < 100:
            raise InputError(f"bootstrap is {self.bootstrap}, too few for an interval. Give 100 or more, or 0.")
        if self.process_sd is not None:
            require_between("process_sd", self.process_sd, 0, 1)
            if self.version != VERSIONS[0]:
                raise InputError(f"the {self.version} version estimates process_sd. Leave it out.")
        for name, (median, sd) in (self.priors or {}).items():
            if name not in LOGS:
                raise InputError(f"priors: '{name}' cannot have one. {suggest(name, LOGS)}")
            if not (np.array(LOGS[name]) @ self.directions).any():
                raise InputError(f"priors: {name} is fixed. Estimate it, or leave out its prior.")
            require_between(f"the median of the prior on {name}", median, 1e-12, 1e15)
            require_between(f"the sd of the prior on {name}", sd, 0.01, 10)

    @cached_property
    def free(self) -> list[str]:
        """The parameters of the dynamics that are estimated, as logs."""
        return ["r", *["K"] * (self.msy is None), *["initial"] * (self.initial == "estimate")]

    @cached_property
    def directions(self) -> np.ndarray:
        """(3, free): how the logs of r, K and B0 / K move with each."""
        return np.array([(1, -1, 0) if name == "r" and self.msy else LOGS[name] for name in self.free], float).T

    def logs(self, points: np.ndarray) -> np.ndarray:
        """From (trial, free) to the logs of r, K and B0 / K, (trial, 3)."""
        fixed = [1.0, 4 * self.msy if self.msy else 1.0, 1.0 if self.initial == "estimate" else self.initial]
        return np.log(fixed) + (points[:, None] * self.directions).sum(axis=-1)

    def bounds(self, largest_catch: np.ndarray) -> np.ndarray:
        """(lower or upper, trial, free), as logs."""
        ends = np.ones((2, len(largest_catch)))
        k = np.array(self.k_bounds)[:, None] if self.k_bounds else np.outer(K_IN_CATCHES, largest_catch)
        every = {"r": np.array(self.r_bounds)[:, None], "K": k, "initial": np.array(INITIAL_BOUNDS)[:, None]}
        return np.log(np.stack([every[name] * ends for name in self.free], axis=-1))

    def prior_residuals(self, points: np.ndarray) -> np.ndarray:
        """(trial, prior), in standard deviations."""
        logs, found = self.logs(points), np.empty((len(points), len(self.priors or {})))
        for n, (name, (median, sd)) in enumerate((self.priors or {}).items()):
            found[:, n] = ((logs * LOGS[name]).sum(axis=1) - math.log(median * (4 if name == "MSY" else 1))) / sd
        return found

    @cached_property
    def prior_slopes(self) -> np.ndarray:
        """(prior, free)."""
        rows = [np.array(LOGS[name]) / sd for name, (_, sd) in (self.priors or {}).items()]
        return np.reshape(rows, (-1, 3)) @ self.directions
