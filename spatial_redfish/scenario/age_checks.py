"""Whether a scenario's values at age, and its curves by length, fit its stocks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from spatial_redfish.scenario.at_age import ALWAYS, AtAge
from spatial_redfish.scenario.base import Misplaced
from spatial_redfish.scenario.life_history import Ogive

if TYPE_CHECKING:
    from spatial_redfish.scenario.schema import Scenario

OF_STOCKS = ("natural_mortality", "weight", "maturity", "fecundity", "initial_numbers")
OF_FLEETS = ("selectivity", "retention", "catch_weight")
LARGEST = {"natural_mortality": 20, "maturity": 1, "retention": 1}


def schedules(scenario: "Scenario") -> Iterator[tuple[tuple[str, ...], Any, list[str]]]:
    """Each setting that may be values at age: its keys, its value, and the stocks that it is for."""
    of = {species: [x for x in scenario.stocks if scenario.species_of(x) == species] for species in scenario.species}
    for name, stock in scenario.stocks.items():
        yield from ((("stocks", name, key), getattr(stock, key), [name]) for key in OF_STOCKS)
        for place, numbers in (stock.initial_by_place or {}).items():
            yield ("stocks", name, "initial_by_place", place), numbers, [name]
    for name, fleet in scenario.fleets.items():
        for key in OF_FLEETS:
            yield from ((("fleets", name, key, x), value, of[x]) for x, value in getattr(fleet, key).items())
    for name, survey in scenario.surveys.items():
        for species, gear in survey.species.items():
            yield ("surveys", name, "species", species, "selectivity"), gear.selectivity, of[species]


def check(scenario: "Scenario") -> None:
    for keys, value, names in schedules(scenario):
        if isinstance(value, AtAge):
            _check_values(scenario, keys, value, names)
        elif isinstance(value, Ogive) and value.length50 is not None:
            _require_lengths(scenario, names, ".".join(keys))
    for name, stock in scenario.stocks.items():
        by_length = any(loss.size and loss.size.length50 for loss in stock.losses.values())
        for key in ["lorenzen_exponent"] * bool(stock.lorenzen_exponent) + ["losses"] * by_length:
            _require_lengths(scenario, [name], f"stocks.{name}.{key}")
        if not stock.youngest_age and scenario.time.place_of(stock.spawning_time)[1]:
            message = "with youngest_age = 0, fish must spawn as a season begins. Start a season then, or move this."
            raise Misplaced(f"stocks.{name}.spawning_month", message)
    for name, survey in scenario.surveys.items():
        if survey.tows:
            _require_lengths(scenario, list(scenario.stocks), f"surveys.{name}.tows")
        for species in (x for x, gear in survey.species.items() if gear.large_from):
            alike = [x for x in scenario.stocks if scenario.species_of(x) == species]
            _require_lengths(scenario, alike, f"surveys.{name}.species.{species}.large_from")
    if scenario.objectives.lengths:
        _require_lengths(scenario, list(scenario.stocks), "objectives.metrics")


def _check_values(scenario: "Scenario", keys: tuple[str, ...], value: AtAge, names: list[str]) -> None:
    path, ranges = ".".join(keys), [scenario.stocks[name].age_range for name in names]
    if len({each.start for each in ranges}) > 1:
        raise Misplaced(path, f"the stocks {' and '.join(names)} start at different ages. Give them one youngest_age.")
    value.check(path, max(ranges, key=len), list(scenario.time.seasons), LARGEST.get(keys[2], float("inf")))
    if keys[2].startswith("initial") and (list(value.values) != [ALWAYS] or value.by_season):
        raise Misplaced(path, "these are for the start of the first year alone. Give one list.")
    is_gear = keys[0] == "fleets" and keys[2] != "catch_weight"
    if is_gear and (scenario.fleets[keys[1]].offset or scenario.gear_of(keys[1]).younger):
        raise Misplaced(path, "offset and a gear's `younger` move a curve, not values at age. Remove them.")


def _require_lengths(scenario: "Scenario", names: list[str], path: str) -> None:
    for name in (each for each in names if not scenario.stocks[each].has_lengths):
        raise Misplaced(path, f"it needs lengths, and '{name}' has only weights. Add stocks.{name}.growth.")
