"""The card that removes a network or one of its results, after asking for confirmation."""

from typing import Any

from ...store.errors import FabricmapError
from ..core.component import Card
from ..core.session_jobs import running
from ..core.state import NETWORK_FIELDS

_NETWORK = "network"
_KINDS = {"layout": "the layout", "annotation": "the annotations"}


class RemoveCard(Card):
    slot, tab, template, watches = "side", "layouts", "networks/removal.html", NETWORK_FIELDS
    mutates = True
    _asked = ""

    def _choices(self) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each thing that can be removed, by its version.

        Keying by version means that a confirmation can never remove something that has since taken the same name.
        """
        session = self.session
        if session.tile_service.store is not session.server_state.store:
            return {}
        record, fabrics = session.snapshot.network.record, session.layouts("fabric")
        choices = {
            result.version: (kind, name)
            for kind in _KINDS
            for name, result in sorted(record.results.get(kind, {}).items())
            # The last fabric layout stays, so that a network always has a map.
            if kind != "layout" or fabrics != [name]
        }
        return choices | {record.version: (_NETWORK, self.state.network)}

    def context(self) -> dict[str, Any] | None:
        titles = {
            key: f"{_KINDS.get(kind, 'the whole network')} {name}" for key, (kind, name) in self._choices().items()
        }
        is_network = self._asked == self.session.snapshot.network.record.version
        return {"titles": titles, "asked": self._asked, "is_network": is_network} if titles else None

    def on_ask(self, what: str = "") -> None:
        self._asked = str(what)

    def on_remove(self, what: str) -> None:
        session, state, asked, self._asked = self.session, self.state, self._asked, ""
        if what != asked or (chosen := self._choices().get(asked)) is None:
            raise FabricmapError("nothing was removed: it has changed since you were asked")
        kind, name = chosen
        if kind == _NETWORK:
            for job in running(session):
                job.cancel()
            session.server_state.store.remove(name)
            state.read_query("")
        else:
            # Without any node-link layout, that view would at once compute another.
            if kind == "layout" and session.layouts(state.view) == [name]:
                session.show("fabric")
            session.server_state.store.remove(state.network, **{kind: name})
            if kind == "layout" and state.layout == name:
                state.reset_viewport(layout="")
        session.notify(f"Removed {name}.")
