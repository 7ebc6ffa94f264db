"""Variables: a value for each node or each edge, as either numbers or categories, for styling and filtering."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints, contiguous, pc, to_numpy
from ..components import connected_components
from ..errors import FabricmapError
from ..graph import sorted_codes
from ..schema.attributes import attribute, attribute_types
from ..schema.clusters import KIND, MODULES, Hierarchy
from ..schema.columns import as_text, empty_as_null
from ..schema.positions import REGIONS
from ..storage.manifest import NetworkRecord, ResultRecord
from ..text.interfaces import command_text
from .categories import Categories
from .cluster_facts import ClusterFacts, cluster_facts
from .snapshot import NetworkSnapshot

ItemKind = Literal["node", "edge"]
ATTRIBUTE = "attribute:"
"""The prefix that marks a variable as an attribute, so that no attribute's name clashes with a built-in one."""


@dataclass(frozen=True, eq=False)
class Numbers:
    """A numeric variable."""

    title: str
    values: Floats
    """The value of each node or edge, or NaN if it has none."""
    lacking: str = "No value"
    """What a legend calls the items that have no value."""


Variable = Numbers | Categories


def form_of(kind: pa.DataType) -> str:
    """Classify an attribute's Arrow type as ``number``, ``truth``, ``list`` or ``text``."""
    is_list = pa.types.is_list(kind)
    if pa.types.is_floating(kind.value_type if is_list else kind) or pa.types.is_integer(kind):
        return "number"
    return "list" if is_list else "truth" if pa.types.is_boolean(kind) else "text"


def attribute_forms(snapshot: NetworkSnapshot, of: ItemKind) -> dict[str, str]:
    """Return the form (``number``, ``truth``, ...) of each node or edge attribute, by name. No values are read."""
    return snapshot.derived(_forms)[of]


def _forms(snapshot: NetworkSnapshot) -> dict[str, dict[str, str]]:
    types = {of: attribute_types(snapshot.network, of) for of in ("node", "edge")}
    return {of: {name: form_of(kind) for name, kind in found.items()} for of, found in types.items()}


def read_variable(snapshot: NetworkSnapshot, of: ItemKind, source: str, as_categories: bool = False) -> Variable:
    """Read a variable of the nodes or of the edges.

    ``source`` is an attribute's name after the prefix ``ATTRIBUTE``; a node's ``degree``, ``cluster`` or ``component``;
    or an edge's ``weight`` or ``relation``. ``as_categories`` treats numbers as categories too.
    """
    graph = snapshot.graph
    match of, source:
        case "node", "degree":
            title, column = "Neighbours", pa.array(graph.degree)
        case "node", "cluster":
            if (hierarchy := snapshot.derived(hierarchy_of)) is None:
                cure = f"Compute them with {command_text('cluster')}."
                raise FabricmapError(f"{snapshot.name} has no clusters", cure=cure)
            return regions("Clusters", hierarchy.top.cluster, hierarchy.top.labels)
        case "node", "component":
            component = snapshot.derived(_components)
            return regions("Components", component, pa.nulls(int(component.max(initial=-1)) + 1, pa.string()))
        case "edge", "weight":
            title, column = "Weight", pa.array(graph.weight)
        case "edge", "relation":
            return Categories("Relation", *_commonest_first(pa.array(graph.relations, pa.string()), graph.relation))
        case _:
            title = source.removeprefix(ATTRIBUTE)
            column = attribute(snapshot.network, of, title)
    return (
        _categories(title, column) if as_categories or form_of(column.type) != "number" else as_numbers(title, column)
    )


def as_numbers(title: str, column: pa.Array) -> Numbers:
    """Return a column as a numeric variable. A list of floats counts as its mean."""
    if not pa.types.is_list(column.type):
        return Numbers(title, to_numpy(column.cast(pa.float64(), safe=False)))
    owner, values = to_numpy(pc.list_parent_indices(column)), to_numpy(column.flatten())
    known = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        sums, counts = (np.bincount(owner[known], weights, len(column)) for weights in (values[known], None))
        return Numbers(title, sums / counts)


