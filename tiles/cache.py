"""A least-recently-used cache of bytes, in memory and on disk, each with a size limit."""

import hashlib
import os
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cachetools import LRUCache

from ..store.storage.garbage_collection import delete

_BLOCK = 4096


class CacheNamespace(NamedTuple):
    """The place of an entry within a cache's folder."""

    owner: str = ""
    """The version of the network or result that the entry belongs to, and is deleted with."""
    tileset: str = ""
    """The version of the tileset. Entries kept for one tileset replace those kept for the owner's other tilesets."""


_NO_NAMESPACE = CacheNamespace()


class Cache:
    """A cache that is safe for threads, and for processes that share its folder.

    If the folder cannot be written, the cache works in memory alone.
    """

    def __init__(self, folder: Path, memory_bytes: int, disk_bytes: int) -> None:
        self._folder = folder
        self._memory: LRUCache[str, bytes] = LRUCache(memory_bytes, getsizeof=lambda content: len(content) + 256)
        self._disk_bytes = disk_bytes
        self._free_bytes = 0
        """The bytes that may be written before the folder is measured again."""
        self._pending: dict[str, Future[bytes]] = {}
        self._lock = threading.Lock()
        self._disk_lock = threading.Lock()

    def get(self, key: str, make: Callable[[], bytes], namespace: CacheNamespace = _NO_NAMESPACE) -> bytes:
        """Return the bytes of a key, calling ``make`` if they are not cached.

        However many threads ask at once, only one calls ``make``.
        """
        name = _name(key, namespace)
        with self._lock:
            if name in self._memory:
                return self._memory[name]
            future: Future[bytes] = Future()
            pending = self._pending.setdefault(name, future)
        if pending is not future:
            return pending.result()
        try:
            path = self._folder / namespace.owner / f"{name}.cached"
            if (content := _read(path)) is None and (content := _read(self._kept_folder(namespace) / name)) is None:
                content = make()
                self._admit(path, content)
            with self._lock, suppress(ValueError):  # The content may be larger than the whole cache.
                self._memory[name] = content
            future.set_result(content)
            return content
        except BaseException as error:
            future.set_exception(error)
            raise
        finally:
            with self._lock:
                del self._pending[name]

    def keep(self, key: str, make: Callable[[], bytes], namespace: CacheNamespace) -> int:
        """Store an entry on disk where it is never evicted, unless it is already there, and return its size.

        It does not count towards the size limit. A failure to write raises ``OSError``.
        """
        path = self._kept_folder(namespace) / _name(key, namespace)
        if (content := _read(path)) is None:
            self._write(path, content := make())
        return len(content)

    def clear_for(self, namespace: CacheNamespace) -> None:
        """Delete the entries that were kept for the owner's other tilesets."""
        for folder in (self._folder / namespace.owner).glob("kept-*"):
            if folder != self._kept_folder(namespace):
                delete(folder)

    def _kept_folder(self, namespace: CacheNamespace) -> Path:
        return self._folder / namespace.owner / f"kept-{namespace.tileset}"

    def _admit(self, path: Path, content: bytes) -> None:
        """Write an evictable entry if there is room for it, ignoring any failure."""
        with self._disk_lock, suppress(OSError):
            size = _blocks(len(content) + 16)
            if size > self._free_bytes:
                self._free_bytes = self._evict()
            if size <= self._free_bytes:
                self._free_bytes -= size
                self._write(path, content)

    def _write(self, path: Path, content: bytes) -> None:
        self._folder.mkdir(exist_ok=True)  # But not its parents: a store that was deleted must not come back.
        path.parent.mkdir(parents=True, exist_ok=True)
        # The draft is named and placed like an entry, so that eviction removes it if its writer is killed.
        draft = self._folder / f"{uuid.uuid4().hex}.cached"
        try:
            draft.write_bytes(_digest(content) + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _evict(self) -> int:
        """Delete the oldest files until an eighth of the limit is free, and return that many bytes.

        Each other process may write as much before it measures the folder again.
        """
        files = []
        for path in [*self._folder.glob("*.cached"), *self._folder.glob("*/*.cached")]:
            with suppress(FileNotFoundError):
                status = path.stat()
                files.append((status.st_mtime_ns, _blocks(status.st_size), path))
        room, used = self._disk_bytes // 8, 0
        for _, size, path in sorted(files, reverse=True):
            used += size
            if used > self._disk_bytes - room:
                path.unlink(missing_ok=True)
        return room


def _name(key: str, namespace: CacheNamespace) -> str:
    return hashlib.sha256(repr((*namespace, key)).encode()).hexdigest()[:32]


def _read(path: Path) -> bytes | None:
    """Return a file's content and mark it as recently used, or return None if it is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    # Files are not synced, so a power cut can leave one short.
    return stored[16:] if stored[:16] == _digest(stored[16:]) else None


def _digest(content: bytes) -> bytes:
    return hashlib.blake2b(content, digest_size=16).digest()


def _blocks(size: int) -> int:
    """Round a size up to whole disk blocks."""
    return -(-size // _BLOCK) * _BLOCK
