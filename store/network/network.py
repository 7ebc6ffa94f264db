"""Reading and writing one stored network's tables and results. Jobs and tiles reach the store through this module."""

import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import FabricmapError, superseded
from ..graph import Graph
from ..runtime.progress import Progress, silent
from ..schema.clusters import RENAMED, load_hierarchy
from ..storage.commits import Commit, commit, new_version
from ..storage.integrity import cure_for
from ..storage.manifest import NetworkRecord, ResultRecord, TableFile, read_manifest
from ..storage.sql_views import RESULT_KINDS
from ..store import Store
from ..text.interfaces import by_interface, option_text
from .given_names import with_earlier_names

MAX_NAME_LENGTH = 200


@dataclass(frozen=True)
class Result:
    """A result to be stored, such as a layout. It replaces any other of the same kind and name."""

    kind: str
    name: str
    method: str
    parameters: dict[str, Any]
    seconds: float
    tables: dict[str, pa.Table]
    """The result's tables, by the name of their SQL view, without the key columns."""
    quality: dict[str, Any] = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    """The kinds of result, or the network's tables, that this was computed from. A change to them makes it stale.

    ``KIND/NAME`` stands for one result.
    """
    prerequisites: tuple[Result, ...] = ()
    """Results that were computed for this one. Each is stored with it, unless another job has stored one meanwhile."""


@dataclass(frozen=True)
class Network:
    """A stored network as of one commit."""

    folder: Path
    name: str
    record: NetworkRecord

    @classmethod
    def open(cls, store: Store, name: str) -> Network:
        """Open the network of this name in the store's latest commit."""
        return cls(store.path, name, read_manifest(store.path).network(name))

    def read(self, file: TableFile, columns: Sequence[str] | None = None) -> pa.Table:
        """Read one of the table files in ``record``. Unless ``columns`` is given, the key columns are included."""
        try:
            with pq.ParquetFile(self.folder / file.path, page_checksum_verification=True) as parquet:
                return parquet.read(columns)
        except (OSError, pa.ArrowException) as error:
            stored = next((stored for stored in read_manifest(self.folder).stored_files() if stored.file == file), None)
            if stored is None:
                raise superseded(self.name) from error
            cause = f"this file of the {stored.part} of {self.name} is missing or damaged"
            raise FabricmapError(cause, file=self.folder / file.path, cure=cure_for(stored)) from error

    def graph(self) -> Graph:
        """Read the network's nodes and edges."""
        graph = Graph.from_tables(self.read(self.record.tables["nodes"]), self.read(self.record.tables["edges"]))
        # Arrow would keep the tables' memory, which is more than the graph's, and NumPy could not use it.
        pa.default_memory_pool().release_unused()
        return graph

    def save(
        self, results: Iterable[Result] = (), tables: dict[str, pa.Table] | None = None, progress: Progress = silent
    ) -> None:
        """Commit results, and new versions of tables that leave the numbering of nodes and edges as it is."""
        with commit(self.folder) as change:
            current = change.manifest.networks.get(self.name)
            if current is None or current.version != self.record.version:
                raise superseded(self.name)
            if any(current.fingerprint(table) != self.record.fingerprint(table) for table in tables or {}):
                raise superseded(self.name)
            _report_writing(change, tables or {}, results := list(results), progress)
            current.tables.update(change.write(tables or {}, {"network": self.name}))
            _add_results(change, self.name, results, computed_from=self.record)


def check_name(what: str, name: str) -> None:
    """Raise an error if ``name`` cannot be the name of a ``what``, such as a network or a layout.

    Names never become paths, so nearly any text will do. But a browser would resolve ``.`` and ``..`` in a URL.
    """
    if not name.strip() or name in (".", "..") or any(unicodedata.category(char) in ("Cc", "Cs") for char in name):
        raise FabricmapError(f"{name!r} cannot be the name of a {what}", cure="Choose a name of printable characters.")
    if len(name) > MAX_NAME_LENGTH:
        raise FabricmapError(f"the name of a {what} can have at most {MAX_NAME_LENGTH} characters")


def as_name(stem: str) -> str:
    """Turn a file's stem into a name that ``check_name`` accepts. The result is empty if nothing usable is left."""
    return "".join(char if char.isprintable() else "_" for char in stem).strip(". ")[:MAX_NAME_LENGTH]


def check_new_network(folder: Path, name: str, replace: bool) -> None:
    """Raise an error if the name is not valid, or if it is in use and ``replace`` is false."""
    check_name("network", name)
    if not replace and name in read_manifest(folder).networks:
        options = f"Use {option_text('replace', True)} to overwrite it, or {option_text('name')} to keep both."
        cure = by_interface(python=options, terminal=options, page="Choose another name, or replace it.")
        raise FabricmapError(f"the store already has a network named {name!r}", cure=cure)


def add_network(
    store: Store,
    name: str,
    tables: dict[str, pa.Table],
    results: Iterable[Result],
    *,
    origin: str,
    replace: bool = False,
    synthetic: bool = False,
    progress: Progress = silent,
) -> None:
    """Commit a network (``nodes``, ``edges`` and any further tables) together with its first results."""
    with commit(store.path) as change:
        check_new_network(store.path, name, replace)
        _report_writing(change, tables, results := list(results), progress)
        record = change.manifest.networks[name] = NetworkRecord(
            version=new_version(),
            nodes=len(tables["nodes"]),
            edges=len(tables["edges"]),
            created=datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S"),
            origin=origin.encode(errors="replace").decode(),
            synthetic=synthetic,
            tables=change.write(tables, {"network": name}),
        )
        _add_results(change, name, results, computed_from=record)


def _report_writing(change: Commit, tables: dict[str, pa.Table], results: list[Result], progress: Progress) -> None:
    """Have a commit report the share of these tables' and results' cells that it has written."""
    every = [*tables.values(), *(table for result in results for table in result.tables.values())]
    total = max(sum(len(table) * table.num_columns for table in every), 1)
    change.on_written = lambda cells: progress("Writing", min(cells / total, 1))


def _add_results(change: Commit, network: str, results: Iterable[Result], computed_from: NetworkRecord) -> None:
    for result in results:
        check_name(result.kind, result.name)
        _, key = RESULT_KINDS[result.kind]
        current = change.manifest.networks[network]
        missing = [needed for needed in result.prerequisites if needed.name not in current.results.get(needed.kind, {})]
        _add_results(change, network, missing, computed_from)
        inputs = {subject: computed_from.fingerprint(subject) for subject in result.uses}
        for needed in result.prerequisites:
            inputs[f"{needed.kind}/{needed.name}"] = current.fingerprint(f"{needed.kind}/{needed.name}")
        tables = _keeping_given_names(Network(change.folder, network, current), result)
        current.results.setdefault(result.kind, {})[result.name] = ResultRecord(
            version=new_version(),
            method=result.method,
            parameters=result.parameters,
            seconds=result.seconds,
            quality=result.quality,
            tables=change.write(tables, {"network": network, key: result.name}),
            inputs=inputs,
        )


def _keeping_given_names(network: Network, result: Result) -> dict[str, pa.Table]:
    """Return a result's tables. A clustering takes over the names that users gave in the one that it replaces."""
    earlier = network.record.results.get(result.kind, {}).get(result.name)
    if earlier and RENAMED in earlier.tables:
        with suppress(FabricmapError):  # Clustering again is the cure for a damaged clustering, so it must go ahead.
            if hierarchy := load_hierarchy(network, result.name):
                return with_earlier_names(result.tables, hierarchy, network.read(earlier.tables[RENAMED]))
    return result.tables
