"""A hash table of names for files with millions of them.

Such a table outgrows the processor's caches, and each lookup then waits for memory twice. Arrow's waits for one
lookup after the other. This one touches the memory for a group of names first, so that the waits overlap.
"""

import numpy as np
import pyarrow as pa
from numba import njit

from ..arrays import Ints
from ..errors import FabricmapError

_GROUP = 256
_LOW = 0xFFFFFFFF
_MOST_BYTES = 2**31 - 1


class NameTable:
    """Gives each distinct text a code, counting from 0."""

    def __init__(self) -> None:
        self._slots = np.zeros((16, 2), np.int64)
        """A text's hash and length, which is 0 in a free slot; and its start in ``_bytes`` and its code."""
        self._bytes = np.zeros(16, np.uint8)
        self._offsets = np.zeros(16, np.int32)
        self._count = 0

    def codes(self, texts: pa.Array) -> Ints:
        """For texts that are neither null nor empty."""
        if not len(texts):
            return np.empty(0, np.int32)
        _, offset_buffer, data = texts.buffers()
        offsets = np.frombuffer(offset_buffer, np.int32, len(texts) + 1, 4 * texts.offset)
        self._make_room(len(texts), int(offsets[-1] - offsets[0]))
        codes = np.empty(len(texts), np.int32)
        given = np.frombuffer(data, np.uint8)[offsets[0] : offsets[-1]].copy(), offsets - offsets[0]
        self._count, _ = _look_up(*given, self._slots, self._bytes, self._offsets, self._count, codes)
        return codes

    def texts(self) -> pa.Array:
        """In the order of their codes."""
        buffers = [None, pa.py_buffer(self._offsets), pa.py_buffer(self._bytes)]
        return pa.Array.from_buffers(pa.string(), self._count, buffers)

    def _make_room(self, texts: int, size: int) -> None:
        count, size = self._count + texts, int(self._offsets[self._count]) + size
        if size > _MOST_BYTES:
            raise FabricmapError("the names of the nodes take more than the limit of 2 GB together")
        if size > len(self._bytes):
            self._bytes = np.concatenate([self._bytes, np.zeros(size, np.uint8)])
        if count >= len(self._offsets):
            self._offsets = np.concatenate([self._offsets, np.zeros(count, np.int32)])
        if count * 3 > len(self._slots) * 2:
            old, self._slots = self._slots, np.zeros((1 << (count * 3 // 2).bit_length(), 2), np.int64)
            _move(old, self._slots)


@njit(cache=True, nogil=True)
def _move(old: Ints, slots: Ints) -> None:
    mask = len(slots) - 1
    for at in range(len(old)):
        if old[at, 0]:
            slot = (old[at, 0] >> 32) & mask
            while slots[slot, 0]:
                slot = (slot + 1) & mask
            slots[slot, 0], slots[slot, 1] = old[at, 0], old[at, 1]


@njit(cache=True, nogil=True)
def _look_up(
    data: Ints, offsets: Ints, slots: Ints, known: Ints, known_offsets: Ints, count: int, codes: Ints
) -> tuple[int, int]:
    """Fill in the codes. Returns the new count, and a sum that only keeps the compiler from dropping the touches."""
    mask, touched = len(slots) - 1, 0
    keys, starts = np.empty(_GROUP, np.int64), np.empty(_GROUP, np.int64)
    for first in range(0, len(codes), _GROUP):
        size = min(_GROUP, len(codes) - first)
        for item in range(size):
            mixed = 0
            for at in range(offsets[first + item], offsets[first + item + 1]):
                mixed = (mixed ^ data[at]) * 0x100000001B3
            mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D
            keys[item] = (mixed & ~_LOW) | (offsets[first + item + 1] - offsets[first + item])
        for item in range(size):
            starts[item] = slots[(keys[item] >> 32) & mask, 1] >> 32
        for item in range(size):
            touched += known[starts[item]]
        for item in range(size):
            key, start = keys[item], offsets[first + item]
            length, slot = key & _LOW, (key >> 32) & mask
            while slots[slot, 0]:
                if slots[slot, 0] == key:
                    other, same = slots[slot, 1] >> 32, 0
                    while same < length and known[other + same] == data[start + same]:
                        same += 1
                    if same == length:
                        break
                slot = (slot + 1) & mask
            if not slots[slot, 0]:
                end = np.int64(known_offsets[count])
                for at in range(length):
                    known[end + at] = data[start + at]
                slots[slot, 0], slots[slot, 1] = key, (end << 32) | count
                count += 1
                known_offsets[count] = end + length
            codes[first + item] = slots[slot, 1] & _LOW
    return count, int(touched)
