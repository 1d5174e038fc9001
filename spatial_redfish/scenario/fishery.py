"""Settings for fleets, their gears and closures."""

from typing import Annotated, Literal

from pydantic import Field

from spatial_redfish.scenario.base import (
    Interval,
    NonNegative,
    Settings,
    Share,
    Span,
)
from spatial_redfish.scenario.stocks import Ogive


class Fleet(Settings):
    """Vessels that share a gear, a way of searching and a part of the catch limit."""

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
    max_harvest_rate: Annotated[float, Field(gt=0, le=1)] = 0.95
    """The largest share of a cell's vulnerable fish that can be killed in a season."""
    retention: dict[str, Ogive] = Field(default_factory=dict)
    """By species, the share of caught fish that is kept. Without it, all ages are caught and kept."""
    offset: NonNegative = 0.0
    """Fish become vulnerable this many years before they are kept."""
    discarding: Literal["ratio", "retention"] = "ratio"
    """Whether kill_ratio or the retention curve sets how much of the kill is landed."""
    kill_ratio: Annotated[float, Field(ge=0.1, le=100)] = 1.0
    """Biomass killed for each unit landed. Below 1, the landings are overstated."""
    imposed_split: dict[str, Interval] | None = None
    """By species, the range of its share of the catch; one left out takes the rest. By default it emerges."""


class Closure(Settings):
    """No fishing where and when all of the given conditions hold."""

    places: list[str] | None = None
    """Cells, areas, depth bands or Units; everywhere by default."""
    seasons: list[str] | None = None
    """All by default."""
    years: Span | None = None
    """The whole projection by default."""
    fleets: list[str] | None = None
    """All by default."""
