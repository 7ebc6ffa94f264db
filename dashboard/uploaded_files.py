"""Files from visitors, kept in temporary folders until a job takes them."""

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
    """In bytes, for one file."""
    text = os.environ.get("FABRICMAP_UPLOAD_MB", "").strip() or str(DEFAULT_LIMIT_MB)
    if not text.isdecimal():
        raise FabricmapError(f"FABRICMAP_UPLOAD_MB must be a whole number, not {text!r}")
    return int(text) * 10**6


def size_text(size: int) -> str:
    unit, name = next(it for it in ((10**9, "GB"), (10**6, "MB"), (10**3, "kB"), (1, "bytes")) if max(size, 1) >= it[0])
    return f"{size / unit:.1f}".removesuffix(".0") + f" {name}"


class Upload:
    """As the value of a job's argument, it reaches the function as a path, and goes when the job ends.

    It also goes with this object, or with the process.
    """

    def __init__(self, name: str, content: bytes = b"") -> None:
        self.name = "".join(it if it.isprintable() else "_" for it in name)[-250:] or "upload"
        """As the browser gave it. It is only ever shown."""
        self._scratch = TempDir()
        self.path = self._scratch.path / "content"
        self.path.write_bytes(content)

    @property
    def file_name(self) -> str:
        """One that keeps the suffix, and cannot be a path, an address or standard input."""
        plain = re.sub(r"[^\w.-]", "_", self.name).encode()[-200:].decode(errors="ignore")
        return plain.strip(".-") or "upload"

    def twin(self) -> "Upload":
        """The same file, with a life of its own."""
        twin = Upload(self.name)
        twin.path.unlink()
        link_or_copy(self.path, twin.path)
        return twin

    def move_to(self, path: Path) -> None:
        shutil.move(self.path, path)
        self.discard()

    def discard(self) -> None:
        self._scratch.__exit__()


class Uploads:
    """Those that have arrived, and that no page has claimed yet. Safe for threads."""

    def __init__(self) -> None:
        self.limit = upload_limit()
        self._waiting: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def add(self, upload: Upload) -> str:
        """Returns a ticket that nobody can guess."""
        with self._lock:
            if len(self._waiting) >= MOST_UNCLAIMED:
                self._waiting.pop(next(iter(self._waiting))).discard()
            self._waiting[ticket := secrets.token_hex(16)] = upload
        return ticket

    def claim(self, ticket: object) -> Upload | None:
        with self._lock:
            return self._waiting.pop(str(ticket), None)

    def expire(self, ticket: str) -> None:
        if upload := self.claim(ticket):
            upload.discard()
