"""Settings for fleets, their gears and closures."""

import math
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from spatial_redfish.scenario.base import Interval, Misplaced, NonNegative, Positive, Settings, Share, Span, Spread
from spatial_redfish.scenario.life_history import ByAge, Curve, ShareCurve
from spatial_redfish.scenario.traits import LOG, Varied

Position = Annotated[list[Annotated[float, Field(ge=-360, le=360)]], Field(min_length=2, max_length=2)]
CORNERS: TypeAdapter[Any] = TypeAdapter(Annotated[list[Position], Field(min_length=3)])


class Gear(Settings):
    """A kind of net."""

    efficiency: Positive = 1.0
    """Catch for each km2 swept, relative to the density of vulnerable fish. It affects effort only."""
    younger: Annotated[int, Field(ge=0)] = 0
    """It catches and keeps fish this many years younger than the fleet's curves say."""
    availability: dict[str, Share] = Field(default_factory=dict)
    """By species, the share of fish within its reach; all by default."""


class Factor(Settings):
    """A lognormal factor, drawn afresh for each year and replicate."""

    mean: Annotated[float, Field(ge=0, le=100)] = 1.0
    """Its mean."""
    cv: Spread = 0.0
    """Its coefficient of variation."""


class Fleet(Settings):
    """Vessels that share a gear, a way of searching and a part of the catch limit."""

    like: str | None = None
    """Another fleet, whose settings it takes where it gives none."""
    gear: str | None = None
    """One of the scenario's gears."""
    share: Share = 1.0
    """Its share of the catch limit."""
    season_shares: dict[str, Share] | None = None
    """How it spreads its share over the seasons; by their length by default."""
    carry_over: bool = True
    """Whether what it could not catch in one season is added to the later ones."""
    allocation: Literal["density", "richest-first"] = "density"
    """Fishing pressure follows a power of density, or empties the richest cell first."""
    targeting: Annotated[float, Field(ge=0, le=20)] = 1.0
    """That power. Zero gives the same harvest rate in every open cell."""
    knowledge: Literal["true", "remembered"] = "true"
    """It knows the true density, or expects the catch rates of the same season in past years."""
    learning: Share = 0.5
    """The weight of this year's catch rate in what it remembers. It learns less where it fishes little."""
    exploration: Share = 0.0
    """The share of its catch that it takes by fishing all open cells alike."""
    port: Position | None = None
    """Its home port, as [longitude, latitude]."""
    travel_cost: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of a cell's appeal that is lost for each 100 km from that port, in a straight line."""
    places: list[str] | None = None
    """It only ever fishes in these; anywhere by default."""
    depths: Interval | None = None
    """In the projection it fishes only between these depths, m."""
    max_harvest_rate: Annotated[float, Field(gt=0, le=1)] = 0.95
    """The largest share of a cell's vulnerable fish that can be killed in a season."""
    max_effort: NonNegative | None = None
    """The most that it can sweep in a year of the projection, km2."""
    selectivity: dict[str, Curve] = Field(default_factory=dict)
    """By species, what the gear catches: a curve, or values at age, which are scaled to a peak of 1. With it, the fish
    that are not retained are discarded."""
    retention: dict[str, Annotated[ShareCurve, Varied(LOG, "age50", "length50", "spread")]] = Field(
        default_factory=dict
    )
    """By species, the share of caught fish that is kept. Without selectivity, it is also what the gear catches."""
    catch_weight: dict[str, ByAge] = Field(default_factory=dict)
    """By species, the weight at age of the fish that it catches, kg; that of the stock by default."""
    discard_mortality: Share = 1.0
    """The share of the fish that are not retained which dies."""
    offset: NonNegative = 0.0
    """Fish become vulnerable this many years before they are kept."""
    discarding: Literal["ratio", "retention"] = "ratio"
    """Whether kill_ratio or the retention curve sets how much of the kill is landed. A fleet that has both selectivity
    and retention, and leaves kill_ratio at 1, discards by retention."""
    kill_ratio: Annotated[float, Field(ge=0.1, le=100)] = 1.0
    """Biomass killed for each unit landed. Below 1, the landings are overstated."""
    imposed_split: dict[str, Interval] | None = None
    """By species, the range of its share of the catch; one left out takes the rest. By default it emerges. Limits
    by species, or on effort alone, take its place."""
    implementation: Factor = Factor()
    """The catch that it seeks is its limit times this. A mean below 1 is partial uptake."""
    catch_reporting: Factor = Factor()
    """The catch that the manager hears of is the true one times this, in the history too."""
    effort_reporting: Factor = Factor()
    """The same for its effort."""

    @property
    def sorts(self) -> bool:
        """Whether retention, and not kill_ratio, sets how much is landed."""
        return self.discarding == "retention" or bool(self.selectivity and self.retention and self.kill_ratio == 1)

    @model_validator(mode="after")
    def _has_a_port(self) -> Self:
        if self.travel_cost and self.port is None:
            raise Misplaced("port", "travel_cost needs it. Add port = [longitude, latitude].")
        if self.port and abs(self.port[1]) > 90:
            raise Misplaced("port", "the latitude is beyond a pole. Write [longitude, latitude].")
        return self


class Extent(Settings):
    """The space and time in which all of the given conditions hold."""

    places: list[str] | None = None
    """Cells, areas, depth bands or Units; everywhere by default."""
    seasons: list[str] | None = None
    """All by default."""
    dates: Annotated[list[str], Field(min_length=2, max_length=2)] | None = None
    """The first and last day, as ["06-15", "10-31"]."""
    deeper_than: NonNegative | None = None
    """Metres."""
    shallower_than: NonNegative | None = None
    """Metres."""
    longitudes: Interval | None = None
    """[west, east], negative in the western hemisphere."""
    latitudes: Interval | None = None
    """[south, north]."""
    polygon: Any = None
    """Its corners as [longitude, latitude], or the path of a GeoJSON, shapefile or GeoPackage."""

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        for text in self.dates or []:
            try:
                date.fromisoformat(f"2000-{text}")
            except ValueError:
                raise Misplaced("dates", f"'{text}' is not a day. Write month and day, as in \"06-15\".") from None
        if not isinstance(self.polygon, str | None):
            try:
                CORNERS.validate_python(self.polygon)
            except ValidationError:
                raise Misplaced("polygon", "give three or more [longitude, latitude] corners, or a path.") from None
        if (self.deeper_than or 0) >= (math.inf if self.shallower_than is None else self.shallower_than):
            raise Misplaced("deeper_than", "no depth is also shallower_than that. Use two closures.")
        return self


class Closure(Extent):
    """No fishing within an extent. A cell that is partly covered is partly closed."""

    years: Span | None = None
    """The whole projection by default."""
    fleets: list[str] | None = None
    """All by default."""
    unless: Extent | None = None
    """The part of it that stays open."""