def _categories(title: str, column: pa.Array) -> Categories:
    is_list = pa.types.is_list(column.type)
    texts = empty_as_null(as_text(column.flatten() if is_list else column))
    known = np.flatnonzero(to_numpy(texts.is_valid()))
    category, names = sorted_codes(texts.drop_null())
    if pa.types.is_boolean(column.type):  # True comes first, so that it has the same colour everywhere, and stands out.
        category = to_numpy(pc.invert(column.drop_null())).astype(np.int32)
        names = pa.array(["true", "false"])
    else:
        names, category = _commonest_first(names, category)
    if is_list:
        item = to_numpy(pc.list_parent_indices(column))[known]
        return Categories.of_members(title, names, len(column), item, category)
    first = np.full(len(column), -1, np.int32)
    first[known] = category
    return Categories(title, names, first, is_truth=pa.types.is_boolean(column.type))


def _commonest_first(names: pa.Array, category: Ints) -> tuple[pa.Array, Ints]:
    """Renumber categories by falling frequency, and return their names and each item's category."""
    order = np.argsort(-np.bincount(category, minlength=len(names)), kind="stable")
    return names.take(order), np.argsort(order).astype(np.int32)[category]


def regions(title: str, region: Ints, names: pa.Array) -> Categories:
    """Return the parts of a partition, which are numbered largest first, as categories."""
    return Categories(title, names, region, region_sizes=np.bincount(region, minlength=len(names)))


def hierarchy_of(snapshot: NetworkSnapshot) -> Hierarchy | None:
    """Load the network's Louvain clusters, or else its modules. Pass this function to ``NetworkSnapshot.derived``."""
    return hierarchy_shown(snapshot, None)


def is_drawn_by_modules(network: NetworkRecord, layout: ResultRecord | None) -> bool:
    """Return whether a layout was made from the network's modules, and those are still stored."""
    return layout is not None and f"{KIND}/{MODULES}" in layout.inputs and MODULES in network.results.get(KIND, {})


def clustering_shown(snapshot: NetworkSnapshot, layout: ResultRecord | None) -> ClusterFacts | None:
    """Return the clustering that a layout's map is coloured and named by, with all that is known of its clusters."""
    louvain = None if is_drawn_by_modules(snapshot.network.record, layout) else cluster_facts(snapshot, "louvain")
    return louvain or cluster_facts(snapshot, MODULES)


def has_atlas(network: NetworkRecord, layout: ResultRecord) -> bool:
    """Return whether a layout gives each of the stored modules a place of its own, so that it can be outlined."""
    return layout.method == REGIONS and is_drawn_by_modules(network, layout) and not network.is_stale(layout)


def hierarchy_shown(snapshot: NetworkSnapshot, layout: ResultRecord | None) -> Hierarchy | None:
    """Return the clusters that a layout's map is coloured and named by."""
    facts = clustering_shown(snapshot, layout)
    return facts.hierarchy if facts else None


def has_clusters(network: NetworkRecord) -> bool:
    """Return whether ``hierarchy_of`` finds any, without reading them."""
    return not {"louvain", MODULES}.isdisjoint(network.results.get(KIND, {}))


def _components(snapshot: NetworkSnapshot) -> Ints:
    return connected_components(snapshot.graph)


def stored_components(snapshot: NetworkSnapshot, layout: ResultRecord) -> tuple[Ints, pa.Array]:
    """Read each node's component in a FragViz layout, and each component's name."""
    component = snapshot.network.read(layout.tables["node_components"], ["component"])["component"]
    return to_numpy(component), contiguous(snapshot.network.read(layout.tables["layout_components"], ["name"])["name"])


def read_trust(snapshot: NetworkSnapshot, layout: ResultRecord) -> tuple[Floats, Ints]:
    """Read each node's trustworthiness in a layout, and whether it is exact or an estimate."""
    table = snapshot.network.read(layout.tables["node_trust"], ["trustworthiness", "exact"])
    return to_numpy(table["trustworthiness"]), to_numpy(table["exact"])


def shared_by_ends(snapshot: NetworkSnapshot, nodes: Categories) -> Categories:
    """Turn categories of nodes into categories of edges: each edge gets the first one that has both of its ends."""
    source, target = snapshot.graph.source, snapshot.graph.target
    if nodes.several is None:
        first = np.where(nodes.first[source] == nodes.first[target], nodes.first[source], -1)
    else:
        first, (item, category) = np.full(len(source), -1, np.int32), nodes.several
        both = np.flatnonzero((nodes.first >= 0)[source] & (nodes.first >= 0)[target])
        source, target = source[both], target[both]
        for number in reversed(range(len(nodes.names))):
            has = np.zeros(len(nodes.first), bool)
            has[item[category == number]] = True
            first[both[has[source] & has[target]]] = number
    return replace(nodes, title=f"Links within {nodes.title.lower()}", first=first, several=None, lacking="Other links")
