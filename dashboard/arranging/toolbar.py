"""The toolbar of an arranged subset: undo, pins, alignment, hiding, arranging again, and storing it as a layout."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...store.errors import FabricmapError
from ...store.network.arranged_layouts import is_arranged, store_arrangement
from ...store.network.network import check_name
from ...store.network.selection import NOTHING
from ...store.storage.comparison import foresee_replacing
from ...tiles.arranging import edits
from ..core.component import Card, whole_number
from ..core.confirmation_prompt import ConfirmationPrompt
from ..core.state import NETWORK_FIELDS
from ..messages import free_name


class ArrangeToolbar(Card):
    slot, template = "stage", "arranging/toolbar.html"
    watches = (*NETWORK_FIELDS, "view", "layout", "arranged", "selection", "compare")

    def context(self) -> dict[str, Any] | None:
        session, state = self.session, self.state
        if state.view != "node-link" or state.compare or not (state.layout and state.style.arrangement):
            return None
        current, history, stored = (
            session.arrangements.current,
            session.arrangements.history,
            session.arrangements.stored(),
        )
        chosen = edits.shown_among(current, session.selection.nodes)
        is_same_part = stored is not None and np.array_equal(stored.nodes, current.nodes)
        return {
            "can_undo": history.index > 0,
            "can_redo": history.index + 1 < len(history.tokens),
            "chosen": int(chosen.sum()),
            "are_pinned": bool(chosen.any() and current.pinned[chosen].all()),
            "has_moved_labels": bool(np.isfinite(current.label_offsets[chosen]).any()),
            "pinned": int((current.pinned & ~current.hidden).sum()),
            "hidden": int(current.hidden.sum()),
            "is_stored": stored is not None and stored.pack() == current.pack(),
            "name": state.layout if is_same_part else free_name("figure", set(self._layouts)),
        }

    @property
    def _layouts(self) -> dict[str, Any]:
        return self.session.snapshot.network.record.results["layout"]

    def _edit(self, edit: Any, *arguments: object) -> None:
        """Apply one of ``edits`` to the selected nodes."""
        arrangements = self.session.arrangements
        arrangements.change(edit(arrangements.current, self.session.selection.nodes, *arguments))

    def on_undo(self) -> None:
        self.session.arrangements.step(-1)

    def on_redo(self) -> None:
        self.session.arrangements.step(1)

    def on_pin(self, pinned: str) -> None:
        self._edit(edits.pin, bool(pinned))

    def on_align(self, axis: str) -> None:
        self._edit(edits.align, whole_number(axis, "the axis", 2), self.session.snapshot.graph)

    def on_distribute(self, axis: str) -> None:
        self._edit(edits.distribute, whole_number(axis, "the axis", 2))

    def on_reset_labels(self) -> None:
        self._edit(edits.move_labels, np.nan)

    def on_hide(self) -> None:
        self._edit(edits.hide)
        self.session.select(NOTHING)

    def on_show_hidden(self) -> None:
        self.session.arrangements.change(edits.show_hidden(self.session.arrangements.current))

    def on_again(self, unpin: str = "") -> None:
        """Arrange the nodes that are not pinned again or, with ``unpin``, all of them."""
        arrangements = self.session.arrangements
        current = arrangements.current
        if unpin:
            current = replace(current, pinned=np.zeros_like(current.pinned))
        arrangements.arrange_again(current, arrangements.aspect)

    def on_store(self, name: str) -> None:
        session, name, current = self.session, str(name).strip(), self.session.arrangements.current
        check_name("layout", name)
        if name in self._layouts and not is_arranged(self._layouts[name]):
            raise FabricmapError(f"{name} is a layout of the whole network", cure="Choose another name.")
        if current.hidden.all():
            raise FabricmapError("every node is hidden, so there is nothing to store")
        shown, network = session.snapshot.network.record.result("layout", self.state.layout), session.snapshot.network
        source = shown.parameters.get("from", "") if is_arranged(shown) else self.state.layout

        def store() -> None:
            store_arrangement(network, name, current, source)
            session.reconcile()
            self.state.layout = name
            session.notify(f"Stored as the layout {name}.")

        foresee = partial(foresee_replacing, session.tile_service.store.path, network.name, [("layout", name)])
        session.ask(ConfirmationPrompt(f"Replace the layout {name}?", foresee, {"Replace": store}))
