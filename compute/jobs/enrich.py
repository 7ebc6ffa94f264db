"""Enrichment analysis of a list of a stored network's nodes."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, pc
from ...store.errors import FabricmapError, not_found
from ...store.network.network import Network
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.network.term_matrix import TermMatrix, require_terms
from ...store.store import Store
from ...store.text.messages import examples
from ..enrichment.hypergeometric import CORRECTIONS, enriched_terms
from ..parameters import as_tuple, option_name
from .docstrings import documented


@documented()
def enrich(
    store: Store,
    network: str,
    nodes: NodeList,
    *,
    background: NodeList = "network",
    namespaces: Iterable[str] = (),
    source: str | None = None,
    max_q: float = 1.0,
    correction: str = "all",
    warn: Callable[[str], object] = warnings.warn,
) -> pa.Table:
    """Find the terms that are over-represented in a list of nodes (enrichment analysis).

    The p-value is the upper tail of the hypergeometric distribution. The q-value is its Benjamini-Hochberg correction
    over all terms of the background.

    Parameters
    ----------
    {store}
    network
        The name of a stored network that has annotations.
    nodes
        The nodes' names, labels or aliases, or the path of a file of them.
    background
        The nodes to compare with: ``"network"`` for all, ``"annotated"`` for those that have a term, or a list like
        ``nodes``. Nodes outside the background are left out, with a warning.
    namespaces
        Test only the terms of these namespaces, such as ``biological_process``. By default, all are tested.
    source
        Test only the terms of this source of annotations. By default, those of all sources are tested.
    max_q
        List only the terms with a q-value up to this. It does not change which terms are tested.
    correction
        ``"all"`` corrects over all terms of the background. ``"bingo"`` corrects only over the terms that at least one
        of the nodes has, as BiNGO does. Use it to compare with BiNGO: its q-values are too low for a short list.
    warn
        A function that is called with each warning: about names that were left out, or on why the result is empty.

    Returns
    -------
    pyarrow.Table
        One row per term that a tested node has, the lowest p-value first: ``term``, ``name``, ``namespace``, ``count``
        (of the ``size`` tested nodes that have it), ``background_count`` (of ``background_size``), ``fold``,
        ``p_value``, ``q_value`` and ``nodes`` (the names of the tested nodes that have it).

    Stores
    ------
    Nothing.

    Examples
    --------
    >>> enrich(Store(), "yeast", ["RPN1", "RPN2", "RPT1"], max_q=0.05).select(["name", "count", "q_value"])
    """
    if not 0 <= max_q <= 1:
        raise FabricmapError(f"{option_name('max_q')} must lie between 0 and 1, not {max_q}")
    if correction not in CORRECTIONS:
        raise not_found("correction", correction, CORRECTIONS)
    stored = Network.open(store, network)
    terms = require_terms(stored, source)
    namespaces = as_tuple(namespaces)
    for namespace in namespaces:
        if namespace not in terms.namespaces:
            raise not_found("namespace", namespace, terms.namespaces)
    lookup = NodeLookup.of(stored)
    found = lookup.require(nodes)
    for warning in found.warnings:
        warn(warning)

    universe = _background(background, terms, namespaces, lookup, warn)
    if universe is not None:
        outside = [lookup.names[node] for node in np.setdiff1d(found.nodes, universe)]
        if len(outside) == len(found.nodes):
            cure = "The background must hold the nodes themselves, as well as those to compare them with."
            raise FabricmapError("none of the nodes is in the background", cure=cure)
        if outside:
            warn(f"Left out because they are not in the background: {len(outside):,} ({examples(outside)}).")
    table = enriched_terms(terms, found.nodes, universe, namespaces=namespaces, correction=correction)
    if not len(table):
        warn("None of these nodes has a term.")
    elif (best := table.slice(0, 1).to_pylist()[0])["q_value"] > max_q:
        warn(f"No term has a q-value up to {max_q:g}. The best is {best['name']} (q = {best['q_value']:.3g}).")
    table = table.filter(pc.less_equal(table["q_value"], max_q))
    tested = found.nodes if universe is None else np.intersect1d(found.nodes, universe)
    holders = terms.matrix[tested].tocsc()[:, table["term_index"].to_numpy()].sorted_indices()
    names = pa.array(lookup.names, pa.string()).take(tested[holders.indices])
    members = pa.ListArray.from_arrays(holders.indptr.astype(np.int32), names)
    return table.drop_columns("term_index").append_column("nodes", members)


def _background(
    given: NodeList, terms: TermMatrix, namespaces: tuple[str, ...], lookup: NodeLookup, warn: Callable[[str], object]
) -> Ints | None:
    """Return the nodes of the background, or None for the whole network."""
    if isinstance(given, str) and given in ("network", "annotated"):
        return None if given == "network" else terms.annotated_in(namespaces)
    found = lookup.require(given)
    for warning in found.warnings:
        warn(f"In the background: {warning}")
    return found.nodes
