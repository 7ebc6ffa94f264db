"""The card with the details of the selection or, if nothing is selected, of the network."""

from typing import Any

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints
from ...store.network.selection import Selection
from ...store.network.term_matrix import load_terms
from ...store.network.variables import hierarchy_of
from ..core.component import Card, whole_number
from ..core.paging import value_text
from ..core.session import Session
from ..core.state import NETWORK_FIELDS
from ..shell.search import select_listed
from ..tables.attributes import attributes_of_edges, attributes_of_nodes
from .hyperlinks import edge_links, node_links
from .selection_tools import edge_index_of
from .summary import SummaryCache

_LISTED = 40


class DetailsCard(Card):
    slot, tab, template = "side", "details", "details/details.html"
    watches = (*NETWORK_FIELDS, "selection", "subsets", "filtered", "preferences", "view")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._listed = _LISTED
        self.state.param.watch(self._shorten_lists, "selection")

    def _shorten_lists(self, event: object) -> None:
        self._listed = _LISTED

    def context(self) -> dict[str, Any] | None:
        selection = self.session.selection
        if not selection:
            return {"about": "network", **self._network()}
        if len(selection.nodes) + len(selection.edges) > 1:
            if self.state.view == "clusters":
                return None  # ClusterDetails lists them with their groups.
            return {"about": "several", "nodes": self._nodes(selection.nodes), "links": self._links(selection.edges)}
        if len(selection.nodes):
            return {"about": "node", **self._node(int(selection.nodes[0]))}
        return {"about": "link", **self._link(int(selection.edges[0]))}

    def _network(self) -> dict[str, Any]:
        session = self.session
        summary = session.snapshot.derived(SummaryCache).of(session.tile_service, self.state.style.subset)
        return {"record": session.snapshot.network.record, "summary": summary}

    def _clusters(self, node: int) -> list[tuple[int, str, int]]:
        """Return the level, label and size of each cluster that holds a node, coarsest first.

        A cluster that stays undivided over several levels is listed once.
        """
        hierarchy, found = self.session.snapshot.derived(hierarchy_of), {}
        for number, level in reversed(list(enumerate(hierarchy.levels if hierarchy else ()))):
            size = int(np.count_nonzero(level.cluster == level.cluster[node]))
            found.setdefault(size, (number, level.labels[level.cluster[node]].as_py(), size))
        return [cluster for size, cluster in found.items() if size > 1]

    def _node(self, node: int) -> dict[str, Any]:
        snapshot, graph = self.session.snapshot, self.session.snapshot.graph
        around = snapshot.derived(edge_index_of).first_neighbours([node])
        has_loop = (graph.source[around.edges] == graph.target[around.edges]).any()
        terms, term_names = load_terms(snapshot.network), []
        if terms is not None:
            span = slice(terms.starts[node], terms.starts[node + 1])
            direct = terms.term[span][terms.direct[span]]
            term_names = terms.names.take(direct[np.argsort(terms.sizes[direct], kind="stable")]).to_pylist()
        attributes = _values(snapshot.derived(attributes_of_nodes), node)
        return {
            "node": node,
            "label": snapshot.label(node),
            "name": graph.names[node].as_py(),
            "attributes": attributes,
            "terms": term_names,
            "clusters": self._clusters(node),
            "nodes": self._nodes(around.nodes if has_loop else around.nodes[around.nodes != node]),
            "links": self._links(around.edges),
            "hyperlinks": node_links(self.state.preferences, graph, node, attributes),
        }

    def _link(self, edge: int) -> dict[str, Any]:
        snapshot, graph = self.session.snapshot, self.session.snapshot.graph
        weight = [] if np.isnan(graph.weight[edge]) else [("weight", value_text(float(graph.weight[edge])))]
        return {
            "ends": [(int(end), snapshot.label(end)) for end in (graph.source[edge], graph.target[edge])],
            "directed": graph.directed[edge],
            "attributes": [
                ("relation", graph.relations[graph.relation[edge]]),
                *weight,
                *_values(snapshot.derived(attributes_of_edges), edge),
            ],
            "hyperlinks": edge_links(self.state.preferences, graph, edge),
        }

    def _nodes(self, nodes: Ints) -> dict[str, Any]:
        """Return the number of some nodes, and a list of the ones with the highest degree."""
        snapshot = self.session.snapshot
        first = nodes[np.argsort(-snapshot.graph.degree[nodes], kind="stable")[: self._listed]].tolist()
        return {
            "count": len(nodes),
            "first": [(node, snapshot.label(node), snapshot.graph.degree[node]) for node in first],
        }

    def _links(self, edges: Ints) -> dict[str, Any]:
        return {
            "count": len(edges),
            "first": [(edge, self.session.snapshot.edge_label(edge)) for edge in edges[: self._listed].tolist()],
        }

    def on_more(self) -> None:
        self._listed += 10 * _LISTED

    def on_node(self, node: str) -> None:
        self.session.select(
            Selection.of([whole_number(node, "a node", self.session.snapshot.graph.node_count)]), zoom=True
        )

    def on_link(self, edge: str) -> None:
        edges = [whole_number(edge, "a link", self.session.snapshot.graph.edge_count)]
        self.session.select(Selection.of(edges=edges), zoom=True)

    def on_cluster(self, node: str, level: str) -> None:
        snapshot = self.session.snapshot
        levels = hierarchy.levels if (hierarchy := snapshot.derived(hierarchy_of)) else ()
        cluster = levels[whole_number(level, "the level", len(levels))].cluster
        own = cluster[whole_number(node, "a node", snapshot.graph.node_count)]
        self.session.select(Selection.of(np.flatnonzero(cluster == own)), zoom=True)

    def on_table(self) -> None:
        self.state.drawer = "nodes"

    def on_list(self, names: str) -> None:
        select_listed(self.session, str(names))


def _values(attributes: pa.Table, row: int) -> list[tuple[str, str]]:
    """Return the name and the formatted value of each attribute that a row has."""
    values = zip(attributes.column_names, (column[row].as_py() for column in attributes.columns), strict=True)
    return [(name, value_text(value)) for name, value in values if value not in (None, "", [])]
