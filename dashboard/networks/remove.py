"""The card that removes a network or one of its results, after asking for confirmation."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...store.errors import FabricmapError
from ...store.storage.change_report import ChangeReport
from ...store.storage.comparison import foresee
from ..core.component import Card
from ..core.confirmation_prompt import ConfirmationPrompt
from ..core.session_jobs import running
from ..core.state import NETWORK_FIELDS

_NETWORK = "network"
_KINDS = {"layout": "the layout", "annotation": "the annotations"}


class RemoveCard(Card):
    slot, tab, template, watches = "side", "layouts", "networks/removal.html", NETWORK_FIELDS
    mutates = True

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
        titles = {key: _title(kind, name) for key, (kind, name) in self._choices().items()}
        return {"titles": titles} if titles else None

    def on_ask(self, what: str = "") -> None:
        kind, name = self._chosen(what := str(what))
        folder, network = self.session.server_state.store.path, self.state.network

        def foresee_removal() -> ChangeReport:
            self._chosen(what)
            return foresee(folder, lambda manifest: manifest.remove(network, {} if kind == _NETWORK else {kind: name}))

        answers: dict[str, Callable[[], object]] = {
            "Remove": partial(self._remove, kind, name, for_good=False),
            "Remove for good": partial(self._remove, kind, name, for_good=True),
        }
        remark = "“Undo” in the Layouts tab can take this back, unless you remove it for good or the disk is full."
        self.session.ask(ConfirmationPrompt(f"Remove {_title(kind, name)}?", foresee_removal, answers, remark))

    def _chosen(self, version: str) -> tuple[str, str]:
        if (chosen := self._choices().get(version)) is None:
            raise FabricmapError("nothing was removed: it has changed since you were asked")
        return chosen

    def _remove(self, kind: str, name: str, *, for_good: bool) -> None:
        session, state, store = self.session, self.state, self.session.server_state.store
        if kind == _NETWORK:
            for job in running(session):
                job.cancel()
            report = store.remove(name, for_good=for_good)
            state.read_query("")
        else:
            # Without any node-link layout, that view would at once compute another.
            if kind == "layout" and session.layouts(state.view) == [name]:
                session.show("fabric")
            report = store.remove(state.network, for_good=for_good, **{kind: name})
            if kind == "layout" and state.layout == name:
                state.reset_viewport(layout="")
        session.notify(" ".join([f"Removed {name}.", *replace(report, deleted=[]).lines()]))


def _title(kind: str, name: str) -> str:
    return f"{_KINDS.get(kind, 'the whole network')} {name}"
