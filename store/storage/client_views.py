"""Generating ``views.sql``, which gives a plain DuckDB client the views of a commit.

The script outlives the moment at which it is written, so it looks for itself which files are still there. Such a client
cannot be warned, so a query that needs the rows of a missing file fails, and any other works.
"""

from pathlib import Path

from ..schema.view import SqlView
from .manifest import Manifest, StoredFile
from .sql_views import UNION, create_views, literal, open_ended_selects, parquet_scan, stand_in, stand_in_keys


def client_script(manifest: Manifest, folder: Path) -> str:
    """Return the statements that create every view. Paths are relative, so they must be run in ``folder``."""
    variables: list[str] = []

    def source(view: SqlView, files: list[StoredFile]) -> str:
        variables.append(f"SET VARIABLE fabricmap_{view.name} = (\n{_assembling_query(view, files, folder)});\n")
        return f"query(getvariable('fabricmap_{view.name}'))"

    views = create_views(manifest, source)
    return "".join([*variables, views])


def _assembling_query(view: SqlView, files: list[StoredFile], folder: Path) -> str:
    """Return a query whose result is the text of another, which reads the view's files that have the right size."""
    paths = [stored.file.path for stored in files]
    if view.open_ended:
        readers = open_ended_selects(view, [(parquet_scan([Path(path)]), folder / path) for path in paths])
        whole = f"string_agg(reader, '{UNION}' ORDER BY position) FILTER (size = expected)"
    else:
        readers = list(map(literal, paths))
        listed = "string_agg(reader, ', ' ORDER BY position) FILTER (size = expected)"
        whole = f"'FROM read_parquet([' || {listed} || '], hive_partitioning = false)'"
    rows = ",\n    ".join(
        f"({position}, {literal(stored.file.path)}, {stored.file.size}, {literal(reader)},"
        f" {literal(stand_in_keys(stored))})"
        for position, (stored, reader) in enumerate(zip(files, readers, strict=True))
    )
    failing = stand_in(view, files[0], "FILE is missing or damaged. Verify the store with Fabricmap.")
    damaged = f"string_agg(keys || replace({literal(failing)}, 'FILE', path), '{UNION}')"
    return (
        f"  SELECT concat_ws('{UNION}', {whole},\n    {damaged} FILTER (size IS DISTINCT FROM expected))\n"
        f"  FROM (VALUES\n    {rows}) listed(position, path, expected, reader, keys)\n"
        f"  LEFT JOIN read_blob([{', '.join(map(literal, paths))}]) ON parse_filename(filename) = parse_filename(path)"
    )
