"""A Stock Synthesis model as arrays, with each of its morphs: a sex, a growth pattern, a birth season and a platoon."""

from functools import cached_property

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3.report import Report

MORPH_KEYS = ("morph", "pattern", "sex", "birthseas", "settlement", "platoon")
FACTORS = ("Asel", "Asel2", "Fecund", "bodywt", "dead*wt", "sel*ret*wt")
VIRGIN, BENCHMARK = 0, -1


class Original:
    """Arrays are (period, season, area, morph, age) unless they say otherwise, and an axis may have length 1.

    The periods are the unfished stock, each year of the `history`, each of `future_years`, and the benchmark on which
    the reference points rest. The benchmark keeps the numbers of the history's last year, and so its mix of morphs.
    So does the future, unless the forecast gives its own.
    Numbers are thousands, weights kg and biomass tonnes.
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
        self.last_data_year = int(min(report.number("Retro_year") or np.inf, self.years[-1]))
        self.forecast_years = self._forecast_years()
        self.future_years = self.forecast_years if len(self.forecast_years) else self.years[-1:] + 1
        self.history, self.last = slice(1, len(self.years) + 1), len(self.years)
        self.periods = np.array([0, *self.years, *[self.years[-1]] * (len(self.future_years) + 1)])
        self._counted = counted = self._as_seasons_open("NUMBERS_AT_AGE")
        self.ages = [each for each in counted if isinstance(each, int)]
        self.morphs = counted[[x for x in MORPH_KEYS if x in counted]].drop_duplicates("morph").sort_values("morph")
        self.fleets = [int(str(name).split("_")[-1]) for name in self.series if str(name).startswith("retain(b):_")]
        self.continuous = not any(str(name).startswith("hrate:") for name in self.series)
        self.numbers = self._by_year(counted, "NUMBERS_AT_AGE").copy()
        self.forecast_numbers = self._in_forecast(counted, "NUMBERS_AT_AGE")
        if self.forecast_numbers is not None:
            self.numbers[self.last + 1 : BENCHMARK] = self.forecast_numbers
        self._selex = report.table("AGE_SELEX", "factor", "fleet", "yr", "seas", "morph", only={"factor": FACTORS})

    @property
    def season_years(self) -> np.ndarray:
        return self.durations[:, None, None, None]

    @property
    def virgin_ssb(self) -> float:
        return float(self.total("spawnbio", "VIRG").sum())

    def total(self, column: str, era: str = "TIME") -> np.ndarray:
        """(year, season, area), from the time series. It may be blank only in an area or season where it always is."""
        if column not in self.series:
            raise self.report.cut_off(f"TIME_SERIES has no column {column}")
        rows = self.series[self.series["era"] == era].sort_values(["yr", "seas", "area"])
        if not len(rows) or len(rows) % (len(self.durations) * len(self.areas)):
            raise self.report.cut_off(f"TIME_SERIES lacks some rows of the era {era}")
        values = pd.to_numeric(rows[column], errors="coerce").to_numpy(float)
        values = values.reshape(-1, len(self.durations), len(self.areas))
        blank = ~(values >= 0)
        unused = blank.all(axis=(0, 2) if column in ("spawnbio", "recruit_0") else (0, 1), keepdims=True)
        for year in rows["yr"][(blank & (~unused | blank.all())).ravel()].iloc[:1]:
            raise self.report.cut_off(f"TIME_SERIES has no sound value of {column} in {year}")
        return np.where(blank, 0, values)

    def landings(self, fleet: int, era: str = "TIME") -> np.ndarray:
        """(year, season). A catch that was all discarded counts as landed."""
        landed, dead = (self.total(f"{x}(b):_{fleet}", era).sum(axis=2) for x in ("retain", "dead"))
        return np.where(landed > 0, landed, dead)

    def rate(self, fleet: int) -> np.ndarray:
        """(year, season): its harvest rate, or its instantaneous rate for the season."""
        found = self.total(f"{'f' if self.continuous else 'hrate'}:_{fleet}").sum(axis=2)
        return found * self.durations if self.continuous else found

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
            table = self._as_seasons_open("BIOMASS_AT_AGE")
            biomass, numbers = self._by_year(table, "BIOMASS_AT_AGE").sum(axis=2), self.numbers.sum(axis=2)
            numbers[self.last :] = numbers[self.last]
            later = self._in_forecast(table, "BIOMASS_AT_AGE")
            if later is not None and self.forecast_numbers is not None:
                future, counted = slice(self.last + 1, BENCHMARK), self.forecast_numbers.sum(axis=2)
                biomass[future] = np.where(counted > 0, later.sum(axis=2), biomass[future])
                numbers[future] = np.where(counted > 0, counted, numbers[future])
            return (biomass / np.maximum(numbers, 1e-300))[:, :, None]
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

    @cached_property
    def _catches(self) -> pd.DataFrame:
        columns = ("area", "fleet", "morph", "yr", "seas", "era")
        return self.report.table("CATCH_AT_AGE", *columns, only={"era": ("TIME", "FORE"), "type": ("dead",)})

    def area_of(self, fleet: int) -> int:
        """Its position among the areas."""
        if not len(areas := self._catches.loc[self._catches["fleet"] == fleet, "area"]):
            raise self.report.cut_off(f"CATCH_AT_AGE lacks fleet {fleet}")
        return self.areas.index(areas.iloc[0])

    def forecast_killed(self, youngest: int) -> np.ndarray | None:
        """(year): the fish from that age up that all fleets kill in the forecast, if the report says.

        Its catch at age may be absent, or under Pope's rates all zeros.
        """
        rows = self._catches[self._catches["yr"].isin(self.forecast_years)]
        if f"dead(n):_{self.fleets[0]}" not in self.series or (youngest and not rows[self.ages].any(axis=None)):
            return None
        young = rows.groupby("yr")[0].sum().reindex(self.forecast_years).to_numpy() if youngest else 0
        return np.sum([self.total(f"dead(n):_{fleet}", "FORE") for fleet in self.fleets], axis=(0, 2, 3)) - young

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
            killed[self.history, :, self.area_of(fleet)] += self.killed(fleet)
        share = killed / np.maximum(self.numbers, 1e-300)
        share[self.last :] = share[self.last]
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

    def _forecast_years(self) -> np.ndarray:
        """None if the forecast was switched off, which may leave a year of zeros."""
        rows = self.series[self.series["era"] == "FORE"]
        if not len(rows) or not self.total("spawnbio", "FORE").any():
            return self.years[:0]
        years = self.years[-1] + 1 + np.arange(len(self.total("spawnbio", "FORE")))
        if not np.array_equal(np.unique(rows["yr"]), years):
            raise self.report.cut_off("TIME_SERIES lacks some years of the forecast")
        return years

    def _in_forecast(self, table: pd.DataFrame, section: str) -> np.ndarray | None:
        listed = table["yr"].isin(self.forecast_years).any()
        return self._by_year(table, section, self.forecast_years) if listed else None

    def _as_seasons_open(self, section: str) -> pd.DataFrame:
        return self.report.table(section, "area", "morph", "yr", "seas", "beg/mid", "era", only={"beg/mid": ("B",)})

    def _by_year(self, table: pd.DataFrame, section: str, years: np.ndarray | None = None) -> np.ndarray:
        rows = table.assign(yr=table["yr"].where(table["era"] != "VIRG", 0))
        return self._placed(rows, section, self.areas, self.periods if years is None else years)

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
        later = self.forecast_years if len(self.forecast_years) else self.years[-1:]
        years = [first, *self.years, *later, self.years[-1]]
        rows = rows.assign(**{x: default for x, default in {"yr": first, "seas": 0}.items() if x not in rows})
        by_area = [rows[rows["area"] == x] for x in self.areas] if "area" in rows else [rows]
        found = np.zeros((len(self.periods), len(self.durations), len(by_area), len(self.morphs), len(self.ages)))
        for season, area, n in np.ndindex(found.shape[1:4]):
            own = by_area[area]
            alike = keys[:1] if "morph" in keys else keys
            own = own[own["seas"].isin([0, season + 1]) & (own[alike] == self.morphs.iloc[n][alike]).all(axis=1)]
            values = own.drop_duplicates("yr").set_index("yr")[self.ages].sort_index()
            values = values[(values.index <= self.years[-1]) | (values != 0).any(axis=1)]  # zeros were never filled in
            listed = values.loc[first:] if len(values.loc[first:]) else values
            if listed.empty or listed.isna().any(axis=None):
                if np.broadcast_to(needed, len(self.morphs))[n]:
                    raise self.report.cut_off(f"{what} lacks morph {self.morphs['morph'].iloc[n]}")
                continue
            held = np.searchsorted(listed.index, years, side="right") - 1
            found[:, season, area, n] = listed.to_numpy()[held.clip(0)]
            if first - 3 in values.index and values.loc[first - 3].any():  # where the benchmark's are kept
                found[BENCHMARK, season, area, n] = values.loc[first - 3]
        return found


def merged(values: np.ndarray, fish: np.ndarray) -> np.ndarray:
    """(period, season, age): the mean over areas and morphs, by their numbers of `fish`."""
    values, fish = np.broadcast_arrays(values, fish + 1e-200)
    return (values * fish).sum(axis=(2, 3)) / fish.sum(axis=(2, 3))
