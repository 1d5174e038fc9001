"""A scenario: one operating model, complete and checked."""

import math
import re
from itertools import accumulate
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, PrivateAttr, model_validator

from spatial_redfish.errors import suggest
from spatial_redfish.scenario import age_checks
from spatial_redfish.scenario.base import (
    Misplaced,
    NonNegative,
    OrList,
    Positive,
    Settings,
    Span,
    require_all,
    require_known,
    require_whole,
)
from spatial_redfish.scenario.conditioning import Conditioning
from spatial_redfish.scenario.fishery import Closure, Fleet, Gear
from spatial_redfish.scenario.objectives import MetricSettings, Objectives
from spatial_redfish.scenario.stocks import FutureRecruitment, Stock
from spatial_redfish.scenario.surveys import YEAR_END, Survey
from spatial_redfish.scenario.traits import Changeable
from spatial_redfish.scenario.units import BiomassUnit

PLAIN_GEAR = Gear()
Year = Annotated[int, Field(ge=0, le=9999)]


class Time(Settings):
    """The calendar."""

    first_year: Year
    """The history starts here."""
    first_projection_year: Year
    """The first year under a procedure."""
    last_year: Year
    """The projection ends with this year."""
    seasons: Annotated[dict[str, Positive], Field(min_length=1)] = Field(default_factory=lambda: {"year": 12.0})
    """The seasons in order, with their length in months."""

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def history_years(self) -> int:
        return self.first_projection_year - self.first_year

    @property
    def season_starts(self) -> list[float]:
        """As shares of the year."""
        return [months / 12 for months in accumulate(self.seasons.values(), initial=0.0)][:-1]

    def place_of(self, into_year: float) -> tuple[int, float]:
        """The season that holds this share of the year, and the share of that season which has gone by."""
        season = sum(start <= into_year + 1e-6 for start in self.season_starts) - 1
        gone = into_year - self.season_starts[season]
        return season, (gone > 1e-6) * gone * 12 / list(self.seasons.values())[season]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.first_year <= self.first_projection_year <= self.last_year:
            raise Misplaced("last_year", "keep first_year <= first_projection_year <= last_year.")
        if abs((months := sum(self.seasons.values())) - 12) > 1e-6:
            raise Misplaced("seasons", f"they last {months:g} months. Make them add up to 12.")
        return self


class Cell(Settings):
    """A cell without a map."""

    area_km2: Positive = 1.0
    """Its area."""
    depth_m: NonNegative = 0.0
    """Its mean depth."""
    area: str | None = None
    """The area that it belongs to."""
    band: str | None = None
    """Its depth band."""
    longitude: float | None = None
    """Of a point inside it, degrees east."""
    latitude: float | None = None
    """Degrees north."""
    depth_deciles: list[float] = Field(default_factory=list)
    """Its least depth, nine deciles and greatest depth, m. Without them it is flat."""
    neighbours: list[str] = Field(default_factory=list)
    """The cells that it touches."""


class Geography(Settings):
    """The cells, from a map or listed here. With neither, there is one."""

    map: str | None = None
    """A built-in map, or the path of a map file."""
    cells: dict[str, Cell] = Field(default_factory=dict)
    units: dict[str, Any] = Field(default_factory=dict)
    """Management Unit by place: a number, or a table of numbers by season. Unit 1 by default."""


class History(Settings):
    """Fishing before the projection."""

    conditioned: str | None = None
    """A built-in conditioned model or the path of one: harvest rates and parameter draws that agree."""
    uncertainty: bool = True
    """Give each replicate its own draw from it, rather than the central one."""
    landings: dict[str, list[Annotated[NonNegative | list[NonNegative], OrList()]]] | None = None
    """Without one: the landings of every year. A key is "all", or any of a fleet, a species and "unitN", in that
    order, as in "trawl cod". The series add up, and the fleets divide one without a fleet by their shares. A
    year's landings may be a list by season."""
    fleets: dict[str, Fleet] | None = None
    """The fleets of the history, if they differ from the scenario's. The others start with the projection. It is
    filled in for you when you alter the fleets of a fitted model, which leaves its past as it was fitted."""


