"""Tuning a procedure."""

import json
from pathlib import Path

import pytest
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish.scenario.procedures import Procedure

# Without noise, and fished once a year from a perfect survey, the safe rate is U_MSY: the biomass marks are slack.
EXACT = pond(
    1,
    time={"first_year": 1, "first_projection_year": 2, "last_year": 15},
    stocks={"fish": stock()},
    surveys={"unit1": {"season": "year_end", "perfect": True}},
)
RATE = Procedure(rule="harvest-rate", harvest_rate=0.1, recent_years=1)


def share_of_index(seen, share):
    return share * seen.index("unit1")[:, -1, 0]


@pytest.mark.parametrize(("procedure", "name"), [(RATE, "harvest_rate"), (share_of_index, "share")])
def test_tuning_finds_u_msy(procedure, name):
    u_msy = sr.reference_points(EXACT)["fish"]["u_msy"]
    found = sr.tune(procedure, EXACT, {name: (0.01, 0.6)}, replicates=2)
    assert 0.96 * u_msy < found.constants[name] < u_msy and found.passed and not found.at_edge


def test_the_winner_is_scored_on_fresh_futures_and_is_as_safe_as_asked():
    noisy = sr.load_scenario(EXACT, {"stocks.fish.recruitment.deviate_sd": 0.8})
    free, careful = (
        sr.tune(RATE, noisy, {"harvest_rate": (0.01, 0.6)}, replicates=60, as_safe_as=x) for x in (None, RATE)
    )
    assert careful.constants["harvest_rate"] < free.constants["harvest_rate"]
    fresh = sr.metrics_table(sr.evaluate(noisy, free.procedure, replicates=60, seed=2)).query("metric == 'mean_catch'")
    assert free.mean_catch == fresh.value.item() not in free.trials.mean_catch.values


def test_a_range_with_nothing_safe_names_what_fails():
    with pytest.raises(sr.InputError, match=r"no constants .* falls short on \w+ of fish"):
        sr.tune(RATE, EXACT, {"harvest_rate": (0.7, 0.9)}, replicates=2)


def test_the_command_saves_a_procedure_that_runs(cli):
    Path("short.toml").write_text('extends = "om1"\ntime.last_year = 2029')
    found = json.loads(
        cli("tune mp1 --models short.toml --vary cap=1:3 --replicates 10 --workers 1 --out t.toml --json")
    )
    assert found["at_edge"] == ["cap"]
    assert sr.simulate("short.toml", procedure="t.toml", replicates=1).catch_limit[0, -1] == found["constants"]["cap"]
    assert "Did you mean 'slope'" in cli("tune mp1 --vary slop=1:2", fails=True)
