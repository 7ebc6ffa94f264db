"""Numbering names while the batches stream by, so that each name is held in memory only once."""

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, sorted_ranks, to_numpy

if TYPE_CHECKING:
    from .name_table import NameTable

_MAX_HELD_TEXTS = 3_000_000
"""Up to this many texts are held until the end, and numbered by Arrow, which needs no compiled kernel."""


class Numbering:
    """Numbers the distinct texts of many arrays in code point order."""

    def __init__(self) -> None:
        self._held: list[pa.Array] = []
        self._total = 0
        self._table: NameTable | None = None
        self._codes: list[Ints] = []

    def add(self, texts: pa.Array) -> int:
        """Add an array of texts, none null or empty, and return its position in the list that ``finish`` returns."""
        self._held.append(texts)
        self._total += len(texts)
        if self._total > _MAX_HELD_TEXTS:
            from .name_table import NameTable

            self._table = self._table or NameTable()
            self._codes += map(self._table.codes, self._held)
            self._held.clear()
        return len(self._codes) + len(self._held) - 1

    def finish(self) -> tuple[pa.Array, list[Ints]]:
        """Return the sorted distinct texts, and for each array that was added, the numbers of its texts."""
        if self._table is None:
            encoded = contiguous(pc.dictionary_encode(pa.chunked_array(self._held, pa.string())))
            ends = np.cumsum([len(texts) for texts in self._held], dtype=np.int64)
            distinct, codes = encoded.dictionary, np.split(to_numpy(encoded.indices), ends)[:-1]
        else:
            distinct, codes = self._table.texts(), self._codes
        self._held, self._codes, self._table = [], [], None
        rank, distinct = sorted_ranks(distinct)
        for part in codes:
            part[:] = rank.take(part)
        return distinct, codes
