"""Whether a scenario's values at age, and its curves by length, fit its stocks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from spatial_redfish.scenario import paths
from spatial_redfish.scenario.at_age import ALWAYS, AtAge, OrAtAge
from spatial_redfish.scenario.base import Misplaced
from spatial_redfish.scenario.life_history import Ogive

if TYPE_CHECKING:
    from spatial_redfish.scenario.schema import Scenario


def schedules(scenario: "Scenario") -> Iterator[tuple[paths.Keys, Any, list[str]]]:
    """Each setting that may be values at age: its keys, its value, and the stocks that it is for."""
    for path in paths.with_trait(type(scenario), OrAtAge):
        for keys, value in _settings_at(scenario, path.split(".")):
            if keys[0] == "stocks":
                yield keys, value, [keys[1]]
            else:  # fleets and surveys list theirs by species
                yield keys, value, [name for name in scenario.stocks if scenario.species_of(name) == keys[3]]


def _settings_at(settings: Any, parts: list[str], keys: paths.Keys = ()) -> Iterator[tuple[paths.Keys, Any]]:
    if not parts:
        yield keys, settings
    elif settings is not None:
        for key, each in settings.items() if parts[0] == "*" else [(parts[0], getattr(settings, parts[0]))]:
            yield from _settings_at(each, parts[1:], (*keys, key))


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
    trait = paths.trait_at(type(scenario), OrAtAge, keys)
    assert trait is not None
    value.check(path, max(ranges, key=len), list(scenario.time.seasons), trait.largest)
    if keys[2].startswith("initial") and (list(value.values) != [ALWAYS] or value.by_season):
        raise Misplaced(path, "these are for the start of the first year alone. Give one list.")
    is_gear = keys[0] == "fleets" and keys[2] != "catch_weight"
    if is_gear and (scenario.fleets[keys[1]].offset or scenario.gear_of(keys[1]).younger):
        raise Misplaced(path, "offset and a gear's `younger` move a curve, not values at age. Remove them.")


def _require_lengths(scenario: "Scenario", names: list[str], path: str) -> None:
    for name in (each for each in names if not scenario.stocks[each].has_lengths):
        raise Misplaced(path, f"it needs lengths, and '{name}' has only weights. Add stocks.{name}.growth.")
