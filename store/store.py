"""The store, as a script sees it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa
from platformdirs import user_data_path

from .errors import FabricmapError, not_found
from .runtime.progress import Progress, silent
from .storage.commits import commit
from .storage.integrity import damaged_files
from .storage.manifest import read_manifest
from .storage.sql_views import view_script

if TYPE_CHECKING:
    import duckdb


@dataclass(frozen=True)
class NetworkInfo:
    """What the store holds under a name."""

    name: str
    nodes: int
    edges: int
    layouts: tuple[str, ...]


class Store:
    """A folder of networks and their results. Any number of processes may read and write it at once.

    ``path`` defaults to ``$FABRICMAP_STORE``, else to the user's data folder. It is made at the first write.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        chosen = path or os.environ.get("FABRICMAP_STORE") or user_data_path("fabricmap", appauthor=False)
        self.path: Path = Path(chosen).expanduser().absolute()

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    def networks(self) -> list[NetworkInfo]:
        """The networks of the last commit, by name."""
        return [
            NetworkInfo(name, record.nodes, record.edges, tuple(sorted(record.results.get("layout", {}))))
            for name, record in sorted(read_manifest(self.path).networks.items())
        ]

    def remove(
        self, network: str, *, layout: str | None = None, annotation: str | None = None, clustering: str | None = None
    ) -> None:
        """Delete a network with all its results; or only the layout, annotation source or clustering named."""
        named = {"layout": layout, "annotation": annotation, "clustering": clustering}
        results = {kind: name for kind, name in named.items() if name is not None}
        read_manifest(self.path).network(network)  # A wrong name or folder must not make a store.
        with commit(self.path) as change:
            record = change.manifest.network(network)
            for kind, name in results.items():
                if name not in (known := record.results.get(kind, {})):
                    raise not_found(kind, name, known)
                del known[name]
            if not results:
                del change.manifest.networks[network]

    def verify(self, *, progress: Progress = silent) -> pa.Table:
        """Read every file of the last commit, and return a row for each damaged one: file, network, part, problem.

        ``part`` is a table of the network, such as ``edges``, or a result, such as ``layout force``. Raises if the
        manifest itself cannot be read. Nothing is changed.
        """
        return damaged_files(self.path, progress)

    def connect(self) -> "duckdb.DuckDBPyConnection":
        """A new in-memory DuckDB with the views of the last commit.

        Connect again to see later commits, and after a network or result was replaced or removed.
        """
        import duckdb

        while True:
            manifest = read_manifest(self.path)
            connection = duckdb.connect(config={"autoinstall_known_extensions": False})
            try:
                connection.execute("SET enable_progress_bar = false")
                return connection.execute(view_script(manifest, self.path))
            except duckdb.Error as error:
                connection.close()
                if read_manifest(self.path).commit == manifest.commit:
                    raise FabricmapError(f"the store is damaged: {error}", file=self.path) from error

    def sql(self, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None) -> pa.Table:
        """Run a query over the views of the last commit, with ``?`` or ``$name`` bound to ``parameters``.

        >>> Store().sql("SELECT name FROM nodes WHERE network = ? ORDER BY degree DESC LIMIT 5", ["yeast"])
        """
        import duckdb

        if not query.strip():
            raise FabricmapError("the query is empty")
        while True:
            seen = read_manifest(self.path).commit
            try:
                with self.connect() as connection:
                    result = connection.sql(query, params=parameters)
                    # A statement such as COPY has no result.
                    return pa.table({}) if result is None else result.to_arrow_table()
            except duckdb.Error as error:
                # A writer may have deleted a file from under the query.
                if not isinstance(error, duckdb.IOException) or read_manifest(self.path).commit == seen:
                    raise FabricmapError(str(error).strip()) from error
