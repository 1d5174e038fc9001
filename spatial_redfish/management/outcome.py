"""What truly happened in a projection, for metrics to score."""

from collections.abc import Callable, Sequence

import numpy as np


class Outcome:
    """One procedure's projection of a batch of replicates. Arrays are read-only, with replicates first.

    Attributes:
        years: those of the projection.
        stocks, fleets, lengths: the order of those axes. Stocks that are not scored are left out.
        ssb, biomass: (replicate, year, stock), at the start of the year.
        no_fishing_ssb: the same, had there been no catch in the projection.
        harvest_rate, u_msy, stock_catch: (replicate, year, stock).
        lrp, usr: (replicate, year, stock), the reference points.
        unfished_ssb, ssb_msy, msy: (replicate, year, stock); the same in every year.
        catch, catch_limit: (replicate, year).
        fleet_catch: (replicate, year, fleet).
        share_below: (replicate, year, length), of the landed fish.
    """

    SERIES = {  # noqa: RUF012
        **{name: name for name in ("ssb", "no_fishing_ssb", "harvest_rate", "u_msy", "lrp", "usr", "unfished_ssb")},
        **{name: name for name in ("ssb_msy", "msy", "catch_limit", "fleet_catch", "share_below")},
        **{"biomass": "total_biomass", "stock_catch": "annual_catch", "catch": "landings"},
    }
    """Each array's name in a run's results."""

    def __init__(
        self,
        read: Callable[[str], np.ndarray],
        all_years: range,
        first_projection_year: int,
        *,
        stocks: Sequence[str],
        fleets: Sequence[str],
        lengths: Sequence[float],
    ) -> None:
        """`read` gives a variable of a run, over `all_years`. It is called only for those that a metric asks for."""
        self._read, self._all_years, self._found = read, all_years, dict[str, np.ndarray]()
        self.years = np.arange(first_projection_year, all_years.stop)
        self.stocks, self.fleets, self.lengths = list(stocks), list(fleets), list(lengths)

    def __getattr__(self, name: str) -> np.ndarray:
        if name not in self.SERIES:
            raise AttributeError(f"an outcome has no '{name}'. Choose from {', '.join(self.SERIES)}")
        return self.between(name, self.years[0], self.years[-1])

    def recorded(self, name: str) -> np.ndarray:
        """(replicate, year), and then cell if it has them: a variable that one of your agents recorded."""
        try:
            return self._read(name)[:, self.years[0] - self._all_years.start :].copy()
        except KeyError:
            raise LookupError(f"no agent has recorded '{name}'") from None

    def between(self, name: str, first: int, last: int) -> np.ndarray:
        """An array over any years, those of the history included."""
        if name not in self._found:
            self._found[name] = self._read(self.SERIES[name]).view()
            self._found[name].flags.writeable = False
        return self._found[name][:, max(first - self._all_years.start, 0) : max(last + 1 - self._all_years.start, 0)]
