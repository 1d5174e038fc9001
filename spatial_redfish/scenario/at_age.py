"""A value for each age, which may differ by year and by season."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, get_args

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from spatial_redfish.scenario.base import Misplaced, require_all
from spatial_redfish.scenario.traits import Trait

KEY = re.compile(r"(\d{1,4})?(?: ?(\D.*))?", re.DOTALL)
FORMS = "Give a list with one number for each age, such lists by year, as { 2001 = [...] }, or a table's path."
ALWAYS = -1
"""The year of values that name none."""


@dataclass(frozen=True)
class AtAge:
    """Values hold from their year until the next that is listed, and the earliest also hold before it."""

    values: Mapping[int, Mapping[str, tuple[float, ...]]]
    """By year, and then by season, or by "" for all seasons."""
    ages: tuple[int, ...] | None = None
    """The first and last, if they were stated."""
    seasons: Mapping[str, float] = field(default_factory=dict)
    """When each starts, as a share of the year. Only `in_year` knows that."""

    @classmethod
    def parse(cls, given: Any) -> "AtAge":
        if isinstance(given, str):
            raise ValueError(f"'{given}' is not the path of a table, which ends in .csv, .txt or .xlsx. {FORMS}")
        table = dict(given) if isinstance(given, dict) else {"": given}
        ages = table.pop("ages", None)
        if ages is not None and not (isinstance(ages, list) and len(ages) == 2):
            raise ValueError(f"ages: {ages!r} will not do. Write [first, last].")
        values: dict[int, dict[str, tuple[float, ...]]] = {}
        for key, numbers in table.items():
            found = KEY.fullmatch(key)
            if not (found and isinstance(numbers, list) and numbers):
                raise ValueError(f"'{key}' does not hold values at age. {FORMS}" if key else f"it is empty. {FORMS}")
            for x in numbers:
                if isinstance(x, bool) or not isinstance(x, int | float) or not 0 <= x <= 1e15:
                    raise ValueError(f"{x!r}{key and f' in {key}'} will not do. Give numbers from 0 up.")
            values.setdefault(int(found[1] or ALWAYS), {})[found[2] or ""] = tuple(map(float, numbers))
        if not values:
            raise ValueError(f"it is empty. {FORMS}")
        return cls(dict(sorted(values.items())), tuple(ages) if ages else None)

    def written(self) -> Any:
        """As `parse` takes it."""
        table: dict[str, list[Any]] = {"ages": list(self.ages)} if self.ages else {}
        for year, seasons in self.values.items():
            table |= {f"{'' if year == ALWAYS else year} {name}".strip(): list(x) for name, x in seasons.items()}
        return table[""] if set(table) - {"ages"} == {""} else table

    def check(self, path: str, ages: range, seasons: Sequence[str], most: float = np.inf) -> None:
        span = f"{ages[0]} to {ages[-1]}"
        if self.ages and self.ages != (ages[0], ages[-1]):
            message = f"they are for ages {self.ages[0]} to {self.ages[1]}, but the stock has ages {span}."
            raise Misplaced(path, f"{message} Change them, or the stock's youngest_age and ages.")
        for year, by_season in self.values.items():
            when = "" if year == ALWAYS else f" for {year}"
            if set(by_season) != {""}:
                require_all(path, by_season, seasons, "season")
            for numbers in by_season.values():
                if len(numbers) != len(ages):
                    raise Misplaced(path, f"there are {len(numbers)} values{when}. Give {len(ages)}, for ages {span}.")
                if max(numbers) > most:
                    raise Misplaced(path, f"{max(numbers):g}{when} is too large. Keep every value to {most:g} at most.")

    def __iter__(self) -> Iterator[tuple[float, ...]]:
        return (numbers for by_season in self.values.values() for numbers in by_season.values())

    @cached_property
    def by_season(self) -> bool:
        return any("" not in each for each in self.values.values())

    def year_of(self, year: int) -> int:
        """The listed year whose values hold then."""
        years = list(self.values)
        return years[max(bisect_right(years, year) - 1, 0)]

    def in_year(self, year: int, seasons: Mapping[str, float]) -> "AtAge":
        return replace(self, values={ALWAYS: self.values[self.year_of(year)]}, seasons=seasons)

    def at(self, into_year: float = 0.0) -> np.ndarray:
        """(age, 1), at this share of the way through the year; of the earliest year, if there are several."""
        by_season = next(iter(self.values.values()))
        started = [name for name, start in self.seasons.items() if start <= into_year + 1e-9 and name in by_season]
        return np.array(by_season[started[-1]] if started else next(iter(by_season.values())))[:, None]

    def summed(self, start: float, end: float) -> np.ndarray:
        """(age, 1): a yearly rate, added up between two times of the year."""
        edges = [start, *(each for each in self.seasons.values() if start < each < end), end]
        return np.sum([self.at(first) * (last - first) for first, last in pairwise(edges)], axis=0)

    @cached_property
    def peaking_at_one(self) -> "AtAge":
        def scaled(numbers: tuple[float, ...]) -> tuple[float, ...]:
            return tuple((np.array(numbers) / (max(numbers) or 1)).tolist())

        values = {year: {name: scaled(x) for name, x in each.items()} for year, each in self.values.items()}
        return replace(self, values=values)


def is_at_age(given: Any) -> bool:
    """Whether it is written as values at age, and not as a number or a curve."""
    lists = isinstance(given, dict) and any(isinstance(each, list) for each in given.values())
    return lists or isinstance(given, list | str)


class OrAtAge(Trait):
    """Marks `Usual | AtAge`, or `AtAge` alone. A fault in the usual form is reported as if there were no other."""

    def __init__(self, largest: float = np.inf) -> None:
        super().__init__()
        self.largest = largest

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        usual = get_args(source)[:1]
        inner = handler.generate_schema(usual[0]) if usual else core_schema.any_schema()

        def read(given: Any, otherwise: core_schema.ValidatorFunctionWrapHandler) -> Any:
            if isinstance(given, AtAge):
                return given
            is_number = usual and isinstance(given, str) and "." not in given.strip("0123456789.")
            return otherwise(given) if is_number or (usual and not is_at_age(given)) else AtAge.parse(given)

        def write(value: Any, otherwise: core_schema.SerializerFunctionWrapHandler) -> Any:
            return value.written() if isinstance(value, AtAge) else otherwise(value)

        serialization = core_schema.wrap_serializer_function_ser_schema(write, schema=inner)
        return core_schema.no_info_wrap_validator_function(read, inner, serialization=serialization)
