"""Modules that a manual once taught under another name, which still imports them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {"spatial_redfish.tables.preparation": "spatial_redfish.prepare"}
"""The old name and the new. A package's modules move with it."""


class OldNames:
    """A finder and loader that gives the very module of the new name, and not a second copy."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        for old, new in MOVED.items():
            if f"{name}.".startswith(f"{old}."):
                return ModuleSpec(name, self, loader_state=new + name.removeprefix(old))  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)


def keep_old_names() -> None:
    """It goes first, or Python would find a moved package's modules in their new folder, and run them again."""
    sys.meta_path.insert(0, OldNames())
