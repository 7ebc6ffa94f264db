"""What the details card says about a selection that is exactly a stored module or cluster."""

from typing import Any

import numpy as np

from ...compute.clustering.labels import typicality
from ...compute.enrichment.findings import Findings
from ...compute.enrichment.hypergeometric import enriched_terms
from ...store.arrays import Bools, Ints, run_bounds
from ...store.network.cluster_facts import Cluster, firmness_words, terms_of
from ...store.network.rank_test import SIGNIFICANT
from ...store.network.selection import among

_TERMS, _NEIGHBOURS = 3, 4
_MEANINGS = {
    "very firm": "it is found again almost unchanged",
    "firm": "most of it is found again",
    "loose": "only part of it is found again",
    "very loose": "little of it is found again",
}


def summarise_module(cluster: Cluster) -> dict[str, Any]:
    """Return the variables of the template ``details/module.html``. ``typical`` has all members, in that order."""
    members = cluster.members
    near, far = _ends(cluster)
    is_inside, member = among(far, members), np.searchsorted(members, near)
    inside, degree = (np.bincount(ends, minlength=len(members)) for ends in (member[is_inside], member))
    words = None if cluster.firmness is None else firmness_words(cluster.firmness)
    return {
        "cluster": cluster,
        "firmness": words and (words, _MEANINGS[words]),
        "evidence": cluster.evidence,
        "typical": members[np.lexsort([-typicality(inside, degree), ~_have_first_term(cluster)])],
        "terms": _best_terms(cluster),
        "neighbours": neighbours(cluster, far[~is_inside]),
    }


def _have_first_term(cluster: Cluster) -> Bools:
    """Return which members have the term that a cluster is named after. As in its name, those are the typical ones."""
    terms, named = cluster.facts.snapshot.derived(terms_of), cluster.evidence.terms
    if terms is None or not named:
        return np.ones(cluster.size, bool)
    return terms.have(cluster.members, terms.find(named[0].term))


def _ends(cluster: Cluster) -> tuple[Ints, Ints]:
    """Return each pair of a member and one of its neighbours, as two arrays."""
    graph = cluster.facts.snapshot.graph
    edges = graph.edges_at(cluster.members)
    low, high = (end(graph.source[edges], graph.target[edges]) for end in (np.minimum, np.maximum))
    firsts = run_bounds(low, high)[:-1]  # Parallel edges are consecutive, and count once.
    low, high = low[firsts], high[firsts]
    up, down = (among(end, cluster.members) & (low != high) for end in (low, high))
    return np.append(low[up], high[down]), np.append(high[up], low[down])


def neighbours(cluster: Cluster, outside: Ints) -> list[tuple[Cluster, int, float]]:
    """Return the clusters of the same level to which a cluster has more links than their degrees predict.

    ``outside`` has the far end of each link that leaves the cluster. Each neighbour comes with its number of links,
    and with that number's ratio to the predicted one. They are chosen by how unlikely that many links are, so that a
    tiny cluster does not win by a single link, and are listed by the ratio.
    """
    level = cluster.facts.hierarchy.levels[cluster.level]
    links = np.bincount(level.cluster[outside], minlength=len(level.labels))
    volume = cluster.facts.by_cluster(cluster.level).volume
    linked = np.flatnonzero((links > 0) & (level.sizes > 1))
    count = links[linked]
    expected = len(outside) * volume[linked] / (volume.sum() - volume[cluster.number])
    surprise = np.where(count >= expected, count * np.log(count / expected) - count + expected, -1)
    best = [own for own in np.argsort(-surprise, kind="stable")[:_NEIGHBOURS] if surprise[own] > -1]
    found = [
        (
            cluster.facts.cluster(cluster.level, int(linked[own])).coarsest,
            int(count[own]),
            float(count[own] / expected[own]),
        )
        for own in best
    ]
    return sorted(found, key=lambda neighbour: -neighbour[2])


def _best_terms(cluster: Cluster) -> list[dict[str, Any]]:
    """Return the most enriched terms, without rewordings of each other, and without those that give the name."""
    if (terms := cluster.facts.snapshot.derived(terms_of)) is None:
        return []
    named = {evidence.term for evidence in cluster.evidence.terms}
    findings = Findings.of_terms(enriched_terms(terms, cluster.members).slice(0, 20 * _TERMS), terms, cluster.members)
    best = findings.table.take(np.unique(findings.leader))
    return [row for row in best.to_pylist() if row["q_value"] <= SIGNIFICANT and row["term"] not in named][:_TERMS]
