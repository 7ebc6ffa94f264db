"""The methods of the tests: what an experiment moves, and all that the page says about a list."""

import numpy as np

from ...compute.clustering.stored_navigator import adjacency_of
from ...compute.enrichment.findings import Findings, clusters_for_places
from ...compute.enrichment.hypergeometric import enriched_terms
from ...compute.enrichment.ranked import check_rankable
from ...compute.gene_lists.cohesion import SAMPLES
from ...compute.gene_lists.connectors import find_connectors
from ...compute.gene_lists.ranking import rank_by_centrality, rank_by_diffusion
from ...store.arrays import Ints, to_numpy
from ...store.errors import FabricmapError
from ...store.network.cluster_facts import terms_of
from ...store.network.rank_test import SIGNIFICANT
from ...store.schema.clusters import MODULES
from ...store.text.messages import counted
from ..core.experiment import contrast_values
from ..enrichment.query import enrichment_query
from ..experiment.card import contrast_findings
from ..gene_lists.card import cohesion_verdict, is_too_large, list_background
from ..gene_lists.listed import ListedNodes, listed_nodes
from . import references
from .draft import NETWORK, STORE, Draft, joined, quoted
from .python_source import call
from .sources import effect_title

_CENTRALITIES = {
    "degree": "degree",
    "mcc": "maximal clique centrality",
    "betweenness": "betweenness",
    "closeness": "closeness",
    "pagerank": "PageRank (damping 0.85)",
    "core": "core number",
}


def _correction(draft: Draft) -> str:
    return f"the Benjamini–Hochberg procedure {draft.cite(references.FALSE_DISCOVERY)}"


def _in_groups(findings: Findings, passing: Ints, unit: str = "term") -> str:
    groups = len(np.unique(findings.leader[passing]))
    kind = "overlapping" if unit == "term" else "nested"
    return f", in {counted(groups, 'group')} of {kind} {unit}s" * (groups < len(passing))


def write_rank_tests(draft: Draft) -> None:
    """Describe the Results tab's tests of modules and terms, and save their tables."""
    if (contrast := draft.contrast) is None:
        return
    effect = contrast_values(draft.session, contrast).effect
    try:
        check_rankable(contrast.effect, effect)
    except FabricmapError:
        return
    facts, units, outcomes = clusters_for_places(draft.snapshot), [], []
    for kind in ("modules", "terms"):
        if (findings := contrast_findings(draft.session, contrast, kind)) is None or not len(table := findings.table):
            continue
        clustering = facts.name if facts and kind == "modules" else None
        unit = "term" if clustering is None else "module" if clustering == MODULES else "cluster"
        passing = np.flatnonzero(to_numpy(table["q_value"]) < SIGNIFICANT)
        up = int(np.count_nonzero(to_numpy(table["effect"])[passing] > 0))
        detail = f" ({up:,} up, {len(passing) - up:,} down{_in_groups(findings, passing, unit)})" * bool(len(passing))
        units.append(unit)
        outcomes.append(f"{f'{len(passing):,}' if len(passing) else 'none'} of {counted(len(table), unit)}{detail}")
        testing = call("compute.enrich", STORE, NETWORK, by=contrast.effect, clustering=clustering)
        draft.save(f"The {unit}s that move, by the rank-sum test.", f"{kind}-that-move.csv", testing, len(table))
    if not units:
        return
    measured = int(np.count_nonzero(~np.isnan(effect)))
    tested = ["annotation term" if unit == "term" else f"{unit} (at any level)" for unit in units]
    draft.say(
        f"Independently of these thresholds, the {measured:,} genes with a value were ranked by"
        f" {effect_title(contrast)}, and every {' and every '.join(tested)} that held at least two of them was"
        f" compared with the rest by a two-sided Wilcoxon rank-sum test {draft.cite(references.RANK_SUM)}.",
        f"P-values were adjusted by {_correction(draft)}"
        + f", separately for {units[0]}s and terms" * (len(units) > 1)
        + f"; {joined(outcomes)} reached q < {SIGNIFICANT:g}.",
        "This test treats genes as independent, so co-regulation can make q-values too small.",
    )


