"""Density maps through the seasons, as a GIF or an MP4."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from numbers import Real
from pathlib import Path

import matplotlib.style
import numpy as np
import xarray as xr

from spatial_redfish import files, outputs
from spatial_redfish.capacity import require_memory
from spatial_redfish.errors import InputError
from spatial_redfish.figures.animation import encoding
from spatial_redfish.figures.animation.reels import choose, make_reels
from spatial_redfish.figures.animation.species_map import SHADES
from spatial_redfish.figures.animation.stage import Stage
from spatial_redfish.figures.style import STYLE
from spatial_redfish.results.store import open_results

DOTS_PER_INCH = {".gif": 100, ".mp4": 150}


@outputs.guarded()
def animate(
    *results: xr.Dataset | str | os.PathLike[str],
    out: str | os.PathLike[str],
    years: tuple[int, int] | None = None,
    replicate: int | None = None,
    model: str | Sequence[str] | None = None,
    procedure: str | Sequence[str] | None = None,
    fps: float = 3,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Path:
    """Animate each species' density, a frame a season, and return the file's path.

    Args:
        results: a run or a study, or its folder. Two are shown side by side, on one scale.
        out: a file ending in .gif or .mp4.
        years: the first and the last; by default about sixty frames, centred on the start of the projection.
        replicate: of a run; its first by default.
        model: of a study; two are shown side by side.
        procedure: of a study, likewise.
        fps: frames a second.
        overwrite: replace `out` if it exists.
        progress: called with the frames done and the total.
    """
    path = files.expanded(out)
    kind = path.suffix.lower()
    if kind not in DOTS_PER_INCH:
        raise InputError(f"{path}: an animation is a GIF or an MP4. Name a file that ends in .gif or .mp4.")
    outputs.claim_file(path, overwrite)
    if not (isinstance(fps, Real) and 0.1 <= fps <= 50):
        raise InputError(f"fps: {fps!r} will not do. Give a number from 0.1 to 50.")
    if kind == ".mp4":
        encoding.ffmpeg()
    models, procedures = ([x] if x is None or isinstance(x, str) else list(x) for x in (model, procedure))
    if not (counts := {len(results), len(models), len(procedures)}) <= {1, 2}:
        raise InputError("An animation has one side or two. Give one or two results, models or procedures.")

    with ExitStack() as opened:
        datasets = [x if isinstance(x, xr.Dataset) else opened.enter_context(open_results(x)) for x in results]
        sides = (0, -1)[: max(counts)]
        reels = make_reels([choose(datasets[n], replicate, models[n], procedures[n]) for n in sides], years)

    with matplotlib.style.context(["default", STYLE, {"hatch.linewidth": 0.6}]), files.atomic(path) as scratch:
        scratch.touch()
        stage = Stage(reels, DOTS_PER_INCH[kind])
        if kind == ".gif":  # which is encoded only once every frame is drawn
            require_memory(
                2.0 * len(reels[0]) * np.prod(stage.canvas.get_width_height()), "Ask for fewer years, or an MP4."
            )

        def frames() -> Iterator[np.ndarray]:
            for number in range(len(reels[0])):
                yield stage.frame(number)
                if progress:
                    progress(number + 1, len(reels[0]))

        if kind == ".gif":
            shades = np.round(255 * SHADES(np.arange(SHADES.N))[:, :3]).astype(np.uint8)
            encoding.write_gif(frames(), scratch, fps, encoding.make_palette(shades, stage.samples()))
        else:
            encoding.write_mp4(frames(), scratch, fps)
    return path
