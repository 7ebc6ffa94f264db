"""The process of one typed query. It reads its order as JSON, and writes the result as an Arrow stream.

A check of the statement's kind would not do: a SELECT can hold a COPY. So DuckDB is given no file at all. It gets the
tables as Arrow datasets, with its own access to files and to Python switched off, and its settings locked.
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
import pyarrow.dataset as ds

from ..errors import FabricmapError
from ..storage.manifest import read_manifest
from ..storage.sql_views import view_script
from .sandbox import CUT, ERROR

_BATCH_ROWS = 8192
_QUERIES = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)  # Or PIVOT.
_KEPT = {"boolean", "tinyint", "smallint", "integer", "bigint", "utinyint", "usmallint", "uinteger", "float", "double"}
_NUMBERS = {"ubigint", "hugeint", "uhugeint", "decimal"}


def sealed_connection(folder: Path, memory_bytes: int) -> duckdb.DuckDBPyConnection:
    """The views of the last commit, and nothing else."""
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": "",  # That folder would stay open to reading and writing.
            "memory_limit": f"{memory_bytes}B",
            "threads": 2,
        }
    )
    numbers = count()

    def scan(paths: list[Path]) -> str:
        connection.register(name := f"stored_{next(numbers)}", ds.dataset(paths, format="parquet"))
        return name

    connection.execute(view_script(read_manifest(folder), folder, scan=scan))
    return connection.execute(
        "SET enable_progress_bar = false; SET enable_external_access = false; SET lock_configuration = true"
    )


def answer(connection: duckdb.DuckDBPyConnection, query: str, most_rows: int, most_bytes: int) -> pa.Table:
    """Its columns are numbers, booleans or text."""
    statements = connection.extract_statements(query)
    if not statements:
        raise FabricmapError("the query is empty")
    if statements[-1].type not in _QUERIES or (result := connection.sql(query)) is None:
        raise FabricmapError("the console only answers questions, such as SELECT: it cannot change anything")
    names, kinds = result.columns, [it.id for it in result.types]
    casts = [f"#{at}" if it in _KEPT | _NUMBERS else f"#{at}::VARCHAR" for at, it in enumerate(kinds, 1)]
    reader = result.project(", ".join(f"{it} AS c{at}" for at, it in enumerate(casts))).to_arrow_reader(_BATCH_ROWS)
    batches, rows, size, is_cut = [], 0, 0, False
    for batch in reader:
        fitting = min(most_rows - rows, (most_bytes - size) * len(batch) // max(batch.nbytes, 1))
        batches.append(batch[:fitting])
        rows, size = rows + len(batch), size + batch.nbytes
        if is_cut := fitting < len(batch):
            break
    columns = pa.Table.from_batches(batches, reader.schema).columns
    columns = [_plain_numbers(it) if kind in _NUMBERS else it for it, kind in zip(columns, kinds, strict=True)]
    return pa.Table.from_arrays(columns, names=names, metadata={CUT: b"1"} if is_cut else None)


def _plain_numbers(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A sum of integers is a 128-bit one."""
    with suppress(pa.ArrowInvalid):
        return column.cast(pa.int64())
    return column.cast(pa.string()).cast(pa.float64()) if getattr(column.type, "scale", 0) else column.cast(pa.string())


def _explained(error: Exception) -> str:
    if isinstance(error, MemoryError) or "Out of Memory" in str(error):
        return "the query needs more memory than this server allows"
    if isinstance(error, duckdb.PermissionException):
        return "the console cannot read or write files"
    return str(error).strip()[:2000]


def main() -> None:
    order = json.loads(sys.stdin.read())
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # A query can make DuckDB print.
    # The server stops it sooner, unless the server is gone.
    threading.Timer(order["seconds"] + 30, os._exit, [1]).start()
    if sys.platform != "win32":
        import resource

        os.nice(10)  # Tiles go first.
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        connection = sealed_connection(Path(order["store"]), order["memory_bytes"] * 3 // 4)
        table = answer(connection, order["query"], order["rows"], order["result_bytes"])
    except Exception as error:
        table = pa.table({}, metadata={ERROR: _explained(error).encode(errors="replace")})
    with output, pa.ipc.new_stream(output, table.schema) as stream:
        stream.write_table(table)
    os._exit(0)  # Threads of a scan that was cut short could hold up an orderly end.


if __name__ == "__main__":
    main()
