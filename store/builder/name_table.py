"""A hash table that numbers names, for files with millions of them.

Such a table outgrows the processor's caches, and each lookup then waits for memory twice. Arrow's hash table waits for
one lookup after the other. This one prefetches the memory for a group of names first, so that the waits overlap.
"""

import numpy as np
import pyarrow as pa
from numba import njit

from ..arrays import Ints
from ..errors import FabricmapError

_PREFETCH_GROUP = 256
_LOW_32_BITS = 0xFFFFFFFF
_MAX_BYTES = 2**31 - 1


class NameTable:
    """Gives each distinct text a code, counting from 0."""

    def __init__(self) -> None:
        self._slots = np.zeros((16, 2), np.int64)
        """Two words for each slot: a text's hash and length (0 in a free slot), and its start in ``_bytes`` and code.
        """
        self._bytes = np.zeros(16, np.uint8)
        self._offsets = np.zeros(16, np.int32)
        self._count = 0

    def codes(self, texts: pa.Array) -> Ints:
        """Return the code of each text, adding the texts that are new. No text may be null or empty."""
        if not len(texts):
            return np.empty(0, np.int32)
        _, offset_buffer, data = texts.buffers()
        offsets = np.frombuffer(offset_buffer, np.int32, len(texts) + 1, 4 * texts.offset)
        self._reserve(len(texts), int(offsets[-1] - offsets[0]))
        codes = np.empty(len(texts), np.int32)
        given = np.frombuffer(data, np.uint8)[offsets[0] : offsets[-1]].copy(), offsets - offsets[0]
        self._count, _ = _look_up(*given, self._slots, self._bytes, self._offsets, self._count, codes)
        return codes

    def texts(self) -> pa.Array:
        """Return the distinct texts in the order of their codes."""
        buffers = [None, pa.py_buffer(self._offsets), pa.py_buffer(self._bytes)]
        return pa.Array.from_buffers(pa.string(), self._count, buffers)

    def _reserve(self, texts: int, size: int) -> None:
        count, size = self._count + texts, int(self._offsets[self._count]) + size
        if size > _MAX_BYTES:
            raise FabricmapError("the names of the nodes take more than the limit of 2 GB together")
        if size > len(self._bytes):
            self._bytes = np.concatenate([self._bytes, np.zeros(size, np.uint8)])
        if count >= len(self._offsets):
            self._offsets = np.concatenate([self._offsets, np.zeros(count, np.int32)])
        if count * 3 > len(self._slots) * 2:
            old, self._slots = self._slots, np.zeros((1 << (count * 3 // 2).bit_length(), 2), np.int64)
            _rehash(old, self._slots)


@njit(cache=True, nogil=True)
def _rehash(old: Ints, slots: Ints) -> None:
    """Insert the filled slots of an old table into a larger, empty one."""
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
    """Fill in ``codes``, and add new texts to the table.

    Return the new count of texts, and a sum whose only purpose is to keep the compiler from dropping the prefetches.
    """
    mask, prefetched = len(slots) - 1, 0
    keys, starts = np.empty(_PREFETCH_GROUP, np.int64), np.empty(_PREFETCH_GROUP, np.int64)
    for first in range(0, len(codes), _PREFETCH_GROUP):
        size = min(_PREFETCH_GROUP, len(codes) - first)
        for item in range(size):
            mixed = 0
            for at in range(offsets[first + item], offsets[first + item + 1]):
                mixed = (mixed ^ data[at]) * 0x100000001B3
            mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D
            keys[item] = (mixed & ~_LOW_32_BITS) | (offsets[first + item + 1] - offsets[first + item])
        for item in range(size):
            starts[item] = slots[(keys[item] >> 32) & mask, 1] >> 32
        for item in range(size):
            prefetched += known[starts[item]]
        for item in range(size):
            key, start = keys[item], offsets[first + item]
            length, slot = key & _LOW_32_BITS, (key >> 32) & mask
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
            codes[first + item] = slots[slot, 1] & _LOW_32_BITS
    return count, int(prefetched)
