"""When a procedure is consulted, and what must be collected for it. A function states these as attributes."""

from collections.abc import Iterable
from dataclasses import dataclass

from spatial_redfish.checks import whole_number
from spatial_redfish.management.decision import Rule

SETTABLE = ("interval", "data_lag", "needs_lengths")
"""The attributes that a user may give a function."""


@dataclass(frozen=True)
class Routine:
    interval: int
    """The limit is set in the first year of the projection and this often after it, and holds between."""
    data_lag: int
    """Years by which the data are later than last year's."""
    fixed_years: frozenset[int]
    """Years whose limit is laid down beforehand, whether or not one is due to be set."""
    needs_lengths: bool
    needs_effort: bool
    """Any function may look at effort, or at catch, so each is recorded unless the procedure says that it will not."""
    needs_catch: bool
    surveys_read: frozenset[str] | None
    """Those that it looks at; None if that could be any."""

    @classmethod
    def of(cls, rule: Rule) -> "Routine":
        return cls(
            whole_number("interval", getattr(rule, "interval", 1), 1),
            whole_number("data_lag", getattr(rule, "data_lag", 0), 0),
            frozenset(getattr(rule, "fixed_years", ())),
            bool(getattr(rule, "needs_lengths", False)),
            bool(getattr(rule, "needs_effort", True)),
            bool(getattr(rule, "needs_catch", True)),
            getattr(rule, "surveys_read", None),
        )


@dataclass(frozen=True)
class NoFishing:
    """A procedure that sets no catch. It also stands in for others, with their needs, in a history that they share."""

    needs_lengths: bool = False
    needs_effort: bool = False
    needs_catch: bool = True
    surveys_read: frozenset[str] | None = None

    @classmethod
    def standing_in_for(cls, rules: Iterable[Rule]) -> "NoFishing":
        routines = list(map(Routine.of, rules))
        read = [each.surveys_read for each in routines]
        return cls(
            any(each.needs_lengths for each in routines),
            any(each.needs_effort for each in routines),
            any(each.needs_catch for each in routines),
            None if None in read else frozenset().union(*filter(None, read)),
        )

    def __call__(self, _seen: object) -> float:
        return 0.0
