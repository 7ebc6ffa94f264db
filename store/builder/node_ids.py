"""Numbering names while the batches stream by, so that each name is held in memory only once."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import takewhile
from operator import eq
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, gather, pc, sorted_ranks, to_numpy

if TYPE_CHECKING:
    from .name_table import NameTable

_MAX_HELD_TEXTS = 3_000_000
"""Up to this many texts are held until the end, and numbered by Arrow, which needs no compiled kernel."""
_MOST_WAITING = 32
"""The most arrays that wait to be numbered, so that a reader which is quicker does not fill the memory with them."""


class Numbering:
    """Numbers the distinct texts of many arrays in code point order.

    Millions of texts are looked up on a thread of their own, while the caller reads the next ones.
    """

    def __init__(self) -> None:
        self._held: list[pa.Array] = []
        self._total = 0
        self._table: NameTable | None = None
        self._thread = ThreadPoolExecutor(1, "fabricmap-names")
        self._codes: list[Future[Ints]] = []

    def add(self, texts: pa.Array) -> int:
        """Add an array of texts, none null or empty, and return its position in the list that ``finish`` returns."""
        self._held.append(texts)
        self._total += len(texts)
        if self._total > _MAX_HELD_TEXTS:
            from .name_table import NameTable

            self._table = self._table or NameTable()
            if len(self._codes) >= _MOST_WAITING:
                self._codes[-_MOST_WAITING].result()
            self._codes += (self._thread.submit(self._table.codes, held) for held in self._held)
            self._held.clear()
        return len(self._codes) + len(self._held) - 1

    def finish(self) -> tuple[pa.Array, list[Ints]]:
        """Return the sorted distinct texts, and for each array that was added, the numbers of its texts."""
        if self._table is None:
            encoded = contiguous(pc.dictionary_encode(pa.chunked_array(self._held, pa.string())))
            rank, distinct = sorted_ranks(encoded.dictionary)
            ends = np.cumsum([len(texts) for texts in self._held], dtype=np.int64)
            codes = np.split(gather(rank, to_numpy(encoded.indices)), ends)[:-1]
        else:
            codes = [part.result() for part in self._codes]
            self._thread.shutdown()
            rank, distinct = ranks_of_many(self._table.texts())
            with ThreadPoolExecutor(os.process_cpu_count()) as pool:
                list(pool.map(lambda part: np.copyto(part, rank.take(part)), codes))
        self._held, self._codes, self._table = [], [], None
        return distinct, codes


def ranks_of_many(distinct: pa.Array) -> tuple[Ints, pa.Array]:
    """Return what ``sorted_ranks`` does, for texts that are too many for the processor's caches. None may be null.

    Arrow would wait for memory at each comparison. So the texts are first sorted as numbers, by the eight bytes after
    the prefix that they all share. That settles the order, or else leaves Arrow only near neighbours to compare.
    """
    _, offset_buffer, text = distinct.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(distinct) + 1, 4 * distinct.offset)
    first, last = (end.encode() for end in pc.min_max(distinct).as_py().values())
    shared = len(list(takewhile(bool, map(eq, first, last, strict=False))))
    padded = np.concatenate([np.frombuffer(text, np.uint8, offsets[-1]), np.zeros(8, np.uint8)])
    eights = np.ndarray(len(padded) - 7, ">u8", padded, strides=(1,))
    beyond = 8 * np.maximum(8 + shared - np.diff(offsets), 0).astype(np.uint64)
    keys = eights[offsets[:-1] + shared] >> beyond << beyond
    order = np.argsort(keys)
    rank, ordered = np.arange(len(order), dtype=np.int32), distinct.take(order)
    if not np.diff(keys[order]).all():
        rank, ordered = sorted_ranks(ordered)
    rank[order] = rank.copy()
    return rank, ordered
