"""Bytes by key, in memory and on disk, each within a bound. The least recently used go first."""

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
    """Where in a cache's folder an entry lies."""

    owner: str = ""
    """The version of the network or result with which it is deleted."""
    tileset: str = ""
    """What is kept for an owner takes the place of what was kept for it in another edition."""


_LOOSE = CacheNamespace()


class Cache:
    """Safe for threads, and for processes that share the folder. A folder that cannot be written is done without."""

    def __init__(self, folder: Path, memory_bytes: int, disk_bytes: int) -> None:
        self._folder = folder
        self._memory: LRUCache[str, bytes] = LRUCache(memory_bytes, getsizeof=lambda content: len(content) + 256)
        self._disk_bytes = disk_bytes
        self._room = 0
        """What may be written before the folder is measured again."""
        self._making: dict[str, Future[bytes]] = {}
        self._lock = threading.Lock()
        self._disk_lock = threading.Lock()

    def get(self, key: str, make: Callable[[], bytes], namespace: CacheNamespace = _LOOSE) -> bytes:
        """The bytes of a key. However many threads ask at once, ``make`` is called by one."""
        name = _name(key, namespace)
        with self._lock:
            if name in self._memory:
                return self._memory[name]
            mine: Future[bytes] = Future()
            making = self._making.setdefault(name, mine)
        if making is not mine:
            return making.result()
        try:
            path = self._folder / namespace.owner / f"{name}.cached"
            if (content := _read(path)) is None and (content := _read(self._kept(namespace) / name)) is None:
                content = make()
                self._admit(path, content)
            with self._lock, suppress(ValueError):  # It is larger than the whole cache.
                self._memory[name] = content
            mine.set_result(content)
            return content
        except BaseException as error:
            mine.set_exception(error)
            raise
        finally:
            with self._lock:
                del self._making[name]

    def keep(self, key: str, make: Callable[[], bytes], namespace: CacheNamespace) -> int:
        """Put an entry on disk outside the bound, unless it is there, and return its size. Raises OSError."""
        path = self._kept(namespace) / _name(key, namespace)
        if (content := _read(path)) is None:
            self._write(path, content := make())
        return len(content)

    def clear_for(self, namespace: CacheNamespace) -> None:
        """Delete what was kept for the owner in other editions."""
        for folder in (self._folder / namespace.owner).glob("kept-*"):
            if folder != self._kept(namespace):
                delete(folder)

    def _kept(self, namespace: CacheNamespace) -> Path:
        return self._folder / namespace.owner / f"kept-{namespace.tileset}"

    def _admit(self, path: Path, content: bytes) -> None:
        with self._disk_lock, suppress(OSError):
            size = _blocks(len(content) + 16)
            if size > self._room:
                self._room = self._evict()
            if size <= self._room:
                self._room -= size
                self._write(path, content)

    def _write(self, path: Path, content: bytes) -> None:
        self._folder.mkdir(exist_ok=True)  # But not its parents: a store that was deleted must not come back.
        path.parent.mkdir(parents=True, exist_ok=True)
        # Named and placed so that eviction takes the draft of a writer that was killed.
        draft = self._folder / f"{uuid.uuid4().hex}.cached"
        try:
            draft.write_bytes(_digest(content) + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _evict(self) -> int:
        """Free an eighth of the bound, and return that. Other processes may write as much before they look."""
        files = []
        for path in [*self._folder.glob("*.cached"), *self._folder.glob("*/*.cached")]:
            with suppress(FileNotFoundError):
                about = path.stat()
                files.append((about.st_mtime_ns, _blocks(about.st_size), path))
        room, used = self._disk_bytes // 8, 0
        for _, size, path in sorted(files, reverse=True):
            used += size
            if used > self._disk_bytes - room:
                path.unlink(missing_ok=True)
        return room


def _name(key: str, namespace: CacheNamespace) -> str:
    return hashlib.sha256(repr((*namespace, key)).encode()).hexdigest()[:32]


def _read(path: Path) -> bytes | None:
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
    return -(-size // _BLOCK) * _BLOCK
