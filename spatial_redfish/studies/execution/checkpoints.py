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

from spatial_redfish import files, outputs
from spatial_redfish.errors import InputError, warn
from spatial_redfish.results import store
from spatial_redfish.simulation.model import Model
from spatial_redfish.studies.execution.data_files import digest
from spatial_redfish.studies.execution.fingerprint import fingerprint, stored_paths
from spatial_redfish.studies.execution.pieces import FILES_READ, Arrays, Piece
from spatial_redfish.studies.plan import ENGINE, Plan

FORMAT = 1
REPLACEABLE = "files that it may replace"


class Checkpoints:
    """The pieces of one study, in `unfinished-study/` under its results folder. `plan` is the one that they follow."""

    def __init__(self, out: Path, plan: Plan, overwrite: bool) -> None:
        self.folder, self.plan = out / "unfinished-study", plan
        self.manifest, self.overwrite = self.folder / "settings.json", overwrite
        self.files_read: set[tuple[str, str]] = set()
        """Each data file that a user's code read in the saved pieces, with its digest then."""
        wanted = {"checkpoint format": str(FORMAT), **fingerprint(plan)}
        found = _read(self.manifest)
        if found and found.get("engine") in [str(n) for n in range(1, ENGINE)] and not overwrite:
            if self._take_over(found):
                self._require_own_files(found)
                return
            found = None
        changed = ", ".join(key for key in wanted if found is None or found.get(key) != wanted[key])
        if found and not changed:
            self.plan = replace(plan, batch_sizes=found.get("batch sizes", ()))
            if self._has_same_data():
                self._require_own_files(found)
                return
            self.plan, self.files_read = plan, set()
        if found is not None and not overwrite:
            raise _other_study(out, changed)
        outputs.claim_folder(out, store.files_in(out), overwrite)
        self.discard()
        self._write({**wanted, "batch sizes": plan.sizes, REPLACEABLE: list(self._present().values())})

    def adopt(self, results: Path) -> None:
        """These are the study's own results, which it may replace if it has to resume before it is done."""
        found = _read(self.manifest) or {}
        self._write(found | {"own": [*found.get("own", []), digest(results)]})

    def _has_same_data(self) -> bool:
        """Whether the files that a user's code read are as they were. If not, only `overwrite` lets the study go on."""
        for piece in (*self.plan.pieces(), *self.plan.best_case_pieces()):
            if piece.has_users_code and self.has(piece):
                with self.open(piece) as stored:
                    self.files_read |= json.loads(str(stored.get(FILES_READ, "{}"))).items()
        changed = sorted({name for name, then in self.files_read if digest(Path(name)) != then})
        if changed and not self.overwrite:
            raise InputError(
                f"{self.folder.parent}: it holds an unfinished study, in which your code read {', '.join(changed)}. "
                "That has since changed or gone. Put it back to resume, choose another folder, or ask to --overwrite."
            )
        return not changed

    def _data_files(self, read: dict[str, str]) -> dict[str, str]:
        """Those to compare on resuming: not the scenarios' own, nor any that only a cluster's worker has."""
        own = {path.resolve() for path in stored_paths(self.plan)}
        read = {name: x for name, x in read.items() if Path(name).is_file() and Path(name).resolve() not in own}
        for name in sorted(
            {name for name, _ in self.files_read} & {name for name, _ in read.items() - self.files_read}
        ):
            warn(f"{name}: your code has read two versions of it in this study, so the results mix them. Run it again.")
        self.files_read |= read.items()
        return read

    def _require_own_files(self, found: dict[str, Any]) -> None:
        """Another command may have put its results here since the study stopped."""
        present, allowed = self._present(), found.get(REPLACEABLE, [])
        if self.overwrite:
            self._write(found | {REPLACEABLE: list(present.values())})
        elif present.get(store.FILE) not in found.get("own", []):
            outputs.claim_folder(self.folder.parent, [name for name in present if present[name] not in allowed], False)

    def _present(self) -> dict[str, str]:
        """The digests of the files that its results would replace."""
        out = self.folder.parent
        return {name: digest(out / name) for name in store.files_in(out) if (out / name).is_file()}

    def _write(self, settings: dict[str, Any]) -> None:
        with files.atomic(self.manifest) as scratch:
            scratch.write_text(json.dumps(settings, indent=1))

    def _take_over(self, found: dict[str, Any]) -> bool:
        """Finish the study of an earlier engine if it has every piece. Otherwise set them aside, to start afresh."""
        plan = self.plan
        if any(found.get(key) != str(getattr(plan, key)) for key in ("seed", "replicates")):
            raise _other_study(self.folder.parent, "seed or replicates")
        earlier = replace(plan, engine=int(found["engine"]), batch_sizes=found.get("batch sizes", ()))
        asks_no_more = earlier.engine > 1 or not (plan.best_case or plan.metrics or plan.model_class is not Model)
        if asks_no_more and fingerprint(earlier).items() <= found.items() and all(map(self.has, earlier.pieces())):
            warn(f"{self.folder.parent}: an earlier release ran this study, so it keeps that release's results.")
            self.plan = earlier
            return True
        outputs.claim_folder(self.folder.parent, store.files_in(self.folder.parent), overwrite=False)
        aside = next(filterfalse(os.path.lexists, (self.folder.with_name(f"earlier-pieces-{n}") for n in count(1))))
        self.folder.rename(aside)
        warn(f"{aside}: these pieces are of an earlier release, whose results may differ. They are run again.")
        return False

    def has(self, piece: Piece) -> bool:
        """Whether it is there and whole."""
        try:
            with zipfile.ZipFile(self._path(piece)) as archive:
                return archive.testzip() is None
        except (OSError, zipfile.BadZipFile):
            return False

    def save(self, piece: Piece, arrays: Arrays) -> None:
        if FILES_READ in arrays:
            arrays = arrays | {FILES_READ: np.array(json.dumps(self._data_files(json.loads(str(arrays[FILES_READ])))))}
        # Not `np.savez`, which in NumPy 2.0 leaves its archive open when the disk is full.
        with files.atomic(self._path(piece)) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            for name, values in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, np.asarray(values), allow_pickle=False)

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
