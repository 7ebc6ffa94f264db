"""Settings of the Python interpreter that keep one visitor's page from stalling the tiles of all the others.

They hold for the whole process, so they are for a server's own process, and never for a notebook's.
"""

import gc
import sys
from concurrent.futures import Future

import panel.io.document

from ..core.request_pool import RequestPool

_SWITCH_SECONDS = 0.0003
"""How long a thread waits for the GIL before it claims it. A tile lets go of the GIL about a hundred times, so with the
usual 5 ms it takes twenty times as long while any other thread runs Python, as one does that opens a page.
"""
_COLLECTOR_PATIENCE = 60
"""The most seconds for which a busy server puts off a collection of garbage."""


def favour_requests(pool: RequestPool) -> None:
    """Have threads take short turns, and collect the garbage of closed pages when no request waits.

    A full collection stops every thread. Panel makes one soon after a visitor has left, and has no setting for that, so
    its function is replaced.
    """
    collection: Future[int] | None = None

    def queue_collection() -> None:
        nonlocal collection
        if collection is None or collection.done():
            collection = pool.submit(gc.collect, _COLLECTOR_PATIENCE)

    sys.setswitchinterval(_SWITCH_SECONDS)
    setattr(panel.io.document, "_garbage_collect", queue_collection)  # noqa: B010
