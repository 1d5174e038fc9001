"""A scenario as it is built up from a Stock Synthesis model, with what was approximated on the way."""

import re
from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3.original import BENCHMARK, Original

STOCK = "fish"
UNCHANGED = 2e-5
"""A year's values are listed only if one has moved by this share. The report has six figures."""


class Translation:
    """Attributes:
    settings: the scenario's, by dotted path.
    tables: its values at age, by the path of their file.
    benchmark: the settings that differ under the conditions of the report's reference points.
    youngest: 0 if recruits arrive as they are spawned, and else 1.
    """

    def __init__(self, original: Original) -> None:
        self.original, self.report = original, original.report
        self.settings: dict[str, Any] = {}
        self.tables: dict[str, pd.DataFrame] = {}
        self.benchmark: dict[str, Any] = {}
        self.approximated: list[str] = []
        self.assumed: list[str] = []
        """The paths of the settings that the report does not give."""
        count = len(original.durations)
        self.seasons = [f"season{n}" for n in range(1, count + 1)] if count > 1 else ["year"]
        self.areas = [f"area{n}" for n in original.areas]
        starts = np.cumsum(original.durations) - original.durations
        spawning = int(original.total("spawnbio").sum(axis=(0, 2)).argmax())
        month = self.report.number("Spawn_month") or 1 + 12 * starts[spawning]
        on_time = abs(month - 1 - 12 * starts[spawning]) < 1e-3
        self.spawning_season, self.spawning_month = spawning, float(1 + 12 * starts[spawning] if on_time else month)
        young = original.numbers[..., 0].sum(axis=(2, 3))
        at_once = young[:, spawning].all() and not young[:, :spawning].any()
        born = (original.numbers[..., 0].sum(axis=2) > 0).argmax(axis=1)[original.numbers[..., 0].any(axis=(1, 2))]
        self.youngest = 0 if on_time and at_once and (born == spawning).all() else 1
        self._names: dict[int, str] = {}

    def note(self, words: str) -> None:
        if words not in self.approximated:
            self.approximated.append(words)

    def name_of(self, fleet: int) -> str:
        """Its own, in letters that any path and setting can hold."""
        if fleet not in self._names:
            listed = self.report.line("fleet_names") or []
            names = dict(enumerate(listed, 1))
            for section in (x for x in ("CATCH", "INDEX_2") if not listed and self.report.has(x)):
                table = self.report.table(section, "fleet", "fleet_name")
                names |= dict(zip(table["fleet"], table["fleet_name"].astype(str), strict=True))
            name = re.sub(r"[^A-Za-z0-9_-]+", "_", names.get(fleet, "")).strip("_-")[:40]
            taken = {STOCK, "all", "", *(each.lower() for each in self._names.values())}
            clash = name.lower() in taken or re.search(r"\bunit\d+$", name)
            self._names[fleet] = f"{name or 'fleet'}_{fleet}" if clash else name
        return self._names[fleet]

    def at_age(self, path: str, values: np.ndarray, wanted: np.ndarray | None = None) -> None:
        """Set a setting to values (period, season, age). Only the `wanted` periods are listed."""
        original, years = self.original, self.original.years
        values, periods = values[..., self.youngest :], np.array([years[0] - 1, *years, *original.future_years])
        if np.allclose(values, values[:, :1], rtol=UNCHANGED, atol=0):
            values = values[:, :1]
        kept: list[int] = []
        for n in np.flatnonzero(np.ones(len(periods), bool) if wanted is None else wanted[:BENCHMARK]):
            if not kept or not np.allclose(values[n], values[kept[-1]], rtol=UNCHANGED, atol=1e-12):
                kept.append(int(n))
        seasons = self.seasons if values.shape[1] > 1 else [""]
        self.benchmark[path] = {
            f"{year} {season}".strip(): rounded(at_age)
            for year, by_season in ((years[0] - 1, values[kept[0]]), (years[-1] + 1, values[BENCHMARK]))
            for season, at_age in zip(seasons, by_season, strict=True)
        }
        if len(kept) == values.shape[1] == 1:
            self.settings[path] = rounded(values[kept[0], 0])
            return
        keys = pd.MultiIndex.from_product([periods[kept], self.seasons[: values.shape[1]]], names=["year", "season"])
        table = pd.DataFrame(rounded(values[kept].reshape(len(keys), -1)), keys, self.original.ages[self.youngest :])
        self.settings[path] = file = f"at_age/{'-'.join(x for x in path.split('.')[1:] if x != STOCK)}.csv"
        self.tables[file] = table.reset_index().drop(columns=["season"] * (values.shape[1] == 1))


def rounded(values: Any) -> Any:
    """To seven figures, as plain numbers and lists."""
    return [rounded(each) for each in values] if np.ndim(values) else float(f"{values:.7g}")
