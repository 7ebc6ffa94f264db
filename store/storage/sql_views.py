"""Generating the SQL that creates the views of a commit."""

import glob
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..schema import annotations, attributes, clusters, fabric, groups, nodes_and_edges, positions, quality
from ..schema.columns import distinct_names
from ..schema.view import SqlView
from .manifest import Manifest

VIEWS = (
    *nodes_and_edges.VIEWS,
    *attributes.VIEWS,
    *fabric.VIEWS,
    *positions.VIEWS,
    *quality.VIEWS,
    *groups.VIEWS,
    *annotations.VIEWS,
    *clusters.VIEWS,
)

RESULT_KINDS = {
    "layout": ("layouts", "layout"),
    "clustering": ("clusterings", "clustering"),
    "annotation": ("annotation_sources", "source"),
}
"""For each kind of result: the view that lists them, and the key column that holds their name."""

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
    manifest: Manifest, folder: Path, *, relative: bool = False, scan: Callable[[list[Path]], str] | None = None
) -> str:
    """Return the statements that create every view over the files in ``folder``.

    With ``relative``, paths are relative, so the statements must be run in that folder. ``scan`` returns the SQL that
    reads a list of files; give it if DuckDB is not to open them itself.
    """
    scan = scan or _parquet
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
    files = manifest.files()
    for view in VIEWS:
        paths = [file.path for table, file in files if table == view.name]
        spelled = [Path(path) if relative else folder / path for path in paths]
        if view.open_ended and paths:
            source = _union(
                view, [(scan([file]), _schema(folder / path)) for file, path in zip(spelled, paths, strict=True)]
            )
        else:
            source = scan(spelled) if paths else f"({_values(view.columns, [])})"
        queries[view.name] = _select(view, source)
    return "".join(f"CREATE OR REPLACE TEMP VIEW {name} AS {query};\n" for name, query in queries.items())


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


def _parquet(paths: list[Path]) -> str:
    # DuckDB takes every path as a glob, and would take a folder named `a=b` as a column.
    listed = ", ".join(literal(glob.escape(path.as_posix())) for path in paths)
    return f"read_parquet([{listed}], hive_partitioning = false)"


def _schema(path: Path) -> pa.Schema:
    try:
        return pq.read_schema(path)
    except (OSError, pa.ArrowException):  # DuckDB will meet the same error, and its caller handles that.
        return pa.schema([])


def _kind(kind: pa.DataType) -> str:
    """Classify an Arrow type. Types of the same kind can share a column without loss."""
    if pa.types.is_list(kind):
        return f"{_kind(kind.value_type)}_list"
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return "number"
    return "boolean" if kind == pa.bool_() else "time" if pa.types.is_temporal(kind) else "text"


def _union(view: SqlView, tables: list[tuple[str, pa.Schema]]) -> str:
    """Return the union of tables whose columns are matched by name.

    A column whose kind differs between networks becomes text, and gets typed twins such as ``NAME_number``.
    """

    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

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
    return f"({' UNION ALL BY NAME '.join(selects)})"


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
