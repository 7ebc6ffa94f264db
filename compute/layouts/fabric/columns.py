"""The order of a fabric's columns, for any order of its rows."""

from typing import Any

import numpy as np
from numba import njit

from ....store.arrays import Bools, Ints
from ....store.graph import Graph
from ....store.schema.fabric import FabricOrder
from ....store.sorting import group_starts, sort_by
from ..context import LayoutContext, LayoutResult
from .bands import count_before
from .link_groups import LinkGroups


def inverse(order: Ints) -> Ints:
    """Each item's position in a permutation."""
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position


def order_columns(graph: Graph, rows: Ints, groups: LinkGroups | None = None) -> FabricOrder:
    """Give each row a zone: the shadows that come from rows above it, top row first, then its own links, short first.

    Parallel links go by relation; within a relation, undirected before downward before upward. A loop has no shadow.
    That order repeats for each link group, within every zone or across the network.
    """
    row_of = inverse(rows)
    source, target = row_of[graph.source], row_of[graph.target]
    top, bottom = np.minimum(source, target), np.maximum(source, target)

    # A radix sort: the least significant key first.
    links = np.arange(graph.edge_count, dtype=np.int32)
    if graph.directed.any():  # Otherwise parallel edges are in order already.
        links = sort_by(links, (graph.directed * (1 + (source > target))).astype(np.int32), 3)
        links = sort_by(links, graph.relation, len(graph.relations))
    del source, target
    links = sort_by(sort_by(links, bottom, graph.node_count), top, graph.node_count)
    edge, is_shadow, zone_ends = _zones(links, top[links], bottom[links], graph.node_count)
    if groups is None:
        return FabricOrder(rows, edge, is_shadow)

    group = groups.of_edge[edge]
    by_group = group, group_starts(group, len(groups.labels))
    edge, is_shadow = _deal(edge, *by_group), _deal(is_shadow, *by_group)
    if not groups.across:
        zone_starts = np.append(0, zone_ends)
        by_zone = _deal(np.repeat(np.arange(len(rows), dtype=np.int32), np.diff(zone_starts)), *by_group), zone_starts
        edge, is_shadow = _deal(edge, *by_zone), _deal(is_shadow, *by_zone)
    return FabricOrder(rows, edge, is_shadow)


@njit(cache=True, nogil=True)
def _deal(values: np.ndarray, key: Ints, starts: Ints) -> np.ndarray:
    """The values, sorted stably by their keys. Reading them in sequence is much faster than through a permutation."""
    place, dealt = starts.copy(), np.empty_like(values)
    for index in range(len(values)):
        dealt[place[key[index]]] = values[index]
        place[key[index]] += 1
    return dealt


@njit(cache=True, nogil=True)
def _zones(links: Ints, top: Ints, bottom: Ints, rows: int) -> tuple[Ints, Bools, Ints]:
    """Each column's edge, whether it is a shadow, and where each row's zone ends.

    Links are in order of their top rows, so shadows come first.
    """
    place = np.zeros(rows + 1, np.int32)
    for link in range(len(links)):
        place[top[link] + 1] += 1
        place[bottom[link] + 1] += top[link] != bottom[link]
    for row in range(rows):
        place[row + 1] += place[row]
    edge, is_shadow = np.empty(place[rows], np.int32), np.ones(place[rows], np.bool_)
    for link in range(len(links)):
        upper, lower = top[link], bottom[link]
        edge[place[upper]], is_shadow[place[upper]] = links[link], False
        place[upper] += 1
        if upper != lower:
            edge[place[lower]] = links[link]
            place[lower] += 1
    return edge, is_shadow, place[:rows]


def layout_of_rows(
    graph: Graph,
    rows: Ints,
    groups: LinkGroups | None,
    context: LayoutContext,
    quality: dict[str, Any] | None = None,
    uses: tuple[str, ...] = (),
) -> LayoutResult:
    """The whole layout that follows from an order of the rows."""
    context.progress("Ordering columns", 0.6)
    order = order_columns(graph, rows, groups)
    tables = order.to_tables(graph)
    if groups is not None:
        tables |= groups.to_tables()
        uses += groups.uses
        if groups.across:
            tables["fabric_bands"] = groups.bands(graph, count_before(~order.is_shadow))
    return LayoutResult(tables, quality or {}, uses)
