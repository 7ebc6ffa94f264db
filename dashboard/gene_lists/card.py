"""The card that tests a selected list against chance, and offers its next genes, its hubs and its connectors.

It calls what ``cohesion``, ``rank`` and ``connect`` call, with their defaults, on the network that is in memory.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...compute.clustering.stored_navigator import adjacency_of
from ...compute.gene_lists.cohesion import SAMPLES, cohesion_of
from ...compute.gene_lists.connectors import find_connectors
from ...compute.gene_lists.ranking import RankedNodes, rank_by_centrality, rank_by_diffusion
from ...store.arrays import Ints
from ...store.errors import FabricmapError
from ...store.network.cluster_facts import cluster_facts
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.clusters import KIND
from ..core.component import Card, whole_number
from ..core.experiment import CONTRAST_FIELDS, contrast_values, current_contrast
from ..core.session import Session
from ..core.state import NETWORK_FIELDS
from .answers import Answers
from .listed import LIST_FIELDS, ListedNodes, listed_nodes, nodes_of, select_listed_nodes

QUESTIONS = {"next": "Next genes", "hubs": "Hubs of this list", "connect": "Connect"}
HUB_MEASURES = {
    "degree": "Links in the list",
    "mcc": "MCC (cliques)",
    "betweenness": "Betweenness",
    "closeness": "Closeness",
    "pagerank": "PageRank",
    "core": "Core number",
}
MOST_EDGES = 12_000_000
"""In a larger network the card computes nothing, since its adjacency lists alone would take hundreds of megabytes."""
MOST_ENDS = 1_500_000
"""The most that the degrees of a list may sum to. Each random list of the test looks at that many edges."""
MOST_TO_CONNECT = 3_000
_ROWS = 10
_LEVEL = 0.05


def _partitions(snapshot: NetworkSnapshot) -> list[tuple[Ints, Ints]]:
    """Return each node's cluster, and each cluster's size, for every level of every stored clustering."""
    stored = (cluster_facts(snapshot, name) for name in snapshot.network.record.results.get(KIND, {}))
    return [(level.cluster, level.sizes) for facts in stored if facts for level in facts.hierarchy.levels]


def _is_made_of_clusters(snapshot: NetworkSnapshot, nodes: Ints) -> bool:
    """Return whether some nodes are one or more whole stored clusters, and not mostly clusters of a single node."""
    for cluster, sizes in snapshot.derived(_partitions):
        held = sizes[np.unique(cluster[nodes])]
        if held.sum() == len(nodes) > 2 * np.count_nonzero(held == 1):
            return True
    return False


def is_too_large(session: Session, nodes: Ints) -> bool:
    """Return whether the network, or a list in it, is too large for the page to answer questions about the list."""
    graph = session.snapshot.graph
    return graph.edge_count > MOST_EDGES or int(graph.degree[nodes].sum()) > MOST_ENDS


def list_background(session: Session) -> Ints | None:
    """Return the Terms tab's background if it is the measured genes or a list, and else None for all nodes."""
    state = session.state
    if state.background == "measured" and (contrast := current_contrast(session)):
        return contrast_values(session, contrast).measured
    listed = nodes_of(session, state.background_list if state.background == "list" else "")
    return listed if len(listed) else None


def cohesion_verdict(snapshot: NetworkSnapshot, nodes: Ints, background: Ints | None) -> dict[str, Any]:
    """Test a list, or give the ``verdict`` that says why it is not tested."""
    if len(nodes) == snapshot.graph.node_count:
        return {"verdict": "whole"}
    if _is_made_of_clusters(snapshot, nodes):
        return {"verdict": "circular"}
    tested = nodes if background is None else np.intersect1d(nodes, background)
    if len(tested) < 2:
        return {"verdict": "outside"}
    found = cohesion_of(snapshot.derived(adjacency_of), tested, background)
    edges, component = found.table.to_pylist()
    return {
        "verdict": "more" if edges["p_value"] <= _LEVEL else "powerless" if found.is_powerless else "chance",
        "edges": edges,
        "component": component,
        "has_background": background is not None,
        "left_out": len(nodes) - len(tested),
    }


