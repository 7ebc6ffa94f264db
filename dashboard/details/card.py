"""The card with the details of the selection or, if nothing is selected, of the network."""

from typing import Any

import numpy as np
import pyarrow as pa

from ... import compute
from ...store.arrays import Ints
from ...store.network.cluster_facts import Cluster, ClusterFacts, cluster_of, term_evidence
from ...store.network.contrasts import contrasts_of
from ...store.network.group_search import searched_clusterings
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.term_matrix import load_terms
from ...store.network.variables import clustering_shown
from ...store.schema.downloads import downloads
from ...store.text.messages import attributions
from ..charts.card import ChartCard
from ..core.component import whole_number
from ..core.paging import value_text
from ..core.session import Session
from ..core.state import NETWORK_FIELDS
from ..shell.search import cluster_at, select_group, select_listed
from ..tables.attributes import attributes_of_edges, attributes_of_nodes
from .hyperlinks import edge_links, node_links
from .module_summary import summarise_module
from .summary import SummaryCache

_LISTED = 40
_TYPICAL, _PARTS = 12, 5


def _sources(snapshot: NetworkSnapshot) -> list[str]:
    """Return the provider, version, licence and date of each public source of a network."""
    return attributions(downloads(snapshot.network))


class DetailsCard(ChartCard):
    slot, tab, template = "side", "details", "details/details.html"
    watches = (*NETWORK_FIELDS, "selection", "subsets", "filtered", "preferences", "view", "layout", "term")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._listed, self._parts_listed = _LISTED, _PARTS
        self.state.param.watch(self._shorten_lists, "selection")

    def _shorten_lists(self, event: object) -> None:
        self._listed, self._parts_listed = _LISTED, _PARTS

    def context(self) -> dict[str, Any] | None:
        selection = self.session.selection
        if not selection:
            return {"about": "network", **self._network()}
        if len(selection.nodes) + len(selection.edges) > 1:
            if self.state.view == "clusters":
                return None  # ClusterDetails lists them with their groups.
            return self._several(selection)
        if len(selection.nodes):
            return {"about": "node", **self._node(int(selection.nodes[0]))}
        return {"about": "link", **self._link(int(selection.edges[0]))}

    def _network(self) -> dict[str, Any]:
        session = self.session
        summary = session.snapshot.derived(SummaryCache).of(session.tile_service, self.state.style.subset)
        sources = session.snapshot.derived(_sources)
        chart = summary["chart"] and self.offer("degrees", self.state.style.subset, lambda: summary["chart"])
        return {"record": session.snapshot.network.record, "summary": summary, "sources": sources, "degrees": chart}

    def _clustering(self) -> ClusterFacts | None:
        """Return the clustering that the map is named by."""
        snapshot = self.session.snapshot
        return clustering_shown(snapshot, snapshot.network.record.results.get("layout", {}).get(self.state.layout))

    def _several(self, selection: Selection) -> dict[str, Any]:
        """Describe several nodes or links, as the cluster or the searched term that they are, if any."""
        snapshot, nodes, shown = self.session.snapshot, selection.nodes, self._clustering()
        lists = {"nodes": self._nodes(nodes), "links": self._links(selection.edges)}
        if len(nodes) > 1 and (cluster := cluster_of(snapshot, nodes, shown.name if shown else None)):
            module, parts = summarise_module(cluster), cluster.parts
            return lists | {
                "about": "module",
                "module": module,
                "parts": {"count": len(parts), "first": parts[: self._parts_listed]},
                "nodes": self._in_order(module["typical"], self._listed - _LISTED + _TYPICAL),
            }
        term = term_evidence(snapshot, nodes, self.state.term) if self.state.term else None
        return lists | {
            "about": "several",
            "term": term if term and term.held == term.size == term.in_network else None,
        }

    def _clusters(self, node: int) -> dict[str, list[Cluster]]:
        """Return the modules that hold a node, and the clusters of the map if it shows others, the coarsest first."""
        return {
            facts.noun: [cluster for cluster in facts.containing(node) if cluster.size > 1]
            for facts in searched_clusterings(self.session.snapshot, [self.state.layout])
        }

    def _node(self, node: int) -> dict[str, Any]:
        snapshot, graph = self.session.snapshot, self.session.snapshot.graph
        around = Selection.of([node]).with_links(graph).with_ends(graph)
        has_loop = (graph.source[around.edges] == graph.target[around.edges]).any()
        terms, term_names = load_terms(snapshot.network), []
        if terms is not None:
            span = slice(terms.starts[node], terms.starts[node + 1])
            direct = terms.term[span][terms.direct[span]]
            term_names = terms.names.take(direct[np.argsort(terms.sizes[direct], kind="stable")]).to_pylist()
        attributes = _values(snapshot.derived(attributes_of_nodes), node)
        measured = {column for contrast in snapshot.derived(contrasts_of) for column in contrast.columns}
        return {
            "node": node,
            "label": snapshot.label(node),
            "name": graph.names[node].as_py(),
            "attributes": sorted(attributes, key=lambda pair: pair[0] not in measured),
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
        return self._in_order(
            nodes[np.argsort(-self.session.snapshot.graph.degree[nodes], kind="stable")], self._listed
        )

    def _in_order(self, nodes: Ints, most: int) -> dict[str, Any]:
        snapshot, first = self.session.snapshot, nodes[:most].tolist()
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

    def on_more_parts(self) -> None:
        self._parts_listed += _LISTED

    def on_node(self, node: str) -> None:
        self.session.select(
            Selection.of([whole_number(node, "a node", self.session.snapshot.graph.node_count)]), zoom=True
        )

    def on_link(self, edge: str) -> None:
        edges = [whole_number(edge, "a link", self.session.snapshot.graph.edge_count)]
        self.session.select(Selection.of(edges=edges), zoom=True)

    def on_cluster(self, clustering: str, level: str, number: str) -> None:
        select_group(self.session, cluster_at(self.session, clustering, level, number).members)

    def on_rename(self, clustering: str, level: str, number: str, old: str, new: str | None = None) -> None:
        """Rename a cluster. Without a new name, it gets its computed one again."""
        cluster, store = cluster_at(self.session, clustering, level, number), self.session.tile_service.store
        choice = {"clustering": cluster.facts.name, "level": cluster.level, "cluster": cluster.number}
        if new != old:
            compute.rename(store, self.state.network, old, new, reset=new is None, **choice)

    def on_enrichment(self) -> None:
        self.state.tab = "terms"

    def on_table(self) -> None:
        self.state.drawer = "nodes"

    def on_list(self, names: str) -> None:
        select_listed(self.session, str(names))


def _values(attributes: pa.Table, row: int) -> list[tuple[str, str]]:
    """Return the name and the formatted value of each attribute that a row has."""
    values = zip(attributes.column_names, (column[row].as_py() for column in attributes.columns), strict=True)
    return [(name, value_text(value)) for name, value in values if value not in (None, "", [])]
