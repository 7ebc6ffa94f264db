import asyncio
import gc
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import panel.io.document

from fabricmap.dashboard.core import request_pool
from fabricmap.dashboard.server.interpreter import favour_requests


def test_the_garbage_of_closed_pages_is_collected_once_and_after_the_requests(monkeypatch):
    done, go, pool = [], threading.Event(), request_pool.RequestPool(1)
    monkeypatch.setattr(request_pool, "SLOW", 5)
    monkeypatch.setattr(threading.Timer, "start", lambda timer: None)
    monkeypatch.setattr(sys, "setswitchinterval", lambda seconds: None)
    monkeypatch.setattr(gc, "collect", lambda: done.append("collection"))
    monkeypatch.setattr(panel.io.document, "_garbage_collect", None)
    monkeypatch.setattr(type(panel.state), "schedule_task", lambda state, name, callback, at: callback())
    favour_requests(pool)

    async def two_visitors_leave():
        panel.io.document._schedule_gc(None)
        panel.io.document._schedule_gc(None)

    pool.submit(go.wait)
    with ThreadPoolExecutor(1) as thread:  # Playwright may have left an event loop running on this one.
        thread.submit(asyncio.run, two_visitors_leave()).result()
    pool.submit(lambda: done.append("tile"))
    last = pool.submit(lambda: None, 1000)
    go.set()
    last.result()
    assert done == ["tile", "collection"]
