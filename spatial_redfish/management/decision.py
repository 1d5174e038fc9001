"""What a manager decides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.procedures import SmallFish

LARGEST_LIMIT = 1e30
"""Above any biomass, and still safe to add up and to store in single precision."""


@dataclass(frozen=True, kw_only=True)
class Decision:
    """Next year's rules. Give exactly one kind of limit, in kt: numbers, or arrays over replicates."""

    limit: ArrayLike | None = None
    """One limit for all species together."""
    by_species: Mapping[str, ArrayLike] | None = None
    """A limit for each species, as if the catch could be sorted perfectly."""
    small_fish: SmallFish | None = None
    """Keep the fishery shut if too much of its catch would be small."""

    @property
    def total(self) -> np.ndarray:
        return np.asarray(self.limit if self.by_species is None else sum(map(np.asarray, self.by_species.values())))


Rule = Callable[[Observations], Any]
"""A management procedure: it returns a catch limit in kt, or a Decision."""


def checked(answer: Any, seen: Observations) -> Decision:
    """A procedure's answer as a Decision whose limits are sound arrays over replicates."""
    decision = answer if isinstance(answer, Decision) else Decision(limit=answer)
    if (decision.limit is None) == (decision.by_species is None):
        raise InputError("it must return one limit, or a Decision with one kind of limit.")
    if decision.by_species is None:
        return replace(decision, limit=_limit(decision.limit, seen))
    for name in set(decision.by_species) - set(seen.species):
        raise InputError(f"there is no species '{name}'. {suggest(str(name), seen.species)}")
    for name in set(seen.species) - set(decision.by_species):
        raise InputError(f"it gave no limit for '{name}'. Give one for every species.")
    return replace(decision, by_species={name: _limit(decision.by_species[name], seen) for name in seen.species})


def _limit(value: Any, seen: Observations) -> np.ndarray:
    limit = np.asarray(value)
    if limit.dtype.kind not in "fiu":
        raise InputError(f"it returned {type(value).__name__} values. Return a number in kt, or an array of them.")
    if limit.shape not in ((), (seen.replicates,)):
        raise InputError(
            f"it returned an array of shape {limit.shape}. Return one limit for each replicate: "
            "sum over species, or use Decision(by_species=...)."
        )
    sound = np.isfinite(limit) & (limit >= 0)
    if not sound.all():
        raise InputError(
            f"it returned a limit of {limit[~sound].flat[0]:g}. Limits must be finite and not negative; "
            "note that an index is NaN in years without a survey."
        )
    return np.minimum(limit, np.full(seen.replicates, LARGEST_LIMIT))
