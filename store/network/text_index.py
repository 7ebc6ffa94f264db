"""Two indexes of a column of texts: one finds parts of them for the search box, and one whole texts for the resolver.

Both are plain arrays, so that those of a large network can be memory-mapped.
"""

import zlib
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, distinct_ascending, pc, ranges, run_bounds, to_numpy

_GRAM = 4
_BORDER = b"\xff"
"""This byte stands before and after each text. UTF-8 never has it."""
_BATCH = 1 << 18
_FIRST_TRY = 256


class SubstringIndex:
    """An n-gram index, which lists for every run of four bytes the rows that have it.

    The lists ascend, and a search stops once it has enough rows. So if the most important texts come first, the best
    matches are found at the same cost however many there are.
    """

    def __init__(self, texts: pa.Array) -> None:
        self.texts = texts
        batches = (_grams(texts.slice(start, _BATCH), start) for start in range(0, len(texts), _BATCH))
        keys = np.concatenate([np.empty(0, np.uint64), *batches])
        keys.sort()
        self._rows = keys.astype(np.uint32).view(np.int32)
        keys >>= 32
        self._starts = run_bounds(keys).astype(np.int64)
        self._grams = keys[self._starts[:-1]].astype(np.int64)

    def find(
        self,
        part: str,
        most: int | None = None,
        *,
        at_start: bool = False,
        at_end: bool = False,
        keep: Callable[[Ints], Bools] | None = None,
    ) -> Ints:
        """Return the first ``most`` rows, or all, whose texts hold a part, ascending.

        With both ``at_start`` and ``at_end``, the part is the whole text. ``keep`` is a further test of some rows.
        """
        lists = self._lists(_BORDER * at_start + part.encode() + _BORDER * at_end)
        holds = [[pc.match_substring, pc.ends_with], [pc.starts_with, pc.equal]][at_start][at_end]
        count = len(self.texts) + 1 if most is None else max(most, _FIRST_TRY)
        while True:
            tried = self._first_rows(lists, count)
            found = tried[to_numpy(holds(self.texts.take(tried), part))]
            found = found[keep(found)] if keep else found
            if most is None or len(found) >= most or len(tried) < count:
                return found[:most]
            count *= 8

    def _lists(self, part: bytes) -> Ints:
        """Return lists that have every row with a part: that of its rarest gram, or of all grams that start with it."""
        grams = [part[start : start + _GRAM] for start in range(max(len(part) - _GRAM, 0) + 1)]
        least, most = ([int.from_bytes(gram.ljust(_GRAM, byte)) for gram in grams] for byte in (b"\0", b"\xff"))
        first, stop = np.searchsorted(self._grams, least), np.searchsorted(self._grams, most, "right")
        rarest = np.argmin(self._starts[stop] - self._starts[first])
        return np.arange(first[rarest], stop[rarest])

    def _first_rows(self, lists: Ints, count: int) -> Ints:
        """Return the lowest ``count`` distinct rows of some lists."""
        starts, stops = self._starts[lists], self._starts[lists + 1]
        if len(heads := distinct_ascending(self._rows[starts])) > count:
            is_early = self._rows[starts] < heads[count]
            starts, stops = starts[is_early], stops[is_early]
        # Each list is read only as far as it can still hold one of the lowest rows, which a few of each tell.
        step = min(count, 2 * count // max(len(starts), 1) + 2)
        found = self._rows[:0]
        while len(starts):
            ends = np.minimum(starts + step, stops)
            found = distinct_ascending(np.append(found, self._rows[ranges(starts, ends)]))[:count]
            is_open = (ends < stops) & ((len(found) < count) | (self._rows[ends - 1] < found[-1]))
            starts, stops, step = ends[is_open], stops[is_open], 4 * step
        return found


def _grams(texts: pa.Array, first_row: int) -> Ints:
    """Return the distinct pairs of a gram and a row, each as one number with the gram in its upper half."""
    binary = texts.cast(pa.large_binary())
    lengths = to_numpy(pc.binary_length(binary)) + 1
    whole = pc.binary_join(pa.LargeListArray.from_arrays([0, len(binary)], binary), pa.scalar(_BORDER, binary.type))
    joined = _BORDER + whole[0].as_py() + _BORDER * _GRAM
    grams = np.ndarray(int(lengths.sum()), ">u4", joined, strides=(1,)).astype(np.uint64)
    rows = np.repeat(np.arange(first_row, first_row + len(texts), dtype=np.uint64), lengths)
    return distinct_ascending(grams << 32 | rows)


class ChecksumIndex:
    """The rows of some columns of equal length, sorted by the checksums of their texts."""

    def __init__(self, columns: Sequence[pa.Array]) -> None:
        first, *others = columns
        keys = [_checksums(first) << 32 | np.arange(len(first))]
        for column in others:
            rows = np.flatnonzero(to_numpy(pc.fill_null(pc.not_equal(column, first), False)))
            keys.append(_checksums(column.take(rows)) << 32 | rows)
        self._keys = np.sort(np.concatenate(keys))

    def candidates(self, texts: pa.Array) -> Ints:
        """Return the rows that have one of some texts in any column, ascending, and now and then another by chance."""
        lowest = _checksums(texts) << 32
        spans = np.searchsorted(self._keys, lowest), np.searchsorted(self._keys, lowest | 0xFFFF_FFFF, "right")
        return distinct_ascending(self._keys[ranges(*spans)] & 0xFFFF_FFFF)


def _checksums(texts: pa.Array) -> Ints:
    found = np.empty(len(texts), np.int64)
    for start in range(0, len(texts), _BATCH):
        batch = pc.fill_null(texts.slice(start, _BATCH), "").cast(pa.large_binary())
        found[start : start + _BATCH] = np.fromiter(map(zlib.crc32, to_numpy(batch)), np.int64)
    return found >> 1
