"""Settings for the people: fleets, closures and surveys."""

from typing import Annotated, Literal

from pydantic import Field

from spatial_redfish.scenario.base import (
    Age,
    Interval,
    NonNegative,
    Positive,
    Settings,
    Share,
    Span,
    Spread,
)
from spatial_redfish.scenario.stocks import Ogive

YEAR_END = "year_end"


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


class SurveyedSpecies(Settings):
    """How a survey sees one species."""

    catchability: Positive = 1.0
    """Index per unit of selected biomass in the surveyed places."""
    error_sd: Spread = 0.0
    """Standard deviation of the log index."""
    selectivity: Ogive | None = None
    """Share seen at age; all by default."""
    large_from: NonNegative = 0.0
    """The large-fish index counts fish of this length and up, cm, without selectivity."""
    large_catchability: Positive | None = None
    """Catchability of the large-fish index, if it differs."""
    large_error_sd: Spread | None = None
    """Its standard deviation, if it differs."""
    exponent: Annotated[float, Field(gt=0, le=10)] = 1.0
    """Imposed hyperdepletion: catchability times (biomass / unfished)^(exponent - 1)."""
    contraction_factor: Annotated[float, Field(ge=1)] = 1.0
    """Imposed hyperdepletion: catchability is divided by up to this as biomass falls to zero."""
    contraction_below: Annotated[float, Field(gt=0, le=1)] = 0.5
    """Share of unfished biomass below which that begins."""


class Survey(Settings):
    """A series of biomass indices."""

    places: list[str] | None = None
    """What it covers; everywhere by default."""
    season: str
    """It runs after that season's movement; "year_end" is after recruitment, before limits are set."""
    first_year: int | None = None
    """The scenario's first by default."""
    every: Age = 1
    """Years between surveys."""
    missed_years: list[int] = Field(default_factory=list)
    """Years in which it was due and did not run."""
    past_median_unbiased: bool = False
    """Give the history's errors a median of 1, like residuals from a fit. Otherwise their mean is 1."""
    perfect: bool = False
    """Report the true biomass, for perfect-information references."""
    species: dict[str, SurveyedSpecies] = Field(default_factory=dict)
