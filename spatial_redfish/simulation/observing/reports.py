"""What the fleets tell the manager."""

import numpy as np

from spatial_redfish.simulation.kernels import sum_cells
from spatial_redfish.simulation.observing.samplers import Samplers
from spatial_redfish.simulation.state import Clock, Ledger, Record


class Reports:
    """The samplers of "catch" and "effort"."""

    def __init__(self, clock: Clock, ledger: Ledger, record: Record, samplers: Samplers) -> None:
        self.clock, self.ledger, self.record = clock, ledger, record
        self._swept = np.zeros((len(ledger.hauls), clock.world.size))
        samplers.add("season's end", "effort", self.add_effort)
        samplers.add("year's end", "effort", self.report_effort)
        samplers.add("year's end", "catch", self.report_catch)

    def add_effort(self) -> None:
        for haul in self.ledger.hauls:
            self._swept[haul.fleet] += sum_cells(haul.effort)

    def report_effort(self) -> None:
        world, now, record = self.clock.world, self.clock.now, self.record
        for n, (name, fleet) in enumerate(self.clock.settings.fleets.items()):
            factor = world.factor(f"effort reporting/{name}", fleet.effort_reporting, now)
            record.set("reported_effort", n, self._swept[n] * factor)
        if record.detail != "annual":
            landed = world.scenario.unit.density[0] * record["fleet_catch"][now]
            record.set("annual_catch_rate", (), landed / np.where(self._swept > 0, self._swept, np.inf))
        self._swept[:] = 0

    def report_catch(self) -> None:
        now, record = self.clock.now, self.record
        record.set("reported_landings", (), record["landings"][now])
        for n, (name, fleet) in enumerate(self.clock.settings.fleets.items()):
            landed = record["fleet_catch"][now, n]
            reported = landed * self.clock.world.factor(f"catch reporting/{name}", fleet.catch_reporting, now)
            record.set("reported_catch", n, reported)
            record.add("reported_landings", (), reported - landed)