def write_enrichment(draft: Draft) -> None:
    """Describe the Terms tab's test of the selection or the subset, and save its table."""
    if (terms := draft.snapshot.derived(terms_of)) is None:
        return
    query = enrichment_query(draft.session, terms)
    tested = query.nodes if query.background is None else np.intersect1d(query.nodes, query.background)
    if len(tested) < 2:
        return
    table = enriched_terms(
        terms, query.nodes, query.background, namespaces=query.namespaces, correction=query.correction
    )
    passing = np.flatnonzero(to_numpy(table["q_value"]) <= SIGNIFICANT)
    is_annotated = draft.state.background == "annotated"
    subject = draft.describe(query.nodes, "selected" if query.is_selection else "displayed")
    if len(tested) < len(query.nodes):
        subject += f" ({len(tested):,} of them in the background)"
    within = f" in {joined(map(quoted, query.namespaces))}" if query.namespaces else ""
    over = (
        "only the terms found in the list, as in BiNGO"
        if query.correction == "bingo"
        else "all terms of the background"
    )
    outcome = counted(len(passing), "term") if len(passing) else "no term"
    draft.say(
        f"Over-representation of terms{within} among {subject} was tested against"
        f" {_background(draft, query.background, is_annotated)} by a one-sided hypergeometric test, adjusted by"
        f" {_correction(draft)} over {over}; {outcome} reached q ≤ {SIGNIFICANT:g}"
        f"{_in_groups(Findings.of_terms(table, terms, tested), passing)}."
    )
    nodes = draft.nodes(query.nodes, "SELECTED" if query.is_selection else "SUBSET")
    background = "annotated" if is_annotated else _background_argument(draft, query.background)
    options = {"background": background, "namespaces": query.namespaces or None, "correction": query.correction}
    testing = call("compute.enrich", STORE, NETWORK, nodes, **options)
    draft.save("The terms that the list has too often.", "enriched-terms.csv", testing, len(table))


def _background(draft: Draft, nodes: Ints | None, is_annotated: bool = False) -> str:
    if nodes is None:
        return f"all {draft.count(draft.record.nodes)} of the network"
    if is_annotated:
        return f"the {draft.count(len(nodes), 'annotated')} of the network"
    if draft.state.background == "measured" and draft.contrast:
        having = (
            "an adjusted p-value" if draft.contrast.adjusted else "a p-value" if draft.contrast.p_value else "a value"
        )
        return f"the {draft.count(len(nodes))} of the network with {having}"
    return f"a supplied background of {draft.count(len(nodes))}"


def _background_argument(draft: Draft, nodes: Ints | None) -> str:
    return "network" if nodes is None else draft.nodes(nodes, "BACKGROUND")


def write_list(draft: Draft) -> None:
    """Describe the answers about the selected list: its cohesion, and the questions that were asked of it."""
    session, question = draft.session, draft.state.list_question
    listed = listed_nodes(session, session.selection.nodes)
    if len(listed.own) < 2 or is_too_large(session, listed.own):
        return
    _write_cohesion(draft, listed.own)
    if question == "next" or len(listed.proposed):
        _write_next_genes(draft, listed)
    if question == "hubs":
        _write_hubs(draft, listed.given)
    if len(listed.connectors):
        _write_connectors(draft, listed)


def _against_chance(row: dict[str, float]) -> str:
    expected = f"{row['expected']:,.0f}" if row["expected"] >= 10 else f"{row['expected']:.2g}"
    p_value = f"p < {1 / SAMPLES:g}" if row["p_value"] < 1 / SAMPLES else f"p = {row['p_value']:.2g}"
    return f"{expected} expected, {p_value}"


