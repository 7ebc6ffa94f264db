"""The manifest: the one small file that says which Parquet files make up the store."""

import json
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import FabricmapError, not_found
from ..text.interfaces import by_interface, command_text

FORMAT = 1
MANIFEST = "manifest.json"
SPARE = "manifest-spare.json"
"""A copy of the manifest, from which a repair restores it."""
DATA = "data"
_TABLE = re.compile(r"[a-z_]+-[0-9a-f]{32}\.parquet")
_ADVICE = {
    "layout": ("Compute a layout", "layout"),
    "clustering": ("Compute clusters", "cluster"),
    "annotation": ("Add a source", "annotate"),
}
"""For each kind of result, what to do when one is missing, and the command that does it."""


@dataclass(frozen=True)
class TableFile:
    """An immutable Parquet file. Its path is relative to the store, and is never used twice."""

    path: str
    size: int
    crc32: int


class StoredFile(NamedTuple):
    """A table's file, with what it belongs to. ``kind`` and ``name`` are its result's, or else empty."""

    network: str
    kind: str
    name: str
    table: str
    file: TableFile

    @property
    def part(self) -> str:
        """The network's table, such as ``edges``, or the result, such as ``layout force``."""
        return f"{self.kind} {self.name}" if self.kind else self.table

    @property
    def is_essential(self) -> bool:
        """Whether the network cannot do without this file."""
        return not self.kind and self.table in ("nodes", "edges")


@dataclass(frozen=True)
class ResultRecord:
    """The manifest's entry for something that was computed for a network or attached to it, such as a layout."""

    version: str
    method: str
    parameters: dict[str, Any]
    seconds: float
    quality: dict[str, Any]
    tables: dict[str, TableFile]
    inputs: dict[str, str]
    """The fingerprints of the tables and kinds of result that it was computed from, as they were at that time."""


@dataclass(frozen=True)
class NetworkRecord:
    """The manifest's entry for a network. Its version changes when, and only when, its nodes or edges do."""

    version: str
    nodes: int
    edges: int
    created: str
    origin: str
    synthetic: bool
    tables: dict[str, TableFile]
    results: dict[str, dict[str, ResultRecord]] = field(default_factory=dict)
    """The network's results, by kind (``layout``, ...) and then by name."""

    def result(self, kind: str, name: str) -> ResultRecord:
        """Return the result of this kind and name, or raise an error that says how to make one."""
        results = self.results.get(kind, {})
        if name not in results:
            action, command = _ADVICE.get(kind, ("", ""))
            raise not_found(kind, name, results, f"{action} with {command_text(command)}." if action else None)
        return results[name]

    def copy(self) -> NetworkRecord:
        """Return a copy whose tables and results can be added, replaced and removed without changing this one."""
        return replace(self, tables=dict(self.tables), results={kind: dict(own) for kind, own in self.results.items()})

    def all_results(self) -> dict[tuple[str, str], ResultRecord]:
        """Return every result, by its kind and name."""
        return {(kind, name): result for kind, results in self.results.items() for name, result in results.items()}

    def apply(self, start: NetworkRecord, end: NetworkRecord) -> None:
        """Make the changes to tables and results that lead from ``start`` to ``end``, and leave the others alone."""
        _apply(self.tables, start.tables, end.tables)
        for kind in start.results | end.results:
            _apply(self.results.setdefault(kind, {}), start.results.get(kind, {}), end.results.get(kind, {}))
            if not self.results[kind]:
                del self.results[kind]

    def fingerprint(self, subject: str) -> str:
        """Return a text that changes whenever the subject does: a table of the network, or any result of a kind.

        ``KIND/NAME`` stands for one result.
        """
        if subject in self.tables:
            return self.tables[subject].path
        kind, _, only = subject.partition("/")
        results = self.results.get(kind, {})
        return " ".join(sorted(result.version for name, result in results.items() if only in ("", name)))

    def is_stale(self, result: ResultRecord) -> bool:
        """Return whether anything that a result was computed from has changed since."""
        return any(self.fingerprint(subject) != seen for subject, seen in result.inputs.items())

    def files(self) -> list[tuple[str, TableFile]]:
        """List every file of the network and its results, each with the name of its table."""
        owners = [self, *(result for results in self.results.values() for result in results.values())]
        return [entry for owner in owners for entry in owner.tables.items()]


def _apply(current: dict[str, Any], start: dict[str, Any], end: dict[str, Any]) -> None:
    for name in start | end:
        if name not in end:
            current.pop(name, None)
        elif end[name] != start.get(name):
            current[name] = end[name]


@dataclass(frozen=True)
class UndoRecord:
    """The networks that the last deleting commit changed, as they were before it and, unless removed, after it."""

    before: dict[str, NetworkRecord]
    after: dict[str, NetworkRecord]
    missing: list[str]
    """The paths of the files that were missing already."""
    action: str
    """The mark of commits that are undone together, or empty."""


