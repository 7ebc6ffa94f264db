"""Merging clusters into at most K groups: by their terms where they have any, and otherwise by their edges.

Each function takes clusters and ``max_groups``, and returns each cluster's group. If two groups or more are allowed,
none puts everything into one group, nor nearly everything unless one cluster is that large. So opening a few groups in
turn reaches any node.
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

LOPSIDED_SHARE = 0.75
"""A group with more than this share of the nodes is cut up, if it is made of many clusters."""
MINOR_SHARE = 0.25
"""A component is pooled with others if it is smaller than this share of an average group."""


def group_clusters(links: Adjacency, sizes: Ints, directions: csr_array | None, max_groups: int, seed: int) -> Ints:
    """Return each cluster's group.

    The clusters are the nodes of ``links``, and ``directions`` are their term vectors at unit length.
    """
    if directions is None or len(sizes) <= max_groups or not directions.nnz:
        return _group_by_edges(links, sizes, max_groups)
    with_terms = np.diff(directions.indptr) > 0
    without_terms = ~with_terms
    # Clusters without terms get a number of groups in proportion to their nodes. If they are too few for one group,
    # they join their neighbours.
    fair_share = round(max_groups * sizes[without_terms].sum() / sizes.sum())
    guests = hosts = np.zeros(0, np.int32)
    if not fair_share and with_terms.sum() >= max_groups:
        guests, hosts = _closest(links, np.flatnonzero(without_terms), with_terms, sizes)
        without_terms[guests] = False
    reserved = int(min(without_terms.sum(), max_groups - 1, max(1, fair_share, max_groups - with_terms.sum())))

    group = np.empty(len(sizes), np.int32)
    chosen = np.flatnonzero(with_terms)
    group[chosen] = _group_by_terms(
        links.induced(chosen), sizes[chosen], directions[chosen], max_groups - reserved, seed
    )
    chosen = np.flatnonzero(without_terms)
    group[chosen] = max_groups - reserved + _group_by_edges(links.induced(chosen), sizes[chosen], reserved)
    group[guests] = group[hosts]
    return group


def split_evenly(sizes: Ints, max_groups: int) -> Ints:
    """Sort items by falling size, cut the list into runs of about equal total size, and return each item's run."""
    order = np.argsort(-sizes, kind="stable")
    group = np.empty(len(sizes), np.int32)
    group[order] = (np.cumsum(sizes[order]) - sizes[order]) * max_groups // sizes.sum()
    return group


def _group_by_terms(links: Adjacency, sizes: Ints, directions: csr_array, max_groups: int, seed: int) -> Ints:
    """Group clusters by the similarity of their term vectors."""
    if len(sizes) <= max_groups:
        return np.arange(len(sizes))
    return _balanced(
        lambda most: farthest_first(directions, sizes, most, seed),
        lambda chosen, most: _group_by_edges(links.induced(chosen), sizes[chosen], most),
        sizes,
        max_groups,
    )


def _group_by_edges(links: Adjacency, sizes: Ints, max_groups: int) -> Ints:
    """Group clusters by their edges: merge neighbours within the major components, and pool the minor components."""
    if len(sizes) <= max_groups:
        return np.arange(len(sizes))
    component = links.components()
    weight = np.bincount(component, sizes).astype(np.int64)
    major = np.zeros(len(weight), bool)
    major[component[np.argsort(-sizes, kind="stable")[: max_groups - 1]]] = True
    major &= (weight > 1) & (weight * max_groups >= MINOR_SHARE * weight[weight > 1].sum())

    chosen, pooled = np.flatnonzero(major[component]), np.flatnonzero(~major[component])
    pools = max_groups
    if len(chosen):
        wanted = -(-sizes[pooled].sum() // sizes[chosen].max())
        pools = int(min(wanted, max(1, max_groups - len(chosen))))
    group = np.empty(len(sizes), np.int32)
    if len(pooled):
        group[pooled] = split_evenly(np.where(major, 0, weight), pools)[component[pooled]]
    if len(chosen):
        subgraph, chosen_sizes = links.induced(chosen), sizes[chosen]
        group[chosen] = pools + _balanced(
            lambda most: _merge_smallest(subgraph, chosen_sizes, most),
            lambda inside, most: split_evenly(chosen_sizes[inside], most),
            chosen_sizes,
            max_groups - pools,
        )
    return group


def _balanced(gather: Callable[[int], Ints], cut: Callable[[Ints, int], Ints], sizes: Ints, max_groups: int) -> Ints:
    """Group the clusters with ``gather``. If that leaves most in one group, spend half the groups to ``cut`` it up."""
    group = gather(max_groups)
    group_sizes = np.bincount(group, sizes)
    in_largest = group == group_sizes.argmax()
    lopsided = group_sizes.max() > LOPSIDED_SHARE * sizes.sum() and sizes[in_largest].max() < group_sizes.max() / 2
    if max_groups == 1 or not (lopsided or in_largest.all()):
        return group
    group = largest_first(gather(max_groups // 2))
    count, biggest = int(group.max()) + 1, np.bincount(group, sizes).argmax()
    inside = np.flatnonzero(group == biggest)
    subgroups = cut(inside, max_groups - count + 1)
    group[inside] = np.where(subgroups == 0, biggest, count - 1 + subgroups)
    return group


def _merge_smallest(links: Adjacency, sizes: Ints, max_groups: int) -> Ints:
    """Join the smallest groups to their closest neighbours, in rounds, until few enough are left or none has any."""
    group = np.arange(len(sizes))
    while len(sizes) > max_groups and len(links.neighbours):
        linked = np.flatnonzero(links.degree)
        smallest = linked[np.argsort(sizes[linked], kind="stable")[: max(1, (len(sizes) - max_groups) // 2)]]
        joins = _closest(links, smallest, np.ones(len(sizes), bool), sizes)
        merged = connected_components(csr_array((np.ones(len(smallest)), joins), (len(sizes), len(sizes))))[1]
        group, links, sizes = merged[group], contracted(links, merged), np.bincount(merged, sizes).astype(np.int64)
    return group


def _closest(links: Adjacency, clusters: Ints, allowed: Bools, sizes: Ints) -> tuple[Ints, Ints]:
    """Return those of ``clusters`` that have an ``allowed`` neighbour, and the neighbour that each is most tied to.

    A tie is the weight between the two as a share of the neighbour's volume. By weight alone, the largest cluster would
    take all.
    """
    rows = links.matrix()[clusters].tocoo()
    possible = allowed[rows.col]
    cluster, neighbour = clusters[rows.row[possible]], rows.col[possible]
    tie = rows.data[possible] / np.maximum(volume_of(links)[neighbour], np.finfo(float).tiny)
    order = np.lexsort((sizes[neighbour], -tie, cluster))
    best = order[np.diff(cluster[order], prepend=-1) > 0]
    return cluster[best], neighbour[best]
