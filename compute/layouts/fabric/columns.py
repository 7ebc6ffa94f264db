"""Ordering a fabric's columns, given any order of its rows."""

from typing import Any

import numpy as np
from numba import njit

from ....store.arrays import Bools, Ints, gather
from ....store.graph import Graph
from ....store.runtime.progress import Progress, silent, step_progress
from ....store.schema.fabric import FabricOrder
from ....store.sorting import group_starts, sort_by
from ..context import LayoutContext, LayoutResult
from .bands import count_before
from .link_groups import LinkGroups

ROWS_SHARE = 0.3
"""The share of the default layout's time that ordering its rows takes."""


def inverse(order: Ints) -> Ints:
    """Return the inverse of a permutation, which gives each item's position in it."""
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position


def order_columns(
    graph: Graph, rows: Ints, groups: LinkGroups | None = None, progress: Progress = silent
) -> FabricOrder:
    """Order the columns so that each row has a zone, and return the whole fabric.

    A zone holds the shadows that come from the rows above, the top row first, and then the row's own links, the
    shortest first. Parallel links go by relation, and within a relation undirected before downward before upward. A
    loop has no shadow. That order repeats for each link group, within every zone or across the network.
    """
    progress("Ordering columns", 0.0)
    row_of = inverse(rows)
    source, target = gather(row_of, graph.source), gather(row_of, graph.target)
    is_upward = source > target
    top, bottom = np.minimum(source, target), np.maximum(source, target, out=target)

    # This is a radix sort, so the least significant key comes first.
    links = np.arange(graph.edge_count, dtype=np.int32)
    if graph.directed.any():  # Otherwise parallel edges are in order already.
        links = sort_by(links, (graph.directed * (1 + is_upward)).astype(np.int32), 3)
        links = sort_by(links, graph.relation, len(graph.relations))
    del source, target, is_upward
    for key, done in ((bottom, 0.15), (top, 0.35)):
        progress("Ordering columns", done)
        links = _counting_sort(links, gather(key, links), group_starts(key, graph.node_count))
    del key
    progress("Ordering columns", 0.65)
    edge, is_shadow, zone_ends = _zones(links, gather(top, links), gather(bottom, links), graph.node_count)
    if groups is None:
        return FabricOrder(rows, edge, is_shadow)

    group = groups.of_edge[edge]
    by_group = group, group_starts(group, len(groups.labels))
    edge, is_shadow = _counting_sort(edge, *by_group), _counting_sort(is_shadow, *by_group)
    if not groups.across:
        zone_starts = np.append(0, zone_ends)
        by_zone = (
            _counting_sort(np.repeat(np.arange(len(rows), dtype=np.int32), np.diff(zone_starts)), *by_group),
            zone_starts,
        )
        edge, is_shadow = _counting_sort(edge, *by_zone), _counting_sort(is_shadow, *by_zone)
    return FabricOrder(rows, edge, is_shadow)


@njit(cache=True, nogil=True)
def _counting_sort(values: np.ndarray, key: Ints, starts: Ints) -> np.ndarray:
    """Return the values, sorted stably by their keys. ``starts`` says where each key's values begin.

    Reading the values in sequence is much faster than reading them through a permutation.
    """
    cursor, sorted_values = starts.copy(), np.empty_like(values)
    for index in range(len(values)):
        sorted_values[cursor[key[index]]] = values[index]
        cursor[key[index]] += 1
    return sorted_values


@njit(cache=True, nogil=True)
def _zones(links: Ints, top: Ints, bottom: Ints, rows: int) -> tuple[Ints, Bools, Ints]:
    """Return each column's edge, whether each column is a shadow, and where each row's zone ends.

    The links must be in the order of their top rows, which puts a zone's shadows before its links.
    """
    cursor = np.zeros(rows + 1, np.int32)
    for link in range(len(links)):
        cursor[top[link] + 1] += 1
        cursor[bottom[link] + 1] += top[link] != bottom[link]
    for row in range(rows):
        cursor[row + 1] += cursor[row]
    edge, is_shadow = np.empty(cursor[rows], np.int32), np.ones(cursor[rows], np.bool_)
    for link in range(len(links)):
        upper, lower = top[link], bottom[link]
        edge[cursor[upper]], is_shadow[cursor[upper]] = links[link], False
        cursor[upper] += 1
        if upper != lower:
            edge[cursor[lower]] = links[link]
            cursor[lower] += 1
    return edge, is_shadow, cursor[:rows]


def layout_of_rows(
    graph: Graph,
    rows: Ints,
    groups: LinkGroups | None,
    context: LayoutContext,
    quality: dict[str, Any] | None = None,
    uses: tuple[str, ...] = (),
    done: float = ROWS_SHARE,
) -> LayoutResult:
    """Order the columns for the given order of the rows, and return the whole layout.

    ``done`` is the share of the method's time that the rows have taken.
    """
    progress = step_progress(context.progress, done, 1)
    order = order_columns(graph, rows, groups, step_progress(progress, 0, 0.45))
    tables = order.to_tables(graph, step_progress(progress, 0.45, 1))
    if groups is not None:
        tables |= groups.to_tables()
        uses += groups.uses
        if groups.across:
            tables["fabric_bands"] = groups.bands(graph, count_before(~order.is_shadow))
    return LayoutResult(tables, quality or {}, uses)
