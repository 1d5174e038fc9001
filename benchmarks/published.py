"""Wall time and peak memory of whole commands, on the jobs of the published MSE."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

TWENTY = ",".join(f"mp{n}" for n in (1, 4, 6, 8, 12, 14, 16, 17, 18, 19, 20, 22, 24, 25, 26, 27, 29, 34, 40, 45))
JOBS = {
    "om1 x 20 procedures x 1,000": f"mse published --models om1 --procedures {TWENTY}",
    "6 models x 25 procedures x 1,000": "mse published --models om1,om6,om8,om9,om10,om11",
    "23 models x 25 procedures x 1,000": "mse published",
    "range-contraction": "mse range-contraction",
    "the main job": "mse reopening",
}


def measure(arguments: str) -> tuple[float, float]:
    """Seconds, and the peak bytes resident in the command and its workers together."""
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "spatial_redfish", *arguments.split(), "--out", folder]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.1)
        if process.returncode:
            sys.exit(f"{arguments}: failed")
        return time.perf_counter() - start, peak


if __name__ == "__main__":
    for label, arguments in JOBS.items():
        seconds, peak = measure(arguments)
        print(f"{label:36}{seconds:6.1f} s{peak / 1e6:7.0f} MB")
