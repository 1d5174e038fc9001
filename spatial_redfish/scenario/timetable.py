"""The years in which a composed procedure sets its limit, and the earlier limit that each moves from."""

from spatial_redfish.scenario.procedures import Procedure


class Timetable:
    """It needs no data, so the simulation, `advise` and the checks before a run all read the same one.

    Attributes:
        first: the first year of the projection.
        start: the year from which a ramp rises.
        opening: the first setting year from `start` on. It may be before the projection.
    """

    def __init__(self, settings: Procedure, first: int) -> None:
        self.settings, self.first = settings, first
        self.fixed = {int(year): limit for year, limit in settings.fixed.items()}
        self.start = settings.start_year or first
        self.opening = self.start + (first - self.start) % settings.interval

    def laid_down(self, year: int) -> float | None:
        """The limit of a year that is fixed, or before the rule's first."""
        return self.fixed.get(year, self.settings.before_start if year < self.opening else None)

    def set_in(self, year: int) -> int:
        """The latest setting year, up to this one."""
        return year - (year - self.first) % self.settings.interval

    def sets(self, year: int) -> bool:
        """Whether the rule sets a limit in this year. It sets none that fixed years would wholly replace."""
        held = range(year, year + self.settings.interval)
        return year >= self.opening and self.set_in(year) == year and any(each not in self.fixed for each in held)

    def last_own(self, year: int) -> int | None:
        """The latest year of the projection, before this one, that was under the rule's own limit."""
        for earlier in range(year - 1, max(self.opening, self.first) - 1, -1):
            if earlier not in self.fixed:
                return earlier
        return None

    def limits_change(self, year: int) -> bool:
        change = self.settings.change_limit
        return change is not None and year >= (change.first_year or self.opening + 1)

    def follows_on(self, year: int) -> bool:
        """Whether an index-slope rule goes on from its last limit, and not from the reference catch."""
        return self.settings.rule == "index-slope" and (self.opening < self.first or self.last_own(year) is not None)

    def moves_from(self, year: int) -> int | None:
        """The year whose limit the one set in this year depends on, if there is one."""
        if not (self.limits_change(year) or self.follows_on(year)):
            return None
        own = self.last_own(year)
        return year - 1 if own is None else own

    @property
    def known_until(self) -> int:
        """The last year of the history whose data are ready at the rule's first setting year in the projection."""
        return min(self.first, max(self.opening, self.first) - self.settings.data_lag) - 1
