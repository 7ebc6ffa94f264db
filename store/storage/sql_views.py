"""Generating the SQL that creates the views of a commit."""

import glob
import json
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..schema import (
    annotations,
    arrangements,
    attributes,
    clusters,
    downloads,
    fabric,
    groups,
    nodes_and_edges,
    positions,
    quality,
)
from ..schema.columns import distinct_names
from ..schema.view import SqlView
from .integrity import cure_for
from .manifest import Manifest, StoredFile

VIEWS = (
    *nodes_and_edges.VIEWS,
    *attributes.VIEWS,
    *fabric.VIEWS,
    *positions.VIEWS,
    *arrangements.VIEWS,
    *quality.VIEWS,
    *groups.VIEWS,
    *annotations.VIEWS,
    *clusters.VIEWS,
    *downloads.VIEWS,
)

RESULT_KINDS = {
    "layout": ("layouts", "layout"),
    "clustering": ("clusterings", "clustering"),
    "annotation": ("annotation_sources", "source"),
}
"""For each kind of result: the view that lists them, and the key column that holds their name."""

UNION = " UNION ALL BY NAME "

_NETWORKS = "network VARCHAR, nodes BIGINT, edges BIGINT, created TIMESTAMP, origin VARCHAR, synthetic BOOLEAN"
_RESULTS = "network VARCHAR, {} VARCHAR, method VARCHAR, parameters JSON, seconds DOUBLE, quality JSON, stale BOOLEAN"


def literal(value: object) -> str:
    """Return a Python value as an SQL literal."""
    if value is None:
        return "NULL"
    return "'" + str(value).replace("'", "''") + "'"


def view_columns() -> dict[str, list[str]]:
    """Return the columns that each view has in any store, by the view's name."""
    declared = {"networks": _NETWORKS} | {view: _RESULTS.format(key) for view, key in RESULT_KINDS.values()}
    columns = {view: [name for name, _ in _columns(declaration)] for view, declaration in declared.items()}
    return columns | {view.name: _all_columns(view) for view in VIEWS}


def view_script(
    manifest: Manifest,
    folder: Path,
    damaged: Collection[StoredFile],
    scan: Callable[[list[Path]], str] | None = None,
) -> str:
    """Return the statements that create every view over the files in ``folder``, without the ``damaged`` ones.

    If all of a view's files are damaged, a query that needs them fails, so that the view does not pass for empty.
    ``scan`` returns the SQL that reads a list of files; give it if DuckDB is not to open them itself.
    """
    scan = scan or parquet_scan

    def source(view: SqlView, files: list[StoredFile]) -> str:
        paths = [folder / stored.file.path for stored in files if stored not in damaged]
        if not paths:
            selects = [
                stand_in_keys(stored)
                + stand_in(view, stored, f"{folder / stored.file.path} is missing or damaged. {cure_for(stored)}")
                for stored in files
            ]
        elif view.open_ended:
            selects = open_ended_selects(view, [(scan([path]), path) for path in paths])
        else:
            return scan(paths)
        return f"({UNION.join(selects)})"

    return create_views(manifest, source)


def create_views(manifest: Manifest, source: Callable[[SqlView, list[StoredFile]], str]) -> str:
    """Return the statements that create every view. ``source`` returns the SQL that reads a view's files."""
    networks = sorted(manifest.networks.items())
    queries = {
        "networks": _values(
            _NETWORKS,
            [
                (name, record.nodes, record.edges, record.created, record.origin, record.synthetic)
                for name, record in networks
            ],
        )
    }
    for kind, (view_name, key) in RESULT_KINDS.items():
        rows = [
            (
                network,
                name,
                result.method,
                _json(result.parameters),
                result.seconds,
                _json(result.quality),
                owner.is_stale(result),
            )
            for network, owner in networks
            for name, result in sorted(owner.results.get(kind, {}).items())
        ]
        queries[view_name] = _values(_RESULTS.format(key), rows)
    stored_files = manifest.stored_files()
    for view in VIEWS:
        files = [stored for stored in stored_files if stored.table == view.name]
        queries[view.name] = _select(view, source(view, files) if files else f"({_values(view.columns, [])})")
    return "".join(f"CREATE OR REPLACE TEMP VIEW {name} AS {query};\n" for name, query in queries.items())


def stand_in_keys(stored: StoredFile) -> str:
    """Return the start of the query that stands in for a damaged file. ``stand_in`` returns the rest.

    The keys are constants, so that DuckDB skips this query when it is asked for another network or result.
    """
    return "SELECT " + "".join(f"{literal(value)} AS {key}, " for key, value in _keys(stored).items())


