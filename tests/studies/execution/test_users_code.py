"""What a user's code raises on a worker, and the files that it reads."""

import os
import pickle
import threading
from pathlib import Path

import pytest

import spatial_redfish as sr
from spatial_redfish.studies.execution import attempts, data_files

MODELS = {name: sr.load_scenario("om1", {"time.last_year": 2019}) for name in "ab"}


def calling(action):
    class Own(sr.Model):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            action()

    return Own


def study(model, **options):
    with sr.evaluate(MODELS, "mp1", replicates=2, model=model, **options) as results:
        return results.load()


class TooWarm(Exception):
    def __init__(self, degrees, place):
        super().__init__(f"{degrees} degrees in {place}")
        self.lock = threading.Lock()


@pytest.mark.parametrize("error", [FileNotFoundError(2, "Gone", "warmth.csv"), TooWarm(9, "4T"), SystemExit("stop")])
def test_an_error_comes_back_from_a_worker_as_it_was_raised(error, monkeypatch):
    def run_piece(_):
        raise error

    monkeypatch.setattr(attempts, "run_piece", run_piece)
    with pytest.raises(type(error)) as raised:
        attempts.arrays_of(pickle.loads(pickle.dumps(attempts.attempt(None))))
    assert str(raised.value) == str(error) and "in run_piece" in str(raised.value.__cause__)


def test_an_error_on_a_local_worker_is_not_blamed_on_the_pool():
    def fail(parent=os.getpid()):  # noqa: B008
        if os.getpid() != parent:
            raise pickle.PicklingError("my own cache")

    with pytest.raises(pickle.PicklingError, match="my own cache"):
        study(calling(fail), workers=2)


def test_an_error_on_a_cluster_reads_as_it_does_without_one(tmp_path):
    distributed, messages = pytest.importorskip("distributed"), []
    options = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", **options) as cluster:
        for scheduler in (None, cluster.scheduler_address):
            with pytest.raises((sr.InputError, OSError), match=r"warmth\.csv") as raised:
                study(calling((tmp_path / "warmth.csv").read_text), scheduler=scheduler, out=tmp_path / "out")
            messages.append(repr(raised.value))
    assert messages[0] == messages[1]


def interrupt(done, _total):
    if done:
        raise KeyboardInterrupt


def test_a_study_resumes_only_while_the_files_that_its_code_read_are_the_same(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rate, model = Path("rate.txt"), calling(lambda: Path("rate.txt").read_text())
    rate.write_text("0.02")
    for out in ("kept", "replaced"):
        with pytest.raises(KeyboardInterrupt):
            study(model, out=out, progress=interrupt)
    rate.write_text("0.20")
    with pytest.raises(sr.InputError, match=r"your code read rate\.txt.*changed"):
        study(model, out="kept")
    done = []
    study(model, out="replaced", overwrite=True, progress=lambda count, _: done.append(count))
    assert done == [0, 2, 4]
    rate.write_text("0.02")
    with pytest.warns(UserWarning, match="reuses 1 of its 2 pieces"):
        study(model, out="kept")


def test_a_file_that_changes_while_a_study_runs_brings_a_warning(tmp_path):
    rate = tmp_path / "rate.txt"
    with pytest.warns(UserWarning, match=r"rate\.txt: your code has read two versions"):
        study(calling(rate.read_text), progress=lambda done, _: rate.write_text(str(done)))


def test_a_file_that_the_code_writes_itself_is_not_its_data(tmp_path):
    data, log = tmp_path / "data.txt", tmp_path / "log.txt"
    for path in (data, log):
        path.write_text("1")
    with data_files.watching() as read:
        log.write_text(log.read_text() + data.read_text())
    assert read == {str(data): data_files.digest(data)}
