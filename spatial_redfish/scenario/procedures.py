"""Settings for a management procedure that is composed from parts."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatial_redfish.scenario.base import Age, Misplaced, NonNegative, Positive, Settings, Share, Span, require_whole
from spatial_redfish.scenario.fishery import Closure
from spatial_redfish.scenario.surveys import main_survey

CONSTANTS = ("intercept", "slope", "penalty", "threshold", "exponent", "harvest_rate", "slow_below")
"""The settings that may be tables by species."""
RELATIVE = ("recent-catch", "index-target", "index-slope", "index-rate")


class Ramp(Settings):
    """A cap that rises each year from the procedure's start year."""

    first_cap: NonNegative
    """The cap in the start year, kt."""
    step: NonNegative
    """Its yearly rise, kt."""


class ChangeLimit(Settings):
    """The largest change from the rule's own last limit, each time that it sets one. The tighter of the two binds."""

    share: NonNegative | None = None
    """As a share of that limit."""
    amount: NonNegative | None = None
    """In kt."""
    first_year: int | None = None
    """The first limit that it binds; by default that of the rule's second setting year."""


class SmallFish(Settings):
    """The fishery stays shut in a year in which too much of its catch would be small."""

    length: Positive = 22.0
    """Fish below this length are small, cm."""
    share: Share = 0.15
    """The largest share of small fish, by number."""


class Assessment(Settings):
    """A model that is fitted to the landings and to each of the procedure's surveys, with all species together."""

    model: Literal["schaefer", "delay-difference", "length-based", "surba"]
    """The assessment model."""
    interval: Age = 1
    """Years between assessments. The rule's limit stands in between."""
    lag: Annotated[int, Field(ge=0, le=100)] = 0
    """The latest years of data that are not ready. At 0, the limit of 2030 rests on data to 2029."""
    fallback: Share = 1.0
    """After a failed fit the rule gives this share of its last limit, or at first of last year's landings."""
    options: dict[str, Any] = Field(default_factory=dict)
    """The model's own keywords, as in Python."""


class Risk(Settings):
    """Limits on the risks of a constant catch. The defaults are those of the 3LN redfish plan."""

    b_lim: Share = 0.3
    """The limit reference point, as a share of B_MSY."""
    below_b_lim: Share = 0.1
    """The chance of falling below it must be under this."""
    b_safe: Share = 0.8
    """A second reference point, as a share of B_MSY."""
    below_b_safe: Share = 0.5
    """The chance of falling below it must be under this."""
    above_f_msy: Share = 0.3
    """The chance of fishing above F_MSY must be under this."""
    years: Annotated[int, Field(ge=1, le=100)] = 7
    """Each chance is of that happening in any of this many years."""


class Exceptional(Settings):
    """The checks of `advise` on whether the procedure can still be trusted. Each is made only if it is given."""

    lowest_ratio: NonNegative | None = None
    """J must not fall below this for any species."""
    study: str | None = None
    """J must lie within the 90% interval that this study's core models project."""
    first_year: int | None = None
    """The first limit to which those two apply."""
    historical_years: dict[str, Span] = Field(default_factory=dict)
    """By survey. The mature index must not be below its lowest of these years in two surveys running."""
    missed_years: Age | None = None
    """The procedure's first survey must not be missed this many years running."""


