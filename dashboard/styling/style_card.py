"""The choice of colours and sizes, for all views."""

from dataclasses import replace
from typing import Any

from ...store.errors import FabricmapError
from ...store.network.term_matrix import KIND as ANNOTATION
from ...store.network.term_matrix import require_terms
from ...store.network.variables import ATTRIBUTE, attribute_forms
from ...store.storage.manifest import ResultRecord
from ...tiles.styling.encoding import GROUPS, FieldSpec, checked, choices, encoding_of, pack_groups
from ...tiles.styling.style import PLAIN
from ..clusters.colours import group_colours
from ..clusters.location import PLACE, location_of, opened_subsets
from ..core.component import Card
from ..core.session_jobs import start
from ..core.state import STYLE
from ..enrichment.class_picker import pick_class
from ..job_queue.jobs import JobStep

TITLES = {
    "none": "Nothing",
    "groups": "Groups in view",
    "cluster": "Stored clusters",
    "class": "Classes",
    "degree": "Neighbour count",
    "component": "Component",
    "trust": "Trustworthiness",
}
SCALES = {"": "Automatic", "linear": "Linear", "log": "Logarithmic", "categories": "Categories"}
_CHOSEN = ("colour", "size", "edge_colour")
_FIELDS = {"classes": "classes", "colour": "colours", "size": "sizes", "edge_colour": "link colours"}


class StyleCard(Card):
    """It comes before the maps among the parts, so that they never ask for tiles that cannot be drawn."""

    slot, template, watches = "controls", "styling/styling.html", (*PLACE, *STYLE, "layout", "beside")

    @property
    def _layout(self) -> ResultRecord | None:
        state, record = self.state, self.session.snapshot.network.record
        return record.result("layout", state.layout) if state.view == "node-link" and state.layout else None

    def _check(self, field: str, text: str) -> None:
        if text and not (field == "colour" and text == "groups"):
            style = replace(PLAIN, **{"classes": self.state.classes, field: text})
            encoding_of(self.session.snapshot, self._layout, style)

    def _follows_groups(self) -> bool:
        """By default, maps have the cluster view's colours beside it, and within a group that was opened there."""
        state, session = self.state, self.session
        if state.colour or state.classes:
            return state.colour == "groups"
        return state.view == "clusters" or (bool(state.subsets) and state.last_subset in opened_subsets(session))

    def _settle(self) -> bool:
        """Drop what an address has wrong, and give the maps the groups. Returns whether the colours are theirs."""
        state, session, token = self.state, self.session, ""
        for field, title in _FIELDS.items():
            try:
                self._check(field, getattr(state, field))
            except FabricmapError as error:
                session.notify(f"The {title} cannot be shown: {error}", error=True)
                setattr(state, field, "")
        if (follows := self._follows_groups()) and (state.layout or state.beside):
            place = location_of(session)
            groups = zip(place.view.groups, group_colours(place), strict=True)
            token = GROUPS + session.tile_service.keep(
                session.snapshot, pack_groups([(it.label, hue, it.nodes) for it, hue in groups])
            )
        state.grouping = token
        return follows

    def context(self) -> dict[str, Any]:
        follows, state, snapshot = self._settle(), self.state, self.session.snapshot
        record = snapshot.network.record
        allowed = choices(record, self._layout, state.classes)
        words = {*allowed, "groups", *(() if self.session.server_state.read_only else ["cluster"])}
        if state.view == "clusters":
            words.remove("none")
        nodes, edges = (attribute_forms(snapshot, of) for of in ("node", "edge"))
        shared = {it: TITLES[it] for it in ("class", "cluster") if it in allowed}
        chosen = {it: checked(snapshot, it, "" if follows and it == "colour" else getattr(state, it)) for it in _CHOSEN}
        if follows or not (chosen["colour"].source in words or chosen["colour"].source.startswith(ATTRIBUTE)):
            chosen["colour"] = FieldSpec(
                "", "groups" if follows or (state.view == "clusters" and not state.classes) else allowed[0]
            )
        own = {
            "colour": {name: title for name, title in TITLES.items() if name in words},
            "size": {"": "Automatic", "none": "All the same", "degree": "Neighbour count"}
            | ({"class": "Number of classes"} if "class" in shared else {}),
            "edge_colour": {"": "Automatic", "weight": "Weight", "relation": "Relation", **shared},
        }
        forms = {
            "colour": nodes,
            "size": {it: form for it, form in nodes.items() if form != "text"},
            "edge_colour": edges,
        }
        return {
            "fields": {
                field: {
                    "own": own[field],
                    "attributes": {ATTRIBUTE + name: name for name in forms[field]},
                    "by": by,
                    "has_scale": by.source in ("degree", "weight")
                    or (by.source.startswith(ATTRIBUTE) and forms[field].get(by.source[len(ATTRIBUTE) :]) == "number"),
                }
                for field, by in chosen.items()
            },
            "scales": SCALES,
            "has_terms": ANNOTATION in record.results,
            "has_sizes": state.view != "fabric" or bool(state.beside),
        }

    def on_by(self, field: str, value: str) -> None:
        self._set(field, str(value))
        if (field, value) == ("colour", "cluster") and value not in choices(self.session.snapshot.network.record, None):
            start(self.session, "Clusters", JobStep("cluster", {}))

    def on_scale(self, field: str, source: str, value: str) -> None:
        self._set(field, str(FieldSpec(str(value), str(source))))

    def on_limits(self, field: str, source: str, scale: str, low: str, high: str) -> None:
        try:
            limits = (float(low), float(high)) if low or high else None
        except ValueError:
            raise FabricmapError("a range needs a number at each end", cure="Leave both empty to undo it.") from None
        self._set(field, str(FieldSpec(str(scale), str(source), limits)))

    def _set(self, field: str, text: str) -> None:
        if field not in _CHOSEN:
            raise FabricmapError("there is no such thing to choose")
        self._check(field, text)
        setattr(self.state, field, text)

    def on_term(self, term: str) -> None:
        terms = require_terms(self.session.snapshot.network)
        pick_class(self.session, terms.ids[terms.find(str(term).strip())].as_py(), True)

    def on_no_classes(self) -> None:
        self.state.classes = ""
