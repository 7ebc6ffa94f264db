"""A typed query, in a process of its own: one that takes too much time or memory is killed, and the server goes on."""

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

ERROR, CUT = b"error", b"cut"
"""Keys in the metadata of the result."""

AT_ONCE = 2
_LOOK_SECONDS = 0.03
_TURNS = threading.Semaphore(AT_ONCE)


@dataclass(frozen=True)
class QueryLimits:
    seconds: float = 30
    memory_bytes: int = 10**9
    """Of the whole process. DuckDB's own limit leaves out long texts and lists."""
    rows: int = 1_000_000
    result_bytes: int = 64 * 10**6
    """The result stays in the server's memory, to be paged."""


class QueryResult(NamedTuple):
    table: pa.Table
    is_cut: bool


def run_query(store: Path, query: str, limits: QueryLimits, stop: threading.Event) -> QueryResult:
    """Waits for a turn, and for the result."""
    order = json.dumps({"store": str(store), "query": query, **asdict(limits)}).encode()
    # -P: no module comes from the working folder. Its own session: Ctrl+C is for the server alone.
    command = [sys.executable, "-P", "-m", "fabricmap.store.sql.sandbox_worker"]
    environment = {name: it for name, it in os.environ.items() if not name.startswith(("PANEL_", "FABRICMAP_"))}
    pipe = subprocess.PIPE
    with _TURNS:
        _check(stop)
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True) as process:
            output = _watched(process, order, limits, stop)
    if process.returncode:
        raise FabricmapError("the query broke off, most likely for lack of memory")
    table = pa.ipc.open_stream(output).read_all()
    about = table.schema.metadata or {}
    if ERROR in about:
        raise FabricmapError(about[ERROR].decode())
    return QueryResult(table, CUT in about)


def _check(stop: threading.Event) -> None:
    if stop.is_set():
        raise FabricmapError("the query was stopped")


def _watched(process: subprocess.Popen[bytes], order: bytes, limits: QueryLimits, stop: threading.Event) -> bytes:
    output: list[bytes] = []
    talk = threading.Thread(target=lambda: output.append(process.communicate(order)[0]), name="query", daemon=True)
    deadline, watched = time.monotonic() + limits.seconds, psutil.Process(process.pid)
    talk.start()
    try:
        while talk.is_alive():
            _check(stop)
            if time.monotonic() > deadline:
                cause = f"the query was stopped at this server's limit of {limits.seconds:g} seconds"
                raise FabricmapError(cause, cure="A query from the terminal or from Python has none.")
            with suppress(psutil.Error):  # It has just ended.
                if watched.memory_info().rss > limits.memory_bytes:
                    raise FabricmapError("the query needs more memory than this server allows")
            talk.join(_LOOK_SECONDS)
    finally:
        process.kill()
        talk.join()
    return b"".join(output)
