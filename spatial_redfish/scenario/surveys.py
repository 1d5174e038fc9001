"""Settings for surveys."""

from typing import Annotated

from pydantic import Field

from spatial_redfish.scenario.base import (
    Age,
    NonNegative,
    Positive,
    Settings,
    Spread,
)
from spatial_redfish.scenario.stocks import Ogive

YEAR_END = "year_end"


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
