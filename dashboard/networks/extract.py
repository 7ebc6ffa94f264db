"""The card that saves the current subset as a network of its own."""

from typing import Any

from ... import compute
from ..core.component import Card


class ExtractCard(Card):
    slot, tab, template, watches = "side", "save", "networks/extracting.html", ("subsets", "filtered")
    mutates = True

    def context(self) -> dict[str, Any] | None:
        return {} if self.state.style.subset else None

    def on_save(self, name: str) -> None:
        session, subset = self.session, self.session.subset
        if subset is not None:
            names = session.snapshot.graph.names.take(subset.nodes).to_pylist()
            layout = self.state.layout if self.state.view == "fabric" else None
            store, network = session.tile_service.store, self.state.network
            compute.extract(store, network, names or None, name=str(name), edges=subset.edges, layout=layout)
            session.notify(f"Saved as the network {name}.")
