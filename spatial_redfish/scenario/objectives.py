"""Settings for what a procedure is judged on: reference points, metrics and pass marks."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatial_redfish.scenario.base import Misplaced, Positive, Settings, Share, Span

OF_STOCKS = ("ssb", "biomass", "harvest_rate", "stock_catch")
"""The quantities that are scored for each stock."""
COMPARISONS = ("above", "at_least", "below", "at_most")
YARDSTICKS = {
    "ssb": ("lrp", "usr", "unfished", "msy", "no_fishing", "years", "first_year"),
    "biomass": ("years", "first_year"),
    "harvest_rate": ("msy", "years"),
    "stock_catch": ("msy", "years"),
    "catch": ("msy", "years", "last_landings"),
    "catch_limit": ("msy", "last_landings"),
    "fleet_catch": ("years",),
}
"""What each quantity can be measured against."""
_RIVALS = (COMPARISONS, ("pass_at_least", "pass_at_most"), ("years", "projection_years", "last_years"))
"""Of each group, a metric has one at most."""


class MetricSettings(Settings):
    """One score for each future. Under the name of a standard metric, it changes only what it gives."""

    label: str | None = None
    """What reports call it; its name by default."""
    of: (
        Literal[
            "ssb",
            "biomass",
            "harvest_rate",
            "stock_catch",
            "catch",
            "fleet_catch",
            "catch_limit",
            "limit_change",
            "catch_change",
            "share_below",
        ]
        | None
    ) = None
    """The yearly quantity. The first four are scored for each stock. A change is a share of the year before, and
    share_below is the share of the landed fish that are under `length`."""
    stocks: Annotated[list[str], Field(min_length=1)] | None = None
    """Those that it applies to; all by default."""
    fleet: str | None = None
    """For fleet_catch."""
    length: Positive | None = None
    """For share_below, cm."""
    relative_to: (
        Literal["lrp", "usr", "unfished", "msy", "no_fishing", "years", "first_year", "last_landings"] | None
    ) = None
    """Divide the quantity by this. no_fishing is the same year of the same future with no catch in the projection."""
    reference_years: Span | None = None
    """For relative_to = "years": the years whose mean it is."""
    above: float | None = None
    """Count a year as 1 if the quantity is above this, and otherwise as 0."""
    at_least: float | None = None
    """The same, with equality counted."""
    below: float | None = None
    """The same, if it is below."""
    at_most: float | None = None
    """The same, with equality counted."""
    due_to_fishing: bool | None = None
    """For ssb: count a year only if, with no catch in the projection, it would not have counted."""
    years: Span | None = None
    """The calendar years to score; all of the projection by default."""
    projection_years: Span | None = None
    """Or those years counted from 1. A projection that ends before them is scored on its last year."""
    last_years: Annotated[int, Field(ge=1)] | None = None
    """Or this many at the end."""
    over_years: Literal["mean", "total", "lowest", "highest", "last", "variation", "cv"] | None = None
    """How the years make one score; by their mean by default. Of counted years, the mean is their share, the lowest
    says "in every year" and the highest "in any". Variation is the summed yearly change over the total."""
    quantile: Share | None = None
    """The metric is this quantile of the futures' scores, in place of their mean."""
    pass_at_least: float | None = None
    """A procedure passes only if the metric reaches this in every core model."""
    pass_at_most: float | None = None
    """Or only if it is no more than this."""
    better: Literal["higher", "lower"] | None = None
    """For ranks, if it has no pass mark; higher by default."""
    suggested_mark: float | None = None
    """A pass mark that ranks.csv applies, but the verdict does not."""

    def given(self, names: tuple[str, ...]) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def over(self, standard: "MetricSettings") -> "MetricSettings":
        replaced = {name for group in _RIVALS if self.given(group) for name in group} | (
            {"better"} if self.given(_RIVALS[1]) else set()
        )
        return MetricSettings(
            **standard.model_dump(exclude_none=True, exclude=replaced) | self.model_dump(exclude_none=True)
        )

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for group in _RIVALS:
            if len(given := self.given(group)) > 1:
                raise Misplaced(given[0], f"it excludes {given[1]}. Keep one of the two.")
        if self.better and self.given(("pass_at_most" if self.better == "higher" else "pass_at_least",)):
            raise Misplaced("better", "the pass mark points the other way. Remove this.")
        return self

    def require_whole(self, path: str) -> None:
        """Refuse a metric that lacks a setting, or has one that would do nothing."""
        if self.of is None:
            raise Misplaced(f"{path}.of", 'a new metric needs a quantity. Add one, such as of = "ssb".')
        allowed = YARDSTICKS.get(self.of, ())
        if self.relative_to not in (None, *allowed):
            cure = f"Choose from {', '.join(allowed)}." if allowed else "Remove it."
            raise Misplaced(f"{path}.relative_to", f"{self.of} cannot be measured against {self.relative_to}. {cure}")
        for name, needed, when in (
            ("length", self.of == "share_below", 'of = "share_below"'),
            ("fleet", self.of == "fleet_catch", 'of = "fleet_catch"'),
            ("reference_years", self.relative_to == "years", 'relative_to = "years"'),
        ):
            if needed != (getattr(self, name) is not None):
                raise Misplaced(f"{path}.{name}", f"it goes with {when}. Give both, or neither.")
        if self.due_to_fishing and not (self.of == "ssb" and self.given(("below", "at_most"))):
            raise Misplaced(f"{path}.due_to_fishing", 'it goes with of = "ssb" and below. Give those, or remove it.')
        if self.stocks and self.of not in OF_STOCKS:
            raise Misplaced(f"{path}.stocks", f"{self.of} is of all stocks together. Remove this.")
        is_share = self.given(COMPARISONS) and self.over_years in (None, "mean", "lowest", "highest", "last")
        for name in self.given(_RIVALS[1]):
            if is_share and not 0 <= getattr(self, name) <= 1:
                raise Misplaced(f"{path}.{name}", "this metric is a share. Give a mark from 0 to 1, such as 0.95.")


