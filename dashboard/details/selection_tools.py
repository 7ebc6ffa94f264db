"""What can be done with the selection."""

from typing import Any

from ...compute.graph.paths import EdgeIndex
from ...store.errors import FabricmapError
from ...store.network.selection import NOTHING, Selection, mask
from ...store.network.snapshot import Loaded
from ...store.text.messages import counted
from ..core.component import Card
from ..core.state import SUBJECT


def edge_index_of(loaded: Loaded) -> EdgeIndex:
    return EdgeIndex.of(loaded.graph)


class SelectionTools(Card):
    slot, template, watches = "side", "details/selection_tools.html", (*SUBJECT, "selection", "layout")

    def context(self) -> dict[str, Any] | None:
        selection = self.visit.selection
        if not selection:
            return None
        directed = len(selection.nodes) == 2 and self.visit.loaded.graph.directed.any()
        return {"nodes": len(selection.nodes), "edges": len(selection.edges), "directed": directed}

    def on_clear(self) -> None:
        self.visit.select(NOTHING)

    def on_zoom(self) -> None:
        self.visit.look_at(self.visit.selection)

    def on_subset(self) -> None:
        self.visit.show_subset(self.visit.selection)

    def on_neighbours(self) -> None:
        loaded = self.visit.loaded
        found = loaded.derived(edge_index_of).first_neighbours(self.visit.selection.with_ends(loaded.graph).nodes)
        self._add(Selection.of(edges=found.edges))

    def on_connect(self) -> None:
        graph = self.visit.loaded.graph
        chosen = mask(self.visit.selection.with_ends(graph).nodes, graph.node_count)
        self._add(Selection.of(edges=(chosen[graph.source] & chosen[graph.target]).nonzero()[0]))

    def _add(self, links: Selection) -> None:
        """Those of some links that the map holds, and their ends."""
        visit, subset = self.visit, self.visit.subset
        links = links if subset is None else links & subset
        grown = (visit.selection | links).with_ends(visit.loaded.graph)
        if not grown - visit.selection:
            visit.notify("There is nothing to add.")
        visit.select(grown)

    def on_paths(self, directed: str = "") -> None:
        visit, nodes = self.visit, self.visit.selection.nodes.tolist()
        if len(nodes) != 2:
            raise FabricmapError("select two nodes first")
        index, one_way = visit.loaded.derived(edge_index_of), bool(directed)
        found = [index.shortest_paths(*ends, directed=one_way) for ends in [nodes, nodes[::-1]][: 1 + one_way]]
        for paths, (start, end) in zip(found, [nodes, nodes[::-1]], strict=False):
            between = f"from {visit.loaded.label(start)} to {visit.loaded.label(end)}"
            if paths.length is None:
                visit.notify(f"No path leads {between}.")
            else:
                visit.notify(
                    f"{counted(int(paths.count), 'shortest path')} of {counted(paths.length, 'link')} {between}."
                )
                visit.select(visit.selection | Selection.of(paths.nodes, paths.edges), look=True)
        if (subset := visit.subset) is not None and visit.selection - subset:
            visit.notify("Paths are found in the whole network. Some of them leave this subset.")
