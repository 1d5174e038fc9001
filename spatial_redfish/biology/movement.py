"""Where fish want to be: habitat, seasonal shares and MacCall's basin."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import Cells
from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import blocks
from spatial_redfish.scenario.stocks import Movement

BASIN = ("core_capacity", "overflow_share", "strength", "preference")
Flows = tuple[np.ndarray, np.ndarray]
"""Links (2, link) as origin and destination, and the share (link, replicate) of the origin's fish on each."""


def habitat(rule: Movement, cells: Cells) -> np.ndarray:
    """Each cell's area, weighted by a bell curve around the preferred depth: (cell, replicate or 1)."""
    if rule.depth is None:
        return cells.area_km2[:, None]
    distance = (cells.depth_m[:, None] - rule.depth) / rule.depth_spread
    return cells.area_km2[:, None] * np.exp(-0.5 * np.minimum(distance**2, 200))


def seas(cells: Cells) -> np.ndarray:
    """(cell): the body of water that each cell lies in, from 0.

    A map says which, since water outside its depth bands can join cells that do not touch. Listed cells
    are joined through their neighbours, or all lie in one sea if none has any.
    """
    if cells.layers is not None:
        features = (feature["properties"] for feature in cells.layers["features"])
        return _numbered([str(each.get("sea", 1)) for each in features if each["kind"] == "cell"])
    sea = np.arange(len(cells)) * (cells.links.size > 0)
    origin, destination = cells.links
    while (sea[origin] != sea[destination]).any():
        np.minimum.at(sea, destination, sea[origin])
    return _numbered(sea.tolist())


def zones(cells: Cells, sea: np.ndarray) -> np.ndarray:
    """(cell): a number from 0 that is the same for the cells of one area, depth band and sea."""
    return _numbered(list(zip(cells.areas, cells.bands, sea.tolist(), strict=True)))


def _numbered(labels: Sequence[Hashable]) -> np.ndarray:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels])


def preferred_shares(rule: Movement) -> dict[str, float] | None:
    """The rule's shares by place, weighted by its preferences."""
    if not (rule.shares and rule.preference):
        return rule.shares
    weighted = {place: share * rule.preference.get(place, 1.0) for place, share in rule.shares.items()}
    scale = sum(rule.shares.values()) / np.maximum(sum(weighted.values()), 1e-300)
    return {place: share * scale for place, share in weighted.items()}


def spread(shares: dict[str, float] | None, weight: np.ndarray, cells: Cells, season: int, where: str) -> np.ndarray:
    """Shares (cell, replicate or 1) from shares by place, divided within each place by `weight`."""
    if shares is None:
        return weight / weight.cumsum(axis=0)[-1]
    by_cell = np.zeros((len(cells), 1))
    for place, share in shares.items():
        inside = weight * cells.select([place], season, where)[:, None]
        if inside.any():
            by_cell = by_cell + share * inside / inside.cumsum(axis=0)[-1]
    return by_cell


@kernel
def margin_attraction(basin: np.ndarray, margin_area: float, biomass: np.ndarray) -> np.ndarray:
    """The factor on the odds that a moving fish picks the margin, at this stock biomass (kt).

    Fish that choose freely all stay in the core until crowding makes it no better than the empty
    margin; from there on the two fill together. `margin_area` is the margin's share of the area,
    which is its share of the fish when density plays no part. `basin` has the `BASIN` settings by replicate.

    Their share in the margin is 1 - (1 + fullness^10)^(-1/10). That is max(0, 1 - 1 / fullness) with its corner
    rounded, so that fits have a slope there.
    """
    pull = np.empty(len(biomass))
    for r in blocks(len(pull)):
        capacity, overflow, strength, preference = basin[0, r], basin[1, r], basin[2, r], basin[3, r]
        fullness = min(max(biomass[r] / capacity, 1e-3), 1e9)
        larger = max(fullness, 1)
        free_choice = overflow * (1 - _inverse_tenth_root(1 + _tenth_power(min(fullness, 1) / larger)) / larger)
        share = margin_area + strength * (free_choice - margin_area)
        pull[r] = share / (1 - share) * (preference * (1 - margin_area) / margin_area)
    return pull


@kernel
def _tenth_power(x: Any) -> Any:
    fifth = (x * x) * (x * x) * x
    return fifth * fifth


@kernel
def _inverse_tenth_root(x: Any) -> Any:
    """For x from 1 to 2, by Newton's method. It is as exact as a power, and much quicker."""
    root = 1 - (x - 1) * (0.0915 - 0.0245 * (x - 1))
    for _ in range(4):
        root += root * (1 - x * _tenth_power(root)) * 0.1
    return root


def table_flows(rule: Movement, cells: Cells, where: str) -> Flows:
    """A from-to table as flows. What a row leaves over stays where it is."""
    table, number = rule.table or {}, {name: n for n, name in enumerate(cells.names)}
    for name in {*table, *(name for row in table.values() for name in row)} - set(number):
        cells.select([name], 0, where)
        raise InputError(f"{where}: '{name}' is a group of cells. Name single cells, or use shares.")
    flows = []
    for origin, n in number.items():
        row = table.get(origin, {})
        flows += [(n, number[name], share) for name, share in row.items()]
        flows.append((n, n, max(1 - sum(row.values()), 0)))
    origins, destinations, shares = zip(*flows, strict=True)
    return np.array([origins, destinations]), np.array(shares, float)[:, None]


def tilt(flows: Flows, attraction: np.ndarray) -> Flows:
    """Weight flows by the attraction (cell, replicate) of their destinations; no fish is lost."""
    links, shares = flows
    weighted = shares * attraction[links[1]]
    leaving = np.zeros_like(attraction)
    np.add.at(leaving, links[0], weighted)
    return links, weighted / leaving[links[0]]


def neighbour_tries(cells: Cells) -> Flows:
    """The links between touching cells, and the share (link) of the origin's fish that tries each in one step."""
    origin, destination = links = np.ascontiguousarray(cells.links[:, np.argsort(cells.links[1], kind="stable")])
    choices, area = np.bincount(origin, minlength=len(cells)) + 1, cells.area_km2
    return links, np.minimum(area[destination] / area[origin], 1) / np.maximum(choices[origin], choices[destination])
