"""A scenario's unfished biomass and maximum sustainable yield."""

from collections.abc import Mapping
from typing import Any

from spatial_redfish.errors import InputError
from spatial_redfish.results.yardsticks import msy_points
from spatial_redfish.scenario.loading import ScenarioLike, load_scenario
from spatial_redfish.studies.preflight import check_scenario


def reference_points(
    scenario: ScenarioLike = "gulf", *, overrides: Mapping[str, Any] | None = None
) -> dict[str, dict[str, float]]:
    """By stock, `ssb0`, `u_msy`, `msy` and `ssb_msy`, at the central estimate, as the projection begins."""
    settings = load_scenario(scenario, {**(overrides or {}), "history.uncertainty": False})
    world = check_scenario(settings)
    if not world.curves:
        raise InputError(f"{settings.file}: no stock has a stock-recruit curve, so there is no MSY. Give it one.")
    points = {name: msy_points(world, name, settings.time.history_years) for name in world.curves}
    return {name: {key: float(value[0]) for key, value in vars(each).items()} for name, each in points.items()}
