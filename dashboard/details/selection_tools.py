"""The buttons that act on the selection: zoom, subset, neighbours, connecting links and shortest paths."""

from typing import Any

from ...compute.graph.paths import EdgeIndex
from ...store.errors import FabricmapError
from ...store.network.selection import NOTHING, Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.text.messages import counted
from ..core.component import Card
from ..core.state import NETWORK_FIELDS


def edge_index_of(snapshot: NetworkSnapshot) -> EdgeIndex:
    """Build the index of each node's edges. Call it through ``snapshot.derived``, which caches it."""
    return EdgeIndex.of(snapshot.graph)


class SelectionTools(Card):
    slot, template, watches = (
        "side",
        "details/selection_tools.html",
        (*NETWORK_FIELDS, "selection", "layout", "subsets", "filtered"),
    )

    def context(self) -> dict[str, Any] | None:
        selection = self.session.selection
        if not selection:
            return None
        directed = len(selection.nodes) == 2 and self.session.snapshot.graph.has_directions
        subset = self.session.subset
        here = selection if subset is None else selection & subset
        counts = {"nodes": len(selection.nodes), "edges": len(selection.edges)}
        return counts | {"nodes_here": len(here.nodes), "edges_here": len(here.edges), "directed": directed}

    def on_clear(self) -> None:
        self.session.select(NOTHING)

    def on_zoom(self) -> None:
        self.session.zoom_to(self.session.selection)

    def on_subset(self) -> None:
        self.session.show_subset(self.session.selection)

    def on_neighbours(self) -> None:
        graph = self.session.snapshot.graph
        self._add(Selection.of(edges=graph.edges_at(self.session.selection.with_ends(graph).nodes)))

    def on_connect(self) -> None:
        graph = self.session.snapshot.graph
        self._add(Selection.of(edges=graph.edges_among(self.session.selection.with_ends(graph).nodes)))

    def _add(self, links: Selection) -> None:
        """Add some links and their ends to the selection, leaving out the links that are not in the subset."""
        session, subset = self.session, self.session.subset
        links = links if subset is None else links & subset
        grown = (session.selection | links).with_ends(session.snapshot.graph)
        if not grown - session.selection:
            session.notify("There is nothing to add.")
        session.select(grown)

    def on_paths(self, directed: str = "") -> None:
        session, nodes = self.session, self.session.selection.nodes.tolist()
        if len(nodes) != 2:
            raise FabricmapError("select two nodes first")
        index, one_way = session.snapshot.derived(edge_index_of), bool(directed)
        found = [index.shortest_paths(*ends, directed=one_way) for ends in [nodes, nodes[::-1]][: 1 + one_way]]
        for paths, (start, end) in zip(found, [nodes, nodes[::-1]], strict=False):
            between = f"from {session.snapshot.label(start)} to {session.snapshot.label(end)}"
            if paths.length is None:
                session.notify(f"No path leads {between}.")
            else:
                session.notify(
                    f"{counted(int(paths.count), 'shortest path')} of {counted(paths.length, 'link')} {between}."
                )
                session.select(session.selection | Selection.of(paths.nodes, paths.edges), zoom=True)
        if (subset := session.subset) is not None and session.selection - subset:
            session.notify("Paths are found in the whole network. Some of them leave this subset.")
