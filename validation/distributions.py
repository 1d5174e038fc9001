"""Set gulf-grid's fish beside the real tows, by season, area and depth, and draw them for the manual.

Usage: python validation/distributions.py DATA, where DATA is the folder of tows (see docs/sources.md).
"""

import json
import sys
from pathlib import Path

import geopandas
import matplotlib
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import spatial_redfish as sr
from spatial_redfish.figures.style import COLOURS, STYLE
from spatial_redfish.tables.reading.columns import Column
from spatial_redfish.tables.reading.reader import read_table

PICTURE = Path(__file__).parents[1] / "docs" / "pictures" / "distributions.png"
AREAS = {"upper_gulf": "Upper Gulf", "southern_4r": "Southern 4R", "cabot_strait": "Cabot Strait"}
EDGES = np.array([100, 175, 250, 325, 400, 700])
DEPTHS = ["100–175", "175–250", "250–325", "325–400", "400+"]
PERIODS = [("winter", 1980, 1989), ("winter", 1990, 1994), ("summer", 1984, 1989), ("summer", 1990, 1994)]
PERIODS += [("summer", 1995, 2003), ("summer", 2013, 2017)]


def read_tows(folder: Path, last_year: int = 2017) -> pd.DataFrame:
    """Catch rates from the older surveys to 1989 and in winter, and from the August survey from 1990."""

    def read(file: str, *names: str) -> pd.DataFrame:
        columns = [Column(name, gaps=True) for name in ("year", "lat_deg", "lon_deg", *names)]
        return read_table(folder / file, columns).frame.dropna()

    old = read(
        "gulf_survey_tows_winter_1980_1994_summer_1984_1990_2019.csv",
        "month",
        "max_depth_m",
        "duration_min",
        "catch_kg",
    )
    old = old.assign(
        season=np.where(old.month < 6, "winter", "summer"),
        depth_m=old.max_depth_m,
        rate=old.catch_kg / old.duration_min,
    )
    new = read(
        "unit1_survey_tows_1990_2018.csv",
        "depth_m",
        "distance_nmi",
        "wing_spread_m",
        "catch_teleost_equiv_kg",
        "tow_type_code",
        "any_catch_record",
    ).query("tow_type_code == 1 and any_catch_record == 1")
    new = new.assign(season="summer", rate=new.catch_teleost_equiv_kg / (new.distance_nmi * new.wing_spread_m))
    latest = old.query("year == 2019").assign(rate=lambda x: x.rate * 60 / 3 / 16.94)  # at 3 knots, with the same net
    tows = pd.concat([old.query("season == 'winter' or year < 1990"), new, latest], ignore_index=True)
    return tows.query(f"100 <= depth_m < 700 and year <= {last_year}")


def with_model(tows: pd.DataFrame, run: xr.Dataset) -> tuple[pd.DataFrame, np.ndarray]:
    """The tows inside the map, with the model's density in their cell; and the km² of each (area, depth class)."""
    features = [each for each in json.loads(run.attrs["map"])["features"] if each["properties"]["kind"] == "cell"]
    cells = geopandas.GeoDataFrame.from_features(features)
    at, cell = cells.sindex.query(geopandas.points_from_xy(tows.lon_deg, tows.lat_deg), predicate="within")
    tows = tows.iloc[at]
    density = run.biomass.sum("stock").mean("replicate") / run.area_km2
    when = {"year": tows.year.astype(int), "season": tows.season, "cell": cells.name[cell]}
    modelled = density.sel({axis: xr.DataArray(labels.tolist(), dims="tow") for axis, labels in when.items()})
    area = pd.Index(list(AREAS)).get_indexer(cells["area"])
    tows = tows.assign(model=modelled.values, area=area[cell], depth=np.digitize(tows.depth_m, EDGES) - 1)
    floor = np.array([np.diff(np.interp(EDGES, each, np.linspace(0, 1, 11))) for each in cells.depth_deciles])
    return tows.query("area >= 0"), np.array([cells.area_km2[area == n] @ floor[area == n] for n in range(len(AREAS))])


