"""Settings for a stock: its recruitment, movement and losses."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatial_redfish.scenario.at_age import AtAge, OrAtAge
from spatial_redfish.scenario.base import (
    Age,
    Misplaced,
    NonNegative,
    OrList,
    Positive,
    Settings,
    Share,
    Span,
    Spread,
    require_known,
    require_whole,
)
from spatial_redfish.scenario.life_history import NO_GROWTH, ByAge, CohortGroup, Growth, Ogive, ShareCurve
from spatial_redfish.scenario.traits import LOG, SHARE, Changeable, Varied, between


class Recruitment(Settings):
    """How many fish of the youngest age arrive each year, and where."""

    kind: Literal["beverton-holt", "ricker", "hockey-stick", "pulses"] = "beverton-holt"
    """A stock-recruit curve, or pulses that do not depend on local spawners."""
    unfished_recruits: Annotated[Positive, Changeable(), Varied(LOG)] | None = None
    """Curves: mean recruits of the unfished stock, millions."""
    unfished_ssb: Annotated[Positive, Changeable(), Varied(LOG)] | None = None
    """Curves: unfished spawning biomass under the first year's biology, kt. If given, it replaces unfished_recruits."""
    steepness: Annotated[float, Field(gt=0.2, le=1), Changeable(), Varied(between(0.2, 1))] | None = None
    """Curves: the share of unfished recruitment at a fifth of the unfished spawners. A Ricker curve instead gets
    the slope at the origin that Beverton-Holt's would have."""
    breakpoint: Annotated[float, Field(gt=0, le=1)] | None = None
    """Hockey stick: the share of the unfished spawners below which recruitment falls. It replaces steepness."""
    sigma: Spread | None = None
    """Curves: listed and drawn strengths are multiplied by exp(-sigma^2 / 2). Without it, listed ones stand as they
    are, and parametric ones average 1."""
    strengths: Annotated[list[Positive], Varied(LOG)] = Field(default_factory=list)
    """Curves: multipliers of the year classes from the first year on, into the projection if you wish. The rest of
    the history follows the curve, and the rest of the projection is drawn."""
    deviate_sd: Spread = 0.0
    """Parametric future: standard deviation of log year-class strength."""
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """Parametric future: the correlation of those logarithms from one year to the next. The future carries on from
    the last listed strength."""
    follows: str | None = None
    """Parametric future: a stock whose deviates explain up to half of the variance of this one's."""
    cross_correlation: Annotated[float, Field(ge=-1, le=1)] = 1.0
    """Parametric future: how closely it follows that stock. Their deviates correlate by 0.71 times this."""
    usual: Annotated[NonNegative, Changeable()] = 0.0
    """Pulses: mean recruits in an ordinary year, millions."""
    pulse: Annotated[NonNegative, Changeable(), Varied(LOG)] = 0.0
    """Pulses: mean recruits in a pulse, millions."""
    pulse_probability: Annotated[Share, Changeable()] = 0.0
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
    nursery: dict[str, Annotated[Share | list[Share], OrList()]] | None = None
    """Share of recruits by place, or a list of them by year class, whose last holds thereafter. By default they
    settle where the year's last rule for the youngest age sends its migrants, or else by area."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.kind != "pulses":
            if self.kind == "ricker" and self.steepness == 1:
                raise Misplaced("steepness", "at 1 a Ricker curve would be infinitely steep. Give less.")
            if self.steepness is None and not (self.breakpoint and self.kind == "hockey-stick"):
                raise Misplaced("steepness", "a stock-recruit curve needs it. Add one between 0.2 and 1.")
            if self.unfished_recruits is None and self.unfished_ssb is None:
                raise Misplaced("unfished_recruits", "a stock-recruit curve needs it. Add it or unfished_ssb.")
        if self.local_minimum_after is not None and not self.minimum_numbers:
            raise Misplaced("local_minimum_after", "it needs minimum_numbers above 0. Add that, or remove this.")
        for n in range(self.nursery_years):
            require_whole("nursery", (self.nursery_of(n) or {}).values())
        return self

    @property
    def nursery_years(self) -> int:
        lengths = (len(each) if isinstance(each, list) else 1 for each in (self.nursery or {}).values())
        return max(lengths, default=int(self.nursery is not None))

    def nursery_of(self, year_class: int) -> dict[str, float] | None:
        """Counted from the first year."""
        shares = (self.nursery or {}).items()
        return {place: x[min(year_class, len(x) - 1)] if isinstance(x, list) else x for place, x in shares} or None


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
    """How year-class strengths are drawn in the projection. Spacing rules, a drought or a cap lower their mean."""

    method: Literal["blocks", "parametric", "average"] = "parametric"
    """Blocks of past strengths, correlated lognormal deviates, or the bare stock-recruit curve."""
    recursion: Literal["exact", "published"] = "exact"
    """Parametric: keep each stock's stated spread and correlations, or take them as the terms of the recursion in
    McAllister et al. 2021, Appendix D, which starts afresh."""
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
    largest: Positive | None = None
    """No year class of the projection exceeds this multiple of its stock's unfished recruitment."""
    regimes: dict[str, Regime] = Field(default_factory=dict)


