"""A cap on white hake shuts the redfish fishery. What does a depth rule buy? Writes bycatch_cap.png.

The hake's biomass, depths and cap are assumed, and every result is simulated.
"""

import numpy as np
from matplotlib.figure import Figure

import spatial_redfish as sr
from spatial_redfish.figures import COLOURS


class Hake(sr.Agent):
    """Its biomass, in kt, varies from year to year. Bycatch is too small to deplete it."""

    biomass, variation, depth_m, depth_spread_m, cap = 40.0, 0.3, 230, 90, 0.06

    def __init__(self, model):
        super().__init__(model)
        habitat = np.exp(-0.5 * ((model.sea.depth_m - self.depth_m) / self.depth_spread_m) ** 2)
        self.usual_density = self.biomass * habitat / (habitat * model.sea.area_km2).sum()
        self.begin_year()

    def begin_year(self):
        self.density = self.usual_density * np.exp(self.variation * self.normal("biomass") - self.variation**2 / 2)
        self.caught = np.zeros(self.model.replicates)

    def catch_by(self, fleet):
        return sum(fleet.effort * self.density)

    def step(self):
        self.caught = self.caught + sum(self.catch_by(fleet) for fleet in self.model.fleets)
        self.record("hake_bycatch", self.caught, unit="kt")
        if self.model.season == len(self.model.seasons) - 1:
            self.begin_year()


class Capped(sr.Fleet):
    def fishes_for(self):
        hake = self.model.hake
        left = np.maximum(hake.cap - hake.caught, 0)
        return 1 if self.model.in_history else left / np.maximum(hake.catch_by(self), 1e-12)


class WithHake(sr.Model):
    fleet_class = Capped

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.hake = Hake(self)


def deeper_than(depth):
    return lambda seen: sr.Decision(limit=60, closures=[sr.Closure(shallower_than=depth)])


if __name__ == "__main__":
    depths = [100, 200, 250, 300, 350, 400]
    scenario = sr.load_scenario("gulf-grid", {"time.last_year": 2030, "objectives": None})
    study = sr.evaluate(scenario, {f"{m} m": deeper_than(m) for m in depths}, model=WithHake, replicates=16)
    later = study.sel(year=slice(2024, None)).squeeze("model")
    landed = later.catch.sum("stock").mean(["replicate", "year"])
    shut = 100 * (later.hake_bycatch > 0.999 * Hake.cap).mean(["replicate", "year"])

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(depths, landed, "o-", color=COLOURS[0])
    left.set(title="Redfish landed, of a 60 kt limit", ylabel="kt a year", ylim=(0, 63))
    right.plot(depths, shut, "o-", color=COLOURS[1])
    right.set(title="Years in which the hake cap shuts the fishery", ylabel="%", ylim=(-3, 103))
    figure.supxlabel("Least depth at which fishing is allowed (m). Simulated means of 2024–2030.", fontsize="medium")
    figure.savefig("bycatch_cap.png", dpi=110)
