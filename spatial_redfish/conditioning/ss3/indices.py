"""What a Stock Synthesis model fitted of each index, and the errors that it gave them."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3.original import Original
from spatial_redfish.conditioning.ss3.report import Report

NORMAL = -1
"""The code of that kind of error. Zero is lognormal, and more is Student's t of the logs."""


@dataclass
class Index:
    """Attributes:
    rows: those of INDEX_2 that the fit used.
    ignored: how many others it has in the history.
    setup: its row of INDEX_1, which is empty if there is none.
    """

    report: Report
    fleet: int
    rows: pd.DataFrame
    ignored: int
    setup: dict[Any, Any]

    @property
    def weightless(self) -> bool:
        """Whether its likelihood is multiplied by zero."""
        lambdas = (self.report.line("Surv_lambda") or [])[self.fleet :]
        return bool(lambdas and re.fullmatch(r"0\.?0*", lambdas[0]))

    @property
    def error_type(self) -> int:
        return int(self.stated("err_type")) if "err_type" in self.setup else 0

    @property
    def error_centre(self) -> str:
        """The bias adjustment acts only on a catchability that floats: one that is a parameter is fitted without it."""
        adjusted = self.setup.get("biasadj") == self.setup.get("float") == 1 or self.setup.get("qtype") == 1
        return "mean" if adjusted or self.error_type == NORMAL else "median"

    @property
    def error_sd(self) -> float:
        """Of the logs: the stated one, or the scatter about the fit if that is greater."""
        expected = self.column("exp")
        scale = expected if self.error_type == NORMAL else 1
        if "obs" not in self.rows:
            residuals = self.column("dev") / scale
        elif ((observed := self.column("obs")) > 0).all():
            residuals = np.log(observed / expected)
        else:  # normal errors allow it
            residuals = observed / expected - 1
        return float(max(np.mean(self.column("se") / scale), np.mean(residuals**2) ** 0.5))

    @property
    def exponent(self) -> float:
        """The power of abundance that it follows."""
        if self.setup.get("link") not in (3, 6) and not self.setup.get("do_power"):
            return 1.0
        if "power" in self.setup:
            return 1 + self.stated("power")
        for label, value in self.report.parameters.items():
            if re.fullmatch(rf"Q_power_.*\({self.fleet}\)", label):
                return 1 + value
        raise self.report.cut_off(f"PARAMETERS lacks the Q_power of fleet {self.fleet}")

    def stated(self, column: str) -> float:
        if np.isnan(value := pd.to_numeric(self.setup.get(column, np.nan), errors="coerce")):
            raise self.report.cut_off(f"INDEX_1 has no {column} for fleet {self.fleet}")
        return float(value)

    def column(self, name: str) -> np.ndarray:
        if name not in self.rows:
            raise self.report.cut_off(f"INDEX_2 has no column {name}")
        values = pd.to_numeric(self.rows[name], errors="coerce").to_numpy(float)
        for year in self.rows["yr"][np.isnan(values)].iloc[:1]:
            raise self.report.cut_off(f"INDEX_2 has no sound {name} for fleet {self.fleet} in {year}")
        return values


def indices(original: Original) -> list[Index]:
    """Rows whose Use is negative, or that follow the retrospective year, are not fitted."""
    if not (report := original.report).has("INDEX_2"):
        return []
    rows = report.table("INDEX_2", "fleet", "yr", "seas", "vuln_bio", "exp", "se")
    if rows.empty:
        return []
    use = pd.to_numeric(rows["use"], errors="coerce") if "use" in rows else pd.Series(1, rows.index)
    for row in rows[use.isna()].head(1).to_dict("records"):
        raise report.cut_off(f"INDEX_2 does not say whether fleet {row['fleet']} was used in {row['yr']}")
    past = rows["yr"].isin(original.years)
    used = past & (use > 0) & (rows["yr"] <= original.last_data_year)
    setups = {row["fleet"]: row for row in report.table("INDEX_1", "fleet", "num=0/bio=1").to_dict("records")}
    by_fleet = {int(fleet): past & (rows["fleet"] == fleet) for fleet in np.unique(rows["fleet"])}
    return [
        Index(report, n, rows[own & used], int((own & ~used).sum()), setups.get(n, {})) for n, own in by_fleet.items()
    ]