def _write_cohesion(draft: Draft, nodes: Ints) -> None:
    background = list_background(draft.session)
    if "edges" not in (found := cohesion_verdict(draft.snapshot, nodes, background)):
        return
    edges, component = found["edges"], found["component"]
    left_out = f" (less {found['left_out']:,} outside the background)" * bool(found["left_out"])
    draft.say(
        f"The connectivity of {draft.describe(nodes)}{left_out} was compared with that of {SAMPLES:,} random"
        f" degree-matched sets drawn from {_background(draft, background)} (seed 0; one-sided empirical p-values):"
        f" they had {counted(int(edges['observed']), 'link')} among them ({_against_chance(edges)}) and a largest"
        f" connected component of {draft.count(int(component['observed']))} ({_against_chance(component)}).",
        "Few other nodes had similar degrees, so this test had little power." * (found["verdict"] == "powerless"),
    )
    if len(draft.session.selection.edges):
        draft.notes.append("If you picked the list by its links, the test of its connectivity is circular.")
    options = {"null": "degree", "background": _background_argument(draft, background), "samples": SAMPLES, "seed": 0}
    testing = call("compute.cohesion", STORE, NETWORK, draft.nodes(nodes, "SELECTED"), **options)
    draft.save("Whether the list is more linked than chance.", "cohesion.csv", testing, 2)


def _write_next_genes(draft: Draft, listed: ListedNodes) -> None:
    ranking = rank_by_diffusion(draft.snapshot.graph, draft.snapshot.derived(adjacency_of), listed.own)
    checked = ""
    if recovery := ranking.facts.get("recovery"):
        checked = (
            f"; in cross-validation, {recovery['found']:,} of {recovery['held_out']:,} held-out members ranked in the"
            f" top {recovery['top']:,} ({recovery['found_by_degree']:,} when ranking by degree alone,"
            f" {recovery['found_by_chance']:,.1f} expected by chance)"
        )
    draft.say(
        f"Further candidates were ranked by network diffusion from {draft.describe(listed.own)}, with the score’s"
        f" parameters fitted to that list (seed 0){checked}.",
        f"We added {counted(len(listed.proposed), 'candidate')} to the list." * bool(len(listed.proposed)),
    )
    ranked = call("compute.rank", STORE, NETWORK, "diffusion", draft.nodes(listed.own, "SELECTED"), seed=0)
    draft.save("The next genes.", "next-genes.csv", ranked, len(ranking.table))


def _write_hubs(draft: Draft, nodes: Ints) -> None:
    by = draft.state.hubs_by if draft.state.hubs_by in _CENTRALITIES else "degree"
    ranking = rank_by_centrality(draft.snapshot.graph, draft.snapshot.derived(adjacency_of), by, nodes)
    sampled = ", estimated by sampling (seed 0)" * bool(ranking.facts.get("sampled"))
    draft.say(
        f"Hubs were ranked by {_CENTRALITIES[by]} in the unweighted subnetwork of {draft.describe(nodes)}{sampled}."
    )
    ranked = call("compute.rank", STORE, NETWORK, by, draft.nodes(nodes, "SELECTED"), seed=0)
    draft.save("The hubs of the list.", "hubs.csv", ranked, len(ranking.table))


def _write_connectors(draft: Draft, listed: ListedNodes) -> None:
    """Describe the connectors. Next genes may have been added to the list before they were found, or afterwards."""
    adjacency = draft.snapshot.derived(adjacency_of)
    for nodes in (listed.given, listed.own)[: 1 + bool(len(listed.proposed))]:
        connectors = find_connectors(adjacency, nodes)
        if np.array_equal(np.setdiff1d(connectors, listed.proposed), listed.connectors):
            draft.say(
                f"To join {draft.describe(nodes)}, {counted(len(connectors), 'connector')}"
                f" {'was' if len(connectors) == 1 else 'were'} added by an approximate Steiner tree that penalised"
                " hubs and weak edges."
            )
            joining = call("compute.connect", STORE, NETWORK, draft.nodes(nodes, "SELECTED"))
            draft.save("The list with its connectors.", "connectors.csv", joining, len(nodes) + len(connectors))
            return
    draft.say(
        f"The list was extended by {counted(len(listed.connectors), 'connector')} from an approximate Steiner tree."
    )
    draft.notes.append("The list has changed since it was connected, so the script cannot find those connectors again.")
