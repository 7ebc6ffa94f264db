"""The public ``Store`` class, with which a script lists, queries, verifies, repairs and removes networks."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
from platformdirs import user_data_path
lazy import duckdb

from .errors import FabricmapError
from .runtime.progress import Progress, silent
from .storage.change_report import ChangeReport
from .storage.commits import commit
from .storage.integrity import damaged_files
from .storage.manifest import Manifest, StoredFile, read_manifest
from .storage.querying import despite_damage
from .storage.repair import repair
from .storage.sql_views import view_script
from .storage.undo import kept_bytes, revert
from .text.messages import size_text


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
        self,
        network: str,
        *,
        layout: str | None = None,
        annotation: str | None = None,
        clustering: str | None = None,
        for_good: bool = False,
    ) -> ChangeReport:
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
        for_good
            Whether to free the room at once, and keep nothing for ``undo``. A full disk has the same effect.

        Returns
        -------
        ChangeReport
            What was deleted, and what went stale.

        Stores
        ------
        One commit, after which the network or the results are gone from every SQL view. Their files are kept for
        ``undo`` until something else is deleted, or until a commit needs their room.
        """
        named = {"layout": layout, "annotation": annotation, "clustering": clustering}
        read_manifest(self.path).network(network)  # A wrong name or folder must not make a store.
        with commit(self.path, quiet=True) as change:
            change.manifest.remove(network, {kind: name for kind, name in named.items() if name is not None})
            change.for_good = for_good
        return change.report

    def undo(self, *, discard: bool = False) -> ChangeReport:
        """Bring back what was last removed, replaced, or dropped by a repair.

        Whatever has taken its place is deleted, and a second ``undo`` brings that back. What was added since then
        stays. Nothing comes back while one of its files is missing or damaged. A ``FabricmapError`` is raised if there
        is nothing to undo, or if nothing can come back.

        Parameters
        ----------
        discard
            Whether to bring nothing back, and to free the room that is kept for undoing instead.

        Returns
        -------
        ChangeReport
            What was brought back, what was deleted for it, and what went stale.

        Stores
        ------
        One commit.
        """
        if read_manifest(self.path).undo is None:  # A wrong folder must not become a store.
            if discard:
                return ChangeReport(notes=["Nothing is kept for undoing."])
            raise FabricmapError("there is nothing to undo")
        with commit(self.path, quiet=True) as change:
            if discard:
                change.for_good = True
            else:
                change.is_undo = True
                revert(self.path, change.manifest, change.write, change.report)
                if change.report.notes and not change.report.restored:
                    cure = " ".join([*change.report.notes, "Restore it from a backup, and undo again."])
                    raise FabricmapError("nothing was brought back", cure=cure)
        if discard:
            change.report.notes.append(f"Freed the {size_text(kept_bytes(change.before))} kept for undoing.")
        return change.report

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

    def repair(self, *, progress: Progress = silent) -> ChangeReport:
        """Restore a missing or damaged manifest from its spare copy, and drop whatever has a damaged file.

        A damaged result, or table of attributes or aliases, is dropped alone. A network is dropped only if its nodes or
        edges are damaged. ``undo`` takes the dropping back once the file is restored from a backup. What could be
        undone before the repair still can.

        Parameters
        ----------
        progress
            A function that is called with the name of the current stage and the share of the work done, from 0 to 1.

        Returns
        -------
        ChangeReport
            What was dropped, and what went stale. It has no lines if the store was whole.

        Stores
        ------
        One commit, if a file is damaged.
        """
        return repair(self.path, progress)

    def connect(self, *, warn: Callable[[str], object] = warnings.warn) -> duckdb.DuckDBPyConnection:
        """Open a DuckDB connection that has the store's SQL views.

        The views show the latest commit at the time of the call. Connect again to see later commits, and after a
        network or a result was replaced or removed.

        Parameters
        ----------
        warn
            A function that is called with a sentence for each missing or damaged file, whose rows the views lack.

        Returns
        -------
        duckdb.DuckDBPyConnection
            A connection to a new in-memory database. The caller closes it.

        Stores
        ------
        Nothing.
        """
        return self._query(lambda connection: connection, warn)

    def sql(
        self,
        query: str,
        parameters: Sequence[object] | Mapping[str, object] | None = None,
        *,
        warn: Callable[[str], object] = warnings.warn,
    ) -> pa.Table:
        """Run an SQL query over the views of the latest commit.

        Parameters
        ----------
        query
            The query, in DuckDB's dialect.
        parameters
            The values of the query's placeholders: a sequence for ``?``, or a mapping for ``$name``.
        warn
            A function that is called with a sentence for each missing or damaged file, whose rows the views lack.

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
        if not query.strip():
            raise FabricmapError("the query is empty")

        def run(connection: duckdb.DuckDBPyConnection) -> pa.Table:
            with connection:
                result = connection.sql(query, params=parameters)
                # A statement such as COPY has no result.
                return pa.table({}) if result is None else result.to_arrow_table()

        return self._query(run, warn)

    def _query[T](self, use: Callable[[duckdb.DuckDBPyConnection], T], warn: Callable[[str], object]) -> T:
        """Open a connection with the views, and return what ``use`` makes of it. ``use`` must close or return it."""
        import duckdb

        def attempt(manifest: Manifest, damaged: list[StoredFile]) -> T:
            connection = duckdb.connect(config={"autoinstall_known_extensions": False})
            try:
                # In a notebook without ipywidgets there is no bar, and DuckDB refuses even to turn it off.
                with suppress(duckdb.InvalidInputException):
                    connection.execute("SET enable_progress_bar = false")
                return use(connection.execute(view_script(manifest, self.path, damaged)))
            except duckdb.Error:
                connection.close()
                raise

        try:
            return despite_damage(self.path, attempt, warn)
        except duckdb.Error as error:
            raise FabricmapError(str(error).strip()) from error
