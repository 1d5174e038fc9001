"""CPU time for sixty frames, ffmpeg's included, beside drawing the whole page afresh sixty times."""

import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import spatial_redfish as sr
from spatial_redfish.figures.animation.film import DOTS_PER_INCH, animate
from spatial_redfish.figures.animation.reels import choose, make_reels
from spatial_redfish.figures.animation.stage import Stage


def cpu_seconds(work: Callable[[], object]) -> float:
    start = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start


def redrawing(runs: list, dpi: int) -> float:
    """Scaled up from six frames, and with no file written."""
    stage = Stage(make_reels([choose(run, None, None, None) for run in runs], None), dpi)

    def draw() -> None:
        for number in range(0, 60, 10):
            stage.canvas.draw()
            stage.frame(number)

    return 10 * cpu_seconds(draw)


if __name__ == "__main__":
    gulf, grid = (sr.simulate(name, replicates=1) for name in ("gulf", "gulf-grid+unit1-rules"))
    for label, runs in {"gulf": [gulf], "gulf-grid": [grid], "both, side by side": [gulf, grid]}.items():
        for suffix, dpi in DOTS_PER_INCH.items():
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / f"animation{suffix}"
                seconds, size = cpu_seconds(partial(animate, *runs, out=path)), path.stat().st_size / 1e6
            print(
                f"{label}, {suffix}: {seconds:.1f} s, {size:.1f} MB, {seconds / redrawing(runs, dpi):.2f} of redrawing"
            )
