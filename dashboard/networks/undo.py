"""The card that brings back what was last removed or replaced, or frees its room."""

from typing import Any

from ...store.errors import FabricmapError
from ...store.storage.change_report import ChangeReport
from ...store.storage.comparison import headline
from ...store.storage.manifest import read_manifest
from ...store.storage.undo import can_undo, foresee_undo, kept_bytes
from ...store.text.messages import size_text
from ..core.component import Card
from ..core.confirmation_prompt import ConfirmationPrompt
from ..core.state import NETWORK_FIELDS
from ..messages import change_notice


class UndoCard(Card):
    slot, tab, template, watches = "side", "layouts", "networks/undo.html", NETWORK_FIELDS
    mutates = True

    def context(self) -> dict[str, Any] | None:
        folder = self.session.server_state.store.path
        if not can_undo(folder, manifest := read_manifest(folder)):
            return None
        if not (restored := foresee_undo(folder).restored):
            return None
        return {"restored": list(map(headline, restored)), "room": size_text(kept_bytes(manifest))}

    def on_undo(self) -> None:
        folder = self.session.server_state.store.path
        remark = "A second “Undo” brings back what this deletes."
        self.session.ask(
            ConfirmationPrompt("Undo?", lambda: foresee_undo(folder), {"Undo": self._undo}, remark, "Cancel")
        )

    def _undo(self) -> None:
        session, store = self.session, self.session.server_state.store
        if (undo := read_manifest(store.path).undo) is None:
            raise FabricmapError("there is nothing to undo")
        session.notify(change_notice(store.undo()))
        restored = undo.before.keys() & read_manifest(store.path).networks.keys()
        if restored and self.state.network not in restored:
            session.open_network(min(restored))

    def on_discard(self) -> None:
        store = self.session.server_state.store

        def foresee() -> ChangeReport:
            return ChangeReport(deleted=foresee_undo(store.path).restored)

        def discard() -> None:
            self.session.notify(str(store.undo(discard=True)))
            self.outdated = True  # While the demo is shown, the page does not follow this store's commits.

        self.session.ask(
            ConfirmationPrompt("Free the room?", foresee, {"Delete for good": discard}, "This cannot be undone.")
        )