def summarise(tows: pd.DataFrame, value: str, km2: np.ndarray) -> np.ndarray:
    """Percent of biomass in each area and each depth class, and then its mean depth."""
    stratum = np.ravel_multi_index((tows.area, tows.depth), km2.shape)
    biomass = tows[value].to_numpy() * km2.flat[stratum] / np.bincount(stratum)[stratum]
    share = 100 * biomass / biomass.sum()
    by_area, by_depth = np.bincount(tows.area, share, len(AREAS)), np.bincount(tows.depth, share, len(DEPTHS))
    return np.array([*by_area, *by_depth, share @ tows.depth_m / 100])


def compare(folder: Path, overrides: dict | None = None) -> dict[str, pd.DataFrame]:
    """By period, the tows' figures with a 95% bootstrap interval, and the model's at the same tows."""
    run = sr.simulate("gulf-grid", replicates=1, overrides={"history.uncertainty": False, **(overrides or {})})
    (tows, km2), random, found = with_model(read_tows(folder), run), np.random.default_rng(1), {}
    for season, first, last in PERIODS:
        some = tows[(tows.season == season) & tows.year.between(first, last)]
        again = [summarise(some.sample(frac=1, replace=True, random_state=random), "rate", km2) for _ in range(500)]
        low, high = np.percentile(again, [2.5, 97.5], axis=0)
        columns = {
            "tows": summarise(some, "rate", km2),
            "low": low,
            "high": high,
            "model": summarise(some, "model", km2),
        }
        label = f"{season.capitalize()} {first}–{last} ({len(some):,} tows)"
        found[label] = pd.DataFrame(columns, index=[*AREAS.values(), *DEPTHS, "Mean depth, m"])
        found[label].iloc[[n for n in range(len(AREAS)) if n not in some.area.values]] = np.nan
    return found


def table(found: dict[str, pd.DataFrame]) -> str:
    lines = [
        "| Period | " + " | ".join(f"{area}, %" for area in AREAS.values()) + " | Mean depth, m |",
        "|---" * 5 + "|",
    ]
    for label, figures in found.items():
        entries = []
        for tows, low, high, model in figures.drop(DEPTHS).to_numpy():
            mark = "" if low <= model <= high else "**"
            entries.append(
                "no tows" if np.isnan(tows) else f"{tows:.0f} ({low:.0f}–{high:.0f}) / {mark}{model:.0f}{mark}"
            )
        lines.append(f"| {label} | {' | '.join(entries)} |")
    return "\n".join(lines)


def draw(found: dict[str, pd.DataFrame]) -> Figure:
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    rows = np.array([0, 1, 2, 3.7, 4.7, 5.7, 6.7, 7.7])
    for ax, (label, figures) in zip(figure.subplots(2, 3, sharex=True, sharey=True).flat, found.items(), strict=True):
        shares = figures.iloc[:-1]
        ax.barh(rows - 0.19, shares.tows, 0.38, color=COLOURS[5], label="Real tows, with 95% interval")
        ax.hlines(rows - 0.19, shares.low, shares.high, color=COLOURS[6], linewidth=1)
        ax.barh(rows + 0.19, shares.model, 0.38, color=COLOURS[1], label="Simulated by gulf-grid")
        ax.set_yticks(rows, [*AREAS.values(), *(f"{depth} m" for depth in DEPTHS)])
        ax.set(title=label, ylim=(8.4, -0.7), xlim=(0, 100))
        for row in rows[shares.tows.isna()]:
            ax.text(1, row, "no tows", va="center", color=COLOURS[6])
        ax.grid(False, axis="y")
    figure.supxlabel("Share of redfish biomass in the three surveyed areas, by area and by depth (%)", fontsize=10)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


if __name__ == "__main__":
    print(table(found := compare(Path(sys.argv[1]))))
    with matplotlib.rc_context(STYLE):
        draw(found).savefig(PICTURE, dpi=100)
