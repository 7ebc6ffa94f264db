"""The process that runs one sandboxed query. It reads its request as JSON, and writes the result as an Arrow stream.

Checking the statement's type would not be enough, because a SELECT can hold a COPY. So DuckDB is given no file at all.
It gets the tables as Arrow datasets, with its own access to files and to Python switched off, and its settings locked.
"""

import json
import os
import sys
import threading
from contextlib import suppress
from itertools import count
from pathlib import Path

import duckdb
import pyarrow as pa

from ..errors import FabricmapError
from ..runtime.startup import collect_garbage_less, postpone_pandas
from ..storage.manifest import Manifest, StoredFile
from ..storage.querying import despite_damage
from ..storage.sql_views import view_script
from ..text.interfaces import Terminal, speaking_to
from .sandbox import CUT, ERROR, WARNINGS

_BATCH_ROWS = 8192
# DuckDB parses a PIVOT as a MULTI statement.
_QUERIES = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)
_PLAIN_TYPES = {
    "boolean",
    "tinyint",
    "smallint",
    "integer",
    "bigint",
    "utinyint",
    "usmallint",
    "uinteger",
    "float",
    "double",
}
_WIDE_NUMBER_TYPES = {"ubigint", "hugeint", "uhugeint", "decimal"}


def sealed_connection(
    folder: Path, manifest: Manifest, damaged: list[StoredFile], memory_bytes: int
) -> duckdb.DuckDBPyConnection:
    """Open a DuckDB connection that can read the views of a commit, and nothing else."""
    import pyarrow.dataset as ds  # Before ``main`` has begun, this would import pandas.

    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": "",  # DuckDB would still allow reading and writing in its temporary folder.
            "memory_limit": f"{memory_bytes}B",
            "threads": 2,
        }
    )
    numbers = count()

    def scan(paths: list[Path]) -> str:
        connection.register(name := f"stored_{next(numbers)}", ds.dataset(paths, format="parquet"))
        return name

    connection.execute(view_script(manifest, folder, damaged, scan))
    return connection.execute(
        "SET enable_progress_bar = false; SET enable_external_access = false; SET lock_configuration = true"
    )


def execute_query(connection: duckdb.DuckDBPyConnection, query: str, most_rows: int, most_bytes: int) -> pa.Table:
    """Run a query, and return its result with columns of numbers, booleans or text.

    A result with more than ``most_rows`` rows or ``most_bytes`` bytes is truncated, and its metadata says so.
    """
    statements = connection.extract_statements(query)
    if not statements:
        raise FabricmapError("the query is empty")
    if statements[-1].type not in _QUERIES or (result := connection.sql(query)) is None:
        raise FabricmapError("the console only answers questions, such as SELECT: it cannot change anything")
    names, kinds = result.columns, [column_type.id for column_type in result.types]
    casts = [
        f"#{position}" if kind in _PLAIN_TYPES | _WIDE_NUMBER_TYPES else f"#{position}::VARCHAR"
        for position, kind in enumerate(kinds, 1)
    ]
    reader = result.project(", ".join(f"{cast} AS c{position}" for position, cast in enumerate(casts))).to_arrow_reader(
        _BATCH_ROWS
    )
    batches, rows, size, is_cut = [], 0, 0, False
    for batch in reader:
        fitting = min(most_rows - rows, (most_bytes - size) * len(batch) // max(batch.nbytes, 1))
        batches.append(batch[:fitting])
        rows, size = rows + len(batch), size + batch.nbytes
        if is_cut := fitting < len(batch):
            break
    columns = pa.Table.from_batches(batches, reader.schema).columns
    columns = [
        _plain_numbers(column) if kind in _WIDE_NUMBER_TYPES else column
        for column, kind in zip(columns, kinds, strict=True)
    ]
    return pa.Table.from_arrays(columns, names=names, metadata={CUT: b"1"} if is_cut else None)


def _plain_numbers(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Convert 128-bit integers and decimals, such as a sum of integers, to int64, float64 or text."""
    with suppress(pa.ArrowInvalid):
        return column.cast(pa.int64())
    return column.cast(pa.string()).cast(pa.float64()) if getattr(column.type, "scale", 0) else column.cast(pa.string())


def _error_message(error: Exception) -> str:
    if isinstance(error, MemoryError) or "Out of Memory" in str(error):
        return "the query needs more memory than this server allows"
    if isinstance(error, duckdb.PermissionException):
        return "the console cannot read or write files"
    return str(error).strip()[:2000]


def main() -> None:
    collect_garbage_less()
    postpone_pandas()
    request = json.loads(sys.stdin.read())
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # A query can make DuckDB print.
    # The server normally kills this process sooner. The timer is for when the server has died.
    threading.Timer(request["seconds"] + 30, os._exit, [1]).start()
    if sys.platform != "win32":
        import resource

        os.nice(10)  # Drawing tiles has priority.
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    folder, warnings = Path(request["store"]), []

    def attempt(manifest: Manifest, damaged: list[StoredFile]) -> pa.Table:
        connection = sealed_connection(folder, manifest, damaged, request["memory_bytes"] * 3 // 4)
        return execute_query(connection, request["query"], request["rows"], request["result_bytes"])

    try:
        with speaking_to(Terminal()):  # A damaged store is mended with commands.
            table = despite_damage(folder, attempt, warnings.append)
        table = table.replace_schema_metadata({**(table.schema.metadata or {}), WARNINGS: json.dumps(warnings)})
    except Exception as error:
        table = pa.table({}, metadata={ERROR: "\n".join([_error_message(error), *warnings]).encode(errors="replace")})
    with output, pa.ipc.new_stream(output, table.schema) as stream:
        stream.write_table(table)
    os._exit(0)  # Threads of a scan that was cut short could hold up a normal exit.


if __name__ == "__main__":
    main()
