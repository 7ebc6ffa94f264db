"""Abstracting nodes by the stored modules, so that the groups are those of the map, under the same names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...store.arrays import Ints
from ...store.components import largest_first
from ...store.network.cluster_facts import Cluster, ClusterFacts
from ...store.text.messages import counted
from ..graph.adjacency import Adjacency, members_of
from .abstraction import Group, Pool
from .louvain import contracted
from .settings import ClusterSettings
from .term_vectors import TermVectors
from .top_k_groups import group_clusters

MOST_POOLS = 3
"""The modules that find no room in a view are gathered into at most this many pools, besides that of the tiny ones."""
TINY_SHARE = 0.1
"""A module is tiny if it has less than this share of the nodes of the smallest one that finds room."""
LISTED = 12
"""A pool lists this many of its modules."""


def divide_by_modules(modules: ClusterFacts, nodes: Ints, part: Ints) -> Ints | None:
    """Return each node's module, numbered largest first, at the coarsest level that divides the node's ``part``.

    Return None if the modules have nothing more to tell, because they divide no part or leave only single nodes.
    """
    cluster, count, parts = np.zeros(len(nodes), np.int64), 0, members_of(part)
    for members in parts:
        for level in reversed(modules.hierarchy.levels):
            found, own = np.unique(level.cluster[nodes[members]], return_inverse=True)
            if len(found) > 1 or level is modules.hierarchy.levels[0]:
                cluster[members], count = count + own, count + len(found)
                break
    return largest_first(cluster) if len(parts) < count < len(nodes) else None


def pool_small_modules(
    subgraph: Adjacency, cluster: Ints, properties: TermVectors | None, settings: ClusterSettings
) -> Ints:
    """Return each module's group, of at most ``settings.groups``.

    The largest modules stay groups of their own. Single nodes and tiny modules share one group. The others are gathered
    into a few pools, as Louvain's clusters are gathered into groups.
    """
    sizes = np.bincount(cluster)
    group = np.arange(len(sizes))
    if len(sizes) <= settings.groups:
        return group
    count = int(np.count_nonzero(sizes >= max(2, TINY_SHARE * sizes[settings.groups - 1])))
    room = settings.groups - (count < len(sizes))
    group[count:] = room
    if count > room:
        # One pool is enough if it opens into a single view. Several keep the way to any module short.
        needed = -(-(count - room) // (settings.groups - 1))
        pools = min(needed, room, max(2, min(MOST_POOLS, settings.groups // 4)))
        small = np.arange(room - pools, count)
        links, directions = contracted(subgraph, cluster).induced(small), properties and properties.directions[small]
        group[small] = small[0] + group_clusters(links, sizes[small], directions, pools, settings.seed)
    return group


def named_after_modules(
    groups: Sequence[Group], modules: ClusterFacts, nodes: Ints, cluster: Ints, rename: bool
) -> tuple[Group, ...]:
    """Tell each group which modules it shows, given the ``cluster`` of each of ``nodes``.

    With ``rename``, a module takes its stored name, and a pool says what it holds.
    """
    sizes, named = np.bincount(cluster), []
    for group in groups:
        own = cluster[np.searchsorted(nodes, group.nodes)]
        numbers = np.unique(own)
        pooled = numbers[sizes[numbers] > 1]
        listed = [smallest_holding(modules, group.nodes[own == number]) for number in pooled[:LISTED]]
        if len(numbers) == 1:
            named.append(as_module(group, listed[0] if listed else None, rename))
            continue
        pool = Pool(len(pooled), len(numbers) - len(pooled), tuple(module.name for module in listed if module))
        relabelled = Group(_pool_label(pool), group.nodes, None, naming="given") if rename else group
        named.append(replace(relabelled, pool=pool))

    # Modules of different parents can share a name, and so can pools, and what a user has named.
    taken, graph = Counter(group.label for group in named), modules.snapshot.graph
    return tuple(
        replace(group, label=f"{group.label} ({graph.labels[group.nodes[graph.degree[group.nodes].argmax()]]})")
        if rename and group.size > 1 and taken[group.label] > 1
        else group
        for group in named
    )


def as_module(group: Group, module: Cluster | None, rename: bool) -> Group:
    """Mark a group as a module, or as some of one. With ``rename``, it takes the module's name and terms."""
    if module is None or not rename:
        return replace(group, module=module)
    first, second, *_ = [*(evidence.term for evidence in module.evidence.terms), None, None]
    return replace(group, label=module.name, term=first, second_term=second, naming="stored", module=module)


def smallest_holding(modules: ClusterFacts, nodes: Ints) -> Cluster | None:
    """Return the smallest module that holds all of two nodes or more, or None if they lie in several top modules."""
    for module in reversed(modules.containing(int(nodes[0]))) if len(nodes) > 1 else ():
        if (modules.hierarchy.levels[module.level].cluster[nodes] == module.number).all():
            return module
    return None


def _pool_label(pool: Pool) -> str:
    if not pool.modules:
        return "single nodes"
    return counted(pool.modules, "more module") + (" and single nodes" if pool.single_nodes else "")
