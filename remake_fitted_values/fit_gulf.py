"""Remake the conditioned models that are fitted to the real data.

Usage: python remake_fitted_values/fit_gulf.py DATA_FOLDER OUT_FOLDER [MODEL ...]. Each takes about ten minutes.
OUT_FOLDER/MODEL gets its tables and report, which hold the sources' data: keep them private.
"""

import shutil
import sys
from pathlib import Path
from typing import Any

import gulf_2026_data
import real_data

import spatial_redfish as sr
from spatial_redfish.figures.reports.conditioning_report import write_conditioning_report
from spatial_redfish.scenario.conditioned import FOLDER

MODELS = ("gulf", "gulf-static", "gulf-2026", "gulf-2026-died", "gulf-2026-left", "gulf-2026-small")


def inputs(name: str, data: Path) -> dict[str, Any]:
    """The arguments of `sr.condition` for one of the models."""
    if "2026" not in name:
        return {"scenario": f"{name}+{Path(__file__).with_name('fit.toml')}", **real_data.tables(data)}
    shipped = gulf_2026_data.FOLDER
    return {
        "scenario": f"{name}+{shipped / 'fit.toml'}",
        "catch": gulf_2026_data.catches(data),
        "index": shipped / "index.csv",
        "lengths": shipped / "lengths.csv",
        "overrides": {"conditioning.estimate.catchability": None} if name.endswith("small") else {},
    }


if __name__ == "__main__":
    data, out = Path(sys.argv[1]), Path(sys.argv[2])
    for name in sys.argv[3:] or MODELS:
        fit = sr.condition(**inputs(name, data), mcmc=1000 if "2026" in name else 1600, retrospective=0)
        fit.save(out / name)
        write_conditioning_report(fit, out / name / "report.html")
        shutil.copy(out / name / "model.nc", FOLDER / f"{name}.nc")
        print(
            f"{name}: AIC {fit.aic:.1f}, R-hat {fit.r_hat:.3f}, effective size {fit.effective_size:.0f}",
            *fit.warnings,
            sep="\n",
            flush=True,
        )
