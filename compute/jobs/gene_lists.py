"""The public functions that answer questions about a list of nodes: ``cohesion``, ``rank`` and ``connect``."""

import json
import warnings
from collections.abc import Callable
from numbers import Integral

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints
from ...store.errors import FabricmapError, not_found
from ...store.network.network import Network, check_name
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.runtime.progress import Progress, silent
from ...store.schema.attributes import attribute_table, node_attributes
from ...store.store import Store
from ...store.text.interfaces import option_text
from ...store.text.messages import examples
from ..gene_lists.cohesion import NULLS, SAMPLES, cohesion_of
from ..gene_lists.connectors import find_connectors
from ..gene_lists.ranking import RANKINGS, rank_by_centrality, rank_by_diffusion
from ..graph.adjacency import Adjacency
from ..parameters import check_seed, option_name
from .docstrings import documented

_MOST_SAMPLES = 10_000_000


@documented()
def cohesion(
    store: Store,
    network: str,
    nodes: NodeList,
    *,
    null: str = "degree",
    background: NodeList = "network",
    samples: int = SAMPLES,
    seed: int = 0,
    warn: Callable[[str], object] = warnings.warn,
) -> pa.Table:
    """Test whether a list of nodes is more tightly linked than random lists of its size.

    An edge is a pair of distinct neighbours here: weights, directions, loops and parallel edges play no part.

    Parameters
    ----------
    {store, network}
    nodes
        The nodes' names, labels or aliases, or the path of a file of them.
    null
        ``"degree"`` draws for each node one of nearly the same degree, so a list does not pass just for holding hubs.
        ``"uniform"`` draws any nodes, as Menche et al. (2015) did.
    background
        The nodes that random lists are drawn from: ``"network"`` for all, or a list like ``nodes``, such as the genes
        that were measured. Nodes outside the background are left out, with a warning.
    samples
        The number of random lists. No p-value is below 1 / (samples + 1).
    {seed, warn}

    Returns
    -------
    pyarrow.Table
        One row for each ``measure``: ``edges`` among the nodes, and the nodes in their ``largest_component``. It has
        the ``observed`` value, the random lists' mean as ``expected``, the ``z`` score, and the one-sided ``p_value``.
        If the random lists all agree, ``z`` is 0 or infinite.

    Stores
    ------
    Nothing.

    Examples
    --------
    >>> cohesion(Store(), "yeast", "hits.txt", background="measured.txt")
    """
    if null not in NULLS:
        raise not_found("null model", null, NULLS)
    samples, seed = _checked_count("samples", samples, _MOST_SAMPLES), check_seed(seed)
    stored = Network.open(store, network)
    lookup = NodeLookup.of(stored)
    listed, pool = _resolve(lookup, nodes, warn), None
    if not (isinstance(background, str) and background == "network"):
        pool = _resolve(lookup, background, lambda warning: warn(f"In the background: {warning}"))
        outside = [lookup.names[node] for node in np.setdiff1d(listed, pool)]
        if len(outside) == len(listed):
            cure = "The background must hold the nodes themselves, as well as those to compare them with."
            raise FabricmapError("none of the nodes is in the background", cure=cure)
        if outside:
            warn(f"Left out because they are not in the background: {len(outside):,} ({examples(outside)}).")
        listed = np.intersect1d(listed, pool)
    found = cohesion_of(Adjacency.from_graph(stored.graph()), listed, pool, null=null, samples=samples, seed=seed)
    if len(listed) == 1:
        warn("A single node has no cohesion to test.")
    elif found.is_powerless:
        warn(
            f"Few other nodes can stand in for these, so a random list shares {found.fixed_share:.0%} of them,"
            " and the test can find little."
        )
    return found.table


