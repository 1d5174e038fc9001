"""The rules that suit any stock, against cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
from worlds import COD

import spatial_redfish as sr


def limit(name, index, **options):
    """After a history of ten years at an index of 100 and a catch of 20."""
    table = pd.DataFrame({"year": 2001 + np.arange(10 + len(index)), "index": [100] * 10 + index})
    rule = sr.load_procedure(name, {"reference_catch": 20, "reference_years": [2001, 2010]})
    return sr.advise(table, procedure=rule, **options)["catch_limit"]


@pytest.mark.parametrize(
    ("name", "level", "expected"),
    [
        ("constant-catch", 30, 20),
        ("index-target", 150, 20),
        ("index-target", 115, 15),
        ("index-target", 40, 2.5),
        ("hockey-stick", 130, 26),
        ("hockey-stick", 50, 5),
        ("hockey-stick", 20, 0),
    ],
)
def test_the_limit_at_a_steady_index(name, level, expected):
    assert limit(name, [level] * 5) == pytest.approx(expected, abs=1e-9)


def test_the_slope_rule_follows_the_trend_across_gaps():
    falling = [100 * np.exp(-0.1 * n) if n % 2 else np.nan for n in range(10)]
    assert limit("index-slope", falling, last_limit=30) == pytest.approx(27)


def test_they_start_from_the_historys_catch_and_use_whatever_survey_there_is():
    history = {"history.landings": {"all": [1] * 5 + [6, 7, 8, 9, 10]}, "surveys": None}
    scenario = sr.load_scenario(COD, history | {"surveys.sonar": {"season": "year_end", "every": 3}})
    rules = ["constant-catch", "index-target", "index-slope", "hockey-stick"]
    limits = sr.evaluate(scenario, rules, replicates=2)["catch_limit"].isel(year=slice(10, None))
    np.testing.assert_allclose(limits.sel(procedure="constant-catch"), 8)
    assert ((limits.isel(year=0) > 4) & (limits.isel(year=0) <= 8)).all()
    with pytest.raises(sr.InputError, match=r"there was none. Give it a reference_catch"):
        sr.simulate(COD, procedure="index-target")
