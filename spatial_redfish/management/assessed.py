"""Procedures whose estimator is a stock assessment model, fitted to all species together."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish.assessment import models
from spatial_redfish.assessment.schaefer import status
from spatial_redfish.assessment.schaefer.batch import Batch, Fits
from spatial_redfish.assessment.schaefer.fitting import FEWEST_SPARE, FEWEST_YEARS
from spatial_redfish.assessment.schaefer.options import VERSIONS, Options
from spatial_redfish.errors import InputError
from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.procedures import Assessment, Procedure, Risk

TABLES = {
    "schaefer": ("catch", "index"),
    "delay-difference": ("catch", "index"),
    "length-based": ("catch", "index", "lengths"),
    "surba": ("catch", "lengths"),
}
"""What each model is given."""
SCALES = {"K", "B0"}
"""A fit with one of these on a bound has not found the size of the stock."""
SURBA_YEARS, SURBA_LENGTHS = 20, (8, 40)
"""Assumed. SURBA is compiled for each shape of data, so every fit gets as many years and the same lengths, cm."""


def check(settings: Procedure, assessment: Assessment) -> None:
    """Refuse options that no fit could take, where that can be told without data."""
    for name in set(assessment.options) & {"catch", "index", "lengths"}:
        raise InputError(f"assessment.options: the simulation supplies {name}. Leave it out.")
    if assessment.model == "schaefer":
        version = Options.of(assessment.options).version
        if settings.rule == "risk" and version != VERSIONS[0]:
            raise InputError(f'the risk rule takes the {VERSIONS[0]} version. Use that, or rule = "harvest-rate".')


@dataclass
class Assessor:
    """One procedure's assessments of one batch. It lives in the manager's memory."""

    settings: Procedure
    assessment: Assessment
    year: int | None = None
    """Of the latest."""
    limit: np.ndarray | None = None
    failed: np.ndarray | None = None
    start: np.ndarray | None = None
    """Each replicate's last Schaefer estimates, from which its next fit sets out."""
    has_fitted: bool = False
    """Whether a single fit has accepted the options."""

    def advise(self, seen: Observations) -> np.ndarray:
        """The rule's limit, kt, by replicate. It stands until the next assessment."""
        if self.limit is not None and self.year is not None and seen.year < self.year + self.assessment.interval:
            return self.limit
        found, years = np.full(seen.replicates, np.nan), len(seen.years) - self.assessment.lag
        if years >= FEWEST_YEARS:
            options = self.assessment.options
            batched = self.assessment.model == "schaefer" and options.get("version", VERSIONS[0]) == VERSIONS[0]
            found = self._together(seen, years) if batched else self._one_by_one(seen, years)
        previous = seen.catch[:, -1] if self.limit is None and len(seen.years) else self.limit
        self.year, self.failed = seen.year, ~(np.isfinite(found) & (found >= 0))
        self.limit = np.where(self.failed, self.assessment.fallback * (0.0 if previous is None else previous), found)
        return self.limit

    def _indices(self, seen: Observations, years: int) -> np.ndarray:
        """(replicate, survey, year). A zero, which has no logarithm, counts as a gap."""
        each = [
            seen.index(name, large=self.settings.large_fish)[:, :years]
            for name in self.settings.surveys_among(seen.surveys)
        ]
        total = np.stack([index.cumsum(axis=-1)[..., -1] for index in each], axis=1)
        return np.where(total > 0, total, np.nan)

    def _together(self, seen: Observations, years: int) -> np.ndarray:
        index = self._indices(seen, years)
        batch = Batch(Options.of(self.assessment.options), seen.catch[:, :years], np.log(index))
        fits = batch.fit(self.start)
        enough = (np.isfinite(index).any(axis=1).sum(axis=1) >= FEWEST_YEARS) & (batch.freedom >= FEWEST_SPARE)
        sound = fits.converged & enough & batch.catch.any(axis=1) & ~batch.unscaled(fits)
        self.start = np.where(sound[:, None], fits.point, np.nan)
        centre, root = batch.state(Fits(*(each[sound] for each in fits)))
        found = np.full(seen.replicates, np.nan)
        if self.settings.rule == "risk":
            stocks, landed = status.draws(centre, root), _catches(seen)[sound, years - 1 :]
            found[sound] = status.safe_catch(stocks, landed, self.settings.risk or Risk())
        else:
            found[sound] = np.exp(centre[:, 1] + centre[:, 2]) * np.asarray(self.settings.harvest_rate)
        return found

    def _one_by_one(self, seen: Observations, years: int) -> np.ndarray:
        model, names, calendar = self.assessment.model, self.settings.surveys_among(seen.surveys), seen.years[:years]
        index = self._indices(seen, years)
        lengths = {name: seen.lengths(name)[:, :years] for name in names} if "lengths" in TABLES[model] else {}
        found = np.empty(seen.replicates)
        for n in range(seen.replicates):
            by_survey = pd.DataFrame(index[n].T, pd.Index(calendar, name="year"), pd.Index(names, name="series"))
            tables = {
                "catch": pd.DataFrame({"year": calendar, "catch_kt": seen.catch[n, :years]}),
                "index": by_survey.stack().dropna().reset_index(name="index_kt"),
            }
            if lengths:
                tables["lengths"] = pd.concat(
                    [_long(name, numbers[n], calendar, seen.length_cm) for name, numbers in lengths.items()],
                    ignore_index=True,
                )
            found[n] = self._biomass({name: tables[name] for name in TABLES[model]})
        return found * np.asarray(self.settings.harvest_rate)

    def _biomass(self, tables: dict[str, pd.DataFrame]) -> float:
        """In the fit's last year; NaN if it fails."""
        model, options = self.assessment.model, self.assessment.options
        quick: dict[str, Any] = {"profile" if model == "delay-difference" else "intervals": False}
        if model == "surba" and len(tables["lengths"]):
            last = int(tables["lengths"]["year"].max())
            quick |= {"years": (last - SURBA_YEARS + 1, last), "length_range": SURBA_LENGTHS}
        try:
            fit = models.fit(model, **tables, **quick | options)
        except InputError as error:
            if not self.has_fitted and {*options, "install"} & {*re.findall(r"\w+", str(error))}:
                raise  # the fault is in the settings, so every fit would meet it
            return np.nan
        except (np.linalg.LinAlgError, ArithmeticError):
            return np.nan
        self.has_fitted = True
        return float(fit.trajectory["biomass"].iloc[-1]) if fit.converged and not SCALES & {*fit.bounds_hit} else np.nan


def _catches(seen: Observations) -> np.ndarray:
    """(replicate, year), to last year. One that is not yet reported is taken as its limit, or as the latest catch."""
    awaited = seen.catch_limit[:, len(seen.years) :]
    return np.hstack([seen.catch, np.where(np.isnan(awaited), seen.catch[:, -1:], awaited)])


def _long(survey: str, numbers: np.ndarray, years: np.ndarray, length_cm: np.ndarray) -> pd.DataFrame:
    """One replicate's (year, species, length) as a table, in the years of the survey."""
    wide = pd.DataFrame(numbers.sum(axis=1), pd.Index(years, name="year"), pd.Index(length_cm, name="length_cm"))
    return wide.dropna().stack().reset_index(name="number").assign(series=survey)
