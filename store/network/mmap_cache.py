"""A disk cache for what is derived from a large network. Its files are memory-mapped instead of read.

A file holds an object's arrays one after the other, then a pickle of the rest of the object, then the offset of that
pickle. Only the classes that the caller names are unpickled, so a store from elsewhere cannot run code.
"""

import hashlib
import io
import mmap
import os
import pickle
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
from filelock import FileLock

from ..storage.garbage_collection import DERIVED, outdated_derived_files
from .network import Network

LARGE = 2_000_000
"""A network is large from this many nodes and edges together.

A smaller one is read in a moment, and drawn link by link.
"""
FORMAT = 4
"""The version of the cache's files. Raise it whenever a cached class changes its name or its attributes."""
_ALIGNMENT = 64


def is_large(network: Network) -> bool:
    """Return whether a network is large enough for its derived arrays to be cached on disk."""
    return network.record.nodes + network.record.edges >= LARGE


def fill_cached_properties(*parts: object) -> None:
    """Compute every cached property of the objects, so that those are written to the file too."""
    for part in parts:
        for name, member in vars(type(part)).items():
            if isinstance(member, cached_property):
                getattr(part, name)


def load_or_make[T](network: Network, version: str, name: str, make: Callable[[], T], classes: Sequence[type]) -> T:
    """Return the result of ``make``, memory-mapped from a file in the store's ``derived`` folder.

    The file lasts as long as the network or result that has this ``version``. If it is missing or truncated, it is made
    again. If the store cannot be written to, a temporary file is used. ``classes`` lists those that the object is made
    of.
    """
    path = network.folder / DERIVED / version / f"{name}-{FORMAT}.arrays"
    if (found := _open(path, classes)) is not None:
        return found
    made = None
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            if (found := _open(path, classes)) is not None:
                return found
            _delete_outdated(network.folder)
            made = make()
            _replace(path, made)
            with path.open("rb") as file:
                return _read(file, classes)
    made = make() if made is None else made
    with suppress(OSError), tempfile.TemporaryFile() as file:
        _write(file, made)
        return _read(file, classes)
    return made


def derive[T](
    network: Network, name: str, make: Callable[[], T], classes: Sequence[type], inputs: object = (), version: str = ""
) -> T:
    """Return the result of ``make``. For a large network it is made only once, and memory-mapped from then on.

    The file goes with the network, or with the result that has this ``version``. The ``repr`` of ``inputs`` stands for
    all else that it depends on, and a file for new inputs replaces the earlier ones of its ``name``.
    """
    if not is_large(network):
        return make()
    version = version or network.record.version
    stem = f"{name}.{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}"

    def instead_of_earlier() -> T:
        for path in (network.folder / DERIVED / version).glob(f"{name}.*-{FORMAT}.*"):
            if not path.name.startswith(stem):
                with suppress(OSError):
                    path.unlink()
        return make()

    return load_or_make(network, version, stem, instead_of_earlier, classes)


def _delete_outdated(folder: Path) -> None:
    """Delete the files of earlier formats. They are never read, and may take the room that a new file needs."""
    for path in outdated_derived_files(folder, FORMAT):
        with suppress(OSError):  # It may be another user's, or be mapped by a process on Windows.
            path.unlink()


def _open(path: Path, classes: Sequence[type]) -> Any:
    with suppress(Exception), path.open("rb") as file:  # A damaged pickle can raise nearly anything.
        return _read(file, classes)
    return None


def _replace(path: Path, content: object) -> None:
    """Write a file atomically. The draft's name is fixed, so that the next writer overwrites what a killed one left."""
    draft = path.with_suffix(".draft")
    try:
        with draft.open("wb") as file:
            _write(file, content)
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write(file: IO[bytes], content: object) -> None:
    _Pickler(rest := io.BytesIO(), file).dump(content)
    file.write(rest.getvalue() + file.tell().to_bytes(8, "little"))
    file.flush()


def _read(file: IO[bytes], classes: Sequence[type]) -> Any:
    # A private mapping gives writable arrays, which is the type that the numba kernels are already compiled for.
    memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    return _Unpickler(memory, classes).load()


class _Pickler(pickle.Pickler):
    """A pickler that writes the contents of arrays to a separate file, and pickles only where they are."""

    def __init__(self, rest: IO[bytes], arrays: IO[bytes]) -> None:
        super().__init__(rest)
        self._arrays = arrays

    def persistent_id(self, obj: Any) -> Any:
        if isinstance(obj, pa.Array):
            buffers = [np.frombuffer(buffer or b"", np.uint8) for buffer in obj.buffers()]
            return "arrow", str(obj.type), len(obj), obj.offset, buffers
        if isinstance(obj, np.generic):
            return "scalar", obj.item()
        if isinstance(obj, np.ndarray):
            start = self._arrays.seek(-self._arrays.tell() % _ALIGNMENT, os.SEEK_CUR)
            if obj.any():
                self._arrays.write(np.ascontiguousarray(obj).data)
            else:  # An array of zeros becomes a hole in the file, which takes no room.
                self._arrays.seek(obj.nbytes, os.SEEK_CUR)
            return "numpy", obj.dtype.str, obj.size, obj.shape, start
        return None


class _Unpickler(pickle.Unpickler):
    """An unpickler that returns arrays as views of the mapped file, and knows only the classes that it is given."""

    def __init__(self, memory: mmap.mmap, classes: Sequence[type]) -> None:
        start = int.from_bytes(memory[-8:], "little")
        super().__init__(io.BytesIO(memory[start:-8]))
        self._memory, self._classes = memory, {allowed.__name__: allowed for allowed in classes}

    def find_class(self, module_name: str, global_name: str) -> type:
        return self._classes[global_name]

    def persistent_load(self, pid: Any) -> Any:
        if pid[0] == "scalar":
            return pid[1]
        if pid[0] == "numpy":
            _, dtype, size, shape, start = pid
            return np.frombuffer(self._memory, dtype, size, start).reshape(shape)
        _, type_name, length, offset, contents = pid
        valid, *buffers = map(pa.py_buffer, contents)
        return pa.Array.from_buffers(
            pa.type_for_alias(type_name), length, [valid if valid.size else None, *buffers], offset=offset
        )
