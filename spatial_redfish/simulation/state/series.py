"""The quantities that a model records, with their axes and units."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from spatial_redfish.simulation.setup.world import World

Detail = Literal["annual", "maps", "full"]
"""How much to keep: annual series; those and maps summed over the batch; or everything, by replicate."""


@dataclass(frozen=True)
class Series:
    """One recorded quantity. Its array has the axes (year, *axes, replicate)."""

    axes: tuple[str, ...]
    unit: str
    meaning: str
    blank: float = 0.0
    detail: Detail = "annual"


BY_CELL, BY_FLEET = ("season", "stock", "cell"), ("season", "fleet", "cell")
SERIES = {
    "ssb": Series(("stock",), "kt", "spawning biomass"),
    "total_biomass": Series(("stock",), "kt", "biomass of all ages at the start of the year"),
    "annual_catch": Series(("stock",), "kt", "retained catch"),
    "landings": Series((), "kt", "retained catch of all stocks"),
    "fleet_catch": Series(("fleet",), "kt", "retained catch"),
    "reported_catch": Series(("fleet",), "kt", "retained catch, as the manager hears of it", np.nan),
    "reported_landings": Series((), "kt", "retained catch of all fleets, as the manager hears of it", np.nan),
    "reported_effort": Series(("fleet",), "km2", "area swept, as the manager hears of it", np.nan),
    "effort_limit": Series(("fleet",), "km2", "limit on the area swept", np.nan),
    "harvest_rate": Series(("stock",), "1", "share of vulnerable biomass killed, compounded over seasons"),
    "catch_limit": Series((), "kt", "catch limit of all species together", np.nan),
    "shortfall": Series((), "kt", "part of the limit, or of the history's landings, that was not caught"),
    "constraint": Series(("fleet",), "1", "what ended the fleet's year"),
    "fits": Series((), "1", "stock assessments that the procedure made"),
    "failed_fits": Series((), "1", "stock assessments that failed, so that the procedure fell back"),
    "index": Series(("survey", "species"), "kt", "survey index, all sizes", np.nan),
    "large_index": Series(("survey", "species"), "kt", "survey index, large fish", np.nan),
    "share_below": Series(("length",), "1", "share of the landings, by number, below each length"),
    "biomass": Series(BY_CELL, "kt", "biomass after movement, before fishing", detail="maps"),
    "catch": Series(BY_CELL, "kt", "retained catch", detail="full"),
    "annual_catch_rate": Series(("fleet",), "t km-2", "landings per area swept; 0 without fishing", detail="maps"),
    "effort": Series(BY_FLEET, "km2", "area swept", detail="full"),
    "catch_rate": Series(BY_FLEET, "t km-2", "landings per area swept, were the cell fished", detail="full"),
    "closed": Series(BY_FLEET, "1", "share of the cell and season that is closed to the fleet", detail="full"),
    "discards": Series(("stock",), "kt", "biomass killed and not landed", detail="full"),
    "numbers": Series(("stock",), "millions", "fish alive at the start of the year", detail="full"),
    "recruits": Series(("stock",), "millions", "fish spawned in the year, as they arrive", detail="full"),
    "killed": Series(("stock",), "millions", "fish landed or discarded", detail="full"),
    "died": Series(("stock",), "millions", "natural deaths", detail="full"),
    "removed": Series(("stock",), "millions", "fish that agents took away, less any that they added", detail="full"),
    "removed_biomass": Series(("stock",), "kt", "biomass that agents took away, less any that they added"),
    "emigrated": Series(("stock",), "millions", "fish that left the map at the end of the year", detail="full"),
}
CONSTRAINTS = ("limit", "too_few_fish", "closures", "small_fish", "effort", "uptake")
"""What ended a fleet's year, in the order of the codes in `constraint`."""
RESERVED = {
    *SERIES,
    *("year", "season", "stock", "species", "cell", "fleet", "survey", "length", "replicate", "sample", "model"),
    *("procedure", "criterion", "metric", "metric_stock", "stock_label", "stock_species", "unit", "area", "band"),
    *("area_km2", "depth_m", "score", "error", "failed", "scored", "core", "mean_biomass", "first_projection_year"),
    *("u_msy", "lrp", "usr", "unfished_ssb", "ssb_msy", "msy", "no_fishing_ssb", "best_case", "best_case_rule"),
    *("model_description", "model_map", "map_replicates", "procedure_description", "stratum", "tow", "length_cm"),
    *("tow_cell", "tow_density", "tow_numbers", "survey_numbers"),
}
"""The names that results use."""


def coordinates(world: World) -> dict[str, list[Any]]:
    scenario = world.scenario
    return {
        "year": list(world.time.years),
        "season": world.seasons,
        "stock": list(scenario.stocks),
        "species": world.species,
        "cell": world.cells.names,
        "fleet": list(scenario.fleets),
        "survey": list(scenario.surveys),
        "length": list(scenario.objectives.lengths),
    }
