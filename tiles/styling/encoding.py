"""The visual encoding: turning a style's ``colour``, ``size``, ``shape`` and ``edge_colour`` into colours and forms.

Every view takes its colours from here.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...store.arrays import Floats, Ints
from ...store.errors import FabricmapError, NotFound, not_found
from ...store.network.categories import Categories
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import (
    ATTRIBUTE,
    ItemKind,
    Numbers,
    attribute_forms,
    clustering_shown,
    has_clusters,
    is_drawn_by_modules,
    read_trust,
    read_variable,
    regions,
    shared_by_ends,
    stored_components,
)
from ...store.schema.clusters import MODULES
from ...store.storage.manifest import NetworkRecord, ResultRecord
from ...store.text.interfaces import command_text, option_text
from . import palettes
from .classes import class_categories
from .colours import MOST_COLOURS, CategoricalColours, Colours, ContinuousColours, fixed_colours
from .module_colours import module_hues
from .node_shapes import NodeShapes
from .scales import Limits, Scale, count_scale, scale_of, value_text
from .shadings import checked_density, checked_per_pixel, colour_map_stops
from .sizes import Sizes
from .style import Style

GROUPS = "groups:"
"""The prefix of a token that names the groups of a cluster view. See ``pack_groups``."""
MARKS = "marks:"
"""The same for groups that lie all over the map, such as a list's connectors. They are not labelled as regions."""
SCALES = ("linear", "log", "categories")
WORDS = {
    "colour": ("none", "class", "cluster", "component", "trust", "degree"),
    "size": ("none", "class", "degree"),
    "shape": ("none", "class", "cluster"),
    "edge_colour": ("none", "class", "cluster", "weight", "relation"),
}
"""The words that each field of a style takes, besides the names of attributes."""
CONDITIONAL_WORDS = ("class", "cluster", "trust")
"""The words that only some networks or layouts can show. ``requirement_text`` says what each needs."""
_NUMBER = r"([-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_BEFORE_SOURCE = re.compile(rf"(?:({'|'.join(SCALES)}):)?(?:{_NUMBER}\.\.{_NUMBER}:|(subset):)?")
_LEAST_TRUST = 0.5
"""The trustworthiness that a random drawing scores."""


class FieldSpec(NamedTuple):
    """The parsed value of a style's field, which is written ``[SCALE:][LOW..HIGH:|subset:]SOURCE``."""

    scale: str
    source: str
    limits: Limits | None = None
    fits_subset: bool = False
    """Whether the scale is that of the nodes or edges that are shown, and not the whole network's."""

    @classmethod
    def read(cls, text: str) -> FieldSpec:
        found = _BEFORE_SOURCE.match(text)
        assert found
        scale, low, high, subset = found.groups("")
        return cls(scale, text[found.end() :], (float(low), float(high)) if low else None, bool(subset))

    @property
    def is_plain_degree(self) -> bool:
        """Whether it asks for the number of neighbours, on that number's own scale."""
        return self.source == "degree" and not self.scale and not self.limits

    def __str__(self) -> str:
        limits = "..".join(repr(limit).removesuffix(".0") for limit in self.limits or ())
        return ":".join(filter(None, (self.scale, limits or "subset" * self.fits_subset, self.source)))


def checked_field_spec(snapshot: NetworkSnapshot, field: str, text: str) -> FieldSpec:
    """Parse a field's value, and check that its source exists.

    ``attribute:`` is put before a bare name that is none of the field's words.
    """
    by = FieldSpec.read(text)
    if not text or by.source in WORDS[field] or (field == "colour" and by.source.startswith((GROUPS, MARKS))):
        return by
    of: ItemKind = "edge" if field == "edge_colour" else "node"
    name, known = by.source.removeprefix(ATTRIBUTE), attribute_forms(snapshot, of)
    if name not in known:
        cause = f"{field.replace('_', ' ')} must be one of {', '.join(WORDS[field])} or an attribute"
        raise FabricmapError(f"{cause}, and {not_found(f'{of} attribute', name, known)}")
    return by._replace(source=ATTRIBUTE + name)


def canonical(snapshot: NetworkSnapshot, style: Style) -> Style:
    """Spell a style's attributes as the dashboard does, so that the same picture has one key in a cache."""
    spelled = {
        field: str(checked_field_spec(snapshot, field, text)) for field in WORDS if (text := getattr(style, field))
    }
    return replace(style, **spelled) if spelled else style


