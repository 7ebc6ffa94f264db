"""The public ``Store`` class, with which a script lists, queries, verifies and removes networks."""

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
    """A summary of one stored network.

    Attributes
    ----------
    name
        The name of the network.
    nodes
        The number of nodes.
    edges
        The number of edges.
    layouts
        The names of its layouts, sorted.
    """

    name: str
    nodes: int
    edges: int
    layouts: tuple[str, ...]


class Store:
    """A folder that holds networks and their results. Any number of processes may read and write it at once.

    Parameters
    ----------
    path
        The folder, which is made at the first write. The default is ``$FABRICMAP_STORE`` if that is set, and otherwise
        a folder among the user's application data.

    Attributes
    ----------
    path
        The absolute path of the folder.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        chosen = path or os.environ.get("FABRICMAP_STORE") or user_data_path("fabricmap", appauthor=False)
        self.path: Path = Path(chosen).expanduser().absolute()

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    def networks(self) -> list[NetworkInfo]:
        """List the networks in the store.

        Returns
        -------
        list of NetworkInfo
            The networks of the latest commit, sorted by name.

        Stores
        ------
        Nothing.
        """
        return [
            NetworkInfo(name, record.nodes, record.edges, tuple(sorted(record.results.get("layout", {}))))
            for name, record in sorted(read_manifest(self.path).networks.items())
        ]

    def remove(
        self, network: str, *, layout: str | None = None, annotation: str | None = None, clustering: str | None = None
    ) -> None:
        """Delete a network with all its results, or only the results that are named.

        Parameters
        ----------
        network
            The name of the network. It is deleted itself only if no result is named.
        layout
            The name of a layout to delete.
        annotation
            The name of a source of annotations to delete.
        clustering
            The name of a clustering to delete.

        Stores
        ------
        One commit, after which the network or the results are gone from every SQL view. Their files are deleted.
        """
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
        """Check every file of the latest commit against its recorded size and checksum.

        A ``FabricmapError`` is raised if the store's manifest is missing or cannot be read.

        Parameters
        ----------
        progress
            A function that is called with the name of the current stage and the share of the work done, from 0 to 1.

        Returns
        -------
        pyarrow.Table
            One row for each damaged file, with the columns ``file``, ``network``, ``part`` and ``problem``. ``part``
            is a table of the network, such as ``edges``, or a result, such as ``layout force``.

        Stores
        ------
        Nothing.
        """
        return damaged_files(self.path, progress)

    def connect(self) -> "duckdb.DuckDBPyConnection":
        """Open a DuckDB connection that has the store's SQL views.

        The views show the latest commit at the time of the call. Connect again to see later commits, and after a
        network or a result was replaced or removed.

        Returns
        -------
        duckdb.DuckDBPyConnection
            A connection to a new in-memory database. The caller closes it.

        Stores
        ------
        Nothing.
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
        """Run an SQL query over the views of the latest commit.

        Parameters
        ----------
        query
            The query, in DuckDB's dialect.
        parameters
            The values of the query's placeholders: a sequence for ``?``, or a mapping for ``$name``.

        Returns
        -------
        pyarrow.Table
            The result. It has no columns if the statement has no result, as with ``COPY``.

        Stores
        ------
        Nothing, unless the query itself writes a file, as ``COPY`` does.

        Examples
        --------
        >>> hubs = Store().sql("SELECT name FROM nodes WHERE network = ? ORDER BY degree DESC LIMIT 5", ["yeast"])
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
                # Try again if a writer deleted a file while the query ran.
                if not isinstance(error, duckdb.IOException) or read_manifest(self.path).commit == seen:
                    raise FabricmapError(str(error).strip()) from error
