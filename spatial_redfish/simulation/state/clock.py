"""Where a model stands in time."""

from copy import copy

from spatial_redfish.simulation.setup.world import World


class Clock:
    """`now` is the year counted from the first, and `settings` is the scenario as it stands in that year."""

    def __init__(self, world: World, now: int = 0) -> None:
        self.world = world
        self.turn_to(now, 0)

    def turn_to(self, now: int, season: int) -> None:
        time, settings = self.world.time, self.world.settings
        self.now, self.season, self.year = now, season, time.first_year + now
        self.in_history, self.has_ended = self.year < time.first_projection_year, self.year > time.last_year
        self.settings = settings[min(now, len(settings) - 1)]
        self._draws: dict[str, int] = {}

    @property
    def season_years(self) -> float:
        return self.world.time.seasons[self.world.seasons[self.season]] / 12

    @property
    def into_year(self) -> float:
        return self.world.season_starts[self.season]

    @property
    def recruits_are_drawn(self) -> bool:
        """Whether the year class that is spawned this year recruits in the projection."""
        return self.year >= self.world.time.first_projection_year - 1

    def next_draw(self, use: str) -> str:
        """The name of a random stream that no earlier call has had."""
        self._draws[use] = self._draws.get(use, 0) + 1
        return f"{use}/{self.year}/{self.season}/{self._draws[use]}"

    def __deepcopy__(self, _memo: dict) -> "Clock":
        twin = copy(self)
        twin._draws = dict(self._draws)
        return twin
