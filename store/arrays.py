"""Type aliases for NumPy arrays, and conversions between Arrow and NumPy."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]

pc: Any = pyarrow.compute
"""Arrow's compute functions. They are generated at import, where a type checker cannot see them."""

_BLOCK = 1 << 16
_LEAST_FOR_THREADS = 1 << 21


def contiguous(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Return a column as one contiguous Arrow array."""
    if isinstance(column, pa.ChunkedArray):
        return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return column


def to_numpy(column: pa.Array | pa.ChunkedArray) -> NDArray[Any]:
    """Convert a column to a writable NumPy array, since numba would compile its kernels again for a read-only one."""
    return contiguous(column).to_numpy(zero_copy_only=False, writable=True)


def gather[T: np.generic](values: NDArray[T], indices: Ints) -> NDArray[T]:
    """Return ``values[indices]`` for indices that are known to be in range, using all cores if there are millions.

    Once the values outgrow the processor's caches, each one is a wait for memory, and those waits overlap well.
    """
    found = np.empty(len(indices), values.dtype)
    if values.strides == (0,):  # This is one value that was broadcast, and ``take`` would spell it out each time.
        found[:] = values[:1]
    else:  # The default mode would copy ``out``.
        _for_each_block(lambda block: values.take(indices[block], out=found[block], mode="clip"), 0, len(found))
    return found


def in_blocks(function: Callable[..., NDArray[Any]], *columns: NDArray[Any]) -> NDArray[Any]:
    """Apply a function that treats each row by itself to some columns, using all cores if there are millions of rows.

    What the function makes along the way then stays in the processor's cache, and takes no memory to speak of.
    """
    head = function(*(column[:_BLOCK] for column in columns))
    if len(columns[0]) <= _BLOCK:
        return head
    result = np.empty(len(columns[0]), head.dtype)
    result[:_BLOCK] = head

    def fill(block: slice) -> None:
        result[block] = function(*(column[block] for column in columns))

    _for_each_block(fill, _BLOCK, len(result))
    return result


def _for_each_block(work: Callable[[slice], object], start: int, stop: int) -> None:
    blocks = [slice(first, first + _BLOCK) for first in range(start, stop, _BLOCK)]
    if stop < _LEAST_FOR_THREADS:
        list(map(work, blocks))
    else:
        with ThreadPoolExecutor(os.process_cpu_count()) as pool:
            list(pool.map(work, blocks))


def sorted_ranks(distinct: pa.Array) -> tuple[Ints, pa.Array]:
    """Return the rank of each of the distinct values, as int32, and the values sorted.

    Text sorts by code point, and null comes last.
    """
    order = to_numpy(pc.sort_indices(distinct))
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    return rank, distinct.take(order)


def run_bounds(*keys: Ints) -> Ints:
    """Return the index at which each run of equal keys starts, followed by the total length."""
    starts = np.zeros(len(keys[0]) + 1, bool)
    starts[[0, -1]] = True
    for key in keys:
        starts[1:-1] |= key[1:] != key[:-1]
    return np.flatnonzero(starts).astype(np.int32)


def ranges(starts: Ints, stops: Ints) -> Ints:
    """Return the numbers from each start up to its stop, one range after another."""
    lengths = stops - starts
    return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


def distinct_ascending[T: np.number[Any]](numbers: NDArray[T]) -> NDArray[T]:
    """Return the distinct numbers, sorted. ``np.unique`` would hash them first, which takes many times as long."""
    ordered = np.sort(numbers, axis=None)
    is_first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
    return ordered[is_first]


def constant_column(text: str, length: int) -> pa.Array:
    """Return a column that has the same text in every row. It takes one byte a row."""
    return pa.DictionaryArray.from_arrays(np.zeros(length, np.int8), pa.array([text], pa.string()))
