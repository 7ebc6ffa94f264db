"""Files that visitors have uploaded, which are kept in temporary folders until a job takes them."""

import os
import re
import secrets
import shutil
import threading
from pathlib import Path

from ..store.errors import FabricmapError
from ..store.network.staging import link_or_copy
from ..store.runtime.temp_dirs import TempDir

DEFAULT_LIMIT_MB = 2000
MOST_UNCLAIMED = 32


def upload_limit() -> int:
    """Return the largest size of one uploaded file, in bytes."""
    text = os.environ.get("FABRICMAP_UPLOAD_MB", "").strip() or str(DEFAULT_LIMIT_MB)
    if not text.isdecimal():
        raise FabricmapError(f"FABRICMAP_UPLOAD_MB must be a whole number, not {text!r}")
    return int(text) * 10**6


class Upload:
    """An uploaded file in a temporary folder.

    As an argument of a job, it reaches the job's function as a path, and is deleted when the job ends. Otherwise it is
    deleted with this object, or when the process ends.
    """

    def __init__(self, name: str, content: bytes = b"") -> None:
        self.name = "".join(letter if letter.isprintable() else "_" for letter in name)[-250:] or "upload"
        """The file's name as the browser gave it. It is only ever displayed, and never used as a path."""
        self._scratch = TempDir()
        self.path = self._scratch.path / "content"
        self.path.write_bytes(content)

    @property
    def file_name(self) -> str:
        """A safe name for the file. It keeps the suffix, and cannot be taken for a path, a URL or standard input."""
        plain = re.sub(r"[^\w.-]", "_", self.name).encode()[-200:].decode(errors="ignore")
        return plain.strip(".-") or "upload"

    def duplicate(self) -> Upload:
        """Return a second upload of the same file, which can be moved or discarded independently."""
        duplicate = Upload(self.name)
        duplicate.path.unlink()
        link_or_copy(self.path, duplicate.path)
        return duplicate

    def move_to(self, path: Path) -> None:
        shutil.move(self.path, path)
        self.discard()

    def discard(self) -> None:
        self._scratch.__exit__()


class Uploads:
    """The uploads that have arrived, and that no page has claimed yet. It is thread-safe."""

    def __init__(self) -> None:
        self.limit = upload_limit()
        self._waiting: dict[str, Upload] = {}
        self._offered: dict[str, list[Upload]] = {}
        self._lock = threading.Lock()

    def offer(self, files: list[Path]) -> str:
        """Keep copies of files that the server's owner named, and return the ticket by which a page gets them."""
        uploads = [Upload(file.name) for file in files]
        for file, upload in zip(files, uploads, strict=True):
            shutil.copyfile(file, upload.path)
        self._offered[ticket := secrets.token_hex(16)] = uploads
        return ticket

    def offered(self, ticket: str) -> list[Upload]:
        """Return new uploads of the files that were offered under a ticket. It works for as long as the server runs."""
        return [upload.duplicate() for upload in self._offered.get(ticket, [])]

    def add(self, upload: Upload) -> str:
        """Keep an upload, and return its ticket, which nobody can guess. The oldest is discarded if too many wait."""
        with self._lock:
            if len(self._waiting) >= MOST_UNCLAIMED:
                self._waiting.pop(next(iter(self._waiting))).discard()
            self._waiting[ticket := secrets.token_hex(16)] = upload
        return ticket

    def claim(self, ticket: object) -> Upload | None:
        """Hand over a ticket's upload, or return None if there is none. A ticket works only once."""
        with self._lock:
            return self._waiting.pop(str(ticket), None)

    def expire(self, ticket: str) -> None:
        """Discard a ticket's upload, unless it has been claimed."""
        if upload := self.claim(ticket):
            upload.discard()