class Procedure(Settings):
    """A rule, then in this order: multiplier, change limit, ramp and cap, floor. Fixed years replace all that."""

    label: str = ""
    """What reports call it, in a few words. A procedure that extends it and changes something needs its own."""
    description: str = ""
    """One line on what it does."""
    rule: Literal[
        "index",
        "constant",
        "harvest-rate",
        "risk",
        "effort",
        "recent-catch",
        "index-target",
        "index-slope",
        "index-rate",
    ] = "index"
    """A line in the index ratio J, a constant, a share of the index or assessed biomass, risk limits, or effort. The
    last four are relative: they start from the recent catch, and follow the index of all species together."""
    interval: Age = 1
    """The limit is set in the first year of the projection and this often after it, and holds between."""
    data_lag: Annotated[int, Field(ge=0, le=100)] = 0
    """Years by which the data are late. At 0, the limit of 2030 rests on data to 2029."""
    surveys: Annotated[list[str], Field(min_length=1)] | None = None
    """The surveys whose indices are added up. By default the scenario's first, or the one named unit1."""
    large_fish: bool = False
    """Use their large-fish index."""
    intercept: float | dict[str, float] = 0.0
    """Index rule: a species' limit at J = threshold, kt. Each constant may be a table by species."""
    slope: float | dict[str, float] = 0.0
    """Index rule: kt per unit of J."""
    penalty: float | dict[str, float] = 0.0
    """Index rule: kt taken off per squared unit of J below the threshold."""
    threshold: float | dict[str, float] = 1.0
    """Index rule: J0."""
    reference_years: Span | None = None
    """J is relative to the geometric mean over these years. By default they are all of the history, or its last ten
    for a relative rule."""
    recent_years: Age = 3
    """Years in the index's trailing geometric mean."""
    exponent: float | dict[str, float] = 1.0
    """Index rule: the index is taken to follow this power of biomass, and J is corrected for it."""
    limit: NonNegative = 0.0
    """Constant rule: the limit, kt."""
    harvest_rate: NonNegative | dict[str, NonNegative] = 0.0
    """Harvest-rate rule: the share of the index, which may be a table by species."""
    slow_below: Positive | dict[str, Positive] | None = None
    """Harvest-rate rule: the rate falls once the index is below this, kt. In a table, the weakest species decides."""
    stop_at: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The rate reaches zero at this share of slow_below, or of the index-rate rule's trigger."""
    reference_catch: NonNegative | None = None
    """Relative rules: the catch that they start from, kt. By default it is the history's recent mean."""
    catch_years: Age = 5
    """Relative rules: the years in that mean."""
    trigger: Positive = 0.8
    """Index-target and index-rate rules: the catch is cut faster once J is below this."""
    target: Positive = 1.5
    """Index-target rule: the J at which the limit is the reference catch."""
    gain: NonNegative = 1.0
    """Index-slope rule: the limit changes by this times the slope of the log index over recent_years surveys."""
    multiplier: NonNegative = 1.0
    """Factor on the rule's limit."""
    by_species: bool = False
    """Divide the rule's limit between species, as if the catch could be sorted perfectly. Fixed years have one."""
    unit_shares: dict[str, Share] | None = None
    """Divide the limit between Units, as in { 1 = 0.6, 2 = 0.4 }."""
    unit_surveys: dict[str, str] | None = None
    """Or divide it as the recent indices of the Units' surveys stand, as in { 1 = "unit1", 2 = "unit2" }."""
    unit_limits: dict[str, NonNegative] | None = None
    """Beside either: constant limits for other Units, as in { 2 = 8.5 }, which are added in every year."""
    fleet_shares: dict[str, Share] | None = None
    """Or divide it between the fleets, in place of the scenario's shares."""
    effort: NonNegative | dict[str, NonNegative] | None = None
    """The area that each fleet may sweep in a year, km2. The effort rule multiplies it, and has it all used."""
    start_year: int | None = None
    """The rule begins at the first setting year from this one on; by default in the projection's first year."""
    before_start: NonNegative = 0.0
    """The limit until then, kt."""
    fixed: dict[str, NonNegative] = Field(default_factory=dict)
    """Limits for single years, kt. The rule goes on afterwards from its own last limit."""
    cap: NonNegative | None = None
    """The highest limit, kt."""
    floor: NonNegative | None = None
    """The lowest limit, kt."""
    species: dict[str, list[str]] = Field(default_factory=dict)
    """For `advise`: the species that it was made for, each with the other words that name it in a heading."""
    exceptional: Exceptional | None = None
    assessment: Assessment | None = None
    risk: Risk | None = None
    ramp: Ramp | None = None
    change_limit: ChangeLimit | None = None
    small_fish: SmallFish | None = None
    closures: dict[str, Closure] = Field(default_factory=dict)

    def surveys_among(self, known: Sequence[str]) -> list[str]:
        return self.surveys or [main_survey(known)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for year in self.fixed:
            if not year.isdecimal():
                raise Misplaced("fixed", f"'{year}' is not a year. Write fixed = {{ 2018 = 5 }}.")
        for name in ("unit_shares", "fleet_shares"):
            if (shares := getattr(self, name)) is not None:
                require_whole(name, shares.values())
        splits = [name for name in ("unit_shares", "unit_surveys", "fleet_shares", "by_species") if getattr(self, name)]
        if len(splits) > 1:
            raise Misplaced(splits[0], f"it excludes {splits[1]}. Keep one of the two.")
        if not all(unit.isdecimal() for unit in self.unit_shares or self.unit_surveys or []):
            raise Misplaced(splits[0], "its keys are the Units' numbers. Write { 1 = ..., 2 = ... }.")
        divided = self.unit_shares or self.unit_surveys
        if self.unit_limits and not (divided and all(x.isdecimal() and x not in divided for x in self.unit_limits)):
            raise Misplaced(
                "unit_limits", "it is for the Units that unit_shares or unit_surveys leaves out. Give both."
            )
        if min(self.exponent.values() if isinstance(self.exponent, dict) else [self.exponent], default=0) < 0.1:
            raise Misplaced("exponent", "it is too small. Give 0.1 or more; hyperdepletion is above 1.")
        if self.cap is not None and self.floor is not None and self.floor > self.cap:
            raise Misplaced("floor", "it is above the cap. Lower it, or raise the cap.")
        if self.ramp and not self.ramp.step and self.ramp.first_cap < (self.floor or 0):
            raise Misplaced("floor", "it is above the ramp, which never rises. Lower it, or give the ramp a step.")
        if self.rule == "effort":
            if self.effort is None:
                raise Misplaced("effort", "the effort rule needs it. Give the area that each fleet may sweep.")
            for name in (*splits, "cap", "floor", "ramp", "change_limit"):
                if getattr(self, name) is not None:
                    raise Misplaced(name, 'the effort rule sets no catch limit. Remove this, or use rule = "constant".')
        if self.rule in RELATIVE and self.by_species:
            raise Misplaced("by_species", f"the {self.rule} rule is for all species together. Remove this.")
        if self.rule == "index-target" and self.target <= self.trigger:
            raise Misplaced("target", f"it must be above the trigger, {self.trigger:g}. Raise it.")
        if self.stop_at and self.slow_below is None and self.rule != "index-rate":
            raise Misplaced("stop_at", "it is a share of slow_below. Give that too.")
        self._check_assessment()
        if self.rule == "index" and not (self.intercept or self.slope):
            raise Misplaced("rule", 'the index rule has no constants. Give them, or add extends = "mp20".')
        return self

    def _check_assessment(self) -> None:
        if self.rule == "risk" and not (self.assessment and self.assessment.model == "schaefer"):
            raise Misplaced("rule", 'the risk rule needs a Schaefer fit. Add assessment.model = "schaefer".')
        if self.assessment is None:
            return
        if self.rule not in ("harvest-rate", "risk"):
            raise Misplaced("assessment", f'the {self.rule} rule uses none. Set rule = "harvest-rate" or "risk".')
        if self.slow_below is not None:
            raise Misplaced(
                "slow_below", "it is a level of the index, which an assessment replaces. Remove one of them."
            )
        if self.by_species or isinstance(self.harvest_rate, dict):
            raise Misplaced("assessment", "it is of all species together. Give one harvest_rate, and no by_species.")
