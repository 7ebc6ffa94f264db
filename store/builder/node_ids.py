"""Numbers for names, given while the batches stream by, so that each name is held only once."""

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, in_order, pc, to_numpy

if TYPE_CHECKING:
    from .name_table import NameTable

_FEW = 3_000_000
"""Up to this many texts are held, and left to Arrow at the end: that needs no compiled code."""


class Numbering:
    """Numbers texts in code point order."""

    def __init__(self) -> None:
        self._held: list[pa.Array] = []
        self._total = 0
        self._table: NameTable | None = None
        self._codes: list[Ints] = []

    def add(self, texts: pa.Array) -> int:
        """Take texts that are neither null nor empty, and return their position in the list that ``finish`` gives."""
        self._held.append(texts)
        self._total += len(texts)
        if self._total > _FEW:
            from .name_table import NameTable

            self._table = self._table or NameTable()
            self._codes += map(self._table.codes, self._held)
            self._held.clear()
        return len(self._codes) + len(self._held) - 1

    def finish(self) -> tuple[pa.Array, list[Ints]]:
        """The distinct texts in order, and the numbers of each array that was added."""
        if self._table is None:
            coded = contiguous(pc.dictionary_encode(pa.chunked_array(self._held, pa.string())))
            ends = np.cumsum([len(it) for it in self._held], dtype=np.int64)
            distinct, codes = coded.dictionary, np.split(to_numpy(coded.indices), ends)[:-1]
        else:
            distinct, codes = self._table.texts(), self._codes
        self._held, self._codes, self._table = [], [], None
        place, distinct = in_order(distinct)
        for part in codes:
            part[:] = place.take(part)
        return distinct, codes
