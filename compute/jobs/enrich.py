"""Enrichment analysis of a stored network: of a list of its nodes, or of the ranks of an attribute."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa

from ...store.arrays import Floats, Ints, to_numpy
from ...store.errors import FabricmapError, not_found
from ...store.network.cluster_facts import cluster_facts
from ...store.network.contrasts import ContrastValues, contrasts_of, filtered_warning
from ...store.network.network import Network
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.term_matrix import TermMatrix, require_terms
from ...store.network.variables import as_numbers, attribute_forms
from ...store.schema.attributes import attribute
from ...store.schema.clusters import KIND
from ...store.store import Store
from ...store.text.interfaces import command_text, option_text
from ...store.text.messages import examples
from ..enrichment.findings import Findings, clusters_for_places
from ..enrichment.hypergeometric import CORRECTIONS, enriched_terms
from ..enrichment.ranked import check_rankable, ranked_clusters, ranked_terms
from ..parameters import as_tuple, option_name
from .docstrings import documented

Warn = Callable[[str], object]


@documented()
def enrich(
    store: Store,
    network: str,
    nodes: NodeList | None = None,
    *,
    by: str | None = None,
    clustering: str | None = None,
    background: NodeList = "network",
    namespaces: Iterable[str] = (),
    source: str | None = None,
    max_q: float = 1.0,
    correction: str = "all",
    grouped: bool = False,
    warn: Callable[[str], object] = warnings.warn,
) -> pa.Table:
    """Find the terms that a list of nodes has too often, or the terms or clusters that an experiment moves.

    A list gets the hypergeometric test. An attribute gets the two-sided Wilcoxon rank-sum test, which needs no
    threshold: it compares the measured members of each term or cluster with all other measured nodes. The q-value is
    the Benjamini-Hochberg correction over all tests.

    Parameters
    ----------
    {store}
    network
        The name of a stored network.
    nodes
        The nodes' names, labels or aliases, the path of a file of them, or ``"hits"``, ``"up"`` or ``"down"`` for
        those of an attached experiment. Give either this or ``by``.
    by
        A numeric node attribute, such as ``"log2FoldChange"``, or the name of a contrast. Nodes without a value are
        left out.
    clustering
        With ``by``, test the clusters of every level of this stored clustering, such as ``"modules"``, and no terms.
    background
        The nodes to compare with: ``"network"`` for all, ``"annotated"`` for those that have a term, ``"measured"`` for
        those of an attached experiment, or a list like ``nodes``. Nodes outside the background are left out.
    namespaces
        Test only the terms of these namespaces, such as ``biological_process``. By default, all are tested.
    source
        Test only the terms of this source of annotations. By default, those of all sources are tested.
    max_q
        List only the rows with a q-value up to this. It does not change what is tested.
    correction
        ``"all"`` corrects over all terms of the background. ``"bingo"`` corrects only over the terms that at least one
        of the nodes has, as BiNGO does. Use it to compare with BiNGO: its q-values are too low for a short list.
    grouped
        List only the best of each group of rows that share their genes. ``similar`` then counts the others.
    warn
        A function that is called with each warning: about names that were left out, or on why the result is empty.

    Returns
    -------
    pyarrow.Table
        The lowest p-value comes first. For a list, there is one row per term that a tested node has: ``term``,
        ``name``, ``namespace``, ``count`` (of the ``size`` tested nodes that have it), ``background_count`` (of
        ``background_size``), ``fold``, ``p_value``, ``q_value`` and ``nodes`` (the names of the tested nodes that have
        it). With ``by``, there is one row per term or cluster with two measured members or more: ``term``, ``name``,
        ``namespace`` (or ``level`` and ``cluster``), ``count``, ``direction``, ``effect`` (from -1 to 1), ``p_value``,
        ``q_value`` and ``nodes`` (those that move most first). Every row also has ``group``, the ``term`` of the best
        row that tells the same story. A term has ``place``, the module that holds most of its nodes, and
        ``place_count``, how many it holds; both are null if the network has no clusters.

    Stores
    ------
    Nothing.

    Examples
    --------
    >>> enrich(Store(), "yeast", ["RPN1", "RPN2", "RPT1"], max_q=0.05).select(["name", "count", "q_value"])
    >>> enrich(Store(), "yeast", by="gal80Rexp", max_q=0.05, grouped=True).select(["name", "effect", "q_value"])
    """
    if not 0 <= max_q <= 1:
        raise FabricmapError(f"{option_name('max_q')} must lie between 0 and 1, not {max_q}")
    if correction not in CORRECTIONS:
        raise not_found("correction", correction, CORRECTIONS)
    namespaces = as_tuple(namespaces)
    _check_combination(nodes, by, clustering, correction, has_term_options=bool(namespaces or source))
    snapshot = NetworkSnapshot(Network.open(store, network))
    lookup = NodeLookup.of(snapshot.network)

    terms = None
    if clustering is None or _is_word(background, "annotated"):
        terms = require_terms(snapshot.network, source)
        for namespace in namespaces:
            if namespace not in terms.namespaces:
                raise not_found("namespace", namespace, terms.namespaces)
    if nodes is not None:
        assert terms
        findings = _test_list(nodes, background, terms, namespaces, correction, lookup, warn)
    else:
        values = _values(snapshot, str(by), warn)
        if (universe := _background(background, terms, namespaces, lookup, warn)) is not None:
            values = np.where(np.isin(np.arange(len(values)), universe), values, np.nan)
        check_rankable(f"{by}{', within the background,' * (universe is not None)}", values)
        if terms and clustering is None:
            findings = ranked_terms(terms, values, namespaces)
        else:
            findings = _test_clusters(snapshot, str(clustering), values)

    what = "term" if clustering is None else "cluster"
    if not len(findings.table):
        warn("None of these nodes has a term." if by is None else f"No {what} has enough measured nodes to test.")
    elif (best := findings.table.slice(0, 1).to_pylist()[0])["q_value"] > max_q:
        warn(f"No {what} has a q-value up to {max_q:g}. The best is {best['name']} (q = {best['q_value']:.3g}).")
    return _as_table(findings, snapshot, lookup.resolver.names, max_q, grouped)


def _check_combination(
    nodes: NodeList | None, by: str | None, clustering: str | None, correction: str, *, has_term_options: bool
) -> None:
    listed, ranked = option_text("nodes"), option_text("by")
    if (nodes is None) == (by is None):
        raise FabricmapError(f"give either {listed}, to test a list, or {ranked}, to test the ranks of an attribute")
    if by is None and clustering is not None:
        raise FabricmapError(f"{option_text('clustering')} goes with {ranked}, and not with a list")
    if by is not None and correction != "all":
        raise FabricmapError(f"{option_text('correction', correction)} is for a list, and does not go with {ranked}")
    if clustering is not None and has_term_options:
        options = f"{option_text('namespaces', flag='namespace')} and {option_text('source')}"
        raise FabricmapError(f"{options} choose terms, and do not go with {option_text('clustering')}")


def _values(snapshot: NetworkSnapshot, by: str, warn: Warn) -> Floats:
    """Read the attribute of this name, or else the effects of the contrast of this name."""
    forms, contrasts = attribute_forms(snapshot, "node"), snapshot.derived(contrasts_of)
    if not forms:
        cure = f"Add a table of results with {command_text('attach')}."
        raise FabricmapError(f"the nodes of {snapshot.name} have no attributes", cure=cure)
    if by not in forms:
        by = next((contrast.effect for contrast in contrasts if contrast.name == by), by)
    column = attribute(snapshot.network, "node", by)
    if forms[by] != "number":
        numeric = [name for name, form in forms.items() if form == "number"]
        held = {"text": "text", "truth": "true and false", "list": "lists"}[forms[by]]
        cure = f"These hold numbers: {examples(numeric, 10)}." if numeric else "Attach a column of numbers."
        raise FabricmapError(f"{by} holds {held}, and only numbers can be ranked", cure=cure)
    for contrast in contrasts:
        if by in (contrast.p_value, contrast.adjusted):
            warn(f"{by} holds p-values, so 'down' means more significant. For the direction, use {contrast.effect}.")
        elif by == contrast.effect and ContrastValues.read(snapshot.network, contrast).is_filtered:
            warn(filtered_warning(contrast))
    return as_numbers(by, column).values


def _test_clusters(snapshot: NetworkSnapshot, clustering: str, values: Floats) -> Findings:
    if facts := cluster_facts(snapshot, clustering):
        return ranked_clusters(facts, values)
    stored = ", ".join(sorted(snapshot.network.record.results.get(KIND, {})))
    cure = f"It has: {stored}. " * bool(stored) + f"Compute one with {command_text('cluster')}."
    raise FabricmapError(f"{snapshot.name} has no clustering named {clustering!r}", cure=cure)


def _test_list(
    nodes: NodeList,
    background: NodeList,
    terms: TermMatrix,
    namespaces: tuple[str, ...],
    correction: str,
    lookup: NodeLookup,
    warn: Warn,
) -> Findings:
    found = lookup.require(nodes)
    for warning in found.warnings:
        warn(warning)
    if lookup.is_gene_set(nodes) and _is_word(background, "network"):
        measured = option_text("background", "measured")
        warn(f"These are compared with the whole network. If the table lists all tested genes, use {measured}.")
    tested = found.nodes
    if (universe := _background(background, terms, namespaces, lookup, warn)) is not None:
        outside = [lookup.names[node] for node in np.setdiff1d(found.nodes, universe)]
        if len(outside) == len(found.nodes):
            cure = "The background must hold the nodes themselves, as well as those to compare them with."
            raise FabricmapError("none of the nodes is in the background", cure=cure)
        if outside:
            warn(f"Left out because they are not in the background: {len(outside):,} ({examples(outside)}).")
        tested = np.intersect1d(found.nodes, universe)
    table = enriched_terms(terms, tested, universe, namespaces=namespaces, correction=correction)
    return Findings.of_terms(table, terms, tested)


def _is_word(given: NodeList, word: str) -> bool:
    return isinstance(given, str) and given == word


def _background(
    given: NodeList, terms: TermMatrix | None, namespaces: tuple[str, ...], lookup: NodeLookup, warn: Warn
) -> Ints | None:
    """Return the nodes of the background, or None for the whole network."""
    if _is_word(given, "network"):
        return None
    if terms and _is_word(given, "annotated"):
        return terms.annotated_in(namespaces)
    found = lookup.require(given)
    for warning in found.warnings:
        warn(f"In the background: {warning}")
    return found.nodes


def _as_table(findings: Findings, snapshot: NetworkSnapshot, names: pa.Array, max_q: float, grouped: bool) -> pa.Table:
    """Return the rows that are asked for, with their nodes, groups and places."""
    table, leader = findings.table, findings.leader
    passes = to_numpy(table["q_value"]) <= max_q
    rows = np.flatnonzero(passes & (leader == np.arange(len(table))) if grouped else passes)
    lists = pa.ListArray.from_arrays(findings.starts.astype(np.int32), findings.genes).take(rows)
    added = {
        "nodes": pa.ListArray.from_arrays(lists.offsets, names.cast(pa.string()).take(lists.values)),
        "group": table["term"].take(leader[rows]),
    }
    if grouped:
        added["similar"] = np.bincount(leader[passes], minlength=len(table))[rows] - 1
    if "term_index" in table.column_names:
        table = table.drop_columns("term_index")
        added |= {"place": pa.nulls(len(rows), pa.string()), "place_count": pa.nulls(len(rows), pa.int64())}
        if facts := clusters_for_places(snapshot):
            places, labels = findings.places(facts.hierarchy, rows), [level.labels for level in facts.hierarchy.levels]
            first = np.cumsum([0, *map(len, labels)])
            added["place"] = pa.concat_arrays(labels).take(first[places.level] + places.cluster)
            added["place_count"] = places.held
    table = table.take(rows)
    return pa.table(dict(zip(table.column_names, table.columns, strict=True)) | added)
