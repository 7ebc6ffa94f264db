"""The card that exchanges networks and selections with a Cytoscape that runs on the server's machine.

Cytoscape's address is a setting of the server, and never comes from the visitor.
"""

from ... import compute
from ...store.errors import NotFound
from ...store.text.messages import counted
from ..core.component import Card
from ..shell.search import select_listed


class CytoscapeCard(Card):
    slot, tab, template = "side", "save", "saving/cytoscape.html"
    mutates = True

    def on_send(self) -> None:
        session, state = self.session, self.state
        layout = state.layout if state.view == "node-link" and state.layout else None
        notes = compute.send_to_cytoscape(session.tile_service.store, state.network, layout=layout)
        session.notify(" ".join([f"Sent {state.network} to Cytoscape.", *notes]))

    def on_fetch(self, name: str) -> None:
        report = compute.fetch_from_cytoscape(self.session.server_state.store, name=str(name).strip() or None)
        self.session.open_network(report.network)
        self.session.notify(" ".join([f"Fetched {report.network} from Cytoscape.", *report.warnings]))

    def on_send_selection(self) -> None:
        graph = self.session.snapshot.graph
        names = graph.names.take(self.session.selection.with_ends(graph).nodes).to_pylist()
        lacking = len(compute.select_in_cytoscape(names))
        lacks = f" Its network lacks {lacking:,} more." if lacking else ""
        self.session.notify(f"Selected {counted(len(names) - lacking, 'node')} in Cytoscape.{lacks}")

    def on_fetch_selection(self) -> None:
        if not (names := compute.selected_in_cytoscape()):
            raise NotFound("no node is selected in Cytoscape")
        select_listed(self.session, names)