@documented()
def rank(
    store: Store,
    network: str,
    by: str = "degree",
    nodes: NodeList | None = None,
    *,
    as_: str | None = None,
    top: int | None = None,
    samples: int | None = None,
    seed: int = 0,
    warn: Callable[[str], object] = warnings.warn,
    progress: Progress = silent,
) -> pa.Table:
    """Rank nodes by their centrality (hub genes), or by how well they fit a list (gene prioritisation).

    The centralities ignore weights, directions, loops and parallel edges. Diffusion uses the weights. Betweenness,
    closeness and MCC are sampled, with a warning, where exact values would take too long.

    Parameters
    ----------
    {store, network}
    by
        ``"degree"``, ``"betweenness"``, ``"closeness"``, ``"pagerank"``, ``"core"`` (the core number), ``"mcc"``
        (maximal clique centrality), or ``"diffusion"``, which needs ``nodes``.
    nodes
        The names, labels or aliases of some nodes, or the path of a file of them. A centrality ranks these nodes, by
        the edges among them. Diffusion ranks all the others.
    as_
        The name of a node attribute to store the scores as. It replaces an attribute of that name.
    top
        Return only this many rows. All scores are stored nevertheless.
    samples
        For betweenness and closeness, the most nodes of a component whose paths are searched. The number of nodes
        gives exact values. By default, it is as many as take some seconds.
    {seed, warn, progress}

    Returns
    -------
    pyarrow.Table
        One row per node, the best first, with ``name``, ``label`` and ``score``.

        A centrality adds ``degree``. With ``nodes``, that is the degree within the list, and beside it are the
        ``network_degree`` and the ``expected_degree`` that this predicts. Diffusion adds ``links`` (to members of the
        list), ``steps`` (to the nearest member) and ``support`` (the labels of up to five members that count most).

        ``table.schema.metadata`` holds JSON values. A centrality has ``sampled``. Diffusion has the ``exponents`` that
        it chose and, for two nodes or more, the ``recovery`` of held-out members and a ``summary`` of that in words.

    Stores
    ------
    Nothing or, with ``as_``, an attribute in the SQL view ``node_attributes``. Unranked nodes have no value.

    Examples
    --------
    >>> rank(Store(), "yeast", "betweenness", as_="betweenness", top=10)
    >>> rank(Store(), "yeast", "diffusion", ["RPN1", "RPN2", "RPT1"], top=10).select(["label", "support"])
    """
    if by not in RANKINGS:
        raise not_found("ranking", by, RANKINGS)
    seed = check_seed(seed)
    top = None if top is None else _checked_count("top", top)
    samples = None if samples is None else _checked_count("samples", samples)
    if samples and by not in ("betweenness", "closeness"):
        raise FabricmapError(f"{option_name('samples')} applies only to betweenness and closeness")
    if as_ is not None:
        check_name("node attribute", as_)
    stored = Network.open(store, network)
    listed = None if nodes is None else _resolve(NodeLookup.of(stored), nodes, warn)
    if by == "diffusion" and listed is None:
        raise FabricmapError("diffusion starts from a list of nodes", cure=f"Give one with {option_text('nodes')}.")
    progress("Reading the network", 0.0)
    graph = stored.graph()
    adjacency = Adjacency.from_graph(graph)
    if by == "diffusion" and listed is not None:
        found = rank_by_diffusion(graph, adjacency, listed, seed=seed)
    else:
        found = rank_by_centrality(graph, adjacency, by, listed, samples=samples, seed=seed, progress=progress)
    for caution in found.cautions:
        warn(caution)
    if as_ is not None:
        _store_attribute(stored, as_, found.nodes, found.table["score"], warn)
    progress("Done", 1.0)
    return found.table.slice(0, top).replace_schema_metadata(
        {key: json.dumps(fact) for key, fact in found.facts.items()}
    )


@documented()
def connect(
    store: Store,
    network: str,
    nodes: NodeList,
    *,
    as_: str | None = None,
    warn: Callable[[str], object] = warnings.warn,
) -> pa.Table:
    """Join a list of nodes through few connectors (an approximate Steiner tree).

    It prefers strong edges, and avoids hubs. Directions play no part. Nodes in different components of the network
    cannot be joined: those in each component are, with a warning.

    Parameters
    ----------
    {store, network}
    nodes
        The nodes' names, labels or aliases, or the path of a file of them.
    as_
        The name of a node attribute that is to say ``given`` or ``connector``, for colouring a map or a figure. It
        replaces an attribute of that name.
    {warn}

    Returns
    -------
    pyarrow.Table
        One row for each given node and then for each connector: ``name``, ``label``, ``given`` (false for a connector),
        ``component`` (numbered from 1, the largest first), ``degree`` (among these rows) and ``network_degree``.

    Stores
    ------
    Nothing or, with ``as_``, an attribute in the SQL view ``node_attributes``. Other nodes have no value.

    Examples
    --------
    >>> connect(Store(), "yeast", ["RPN2", "GAL1", "SWI2"], as_="role")
    """
    if as_ is not None:
        check_name("node attribute", as_)
    stored = Network.open(store, network)
    listed, graph = _resolve(NodeLookup.of(stored), nodes, warn), stored.graph()
    adjacency = Adjacency.from_graph(graph)
    joined = np.union1d(listed, find_connectors(adjacency, listed))
    within, given = adjacency.induced(joined), np.isin(joined, listed)
    component = within.components()
    if component.any():
        apart = graph.labels.take(joined[given & (component > 0)]).to_pylist()
        warn(
            f"The nodes lie in {component.max() + 1:,} components of the network, which no path joins."
            f" Outside the largest: {len(apart):,} ({examples(apart)})."
        )
    if as_ is not None:
        _store_attribute(stored, as_, joined, pa.array(np.where(given, "given", "connector")), warn)
    columns = {
        "name": graph.names.take(joined),
        "label": graph.labels.take(joined),
        "given": given,
        "component": component + 1,
        "degree": within.degree,
        "network_degree": adjacency.degree[joined],
    }
    return pa.table(columns).take(np.argsort(~given, kind="stable"))


def _resolve(lookup: NodeLookup, nodes: NodeList, warn: Callable[[str], object]) -> Ints:
    found = lookup.require(nodes)
    for warning in found.warnings:
        warn(warning)
    return found.nodes


def _checked_count(keyword: str, count: int, most: int = 2**31 - 1) -> int:
    if not (isinstance(count, Integral) and 1 <= count <= most):
        raise FabricmapError(f"{option_name(keyword)} must be a whole number from 1 to {most:,}, not {count!r}")
    return int(count)


def _store_attribute(
    stored: Network, name: str, nodes: Ints, values: pa.Array | pa.ChunkedArray, warn: Callable[[str], object]
) -> None:
    """Store the values of some nodes as an attribute, beside those that the network has."""
    row = np.full(stored.record.nodes, -1)
    row[nodes] = np.arange(len(nodes))
    before = node_attributes(stored)
    if name in before.column_names:
        warn(f"This replaces the attribute {name}.")
    columns = dict(zip(before.column_names, before.columns, strict=True))
    stored.save(
        tables={"node_attributes": attribute_table("node", columns | {name: values.take(pa.array(row, mask=row < 0))})}
    )
