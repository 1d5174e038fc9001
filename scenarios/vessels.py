"""Do vessels that explore and copy each other come to fish the edge of a closed area? Writes vessels.png.

Every value here is assumed, and every result is simulated.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import spatial_redfish as sr
from spatial_redfish.figures import COLOURS

PORTS = {"Rivière-au-Renard": (-64.4, 49.0), "Port au Choix": (-57.4, 50.7), "Port aux Basques": (-59.1, 47.6)}
SCENARIO, CENTRE, RADIUS_KM = Path(__file__).with_suffix(".toml"), (-60.8, 48.6), 80


class Vessel(sr.Agent):
    """It knows the fishing only where it has been, or where another vessel is."""

    def __init__(self, model, port):
        super().__init__(model)
        self.distance = model.sea.distance_km(*port)[:, 0]
        self.cell = np.full(model.replicates, self.distance.argmin())

    def make_trip(self, fleet, fish):
        """Try a cell next door, or else where another vessel is, and stay if it pays better."""
        copies, whom, where = self.uniform("trip", 3)
        each = np.arange(self.model.replicates)
        others = np.array([vessel.cell for vessel in fleet.vessels])
        next_door = fleet.neighbours[self.cell].cumsum(axis=1)
        explored = (next_door > where[:, None] * next_door[:, -1:]).argmax(axis=1)
        tried = np.where(copies < fleet.imitation, others[(whom * len(others)).astype(int), each], explored)

        def profit(cell):
            """Vessels in one cell thin out its fish for each other."""
            sharing = (others == cell).sum(axis=0) + (cell != self.cell)
            swept = sharing * fleet.sweep_km2 / self.model.sea.area_km2[cell, 0]
            return fish[cell, each] * -np.expm1(-swept) / swept - fleet.fuel * self.distance[cell]

        is_shut_out = fish[self.cell, each] == 0
        self.cell = np.where((profit(tried) > profit(self.cell)) | is_shut_out, tried, self.cell)


class Vessels(sr.Fleet):
    from_each_port, trips, imitation = 20, 5, 0.2
    sweep_km2 = 200
    fuel = 0.0005
    """For each km from port, as a share of the best catch rate that there is."""

    def __init__(self, *args):
        super().__init__(*args)
        self.neighbours = self.model.sea.neighbours
        self.vessels = [Vessel(self.model, port) for port in PORTS.values() for _ in range(self.from_each_port)]

    def choose_cells(self, density):
        if self.model.in_history:
            return super().choose_cells(density)
        fish = density * self.open
        for vessel in self.vessels * self.trips:
            vessel.make_trip(self, fish / fish.max(axis=0))
        count = sum(np.arange(len(fish))[:, None] == vessel.cell for vessel in self.vessels)
        self.record("vessels", count / len(self.model.seasons), add=True)
        return count / self.model.sea.area_km2


class WithVessels(sr.Model):
    fleet_class = Vessels


def limit_of_26_kt(seen):
    return 26


if __name__ == "__main__":
    sea = sr.build_model(SCENARIO).sea
    beyond, area = sea.distance_km(*CENTRE)[:, 0] - RADIUS_KM, sea.area_km2[:, 0]
    reserve = {"closures.reserve.places": [name for name, km in zip(sea.names, beyond, strict=True) if km < 0]}
    cases = {
        "No reserve": {},
        "Reserve, fish that never swim": reserve | {"stocks.resident.movement.all_year.neighbour_steps": 0},
        "Reserve": reserve,
    }
    figure = Figure(figsize=(10.5, 4.2), layout="constrained")
    chart, lines = figure.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    rings, by_ring = [beyond // 25 == n for n in range(6)], {}
    for (label, overrides), colour in zip(cases.items(), ("grey", *COLOURS), strict=False):
        run = sr.simulate(SCENARIO, model=WithVessels, procedure=limit_of_26_kt, replicates=12, overrides=overrides)
        vessels = run.vessels.sel(year=slice(2035, None)).mean(["replicate", "year"]).values
        by_ring[label] = [1000 * vessels[ring].sum() / area[ring].sum() for ring in rings]
        lines.plot(np.arange(12.5, 150, 25), by_ring[label], "o-", color=colour, label=label)
    sr.build_model(SCENARIO).draw(
        np.minimum(1000 * vessels / area, 0.8)[:, None], label="Vessels per 1,000 km², up to 0.8", ax=chart
    )
    chart.set(title="With the reserve, 2035–2050 (simulated)", xlim=(-66.5, -56), ylim=(46, 51.6))
    lines.set(title="Vessels crowd the edge if fish swim out", xlabel="Distance from the reserve (km)", ylim=(0, None))
    lines.set_ylabel("Vessels per 1,000 km²")
    lines.legend(frameon=False, loc="lower right")
    figure.savefig("vessels.png", dpi=110)
