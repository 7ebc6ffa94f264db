"""The route that takes an upload, and writes it to disk as it arrives."""

import shutil
import tempfile
from contextlib import suppress
from typing import IO, Any

from tornado.ioloop import IOLoop
from tornado.web import stream_request_body

from ...store.text.messages import size_text
from ..uploaded_files import Upload
from .auth import is_own_origin
from .handler import Route

CLAIM_SECONDS = 300
"""How long an upload waits to be claimed. A form claims its files only once the last of them has arrived."""
_SPARE_BYTES = 100 * 10**6


@stream_request_body
class UploadHandler(Route):
    """The handler of ``/uploads``.

    ``POST /uploads?name=NAME`` takes the file as its body, and answers ``{"ticket": ...}`` for the page to claim. ``GET
    /uploads?size=BYTES`` tells beforehand whether such an upload would be refused.
    """

    _upload: Upload | None = None
    _file: IO[bytes] | None = None

    async def prepare(self) -> None:
        await super().prepare()
        if self.refused or self.request.method != "POST":
            return
        length = self.request.headers.get("Content-Length", "")
        if not is_own_origin(self):
            self.refuse(403, "only the dashboard's own page can upload")
        elif refusal := self._refusal(length):
            self.refuse(*refusal)
        else:
            connection: Any = self.request.connection
            connection.set_max_body_size(int(length))
            self._upload = Upload(self.get_query_argument("name", ""))
            self._file = self._upload.path.open("wb")

    def _refusal(self, size: str) -> tuple[int, str] | None:
        """Return the status and the message with which to refuse a file of this size, or None to accept it."""
        if self.server_state.read_only:
            return 403, "this server is read-only"
        if not size.isdecimal() or len(size) > 18:
            return 411, "the file's size is missing"
        if int(size) > (limit := self.server_state.uploads.limit):
            return 413, f"it is larger than this server's limit of {size_text(limit)}. Compress it, or use the command"
        if int(size) + _SPARE_BYTES > shutil.disk_usage(tempfile.gettempdir()).free:
            return 507, "the server's disk has no room for it"
        return None

    def get(self) -> None:
        refusal = self._refusal(self.get_query_argument("size", ""))
        self.set_header("Cache-Control", "no-store")
        self.write({"error": refusal and refusal[1]})

    def check_xsrf_cookie(self) -> None:
        """Skip this check. The check of the origin does its job, whether or not Panel's XSRF cookies are enabled."""

    def data_received(self, chunk: bytes) -> None:
        if self._file is not None:
            try:
                self._file.write(chunk)
                self._file.flush()
            except OSError as error:
                self.refuse(507, f"the server cannot keep this file: {error.strerror}")

    def post(self) -> None:
        if self._upload is not None and self._file is not None:
            self._file.close()
            ticket, self._upload = self.server_state.uploads.add(self._upload), None
            IOLoop.current().call_later(CLAIM_SECONDS, self.server_state.uploads.expire, ticket)
            self.write({"ticket": ticket})

    def on_connection_close(self) -> None:
        super().on_connection_close()
        self.on_finish()

    def on_finish(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
        if self._upload is not None:
            self._upload.discard()
        self._upload = self._file = None
