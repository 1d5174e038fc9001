"""Plots, maps, animations and the report. Names are imported when they are first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spatial_redfish.figures.indices import plot_catch_rate as plot_catch_rate
    from spatial_redfish.figures.indices import plot_index as plot_index
    from spatial_redfish.figures.report import write_report as write_report
    from spatial_redfish.figures.scores import plot_convergence as plot_convergence
    from spatial_redfish.figures.scores import plot_tradeoff as plot_tradeoff
    from spatial_redfish.figures.trajectories import plot_catch as plot_catch
    from spatial_redfish.figures.trajectories import plot_kobe as plot_kobe
    from spatial_redfish.figures.trajectories import plot_ssb as plot_ssb
    from spatial_redfish.figures.trajectories import plot_worms as plot_worms

_MODULES = {
    "indices": ("plot_catch_rate", "plot_index"),
    "report": ("write_report",),
    "scores": ("plot_convergence", "plot_tradeoff"),
    "trajectories": ("plot_catch", "plot_kobe", "plot_ssb", "plot_worms"),
}
__all__ = [name for names in _MODULES.values() for name in names]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
