"""Refit gulf and gulf-static to the data through 2015, and predict the Unit 1 surveys of 2016-18.

Usage: python validation/forecast.py DATA_FOLDER

The published strengths of the 2011-13 year classes were estimated from surveys up to 2017. So here they start from
the paper's prior for a strong year class instead, with a wide spread.
"""

import sys
from pathlib import Path

import numpy as np

import spatial_redfish as sr

REMAKE = Path(__file__).parents[1] / "remake_fitted_values"
sys.path.append(str(REMAKE))
from real_data import tables  # noqa: E402

if __name__ == "__main__":
    data = tables(Path(sys.argv[1]))
    for name in ("gulf", "gulf-static"):
        overrides = {
            "conditioning.estimate.recent year class.sd": 2,
            "conditioning.estimate.fasciatus year classes.sd": 2,
        }
        for stock in ("mentella", "fasciatus"):
            strengths = sr.load_scenario("om1").stocks[stock].recruitment.strengths
            overrides[f"stocks.{stock}.recruitment.strengths"] = [*strengths[:60], *[np.exp(2.1)] * 3, 1, 1, 1]
        scenario = f"{name}+{REMAKE / 'fit.toml'}"
        fit = sr.condition(
            scenario, **data, until=2015, draws=1000 if name == "gulf" else 200, retrospective=0, overrides=overrides
        )
        later = fit.residuals[~fit.residuals.used & (fit.residuals.series == "unit1")]
        print(
            name,
            later[["year", "observed", "fitted", "lower", "upper"]].round().to_string(index=False),
            *fit.warnings,
            sep="\n",
        )
