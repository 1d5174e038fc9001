"""Running Fahrig and Atkinson's run types, and reading their Table 2."""

import itertools
import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import spatial_redfish as sr
from spatial_redfish.results.scoring import Scorecard
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.studies import named_procedures

RUN_TYPES = ["".join(digits) for digits in itertools.product("123", "123", "12", "12")]
RATES = {"1": 0.2, "2": 0.6}
"""By a run type's last digit."""
MEANS = ["mentella", "fasciatus", "catch"]
SCORES = {
    "mentella": ("mean_abundance", "mentella"),
    "mentella_cv": ("abundance_cv", "mentella"),
    "fasciatus": ("mean_abundance", "fasciatus"),
    "fasciatus_cv": ("abundance_cv", "fasciatus"),
    "catch": ("mean_catch_last_30", "all"),
    "catch_cv": ("catch_cv", "all"),
}
"""Table 2's columns in order, with the metric and stock of each."""
CVS = [f"{name}_cv" for name in MEANS]


def run(
    run_types: Iterable[str],
    replicates: int,
    *,
    as_written: bool = False,
    overrides: Mapping[str, Any] | None = None,
    rate: float | None = None,
) -> pd.DataFrame:
    """Table 2's columns, `extinct` and `mentella_catch`, by run type and replicate. `rate` replaces the run type's."""
    tables = {}
    for code in run_types:
        scenario = sr.load_scenario(f"fahrig-{code}" + "+fahrig-as-written" * as_written, overrides)
        rule = named_procedures.load_procedure(scenario.procedure).rule if rate is None else _share_of_census(rate)
        model, card = Model(World(scenario, 1, range(replicates)), rule, detail="annual"), Scorecard.of(scenario)
        model.run_until()
        score = dict(zip(card.criteria, card.score(partial(_variable, model)), strict=True))
        tables[code] = pd.DataFrame(
            {name: score[label] for name, label in SCORES.items()}
            | {
                "extinct": np.maximum(score["extinction", "mentella"], score["extinction", "fasciatus"]),
                "mentella_catch": model.record["annual_catch"][-30:, 0].mean(axis=0),
            }
        )
    return pd.concat(tables, names=["run_type", "replicate"])


def _variable(model: Model, name: str) -> np.ndarray:
    return np.moveaxis(model.record[name], -1, 0)


def _share_of_census(rate: float) -> Any:
    return lambda seen: rate * seen.index("census")[:, -1].sum(axis=-1)


def read_table_2(paper: Path) -> pd.DataFrame:
    """From the paper as text, with one row of the table on each line. CVs are shares."""
    try:
        text = paper.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise sr.InputError(f"{paper}: cannot read it ({error.strerror}). Check the path.") from None
    rows = [line.split() for line in text.splitlines() if re.fullmatch(r"\s*\d{4}\s+\d(\s+\d+\.\d+){6}\s*", line)]
    if sorted(row[0] for row in rows) != sorted(3 * RUN_TYPES):
        raise sr.InputError(f"{paper}: it has {len(rows)} rows of Table 2. Give three for each of the 36 run types.")
    table = pd.DataFrame(rows, columns=["run_type", "replicate", *SCORES]).set_index(["run_type", "replicate"])
    return table.astype(float) / [100 if name in CVS else 1 for name in SCORES]


def errors(ours: pd.DataFrame, table: pd.DataFrame, columns: list[str] = MEANS) -> pd.Series:
    """Our mean over theirs, less 1, by run type and column."""
    mine, theirs = (each[columns].groupby("run_type").mean() for each in (ours, table))
    return (mine / theirs - 1).stack()


def quota_taken(runs: pd.DataFrame) -> pd.Series:
    """Mean catch over mean quota, for each replicate that had fish."""
    alive = runs[runs["mentella"] + runs["fasciatus"] > 0]
    rate = np.array([RATES[code[3]] for code in alive.index.get_level_values("run_type")])
    return alive["catch"] / (rate * (alive["mentella"] + alive["fasciatus"]))
