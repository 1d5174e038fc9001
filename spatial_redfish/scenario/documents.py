"""Finding and reading the TOML files of scenarios, studies and procedures."""

import codecs
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from spatial_redfish import files
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario.paths import Table

FORMAT = 1
BUILT_IN = Path(__file__).parent / "builtin"
LARGEST_FILE = 10_000_000
Kind = Literal["scenario", "study", "procedure"]


@dataclass(frozen=True)
class Document:
    """One table of settings as it was written, before what it extends is applied."""

    name: str
    file: str
    """How messages name it."""
    table: Table
    folder: Path
    """Where its relative paths start."""

    def strings(self, key: str) -> list[str]:
        """A setting that is one name or a list of names."""
        value = self.table.get(key, [])
        names = [value] if isinstance(value, str) else value
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError(f"{self.file}: {key}: give a name in quotes, or a list of them.")
        return names


def parse(text: str, file: str) -> Table:
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file}: not valid TOML: {error}. Mend that line.") from None
    version = table.pop("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise InputError(
            f"{file}: format: this release reads format {FORMAT}, not {version!r}. "
            f"Upgrade spatial-redfish, or write format = {FORMAT}."
        )
    return table


def read(path: Path) -> Document:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path}: over {LARGEST_FILE // 10**6} MB is too large. Name a TOML file.")
        data = path.read_bytes()
        marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if marked else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check the path.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"{path}: line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    return Document(path.stem, str(path), parse(text, str(path)), path.parent)


def built_in(kind: Kind) -> dict[str, Document]:
    """The packaged documents by name: a file holds one, or several under `[named.NAME]`."""
    return _packaged(kind)["named"]


def built_in_parts(kind: Kind) -> dict[str, Document]:
    """Those under `[part.NAME]`, which can be extended but are not complete, and so are not listed."""
    return _packaged(kind)["part"]


@cache
def _packaged(kind: Kind) -> dict[str, dict[str, Document]]:
    found: dict[str, dict[str, Document]] = {"named": {}, "part": {}}
    for path in sorted((BUILT_IN / kind).glob("*.toml")):
        table = read(path).table
        sections = table if table.keys() & found.keys() else {"named": {path.stem: table}}
        for section, known in found.items():
            for name, settings in sections.get(section, {}).items():
                known[name] = Document(name, f"built-in {kind} {name}", settings, path.parent)
    return found


def find(
    kind: Kind,
    name: str | os.PathLike[str],
    asker: Document | None = None,
    local: Mapping[str, Document] = {},
) -> Document:
    """The document of that name or path. `a+b` stands for b applied on top of a."""
    text, folder = os.fspath(name), asker.folder if asker else Path()
    known = {**built_in(kind), **{key: value for key, value in local.items() if value is not asker}}
    if isinstance(name, str) and name in known:
        return known[name]
    if isinstance(name, str) and name in built_in_parts(kind):
        return built_in_parts(kind)[name]
    if os.path.isfile(path := folder / files.expanded(text)):  # noqa: PTH113 - Path.is_file raises on very long names
        return read(path)
    if kind != "study" and "+" in text and len(parts := files.split_names(text, "+", folder)) > 1:
        label = "+".join(Path(part).stem for part in parts)
        return Document(label, text, {"extends": parts}, folder)
    where = f"{asker.file}: " if asker else ""
    if text.endswith(".toml"):
        raise InputError(f"{where}{path}: no such file. Check the path.")
    cure = f"{suggest(text, known)} 'spatial-redfish list' shows them all."
    raise InputError(f"{where}there is no {kind} '{text}'. {cure}")


def lineage(kind: Kind, document: Document, local: Mapping[str, Document] = {}) -> list[Document]:
    """A document and all that it extends, each once, in the order in which they apply."""

    def identity(each: Document) -> str:
        return os.path.realpath(each.file) if each.file.endswith(".toml") else each.file

    done: dict[str, Document] = {}
    chain = {identity(document): (document, iter(document.strings("extends")))}
    while chain:
        last = next(reversed(chain))
        each, parents = chain[last]
        if (name := next(parents, None)) is None:
            done[last] = chain.pop(last)[0]
        elif (key := identity(parent := find(kind, name, each, local))) in chain:
            cycle = " -> ".join([*(link.file for link, _ in chain.values()), parent.file])
            raise InputError(f"{document.file}: extends: there is a cycle, {cycle}. Remove one link.")
        elif key not in done:
            chain[key] = (parent, iter(parent.strings("extends")))
    return list(done.values())
