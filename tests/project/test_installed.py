"""The package works away from its checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from places import ROOT


def test_the_main_job_runs_from_a_wheel_that_cannot_be_written_to(tmp_path):
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    # Permissions do not bind root, so a file stands wherever a cache folder would go.
    for module in list(tmp_path.glob("site/**/__init__.py")):
        module.with_name("__pycache__").touch()
    (home := tmp_path / "home").touch()
    program = "import spatial_redfish.cli as c; print(c.__file__); c.main()"
    done = subprocess.run(
        [
            sys.executable,
            "-c",
            program,
            *["mse", "reopening", "--out", "out", "--replicates", "4", "--models", "died", "--workers", "1"],
        ],
        cwd=tmp_path,
        env={
            **os.environ,
            "NUMBA_OPT": "0",
            "PYTHONPATH": str(tmp_path / "site"),
            "HOME": str(home),
            "XDG_CACHE_HOME": str(home),
        },
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(tmp_path / "site")) and (tmp_path / "out" / "report.html").is_file()
