"""The three steps of the Leiden algorithm (move, refine, contract), spread over the cores.

No result depends on the number of threads. Refining divides its work by clusters, and contracting by parts, which do
not affect each other. Moves do, so in a large graph they are made in batches: the threads choose a move for each node
of a batch, all from the same state, and one thread then makes those moves that still gain.

The long arrays that kernels read at random are made here, because NumPy asks the system for huge pages and numba does
not. With small pages, finding an address in a large graph takes as long as reading it.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.runtime.progress import Progress
from ..threads import in_slices, run_together, threads_for
from .move_kernels import Partition, choose_moves, fill_batch, find_settled, make_moves, move_in_turn, tally_clusters
from .part_kernels import grow_parts, merge_rows, number_parts, place_nodes, sort_by_group
from .row_kernels import Rows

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
"""With up to this many pairs of parts, and no more than the rows have entries, a contracted graph counts as dense."""


def move_nodes(rows: Rows, volume: Floats, scale: float, order: Ints, cluster: Ints, progress: Progress) -> float:
    """Move nodes to the clusters where they gain most, until none gains. Change ``cluster``, and return the gain."""
    count, threads = len(volume), threads_for(len(rows[1]), THREAD_ENTRIES)
    tally_clusters(partition := (volume, scale, cluster, np.zeros(count), np.zeros(count, np.int32)))
    waiting, weight_to = np.zeros((threads, count), np.uint8), np.zeros((threads, count))
    waiting[0] = 1
    in_slices(find_settled, count, count // threads, rows, partition, waiting[0])
    gained = _move_in_batches(rows, partition, order, weight_to, waiting, progress) if count >= MANY_NODES else 0.0
    return gained + move_in_turn(rows, partition, order, weight_to[0], waiting.max(axis=0))


def _move_in_batches(
    rows: Rows, partition: Partition, order: Ints, weight_to: Floats, waiting: Ints, progress: Progress
) -> float:
    """Move the waiting nodes for as long as they fill a batch, and return the gain.

    Each thread has its own row of ``weight_to``, and of ``waiting``, where it marks the nodes that need another look.
    """
    size, threads = len(order) // BATCHES, len(waiting)
    batch = np.empty(size, np.uint32), np.empty(size, np.uint32), np.empty(size)
    shares = zip(pairwise(np.arange(threads + 1) * size // threads), weight_to, waiting, strict=True)
    choose = [partial(choose_moves, *span, rows, partition, batch, sums, marks) for span, sums, marks in shares]
    gained, position = 0.0, 0
    for number in range(MOST_ROUNDS * BATCHES):
        # Most graphs take two to four rounds.
        progress(STAGE, 1 - 0.6 ** (number / BATCHES))
        if (position := fill_batch(order, position, waiting, batch[0])) < 0:
            break
        run_together(choose)
        gained += make_moves(partition, batch, waiting[0])
    return gained


def refine(rows: Rows, volume: Floats, scale: float, order: Ints, cluster: Ints) -> tuple[Ints, int]:
    """Divide each cluster into connected parts. Return each node's part, and the number of parts.

    The nodes are renumbered cluster by cluster meanwhile. A cluster's parts then fit in the processor's cache, and no
    two threads write to the same stretch of memory.
    """
    count = len(volume)
    nodes, nodes_before, _, bounds = _share_out(rows, order, cluster, int(cluster.max(initial=0)) + 1)
    place, part_volume, part = np.empty_like(nodes), np.empty(count), np.arange(count, dtype=np.uint32)
    place_nodes(nodes, volume, place, part_volume)
    state = rows, scale, (nodes, nodes_before), place, (part, part_volume, np.ones(count, np.uint8)), np.zeros(count)
    run_together([partial(grow_parts, *span, *state) for span in pairwise(bounds)])
    return place, number_parts(place, part, np.empty_like(part))


def contract(rows: Rows, part: Ints, parts: int) -> Rows:
    """Return the graph whose nodes are the parts, without its loops. The neighbours in a row need not be sorted."""
    nodes, nodes_before, entries_before, bounds = _share_out(rows, np.arange(len(part), dtype=np.uint32), part, parts)
    is_dense = parts * parts <= min(len(rows[1]), MAX_DENSE_PAIRS)

    # Each thread writes to a stretch of its own, with room for all that its parts could have. The gaps are then closed.
    room = np.minimum(np.diff(entries_before[bounds].astype(np.int64)), np.diff(bounds) * parts) + 1
    offsets = [0, *np.cumsum(room).tolist()]
    lengths, entries = np.zeros(parts + 1, np.uint64), (np.empty(offsets[-1], np.uint32), np.empty(offsets[-1]))

    def merge(first: int, last: int, offset: int) -> int:
        sums = np.zeros(parts), np.zeros(parts, np.uint32)
        merged = lengths, entries[0][offset:], entries[1][offset:]
        return int(merge_rows(first, last, rows, part, (nodes, nodes_before), is_dense, sums, merged))

    shares = zip(pairwise(bounds), offsets, strict=False)
    end, *sizes = run_together([partial(merge, *span, offset) for span, offset in shares])
    for offset, size in zip(offsets[1:], sizes, strict=False):
        for array in entries:
            array[end : end + size] = array[offset : offset + size]
        end += size
    return np.cumsum(lengths), entries[0][:end], entries[1][:end]


def _share_out(rows: Rows, order: Ints, group: Ints, groups: int) -> tuple[Ints, Ints, Ints, list[int]]:
    """Sort the nodes by group, and divide the groups among the threads so that each gets about as many entries.

    Return the sorted nodes, how many nodes and how many entries come before each group, and the bounds of the shares.
    """
    entries, nodes = len(rows[1]), np.empty_like(order)
    threads = threads_for(entries, THREAD_ENTRIES)
    nodes_before, entries_before = sort_by_group(rows[0], order, group, groups, nodes)
    inner = np.searchsorted(entries_before, np.arange(1, threads, dtype=np.uint64) * entries // threads)
    return nodes, nodes_before, entries_before, [0, *inner.tolist(), groups]