class Movement(Settings):
    """Where fish go at the start of a season. Of several rules that fit a fish, the last one holds."""

    seasons: list[str] | None = None
    """The seasons of this rule; all by default."""
    ages: Span | None = None
    """Its first and last age; all by default."""
    mixing: Annotated[Share, Varied(SHARE)] = 1.0
    """Share of fish that migrate. Below 1, an area can be depleted locally."""
    shares: dict[str, Share] | None = None
    """Share of the migrants sent to each place; what is left over stays. By default, as the habitat."""
    preference: Annotated[dict[str, Positive], Varied(LOG, "*")] | None = None
    """Factors on some of those shares, after which they are scaled to the same total. `condition` can estimate them."""
    depth: Annotated[Positive, Varied(LOG)] | None = None
    """Preferred depth, m. Within a place, fish spread by area times a bell curve around it."""
    depth_spread: Annotated[Positive, Varied(LOG)] = 100.0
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
        require_known("preference", self.preference or {}, self.shares or {}, "share for the place")
        rows = {f"table.{origin}": row for origin, row in (self.table or {}).items()}
        for path, row in {"shares": self.shares or {}, **rows}.items():
            if (total := sum(row.values())) > 1 + 1e-3:
                raise Misplaced(path, f"the shares add up to {total:g}. Make them add up to 1 or less.")
        return self


class Contraction(Settings):
    """MacCall's basin: the core fills first, and the margin takes the overflow."""

    margin: list[str]
    """The places that empty as the stock falls. All others are the core."""
    strength: Annotated[float, Field(ge=0, lt=1), Varied(SHARE)]
    """Weight of density-dependent choice. Zero gives fixed proportions."""
    core_capacity: Annotated[Positive, Varied(LOG)]
    """Stock biomass up to which the core is the better habitat for every fish, kt."""
    overflow_share: Annotated[float, Field(gt=0, le=1), Varied(SHARE)]
    """Share of the biomass beyond that which the margin takes."""
    preference: Annotated[Positive, Varied(LOG)] = 1.0
    """A constant factor on the odds of choosing the margin, whatever the density."""


