"""Running a user's query in a process of its own, which is killed if it takes too much time or memory."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import psutil
import pyarrow as pa

from ..errors import FabricmapError

ERROR, CUT, WARNINGS = b"error", b"cut", b"warnings"
"""The keys in a result's metadata for an error message, the mark of a truncated result, and warnings as JSON."""

_MAX_RUNNING = 2
_POLL_SECONDS = 0.03
_RUNNING = threading.Semaphore(_MAX_RUNNING)


@dataclass(frozen=True)
class QueryLimits:
    """The most time, memory and output that one query may take."""

    seconds: float = 30
    memory_bytes: int = 10**9
    """The limit for the whole process, because DuckDB's own limit does not count long texts and lists."""
    rows: int = 1_000_000
    result_bytes: int = 64 * 10**6
    """The limit for the result, which stays in the server's memory so that it can be paged through."""


class QueryResult(NamedTuple):
    """The rows of a query's result, whether they were truncated at the limits, and warnings of damaged files."""

    table: pa.Table
    is_cut: bool
    warnings: tuple[str, ...] = ()


def run_query(store: Path, query: str, limits: QueryLimits, stop: threading.Event) -> QueryResult:
    """Run a query in the sandbox, and wait for its result. Setting ``stop`` cancels it.

    Only a few queries run at once, so it may first have to wait for others.
    """
    request = json.dumps({"store": str(store), "query": query, **asdict(limits)}).encode()
    # With -P, no module is imported from the working folder. With a session of its own, Ctrl+C reaches only the server.
    command = [sys.executable, "-P", "-m", "fabricmap.store.sql.sandbox_worker"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PANEL_", "FABRICMAP_"))}
    pipe = subprocess.PIPE
    with _RUNNING:
        _check_not_stopped(stop)
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True) as process:
            output = _supervise(process, request, limits, stop)
    if process.returncode:
        raise FabricmapError("the query broke off, most likely for lack of memory")
    table = pa.ipc.open_stream(output).read_all()
    metadata = table.schema.metadata or {}
    if ERROR in metadata:
        raise FabricmapError(metadata[ERROR].decode())
    return QueryResult(table, CUT in metadata, tuple(json.loads(metadata[WARNINGS])))


def _check_not_stopped(stop: threading.Event) -> None:
    if stop.is_set():
        raise FabricmapError("the query was stopped")


def _supervise(process: subprocess.Popen[bytes], request: bytes, limits: QueryLimits, stop: threading.Event) -> bytes:
    """Send the request to the worker and return its output. Kill it if it passes a limit, or if ``stop`` is set."""
    output: list[bytes] = []
    exchange = threading.Thread(
        target=lambda: output.append(process.communicate(request)[0]), name="query", daemon=True
    )
    deadline, watched = time.monotonic() + limits.seconds, psutil.Process(process.pid)
    exchange.start()
    try:
        while exchange.is_alive():
            _check_not_stopped(stop)
            if time.monotonic() > deadline:
                cause = f"the query was stopped at this server's limit of {limits.seconds:g} seconds"
                raise FabricmapError(cause, cure="A query from the terminal or from Python has none.")
            with suppress(psutil.Error):  # The process may have just ended.
                if watched.memory_info().rss > limits.memory_bytes:
                    raise FabricmapError("the query needs more memory than this server allows")
            exchange.join(_POLL_SECONDS)
    finally:
        process.kill()
        exchange.join()
    return b"".join(output)
