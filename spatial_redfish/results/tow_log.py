"""Gathering the tows and lengths of a run's batches into its dataset."""

import numpy as np
import xarray as xr

from spatial_redfish.scenario.units import BiomassUnit
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.observing.survey_data import length_classes
from spatial_redfish.simulation.setup.world import World

VARIABLES = {
    "tow_cell": (("tow",), "1", "position on the cell axis of the tow's cell"),
    "tow_density": (("species", "tow"), "kg km-2", "catch per swept area, by species as identified"),
    "tow_numbers": (("tow",), "km-2", "fish caught per swept area"),
    "survey_numbers": (("species", "length_cm"), "millions", "survey estimate of numbers at length"),
}
"""Their axes after (replicate, year, survey), units and meanings. All are NaN where there was no tow."""


class TowLog:
    """Gathers the tows and lengths of a run's batches. It holds nothing if no survey has tows."""

    def __init__(self, world: World, replicates: int) -> None:
        surveys = world.scenario.surveys.values()
        tows = max((each.tows.count for each in surveys if each.tows and not each.perfect), default=0)
        self.lengths = length_classes(world) if tows else np.array([])
        sizes = {"tow": tows, "species": len(world.species), "length_cm": len(self.lengths)}
        outer = (replicates, len(world.settings), len(surveys))
        self.shapes = {name: (*outer, *map(sizes.__getitem__, axes)) for name, (axes, *_) in VARIABLES.items() if tows}
        self.bytes = 4 * sum(np.prod(shape, dtype=float) for shape in self.shapes.values())
        self.unit = BiomassUnit(world.scenario.biomass_unit)
        self.arrays: dict[str, np.ndarray] = {}

    def add(self, model: Model, first: int) -> None:
        """A finished batch, whose first replicate has this position in the run."""
        if not self.shapes:
            return
        if not self.arrays:
            self.arrays = {name: np.full(shape, np.nan, np.float32) for name, shape in self.shapes.items()}
            self.strata = np.array([survey.strata for survey in model.surveys])
        for survey in model.surveys:
            for (name, now), values in survey.logbook.items():
                self.arrays[name][first : first + len(values), now, survey.number, ..., : values.shape[-1]] = values

    def added_to(self, run: xr.Dataset) -> xr.Dataset:
        if not self.arrays:
            return run
        for name, (axes, unit, meaning) in VARIABLES.items():
            attributes, packed = (
                {"units": self.unit.restate(unit), "long_name": meaning},
                {"zlib": True, "complevel": 1},
            )
            run[name] = xr.Variable(("replicate", "year", "survey", *axes), self.arrays[name], attributes, packed)
        run["stratum"] = (("survey", "cell"), self.strata, {"units": "1", "long_name": "stratum; 0 if never towed"})
        return run.assign_coords(length_cm=("length_cm", self.lengths, {"units": "cm"}))
