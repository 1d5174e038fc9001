"""Reading a setting's values at age from a table, in the unit that the setting has."""

from pathlib import Path

from spatial_redfish.scenario.paths import Keys
from spatial_redfish.scenario.units import BiomassUnit
from spatial_redfish.tables.reading.units import FISH, KILOTONNES, SHARES
from spatial_redfish.tables.series.at_age import WEIGHTS, Wanted, read_at_age


def read_setting(path: Path, column: str, keys: Keys, unit: BiomassUnit) -> dict[str, list[float]]:
    return read_at_age(str(path), column, _wanted(keys[2], unit))


def _wanted(setting: str, unit: BiomassUnit) -> Wanted:
    """Nothing can be converted to a biomass unit that is only a label, so its weights and numbers stay as written."""
    if setting == "natural_mortality":
        return Wanted("rates per year", {})
    if setting.startswith("initial"):
        fish = unit.in_kt / KILOTONNES["kg"]
        factors = {name: count / round(fish) for name, count in FISH.items()}
        return Wanted(f"in {unit.numbers}", factors if unit.is_mass else {})
    if setting in ("weight", "catch_weight", "fecundity"):
        return Wanted("in kg", WEIGHTS) if unit.is_mass else Wanted(f"fit for '{unit.label}'", {"kg": 1.0})
    return Wanted("proportions", SHARES)
