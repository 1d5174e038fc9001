import json
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import spatial_redfish as sr


def test_list_shows_every_kind(cli):
    listed = cli("list")
    assert all(name in listed for name in ("gulf-static", "range-contraction", "no-fishing", "mp45"))


def test_reference_points_as_json_and_as_a_table(cli):
    assert json.loads(cli("reference-points om1 --json")) == sr.reference_points("om1")
    assert "1509.7" in cli("reference-points om1")


def test_init_then_run_writes_the_documented_results(cli):
    Path("mine.toml").write_text(cli("init gulf"), encoding="utf-8")
    cli("run mine.toml --out a --procedure mp1 --replicates 3 --seed 2 --set time.last_year=2030")
    with xr.open_dataset("a/results.nc") as run:
        assert run.biomass.dims == run.catch.dims == ("replicate", "year", "season", "stock", "cell")
        assert run["index"].dims == ("replicate", "year", "survey", "species")
        assert run.unit.sel(cell="cabot_strait_deep").values.tolist() == [1, 2]
        assert run.ssb.units == "kt" and "numba" in json.loads(run.versions)
        same = sr.simulate("gulf", procedure="mp1", replicates=3, seed=2, overrides={"time.last_year": 2030})
        xr.testing.assert_equal(run, same)


def test_the_main_job_ends_in_a_report(cli):
    models = "gulf+drought,gulf-static+drought"
    printed = cli(f"mse range-contraction --out a --models {models} --replicates 30 --workers 1")
    assert "Under “Published rule 45”" in printed
    assert sorted(path.name for path in Path("a").iterdir()) == [
        "metrics.csv",
        "ranks.csv",
        "report.html",
        "results.nc",
    ]
    columns = ["model", "procedure", "metric", "stock", "value", "standard_error", "passed"]
    assert list(pd.read_csv("a/metrics.csv").columns) == columns
    assert "Under “Published rule 45”" in Path("a/report.html").read_text(encoding="utf-8")


def test_a_study_file_defines_its_own_models_and_rules(cli):
    Path("study.toml").write_text(
        'models = ["short"]\nprocedures = ["tiny"]\nreplicates = 2\n'
        '[scenarios.short]\nextends = "om1"\ntime.last_year = 2022\n[rules.tiny]\nextends = "mp1"\ncap = 1'
    )
    cli("mse study.toml --out a --no-report --workers 1")
    with sr.open_results("a") as study:
        assert study.catch_limit.sel(model="short", procedure="tiny")[0, -4:].values == pytest.approx([2.838, 1, 1, 1])
    assert not Path("a/report.html").exists()


def test_python_is_run_only_when_the_command_line_names_it(cli):
    Path("rule.py").write_text("open('ran', 'w').close()\ndef seven(seen):\n    return 7")
    Path("study.toml").write_text('models = ["om1"]\nprocedures = ["rule.py:seven"]')
    assert "no procedure 'rule.py:seven'" in cli("mse study.toml --out a", fails=True)
    assert not Path("ran").exists()
    cli("run om1 --out a --replicates 1 --procedure rule.py:seven")
    with sr.open_results("a") as run:
        assert run.catch_limit[0, -1] == 7


def test_results_are_not_overwritten_unasked(cli):
    cli("run om1 --out a --replicates 1")
    first = Path("a/results.nc").read_bytes()
    for command in ("run om1 --out a --replicates 2", "mse range-contraction --out a"):
        assert "--overwrite" in cli(command, fails=True)
    assert "Did you mean" in cli("run om1 --out a --overwrite --procedure mp455", fails=True)
    assert Path("a/results.nc").read_bytes() == first
    cli("run om1 --out a --replicates 2 --overwrite")
    assert Path("a/results.nc").read_bytes() != first


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run golf --out a", "Did you mean 'gulf'"),
        ("run absent.toml --out a", "absent.toml: no such file"),
        ("run gulf --out a --replicates 0", "replicates: 0 will not do"),
        ("run gulf --out a --seed -1", "seed: -1 will not do"),
        ("run gulf --out a --set time", "write KEY=VALUE"),
        ("run gulf --out a --set time.last=2", "Did you mean 'last_year'"),
        ("mse range-contraction --out a --procedures mp1,mp1", "2 are called 'mp1'"),
        ("mse range-contraction --out a --models gulf,om99", "no scenario 'om99'"),
        ("mse range-contraction --out a --workers 0", "workers: 0 will not do"),
        ("report a", "no such file"),
        ("init nothing", "there is no scenario, study or procedure"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(cli, command, message):
    error = cli(command, fails=True)
    assert message in error and "\n" not in error and not Path("a").exists()
