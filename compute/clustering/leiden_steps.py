"""The three steps of the Leiden algorithm (move, refine, contract), spread over the cores.

No result depends on the number of threads. Refining divides its work by clusters, and contracting by parts, which do
not affect each other. Moves do, so in a large graph they are made in batches: the threads choose a move for each node
of a batch, all from the same state, and one thread then makes those moves that still gain.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.runtime.progress import Progress
from ..threads import in_slices, run_together, threads_for
from . import leiden_kernels as kernels

STAGE = "Clustering"
MANY_NODES = 20_000
"""A graph with fewer nodes is moved one node at a time, since its batches would be too short to share."""
BATCHES = 16
"""A batch holds one in this many nodes."""
MOST_ROUNDS = 20
"""Two neighbours in one batch might trade places for ever, so after this many rounds the nodes move one at a time."""
THREAD_ENTRIES = 50_000
"""A thread is worth waking for this many entries of the rows."""
MAX_DENSE_PAIRS = 2**20
"""A table of this many pairs of parts still fits in the processor's cache."""

Rows = tuple[Ints, Ints, Floats]
"""A graph in compressed sparse rows, as the kernels take it: row starts, neighbours and weights."""


def move_nodes(rows: Rows, volume: Floats, scale: float, order: Ints, cluster: Ints, progress: Progress) -> float:
    """Move nodes to the clusters where they gain most, until none gains. Change ``cluster``, and return the gain."""
    count = len(volume)
    state = (volume, scale, cluster, *kernels.tally_clusters(volume, cluster))
    waiting = np.ones((threads_for(len(rows[1]), THREAD_ENTRIES), count), np.uint8)
    waiting[1:] = 0
    in_slices(kernels.find_settled, count, count // len(waiting), *rows, *state, waiting[0])
    gained = _move_in_batches(rows, state, order, waiting, progress) if count >= MANY_NODES else 0.0
    return gained + kernels.move_in_turn(*rows, *state, order, waiting.max(axis=0))


def _move_in_batches(
    rows: Rows, state: tuple[Floats, float, Ints, Floats, Ints], order: Ints, waiting: Ints, progress: Progress
) -> float:
    """Move the waiting nodes for as long as they fill a batch, and return the gain.

    Each thread has its own row of ``waiting``, in which it marks the nodes that need another look.
    """
    size, threads = len(order) // BATCHES, len(waiting)
    batch, choice, extra_weight = np.empty(size, np.uint32), np.empty(size, np.uint32), np.empty(size)
    shares = zip(pairwise(np.arange(threads + 1) * size // threads), np.zeros(waiting.shape), waiting, strict=True)
    choose = [
        partial(kernels.choose_moves, *span, *rows, *state, batch, choice, extra_weight, weight_to, marks)
        for span, weight_to, marks in shares
    ]
    gained, position = 0.0, 0
    for number in range(MOST_ROUNDS * BATCHES):
        # Most graphs take two to four rounds.
        progress(STAGE, 1 - 0.6 ** (number / BATCHES))
        if (position := kernels.fill_batch(order, position, waiting, batch)) < 0:
            break
        run_together(choose)
        gained += kernels.make_moves(*state, batch, choice, extra_weight, waiting[0])
    return gained


def refine(rows: Rows, volume: Floats, scale: float, order: Ints, cluster: Ints) -> tuple[Ints, int]:
    """Divide each cluster into connected parts. Return each node's part, and the number of parts."""
    threads, part = threads_for(len(rows[1]), THREAD_ENTRIES), np.arange(len(volume), dtype=np.uint32)
    state = (volume, scale, order, cluster, part, volume.copy(), np.ones(len(volume), np.uint8))
    run_together([partial(kernels.grow_parts, thread, threads, *rows, *state) for thread in range(threads)])
    return part, kernels.number_parts(part)


def contract(rows: Rows, part: Ints, parts: int) -> Rows:
    """Return the graph whose nodes are the parts, without its loops. The neighbours in a row are not sorted."""
    starts, neighbours, weights = rows
    threads = threads_for(len(neighbours), THREAD_ENTRIES)
    entries_before = kernels.count_entries(starts, part, parts)
    bounds = [0, *np.searchsorted(entries_before, np.arange(1, threads) * len(neighbours) // threads).tolist(), parts]
    if parts * parts <= min(len(neighbours), MAX_DENSE_PAIRS):
        table = np.zeros((parts, parts)), np.zeros((parts, parts), np.uint8)
        run_together([partial(kernels.fill_table, *span, *rows, part, *table) for span in pairwise(bounds)])
        return kernels.table_rows(*table)

    # Each thread writes to a stretch of its own, with room for all that its parts could have. The gaps are then closed.
    room = np.minimum(np.diff(entries_before[bounds]), np.diff(bounds) * parts) + 1
    offsets = [0, *np.cumsum(room).tolist()]
    new_sizes, entries = np.zeros(parts + 1, np.uint64), (np.empty(offsets[-1], np.uint32), np.empty(offsets[-1]))
    merge = partial(kernels.merge_rows, *kernels.rows_by_part(starts, part, parts), neighbours, weights, part)
    sizes = run_together(
        [
            partial(merge, first, last, new_sizes, *(array[offset:] for array in entries))
            for (first, last), offset in zip(pairwise(bounds), offsets, strict=False)
        ]
    )
    end = sizes[0]
    for offset, size in zip(offsets[1:], sizes[1:], strict=False):
        for array in entries:
            array[end : end + size] = array[offset : offset + size]
        end += size
    return np.cumsum(new_sizes), entries[0][:end], entries[1][:end]
