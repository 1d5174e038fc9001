"""Our projection under the landings of a report's own forecast, and why the two differ."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3 import recruitment
from spatial_redfish.conditioning.ss3.fleets import division
from spatial_redfish.conditioning.ss3.replay import difference, replay
from spatial_redfish.conditioning.ss3.translation import Translation, rounded
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.setup.world import World

SMALLEST = 0.001
"""A gap, or a part of one, that is worth a cause."""
ALL_FLEETS = "all fleets"
Series = dict[tuple[str, str], np.ndarray]


def compare_forecast(scenario: Scenario, found: Translation, fleets: dict[str, int]) -> list[pd.DataFrame]:
    """A table for each series. The report's landings are the limit, and all else is as a procedure will meet it.

    A cause's part in a gap is how far the gap moves when we take that from the report too.
    """
    years = found.original.forecast_years
    if not len(years):
        return []
    theirs = _reported(found)
    overrides: dict[str, Any] = {f"{recruitment.PATH}.deviate_sd": 0.0}
    limits = theirs["forecast landings", ALL_FLEETS]
    ours = closer = _projected(load_scenario(scenario, overrides), found, limits)
    parts: dict[str, Series] = {}
    for cause, settings in _causes(found, fleets):
        if max(np.abs(difference(closer[key], theirs[key])).max() for key in theirs) >= SMALLEST:
            overrides |= settings
            before, closer = closer, _projected(load_scenario(scenario, overrides), found, limits)
            parts[cause] = {key: before[key] - closer[key] for key in theirs}
    short = np.maximum.accumulate(difference(closer["forecast landings", ALL_FLEETS], limits) < -SMALLEST)
    untraced = "something not traced" + ", perhaps the merging of morphs" * (len(found.original.morphs) > 1)
    tables = []
    for key, values in theirs.items():
        causes = []
        for n, value in enumerate(values):
            rest = "landings that our fleets cannot take" if short[n] else untraced
            own = {cause: part[key][n] for cause, part in parts.items()} | {rest: closer[key][n] - value}
            causes.append(_in_words(own, value))
        columns = {"year": years, "original": values, "ours": ours[key], "cause": causes}
        tables.append(pd.DataFrame({"quantity": key[0], "of": key[1], **columns}))
    return tables


def _reported(found: Translation) -> Series:
    original = found.original
    series = {("forecast spawning biomass", ""): original.total("spawnbio", "FORE").sum(axis=(1, 2))}
    if (numbers := original.forecast_numbers) is not None:
        series |= {("forecast numbers", x): numbers[:, 0, n, :, 1:].sum(axis=(1, 2)) for n, x in enumerate(found.areas)}
    series["forecast landings", ALL_FLEETS] = np.sum(
        [original.landings(n, "FORE") for n in original.fleets], axis=(0, 2)
    )
    if (killed := original.forecast_killed(found.youngest)) is not None:
        series["forecast fish killed", ALL_FLEETS] = killed
    return series


def _projected(scenario: Scenario, found: Translation, limits: np.ndarray) -> Series:
    years, start = found.original.forecast_years, len(found.original.years)
    run = replay(World(scenario, 0, [0]), lambda seen: limits[seen.year - years[0]], years[-1])
    return {
        ("forecast spawning biomass", ""): run.ssb[start:],
        **{("forecast numbers", area): run.numbers[start:, n] for n, area in enumerate(found.areas)},
        ("forecast landings", ALL_FLEETS): run.landings[start:].sum(axis=1),
        ("forecast fish killed", ALL_FLEETS): run.killed[start:].sum(axis=1),
    }


def _causes(found: Translation, fleets: dict[str, int]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each in words, with the settings that remove it."""
    original = found.original
    if len(strengths := recruitment.year_classes(found)) > len(original.years):
        settings = {f"{recruitment.PATH}.strengths": rounded(strengths), "future_recruitment": None}
        yield "the forecast's own year classes", settings
    if len(fleets) > 1 or len(found.seasons) > 1:
        landings, changes = {name: original.landings(n, "FORE") for name, n in fleets.items()}, {}
        for n, year in enumerate(original.forecast_years.tolist()):
            if np.any(list((own := {name: each[n] for name, each in landings.items()}).values())):
                changes[f"in_{year}"] = {"years": [year, year], "set": division(found, own)}
        yield "the forecast's changing shares among fleets and seasons", {"changes": changes}


def _in_words(parts: dict[str, float], whole: float) -> str:
    """The parts of a gap that matter, largest first."""
    largest = sorted(parts.items(), key=lambda each: -abs(each[1]))
    return ", and ".join(f"{cause} ({x / whole:+.1%})" for cause, x in largest if 0 < SMALLEST * whole <= abs(x))
