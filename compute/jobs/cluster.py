"""Community detection: storing a network's hierarchies of clusters, and summarising some nodes on demand."""

import warnings
from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np
import pyarrow as pa

from ...store.builder.suspect_weights import negative_weight_note
from ...store.network.network import Network
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.runtime.progress import Progress, silent, step_progress
from ...store.store import Store
from ..clustering.navigator import Navigator
from ..clustering.results import describe_levels, louvain_result, modules_result, property_result
from ..clustering.settings import AbstractionParameters, ClusteringParameters, ClusterSettings, LabelStyle, MethodChoice
from ..parameters import make_parameters, options_of
from .docstrings import documented
from .memory_needs import check_memory


@documented([*options_of(MethodChoice), *options_of(ClusteringParameters)])
def cluster(
    store: Store,
    network: str,
    *,
    method: str = MethodChoice.method,
    groups: int = ClusterSettings.groups,
    resolution: float = ClusterSettings.resolution,
    namespace_weights: Mapping[str, float] | None = None,
    seed: int = ClusterSettings.seed,
    warn: Callable[[str], object] = warnings.warn,
    progress: Progress = silent,
) -> pa.Table:
    """Detect communities at every scale, name them, and store the hierarchy.

    The hierarchy is called after its method. With ``louvain``, a network with annotations also gets the hierarchy
    ``property``, which gathers the top level into at most ``groups`` groups by the members' terms.

    Parameters
    ----------
    {store, network, method, groups, resolution, namespace_weights, seed, warn, progress}

    Returns
    -------
    pyarrow.Table
        One row per stored level: ``clustering``, ``level``, ``clusters`` (their number), ``largest`` (the size of the
        largest) and ``modularity``.

    Stores
    ------
    The hierarchies, in the SQL views ``clusterings``, ``clusters`` and ``cluster_labels``. They replace earlier ones
    of the same name. How firm each of the ``modules`` is stands in ``cluster_firmness``.

    Examples
    --------
    >>> cluster(Store(), "yeast", resolution=2, namespace_weights={"cellular_component": 0})
    """
    method = make_parameters(MethodChoice, {"method": method}).method
    settings = ClusterSettings(
        groups=groups, resolution=resolution, seed=seed, namespace_weights=namespace_weights or {}
    )
    stored = Network.open(store, network)
    check_memory(stored, method)
    progress("Reading the network", 0.0)
    navigator = Navigator.load(stored)
    if note := negative_weight_note(navigator.graph.weight):
        warn(note)
    find = modules_result if method == "modules" else louvain_result
    found = [find(navigator, settings, step_progress(progress, 0.05, 0.9))]
    if method == "louvain" and navigator.terms is not None:
        progress("Grouping by terms", 0.9)
        found.append(property_result(navigator, settings, found[0][0]))
    summary = [
        {"clustering": result.name, "level": number, **level}
        for hierarchy, result in found
        for number, level in enumerate(describe_levels(hierarchy.levels, navigator.adjacency))
    ]
    progress("Writing", 0.97)
    stored.save([result for _, result in found])
    progress("Done", 1.0)
    return pa.Table.from_pylist(summary)


@documented(options_of(AbstractionParameters))
def abstract(
    store: Store,
    network: str,
    nodes: NodeList | None = None,
    *,
    groups: int = ClusterSettings.groups,
    resolution: float = ClusterSettings.resolution,
    labels: LabelStyle = ClusterSettings.labels,
    clustering: Literal["louvain", "modules"] = ClusterSettings.clustering,
    namespace_weights: Mapping[str, float] | None = None,
    seed: int = ClusterSettings.seed,
    warn: Callable[[str], object] = warnings.warn,
) -> pa.Table:
    """Summarise a network, or some of its nodes, as a few named groups.

    The nodes are clustered by their edges, and the clusters are gathered into at most ``groups`` groups, by their terms
    if they have any. To open a group, call this again with that group's ``nodes``.

    With ``clustering="modules"``, the groups are the stored modules that divide the nodes, under their stored names.
    If they are too many, the largest stay as they are, and the others are gathered into a few groups.

    Parameters
    ----------
    {store, network}
    nodes
        The nodes' names, labels or aliases, or the path of a file of them. By default, the whole network.
    {groups, resolution, labels, clustering, namespace_weights, seed, warn}

    Returns
    -------
    pyarrow.Table
        One row per group, largest first: ``label``, ``size``, ``term`` (the one that names the group), ``count`` (of
        the members that have it), ``density`` and ``nodes`` (their names, hubs first). ``term`` and ``count`` are null
        where a group is named after its members. With ``modules`` there is also each module's ``firmness``.

    Stores
    ------
    Nothing.

    Examples
    --------
    >>> abstract(Store(), "yeast", "hits.txt", groups=8).select(["label", "size"])
    """
    settings = ClusterSettings(groups, resolution, labels, clustering, seed, namespace_weights or {})
    stored = Network.open(store, network)
    chosen = None
    if nodes is not None:
        found = NodeLookup.of(stored).require(nodes)
        chosen = found.nodes
        for sentence in found.warnings:
            warn(sentence)
    abstraction = Navigator.load(stored).abstract(chosen, settings)
    numbers = range(len(abstraction.groups))
    firmness = pa.array([group.module and group.module.firmness for group in abstraction.groups], pa.float64())
    return pa.table(
        {
            "label": pa.array([group.label for group in abstraction.groups], pa.string()),
            "size": np.array([group.size for group in abstraction.groups], np.int64),
            "term": pa.array([group.term for group in abstraction.groups], pa.string()),
            "count": pa.array([abstraction.term_count(number) for number in numbers], pa.int64()),
            "density": np.array([abstraction.density(number) for number in numbers]),
            **({"firmness": firmness} if clustering == "modules" else {}),
            "nodes": pa.array(
                [abstraction.members(number)["name"].to_pylist() for number in numbers], pa.list_(pa.string())
            ),
        }
    )
