"""What a manager knows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError, suggest


class Observations:
    """The observed record, up to and including last year, for a batch of replicates.

    Arrays are read-only, with replicates first and then `years`. Biomass and catch are in kt.

    Attributes:
        year: the year whose limit is to be set.
        years: the years on record.
        species: the order of the species axis.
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
    ) -> None:
        self.year, self.years = year, np.arange(first_year, year)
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
        """(replicate, year): landings, which are not split by species."""
        return self._past("landings")

    @property
    def catch_limit(self) -> np.ndarray:
        """(replicate, year); NaN before the procedure began."""
        return self._past("catch_limit")

    def _position(self, survey: str) -> int:
        if survey not in self.surveys:
            raise InputError(f"there is no survey '{survey}'. {suggest(survey, self.surveys)}")
        return self.surveys.index(survey)

    def _past(self, name: str) -> np.ndarray:
        values = self._series[name]
        view = values[: len(self.years)].transpose(-1, *range(values.ndim - 1))
        view.flags.writeable = False
        return view
