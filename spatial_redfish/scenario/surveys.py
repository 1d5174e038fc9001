"""Settings for surveys."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatial_redfish.errors import InputError
from spatial_redfish.scenario.base import Age, Misplaced, NonNegative, Positive, Settings, Share, Spread
from spatial_redfish.scenario.life_history import Curve
from spatial_redfish.scenario.traits import LOG, Changeable, Varied

YEAR_END = "year_end"


def main_survey(known: Sequence[str]) -> str:
    """The one that is meant when none is named."""
    if not known:
        raise InputError("there is no survey to go on. Add one to the scenario, under [surveys.NAME].")
    return "unit1" if "unit1" in known else known[0]


class SurveyedSpecies(Settings):
    """How a survey sees one species."""

    catchability: Annotated[Positive, Varied(LOG)] = 1.0
    """Index per unit of selected biomass in the surveyed places."""
    error_sd: Spread = 0.0
    """Standard deviation of the log index."""
    selectivity: Annotated[Curve, Varied(LOG, "age50", "length50", "spread")] | None = None
    """Share seen: a curve, or values at age. All are seen by default."""
    large_from: NonNegative = 0.0
    """The large-fish index counts fish of this length and up, cm, without selectivity."""
    large_catchability: Annotated[Positive, Varied(LOG)] | None = None
    """Catchability of the large-fish index, if it differs."""
    large_error_sd: Spread | None = None
    """Its standard deviation, if it differs."""
    exponent: Annotated[float, Field(gt=0, le=10)] = 1.0
    """Imposed hyperdepletion: catchability times (biomass / unfished)^(exponent - 1)."""
    contraction_factor: Annotated[float, Field(ge=1, le=1e6)] = 1.0
    """Imposed hyperdepletion: catchability is divided by up to this as biomass falls to zero."""
    contraction_below: Annotated[float, Field(gt=0, le=1)] = 0.5
    """Share of unfished biomass below which that begins."""
    mistaken_for: dict[str, Share] | None = None
    """By other species, the share of this one's catch that is recorded as that."""


class Tows(Settings):
    """A stratified random design. Its sampling error replaces error_sd."""

    count: Annotated[int, Field(ge=2, le=100_000)]
    """Tows in each survey."""
    catch_cv: Annotated[float, Field(ge=0, le=100)]
    """Coefficient of variation of a species' catch within a cell, among tows that are not empty."""
    half_empty_density: NonNegative = 0.0
    """The mean density at which half of the tows are empty, kg/km2. At 0 none is."""
    occupancy_slope: Annotated[float, Field(gt=0, le=10)] = 1.0
    """The odds of a catch rise as this power of density."""
    fish_measured: Annotated[int, Field(ge=1, le=1_000_000)] = 200
    """Effective sample size of each species' lengths."""


class Survey(Settings):
    """A series of biomass indices."""

    label: str = ""
    """What reports call it."""
    places: Annotated[list[str], Changeable()] | None = None
    """What it covers; everywhere by default."""
    season: str
    """It runs after that season's movement; "year_end" is after recruitment, before limits are set."""
    first_year: int | None = None
    """The scenario's first by default."""
    every: Age = 1
    """Years between surveys."""
    missed_years: list[int] = Field(default_factory=list)
    """Years in which it was due and did not run."""
    miss_probability: Share = 0.0
    """The chance that it is missed in a year of the projection. Its first year is never missed by chance."""
    error_centre: Literal["mean", "median"] | None = None
    """Which of the two is 1 for its lognormal errors. By default the median if the conditioned model was fitted to
    indices, since fits take it so, and otherwise the mean."""
    past_median_unbiased: bool = False
    """Give the history's errors a median of 1, whatever error_centre says."""
    perfect: bool = False
    """Report the true biomass, for perfect-information references."""
    species: Annotated[dict[str, SurveyedSpecies], Changeable("*")] = Field(default_factory=dict)
    tows: Tows | None = None

    @model_validator(mode="after")
    def _mistakes_add_up(self) -> Self:
        for name, gear in self.species.items():
            path, shares = f"species.{name}.mistaken_for", gear.mistaken_for or {}
            for other in shares:
                if other == name or other not in self.species:
                    message = f"'{other}' is not another of this survey's species. Name one with a table of its own."
                    raise Misplaced(path, message)
            if (total := sum(shares.values())) > 1 + 1e-9:
                raise Misplaced(path, f"the shares add up to {total:g}. Keep them to 1 at most.")
        return self
