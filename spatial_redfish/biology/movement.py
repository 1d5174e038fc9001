"""Where fish want to be: habitat, seasonal shares and MacCall's basin."""

from collections.abc import Hashable, Sequence

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import Cells
from spatial_redfish.scenario.stocks import Contraction, Movement

SHARPNESS = 10
"""Of the turn at the core's capacity. It rounds max(0, 1 - capacity / biomass), so that fits have a slope there."""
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


def margin_attraction(basin: Contraction, margin_area: float, biomass: np.ndarray) -> np.ndarray:
    """The factor on the odds that a moving fish picks the margin, at this stock biomass (kt).

    Fish that choose freely all stay in the core until crowding makes it no better than the empty
    margin; from there on the two fill together. `margin_area` is the margin's share of the area,
    which is its share of the fish when density plays no part.
    """
    fullness = np.clip(biomass / basin.core_capacity, 1e-3, 1e9)
    free_choice = basin.overflow_share * (1 - (1 + fullness**SHARPNESS) ** (-1 / SHARPNESS))
    share = margin_area + basin.strength * (free_choice - margin_area)
    return share / (1 - share) * (basin.preference * (1 - margin_area) / margin_area)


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


def neighbour_flows(cells: Cells, wanted: np.ndarray) -> Flows:
    """One step between touching cells that, repeated, spreads fish like `wanted` (cell, replicate).

    A fish tries a neighbour, and always accepts better habitat but worse only in proportion
    (the Metropolis rule).
    """
    origin, destination = cells.links
    choices = np.bincount(origin, minlength=len(cells)) + 1
    area = cells.area_km2
    tries = np.minimum(area[destination] / area[origin], 1) / np.maximum(choices[origin], choices[destination])
    quality = np.maximum(wanted / area[:, None], 1e-200)
    return cells.links, tries[:, None] * np.minimum(quality[destination] / quality[origin], 1)