class GeneListCard(Card):
    """One sentence on the cohesion of the selected nodes, and three questions of which at most one is open.

    Cohesion and next genes stay those of the visitor's own list while the card adds nodes to the selection. Those were
    chosen for their links to it, so a test that included them would be circular.
    """

    slot, tab, template = "side", "details", "gene_lists/gene_list.html"
    watches = (
        *NETWORK_FIELDS,
        *LIST_FIELDS,
        *CONTRAST_FIELDS,
        "list_question",
        "hubs_by",
        "background",
        "background_list",
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._answers = Answers(lambda: session.submit(lambda: setattr(self, "outdated", True)))
        self._rows = _ROWS

    def close(self) -> None:
        self._answers.close()

    @property
    def _listed(self) -> ListedNodes:
        return listed_nodes(self.session, self.session.selection.nodes)

    def _answer[T](self, question: str, work: Callable[[NetworkSnapshot], T], *inputs: str | bytes) -> T | None:
        snapshot = self.session.snapshot
        return self._answers.get(question, (snapshot, *inputs), lambda: work(snapshot))

    def context(self) -> dict[str, Any] | None:
        state, listed = self.state, self._listed
        if len(listed.own) < 2:
            self._answers.close()
            return None
        if is_too_large(self.session, listed.own):
            return {"too_large": True}
        own, background = listed.own, list_background(self.session)
        inputs = own.tobytes(), b"" if background is None else background.tobytes()
        context = {
            "too_large": False,
            "listed": listed,
            "has_links": bool(len(self.session.selection.edges)),
            "cohesion": self._answer("cohesion", lambda at: cohesion_verdict(at, own, background), *inputs),
            "samples": SAMPLES,
            "questions": QUESTIONS,
            "measures": HUB_MEASURES,
        }
        if state.list_question in ("next", "hubs"):
            ranking = self._next(own) if state.list_question == "next" else self._hubs(listed.given)
            context |= {"ranking": ranking, **(self._rows_of(ranking) if ranking else {})}
        elif state.list_question == "connect":
            context |= self._connectors(listed.connectors)
        return context

    def _connectors(self, connectors: Ints) -> dict[str, Any]:
        """Return the connectors with the most links in the selection, and the number of pieces that it is in."""
        snapshot, selected = self.session.snapshot, self.session.selection.nodes
        joined = snapshot.derived(adjacency_of).induced(selected)
        links = joined.degree[np.searchsorted(selected, connectors)]
        first = np.argsort(-links, kind="stable")[: 2 * self._rows]
        rows = zip(connectors[first].tolist(), links[first].tolist(), strict=True)
        return {
            "connectors": [(node, snapshot.label(node), count, snapshot.graph.degree[node]) for node, count in rows],
            "pieces": int(joined.components().max()) + 1,
        }

    def _next(self, nodes: Ints) -> RankedNodes | None:
        return self._answer(
            "next", lambda at: rank_by_diffusion(at.graph, at.derived(adjacency_of), nodes), nodes.tobytes()
        )

    def _hubs(self, nodes: Ints) -> RankedNodes | None:
        by = self.state.hubs_by if self.state.hubs_by in HUB_MEASURES else "degree"
        return self._answer(
            "hubs", lambda at: rank_by_centrality(at.graph, at.derived(adjacency_of), by, nodes), nodes.tobytes(), by
        )

    def _rows_of(self, ranking: RankedNodes) -> dict[str, Any]:
        """Return the best rows of a ranking, and whether there are more. Nodes without any score are no candidates."""
        count = np.count_nonzero(ranking.table["score"].to_numpy()) if "steps" in ranking.table.schema.names else None
        nodes = ranking.nodes[:count]
        rows = zip(nodes[: self._rows].tolist(), ranking.table.slice(0, self._rows).to_pylist(), strict=False)
        return {"rows": [{"node": node, **row} for node, row in rows], "has_more": len(nodes) > self._rows}

    def _node(self, node: str) -> int:
        return whole_number(node, "a node", self.session.snapshot.graph.node_count)

    def on_ask(self, question: str) -> None:
        """Open a question, or fold it away if it is open."""
        self._rows = _ROWS
        self.state.list_question = (
            question if question in tuple(QUESTIONS) and question != self.state.list_question else ""
        )
        if self.state.list_question == "connect" and not len(self._listed.connectors):
            self.on_connect()

    def on_more(self) -> None:
        self._rows *= 2

    def on_measure(self, value: str) -> None:
        self.state.hubs_by = value if value in tuple(HUB_MEASURES) else "degree"

    def on_show(self, node: str) -> None:
        """Go to a node, and keep the list selected."""
        self.session.zoom_to(Selection.of([self._node(node)]))

    def on_pick(self, node: str, value: bool) -> None:
        proposed, picked = self._listed.proposed, [self._node(node)]
        self._propose(np.union1d(proposed, picked) if value else np.setdiff1d(proposed, picked))

    def on_pick_all(self) -> None:
        listed = self._listed
        if len(listed.own) > 1 and not is_too_large(self.session, listed.own) and (ranking := self._next(listed.own)):
            self._propose(np.append(listed.proposed, [row["node"] for row in self._rows_of(ranking)["rows"]]))

    def _propose(self, proposed: Ints) -> None:
        own, _, connectors = self._listed
        select_listed_nodes(
            self.session, ListedNodes(own, np.setdiff1d(proposed, own), np.setdiff1d(connectors, proposed))
        )

    def on_connect(self) -> None:
        session, listed = self.session, self._listed
        if len(listed.given) < 2:
            raise FabricmapError("select several nodes first")
        if len(listed.given) > MOST_TO_CONNECT or is_too_large(self.session, listed.given):
            self.state.list_question = ""
            raise FabricmapError("this list is too large to connect in the page", cure="Use `fabricmap connect`.")
        connectors = find_connectors(session.snapshot.derived(adjacency_of), listed.given)
        if len(connectors):
            select_listed_nodes(session, listed._replace(connectors=connectors))
            self.state.mark_connectors = True
            if (subset := session.subset) is not None and Selection.of(connectors) - subset:
                session.notify("Connectors are found in the whole network. Some of them are outside this subset.")
        elif session.snapshot.derived(adjacency_of).induced(listed.given).components().any():
            session.notify("No path of the network joins the pieces of this list.")

    def on_disconnect(self) -> None:
        listed = self._listed
        select_listed_nodes(self.session, listed._replace(connectors=listed.connectors[:0]))
        self.state.list_question = ""

    def on_mark(self, value: bool) -> None:
        self.state.mark_connectors = bool(value)