class Scope(NamedTuple):
    """Whose landings a series holds. None is all of them."""

    species: str | None
    unit: int | None
    fleet: str | None


class Change(Settings):
    """Other values for some settings during some years. Keys are dotted paths, in which * is any name."""

    years: Span
    """The first and last year."""
    again: Span | None = None
    """A second period."""
    set: dict[str, Any] = Field(default_factory=dict)
    """New values."""
    multiply: dict[str, Positive] = Field(default_factory=dict)
    """Factors on the usual values."""


class Scenario(Settings):
    """One operating model."""

    label: str = ""
    """What reports call it, in a few words. A scenario that extends it and changes something needs its own."""
    description: str = ""
    """One line on what it is."""
    procedure: str = "no-fishing"
    """The procedure used when none is named."""
    scoring: Literal["mse", "abundance"] = "mse"
    """The standard metrics: risks to the stocks and catches, or means and variation of abundance and catch."""
    biomass_unit: str = "kt"
    """Of every biomass, catch and limit. With "kt", numbers of fish are in millions; with "t", in thousands; with
    "kg", single fish. Any other unit is only a label. Read kt and millions in other settings accordingly."""
    fishing: Literal["pulse", "continuous"] = "pulse"
    """Each season's catch is taken at one moment, or all through it, alongside natural deaths (Baranov's equation)."""
    time: Time
    geography: Geography = Geography()
    history: History = History()
    future_recruitment: FutureRecruitment = FutureRecruitment()
    conditioning: Conditioning = Conditioning()
    objectives: Objectives = Objectives()
    stocks: Annotated[dict[str, Stock], Field(min_length=1)]
    fleets: Annotated[dict[str, Fleet], Field(min_length=1), Changeable("*.*")]
    gears: dict[str, Gear] = Field(default_factory=dict)
    surveys: dict[str, Survey] = Field(default_factory=dict)
    closures: dict[str, Closure] = Field(default_factory=dict)
    changes: dict[str, Change] = Field(default_factory=dict)

    _name: str = PrivateAttr("scenario")
    _file: str = PrivateAttr("scenario")
    _marks: dict[str, str] = PrivateAttr(default_factory=dict)

    @property
    def name(self) -> str:
        return self._name

    @property
    def file(self) -> str:
        """Where it came from, for messages."""
        return self._file

    @property
    def marks(self) -> dict[str, str]:
        """By dotted path, whether a setting is published, fitted or assumed, and its source."""
        return self._marks

    @property
    def species(self) -> list[str]:
        return list(dict.fromkeys(self.species_of(name) for name in self.stocks))

    @property
    def unit(self) -> BiomassUnit:
        return BiomassUnit(self.biomass_unit)

    def species_of(self, stock: str) -> str:
        return self.stocks[stock].species or stock

    def scope_of(self, key: str) -> Scope:
        """Of a key of `history.landings`."""
        found = re.fullmatch(r"(.*?) ?(?:\bunit(\d+))?", key, re.DOTALL)
        assert found is not None
        names = {name: name for name in self.species} | {"all": None, "": None}
        scopes = {f"{fleet} {text}".strip(): (name, fleet) for fleet in self.fleets for text, name in names.items()}
        known = scopes | {text: (name, None) for text, name in names.items()}
        if found[1] not in known:
            cure = suggest(found[1], [*self.species, *self.fleets, *scopes])
            raise Misplaced("history.landings", f"there is no species '{found[1]}', nor a fleet of that name. {cure}")
        return Scope(known[found[1]][0], int(found[2]) if found[2] else None, known[found[1]][1])

    def highest_rate(self, fleet: str) -> float:
        """In a season: a share of the fish, or an instantaneous rate if fishing is continuous."""
        share = self.fleets[fleet].max_harvest_rate
        return share if self.fishing == "pulse" else -math.log(max(1 - share, 1e-3))

    def gear_of(self, fleet: str) -> Gear:
        name = self.fleets[fleet].gear
        return PLAIN_GEAR if name is None else self.gears[name]

    @model_validator(mode="before")
    @classmethod
    def _copy_fleets(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not isinstance(table.get("fleets"), dict):
            return table
        fleets: dict[str, Any] = {}
        for name, fleet in table["fleets"].items():
            if isinstance(fleet, dict) and isinstance(like := fleet.get("like"), str):
                require_known(f"fleets.{name}.like", [like], fleets, "earlier fleet")
                fleet = {**dict(fleets[like]), **fleet}
            fleets[name] = fleet
        return {**table, "fleets": fleets}

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        self._check_stocks()
        self._check_fleets()
        self._check_surveys()
        self._check_geography()
        self._check_objectives()
        age_checks.check(self)
        if (landings := self.history.landings) is not None:
            if self.history.conditioned:
                raise Misplaced("history.landings", "they exclude history.conditioned. Remove one of the two.")
            for name, series in landings.items():
                self.scope_of(name)
                if len(series) != self.time.history_years:
                    message = f"there are {len(series)}. Give one for each of {self.time.history_years} years."
                    raise Misplaced(f"history.landings.{name}", message)
                if any(isinstance(each, list) and len(each) != len(self.time.seasons) for each in series):
                    message = f"give a year's landings as one number, or as {len(self.time.seasons)} by season."
                    raise Misplaced(f"history.landings.{name}", message)
        return self

    def _check_stocks(self) -> None:
        future = self.future_recruitment
        for name, regime in future.regimes.items():
            require_known(f"future_recruitment.regimes.{name}.stocks", regime.stocks or [], self.stocks, "stock")
            if regime.years and regime.years[0] < (first := self.time.first_projection_year - 1):
                message = f"year classes before {first} belong to the history. Start later, or list their strengths."
                raise Misplaced(f"future_recruitment.regimes.{name}.years", message)
        for name, stock in self.stocks.items():
            path, recruitment = f"stocks.{name}", stock.recruitment
            for rule, movement in stock.movement.items():
                seasons = movement.seasons or []
                require_known(f"{path}.movement.{rule}.seasons", seasons, self.time.seasons, "season")
            if stock.mortality_before_fishing and self.fishing == "continuous":
                raise Misplaced(f"{path}.mortality_before_fishing", 'it is for fishing = "pulse". Remove one of them.')
            if stock.reference_years and not set(stock.reference_years) <= set(self.time.years):
                raise Misplaced(f"{path}.reference_years", "they are not simulated. Choose years that are.")
            if recruitment.follows:
                leaders = [n for n, s in self.stocks.items() if s.spawns and not s.recruitment.follows]
                require_known(f"{path}.recruitment.follows", [recruitment.follows], leaders, "leading stock")
            if stock.spawns and future.method == "blocks":
                first, last = self.source_year_classes
                known = range(self.time.first_year, self.time.first_year + len(recruitment.strengths))
                if first not in known or last not in known or last - first + 1 < future.block_years:
                    raise Misplaced(
                        f"{path}.recruitment.strengths",
                        f"blocks of {future.block_years} years are drawn from year classes {first}-{last}. "
                        "Give their strengths, or change future_recruitment.",
                    )

    @property
    def source_year_classes(self) -> list[int]:
        """The first and last year class that the block bootstrap draws from."""
        known = max(len(stock.recruitment.strengths) for stock in self.stocks.values())
        first = self.time.first_year
        return self.future_recruitment.source_year_classes or [first, first + known - 1]

    def _check_fleets(self) -> None:
        require_whole("fleets", (fleet.share for fleet in self.fleets.values()))
        require_known("history.fleets", self.history.fleets or {}, self.fleets, "fleet")
        for name, gear in self.gears.items():
            require_known(f"gears.{name}.availability", gear.availability, self.species, "species")
        for name, fleet in self.fleets.items():
            path = f"fleets.{name}"
            require_known(f"{path}.gear", [] if fleet.gear is None else [fleet.gear], self.gears, "gear")
            for key in (each for each in ("selectivity", "retention") if getattr(fleet, each)):
                require_all(f"{path}.{key}", getattr(fleet, key), self.species, "species")
            require_known(f"{path}.catch_weight", fleet.catch_weight, self.species, "species")
            if fleet.season_shares is not None:
                require_known(f"{path}.season_shares", fleet.season_shares, self.time.seasons, "season")
                require_whole(f"{path}.season_shares", fleet.season_shares.values())
            if (split := fleet.imposed_split) is not None:
                require_known(f"{path}.imposed_split", split, self.species, "species")
                ranges = split.values()
                if (
                    len(split) != len(self.species) - 1
                    or any(low < 0 for low, _ in ranges)
                    or sum(high for _, high in ranges) > 1
                ):
                    message = "give ranges for all species but one, from 0 up and adding up to 1 at most."
                    raise Misplaced(f"{path}.imposed_split", message)

    def _check_surveys(self) -> None:
        for name, survey in self.surveys.items():
            require_known(f"surveys.{name}.season", [survey.season], [*self.time.seasons, YEAR_END], "season")
            require_known(f"surveys.{name}.species", survey.species, self.species, "species")

    @property
    def metrics(self) -> dict[str, MetricSettings]:
        return self.objectives.with_standard(self.scoring)

    @property
    def scored_stocks(self) -> list[str]:
        """Those that stay on the map; for the standard stock objectives, they must also spawn there."""
        return [name for name, s in self.stocks.items() if (s.spawns if self.scoring == "mse" else not s.emigrates)]

    def _check_objectives(self) -> None:
        time, metrics = self.time, self.metrics
        if self.objectives.reference == "years":
            for name in (name for name, stock in self.stocks.items() if stock.spawns and not stock.reference_years):
                raise Misplaced(
                    f"stocks.{name}.reference_years", 'objectives.reference = "years" needs them. Add them.'
                )
        for name in self.objectives.metrics:
            path, metric = f"objectives.metrics.{name}", metrics[name]
            metric.require_whole(path)
            require_known(f"{path}.stocks", metric.stocks or [], self.scored_stocks, "scored stock")
            require_known(f"{path}.fleet", filter(None, [metric.fleet]), self.fleets, "fleet")
            for key, first in (("years", time.first_projection_year), ("reference_years", time.first_year)):
                if (span := getattr(metric, key)) and not first <= span[0] <= span[1] <= time.last_year:
                    raise Misplaced(f"{path}.{key}", f"they must lie in {first}-{time.last_year}. Choose others.")
            if metric.relative_to in ("lrp", "usr", "unfished", "msy"):
                for stock in (each for each in metric.stocks or self.scored_stocks if not self.stocks[each].spawns):
                    message = f"'{stock}' has no stock-recruit curve, and so no such point. Use years or no_fishing."
                    raise Misplaced(f"{path}.relative_to", message)

    def _check_geography(self) -> None:
        cells = self.geography.cells
        if cells and self.geography.map:
            raise Misplaced("geography.cells", "they exclude geography.map. Remove one of the two.")
        for name, cell in cells.items():
            require_known(f"geography.cells.{name}.neighbours", cell.neighbours, cells, "cell")
        for place, unit in self.geography.units.items():
            path = f"geography.units.{place}"
            if isinstance(unit, dict):
                require_all(path, unit, self.time.seasons, "season")
            if any(type(n) is not int or n < 1 for n in (unit.values() if isinstance(unit, dict) else [unit])):
                raise Misplaced(path, f"{unit!r} is not a Unit. Give a whole number from 1, or one by season.")
