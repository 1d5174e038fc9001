"""What a conditioning found, and its files."""

import json
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish import files, outputs
from spatial_redfish.scenario.conditioned import Conditioned
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.printing import to_toml
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.tables.writing import write_csv

MODEL_FILE, SCENARIO_FILE = "model.nc", "scenario.toml"
TABLES = ("estimates", "residuals", "length_residuals", "biomass", "retrospective", "hindcast")
FILES = (MODEL_FILE, SCENARIO_FILE, "report.html", *(f"{name}.csv" for name in TABLES))
HIGHEST_R_HAT, LEAST_EFFECTIVE_SIZE = 1.05, 400
FEWEST_FORECASTS = 3


@dataclass(frozen=True)
class Conditioning:
    """Intervals hold 90%.

    Attributes:
        estimates: by parameter; for year classes, the factor on the scenario's strength.
        residuals, length_residuals: by observation.
        biomass, retrospective: spawning biomass by stock and year.
        hindcast: each index as a retrospective fit forecast it a year ahead, and its value the time before.
        hessian: of minus the log posterior at the mode, on the parameters' log or logit scales.
        misfit: by series, minus the log likelihood at the mode, less that of a perfect fit.
        kept: the share of normal draws that survived, or of MCMC proposals that were accepted.
        r_hat, effective_size: the worst over all parameters, after MCMC.
        notes: how the files were read.
    """

    scenario: Scenario
    model: Conditioned
    estimates: pd.DataFrame
    residuals: pd.DataFrame
    length_residuals: pd.DataFrame
    biomass: pd.DataFrame
    retrospective: pd.DataFrame
    mohns_rho: dict[str, float]
    hessian: pd.DataFrame
    converged: bool
    misfit: dict[str, float]
    effective_parameters: float
    kept: float
    r_hat: float | None
    effective_size: float | None
    notes: list[str]
    hindcast: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def mase(self) -> dict[str, float]:
        """By index with at least three forecasts: their mean absolute log error, over that of forecasting no change."""
        if self.hindcast.empty:
            return {}
        table = self.hindcast.set_index("series")
        errors = table[["forecast", "no_change"]].div(table["observed"], axis=0).apply(np.log).abs().groupby("series")
        means = errors.mean()[errors.size() >= FEWEST_FORECASTS]
        return (means["forecast"] / means["no_change"]).replace(np.inf, np.nan).dropna().to_dict()

    @property
    def aic(self) -> float:
        """With the number of parameters that the data determine. Compare it only on the same data."""
        return 2 * (sum(self.misfit.values()) + self.effective_parameters)

    @property
    def warnings(self) -> list[str]:
        table, found = self.estimates, []
        if not self.converged:
            found.append("The search stopped short of the mode. Estimate fewer parameters, or start them nearer.")
        if len(bound := table[table["on_bound"]]):
            found.append(f"On a bound, so not estimated: {', '.join(bound['parameter'])}.")
        if len(vague := table[~table["identified"] & ~table["year_class"]]):
            found.append(f"The data add little to the priors of: {', '.join(vague['parameter'])}.")
        if self.r_hat is None and self.kept < 0.5:
            found.append(f"Only {self.kept:.0%} of the normal draws survived, so they are a poor guide. Use MCMC.")
        if (
            self.r_hat
            and self.effective_size
            and not (self.r_hat <= HIGHEST_R_HAT and self.effective_size >= LEAST_EFFECTIVE_SIZE)
        ):
            found.append(
                f"The chains have not converged: R-hat {self.r_hat:.2f}, effective size {self.effective_size:.0f}. "
                "Take more steps."
            )
        if not self.retrospective["converged"].all():
            found.append("Some retrospective fits stopped short of their mode.")
        return found

    def summary(self) -> dict[str, Any]:
        plain = (
            "converged",
            "aic",
            "effective_parameters",
            "misfit",
            "mohns_rho",
            "mase",
            "kept",
            "r_hat",
            "effective_size",
            "warnings",
        )
        return {name: getattr(self, name) for name in plain} | {"estimates": self.estimates.to_dict("records")}

    @outputs.guarded()
    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the model, a scenario that names it, and the tables."""
        folder = outputs.claim_folder(folder, FILES, overwrite=True)
        path = Path(folder, MODEL_FILE)
        replace(self.model, method=json.dumps(self.summary())).save(path)
        fitted = load_scenario(self.scenario, {"history.conditioned": str(path), "history.landings": None})
        history = fitted.history.model_copy(update={"conditioned": MODEL_FILE})
        with files.atomic(Path(folder, SCENARIO_FILE)) as scratch:
            scratch.write_text(to_toml(fitted.model_copy(update={"history": history})), encoding="utf-8")
        for name in TABLES:
            write_csv(getattr(self, name), Path(folder, f"{name}.csv"))