def choices(network: NetworkRecord, layout: ResultRecord | None, classes: str = "") -> list[str]:
    """Return the words for ``colour`` that a layout, or the cluster view, can show. The default comes first."""
    tables = layout.tables if layout else {}
    possible = {
        "class": bool(classes) or _layout_with_classes(network, layout) is not None,
        "cluster": has_clusters(network),
        "degree": True,
        "component": True,
        "trust": "node_trust" in tables,
        "none": True,
    }
    found = [name for name, is_possible in possible.items() if is_possible]
    if classes or "layout_classes" in tables:
        default = "class"
    elif "positions" not in tables:
        default = "none"
    else:
        default = "component" if "layout_components" in tables else next(word for word in found if word != "class")
    return sorted(found, key=lambda name: name != default)


def requirement_text(word: str) -> str:
    """Say what one of the ``CONDITIONAL_WORDS`` needs before it can be shown."""
    return {
        "class": f"{option_text('classes')}, or a golorize layout",
        "cluster": f"the clusters of {command_text('cluster')}",
        "trust": "a node-link layout whose quality was measured",
    }[word]


def _layout_with_classes(network: NetworkRecord, layout: ResultRecord | None) -> ResultRecord | None:
    """Return the layout whose classes a view shows: its own if it has any, and otherwise another's."""
    stored = [record for _, record in sorted(network.results.get("layout", {}).items())]
    return next((record for record in (layout, *stored) if record and "layout_classes" in record.tables), None)


@dataclass(frozen=True, eq=False)
class Encoding:
    """The colours and sizes that a style gives a network. Where one is None, the view uses its own default."""

    by: str
    """The source of the nodes' colours."""
    edge_by: str
    nodes: Colours | None
    sizes: Sizes | None
    edges: Colours | None
    even: bool = False
    """Whether all nodes are drawn at one size."""
    shapes: NodeShapes | None = None
    refit: Callable[[Ints, Ints], Encoding] | None = None
    density: str = ""
    """The scale on which marks are counted in each pixel. If it is empty, each view has its own fixed shading."""
    density_stops: tuple[str, ...] = ()
    """The colour map for the count of edges. Without one, they keep their own colours."""
    per_pixel: str = ""

    def within(self, nodes: Ints, edges: Ints) -> Encoding:
        """Return the encoding for a view that shows only these nodes and edges, to which a scale may be fitted."""
        return self.refit(nodes, edges) if self.refit else self

    def shows(self, stops: tuple[str, ...]) -> bool:
        """Return whether the nodes, the edges or the density are coloured along a ramp."""
        ramps = [colours.stops for colours in (self.nodes, self.edges) if isinstance(colours, ContinuousColours)]
        return stops in (self.density_stops, *ramps)

    def of_node(self, node: int) -> list[tuple[str, str]]:
        """Return a heading and a text for each of a node's attributes that the encoding shows."""
        facts = {}
        if self.nodes and self.by.startswith((ATTRIBUTE, GROUPS, MARKS)):
            facts[self.nodes.variable.title] = self.nodes.text(node)
        if self.sizes and self.sizes.numbers.title.removesuffix(", up or down") not in (*facts, "Neighbours"):
            facts[self.sizes.numbers.title] = value_text(self.sizes.numbers, node)
        if self.shapes:
            facts.setdefault(self.shapes.variable.title, self.shapes.text(node))
        return list(facts.items())

    def of_edge(self, edge: int) -> list[tuple[str, str]]:
        """Return a heading and a text for the value that an edge's colour shows, unless that is its relation."""
        return [(self.edges.variable.title, self.edges.text(edge))] if self.edges and self.edge_by != "relation" else []


def encoding_of(snapshot: NetworkSnapshot, layout: ResultRecord | None, style: Style) -> Encoding:
    """Return the encoding of a style on a layout.

    A word that the layout cannot show gives way to its default, so that one style serves all of a network's views.
    """
    return snapshot.derived(_EncodingCache).get(layout, style)


