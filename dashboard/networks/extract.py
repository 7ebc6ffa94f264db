"""Saving a subset as a network of its own."""

from typing import Any

from ... import compute
from ..core.component import Card


class Extracting(Card):
    slot, tab, template, watches = "side", "save", "networks/extracting.html", ("subsets", "filtered")
    changes = True

    def context(self) -> dict[str, Any] | None:
        return {} if self.state.style.subset else None

    def on_save(self, name: str) -> None:
        visit, subset = self.visit, self.visit.subset
        if subset is not None:
            names = visit.loaded.graph.names.take(subset.nodes).to_pylist()
            layout = self.state.layout if self.state.view == "fabric" else None
            store, network = visit.atlas.store, self.state.network
            compute.extract(store, network, names or None, name=str(name), edges=subset.edges, layout=layout)
            visit.notify(f"Saved as the network {name}.")