class Loss(Settings):
    """Fish that die, or that leave some places for good, beyond the usual. Reference points ignore it."""

    rate: Annotated[NonNegative, Changeable(), Varied(LOG)]
    """Instantaneous, per year."""
    years: Span | None = None
    """When it goes on; always by default. Fish that have left do not come back afterwards."""
    cohorts: str | None = None
    """The group of cohorts that it affects; all fish by default."""
    size: Annotated[Ogive, Varied(LOG, "age50", "length50")] | None = None
    """The share of the rate that a fish meets, by its age or length."""
    at_biomass: Positive | None = None
    """Makes it depend on density: the rate is that at this biomass of the stock, kt."""
    density_exponent: Annotated[Positive, Varied(LOG)] = 1.0
    """It then follows this power of the biomass."""
    leaving: Annotated[Share, Varied(SHARE)] = 0.0
    """The part of the rate that is fish leaving `places` alive. The rest is deaths, which happen everywhere."""
    places: list[str] | None = None
    """The places that they leave."""
    to: list[str] | None = None
    """Where they join the rest of their cohort; anywhere else by default."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.places and (self.leaving or self.to):
            raise Misplaced("places", "fish can only leave some place. Name it, or remove leaving and to.")
        if self.density_exponent != 1 and self.at_biomass is None:
            raise Misplaced("at_biomass", "density_exponent needs it. Give the biomass at which the rate holds.")
        return self


class Stock(Settings):
    """One population."""

    label: str | None = None
    """Its name in figures."""
    species: str | None = None
    """What surveys and fleets take it for; its own name by default."""
    ages: Age
    """The oldest age, which is a plus group unless the fish emigrate."""
    youngest_age: Literal[0, 1] = 1
    """At 0, recruits arrive as they are spawned. At 1, they arrive when that year ends."""
    emigrates: bool = False
    """Whether fish leave the map after the oldest age."""
    natural_mortality: Annotated[
        Annotated[float, Field(gt=0, le=20)] | AtAge, OrAtAge(largest=20), Changeable(), Varied(LOG)
    ]
    """Instantaneous rate, per year: one number, or values at age."""
    lorenzen_exponent: Annotated[Spread, Changeable(), Varied(between(0, 5))] = 0.0
    """Mortality is multiplied by (asymptotic length / length) to this power."""
    mortality_cv: Share = 0.0
    """Coefficient of variation of the share that dies in a season."""
    mortality_before_fishing: Share = 0.0
    """Part of a season's mortality that precedes surveys and fishing; 0.5 is Pope's."""
    initial_numbers: Annotated[NonNegative | AtAge, OrAtAge()] | None = None
    """Fish in the first year, millions: in all, or at age. By default a stock-recruit stock starts unfished, and
    others empty."""
    initial_by_place: dict[str, ByAge] | None = None
    """Or those numbers at age for each place."""
    reference_years: Span | None = None
    """Years whose mean spawning biomass sets the reference points; SSB at MSY by default."""
    growth: Growth = NO_GROWTH
    weight: Annotated[ByAge, Changeable()] | None = None
    """Values at age, kg. They replace those that follow from growth, which is then needed only for lengths."""
    maturity: Annotated[ShareCurve, Changeable("", "*")] | None = None
    """Share mature: a curve, or values at age. A stock without it or fecundity never spawns here."""
    fecundity: Annotated[ByAge, Changeable()] | None = None
    """Values at age that replace maturity times weight: what each fish adds to the spawning biomass."""
    spawning_month: Annotated[float, Field(ge=1, lt=13)] = 1.0
    """When spawners are counted: 1 is the start of the year, and 4.5 the middle of its fourth month."""
    moves_at: Literal["start", "end"] = "start"
    """Of each season: before surveys and fishing, or after the deaths."""
    recruitment: Recruitment
    movement: Annotated[dict[str, Movement], Changeable("*.*")] = Field(default_factory=dict)
    """Named rules. Fish without one stay where they are."""
    contraction: Annotated[Contraction, Changeable("*")] | None = None
    cohorts: dict[str, CohortGroup] = Field(default_factory=dict)
    losses: dict[str, Loss] = Field(default_factory=dict)

    def growth_of(self, group: str | None) -> Growth:
        own = None if group is None else self.cohorts[group].growth
        return self.growth.model_copy(update={k: x for k, x in own if x is not None}) if own else self.growth

    @property
    def spawns(self) -> bool:
        return self.recruitment.kind != "pulses"

    @property
    def age_range(self) -> range:
        return range(self.youngest_age, self.ages + 1)

    @property
    def spawning_time(self) -> float:
        """As a share of the year."""
        return (self.spawning_month - 1) / 12

    @property
    def has_lengths(self) -> bool:
        return self.growth.weight_coefficient != NO_GROWTH.weight_coefficient

    @property
    def has_first_recruits(self) -> bool:
        """Whether the first numbers list fish of the youngest age. If not, a first age 0 comes from spawning."""
        listed = [self.initial_numbers, *(self.initial_by_place or {}).values()]
        return any(isinstance(each, AtAge) and each.at()[0, 0] > 0 for each in listed)

    @property
    def _has_spawners(self) -> bool:
        curve = self.fecundity or self.maturity
        if not isinstance(curve, Ogive):
            return curve is not None and any(next(iter(curve)))
        young_enough = max(curve.first_age, (curve.age50 or 0) - 20 * curve.spread) <= self.ages
        return young_enough and (curve.length50 or 0) <= self.growth.asymptotic_length + 20 * curve.spread

    @model_validator(mode="after")
    def _one_way_each(self) -> Self:
        if self.weight is None and not self.has_lengths:
            raise Misplaced("growth", "this setting is missing. Add it, or weight at age.")
        own_growth = self.growth.crowding or any(group.growth for group in self.cohorts.values())
        for path, clash, cure in (
            ("fecundity", self.fecundity and self.maturity, "it includes maturity. Keep one of the two."),
            ("initial_by_place", self.initial_by_place and self.initial_numbers, "it excludes initial_numbers."),
            ("weight", self.weight and own_growth, "cohorts that grow in their own way need weight from growth."),
            ("fecundity", self.fecundity and own_growth, "cohorts that grow in their own way need maturity instead."),
            ("youngest_age", not self.youngest_age and self.growth.crowding, "growth.crowding needs it to be 1."),
            ("moves_at", self.moves_at == "end" and self.losses, 'losses need it to be "start".'),
        ):
            if clash:
                raise Misplaced(path, cure if "Keep" in cure else f"{cure} Remove one of the two.")
        if self.lorenzen_exponent and not self.youngest_age and self.growth.age_at_zero_length >= 0:
            raise Misplaced(
                "growth.age_at_zero_length", "Lorenzen mortality needs a length at age 0. Make this negative."
            )
        spawners = self.fecundity or self.maturity
        precocious = spawners.first_age == 0 if isinstance(spawners, Ogive) else any(x[0] for x in spawners or ())
        if precocious and not self.youngest_age:
            path = "fecundity" if self.fecundity else "maturity"
            raise Misplaced(path, "fish of age 0 cannot spawn in the year of their birth. Make it 0 at that age.")
        if isinstance(self.natural_mortality, AtAge) and not all(each[-1] for each in self.natural_mortality):
            raise Misplaced("natural_mortality", "at 0 the oldest fish would live for ever. Give more.")
        return self

    @model_validator(mode="after")
    def _can_spawn(self) -> Self:
        if self.spawns and not self._has_spawners:
            raise Misplaced(
                "maturity", "a stock-recruit curve needs spawners. Give an age or length at maturity that fish reach."
            )
        if self.growth.crowding and not self.spawns:
            raise Misplaced("growth.crowding", "it needs a stock-recruit curve. Set it to 0.")
        for name, group in self.cohorts.items():
            if group.growth and self.growth.crowding:
                raise Misplaced(f"cohorts.{name}.growth", "it excludes growth.crowding. Keep one of the two.")
            if group.larger_than and not self.spawns:
                raise Misplaced(f"cohorts.{name}.larger_than", "it needs a stock-recruit curve. Give year_classes.")
        for name, loss in self.losses.items():
            require_known(f"losses.{name}.cohorts", filter(None, [loss.cohorts]), self.cohorts, "group of cohorts")
        return self
