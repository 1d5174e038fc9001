"""A spatial management strategy evaluation of Gulf of St. Lawrence redfish.

Names are imported when they are first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spatial_redfish.version import __version__ as __version__

if TYPE_CHECKING:
    from spatial_redfish.errors import InputError as InputError
    from spatial_redfish.figures.animation import animate as animate
    from spatial_redfish.geography.custom import build_geography as build_geography
    from spatial_redfish.management.decision import Decision as Decision
    from spatial_redfish.management.observations import Observations as Observations
    from spatial_redfish.scenario.fishery import Closure as Closure
    from spatial_redfish.scenario.loading import load_scenario as load_scenario
    from spatial_redfish.studies.advice import advise as advise
    from spatial_redfish.studies.mse import evaluate as evaluate
    from spatial_redfish.studies.results import open_results as open_results
    from spatial_redfish.studies.single import build_model as build_model
    from spatial_redfish.studies.single import reference_points as reference_points
    from spatial_redfish.studies.single import simulate as simulate
    from spatial_redfish.studies.tables import metrics_table as metrics_table
    from spatial_redfish.studies.tows import simulated_tows as simulated_tows
    from spatial_redfish.tables.tows import read_tows as read_tows

_HOMES = {
    "Closure": "scenario.fishery",
    "Decision": "management.decision",
    "InputError": "errors",
    "Observations": "management.observations",
    "advise": "studies.advice",
    "animate": "figures.animation",
    "build_geography": "geography.custom",
    "build_model": "studies.single",
    "evaluate": "studies.mse",
    "load_scenario": "scenario.loading",
    "metrics_table": "studies.tables",
    "open_results": "studies.results",
    "reference_points": "studies.single",
    "simulated_tows": "studies.tows",
    "read_tows": "tables.tows",
    "simulate": "studies.single",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
