"""Wall time of a one-replicate `run`, beside that of importing Mesa, Numba and xarray."""

import statistics
import subprocess
import sys
import tempfile
import time


def seconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run = ["-m", "spatial_redfish", "run", "gulf", "--replicates", "1", "--out", folder, "--overwrite"]
        seconds(*run)  # compiles the kernels
        ratios = [seconds(*run) / seconds("-c", "import mesa, numba, xarray") for _ in range(7)]
    print(f"A run over the imports: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")
