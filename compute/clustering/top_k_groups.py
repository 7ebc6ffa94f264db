"""Bringing a number of clusters down to K: by their properties where they have any, else by their edges.

Each function takes clusters and a number of places, and returns each cluster's group. Given two places or more, none
puts everything into one group, nor nearly everything unless one cluster is that large: so a few steps reach any node.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...store.arrays import Bools, Ints
from ...store.components import largest_first
from ..graph.adjacency import Adjacency
from .louvain import contracted, volume_of
from .term_vectors import farthest_first

LOPSIDED = 0.75
"""A group with more than this share of the nodes is cut up, if it is made of many clusters."""
MINOR = 0.25
"""A component is pooled with others if it is smaller than this share of an average group."""


def group_clusters(links: Adjacency, sizes: Ints, directions: csr_array | None, places: int, seed: int) -> Ints:
    """Group clusters, which are the nodes of ``links``. ``directions`` are their property vectors at unit length."""
    if directions is None or len(sizes) <= places or not directions.nnz:
        return _by_links(links, sizes, places)
    described = np.diff(directions.indptr) > 0
    blank = ~described
    # Clusters without terms get places by their share of the nodes. Too few for one, they join their neighbours.
    due = round(places * sizes[blank].sum() / sizes.sum())
    guests = hosts = np.zeros(0, np.int32)
    if not due and described.sum() >= places:
        guests, hosts = _closest(links, np.flatnonzero(blank), described, sizes)
        blank[guests] = False
    kept = int(min(blank.sum(), places - 1, max(1, due, places - described.sum())))

    group = np.empty(len(sizes), np.int32)
    chosen = np.flatnonzero(described)
    group[chosen] = _by_properties(links.induced(chosen), sizes[chosen], directions[chosen], places - kept, seed)
    chosen = np.flatnonzero(blank)
    group[chosen] = places - kept + _by_links(links.induced(chosen), sizes[chosen], kept)
    group[guests] = group[hosts]
    return group


def evenly(sizes: Ints, places: int) -> Ints:
    """Cut the list of things, largest first, into runs of about equal size."""
    order = np.argsort(-sizes, kind="stable")
    group = np.empty(len(sizes), np.int32)
    group[order] = (np.cumsum(sizes[order]) - sizes[order]) * places // sizes.sum()
    return group


def _by_properties(links: Adjacency, sizes: Ints, directions: csr_array, places: int, seed: int) -> Ints:
    if len(sizes) <= places:
        return np.arange(len(sizes))
    return _balanced(
        lambda most: farthest_first(directions, sizes, most, seed),
        lambda chosen, most: _by_links(links.induced(chosen), sizes[chosen], most),
        sizes,
        places,
    )


def _by_links(links: Adjacency, sizes: Ints, places: int) -> Ints:
    """Merge neighbours within the components that matter, and pool the other components."""
    if len(sizes) <= places:
        return np.arange(len(sizes))
    component = links.components()
    weight = np.bincount(component, sizes).astype(np.int64)
    major = np.zeros(len(weight), bool)
    major[component[np.argsort(-sizes, kind="stable")[: places - 1]]] = True
    major &= (weight > 1) & (weight * places >= MINOR * weight[weight > 1].sum())

    chosen, pooled = np.flatnonzero(major[component]), np.flatnonzero(~major[component])
    pools = places
    if len(chosen):
        wanted = -(-sizes[pooled].sum() // sizes[chosen].max())
        pools = int(min(wanted, max(1, places - len(chosen))))
    group = np.empty(len(sizes), np.int32)
    if len(pooled):
        group[pooled] = evenly(np.where(major, 0, weight), pools)[component[pooled]]
    if len(chosen):
        among, their_sizes = links.induced(chosen), sizes[chosen]
        group[chosen] = pools + _balanced(
            lambda most: _merge_smallest(among, their_sizes, most),
            lambda some, most: evenly(their_sizes[some], most),
            their_sizes,
            places - pools,
        )
    return group


def _balanced(gather: Callable[[int], Ints], cut: Callable[[Ints, int], Ints], sizes: Ints, places: int) -> Ints:
    """``gather`` the clusters. If that leaves most of them in one lump, spend half the places to ``cut`` it."""
    group = gather(places)
    held = np.bincount(group, sizes)
    lump = group == held.argmax()
    lopsided = held.max() > LOPSIDED * sizes.sum() and sizes[lump].max() < held.max() / 2
    if places == 1 or not (lopsided or lump.all()):
        return group
    group = largest_first(gather(places // 2))
    count, biggest = int(group.max()) + 1, np.bincount(group, sizes).argmax()
    inside = np.flatnonzero(group == biggest)
    pieces = cut(inside, places - count + 1)
    group[inside] = np.where(pieces == 0, biggest, count - 1 + pieces)
    return group


def _merge_smallest(links: Adjacency, sizes: Ints, places: int) -> Ints:
    """In rounds, the smallest groups join their closest neighbours, until few enough are left or none has any."""
    group = np.arange(len(sizes))
    while len(sizes) > places and len(links.neighbours):
        linked = np.flatnonzero(links.degree)
        smallest = linked[np.argsort(sizes[linked], kind="stable")[: max(1, (len(sizes) - places) // 2)]]
        joins = _closest(links, smallest, np.ones(len(sizes), bool), sizes)
        merged = connected_components(csr_array((np.ones(len(smallest)), joins), (len(sizes), len(sizes))))[1]
        group, links, sizes = merged[group], contracted(links, merged), np.bincount(merged, sizes).astype(np.int64)
    return group


def _closest(links: Adjacency, clusters: Ints, allowed: Bools, sizes: Ints) -> tuple[Ints, Ints]:
    """Those of ``clusters`` that have an ``allowed`` neighbour, and the one that each is most tied to.

    A tie is the weight between the two as a share of the neighbour's volume, or the largest cluster would take all.
    """
    rows = links.matrix()[clusters].tocoo()
    possible = allowed[rows.col]
    cluster, neighbour = clusters[rows.row[possible]], rows.col[possible]
    tie = rows.data[possible] / np.maximum(volume_of(links)[neighbour], np.finfo(float).tiny)
    order = np.lexsort((sizes[neighbour], -tie, cluster))
    best = order[np.diff(cluster[order], prepend=-1) > 0]
    return cluster[best], neighbour[best]
