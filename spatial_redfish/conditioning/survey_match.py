"""Making the simulated surveys like those that were fitted: the same level, and the same scatter."""

from dataclasses import dataclass, field

import numpy as np

from spatial_redfish.conditioning.data import Index
from spatial_redfish.conditioning.replay import Problem, Replay
from spatial_redfish.scenario import draws
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.surveys import SurveyedSpecies

STATED_CV_COUNTS_AS = 2
"""Observations. So a short series keeps close to the CV that it was fitted with."""


@dataclass
class Match:
    """All are by dotted path."""

    errors: dict[str, float] = field(default_factory=dict)
    catchabilities: dict[str, np.ndarray] = field(default_factory=dict)
    """(draw): those that are not parameters of the fit, or that a relative index multiplies."""
    notes: list[str] = field(default_factory=list)


def match_surveys(scenario: Scenario, problem: Problem, replay: Replay, shifts: dict[str, np.ndarray]) -> Match:
    """`replay` and `shifts` are of the posterior's draws.

    Where several series cover one survey and species, the one that speaks for its future is that of the species alone,
    and then the latest, and then one in units of mass.
    """
    speaking: dict[tuple[str, str, bool], tuple[Index, np.ndarray]] = {}
    series = [each for each in zip(problem.data.indices, replay.by_species, strict=True) if not each[0].averaged]
    for each in sorted(series, key=lambda x: (-len(x[0].species), x[0].years.max(), not x[0].relative)):
        speaking |= {(each[0].survey, name, each[0].large): each for name in each[0].species}
    found = Match()
    for (survey, species, large), (index, parts) in speaking.items():
        if (settings := scenario.surveys[survey]).perfect:
            continue
        gear, path = settings.species.get(species, SurveyedSpecies()), f"surveys.{survey}.species.{species}."
        rows, predicted = index.years - problem.first_year, np.maximum(parts.sum(axis=0), 1e-12)
        fitted = problem.fitted(index, predicted)[rows]
        if not settings.tows:
            sd = _scatter(index, fitted, parts[:, rows, 0])
            found.errors[path + "large_" * large + "error_sd"] = sd
            found.notes.append(
                f"{survey} will be simulated with an error of {sd:.2f} for {species}, as '{index.name}'."
            )
        usual = draws.shifted(path + "catchability", gear.catchability, shifts.get(path + "catchability", np.zeros(1)))
        own = np.full(1, gear.large_catchability) if gear.large_catchability else usual
        if index.relative:
            factor = fitted[0] / predicted[rows[0]]
            found.catchabilities[path + "large_" * large + "catchability"] = factor * (own if large else usual)
            if not large and (survey, species, True) in speaking:  # so that the large fish keep their own level
                found.catchabilities.setdefault(path + "large_catchability", own * np.ones_like(factor))
    return found


def _scatter(index: Index, fitted: np.ndarray, parts: np.ndarray) -> float:
    """The error of each species at which their sum strays as the data do from the draws (year, draw)."""
    squares = (np.log(index.values[:, None] / fitted) ** 2).mean(axis=1).sum()
    variance = (squares + STATED_CV_COUNTS_AS * np.mean(index.sd**2)) / (len(index.years) + STATED_CV_COUNTS_AS)
    shares = np.maximum(parts, 1e-12) / np.maximum(parts, 1e-12).sum(axis=0)
    return round(min(float(np.sqrt(variance / (shares**2).sum(axis=0).mean())), 5), 3)