@dataclass
class Manifest:
    """The contents of a store as of one commit: the commit's number, and a record for each network."""

    commit: int = 0
    networks: dict[str, NetworkRecord] = field(default_factory=dict)
    undo: UndoRecord | None = None
    """Release 0.1 ignores this, and drops it with its files at its next commit."""

    def copy(self) -> Manifest:
        """Return a copy that can be edited without changing this one."""
        return replace(self, networks={name: record.copy() for name, record in self.networks.items()})

    def network(self, name: str) -> NetworkRecord:
        """Return a network's record, or raise an error that suggests other names."""
        if name not in self.networks:
            raise not_found("network", name, self.networks)
        return self.networks[name]

    def files(self) -> list[tuple[str, TableFile]]:
        return [entry for network in self.networks.values() for entry in network.files()]

    def stored_files(self) -> list[StoredFile]:
        """List every file with the network and the result that it belongs to."""
        return [
            StoredFile(network, kind, name, table, file)
            for network, record in self.networks.items()
            for (kind, name), owner in ({("", ""): record} | record.all_results()).items()
            for table, file in owner.tables.items()
        ]

    def remove(self, network: str, results: dict[str, str]) -> None:
        """Remove the results whose names are given by kind, or the whole network if there are none."""
        record = self.network(network)
        for kind, name in results.items():
            if name not in (known := record.results.get(kind, {})):
                raise not_found(kind, name, known)
            del known[name]
        if not results:
            del self.networks[network]

    def versions(self) -> set[str]:
        """Return the versions of all networks and all results."""
        networks = self.networks.values()
        results = (result for network in networks for kind in network.results.values() for result in kind.values())
        return {record.version for record in (*networks, *results)}

    def to_json(self) -> str:
        content = {"fabricmap_format": FORMAT, **vars(self)}
        return json.dumps(content | {"crc32": _checksum(content)}, indent=1, default=vars)


class LostManifest(FabricmapError):
    """A store's manifest is missing or damaged."""


def read_manifest(folder: Path) -> Manifest:
    """Read the manifest of the latest commit. A folder without any file of a store is an empty store."""
    path = folder / MANIFEST
    try:
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            if not (table_files(folder) or (folder / SPARE).exists()):
                return Manifest()
            content = path.read_bytes()  # A writer may have made the store since the first try.
    except FileNotFoundError:
        raise LostManifest(f"the store's {MANIFEST} is missing", file=folder, cure=_cure(folder)) from None
    except OSError as error:
        raise FabricmapError(f"cannot open the store: {error.strerror}", file=folder) from error
    if (manifest := _parse(content, folder)) is None:
        raise LostManifest("this file is damaged, or is not Fabricmap's", file=path, cure=_cure(folder))
    return manifest


def read_spare(folder: Path) -> Manifest | None:
    """Read the spare manifest, or return None if it is missing or damaged."""
    with suppress(OSError):
        return _parse((folder / SPARE).read_bytes(), folder)
    return None


def table_files(folder: Path) -> list[Path]:
    """List the Parquet files in a store, whether or not the manifest names them."""
    data = folder / DATA
    return [path for path in data.iterdir() if _TABLE.fullmatch(path.name)] if data.is_dir() else []


def repair_text() -> str:
    """Spell the command that repairs a store."""
    return by_interface(
        python="`Store.repair()`", terminal="`fabricmap verify --repair`", page="`fabricmap verify --repair`"
    )


def _cure(folder: Path) -> str:
    if read_spare(folder) is None:
        return "There is no spare copy of it. Restore it from a backup, or choose another store."
    return f"Restore it from its spare copy with {repair_text()}, or from a backup."


def _checksum(content: dict[str, Any]) -> int:
    """Return a checksum of a manifest's values, which does not depend on its spacing."""
    return zlib.crc32(json.dumps(content, default=vars).encode())


def _parse(content: bytes, folder: Path) -> Manifest | None:
    """Return the manifest that a file holds, or None if it is damaged."""
    try:
        raw = json.loads(content)
        if raw["fabricmap_format"] > FORMAT:
            cause = f"the store has format {raw['fabricmap_format']}, and this Fabricmap reads up to {FORMAT}"
            raise FabricmapError(cause, file=folder, cure="Upgrade Fabricmap.")
        if "crc32" in raw and raw.pop("crc32") != _checksum(raw):  # Release 0.1 writes no checksum.
            return None
        if undo := raw.get("undo"):
            undo = UndoRecord(_networks(undo["before"]), _networks(undo["after"]), undo["missing"], undo["action"])
        return Manifest(raw["commit"], _networks(raw["networks"]), undo)
    except ValueError, KeyError, TypeError, AttributeError:
        return None


def _networks(raw: dict[str, Any]) -> dict[str, NetworkRecord]:
    return {name: _network(entry) for name, entry in raw.items()}


def _with_tables(raw: dict[str, Any]) -> dict[str, Any]:
    return raw | {"tables": {name: TableFile(**entry) for name, entry in raw["tables"].items()}}


def _network(raw: dict[str, Any]) -> NetworkRecord:
    results = {
        kind: {name: ResultRecord(**_with_tables(entry)) for name, entry in entries.items()}
        for kind, entries in raw["results"].items()
    }
    return NetworkRecord(**_with_tables({**raw, "results": results}))