class Objectives(Settings):
    """What procedures are judged on."""

    reference: Literal["msy", "unfished", "years", "no_fishing"] | None = None
    """The spawning biomass of which the reference points are shares: that at MSY, the unfished one, the mean of each
    stock's reference_years, or what no fishing would have left that year. By default years if given, or else msy."""
    limit_share: Share = 0.4
    """The limit reference point, as a share of the reference spawning biomass."""
    upper_share: Share = 0.8
    """The upper stock reference, likewise."""
    msy: Literal["landed", "published"] = "landed"
    """MSY is the most that the fleets can land for ever, or follows McAllister et al. 2021, Table D.3."""
    hold_steepness: bool = False
    """While mortality or growth is changed, find MSY as if the stock-recruit curve kept its steepness."""
    standard_marks: bool = True
    """Keep the pass marks of the standard metrics beside your own. Without their marks they are still reported."""
    goal: str | None = None
    """The metric to make the most of, among the procedures that pass; the mean catch by default."""
    metrics: dict[str, MetricSettings] = Field(default_factory=dict)

    @property
    def lengths(self) -> tuple[float, ...]:
        """Those below which the share of the landings is recorded, cm."""
        found = sorted({each.length for each in self.metrics.values() if each.length})
        return tuple(int(each) if each.is_integer() else each for each in found)

    def with_standard(self, scoring: str) -> dict[str, MetricSettings]:
        """Every metric, the standard ones first."""
        found = dict(standard_metrics(scoring))
        if not self.standard_marks:
            found = {name: each.model_copy(update={"pass_at_least": None}) for name, each in found.items()}
        return found | {name: each.over(found[name]) if name in found else each for name, each in self.metrics.items()}


@cache
def standard_metrics(scoring: str) -> dict[str, MetricSettings]:
    text = (Path(__file__).parent / "builtin" / "metrics" / f"{scoring}.toml").read_text(encoding="utf-8")
    return {name: MetricSettings.model_validate(table) for name, table in tomllib.loads(text).items()}
