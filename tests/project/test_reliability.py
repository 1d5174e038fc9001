"""Full disks, locked-down installs, hostile settings and start-up."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spatial_redfish as sr
from spatial_redfish.scenario import paths
from spatial_redfish.scenario.printing import template, to_toml
from spatial_redfish.scenario.schema import Scenario

SHORT = sr.load_scenario(
    "two-fleets+tows",
    {
        "time.first_projection_year": 1953,
        "time.last_year": 1954,
        "stocks.*.reference_years": None,
        "surveys.*.first_year": 1951,
    },
)
SETTINGS = [".".join(keys) for keys, _ in paths.leaves(Scenario, SHORT.model_dump())]
MAIN = "import spatial_redfish.cli as c; c.main()"
ODD = [
    0,
    -1,
    1,
    2,
    0.5,
    1e-9,
    1e12,
    10**30,
    float("nan"),
    True,
    "",
    "x",
    "unit1",
    "=1",
    [],
    [0],
    [2, 1],
    [1, 2],
    ["x"],
    {},
    {"x": 1},
    None,
]


def python(program, **options):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, encoding="utf-8", **options)


@settings(max_examples=300)
@given(st.sampled_from(SETTINGS), st.sampled_from(ODD))
def test_any_value_of_any_setting_runs_soundly_or_is_refused(path, value):
    try:
        run = sr.simulate(SHORT, procedure=lambda _: 5, replicates=1, overrides={path: value})
    except sr.InputError as error:
        assert "\n" not in str(error)
    else:
        assert all(np.isfinite(run[name]).all() and (run[name] >= 0).all() for name in ("biomass", "catch", "ssb"))


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.integers(0, 40), st.binary(max_size=6))
def test_a_damaged_scenario_file_loads_or_is_refused_by_name(tmp_path_factory, start, lost, inserted):
    text, path = template("om1").encode(), tmp_path_factory.mktemp("damaged") / "mine.toml"
    start %= len(text)
    path.write_bytes(text[:start] + inserted + text[start + lost :])
    try:
        scenario = sr.load_scenario(path)
    except sr.InputError as error:
        assert "mine.toml" in str(error)
    else:
        path.write_text(to_toml(scenario), encoding="utf-8")
        assert sr.load_scenario(path).model_dump() == scenario.model_dump()


@pytest.mark.skipif(os.name != "posix", reason="it sets a POSIX limit")
@pytest.mark.parametrize("room", [20_000, 300_000])  # too little for a piece; and for the results
def test_a_full_disk_leaves_old_results_whole_and_the_study_resumable(cli, room):
    cli("run om1 --out a --replicates 1")
    old = Path("a/results.nc").read_bytes()
    job = "mse published --models om1,om3,om4 --procedures mp1 --replicates 20 --no-report --workers 1"
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    done = python(f"import sys; {limit}; sys.argv[1:] = '{job} --out a --overwrite'.split()\n{MAIN}")
    assert done.returncode == 1 and "cannot write" in done.stderr and "Traceback" not in done.stderr
    assert Path("a/results.nc").read_bytes() == old and not list(Path("a").rglob(".partial*"))
    cli(f"{job} --out a")
    cli(f"{job} --out b")
    assert Path("a/metrics.csv").read_bytes() == Path("b/metrics.csv").read_bytes()


def test_help_loads_no_heavy_library():
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); sys.argv[1:] = ['--help']\n"
    loaded = python(program + MAIN).stdout.split()
    assert "typer" in loaded and not {"numpy", "pydantic", "numba", "matplotlib"} & set(loaded)


def test_a_second_run_does_not_compile():
    sr.simulate("gulf", replicates=2)
    program = (
        "import spatial_redfish as sr; from spatial_redfish.simulation import kernels as k\n"
        "sr.simulate('gulf', replicates=2)\n"
        "stats = [f.stats for f in vars(k).values() if hasattr(f, 'stats')]\n"
        "print(sum(len(s.cache_hits) for s in stats), sum(len(s.cache_misses) for s in stats))"
    )
    hits, misses = map(int, python(program).stdout.split())
    assert hits > 0 == misses


def test_an_index_of_two_points_is_enough_for_a_rule():
    run = sr.simulate(
        "om1", procedure="mp45", replicates=2, overrides={"surveys.unit1": {"first_year": 2015, "every": 30}}
    )
    assert run["index"].sel(survey="unit1").count("year").max() == 2
    assert np.isfinite(run.catch_limit.sel(year=slice(2018, None))).all()


def test_export_is_tidy_and_keeps_names_as_text(cli, monkeypatch):
    monkeypatch.setattr("spatial_redfish.results.export.ROWS_AT_ONCE", 700)
    study = sr.evaluate("om1", {"=cmd": "mp1", "b": "mp45"}, replicates=3, out="a")
    cli("export a --out tidy --variables ssb,catch_limit,score")
    ssb = pd.read_csv("tidy/ssb.csv")
    assert list(ssb.columns) == ["model", "procedure", "replicate", "year", "stock", "ssb", "units"]
    assert set(ssb.procedure) == {"'=cmd", "b"}
    np.testing.assert_allclose(ssb.ssb, study.ssb.values.ravel(), rtol=1e-6)
    assert pd.read_csv("tidy/catch_limit.csv").year.min() == 2018 and "mean_catch" in set(
        pd.read_csv("tidy/score.csv").metric
    )
    assert "--overwrite" in cli("export a --out tidy", fails=True)
    assert "Did you mean 'ssb'" in cli("export a --out other --variables sbb", fails=True)
