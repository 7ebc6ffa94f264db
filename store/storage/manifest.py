"""The manifest: the one small file that says which Parquet files make up the store."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..errors import FabricmapError, not_found
from ..text.interfaces import command_text

FORMAT = 1
MANIFEST = "manifest.json"
_RESTORE = "Restore it from a backup, or choose another store."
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

    def fingerprint(self, subject: str) -> str:
        """Return a text that changes whenever the subject does: a table of the network, or any result of a kind."""
        if subject in self.tables:
            return self.tables[subject].path
        return " ".join(sorted(result.version for result in self.results.get(subject, {}).values()))

    def is_stale(self, result: ResultRecord) -> bool:
        """Return whether anything that a result was computed from has changed since."""
        return any(self.fingerprint(subject) != seen for subject, seen in result.inputs.items())

    def files(self) -> list[tuple[str, TableFile]]:
        """List every file of the network and its results, each with the name of its table."""
        owners = [self, *(result for results in self.results.values() for result in results.values())]
        return [entry for owner in owners for entry in owner.tables.items()]


@dataclass
class Manifest:
    """The contents of a store as of one commit: the commit's number, and a record for each network."""

    commit: int = 0
    networks: dict[str, NetworkRecord] = field(default_factory=dict)

    def network(self, name: str) -> NetworkRecord:
        """Return a network's record, or raise an error that suggests other names."""
        if name not in self.networks:
            raise not_found("network", name, self.networks)
        return self.networks[name]

    def files(self) -> list[tuple[str, TableFile]]:
        return [entry for network in self.networks.values() for entry in network.files()]

    def versions(self) -> set[str]:
        """Return the versions of all networks and all results."""
        networks = self.networks.values()
        results = (result for network in networks for kind in network.results.values() for result in kind.values())
        return {record.version for record in (*networks, *results)}

    def to_json(self) -> str:
        return json.dumps({"fabricmap_format": FORMAT, **asdict(self)}, indent=1)


def read_manifest(folder: Path) -> Manifest:
    """Read the manifest of the latest commit. A folder without a manifest is an empty store."""
    path = folder / MANIFEST
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return Manifest()
    except OSError as error:
        raise FabricmapError(f"cannot open the store: {error.strerror}", file=folder) from error
    try:
        raw = json.loads(content)
        if raw["fabricmap_format"] > FORMAT:
            cause = f"the store has format {raw['fabricmap_format']}, and this Fabricmap reads up to {FORMAT}"
            raise FabricmapError(cause, file=folder, cure="Upgrade Fabricmap.")
        return Manifest(raw["commit"], {name: _network(entry) for name, entry in raw["networks"].items()})
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise FabricmapError("this file is damaged, or is not Fabricmap's", file=path, cure=_RESTORE) from error


def lost_manifest(folder: Path) -> FabricmapError:
    """Return the error for a store that has tables but no manifest."""
    return FabricmapError(f"the store has tables, but its {MANIFEST} is missing", file=folder, cure=_RESTORE)


def _with_tables(raw: dict[str, Any]) -> dict[str, Any]:
    return raw | {"tables": {name: TableFile(**entry) for name, entry in raw["tables"].items()}}


def _network(raw: dict[str, Any]) -> NetworkRecord:
    results = {
        kind: {name: ResultRecord(**_with_tables(entry)) for name, entry in entries.items()}
        for kind, entries in raw["results"].items()
    }
    return NetworkRecord(**_with_tables({**raw, "results": results}))
