import gc
import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already use every core

import pytest
from hypothesis import Phase, settings

gc.set_threshold(100_000)  # compiling and importing make many objects, and little garbage
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, phases=[Phase.explicit, Phase.generate]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data, which is not part of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("SPATIAL_REDFISH_DATA", default))
    if not folder.is_dir():
        pytest.skip("the real data are absent: set SPATIAL_REDFISH_DATA to their folder")
    return folder


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command line in `tmp_path`, and returns what it printed or the error that it ended with."""
    from spatial_redfish.cli import main

    monkeypatch.chdir(tmp_path)

    def run(command, *more, fails=False):
        monkeypatch.setattr("sys.argv", ["spatial-redfish", *command.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert bool(ended.value.code) == fails, (ended.value.code, printed.err)
        return str(ended.value.code) if fails else printed.out

    return run
