"""What is derived from a large network, kept in the store as files that are mapped into memory instead of read.

A file holds the arrays of some object one after the other, then a pickle of the rest, then where that starts. Only
the classes that the caller names are unpickled, so a store from elsewhere cannot run code.
"""

import io
import mmap
import os
import pickle
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pyarrow as pa
from filelock import FileLock

from ..storage.garbage_collection import DERIVED
from .network import Network

T = TypeVar("T")

LARGE = 2_000_000
"""Nodes and edges together. A smaller network is read in a moment, and drawn link by link."""
FORMAT = 2
"""Raise this whenever a class that is mapped changes its name or its attributes."""
_ALIGNMENT = 64


def is_large(network: Network) -> bool:
    return network.record.nodes + network.record.edges >= LARGE


def complete(*parts: object) -> None:
    """Compute every cached property, so that it is kept too."""
    for part in parts:
        for name, member in vars(type(part)).items():
            if isinstance(member, cached_property):
                getattr(part, name)


def mapped(network: Network, version: str, name: str, make: Callable[[], T], classes: Sequence[type]) -> T:
    """What ``make`` gives, from a file that lasts as long as the network or result of this version.

    A file that is missing or cut short is made again. Where the store takes none, a temporary one serves.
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
            made = make()
            _replace(path, made)
            with path.open("rb") as file:
                return _read(file, classes)
    made = make() if made is None else made
    with suppress(OSError), tempfile.TemporaryFile() as file:
        _write(file, made)
        return _read(file, classes)
    return made


def _open(path: Path, classes: Sequence[type]) -> Any:
    with suppress(Exception), path.open("rb") as file:  # A damaged pickle can raise nearly anything.
        return _read(file, classes)
    return None


def _replace(path: Path, content: object) -> None:
    """The draft's name is fixed, so that the next writer overwrites what a killed one left."""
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
    # A private mapping gives writable arrays, for which the kernels are compiled already.
    memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    return _Unpickler(memory, classes).load()


class _Pickler(pickle.Pickler):
    def __init__(self, rest: IO[bytes], arrays: IO[bytes]) -> None:
        super().__init__(rest)
        self._arrays = arrays

    def persistent_id(self, obj: Any) -> Any:
        if isinstance(obj, pa.Array):
            buffers = [np.frombuffer(it or b"", np.uint8) for it in obj.buffers()]
            return "arrow", str(obj.type), len(obj), obj.offset, buffers
        if isinstance(obj, np.ndarray):
            start = self._arrays.seek(-self._arrays.tell() % _ALIGNMENT, os.SEEK_CUR)
            if obj.any():
                self._arrays.write(np.ascontiguousarray(obj).data)
            else:  # A hole takes no room.
                self._arrays.seek(obj.nbytes, os.SEEK_CUR)
            return "numpy", obj.dtype.str, obj.size, obj.shape, start
        return None


class _Unpickler(pickle.Unpickler):
    def __init__(self, memory: mmap.mmap, classes: Sequence[type]) -> None:
        start = int.from_bytes(memory[-8:], "little")
        super().__init__(io.BytesIO(memory[start:-8]))
        self._memory, self._classes = memory, {it.__name__: it for it in classes}

    def find_class(self, module_name: str, global_name: str) -> type:
        return self._classes[global_name]

    def persistent_load(self, pid: Any) -> Any:
        library, kind, size, place, content = pid
        if library == "numpy":
            return np.frombuffer(self._memory, kind, size, content).reshape(place)
        valid, *buffers = map(pa.py_buffer, content)
        return pa.Array.from_buffers(
            pa.type_for_alias(kind), size, [valid if valid.size else None, *buffers], offset=place
        )
