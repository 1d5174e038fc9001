"""Workers, clusters, interruption and resumption."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import xarray as xr

import spatial_redfish as sr
from spatial_redfish.studies.execution import batches, cluster, workers

MODELS = {
    f"m{n}": sr.load_scenario("om1", {"time.last_year": 2030, "fleets.trawl.kill_ratio": 1 + n / 10}) for n in range(6)
}
COMMAND = [sys.executable, "-m", "spatial_redfish"]


def with_seals(appetite):
    """Classes that no worker can import, as in a user's script."""

    class Seals(sr.Agent):
        def step(self):
            self.record("eaten", eaten := appetite * self.uniform())
            self.model.cohorts[9].numbers *= 1 - eaten

    class WithSeals(sr.Model):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            Seals(self)

    return WithSeals


def study(procedures=("mp1", "mp45"), **options):
    with sr.evaluate(MODELS, list(procedures), **{"replicates": 20, "model": with_seals(0.1), **options}) as results:
        return results.load()


@pytest.fixture(scope="module")
def serial():
    return study()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_results_are_the_same_for_any_number_of_workers(serial):
    xr.testing.assert_identical(study(workers=3), serial)


def test_results_do_not_depend_on_the_batches(serial, monkeypatch):
    monkeypatch.setattr(batches, "LARGEST", 16)
    maps = ["mean_biomass", "map_replicates"]
    xr.testing.assert_identical(study().drop_vars(maps), serial.drop_vars(maps))


def test_a_closure_reaches_the_workers_and_a_failure_there_is_recorded():
    parent = os.getpid()
    with pytest.warns(UserWarning, match="limit of -1"):
        results = study([lambda _: 3 if os.getpid() == parent else -1, "mp1"], workers=2)
    failed = results.failed.values
    assert failed[:, 0].any() and not failed[:, 0].all() and not failed[:, 1].any()


def test_a_worker_that_dies_is_reported(tmp_path):
    parent = os.getpid()
    with pytest.raises(sr.InputError, match="a worker process died"):
        study([lambda _: 3 if os.getpid() == parent else os._exit(1)], workers=2, out=tmp_path)
    assert not (tmp_path / "results.nc").exists()


def interrupt_after(count):
    def progress(done, _total):
        if done >= 40 * count:
            raise KeyboardInterrupt

    return progress


def test_an_interrupted_study_resumes_without_repeating_whole_pieces(serial, tmp_path, monkeypatch):
    with pytest.raises(KeyboardInterrupt):
        study(out=tmp_path, progress=interrupt_after(4))
    damaged = tmp_path / "unfinished-study" / "model1-from0.npz"
    damaged.write_bytes(damaged.read_bytes()[:1000])
    ran, run_piece = [], workers.run_piece
    monkeypatch.setattr(workers, "run_piece", lambda piece: ran.append(piece.model) or run_piece(piece))
    xr.testing.assert_identical(study(out=tmp_path), serial)
    assert ran == [1, 4, 5] and not damaged.parent.exists()


def constant(limit):
    return lambda _: limit


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        ({"seed": 2}, "seed"),
        ({"model": with_seals(0.2)}, "model class"),
        ({"replicates": 21}, "replicates"),
        ({"procedures": ["mp1", constant(4)]}, "procedures"),
    ],
)
def test_it_refuses_to_resume_under_changed_settings(tmp_path, changed, named):
    first = {"procedures": ["mp1", constant(3)], "out": tmp_path}
    with pytest.raises(KeyboardInterrupt):
        study(**first, progress=interrupt_after(1))
    with pytest.raises(sr.InputError, match=rf"other settings \({named}\)"):
        study(**first | changed)
    assert (tmp_path / "unfinished-study" / "model0-from0.npz").exists()
    assert study(**first | changed, overwrite=True).ssb.notnull().all()


@pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_study_leaves_old_results_whole_and_no_workers_and_resumes(cli, how):
    cli("run om1 --out a --replicates 1")
    old = Path("a/results.nc").read_bytes()
    models = "om1,om2,om3,om5,om6,om8,om9,om10,om11"
    job = f"mse published --models {models} --procedures mp1,mp45 --replicates 40 --no-report"
    process = psutil.Popen(
        [*COMMAND, *job.split(), "--out", "a", "--workers", "2", "--overwrite"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # tests run in the background ignore it
    )
    wait_for(lambda: list(Path("a").glob("*/model*.npz")))
    children = process.children(recursive=True)
    process.send_signal(getattr(signal, how))
    errors = process.communicate()[1]
    assert process.returncode != 0 and children and (how == "SIGKILL" or b"Traceback" not in errors)
    wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in children))
    assert Path("a/results.nc").read_bytes() == old
    cli(f"{job} --out a --workers 1")
    cli(f"{job} --out b --workers 1")
    assert Path("a/metrics.csv").read_bytes() == Path("b/metrics.csv").read_bytes()


def test_a_cluster_gives_the_same_results_although_a_worker_is_killed(serial, own_cluster, tmp_path):
    def fatal_once(seen):
        """As a limit of 3 kt, but the first worker to reach 2025 is killed."""
        if seen.year == 2025:
            try:
                (tmp_path / "victim").touch(exist_ok=False)
                psutil.Process().kill()
            except FileExistsError:
                pass
        return 3

    address, start = own_cluster
    processes = [start(), start()]
    results = study(["mp1", "mp45", fatal_once], scheduler=address)
    assert sorted(process.poll() is None for process in processes) == [False, True]
    xr.testing.assert_equal(results.sel(procedure=["mp1", "mp45"]), serial)
    assert (results.catch_limit.sel(procedure="fatal_once", year=2030) == 3).all()


def test_a_missing_extra_names_its_install_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sr.InputError, match=r'pip install ".\[cluster\]"'):
        study(scheduler="tcp://127.0.0.1:1", out=tmp_path / "a")
    assert not (tmp_path / "a").exists()


@pytest.fixture
def own_cluster(tmp_path):
    """Its scheduler's address, and a function that starts a worker after running some code in it."""
    distributed, processes = pytest.importorskip("distributed"), []
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as local:

        def start(first=""):
            code = f"{first}\nfrom distributed.cli.dask_worker import main; main()"
            options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", str(tmp_path)]
            command = [sys.executable, "-c", code, local.scheduler_address, "--host", "127.0.0.1", *options]
            processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            wait_for(lambda: len(local.scheduler.workers) == sum(each.poll() is None for each in processes))
            return processes[-1]

        yield local.scheduler_address, start
        for process in processes:
            process.kill()
            process.wait()


def test_losing_the_last_worker_ends_in_a_message_and_the_study_resumes(serial, own_cluster, tmp_path, monkeypatch):
    address, start = own_cluster
    worker = start()
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 1)
    with pytest.raises(sr.InputError, match=r"no workers.*run the study again"):
        study(scheduler=address, out=tmp_path / "out", progress=lambda done, _: done and worker.kill())
    assert list(tmp_path.glob("out/*/*.npz"))
    xr.testing.assert_identical(study(out=tmp_path / "out"), serial)


@pytest.mark.parametrize(
    ("difference", "message"),
    [
        ("import spatial_redfish.version as v; v.__version__ = '0.0.1'", r"its spatial-redfish is 0\.0\.1"),
        (
            "import spatial_redfish.scenario.conditioned as c; c.path_of = lambda _: c.FOLDER / 'gulf.nc'",
            "its copy of the model .* differs",
        ),
    ],
)
def test_a_worker_that_joins_late_is_checked(own_cluster, difference, message):
    address, start = own_cluster
    first = start()

    def swap(done, _total):
        if first.poll() is None:
            first.kill()
            first.wait()
            start(difference)

    with pytest.raises(sr.InputError, match=message):
        study(scheduler=address, progress=swap)
