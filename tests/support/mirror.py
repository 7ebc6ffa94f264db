"""A mirror of the public databases on loopback, which can also misbehave. ``public_files.py`` has files for it."""

import re
import threading
import time
import zlib
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

WEB_PAGE = b"<!DOCTYPE html>\n<html><head><title>Sign in</title></head><body><p>Sign in</p></body></html>\n"
CHANGED = "Tue, 03 Mar 2026 10:00:00 GMT"


class Asked(NamedTuple):
    """A request. ``path`` is HOST/PATH, and ``start`` is the first byte that was asked for."""

    path: str
    start: int


class Mirror(ThreadingHTTPServer):
    """Serves ``files``, a dictionary of bytes by HOST/PATH, for the length of a ``with`` block.

    Give ``address`` to ``$FABRICMAP_MIRROR``. ``asked`` lists the requests so far.
    """

    def __init__(self, files):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.files, self.asked, self._faults = dict(files), [], {}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()

    def misbehave(self, part, *faults, forever=False):
        """Answer the next requests whose path contains ``part`` with one fault each, or all with the first.

        A fault is an HTTP status, or one of these: ``slow`` sends ten pieces over a fifth of a second; ``cut`` breaks
        off halfway; ``unsized cut`` does so without having stated a length; ``page`` is a web page; ``damaged`` has a
        wrong byte; ``whole`` ignores a range; and ``offline`` hangs up at once.
        """
        self._faults[part] = list(faults), forever

    def behave(self):
        self._faults.clear()

    def next_fault(self, path):
        for part, (faults, forever) in self._faults.items():
            if part in path and faults:
                return faults[0] if forever else faults.pop(0)
        return None


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path, wanted = self.path[1:], re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        start, fault = int(wanted[1]) if wanted else 0, self.server.next_fault(path)
        self.server.asked.append(Asked(path, start))
        body = WEB_PAGE if fault == "page" else self.server.files.get(path)
        if fault == "offline":
            return
        if body is None or isinstance(fault, int):
            self.send_error(fault if isinstance(fault, int) else 404)
            return
        tag = f'"{zlib.crc32(body)}"'
        if fault == "whole" or self.headers.get("If-Range", tag) != tag:
            start = 0
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        body = body[start:]
        if fault != "unsized cut":
            self.send_header("Content-Length", str(len(body)))
        self.send_header("ETag", tag)
        self.send_header("Last-Modified", CHANGED)
        self.end_headers()
        half = len(body) // 2
        if fault in ("cut", "unsized cut"):
            body = body[:half]
        elif fault == "damaged":
            body = body[:half] + bytes([body[half] ^ 0xFF]) + body[half + 1 :]
        piece = len(body) // 10 + 1
        with suppress(ConnectionError):
            for at in range(0, len(body), piece):
                self.wfile.write(body[at : at + piece])
                time.sleep(0.02 if fault == "slow" else 0)

    def log_message(self, *arguments):
        pass