class _EncodingCache:
    """A cache of a network's latest encodings. A part that does not depend on the layout is shared by all layouts."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self._snapshot = snapshot
        self._layouts = {
            record.version: record for record in snapshot.network.record.results.get("layout", {}).values()
        }
        self._nodes = lru_cache(8)(self._node_colours)
        self._sizes = lru_cache(4)(self._node_sizes)
        self._shapes = lru_cache(3)(self._node_shapes)
        self._edges = lru_cache(3)(self._edge_colours)
        self._encodings = lru_cache(6)(self._encoding)
        self._shaded = lru_cache(6)(_with_shading)

    def get(self, layout: ResultRecord | None, style: Style) -> Encoding:
        version = layout.version if layout else ""
        if layout:
            self._layouts.setdefault(version, layout)
        encoding = self._encodings(version, style.colour, style.classes, style.size, style.shape, style.edge_colour)
        if not any(shading := (style.density, style.colour_map, style.per_pixel)):
            return encoding
        return self._shaded(encoding, *shading, bool(style.colour), layout is None)

    def _encoding(self, version: str, colour: str, classes: str, size: str, shape: str, edge_colour: str) -> Encoding:
        snapshot, layout = self._snapshot, self._layouts.get(version)
        allowed = choices(snapshot.network.record, layout, classes)

        def cache_key(field: str, text: str, default: str) -> tuple[FieldSpec, str, str]:
            """Return a field's cache key: its spec, and the layout's version and the classes if it depends on them."""
            by = checked_field_spec(snapshot, field, text)
            if not by.source or (by.source in CONDITIONAL_WORDS and by.source not in allowed):
                by = FieldSpec("", default)
            if by.source == "class":
                owner = _layout_with_classes(snapshot.network.record, layout)
                return by, owner.version if owner else "", classes
            is_own = {
                "trust": True,
                "component": layout and "node_components" in layout.tables,
                "cluster": is_drawn_by_modules(snapshot.network.record, layout),
            }.get(by.source)
            return by, version if is_own else "", ""

        keys = {
            "nodes": cache_key("colour", colour, allowed[0]),
            "sizes": cache_key("size", size, "none"),
            "shapes": cache_key("shape", shape, "none"),
            "edges": cache_key("edge_colour", edge_colour, "none"),
        }
        makers = {"nodes": self._nodes, "sizes": self._sizes, "shapes": self._shapes, "edges": self._edges}
        parts: dict[str, Any] = {part: make(*keys[part]) for part, make in makers.items()}
        whole = Encoding(keys["nodes"][0].source, keys["edges"][0].source, **parts, even=size == "none")
        fitted = [part for part, key in keys.items() if key[0].fits_subset]

        def refit(nodes: Ints, edges: Ints) -> Encoding:
            own: dict[str, Any] = {
                part: makers[part].__wrapped__(*keys[part], edges if part == "edges" else nodes) for part in fitted
            }
            return replace(whole, **own)

        return replace(whole, refit=refit) if fitted else whole

    def _variable(self, by: FieldSpec, version: str, classes: str) -> Numbers | Categories:
        snapshot, layout = self._snapshot, self._layouts.get(version)
        if by.source == "class":
            return class_categories(snapshot, layout, classes)
        if by.source.startswith(GROUPS):
            return _groups(snapshot, by.source.removeprefix(GROUPS))
        if by.source.startswith(MARKS):
            return replace(_groups(snapshot, by.source.removeprefix(MARKS)), title="Role", lacking="Other nodes")
        if layout and by.source == "component":
            return regions("Components", *stored_components(snapshot, layout))
        if by.source == "cluster" and (shown := clustering_shown(snapshot, layout)) and shown.name == MODULES:
            top, colours = shown.hierarchy.top, palettes.REGIONS[module_hues(snapshot, layout)]
            return replace(regions("Modules", top.cluster, top.labels), colours=colours)
        return read_variable(snapshot, "node", by.source, by.scale == "categories")

    def _node_colours(self, by: FieldSpec, version: str, classes: str, within: Ints | None = None) -> Colours | None:
        if by.source == "none":
            return None
        if by.source == "trust":
            return _trust(self._snapshot, self._layouts[version])
        variable = self._variable(by, version, classes)
        if isinstance(variable, Categories):
            return CategoricalColours.of(_ranked(variable, within))
        if by.is_plain_degree:
            return ContinuousColours.of(variable, count_scale(variable, within), palettes.DEGREE)
        scale = scale_of(variable, by.scale, by.limits, within)
        return ContinuousColours.of(variable, scale, palettes.DIVERGING if scale.diverges else palettes.SEQUENTIAL)

    def _node_sizes(self, by: FieldSpec, version: str, classes: str, within: Ints | None = None) -> Sizes | None:
        if by.source == "none":
            return None
        return Sizes.of(self._variable(by, version, classes), by.scale, by.limits, by.is_plain_degree, within)

    def _node_shapes(self, by: FieldSpec, version: str, classes: str, within: Ints | None = None) -> NodeShapes | None:
        if by.source == "none":
            return None
        variable = self._variable(by._replace(scale="categories"), version, classes)
        assert isinstance(variable, Categories)
        return NodeShapes.of(variable if within is None or variable.is_truth else variable.commonest_within(within))

    def _edge_colours(self, by: FieldSpec, version: str, classes: str, within: Ints | None = None) -> Colours | None:
        if by.source == "none":
            return None
        if by.source in ("class", "cluster"):
            nodes = self._nodes(FieldSpec("", by.source), version, classes)
            assert isinstance(nodes, CategoricalColours)
            return CategoricalColours.of(shared_by_ends(self._snapshot, nodes.variable))
        variable = read_variable(self._snapshot, "edge", by.source, by.scale == "categories")
        if isinstance(variable, Categories):
            return CategoricalColours.of(_ranked(variable, within))
        scale = scale_of(variable, by.scale, by.limits, within)
        return ContinuousColours.of(
            variable, scale, palettes.EDGE_DIVERGING if scale.diverges else palettes.EDGE_SEQUENTIAL
        )


def _with_shading(
    encoding: Encoding, density: str, colour_map: str, per_pixel: str, is_colour_chosen: bool, is_fabric: bool
) -> Encoding:
    """Add a style's options for shading to an encoding.

    The colour map goes to the first of these that there is: numbers that were chosen to colour the nodes, numbers that
    colour the edges, and the density of edges that have no colours. In a fabric, nodes give their links colours too.
    """
    shaded = replace(encoding, density=checked_density(density), per_pixel=checked_per_pixel(per_pixel))
    if refit := encoding.refit:
        options = density, colour_map, per_pixel, is_colour_chosen, is_fabric
        shaded = replace(shaded, refit=lambda nodes, edges: _with_shading(refit(nodes, edges), *options))
    if not (stops := colour_map_stops(colour_map)):
        return shaded
    if is_colour_chosen and isinstance(encoding.nodes, ContinuousColours):
        return replace(shaded, nodes=encoding.nodes.with_stops(stops))
    if isinstance(encoding.edges, ContinuousColours):
        return replace(shaded, edges=encoding.edges.with_stops(stops))
    if encoding.edges or (is_fabric and encoding.nodes):
        return shaded
    return replace(shaded, density=shaded.density or "equalised", density_stops=stops)


def _ranked(categories: Categories, within: Ints | None) -> Categories:
    """Put the commonest categories of a subset first, so that they get the colours, unless those are fixed."""
    return (
        categories if within is None or fixed_colours(categories) is not None else categories.commonest_within(within)
    )


def _trust(snapshot: NetworkSnapshot, layout: ResultRecord) -> ContinuousColours:
    def position(trust: Floats) -> Floats:
        """Stretch the top of the range, because most nodes of a good drawing score over 0.9."""
        return 1 - np.sqrt(np.clip((1 - trust) / (1 - _LEAST_TRUST), 0, 1))

    trust, exact = read_trust(snapshot, layout)
    title = "Trustworthiness" if exact.all() else "Trustworthiness (sampled)"
    return ContinuousColours.of(
        Numbers(title, trust, "No neighbours"), Scale(title, position, (f"≤ {_LEAST_TRUST}", "1")), palettes.TRUST
    )


def pack_groups(groups: list[tuple[str, str, Ints]]) -> str:
    """Pack the groups' names, colours and nodes into a text for ``TileService.keep``."""
    return json.dumps([(name, colour, Selection.of(nodes).pack()) for name, colour, nodes in groups])


def _groups(snapshot: NetworkSnapshot, token: str) -> Categories:
    count, kept = snapshot.graph.node_count, snapshot.recall(token)
    if not kept.startswith("[") or len(groups := json.loads(kept)) >= MOST_COLOURS:
        raise NotFound("these are not the groups of a cluster view")
    first = np.full(count, -1, np.int32)
    for number, (_, _, packed) in enumerate(groups):
        first[Selection.unpack(packed, count, 0).nodes] = number
    names, colours = pa.array([group[0] for group in groups], pa.string()), [palettes.rgb(group[1]) for group in groups]
    return Categories("Groups", names, first, None, np.reshape(colours, (-1, 3)), "In no group")
