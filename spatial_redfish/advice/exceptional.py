"""Exceptional circumstances: when to stop trusting a procedure. The checks are those of McAllister et al. 2021."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

INTERVAL = (0.05, 0.95)
UNEXPECTED_RATIO = "J outside the projected 90% interval"
LOW_MATURE = "Mature index below its historical low in two consecutive surveys"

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
        "Look for narrower or wider lengths than expected, in the fishery and the surveys.",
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


def low_ratio(ratio: Mapping[str, float] | str, lowest: float) -> Check:
    """`ratio` is J by species, or the reason why it is not checked."""
    if isinstance(ratio, str):
        return Check(f"J below {lowest:g}", "not checked", ratio)
    return _verdict(f"J below {lowest:g}", [(j < lowest, f"{species}: J is {j:.3f}") for species, j in ratio.items()])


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


def low_mature(
    mature: Mapping[tuple[str, str], Mapping[int, float]],
    species: Sequence[str],
    historical_years: Mapping[str, Sequence[int]],
) -> Check:
    """`mature` holds indices by (survey, species), then by year. The two latest surveys are judged."""
    if not mature:
        return Check(LOW_MATURE, "not checked", f"No mature index was given. Add columns such as {species[0]}_mature.")
    found: list[tuple[bool | None, str]] = []
    for (survey, name), index in mature.items():
        first, last = historical_years.get(survey, (0, 0))
        history = [value for year, value in index.items() if first <= year <= last]
        latest = sorted(index)[-2:]
        if not history:
            found.append((None, f"{survey} {name}: no index in the historical years that the procedure gives"))
        elif len(latest) < 2:
            found.append((None, f"{survey} {name}: only one survey"))
        else:
            values = " and ".join(f"{index[year]:.4g} in {year}" for year in latest)
            below = all(index[year] < min(history) for year in latest)
            found.append((below, f"{survey} {name}: {values}, against a low of {min(history):.4g}"))
    check = _verdict(LOW_MATURE, found)
    absent = [f"{survey} {name}" for survey in historical_years for name in species if (survey, name) not in mature]
    return Check(check.name, check.status, f"{check.reason} Not given: {', '.join(absent)}.") if absent else check


def missed_survey(survey: str, surveyed: Sequence[int], year: int, years_running: int) -> Check:
    """`surveyed` holds the survey's years before `year`, the year of the limit."""
    label = re.sub(r"^unit(\d+)$", r"Unit \1", survey)
    span = {1: "last year", 2: "two years running"}.get(years_running, f"{years_running} years running")
    name = f"{label[:1].upper()}{label[1:]} survey missed {span}"
    if not surveyed:
        return Check(name, "not checked", f"No {label} index was given.")
    reason = f"The latest is from {max(surveyed)}; whether it was curtailed or changed is for you to judge"
    return _verdict(name, [(max(surveyed) < year - years_running, reason)])