def stand_in(view: SqlView, stored: StoredFile, message: str) -> str:
    """Return the end of the query that stands in for a damaged file, and fails with ``message`` if it is run."""
    failure = f"error({literal(message)})"
    columns = [f"{failure}::{kind} AS {name}" for name, kind in _columns(view.columns) if name not in _keys(stored)]
    return f"{', '.join(columns)} WHERE {failure}"


def _keys(stored: StoredFile) -> dict[str, str]:
    return {"network": stored.network} | ({RESULT_KINDS[stored.kind][1]: stored.name} if stored.kind else {})


def _json(value: object) -> str:
    """Return JSON that DuckDB accepts. A file's name may hold bytes that are not UTF-8, whose escapes it refuses."""
    return json.dumps(value, ensure_ascii=False).encode(errors="replace").decode()


def _columns(declaration: str) -> list[list[str]]:
    """Split an SQL column list into pairs of name and type."""
    return [column.split() for column in declaration.split(",")]


def _values(declaration: str, rows: Sequence[Iterable[object]]) -> str:
    """Return a query that yields the given rows, with the declared columns even if there are no rows."""
    columns = _columns(declaration)
    typed = ", ".join(f"{name}::{kind} AS {name}" for name, kind in columns)
    values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows or [[None] * len(columns)])
    query = f"SELECT {typed} FROM (VALUES {values}) listed({', '.join(name for name, _ in columns)})"
    return query if rows else f"{query} WHERE false"


def parquet_scan(paths: list[Path]) -> str:
    """Return the SQL that reads some Parquet files as one table."""
    # DuckDB takes every path as a glob, and would take a folder named `a=b` as a column.
    listed = ", ".join(literal(glob.escape(path.as_posix())) for path in paths)
    return f"read_parquet([{listed}], hive_partitioning = false)"


def _schema(path: Path) -> pa.Schema:
    try:
        return pq.read_schema(path)
    except OSError, pa.ArrowException:  # DuckDB will meet the same error, and its caller handles that.
        return pa.schema([])


def _kind(kind: pa.DataType) -> str:
    """Classify an Arrow type. Types of the same kind can share a column without loss."""
    if pa.types.is_list(kind):
        return f"{_kind(kind.value_type)}_list"
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return "number"
    return "boolean" if kind == pa.bool_() else "time" if pa.types.is_temporal(kind) else "text"


def open_ended_selects(view: SqlView, scans: list[tuple[str, Path]]) -> list[str]:
    """Return a query for each file, given with the SQL that reads it, so that their columns can be matched by name.

    A column whose kind differs between networks becomes text, and gets typed twins such as ``NAME_number``.
    """

    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

    tables = [(scan, _schema(path)) for scan, path in scans]
    keys = [name for name, _ in _columns(view.columns)]
    kinds: dict[str, set[str]] = {}
    for _, schema in tables:
        for field in schema:
            kinds.setdefault(field.name.lower(), set()).add(_kind(field.type))
    mixed = [(name, kind) for name, found in kinds.items() if len(found) > 1 for kind in sorted(found - {"text"})]
    typed = dict(zip(mixed, distinct_names([f"{name}_{kind}" for name, kind in mixed], kinds), strict=True))
    selects = []
    for table, schema in tables:
        selected = list(keys)
        for field in (column for column in schema if column.name not in keys):
            name = quoted(field.name)
            if other := typed.get((field.name.lower(), _kind(field.type))):
                selected += [f"{name}::VARCHAR AS {name}", f"{name} AS {quoted(other)}"]
            else:
                selected.append(name)
        selects.append(f"SELECT {', '.join(selected)} FROM {table}")
    return selects


def _all_columns(view: SqlView) -> list[str]:
    return [
        column for name, _ in _columns(view.columns) for column in (name, *(view.from_nodes if name == "node" else ()))
    ]


def _select(view: SqlView, source: str) -> str:
    selected = [f"{'nodes' if column in view.from_nodes else 'it'}.{column}" for column in _all_columns(view)]
    if view.open_ended:
        selected.append(f"it.* EXCLUDE ({', '.join(name for name, _ in _columns(view.columns))})")
    join = " JOIN nodes USING (network, node)" if view.named else ""
    return f"SELECT {', '.join(selected)} FROM {source} it{join}"
