"""No result is lost: locks, the home folder, resuming beside other results, checksums and limits."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from worlds import COD, NOISY

import spatial_redfish as sr
from spatial_redfish import capacity
from spatial_redfish.results import store

NOISY_COD = sr.load_scenario(COD, NOISY)


def study(out, limit=3, **options):
    return sr.evaluate(NOISY_COD, {"rule": lambda _: limit}, **{"replicates": 20, "out": out, **options})


def listed(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def stop(done, _total):
    if done:
        raise KeyboardInterrupt


def test_a_folder_in_use_is_refused_and_is_free_afterwards(tmp_path):
    def intrude(done, _total):
        with pytest.raises(sr.InputError, match="in use"), ThreadPoolExecutor() as other:
            other.submit(study, tmp_path, limit=9, overwrite=True).result()

    assert study(tmp_path, progress=intrude).catch_limit.max() == 3
    assert listed(tmp_path) == ["metrics.csv", "ranks.csv", "results.nc"]
    assert study(tmp_path, limit=9, overwrite=True).catch_limit.max() == 9


def test_a_tilde_is_the_home_folder_and_a_refused_command_leaves_no_folder(cli, monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    cli("run om1 --replicates 1 --out=~/a")
    sr.export_csv(sr.open_results("~/a"), "~/b", variables="ssb")
    study("~/c")
    cli("run nothing --out d/e", fails=True)
    assert listed(".") == ["home"] and listed("home") == ["a", "b", "c"]


def test_resuming_never_replaces_results_that_came_meanwhile(cli):
    with pytest.raises(KeyboardInterrupt):
        study("out", progress=stop)
    cli("run om1 --replicates 1 --out out")
    with pytest.raises(sr.InputError, match="already exists"):
        study("out")
    assert sr.open_results("out").kind == "run" and study("out", overwrite=True).kind == "study"


def test_results_that_are_left_open_hold_no_file_and_keep_their_values(tmp_path):
    first = study(tmp_path)
    second = sr.open_results(tmp_path)
    assert not [each for each in psutil.Process().open_files() if str(tmp_path) in each.path]
    study(tmp_path, limit=9, overwrite=True)
    second.close()
    assert first.catch_limit.max() == second.catch_limit.max() == 3


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    rules = ["no-fishing", "mp1", "mp14", "mp19", "mp20", "mp22", "mp24", "mp29", "mp45", "mp45-summed"]
    sr.evaluate("gulf", rules, replicates=100, out=folder / "study")
    store.save(sr.simulate("gulf", replicates=2), folder / "run")
    return {kind: folder / kind / "results.nc" for kind in ("study", "run")}


def test_a_future_takes_under_2_kb_and_loses_nothing(stored):
    assert stored["study"].stat().st_size < 2000 * 1000
    with xr.open_dataset(stored["study"]) as found, xr.open_dataset(stored["run"]) as run:
        alone = sr.simulate("gulf", replicates=2)
        np.testing.assert_array_equal(found.ssb.sel(procedure=alone.procedure)[0, :2], alone.ssb.astype("f4"))
        xr.testing.assert_identical(run.load(), alone)


@pytest.mark.parametrize("kind", ["study", "run"])
def test_damage_anywhere_is_refused_but_an_edited_copy_is_not(stored, kind, tmp_path):
    whole = stored[kind].read_bytes()
    places = np.linspace(0.3, 0.97, 5) * len(whole)
    for n, (start, size) in enumerate([(int(x), size) for x in places for size in (4096, len(whole))]):
        (path := tmp_path / f"{n}.nc").write_bytes((whole[:start] + bytes(size) + whole[start + size :])[: len(whole)])
        with pytest.raises(sr.InputError, match="damaged"):
            sr.open_results(path)
    sr.open_results(stored[kind]).isel(replicate=[1]).assign_attrs(note="mine").to_netcdf(tmp_path / "part.nc")
    assert sr.open_results(tmp_path / "part.nc").note == "mine"


@pytest.mark.parametrize("kind", ["study", "run"])
def test_every_variable_has_units_and_a_name(stored, kind):
    with xr.open_dataset(stored[kind]) as found:
        assert [name for name, x in found.variables.items() if not {"units", "long_name"} <= set(x.attrs)] == []
        assert found.constraint.flag_values.dtype == found.constraint.dtype


@pytest.mark.parametrize(
    ("groups", "file"), [("0::/job/step", "job/memory.max"), ("4:memory:/job", "memory/job/memory.limit_in_bytes")]
)
def test_a_containers_memory_limit_stops_a_study_before_it_starts(groups, file, tmp_path, monkeypatch):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text("300000000\n")
    (tmp_path / "own").write_text(groups)
    monkeypatch.setattr(capacity, "GROUPS", tmp_path)
    monkeypatch.setattr(capacity, "OWN_GROUPS", tmp_path / "own")
    with pytest.raises(sr.InputError, match=r"container or job is allowed 0\.3"):
        study(tmp_path / "out")


def test_a_cluster_jobs_memory_limit_stops_a_long_animation(stored, tmp_path, monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "100")
    with pytest.raises(sr.InputError, match=r"this job is allowed 0\.1\. Ask for fewer years"):
        sr.animate(stored["run"], out=tmp_path / "a.gif", years=(1951, 2057))


@pytest.mark.skipif(os.name != "posix", reason="it sets POSIX limits")
def test_compiling_survives_a_full_disk_and_a_process_limit_counts(tmp_path):
    script = """
import resource as r, numpy as np
from spatial_redfish.capacity import require_memory
from spatial_redfish.simulation.kernels import sum_cells
r.setrlimit(r.RLIMIT_FSIZE, (100, 100))
print(sum_cells(np.ones((3, 1)))[0])
r.setrlimit(r.RLIMIT_AS, (4 * 10**9, -1))
require_memory(4.1e9, "")
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout == "3.0\n" and "this process is allowed 4.0" in done.stderr


def test_folders_may_have_a_plus_or_a_comma_in_their_names(cli):
    for folder, name in (("Fish+Oceans", "a.toml"), ("Fish, Oceans", "b.toml")):
        Path(folder).mkdir()
        Path(folder, name).write_text('extends = "om1"\ntime.last_year = 2030')
    models = "Fish+Oceans/a.toml+stunted,Fish, Oceans/b.toml"
    cli("mse published --procedures mp1 --replicates 2 --workers 1 --no-report --out out --models", models)
    assert sr.open_results("out").model.values.tolist() == ["a+stunted", "b"]
    assert "typo.toml: no such file" in cli("reference-points Fish+Oceans/typo.toml", fails=True)


def test_a_long_doubling_chain_of_extends_applies_each_file_once(tmp_path):
    (tmp_path / "0.toml").write_text('extends = "om1"\ntime.last_year = 2033')
    for n in range(1, 1500):
        (tmp_path / f"{n}.toml").write_text(f'extends = ["{n - 1}.toml", "{n - 1}.toml"]')
    assert sr.load_scenario(tmp_path / "1499.toml").time.last_year == 2033
