"""The Fleet agent: it places effort, and lands and discards fish that it cannot tell apart."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.scenario import fishery
from spatial_redfish.scenario.procedures import SmallFish
from spatial_redfish.simulation import closures, kernels, quota
from spatial_redfish.simulation.agent import Agent
from spatial_redfish.simulation.stock import Stock

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model

CONSTRAINTS = ("limit", "too_few_fish", "closures", "small_fish")
"""What ended a fleet's year, in the order of the codes in results."""


class Fleet(Agent):
    """Vessels with one gear, one way of searching and a share of the limit.

    Attributes:
        quotas: what it may land this year.
        harvest_rate: by species, the share of vulnerable fish that it kills this season, (cell, replicate).
    """

    def __init__(self, model: "Model", number: int, name: str) -> None:
        super().__init__(model)
        self.world, self.number, self.name = model.world, number, name
        self.area = self.world.cells.area_km2[:, None]
        self.quotas: list[quota.Quota] = []
        self.harvest_rate: dict[str, np.ndarray] = {}

    @property
    def settings(self) -> fishery.Fleet:
        return self.model.settings.fleets[self.name]

    def vulnerability(self, stock: Stock) -> np.ndarray:
        """(age, 1)"""
        return schedules.vulnerability(self.settings, stock.species, stock.oldest)

    def plan_year(self) -> None:
        """Take its share of the limit, and spread it over the seasons in which it may fish."""
        model, settings, decision = self.model, self.settings, self.model.manager.decision
        self.open = closures.open_shares(self)
        planned = settings.season_shares or self.world.time.seasons
        shares = np.array([[planned.get(season, 0.0)] for season in self.world.time.seasons])
        usable = shares * self.open.any(axis=1)
        self.season_shares = usable / np.maximum(sum(usable), 1e-300)
        self.shut = np.zeros(self.world.size, bool)
        if decision is not None:
            self.quotas = quota.divide(decision, settings.share, self._imposed_split())
            if decision.small_fish:
                self.shut = self._too_many_small_fish(decision.small_fish)
        else:
            landings = self.world.scenario.history.landings or {}
            self.quotas = [
                quota.Quota(self.world.full(settings.share * series[model.now]), species)
                for species, series in landings.items()
            ]

    def fish(self) -> None:
        """Choose where to fish, and land the catch. The fish leave the water when the stocks die."""
        settings, season, stocks = self.settings, self.model.season, list(self.model.stocks.values())
        vulnerable = [stock.by_cell(self._vulnerable_weight(stock)) for stock in stocks]
        if settings.discarding == "ratio":
            landable = [biomass / settings.kill_ratio for biomass in vulnerable]
        else:
            landable = [stock.by_cell(self._kept_weight(stock)) for stock in stocks]
        offered = {species: np.zeros_like(landable[0]) for species in self.world.species}
        for stock, biomass in zip(stocks, landable, strict=True):
            offered[stock.species] += biomass
        all_species: np.ndarray = sum(offered.values())  # type: ignore[assignment]
        appeal = self._appeal(all_species / self.area)
        self.harvest_rate = {species: np.zeros_like(all_species) for species in offered}
        if self.model.in_history and self.world.repeats_harvest_rates:
            self.quotas = self._past_quotas(offered)
        for each in self.quotas:
            species = [each.species] if each.species else list(offered)
            fish = offered[each.species] if each.species else all_species
            target = each.target(self.season_shares, season, settings.carry_over)
            rate = self._place_effort(target, fish, appeal, self._room(species))
            each.landed = each.landed + kernels.sum_cells(rate * fish)
            for name in species:
                self.harvest_rate[name] += rate
        self.model.record.fishing(self, stocks, vulnerable, landable)

    def close_year(self) -> None:
        """If it missed its quota, report by how much and why."""
        record = self.model.record
        if self.model.in_history:
            return
        allowed = sum(each.amount for each in self.quotas)
        missed = np.sum([np.maximum(each.amount - each.landed, 0) for each in self.quotas], axis=0)
        missed = missed * (missed > 1e-9 * allowed)
        cause = np.where(self.shut, 3, np.where((self.open < 1).any(axis=(0, 1)), 2, 1))
        record.add("shortfall", (), missed)
        record.set("constraint", self.number, cause * (missed > 0))

    def sizes_landed(self, thresholds: tuple[float, ...]) -> np.ndarray:
        """Fish landed this year: the number below each length and then the total, (threshold + 1, replicate)."""
        return self._sort(lambda stock: stock.killed[self.number], thresholds)

    def sizes_on_offer(self, thresholds: tuple[float, ...]) -> np.ndarray:
        """Numbers in the same proportions, for what it would land if it fished evenly over the cells."""
        by_species = {each.species: each.amount for each in self.quotas if each.species}
        stocks = self.model.stocks.values()

        def killed(stock: Stock) -> np.ndarray:
            at_age = stock.at_age * self.vulnerability(stock)
            if self.model.in_history or not by_species:
                return at_age
            alike = (kernels.weigh(s.at_age, self._vulnerable_weight(s)) for s in stocks if s.species == stock.species)
            return at_age * (by_species[stock.species] + 1e-12) / (sum(alike) + 1e-12)

        return self._sort(killed, thresholds)

    def _appeal(self, density: np.ndarray) -> np.ndarray:
        """How much it wants to fish each cell, (cell, replicate)."""
        settings = self.settings
        if settings.allocation == "richest-first" or settings.targeting == 1:
            return density
        return (density / np.maximum(density.max(axis=0), 1e-300)) ** settings.targeting

    def _room(self, species: list[str]) -> np.ndarray:
        """The highest harvest rate that closures and the fleets before it leave, (cell, replicate)."""
        room = self.settings.max_harvest_rate * self.open[self.model.season] * ~self.shut
        if self.number == 0:
            return room
        earlier = self.model.fleets[: self.number]
        used = np.array([[fleet.harvest_rate[name] for name in species] for fleet in earlier]).sum(axis=0).max(axis=0)
        return np.maximum(room - used, 0)

    def _place_effort(self, target: np.ndarray, fish: np.ndarray, appeal: np.ndarray, room: np.ndarray) -> np.ndarray:
        if self.settings.allocation == "richest-first":
            return kernels.fish_in_order(target, fish, np.argsort(-appeal, axis=0, kind="stable"), room)
        return kernels.fish_in_proportion(target, fish, appeal * self.open[self.model.season], room)

    def _past_quotas(self, offered: dict[str, np.ndarray]) -> list[quota.Quota]:
        """Quotas that repeat the conditioned harvest rates, which compound over the seasons."""
        shares, season = self.season_shares, self.model.season
        quotas: list[quota.Quota] = []
        for species, fish in offered.items():
            rate = 1 - (1 - self.world.past_harvest_rate(species, self.model.now)) ** shares[season]
            landings = self.settings.share * rate * kernels.sum_cells(fish)
            quotas.append(quota.SeasonQuota(landings, species))
        return quotas

    def _imposed_split(self) -> dict[str, np.ndarray] | None:
        if (ranges := self.settings.imposed_split) is None:
            return None
        split = {
            species: low + (high - low) * self.world.chance(f"catch split/{species}")[self.model.now]
            for species, (low, high) in ranges.items()
        }
        rest = self.world.full(1 - sum(split.values()))
        return {species: split.get(species, rest) for species in self.world.species}

    def _too_many_small_fish(self, protocol: SmallFish) -> np.ndarray:
        small, every = self.sizes_on_offer((protocol.length,))
        return small > protocol.share * every

    def _sort(self, killed: Callable[[Stock], np.ndarray], thresholds: tuple[float, ...]) -> np.ndarray:
        """Of the fish `killed` (age, replicate), count those that it keeps; the rest go back dead."""
        counts = np.zeros((len(thresholds) + 1, self.world.size))
        for stock in self.model.stocks.values():
            at_age = killed(stock)
            for n, length in enumerate((*thresholds, np.inf)):
                counts[n] += kernels.weigh(at_age, self._kept_below(stock, length))
        return counts

    def _kept_below(self, stock: Stock, length: float) -> np.ndarray:
        return stock.sized(
            ("kept", self.name, length), lambda sizes: sizes.share_below(length), lambda: self._retention(stock)
        )

    def _retention(self, stock: Stock) -> np.ndarray:
        return schedules.retention(self.settings, stock.species, stock.oldest)

    def _vulnerable_weight(self, stock: Stock) -> np.ndarray:
        return stock.weighted(("vulnerable", self.name), lambda: self.vulnerability(stock))

    def _kept_weight(self, stock: Stock) -> np.ndarray:
        return stock.weighted(("kept", self.name), lambda: self.vulnerability(stock) * self._retention(stock))
