"""Landings by the keys of `history.landings`: what they leave out, and joining a user's to a conditioned model's."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from spatial_redfish.errors import InputError, doubt
from spatial_redfish.scenario.schema import Scenario, Scope
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.tables.reading.messages import some, spans

Landings = Mapping[str, np.ndarray]
"""By year from the scenario's first. NaN where none is given."""


def _covers(whole: Scope, part: Scope) -> bool:
    return all(None in (a, b) or a == b for a, b in zip(whole, part, strict=True))


def doubt_absent(given: Landings, scenario: Scenario, file: str, notes: list[str]) -> None:
    """Of each species, Unit and fleet that no series is for."""
    scopes, units = [scenario.scope_of(key) for key in given], World(scenario, 0, [0]).units
    parts = {f"{name} in Unit {unit}": Scope(name, unit, None) for name, unit in product(scenario.species, units)}
    parts |= {f"the fleet {name}": Scope(None, None, name) for name in scenario.fleets}
    if absent := [name for name, part in parts.items() if not any(_covers(each, part) for each in scopes)]:
        doubt(
            notes,
            f"{file}: it has no landings of {some(absent)}, which are taken as nil. Add them, with 0 if so.",
        )


def joined(
    earlier: Landings, given: Landings, listed: range, scenario: Scenario, notes: list[str]
) -> dict[str, np.ndarray]:
    """A value that is given replaces the earlier landings of its own year, fleet, species and Unit, and no others."""
    first = scenario.time.first_year
    known = range(first, first + len(next(iter(earlier.values()))))
    if listed.start > known.stop:
        raise InputError(
            f"recent catch: there is none for {known.stop}. Give every year from then, with 0 if it was nil."
        )
    years = np.arange(first, max(known.stop, listed.stop))
    given = {key: np.pad(x, (0, len(years) - len(x)), constant_values=np.nan) for key, x in given.items()}
    but = f", except in {listed.start}-{listed.stop - 1}" * bool(listed and listed.start < known.stop)
    notes.append(f"The landings of {first}-{known.stop - 1} are those of the conditioned model{but}.")
    found = {}
    for key, values in earlier.items():
        own = [x for name, x in given.items() if _covers(scenario.scope_of(name), scenario.scope_of(key))]
        untold = np.isnan([*own, years * np.nan]).all(axis=0)
        found[key] = np.pad(values, (0, len(years) - len(values))) * untold
        if len(kept := years[(found[key] > 0) & np.isin(years, listed)]):
            notes.append(f"The recent catch lacks {key} in {spans(kept)}, so the model's own landings of it stand.")
        if values[-1] and len(lacking := years[untold & (years >= known.stop)]):
            doubt(
                notes,
                f"recent catch: it lacks {key} in {spans(lacking)}, which is taken as nil, although that was fished "
                f"in {known.stop - 1}. Add those landings, or 0 if there were none.",
            )
    for key, values in given.items():
        found[key] = found.get(key, 0) + np.nan_to_num(values)
    return found
