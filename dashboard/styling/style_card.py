"""The card that chooses colours and sizes for all views."""

from dataclasses import replace
from typing import Any

from ...store.errors import FabricmapError
from ...store.network.term_matrix import KIND as ANNOTATION
from ...store.network.term_matrix import require_terms
from ...store.network.variables import ATTRIBUTE, attribute_forms
from ...store.storage.manifest import ResultRecord
from ...tiles.styling.encoding import GROUPS, FieldSpec, checked_field_spec, choices, encoding_of, pack_groups
from ...tiles.styling.style import PLAIN
from ..clusters.colours import group_colours
from ..clusters.location import LOCATION_FIELDS, location_of, opened_subsets
from ..core.component import Card
from ..core.session_jobs import start
from ..core.state import STYLE_FIELDS
from ..enrichment.class_picker import pick_class
from ..gene_lists.listed import LIST_FIELDS, connector_colours
from ..job_queue.jobs import JobStep

TITLES = {
    "none": "Nothing",
    "groups": "Groups in view",
    "connectors": "Connectors",
    "cluster": "Stored clusters",
    "class": "Classes",
    "degree": "Neighbour count",
    "component": "Component",
    "trust": "Trustworthiness",
}
SCALES = {"": "Automatic", "linear": "Linear", "log": "Logarithmic", "categories": "Categories"}
_CHOSEN = ("colour", "size", "shape", "edge_colour")
SHADINGS = {
    "colour_map": {
        "": "Automatic",
        "viridis": "Viridis",
        "viridis_r": "Viridis, reversed",
        "magma_r": "Magma, reversed",
        "cividis_r": "Cividis, reversed",
        "YlGnBu": "Yellow to blue",
        "YlOrRd": "Yellow to red",
        "RdBu_r": "Blue, white, red",
        "coolwarm": "Blue, grey, red",
        "PuOr_r": "Purple, white, orange",
    },
    "density": {"": "Automatic", "linear": "Linear", "log": "Logarithmic", "equalised": "Equalised"},
    "per_pixel": {"": "Mixed colours", "mean": "Mean value", "extreme": "Extreme value"},
}
"""The values that the page offers for each option of the shading, with their titles."""
_FIELDS = {
    "classes": "classes",
    "colour": "colours",
    "size": "sizes",
    "shape": "shapes",
    "edge_colour": "link colours",
    "colour_map": "colour map",
    "density": "density",
    "per_pixel": "shared pixels",
}


