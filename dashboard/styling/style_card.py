"""The choice of colours and sizes, for all views."""

from dataclasses import replace
from typing import Any

from ...store.errors import FabricmapError
from ...store.network.term_matrix import KIND as ANNOTATION
from ...store.network.term_matrix import require_terms
from ...store.storage.manifest import ResultRecord
from ...tiles.styling.encoding import GROUPS, By, checked, choices, coding_of, pack_groups
from ...tiles.styling.style import PLAIN
from ...tiles.styling.variables import ATTRIBUTE, attribute_forms
from ..clusters.colours import group_colours
from ..clusters.location import PLACE, opened_subsets, place_of
from ..core.component import Card
from ..core.session_jobs import start
from ..core.state import STYLE
from ..enrichment.class_picker import pick_class
from ..job_queue.jobs import Step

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


class Styling(Card):
    """It comes before the maps among the parts, so that they never ask for tiles that cannot be drawn."""

    slot, template, watches = "controls", "styling/styling.html", (*PLACE, *STYLE, "layout", "beside")

    @property
    def _layout(self) -> ResultRecord | None:
        state, record = self.state, self.visit.loaded.network.record
        return record.result("layout", state.layout) if state.view == "node-link" and state.layout else None

    def _check(self, field: str, text: str) -> None:
        if text and not (field == "colour" and text == "groups"):
            style = replace(PLAIN, **{"classes": self.state.classes, field: text})
            coding_of(self.visit.loaded, self._layout, style)

    def _follows_groups(self) -> bool:
        """By default, maps have the cluster view's colours beside it, and within a group that was opened there."""
        state, visit = self.state, self.visit
        if state.colour or state.classes:
            return state.colour == "groups"
        return state.view == "clusters" or (bool(state.subsets) and state.last_subset in opened_subsets(visit))

    def _settle(self) -> bool:
        """Drop what an address has wrong, and give the maps the groups. Returns whether the colours are theirs."""
        state, visit, token = self.state, self.visit, ""
        for field, title in _FIELDS.items():
            try:
                self._check(field, getattr(state, field))
            except FabricmapError as error:
                visit.notify(f"The {title} cannot be shown: {error}", error=True)
                setattr(state, field, "")
        if (follows := self._follows_groups()) and (state.layout or state.beside):
            place = place_of(visit)
            groups = zip(place.view.groups, group_colours(place), strict=True)
            token = GROUPS + visit.atlas.keep(
                visit.loaded, pack_groups([(it.label, hue, it.nodes) for it, hue in groups])
            )
        state.grouping = token
        return follows

    def context(self) -> dict[str, Any]:
        follows, state, loaded = self._settle(), self.state, self.visit.loaded
        record = loaded.network.record
        allowed = choices(record, self._layout, state.classes)
        words = {*allowed, "groups", *(() if self.visit.site.read_only else ["cluster"])}
        if state.view == "clusters":
            words.remove("none")
        nodes, edges = (attribute_forms(loaded, of) for of in ("node", "edge"))
        shared = {it: TITLES[it] for it in ("class", "cluster") if it in allowed}
        chosen = {it: checked(loaded, it, "" if follows and it == "colour" else getattr(state, it)) for it in _CHOSEN}
        if follows or not (chosen["colour"].source in words or chosen["colour"].source.startswith(ATTRIBUTE)):
            chosen["colour"] = By(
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
        if (field, value) == ("colour", "cluster") and value not in choices(self.visit.loaded.network.record, None):
            start(self.visit, "Clusters", Step("cluster", {}))

    def on_scale(self, field: str, source: str, value: str) -> None:
        self._set(field, str(By(str(value), str(source))))

    def on_limits(self, field: str, source: str, scale: str, low: str, high: str) -> None:
        try:
            limits = (float(low), float(high)) if low or high else None
        except ValueError:
            raise FabricmapError("a range needs a number at each end", cure="Leave both empty to undo it.") from None
        self._set(field, str(By(str(scale), str(source), limits)))

    def _set(self, field: str, text: str) -> None:
        if field not in _CHOSEN:
            raise FabricmapError("there is no such thing to choose")
        self._check(field, text)
        setattr(self.state, field, text)

    def on_term(self, term: str) -> None:
        terms = require_terms(self.visit.loaded.network)
        pick_class(self.visit, terms.ids[terms.find(str(term).strip())].as_py(), True)

    def on_no_classes(self) -> None:
        self.state.classes = ""
