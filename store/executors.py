"""Running many tasks on one store: in local threads, or on a Dask cluster whose workers share the store's folder."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

from .errors import FabricmapError
from .storage.manifest import MANIFEST
from .text.interfaces import current_interface, option_text, speaking_to

_MAX_IN_FLIGHT = 512
"""How many tasks a cluster is given at once. There may be millions, and results wait in memory until they are used."""


class TaskRunner(Protocol):
    """A function that applies ``work`` to each of many tasks."""

    def __call__[T, R](self, work: Callable[[T], R], tasks: Iterable[T]) -> Generator[tuple[T, R]]:
        """Yield each task with its result, in any order.

        ``work`` must be picklable, and safe to run twice, because a task whose worker dies is given to another.
        """
        ...


@contextmanager
def task_runner(folder: Path, scheduler: str | None, *, threads: bool = True) -> Iterator[TaskRunner]:
    """Provide a ``TaskRunner`` for the store in ``folder``.

    Given the address of a ``scheduler``, it runs tasks on that Dask cluster. Otherwise it uses one thread for each
    core, or only the calling thread if ``threads`` is false.
    """
    if scheduler is None and not threads:
        yield lambda work, tasks: ((task, work(task)) for task in tasks)
    elif scheduler is None:
        count = os.cpu_count() or 1
        pool = ThreadPoolExecutor(count, "fabricmap-task")
        try:
            yield lambda work, tasks: _in_threads(pool, 4 * count, work, tasks)
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        with _connect(scheduler) as client:
            yield lambda work, tasks: _on_cluster(client, folder, work, tasks)


def _in_threads[T, R](
    pool: ThreadPoolExecutor, ahead: int, work: Callable[[T], R], tasks: Iterable[T]
) -> Generator[tuple[T, R]]:
    waiting, started = iter(tasks), deque[tuple[T, Future[R]]]()
    while True:
        started.extend(
            (queued, pool.submit(copy_context().run, work, queued)) for queued in islice(waiting, ahead - len(started))
        )
        if not started:
            return
        task, future = started.popleft()
        yield task, future.result()


def _connect(scheduler: str) -> Any:
    if not scheduler.strip():  # Without an address, Dask would start a cluster of its own.
        raise FabricmapError("the scheduler's address is empty", cure="It looks like tcp://HOST:8786.")
    try:
        from distributed import Client
    except ImportError as error:
        raise FabricmapError(
            f"{option_text('scheduler')} needs Dask", cure="Install the extra: fabricmap[dask]."
        ) from error
    try:
        return Client(scheduler, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cure = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        raise FabricmapError(f"cannot reach a Dask scheduler at {scheduler} ({error})", cure=cure) from error


def _on_cluster[T, R](client: Any, folder: Path, work: Callable[[T], R], tasks: Iterable[T]) -> Generator[tuple[T, R]]:
    from distributed import KilledWorker, as_completed

    waiting, started, our_version = iter(tasks), {}, version("fabricmap")
    finished: Any = as_completed(loop=client.loop)
    try:
        while True:
            for task in islice(waiting, _MAX_IN_FLIGHT - len(started)):
                future = client.submit(
                    _run_on_worker, our_version, folder, pickle.dumps((work, task, current_interface())), pure=False
                )
                started[future] = task
                finished.add(future)
            if not started:
                return
            future = next(finished)
            yield started.pop(future), pickle.loads(future.result())
    except KilledWorker as error:
        cause = "one task ended every worker that tried it, most likely for lack of memory"
        raise FabricmapError(cause, cure="Give the workers more memory, or fewer threads.") from error
    except (CancelledError, OSError, RuntimeError) as error:
        if client.status == "running" and not isinstance(error, CancelledError):
            raise
        raise FabricmapError("the scheduler was lost", cure="Start it, and run this again.") from error


def _run_on_worker(wanted: str, folder: Path, call: bytes) -> bytes:
    """Run one task on a worker, after checking that the worker has the same release and can see the store.

    The call and the result travel as pickles, because Dask looks inside containers, and turns a named tuple into a
    plain one.
    """
    if (found := version("fabricmap")) != wanted:
        raise FabricmapError(f"a worker has Fabricmap {found}, not {wanted}", cure="Install the same on every machine.")
    if not (folder / MANIFEST).exists():
        cure = "Every worker needs the store's folder under this same path."
        raise FabricmapError("a worker cannot see the store", file=folder, cure=cure)
    work, task, interface = pickle.loads(call)
    with speaking_to(interface):
        return pickle.dumps(work(task))
