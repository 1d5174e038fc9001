"""Settings for the fish: life history, recruitment and movement."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatial_redfish.scenario.base import (
    Age,
    Misplaced,
    NonNegative,
    Positive,
    Settings,
    Share,
    Span,
    Spread,
    require_whole,
)


class Ogive(Settings):
    """A logistic curve over age."""

    age50: Annotated[float, Field(ge=-1000, le=1000)]
    """Age at which the curve is one half."""
    spread: Positive
    """Years over which its odds grow e-fold."""
    first_age: Age = 1
    """The curve is zero below this age."""
    falling_age50: float | None = None
    """For a dome: the age at which the falling limb is one half."""
    falling_spread: Positive = 1.0
    """Spread of the falling limb, years."""


class Growth(Settings):
    """Von Bertalanffy growth, and weight at length."""

    asymptotic_length: Annotated[float, Field(ge=1, le=1000)]
    """Mean length of the oldest fish, cm."""
    rate: Positive
    """Von Bertalanffy k, per year."""
    age_at_zero_length: Annotated[float, Field(lt=1)] = 0.0
    """Von Bertalanffy t0, years."""
    weight_coefficient: Positive
    """Grams at a length of 1 cm."""
    weight_exponent: Annotated[float, Field(ge=0, le=5)] = 3.0
    """Power of length in weight."""
    length_cv_young: Annotated[float, Field(ge=0.001, le=0.5)] = 0.1
    """Coefficient of variation of length at age 1."""
    length_cv_old: Annotated[float, Field(ge=0.001, le=0.5)] = 0.1
    """The same in the plus group; it is linear in between."""
    crowding: Share = 0.0
    """A cohort born n times the crowding threshold grows towards n^-crowding of the usual length."""
    crowding_threshold: Positive = 1.0
    """Cohort size above which growth slows, as a multiple of unfished recruitment."""
    crowding_from: int | None = None
    """Until this year even crowded cohorts grow as usual."""


class Recruitment(Settings):
    """How many fish of age 1 arrive each year, and where."""

    kind: Literal["beverton-holt", "ricker", "pulses"] = "beverton-holt"
    """A stock-recruit curve, or pulses that do not depend on local spawners."""
    unfished_recruits: Positive | None = None
    """Curves: mean recruits of the unfished stock, millions."""
    unfished_ssb: Positive | None = None
    """Curves: unfished spawning biomass, kt. If given, it replaces unfished_recruits."""
    steepness: Annotated[float, Field(gt=0.2, lt=1)] | None = None
    """Curves: Beverton-Holt steepness. A Ricker curve gets the same slope at the origin."""
    sigma: Spread | None = None
    """Curves: listed and drawn strengths are multiplied by exp(-sigma^2 / 2). Without it, listed ones stand as they
    are, and parametric ones average 1."""
    strengths: list[Positive] = Field(default_factory=list)
    """Curves: multipliers of the year classes from the first year on, into the projection if you wish. The rest of
    the history follows the curve, and the rest of the projection is drawn."""
    deviate_sd: Spread = 0.0
    """Parametric future: standard deviation of log year-class strength."""
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """Parametric future: the lag-1 term."""
    follows: str | None = None
    """Parametric future: a stock whose deviates drive half of this one's."""
    cross_correlation: Annotated[float, Field(ge=-1, le=1)] = 1.0
    """Parametric future: the term on the stock that it follows."""
    usual: NonNegative = 0.0
    """Pulses: mean recruits in an ordinary year, millions."""
    pulse: NonNegative = 0.0
    """Pulses: mean recruits in a pulse, millions."""
    pulse_probability: Share = 0.0
    """Pulses: chance of one in a projected year."""
    pulse_year_classes: list[int] = Field(default_factory=list)
    """Pulses: year classes that are certain to be one."""
    pulse_timing: str | None = None
    """Pulses: stocks that give the same name here pulse in the same years."""
    cv: Spread = 0.0
    """Pulses: coefficient of variation of projected recruits."""
    minimum_numbers: NonNegative = 0.0
    """A stock that ends the year with fewer fish than this gets no recruits, millions."""
    local_minimum_after: str | None = None
    """A season. A cell that ends it below minimum_numbers loses its share of that year's recruits."""
    nursery: dict[str, Share] | None = None
    """Share of recruits by place. By default they settle where fish of age 1 end the year."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind != "pulses":
            if self.steepness is None:
                raise Misplaced("steepness", "a stock-recruit curve needs it. Add one between 0.2 and 1.")
            if self.unfished_recruits is None and self.unfished_ssb is None:
                raise Misplaced("unfished_recruits", "a stock-recruit curve needs it. Add it or unfished_ssb.")
        if self.local_minimum_after is not None and not self.minimum_numbers:
            raise Misplaced("local_minimum_after", "it needs minimum_numbers above 0. Add that, or remove this.")
        if self.nursery is not None:
            require_whole("nursery", self.nursery.values())
        return self


class Regime(Settings):
    """A run of better or worse year classes. It leaves the reference points as they are."""

    multiplier: NonNegative
    """The factor on each year class while it lasts."""
    years: Span | None = None
    """The first and last year class that it can affect; all that recruit in the projection by default."""
    stocks: list[str] | None = None
    """All by default. They enter and leave it together."""
    chance: Share | None = None
    """That it begins in any one year. Without this, it holds through all of its years."""
    mean_years: Annotated[float, Field(ge=1, le=1e6)] | None = None
    """How long it then lasts, on average; for good by default."""

    @model_validator(mode="after")
    def _random_or_not(self) -> Self:
        if self.mean_years is not None and self.chance is None:
            raise Misplaced("chance", "mean_years is for a regime that comes by chance. Add that, or give years.")
        return self


class FutureRecruitment(Settings):
    """How year-class strengths are drawn in the projection."""

    method: Literal["blocks", "parametric", "average"] = "parametric"
    """Blocks of past strengths, correlated lognormal deviates, or the bare stock-recruit curve."""
    source_year_classes: Span | None = None
    """Blocks: the year classes to draw from; all of them by default."""
    block_years: Annotated[int, Field(ge=1, le=40)] = 5
    """Blocks: their length."""
    strong: Positive = 5.0
    """A year class is strong from this multiplier up."""
    exceptional: Positive = 10.0
    """It is exceptional from this multiplier up."""
    spacing_rules: bool = False
    """Keep only futures that obey the four rules below, within any 40 years."""
    longest_episode: Age = 3
    """Years that a run of strong year classes may span."""
    shortest_gap: Age = 8
    """Years from the end of one such episode to the start of the next."""
    most_strong: Annotated[int, Field(ge=0)] = 4
    """Strong year classes allowed to each stock."""
    most_exceptional: Annotated[int, Field(ge=0)] = 2
    """Episodes with an exceptional year class allowed."""
    drought_years: Annotated[int, Field(ge=0)] = 0
    """The projection opens with this many years without a strong year class."""
    regimes: dict[str, Regime] = Field(default_factory=dict)


class Movement(Settings):
    """Where fish go at the start of a season. Of several rules that fit a fish, the last one holds."""

    seasons: list[str] | None = None
    """The seasons of this rule; all by default."""
    ages: Span | None = None
    """Its first and last age; all by default."""
    mixing: Share = 1.0
    """Share of fish that migrate. Below 1, an area can be depleted locally."""
    shares: dict[str, Share] | None = None
    """Share of the migrants sent to each place; what is left over stays. By default, as the habitat."""
    depth: Positive | None = None
    """Preferred depth, m. Within a place, fish spread by area times a bell curve around it."""
    depth_spread: Positive = 100.0
    """Standard deviation of that curve, m."""
    table: dict[str, dict[str, Share]] | None = None
    """In place of shares: for each cell of origin, the share sent to each cell."""
    neighbour_steps: Annotated[int, Field(ge=0, le=1000)] = 0
    """Moves between touching cells, towards better habitat, made by all fish before any migrate."""
    pooling: Literal["all", "surplus"] = "all"
    """Pool all migrants, or only the net surplus of each area's depth band, so that the rest keep their cells."""
    cv: Share = 0.0
    """Year-to-year coefficient of variation of each share."""

    @model_validator(mode="after")
    def _conserves_fish(self) -> Self:
        if self.table is not None and (self.shares is not None or self.neighbour_steps or self.pooling != "all"):
            raise Misplaced("table", "it excludes shares, pooling and neighbour_steps. Keep one or the other.")
        rows = {f"table.{origin}": row for origin, row in (self.table or {}).items()}
        for path, row in {"shares": self.shares or {}, **rows}.items():
            if (total := sum(row.values())) > 1 + 1e-3:
                raise Misplaced(path, f"the shares add up to {total:g}. Make them add up to 1 or less.")
        return self


