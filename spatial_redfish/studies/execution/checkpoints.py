"""Finished pieces on disk, so that an interrupted study can resume."""

import json
import os
import shutil
import zipfile
from dataclasses import replace
from itertools import count, filterfalse
from pathlib import Path
from typing import Any

import numpy as np

from spatial_redfish import files
from spatial_redfish.errors import InputError, warn
from spatial_redfish.results import store
from spatial_redfish.simulation.model import Model
from spatial_redfish.studies.execution.fingerprint import fingerprint
from spatial_redfish.studies.execution.pieces import Arrays, Piece
from spatial_redfish.studies.plan import Plan

FORMAT = 1


class Checkpoints:
    """The pieces of one study, in `unfinished-study/` under its results folder. `plan` is the one that they follow."""

    def __init__(self, out: Path, plan: Plan, overwrite: bool) -> None:
        self.folder, self.plan = out / "unfinished-study", plan
        manifest = self.folder / "settings.json"
        wanted = {"checkpoint format": str(FORMAT), **fingerprint(plan)}
        found = _read(manifest)
        if found and found.get("engine") == "1" and not overwrite:
            if self._take_over(found):
                return
            found = None
        changed = ", ".join(key for key in wanted if found is None or found.get(key) != wanted[key])
        if found and not changed:
            self.plan = replace(plan, batch_sizes=found.get("batch sizes", ()))
            return
        if found is not None and not overwrite:
            raise _other_study(out, changed)
        files.require_free_in(out, store.files_in(out), overwrite)
        self.discard()
        with files.atomic(manifest) as scratch:
            scratch.write_text(json.dumps({**wanted, "batch sizes": plan.sizes}, indent=1))

    def _take_over(self, found: dict[str, Any]) -> bool:
        """Finish the study of an earlier engine if it has every piece. Otherwise set them aside, to start afresh."""
        plan = self.plan
        if any(found.get(key) != str(getattr(plan, key)) for key in ("seed", "replicates")):
            raise _other_study(self.folder.parent, "seed or replicates")
        earlier = replace(plan, engine=1, batch_sizes=found.get("batch sizes", ()))
        asks_no_more = not (plan.best_case or plan.metrics) and plan.model_class is Model
        if asks_no_more and fingerprint(earlier).items() <= found.items() and all(map(self.has, earlier.pieces())):
            warn(
                f"{self.folder.parent}: an earlier release ran this study, so it keeps that release's MSY and metrics."
            )
            self.plan = earlier
            return True
        files.require_free_in(self.folder.parent, store.files_in(self.folder.parent), overwrite=False)
        aside = next(filterfalse(os.path.lexists, (self.folder.with_name(f"earlier-pieces-{n}") for n in count(1))))
        self.folder.rename(aside)
        warn(f"{aside}: these pieces are of an earlier release, whose reference points differ. They are run again.")
        return False

    def has(self, piece: Piece) -> bool:
        """Whether it is there and whole."""
        try:
            with zipfile.ZipFile(self._path(piece)) as archive:
                return archive.testzip() is None
        except (OSError, zipfile.BadZipFile):
            return False

    def save(self, piece: Piece, arrays: Arrays) -> None:
        with files.atomic(self._path(piece)) as scratch:
            np.savez(scratch, **arrays)  # type: ignore[arg-type]

    def open(self, piece: Piece) -> np.lib.npyio.NpzFile:
        return np.load(self._path(piece), allow_pickle=False)

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _path(self, piece: Piece) -> Path:
        return self.folder / f"{piece.name}.npz"


def _other_study(out: Path, changed: str) -> InputError:
    return InputError(
        f"{out}: it holds an unfinished study with other settings ({changed}). "
        "Repeat the first command to resume it, choose another folder, or ask to --overwrite."
    )


def _read(manifest: Path) -> dict[str, Any] | None:
    if not os.path.lexists(manifest):
        return None
    try:
        return dict(json.loads(manifest.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
