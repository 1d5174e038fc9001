"""What a manager knows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.numerics.streams import Streams


class Observations:
    """The observed record for a batch of replicates, up to last year unless the procedure has a `data_lag`.

    Arrays are read-only, with replicates first and then `years`. Indices and catches are in `biomass_unit`.

    Attributes:
        year: the year whose limit is to be set.
        years: the years on record.
        species, fleets: the order of those axes.
        surveys: the names of the surveys.
        first_projection_year: the first year under the procedure.
        memory: a dictionary in which a procedure may keep anything from one year to the next.
        length_cm: the classes of `lengths`.
    """

    def __init__(
        self,
        *,
        year: int,
        first_year: int,
        first_projection_year: int,
        species: Sequence[str],
        surveys: Sequence[str],
        series: Mapping[str, np.ndarray],
        memory: dict[Any, Any],
        length_cm: np.ndarray | None = None,
        fleets: Sequence[str] = (),
        data_lag: int = 0,
        biomass_unit: str = "kt",
        streams: Streams | None = None,
    ) -> None:
        self.year, self.years = year, np.arange(first_year, year - data_lag)
        self.fleets, self.biomass_unit = list(fleets), biomass_unit
        self._elapsed, self._streams = year - first_year, streams
        self.first_projection_year = first_projection_year
        self.species, self.surveys = list(species), list(surveys)
        self.memory = memory
        self.length_cm = np.empty(0) if length_cm is None else length_cm
        self._series = series

    @property
    def replicates(self) -> int:
        """The number of replicates in the batch."""
        return self._series["catch_limit"].shape[-1]

    def index(self, survey: str, *, large: bool = False) -> np.ndarray:
        """(replicate, year, species); NaN in years without the survey. `large` counts large fish only."""
        return self._past("large_index" if large else "index")[:, :, self._position(survey)]

    def lengths(self, survey: str) -> np.ndarray:
        """(replicate, year, species, length): millions of fish; NaN in years without the survey."""
        if "lengths" not in self._series:
            raise InputError("fish are measured only for a procedure that asks. Set its needs_lengths to True.")
        return self._past("lengths")[:, :, self._position(survey)]

    @property
    def catch(self) -> np.ndarray:
        """(replicate, year): reported landings, which are not split by species."""
        return self._past("landings")

    @property
    def catch_limit(self) -> np.ndarray:
        """(replicate, year); NaN in years without one. A manager knows these at once, so they run to last year."""
        return self._past("catch_limit", self._elapsed)

    @property
    def catch_by_fleet(self) -> np.ndarray:
        """(replicate, year, fleet): reported landings."""
        return self._past("catch_by_fleet")

    @property
    def effort(self) -> np.ndarray:
        """(replicate, year, fleet): reported area swept, km2."""
        return self._past("effort")

    @property
    def catch_rate(self) -> np.ndarray:
        """(replicate, year, fleet): reported landings over reported effort; NaN in a year without fishing."""
        effort = self.effort
        return np.divide(self.catch_by_fleet, effort, out=np.full_like(effort, np.nan), where=effort > 0)

    def normal(self, name: str = "", size: int | None = None) -> np.ndarray:
        """Standard normal draws, (replicate) or (replicate, size), which do not depend on the batch.

        They are new each year. Within a year the same `name` gives the same draws, so name each use.
        """
        return self._drawn("normal", name, size)

    def uniform(self, name: str = "", size: int | None = None) -> np.ndarray:
        """Draws between 0 and 1, otherwise as `normal`."""
        return self._drawn("uniform", name, size)

    def _drawn(self, kind: str, name: str, size: int | None) -> np.ndarray:
        if self._streams is None or not isinstance(name, str):
            raise InputError(f'random draws are for simulations, and take a name. Write seen.{kind}("my error").')
        drawn = getattr(self._streams, kind)(f"procedure/{kind}/{name}/{self.year}", 1 if size is None else size)
        return drawn[0] if size is None else drawn.T

    def _position(self, survey: str) -> int:
        if survey not in self.surveys:
            raise InputError(f"there is no survey '{survey}'. {suggest(survey, self.surveys)}")
        return self.surveys.index(survey)

    def _past(self, name: str, years: int | None = None) -> np.ndarray:
        values = self._series[name]
        view = values[: len(self.years) if years is None else years].transpose(-1, *range(values.ndim - 1))
        view.flags.writeable = False
        return view
