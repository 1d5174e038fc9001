"""The Exceptional Circumstances Protocol of McAllister et al. 2021: when to stop trusting a procedure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

LOWEST_RATIO = 0.35
FIRST_RATIO_YEAR = 2019
INTERVAL = (0.05, 0.95)
HISTORICAL_YEARS = {"unit1": (1984, 2017), "unit2": (2000, 2016)}
"""By survey: the years whose lowest mature index is the mark."""

LOW_RATIO = f"J below {LOWEST_RATIO}"
UNEXPECTED_RATIO = "J outside the projected 90% interval"
LOW_MATURE = "Mature index below its historical low in two consecutive surveys"
MISSED_SURVEY = "Unit 1 survey missed two years running"

Status = Literal["triggered", "not triggered", "not checked", "needs judgement"]


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    reason: str


JUDGEMENTS = (
    Check(
        "Unexpected change in length composition",
        "needs judgement",
        "Look for narrower or wider lengths than expected, in the fishery and both surveys.",
    ),
    Check(
        "Changed understanding of the stocks",
        "needs judgement",
        "Ask whether the core models still cover what is known, and whether a stress model is now more credible.",
    ),
)


def _verdict(name: str, found: Sequence[tuple[bool | None, str]]) -> Check:
    """One finding can trigger a check, but all must be known to clear it. None stands for unknown."""
    outcomes = [outcome for outcome, _ in found]
    status: Status = "triggered" if any(outcomes) else "not checked" if None in outcomes else "not triggered"
    return Check(name, status, "; ".join(reason for _, reason in found) + ".")


def low_ratio(ratio: Mapping[str, float]) -> Check:
    return _verdict(LOW_RATIO, [(j < LOWEST_RATIO, f"{species}: J is {j:.3f}") for species, j in ratio.items()])


def unexpected_ratio(ratio: Mapping[str, float], projected: Mapping[str, np.ndarray]) -> Check:
    """`projected` holds, by species, this year's J in every replicate of the core models."""
    found: list[tuple[bool | None, str]] = []
    for species, j in ratio.items():
        if species in projected:
            low, high = np.quantile(projected[species], INTERVAL)
            found.append((not low <= j <= high, f"{species}: J is {j:.3f}, against {low:.3f} to {high:.3f}"))
        else:
            found.append((None, f"{species} is not in the core models"))
    return _verdict(UNEXPECTED_RATIO, found)


def low_mature(mature: Mapping[tuple[str, str], Mapping[int, float]], species: Sequence[str]) -> Check:
    """`mature` holds indices by (survey, species), then by year. The two latest surveys are judged."""
    if not mature:
        return Check(LOW_MATURE, "not checked", "No mature index was given. Add columns such as mentella_mature.")
    found: list[tuple[bool | None, str]] = []
    for (survey, name), index in mature.items():
        first, last = HISTORICAL_YEARS.get(survey, (0, 0))
        history = [value for year, value in index.items() if first <= year <= last]
        latest = sorted(index)[-2:]
        if not history:
            found.append((None, f"{survey} {name}: no index in the historical years of Unit 1 or Unit 2"))
        elif len(latest) < 2:
            found.append((None, f"{survey} {name}: only one survey"))
        else:
            values = " and ".join(f"{index[year]:.4g} in {year}" for year in latest)
            below = all(index[year] < min(history) for year in latest)
            found.append((below, f"{survey} {name}: {values}, against a low of {min(history):.4g}"))
    check = _verdict(LOW_MATURE, found)
    absent = [f"{survey} {name}" for survey in HISTORICAL_YEARS for name in species if (survey, name) not in mature]
    return Check(check.name, check.status, f"{check.reason} Not given: {', '.join(absent)}.") if absent else check


def missed_survey(surveyed: Sequence[int], year: int) -> Check:
    """`surveyed` holds the years of the Unit 1 survey before `year`, the year of the limit."""
    if not surveyed:
        return Check(MISSED_SURVEY, "not checked", "No Unit 1 index was given.")
    reason = f"the latest is from {max(surveyed)}; whether it was curtailed or changed is for you to judge"
    return _verdict(MISSED_SURVEY, [(max(surveyed) < year - 2, reason.capitalize())])
