"""Writing frames, each (row, column, RGB), as a GIF or an MP4."""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from spatial_redfish.errors import require_extra

PALETTE_SIZE = 255
"""The last of a GIF's 256 entries marks pixels that have not changed."""


def make_palette(exact: np.ndarray, samples: list[np.ndarray]) -> np.ndarray:
    """The `exact` colours, the samples' commonest, and a spread of their others, as (colour, RGB)."""
    pixels = np.concatenate(samples).reshape(-1, 3)
    _, first, counts = np.unique(_codes(pixels), return_index=True, return_counts=True)
    kept = np.unique(np.concatenate([exact, pixels[first[np.argsort(-counts)[:32]]]]), axis=0)
    spread = Image.fromarray(pixels[None, first]).quantize(PALETTE_SIZE - len(kept), Image.Quantize.MAXCOVERAGE)
    return np.unique(np.concatenate([kept, np.asarray(spread.convert("RGB"))[0]]), axis=0)


def write_gif(frames: Iterator[np.ndarray], path: Path, fps: float, palette: np.ndarray) -> None:
    """One palette serves every frame, so that nothing flickers and only changes are stored."""
    tree, entries = KDTree(palette), np.full(2**24, PALETTE_SIZE, np.uint8)

    def indexed(frame: np.ndarray) -> Image.Image:
        # Pillow's own matching rounds colours first, which would move some along the scale.
        codes = _codes(frame)
        new = entries[codes] == PALETTE_SIZE
        unseen, first = np.unique(codes[new], return_index=True)
        entries[unseen] = tree.query(frame[new][first])[1]
        image = Image.fromarray(entries[codes])
        image.putpalette(palette.tobytes())
        return image

    images = map(indexed, frames)
    duration = 10 * round(100 / fps)
    next(images).save(
        path,
        "GIF",
        save_all=True,
        append_images=images,
        duration=duration,
        loop=0,
        palette=palette.tobytes(),
        optimize=True,
    )


def ffmpeg() -> Any:
    return require_extra("imageio_ffmpeg", "video", "An MP4")


def write_mp4(frames: Iterator[np.ndarray], path: Path, fps: float) -> None:
    """H.264, which browsers and slide programs play. Both sides must be even."""
    first = next(frames)
    options = ["-crf", "18", "-preset", "veryfast", "-movflags", "+faststart"]
    size = first.shape[1::-1]
    writer = ffmpeg().write_frames(
        str(path.absolute()),
        size,
        fps=fps,
        quality=None,
        macro_block_size=2,
        output_params=options,
        ffmpeg_log_level="quiet",
    )
    count = 0
    with closing(writer):
        writer.send(None)
        for frame in chain([first], frames):
            writer.send(frame)
            count += 1
    try:  # the writer does not report a failure after the last frame
        whole = ffmpeg().count_frames_and_secs(str(path.absolute()))[0] == count
    except RuntimeError:
        whole = False
    if not whole:
        raise OSError("ffmpeg did not finish")


def _codes(pixels: np.ndarray) -> np.ndarray:
    red, green, blue = np.moveaxis(pixels, -1, 0).astype(np.int32)
    return red << 16 | green << 8 | blue
