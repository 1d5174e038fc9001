"""Settings for growth, and for curves over age or length."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatial_redfish.scenario.at_age import AtAge, OrAtAge
from spatial_redfish.scenario.base import Misplaced, Positive, Settings, Share, Span
from spatial_redfish.scenario.traits import LOG, Changeable, Varied, between

Length = Annotated[float, Field(ge=1, le=1000), Changeable(), Varied(between(1, 1000))]
GrowthRate = Annotated[Positive, Changeable(), Varied(LOG)]
Variation = Annotated[float, Field(ge=0.001, le=0.5), Varied(between(0.001, 0.5))]


class Ogive(Settings):
    """A logistic curve over age or length."""

    age50: Annotated[float, Field(ge=-1000, le=1000)] | None = None
    """Age at which the curve is one half."""
    length50: Positive | None = None
    """Or the length, cm. A fish that has grown slowly then counts as small."""
    spread: Positive
    """Years, or cm, over which its odds grow e-fold."""
    first_age: Annotated[int, Field(ge=0, le=1000)] = 1
    """The curve is zero below this age."""
    falling_age50: float | None = None
    """For a dome: the age at which the falling limb is one half."""
    falling_spread: Positive = 1.0
    """Spread of the falling limb, years."""

    @model_validator(mode="after")
    def _by_age_or_length(self) -> Self:
        if self.age50 is None and self.length50 is None:
            raise Misplaced("age50", "this setting is missing. Add it, or length50.")
        if self.age50 is not None and self.length50 is not None:
            raise Misplaced("length50", "it excludes age50. Keep one; an inherited age50 can be listed in `remove`.")
        return self


Curve = Annotated[Ogive | AtAge, OrAtAge()]
ShareCurve = Annotated[Ogive | AtAge, OrAtAge(largest=1)]
ByAge = Annotated[AtAge, OrAtAge()]


class Growth(Settings):
    """Von Bertalanffy growth, and weight at length."""

    asymptotic_length: Length
    """Mean length of the oldest fish, cm."""
    rate: GrowthRate
    """Von Bertalanffy k, per year."""
    age_at_zero_length: Annotated[float, Field(lt=1)] = 0.0
    """Von Bertalanffy t0, years."""
    weight_coefficient: Annotated[Positive, Changeable()]
    """Grams at a length of 1 cm."""
    weight_exponent: Annotated[float, Field(ge=0, le=5), Changeable()] = 3.0
    """Power of length in weight."""
    length_cv_young: Variation = 0.1
    """Coefficient of variation of length at age 1."""
    length_cv_old: Variation = 0.1
    """The same for the oldest fish."""
    length_cv_by: Literal["age", "length"] = "age"
    """In between, it is linear in this."""
    seasonal: bool = False
    """Fish grow from one season to the next. Otherwise they keep one size through each year of their lives."""
    crowding: Share = 0.0
    """A cohort born n times the crowding threshold grows towards n^-crowding of the usual length."""
    crowding_threshold: Positive = 1.0
    """Cohort size above which growth slows, as a multiple of unfished recruitment."""
    crowding_from: int | None = None
    """Until this year even crowded cohorts grow as usual."""


NO_GROWTH = Growth(asymptotic_length=1.0, rate=1.0, age_at_zero_length=-1.0, weight_coefficient=1e-99)
"""Stands in for the growth of a stock that has weights at age and no lengths."""


class OwnGrowth(Settings):
    """What differs from the stock's usual growth."""

    asymptotic_length: Length | None = None
    """Mean length of the oldest fish, cm."""
    rate: GrowthRate | None = None
    """Von Bertalanffy k, per year."""
    age_at_zero_length: Annotated[float, Field(lt=1)] | None = None
    """Von Bertalanffy t0, years."""
    length_cv_young: Variation | None = None
    """Coefficient of variation of length at age 1."""
    length_cv_old: Variation | None = None
    """The same for the oldest fish."""


class CohortGroup(Settings):
    """Year classes that grow in their own way, or that a loss singles out. One that fits several is in the last."""

    year_classes: Span | None = None
    """The first and last of them."""
    larger_than: Positive | None = None
    """Also any year class of the projection with more than this multiple of the unfished recruitment."""
    growth: OwnGrowth | None = None

    @model_validator(mode="after")
    def _has_members(self) -> Self:
        if self.year_classes is None and self.larger_than is None:
            raise Misplaced("year_classes", "no year class belongs to this group. Add these, or larger_than.")
        return self
