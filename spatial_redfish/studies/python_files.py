"""Taking a function or a metric from a user's Python file."""

import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spatial_redfish.errors import InputError, suggest


def import_named(reference: str, suits: Callable[[Any], bool], kind: str) -> Any:
    """What `file.py:name` stands for. This runs the file, so only a command line may ask for it."""
    file, _, name = reference.rpartition(":")
    spec = importlib.util.spec_from_file_location(f"_rule_{Path(file).stem}", file)
    if spec is None or spec.loader is None or not Path(file).is_file():
        raise InputError(f"{file}: no such Python file. Check the path.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{file}: running it raised {type(error).__name__}: {error}. Mend the file.") from error
    finally:
        del sys.modules[spec.name]  # so that the function travels to workers by value
    known = [key for key, value in vars(module).items() if suits(value)]
    if name not in known:
        raise InputError(f"{file}: there is no {kind} '{name}'. {suggest(name, known)}")
    return getattr(module, name)
