"""Schedules that depend on size, under the growth that each cohort of a stock follows."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, TypeVar

import numpy as np

from spatial_redfish.biology import schedules, sizes
from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.errors import InputError
from spatial_redfish.numerics.lanes import aligned_copy
from spatial_redfish.scenario.life_history import Curve
from spatial_redfish.scenario.stocks import Stock
from spatial_redfish.simulation.kernels import weigh
from spatial_redfish.simulation.state.clock import Clock
from spatial_redfish.simulation.state.traits import Traits

T = TypeVar("T")
Curves = Sequence[Curve | None]


class Sizing:
    """A cohort follows the usual growth, that of a named group of cohorts, or a crowded share of the usual length."""

    def __init__(self, stock: str, clock: Clock, traits: Traits) -> None:
        self.stock, self.clock, self.world, self.traits = stock, clock, clock.world, traits
        self.ages, self.seasonal = (
            self.settings.age_range,
            self.settings.growth.seasonal or self.world.has_seasonal_values,
        )
        self._crowded = False
        self._groups: list[str] = []
        self._this_year: dict[Hashable, np.ndarray] = {}

    @property
    def settings(self) -> Stock:
        return self.clock.settings.stocks[self.stock]

    def renew(self) -> None:
        """Call this when the traits have changed."""
        traits, varied = self.traits, self._crowded or self._groups
        self._crowded = traits.can_be_crowded and bool(traits.growth.min() < 1)
        self._groups = [name for name, x in self.settings.cohorts.items() if x.growth and traits.members[name].any()]
        if varied or self._crowded or self._groups or traits.fatness is not None:
            self._this_year.clear()

    def set_condition(self, row: int, condition: np.ndarray) -> None:
        if self.traits.fatness is None:
            self.traits.fatness = self.traits.add()
        self.traits.fatness[row] = condition - 1
        self.renew()

    def fixed(self, key: Hashable, build: Callable[[], T]) -> T:
        """What `build` returns, kept for as long as the settings stay the same."""
        return self.world.once((key, self.stock, id(self.clock.settings)), build)

    def __getstate__(self) -> dict[str, Any]:
        """What is remembered goes by the identity of the settings, which a pickle does not keep."""
        return vars(self) | {"_this_year": {}}

    def schedule(
        self,
        key: Hashable,
        per_fish: Callable[[Sizes], np.ndarray],
        curves: Callable[[], Curves] = tuple,
        *,
        times: float = 1.0,
        into_year: float | None = None,
        weighs: bool = False,
    ) -> np.ndarray:
        """`per_fish` of the fish that the curves let through, `times` a constant; by default as the season opens.

        One that `weighs` the fish follows their cohorts' condition.
        """
        traits, when = self.traits, self._when(into_year)
        key = (key, when, id(self.clock.settings))
        if (found := self._this_year.get(key)) is None:
            found = self._schedule(key, per_fish, curves, times, when)
            if weighs and traits.fatness is not None:
                found = found.reshape(len(found), -1) * (1 + traits.fatness[traits.rows])
            self._this_year[key] = found
        return found

    def recall(self, key: Hashable, build: Callable[[], np.ndarray]) -> np.ndarray:
        """What `build` makes of this season's schedules, kept for as long as they are."""
        key = (key, self.clock.season, id(self.clock.settings))
        if (found := self._this_year.get(key)) is None:
            found = self._this_year[key] = build()
        return found

    def _schedule(
        self,
        key: Hashable,
        per_fish: Callable[[Sizes], np.ndarray],
        curves: Callable[[], Curves],
        times: float,
        when: float,
    ) -> np.ndarray:
        traits = self.traits

        def by_length(group: str | None) -> np.ndarray:
            return self.fixed((key, "by length", group), lambda: per_fish(self._sizes(group, when).through(*curves())))

        def by_age() -> np.ndarray:
            factors = (schedules.by_age(curve, self.ages, when) for curve in curves())
            return reduce(np.multiply, factors, np.full((1, 1), times))

        def finished(values: np.ndarray) -> np.ndarray:
            return self.world.schedule(values * self.fixed((key, "by age"), by_age))

        def static(group: str | None) -> np.ndarray:
            return self.fixed(
                (key, group),
                lambda: aligned_copy(finished(by_length(group)[:, -1:] if traits.can_be_crowded else by_length(group))),
            )

        if self._crowded:
            found = finished(sizes.at_growth(by_length(None), traits.growth, traits.rows))
        else:
            found = static(None)
        for name in self._groups:
            found = sizes.blend(found, static(None), static(name), traits.members[name], traits.rows)
        return found

    def at_length(
        self,
        at_age: np.ndarray,
        smallest: np.ndarray,
        curve: Curve | None,
        *,
        among: Curve | None = None,
        into_year: float | None = None,
    ) -> np.ndarray:
        """Those of the fish (age, replicate) that `curve` lets through, in classes that start at `smallest`.

        The last class is open. `among` is a curve that the fish have already come through.
        """
        when = self._when(into_year)
        self._require_lengths()
        at_age = at_age * schedules.by_age(curve, self.ages, when)
        found = np.zeros((len(smallest), self.world.size))
        if self.traits.can_be_crowded:
            table = self._sizes(None, when).among(among).through(curve)
            for n, (low, high) in enumerate(zip(smallest, [*smallest[1:], np.inf], strict=True)):
                shares = sizes.at_growth(table.share_between(low, high), self.traits.growth, self.traits.rows)
                found[n] = weigh(at_age, shares)
            return found
        for group, fish in self._by_group(at_age):
            table = self._sizes(group, when).among(among).through(curve)
            into = np.searchsorted(smallest, table.classes, side="right") - 1
            for n, counted in zip(into[into >= 0], table.by_class(fish)[into >= 0], strict=True):
                found[n] += counted
        return found

    def mean_length(self) -> np.ndarray:
        """(age, replicate)"""
        self._require_lengths()
        return self.world.full(self.schedule("length", lambda table: table.mean).reshape(len(self.ages), -1))

    def _require_lengths(self) -> None:
        if not self.settings.has_lengths:
            place = f"{self.world.scenario.file}: stocks.{self.stock}.growth"
            raise InputError(f"{place}: lengths are asked for, and the stock has only weights. Add its growth.")

    def _when(self, into_year: float | None) -> float:
        return 0.0 if not self.seasonal else self.clock.into_year if into_year is None else into_year

    def _by_group(self, at_age: np.ndarray) -> Iterator[tuple[str | None, np.ndarray]]:
        shares = {name: self.traits.members[name][self.traits.rows] for name in self._groups}
        yield None, at_age * (1 - sum(shares.values()))
        yield from ((name, at_age * share) for name, share in shares.items())

    def _sizes(self, group: str | None, when: float) -> Sizes:
        def build() -> Sizes:
            growth, given = self.settings.growth_of(group), self.settings.weight
            values = tuple(x.tobytes() if isinstance(x, np.ndarray) else x for x in vars(growth).values())
            table = self.world.once(("sizes", values, self.ages, when), lambda: sizes.sizes(growth, self.ages, when))
            return replace(table, given_weight=given.at(when)) if given else table

        return self.fixed(("sizes", group, when), build)
