"""A Stock Synthesis model as arrays, with each of its morphs: a sex, a growth pattern, a birth season and a platoon."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from spatial_redfish.conditioning.ss3.report import Report

MORPH_KEYS = ("morph", "pattern", "sex", "birthseas", "settlement", "platoon")
FACTORS = ("Asel", "Asel2", "Fecund", "bodywt", "dead*wt", "sel*ret*wt")
VIRGIN, HISTORY, FUTURE = 0, slice(1, -1), -1
"""Along the first axis, which holds the unfished stock, each year of the history, and then the projection."""


class Original:
    """Arrays are (period, season, area, morph, age) unless they say otherwise, and an axis may have length 1.

    Numbers are thousands, weights kg and biomass tonnes. The projection has the biology of the reference points.
    """

    def __init__(self, report: Report) -> None:
        self.report = report
        self.series = report.table("TIME_SERIES", "area", "yr", "era", "seas", "spawnbio")
        past = self.series[self.series["era"] == "TIME"]
        self.years, self.areas = np.unique(past["yr"]).astype(int), np.unique(past["area"]).astype(int).tolist()
        durations = [float(x) for x in report.line("Season_Durations") or [] if x.replace(".", "").isdecimal()]
        if not len(past) or len(past) != len(self.years) * len(self.areas) * len(durations):
            raise report.cut_off("TIME_SERIES lacks some years, areas or seasons")
        if abs(sum(durations) - 1) > 1e-3:
            raise report.error(f"its seasons last {12 * sum(durations):g} months. Only years of 12 can be represented.")
        self.durations = np.array(durations) / sum(durations)
        self.past = past.sort_values(["yr", "seas", "area"])
        self._counted = counted = self._as_seasons_open("NUMBERS_AT_AGE")
        self.ages = [each for each in counted if isinstance(each, int)]
        self.morphs = counted[[x for x in MORPH_KEYS if x in counted]].drop_duplicates("morph").sort_values("morph")
        self.fleets = [int(str(name).split("_")[-1]) for name in self.series if str(name).startswith("retain(b):_")]
        self.continuous = not any(str(name).startswith("hrate:") for name in self.series)
        self.numbers = self._by_year(self._counted, "NUMBERS_AT_AGE")
        self._selex = report.table("AGE_SELEX", "factor", "fleet", "yr", "seas", "morph", only={"factor": FACTORS})

    @property
    def season_years(self) -> np.ndarray:
        return self.durations[:, None, None, None]

    def total(self, column: str) -> np.ndarray:
        """(year, season, area), from the time series."""
        if column not in self.past:
            raise self.report.cut_off(f"TIME_SERIES has no column {column}")
        values = pd.to_numeric(self.past[column], errors="coerce").fillna(0).to_numpy(float)
        return values.reshape(len(self.years), len(self.durations), -1)

    def rate(self, fleet: int) -> np.ndarray:
        """(year, season): its harvest rate, or its instantaneous rate for the season."""
        found = self.total(f"{'f' if self.continuous else 'hrate'}:_{fleet}").sum(axis=2)
        return found * self.durations if self.continuous else found

    @cached_property
    def next_numbers(self) -> np.ndarray | None:
        """(area, age) as the year after the history opens, if there is a forecast."""
        rows = self._counted[(self._counted["yr"] == self.years[-1] + 1) & (self._counted["seas"] == 1)]
        return rows.groupby("area")[self.ages].sum().to_numpy() if len(rows) else None

    @cached_property
    def mortality(self) -> np.ndarray:
        """Platoons share it, and only the middle one may be listed."""
        rows = self.report.table("Natural_Mortality", "pattern", "sex", "seas")
        return self._schedule(rows.drop(columns=["morph", "platoon"], errors="ignore"), "Natural_Mortality")

    @cached_property
    def weight(self) -> np.ndarray:
        """As each season opens."""
        report = self.report
        if report.has("BIOMASS_AT_AGE"):
            biomass = self._by_year(self._as_seasons_open("BIOMASS_AT_AGE"), "BIOMASS_AT_AGE").sum(
                axis=2, keepdims=True
            )
            return biomass / np.maximum(self.numbers.sum(axis=2, keepdims=True), 1e-300)
        table = report.table("MEAN_BODY_WT(Begin)", "morph", "yr", "seas")
        return self._schedule(table[table[self.ages].any(axis=1)], "MEAN_BODY_WT(Begin)")

    @cached_property
    def fecundity(self) -> np.ndarray:
        rows = self._selex[self._selex["factor"] == "Fecund"].drop(columns="seas")
        females = self.morphs["sex"].to_numpy() == 1
        return self._schedule(rows, "AGE_SELEX's Fecund", females) * females[:, None]

    def selex(self, factor: str, fleet: int) -> np.ndarray:
        rows = self._selex[(self._selex["factor"] == factor) & (self._selex["fleet"] == fleet)]
        rows = rows.drop(columns=["morph", "seas"]) if factor == "Asel" else rows  # it is given once for each sex
        return self._schedule(rows, f"AGE_SELEX's {factor} of fleet {fleet}")

    def has_selex(self, factor: str, fleet: int) -> bool:
        return bool(((self._selex["factor"] == factor) & (self._selex["fleet"] == fleet)).any())

    def survey_gear(self, fleet: int) -> tuple[np.ndarray, np.ndarray] | None:
        """The share of the fish that an index sees, and their weight; None if the report does not say.

        Version 3.24 gives only a survey's curve by length, which is laid over the last year's lengths at age.
        """
        if self.has_selex("Asel2", fleet):
            return self.selex("Asel2", fleet), self.selex("bodywt", fleet)
        if not (self.has_selex("Asel", fleet) and all(map(self.report.has, ("LEN_SELEX", "Biology_at_age_in_endyr")))):
            return None
        curves = self.report.table("LEN_SELEX", "factor", "fleet", "yr", "sex", "label")
        curves = curves[(curves["factor"] == "Lsel") & (curves["fleet"] == fleet) & (curves["yr"] <= self.years[-1])]
        by_sex = curves.sort_values("yr").groupby("sex").last().drop(columns=["factor", "fleet", "yr", "label"])
        sizes = self.report.table("Biology_at_age_in_endyr", "seas", "morph", "sex", "age", "len_mid", "sd_mid")
        shape = (1, len(self.durations), 1, len(self.morphs), len(self.ages))
        if by_sex.empty or len(sizes) != np.prod(shape) or f"selwt:_{fleet}" not in sizes:
            return None
        sizes, middles = sizes.sort_values(["seas", "morph", "age"]), by_sex.columns.to_numpy(float)
        edges = np.array([-np.inf, *(middles[1:] + middles[:-1]) / 2, np.inf])
        at_length = np.diff(ndtr((edges - sizes[["len_mid"]].to_numpy()) / sizes[["sd_mid"]].to_numpy()))
        seen = (at_length * by_sex.loc[sizes["sex"]].to_numpy(float)).sum(axis=1).reshape(shape)
        return seen * self.selex("Asel", fleet), sizes[f"selwt:_{fleet}"].to_numpy(float).reshape(shape)

    @cached_property
    def _catches(self) -> pd.DataFrame:
        columns = ("area", "fleet", "morph", "yr", "seas", "era")
        return self.report.table("CATCH_AT_AGE", *columns, only={"era": ("TIME",), "type": ("dead",)})

    def area_of(self, fleet: int) -> int:
        """Its position among the areas."""
        if not len(areas := self._catches.loc[self._catches["fleet"] == fleet, "area"]):
            raise self.report.cut_off(f"CATCH_AT_AGE lacks fleet {fleet}")
        return self.areas.index(areas.iloc[0])

    def killed(self, fleet: int) -> np.ndarray:
        """(year, season, morph, age): the fish that it landed or discarded dead."""
        rows = self._catches[self._catches["fleet"] == fleet]
        return self._placed(rows, "CATCH_AT_AGE", [self.areas[self.area_of(fleet)]], self.years)[:, :, 0]

    @cached_property
    def exposed(self) -> np.ndarray:
        """The fish that fishing rates apply to: those alive in mid-season, or their mean over it."""
        if self.continuous:
            return self.numbers * -np.expm1(-self.total_mortality) / self.total_mortality
        return self.numbers * np.exp(-self.mortality * self.season_years / 2)

    @cached_property
    def total_mortality(self) -> np.ndarray:
        """Instantaneous, for the season: that under which the fleets kill what they did."""
        killed, natural = np.zeros_like(self.numbers), np.maximum(self.mortality * self.season_years, 1e-12)
        for fleet in self.fleets:
            killed[HISTORY, :, self.area_of(fleet)] += self.killed(fleet)
        killed[FUTURE] = killed[-2]
        share = killed / np.maximum(self.numbers, 1e-300)
        if not self.continuous:
            return natural - np.log(np.maximum(1 - share * np.exp(natural / 2), 1e-9))
        total = natural + share
        for _ in range(200):
            total, earlier = np.minimum(natural + share * total / -np.expm1(-total), 50), total
            if np.allclose(total, earlier, rtol=1e-8):
                break
        return total

    @cached_property
    def survival(self) -> np.ndarray:
        """(period, season, age): of all the fish together through the season, were none caught."""
        return merged(np.exp(-self.mortality * self.season_years), self.numbers)

    def _as_seasons_open(self, section: str) -> pd.DataFrame:
        return self.report.table(section, "area", "morph", "yr", "seas", "beg/mid", "era", only={"beg/mid": ("B",)})

    def _by_year(self, table: pd.DataFrame, section: str) -> np.ndarray:
        """The projection repeats the last year."""
        virgin = table[table["era"] == "VIRG"].assign(yr=0)
        rows = pd.concat([virgin, table[table["era"] == "TIME"]])
        return self._placed(rows, section, self.areas, np.array([0, *self.years, self.years[-1]]))

    def _placed(self, rows: pd.DataFrame, section: str, areas: list[int], years: np.ndarray) -> np.ndarray:
        axes = {"yr": years, "seas": range(1, len(self.durations) + 1), "area": areas, "morph": self.morphs["morph"]}
        wanted = pd.MultiIndex.from_product(list(axes.values()))
        values = rows.drop_duplicates(list(axes)).set_index(list(axes))[self.ages].reindex(wanted)
        for year, season, _, morph in values.index[~(values >= 0).all(axis=1)][:1]:
            when = year or "the unfished stock"
            raise self.report.cut_off(f"{section} has no sound row for morph {morph} in season {season} of {when}")
        return values.to_numpy(float).reshape(*map(len, axes.values()), -1)

    def _schedule(self, rows: pd.DataFrame, what: str, needed: np.ndarray | bool = True) -> np.ndarray:
        """A year that is not listed has the values of the last that is."""
        first, keys = self.years[0], [x for x in MORPH_KEYS if x in rows and x in self.morphs]
        rows = rows.assign(**{x: default for x, default in {"yr": first, "seas": 0}.items() if x not in rows})
        by_area = [rows[rows["area"] == x] for x in self.areas] if "area" in rows else [rows]
        found = np.zeros((len(self.years) + 2, len(self.durations), len(by_area), len(self.morphs), len(self.ages)))
        for season, area, n in np.ndindex(found.shape[1:4]):
            own = by_area[area]
            alike = keys[:1] if "morph" in keys else keys
            own = own[own["seas"].isin([0, season + 1]) & (own[alike] == self.morphs.iloc[n][alike]).all(axis=1)]
            values = own.drop_duplicates("yr").set_index("yr")[self.ages].sort_index()
            listed = values.loc[first:] if len(values.loc[first:]) else values
            if listed.empty or listed.isna().any(axis=None):
                if np.broadcast_to(needed, len(self.morphs))[n]:
                    raise self.report.cut_off(f"{what} lacks morph {self.morphs['morph'].iloc[n]}")
                continue
            held = np.searchsorted(listed.index, [first, *self.years, self.years[-1]], side="right") - 1
            found[:, season, area, n] = listed.to_numpy()[held.clip(0)]
            if first - 3 in values.index and values.loc[first - 3].any():  # where the benchmark's are kept
                found[FUTURE, season, area, n] = values.loc[first - 3]
        return found


def merged(values: np.ndarray, fish: np.ndarray) -> np.ndarray:
    """(period, season, age): the mean over areas and morphs, by their numbers of `fish`."""
    values, fish = np.broadcast_arrays(values, fish + 1e-200)
    return (values * fish).sum(axis=(2, 3)) / fish.sum(axis=(2, 3))