class StyleCard(Card):
    """The controls for colours and sizes, which also check the style in the address.

    It is refreshed before the maps, so that they never ask for tiles that cannot be drawn.
    """

    slot, template = "controls", "styling/styling.html"
    watches = (*LOCATION_FIELDS, *STYLE_FIELDS, *LIST_FIELDS, "layout", "beside")

    @property
    def _layout(self) -> ResultRecord | None:
        state, record = self.state, self.session.snapshot.network.record
        return record.result("layout", state.layout) if state.view == "node-link" and state.layout else None

    def _check(self, field: str, text: str) -> None:
        """Raise an error if a value of a style's field cannot be drawn."""
        if text and not (field == "colour" and text == "groups"):
            style = replace(PLAIN, **{"classes": self.state.classes, field: text})
            encoding_of(self.session.snapshot, self._layout, style)

    def _follows_groups(self) -> bool:
        """Return whether the maps take the colours of the cluster view's groups.

        By default they do next to the cluster view, and within a group that was opened there.
        """
        state, session = self.state, self.session
        if state.colour or state.classes:
            return state.colour == "groups"
        return state.view == "clusters" or (bool(state.subsets) and state.last_subset in opened_subsets(session))

    def _connector_colours(self) -> str:
        """Return the colours that mark a list's connectors. They stand in for the chosen ones while there are any."""
        return "" if self.state.view == "clusters" else connector_colours(self.session)

    def _reconcile(self) -> bool:
        """Clear the style's invalid fields, and update ``state.grouping``. Return whether the groups give colours."""
        state, session, token = self.state, self.session, ""
        for field, title in _FIELDS.items():
            try:
                self._check(field, getattr(state, field))
            except FabricmapError as error:
                session.notify(f"The {title} cannot be shown: {error}", error=True)
                setattr(state, field, "")
        if (follows := self._follows_groups()) and (state.layout or state.beside):
            location = location_of(session)
            groups = zip(location.view.groups, group_colours(location), strict=True)
            token = GROUPS + session.tile_service.keep(
                session.snapshot, pack_groups([(group.label, hue, group.nodes) for group, hue in groups])
            )
        state.grouping = self._connector_colours() or token
        return follows

    def context(self) -> dict[str, Any]:
        follows, state, snapshot = self._reconcile(), self.state, self.session.snapshot
        record = snapshot.network.record
        allowed = choices(record, self._layout, state.classes)
        words = {*allowed, "groups", *(() if self.session.server_state.read_only else ["cluster"])}
        if state.view == "clusters":
            words.remove("none")
        nodes, edges = (attribute_forms(snapshot, of) for of in ("node", "edge"))
        shared = {source: TITLES[source] for source in ("class", "cluster") if source in allowed}
        chosen = {
            field: checked_field_spec(snapshot, field, "" if follows and field == "colour" else getattr(state, field))
            for field in _CHOSEN
        }
        if follows or not (chosen["colour"].source in words or chosen["colour"].source.startswith(ATTRIBUTE)):
            chosen["colour"] = FieldSpec(
                "", "groups" if follows or (state.view == "clusters" and not state.classes) else allowed[0]
            )
        if self._connector_colours():
            words.add("connectors")
            chosen["colour"] = FieldSpec("", "connectors")
        own = {
            "colour": {name: title for name, title in TITLES.items() if name in words},
            "size": {"": "Automatic", "none": "All the same", "degree": "Neighbour count"}
            | ({"class": "Number of classes"} if "class" in shared else {}),
            "shape": {"": "All the same", **shared},
            "edge_colour": {"": "Automatic", "weight": "Weight", "relation": "Relation", **shared},
        }
        forms = {
            "colour": nodes,
            "size": {name: form for name, form in nodes.items() if form != "text"},
            "shape": {
                name: form
                for name, form in nodes.items()
                if form != "number" or ATTRIBUTE + name == chosen["shape"].source
            },
            "edge_colour": edges,
        }
        return {
            "fields": {
                field: {
                    "own": own[field],
                    "attributes": {ATTRIBUTE + name: name for name in forms[field]},
                    "by": by,
                    "can_fit": by.fits_subset
                    or (
                        bool(state.style.subset)
                        and (by.source in ("degree", "weight") or by.source.startswith(ATTRIBUTE))
                    ),
                    "has_scale": by.source in ("degree", "weight")
                    or (by.source.startswith(ATTRIBUTE) and forms[field].get(by.source[len(ATTRIBUTE) :]) == "number"),
                }
                for field, by in chosen.items()
            },
            "scales": SCALES,
            "shadings": SHADINGS,
            "has_terms": ANNOTATION in record.results,
            "has_sizes": state.view != "fabric" or bool(state.beside),
        }

    def on_by(self, field: str, value: str) -> None:
        self._set(field, str(value))
        if (field, value) == ("colour", "groups") and self.state.view != "clusters":
            self.session.choose_clustering()
        if (field, value) == ("colour", "cluster") and value not in choices(self.session.snapshot.network.record, None):
            start(self.session, "Clusters", JobStep("cluster", {}))

    def on_scale(self, field: str, source: str, value: str) -> None:
        fits = field in _CHOSEN and FieldSpec.read(getattr(self.state, field)).fits_subset
        self._set(field, str(FieldSpec(str(value), str(source), fits_subset=fits)))

    def on_fit(self, field: str, source: str, scale: str, value: bool) -> None:
        self._set(field, str(FieldSpec(str(scale), str(source), fits_subset=bool(value))))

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
        if field == "colour" and self._connector_colours():
            self.state.mark_connectors = False

    def on_shade(self, field: str, value: str) -> None:
        if field not in SHADINGS:
            raise FabricmapError("there is no such thing to choose")
        self._check(field, str(value))
        setattr(self.state, field, str(value))

    def on_term(self, term: str) -> None:
        terms = require_terms(self.session.snapshot.network)
        pick_class(self.session, terms.ids[terms.find(str(term).strip())].as_py(), True)

    def on_no_classes(self) -> None:
        self.state.classes = ""
