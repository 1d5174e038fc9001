"""What a manager decides."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.errors import InputError
from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.fishery import Closure
from spatial_redfish.scenario.procedures import SmallFish

LARGEST_LIMIT = 1e30
"""Above any biomass, and still safe to add up and to store in single precision."""
Order = tuple[Closure, np.ndarray]
"""A closure, and whether it is in force: in each replicate, or in all."""


@dataclass(frozen=True, kw_only=True)
class Decision:
    """Next year's rules. Give one kind of catch limit, a limit on effort, or both.

    Limits are numbers or arrays over replicates, and catch limits are in the scenario's unit of biomass.
    """

    limit: ArrayLike | None = None
    """One limit for all species and Units together."""
    by_species: Mapping[str, ArrayLike] | None = None
    """A limit for each species, as if the catch could be sorted perfectly."""
    by_unit: Mapping[int, ArrayLike] | None = None
    """A limit for each management Unit."""
    by_fleet: Mapping[str, ArrayLike] | None = None
    """A limit for each fleet, in place of its share."""
    effort: Mapping[str, ArrayLike] | ArrayLike | None = None
    """The area that each fleet may sweep, km2; one number will do for a single fleet. Without a catch limit, the
    fleets use all of it."""
    closures: Sequence[str | Closure | tuple[str | Closure, ArrayLike]] = ()
    """Each is a place or a Closure, or a pair of one and whether it is in force in each replicate."""
    small_fish: SmallFish | None = None
    """Keep the fishery shut if too much of its catch would be small."""
    fit_failed: ArrayLike | None = None
    """In a year with an assessment, whether it failed in each replicate. The results count these."""

    @property
    def total(self) -> np.ndarray:
        """Of the catch limits; NaN if only effort is limited."""
        if parts := self.by_species or self.by_unit or self.by_fleet:
            return np.asarray(sum(map(np.asarray, parts.values())))
        return np.asarray(np.nan if self.limit is None else self.limit)

    def effort_of(self, fleet: str) -> np.ndarray | None:
        allowed = self.effort.get(fleet) if isinstance(self.effort, Mapping) else self.effort
        return None if allowed is None else np.asarray(allowed)

    @property
    def orders(self) -> list[Order]:
        pairs = (each if isinstance(each, tuple) else (each, True) for each in self.closures)
        return [(Closure(places=[what]) if isinstance(what, str) else what, np.asarray(when)) for what, when in pairs]


Rule = Callable[[Observations], Any]
"""A management procedure: it returns a catch limit, or a Decision."""


def checked(answer: Any, seen: Observations, units: Sequence[int] | None = None) -> Decision:
    """A procedure's answer as a Decision whose limits are sound arrays over replicates, for these Units if known."""
    decision = answer if isinstance(answer, Decision) else Decision(limit=answer)
    kinds = sum(x is not None for x in (decision.limit, decision.by_species, decision.by_unit, decision.by_fleet))
    if kinds > 1 or (not kinds and decision.effort is None):
        raise InputError("it must return one limit, or a Decision with one kind of limit on the catch, or with effort.")
    if decision.effort is not None:
        decision = replace(decision, effort=_effort(decision.effort, seen, every_fleet=not kinds))
    if not isinstance(decision.closures, list | tuple) or not all(
        isinstance(closure, Closure) and when.dtype == bool and when.shape in ((), (seen.replicates,))
        for closure, when in decision.orders
    ):
        raise InputError("closures must be a list of places, Closures, or (closure, True or False by replicate).")
    if not isinstance(decision.small_fish, SmallFish | None):
        raise InputError("small_fish must be a SmallFish. Pass on that of a composed procedure, or leave it out.")
    if decision.fit_failed is not None:
        failed = np.asarray(decision.fit_failed)
        if failed.dtype != bool or failed.shape not in ((), (seen.replicates,)):
            raise InputError("fit_failed must be True or False, by replicate. Leave it out in a year without a fit.")
    if decision.by_species is not None:
        return replace(decision, by_species=_limits(decision.by_species, seen.species, "species", seen))
    if decision.by_unit is not None:
        return replace(decision, by_unit=_limits(decision.by_unit, units or list(decision.by_unit), "Unit", seen))
    if decision.by_fleet is not None:
        return replace(
            decision, by_fleet=_limits(decision.by_fleet, seen.fleets or list(decision.by_fleet), "fleet", seen)
        )
    return replace(decision, limit=_limit(decision.limit, seen)) if kinds else decision


def _effort(given: Any, seen: Observations, every_fleet: bool) -> dict[str, np.ndarray]:
    """Beside a catch limit, a fleet may go without a limit on its effort."""
    if not isinstance(given, Mapping):
        if len(seen.fleets) > 1:
            raise InputError(
                f"it gave one effort for {len(seen.fleets)} fleets. Give a table, by {', '.join(seen.fleets)}."
            )
        given = {(seen.fleets or ["all"])[0]: given}
    fleets = seen.fleets or list(given)
    return _limits(
        given, fleets if every_fleet or given.keys() - fleets else [x for x in fleets if x in given], "fleet", seen
    )


def _limits(given: Mapping[Any, Any], names: Sequence[Any], kind: str, seen: Observations) -> dict[Any, np.ndarray]:
    if not isinstance(given, Mapping):
        raise InputError(
            f"its limits by {kind} are not a dictionary. Give one, with the keys {', '.join(map(repr, names))}."
        )
    for name in set(given) - set(names):
        raise InputError(f"there is no {kind} {name!r}. Choose from {', '.join(map(repr, names))}.")
    for name in set(names) - set(given):
        raise InputError(f"it gave no limit for {name!r}. Give one for every {kind}.")
    return {name: _limit(given[name], seen) for name in names}


def _limit(value: Any, seen: Observations) -> np.ndarray:
    limit = np.asarray(value)
    if limit.dtype.kind not in "fiu":
        raise InputError(f"it returned {type(value).__name__} values. Return a number, or an array of them.")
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