class Contraction(Settings):
    """MacCall's basin: the core fills first, and the margin takes the overflow."""

    margin: list[str]
    """The places that empty as the stock falls. All others are the core."""
    strength: Annotated[float, Field(ge=0, lt=1)]
    """Weight of density-dependent choice. Zero gives fixed proportions."""
    core_capacity: Positive
    """Stock biomass up to which the core is the better habitat for every fish, kt."""
    overflow_share: Annotated[float, Field(gt=0, le=1)]
    """Share of the biomass beyond that which the margin takes."""
    preference: Positive = 1.0
    """A constant factor on the odds of choosing the margin, whatever the density."""


class Stock(Settings):
    """One population."""

    label: str | None = None
    """Its name in figures."""
    species: str | None = None
    """What surveys and fleets take it for; its own name by default."""
    ages: Age
    """The oldest age, which is a plus group unless the fish emigrate."""
    emigrates: bool = False
    """Whether fish leave the map after the oldest age."""
    natural_mortality: Annotated[float, Field(gt=0, le=20)]
    """Instantaneous rate, per year."""
    lorenzen_exponent: Spread = 0.0
    """Mortality is multiplied by (asymptotic length / length) to this power."""
    mortality_cv: Share = 0.0
    """Coefficient of variation of the share that dies in a season."""
    mortality_before_fishing: Share = 0.0
    """Part of a season's mortality that precedes surveys and fishing; 0.5 is Pope's."""
    initial_numbers: NonNegative | None = None
    """Fish in the first year, millions. By default a stock-recruit stock starts unfished, others empty."""
    reference_years: Span | None = None
    """Years whose mean spawning biomass sets the reference points; SSB at MSY by default."""
    growth: Growth
    maturity: Ogive | None = None
    """Share mature at age. A stock without it never spawns here."""
    recruitment: Recruitment
    movement: dict[str, Movement] = Field(default_factory=dict)
    """Named rules. Fish without one stay where they are."""
    contraction: Contraction | None = None

    @property
    def spawns(self) -> bool:
        return self.recruitment.kind != "pulses"

    @model_validator(mode="after")
    def _can_spawn(self) -> Self:
        if self.spawns and (
            self.maturity is None
            or max(self.maturity.first_age, self.maturity.age50 - 20 * self.maturity.spread) > self.ages
        ):
            raise Misplaced("maturity", "a stock-recruit curve needs spawners. Give an age at maturity.")
        if self.growth.crowding and not self.spawns:
            raise Misplaced("growth.crowding", "it needs a stock-recruit curve. Set it to 0.")
        return self
