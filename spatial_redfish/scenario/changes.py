"""A scenario's settings as they stand in each year, with its temporary changes applied."""

from collections.abc import Sequence
from typing import Any

from spatial_redfish.errors import InputError
from spatial_redfish.scenario import age_checks, paths
from spatial_redfish.scenario.at_age import AtAge
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.draws import value_at, with_value
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.traits import Changeable


def by_year(scenario: Scenario) -> list[Scenario]:
    """The settings of every year. Years under the same changes share one object."""
    periods: dict[tuple[tuple[str, ...], bool], Scenario] = {((), False): scenario}
    years = []
    for year in scenario.time.years:
        active = tuple(
            name
            for name, change in scenario.changes.items()
            if within(year, change.years) or (change.again and within(year, change.again))
        )
        period = active, bool(scenario.history.fleets) and year < scenario.time.first_projection_year
        if period not in periods:
            periods[period] = _changed(scenario, *period)
        years.append(periods[period])
    return years


def with_values_at_age(settings: Sequence[Scenario], years: Sequence[int]) -> list[Scenario]:
    """Each of the settings with the values at age of its year alone. Years with the same values share one object."""
    time, found, result = settings[0].time, {}, []
    starts = dict(zip(time.seasons, time.season_starts, strict=True))
    vectors = {
        key: [(keys, value) for keys, value, _ in age_checks.schedules(each) if isinstance(value, AtAge)]
        for key, each in {id(each): each for each in settings}.items()
    }
    for each, year in zip(settings, years, strict=True):
        period = (id(each), *(value.year_of(year) for _, value in vectors[id(each)]))
        if period not in found:
            found[period] = each
            for keys, value in vectors[id(each)]:
                found[period] = with_value(found[period], keys, value.in_year(year, starts))
        result.append(found[period])
    return result


def _changed(scenario: Scenario, names: tuple[str, ...], with_past_fleets: bool) -> Scenario:
    table = scenario.model_dump(exclude_none=True)
    if with_past_fleets:
        past = table["history"]["fleets"]
        table["fleets"] = {name: past.get(name, fleet | {"share": 0.0}) for name, fleet in table["fleets"].items()}
        table["fleets"] = {name: fleet | {"like": None} for name, fleet in table["fleets"].items()}
    for name in names:
        change, where = scenario.changes[name], f"{scenario.file}: changes.{name}"
        for path, value in change.set.items():
            for keys in _targets(table, path, where):
                paths.put(table, keys, value)
        for path, factor in change.multiply.items():
            for keys in _targets(table, path, where):
                usual = paths.get(table, keys)
                if not (isinstance(usual, float) or isinstance(value_at(scenario, keys), AtAge)):
                    raise InputError(f"{where}: '{path}' is not a quantity. Use set, not multiply.")
                paths.put(table, keys, _times(usual, factor))
    place = f"changes.{'+'.join(names)}" if names else "history.fleets"
    changed = paths.validate(Scenario, table, lambda _: f"{scenario.file}: {place}")
    changed._file = scenario.file
    return changed


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, dict):
        return {key: each if key == "ages" else _times(each, factor) for key, each in value.items()}
    return [each * factor for each in value] if isinstance(value, list) else value * factor


def _targets(table: paths.Table, path: str, where: str) -> list[paths.Keys]:
    found = paths.expand(table, path)
    if not all(paths.trait_at(Scenario, Changeable, keys) for keys in found):
        allowed = ", ".join(paths.with_trait(Scenario, Changeable))
        raise InputError(f"{where}: '{path}' cannot change over time. Give, in quotes, one of {allowed}.")
    found = [keys for keys in found if paths.get(table, keys[:-1]) is not None]
    if "*" in path:  # a stock of pulses has no curve
        found = [keys for keys in found if "recruitment" not in keys or paths.get(table, keys) is not None]
    if any(keys[-1] == "unfished_recruits" and paths.get(table, (*keys[:-1], "unfished_ssb")) for keys in found):
        raise InputError(f"{where}: '{path}' has no effect beside unfished_ssb. Change that instead.")
    if not found:
        raise InputError(f"{where}: '{path}' matches no setting. Check its spelling.")
    return found
