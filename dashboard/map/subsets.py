"""The breadcrumbs that lead back out of nested subsets, and the switch between the two ways to draw one."""

from typing import Any

from ...store.text.messages import counted
from ..clusters.location import opened_subsets
from ..core.arrangements import MOST_ARRANGED
from ..core.component import Card, whole_number
from ..core.state import AFRESH, NETWORK_FIELDS


class Subsets(Card):
    slot, template, watches = "trail", "map/subsets.html", (*NETWORK_FIELDS, "subsets", "layout", "view", "arranged")

    def context(self) -> dict[str, Any] | None:
        session, tokens = self.session, self.state.subsets.split()
        if not (tokens and self.state.layout):
            return None
        titles, subsets = (
            opened_subsets(session),
            [session.tile_service.selection(session.snapshot, token) for token in tokens],
        )
        sizes = [f"{counted(len(subset.nodes), 'node')}, {counted(len(subset.edges), 'link')}" for subset in subsets]
        return {
            "titles": [titles.get(token, size) for token, size in zip(tokens, sizes, strict=True)],
            "can_arrange": self.state.view == "node-link" and len(subsets[-1].nodes) <= MOST_ARRANGED,
        }

    def on_arranged(self, value: bool) -> None:
        """Show the subset in an arrangement of its own, or in the positions that it has on the whole map."""
        if not value:
            self.session.arrangements.leave_stored()
        self.state.reset_viewport(arranged=AFRESH if value else "")

    def on_back(self, depth: str) -> None:
        """Go back to an outer subset, and select the one that was left, so that it can be found in its surroundings."""
        tokens = self.state.subsets.split()
        kept = whole_number(depth, "the depth", len(tokens))
        self.session.arrangements.leave_stored()
        self.state.reset_viewport(subsets=" ".join(tokens[:kept]), selection=tokens[kept])
