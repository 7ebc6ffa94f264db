"""Applying an encoding to a node-link map: each node's colour and size, and the regions that go with the colours."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...store.arrays import Bools, Floats, Ints, distinct_ascending, pc
from ...store.network.edge_heads import edge_heads
from ...store.network.mmap_cache import derive, is_large
from ...store.network.selection import mask
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import hierarchy_shown
from ...store.schema.clusters import Hierarchy
from ...store.storage.manifest import ResultRecord
from ..styling import palettes
from ..styling.colours import CategoricalColours, Colours, ContinuousColours, Pies
from ..styling.encoding import GROUPS, Encoding, encoding_of
from ..styling.legend_entries import LegendEntry
from ..styling.node_shapes import REACH
from ..styling.sizes import round_example, size_key
from ..styling.style import PLAIN
from .level_of_detail import LevelsOfDetail
from .regions import RegionLabels, Regions

MOST_EMPHASIS = 1.45
_COLOURED = 1.2
"""How much larger a node in one class is drawn."""
_NOTABLE = 20


@dataclass(frozen=True, eq=False)
class NodeLinkColours:
    """The colours, sizes, legends and region labels of a node-link map in one encoding."""

    encoding: Encoding
    colours: Floats
    """Each node's colour. For a pie, this is the colour of its first wedge."""
    size: Floats
    """Each node's radius, relative to a typical node's. For a shape, it is the distance to the corners."""
    legend: list[LegendEntry]
    """The legend of the nodes' colours."""
    edge_legend: list[LegendEntry]
    group: Ints | None = None
    """Each node's group, or -1. An edge within a group takes the group's colour."""
    pies: Pies | None = None
    emphasis: Floats | None = None
    """Each node's emphasis. Nodes with more lie on top, and get their labels sooner."""
    hollow: Bools | None = None
    """Whether each node lacks a value. If this is given, every node has an outline, because some colours are pale."""
    strength: Floats | None = None
    """How far each node's value is from zero, from 0 to 1, where the colours diverge."""
    labelled_regions: RegionLabels | None = None
    regions: Regions | None = None
    """The region of each group. Those that are in view are added to the legend."""
    notable: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """The largest nodes, where sizes show data. They are labelled at any scale."""
    size_key: list[LegendEntry] = field(default_factory=list)
    """The legend of the nodes' sizes, for a typical radius of 1."""
    shape_key: list[LegendEntry] = field(default_factory=list)
    heads: Ints | None = None
    """How each edge ends, as ``edge_heads`` says."""

    @property
    def ring_colour(self) -> palettes.Colour:
        """The colour of a selected node's ring. On a diverging scale, the usual orange would read as a rise."""
        return palettes.ACCENT if self.strength is None else palettes.TEXT

    @property
    def shows_values(self) -> bool:
        """Whether each disc is a measurement, which no text may hide or seem to belong to."""
        return self.hollow is not None or self.encoding.sizes is not None


def apply_encoding(
    snapshot: NetworkSnapshot, layout: ResultRecord, detail: LevelsOfDetail, encoding: Encoding
) -> NodeLinkColours:
    """Apply an encoding to the nodes and edges of a layout.

    The colours and regions that a large map opens with are found once, and then memory-mapped.
    """
    network, heads = snapshot.network, snapshot.derived(edge_heads)
    if not (is_large(network) and detail.is_whole and encoding is encoding_of(snapshot, layout, PLAIN)):
        return replace(_applied(snapshot, layout, detail, encoding), heads=heads)

    def own_fields() -> dict[str, Any]:
        return {**vars(_applied(snapshot, layout, detail, encoding)), "encoding": None}

    name = next(name for name, stored in network.record.results["layout"].items() if stored.version == layout.version)
    classes = [LegendEntry, Pies, RegionLabels, Regions]
    fields = derive(network, "colours", own_fields, classes, snapshot.version(name), layout.version)
    return NodeLinkColours(**fields | {"encoding": encoding, "heads": heads})


def _applied(
    snapshot: NetworkSnapshot, layout: ResultRecord, detail: LevelsOfDetail, encoding: Encoding
) -> NodeLinkColours:
    encoding = encoding.within(detail.nodes, detail.edges)
    found = _coloured(snapshot, layout, detail, encoding)
    found = replace(found, size_key=_size_key(detail, found))
    if shapes := encoding.shapes:
        key = shapes.legend(mask(detail.nodes, len(shapes.code)))
        found = replace(found, size=found.size * REACH[shapes.code], shape_key=key)
        if merged := _one_key(found.legend, key):
            return replace(found, legend=merged, shape_key=[])
    return found


def _one_key(colours: list[LegendEntry], shapes: list[LegendEntry]) -> list[LegendEntry]:
    """Return one key for colours and shapes that show the same categories, or nothing if they do not."""
    outlines = {entry.text: entry.outline for entry in shapes[1:]}
    names = [entry.text.rpartition(" (")[0] or entry.text for entry in colours[1:]]
    if colours[:1] != shapes[:1] or set(names) != set(outlines):
        return []
    return [
        colours[0],
        *(
            replace(entry, swatch="shape", outline=outlines[name]) if entry.swatch == "disc" else entry
            for entry, name in zip(colours[1:], names, strict=True)
        ),
    ]


def _size_key(detail: LevelsOfDetail, colouring: NodeLinkColours) -> list[LegendEntry]:
    """Return the key to the sizes. Without data, they show the number of neighbours."""
    encoding, geometry, nodes = colouring.encoding, detail.geometry, detail.nodes
    if encoding.sizes:
        return encoding.sizes.key(nodes)
    if encoding.even or encoding.by == "degree" or not np.ptp(geometry.size[nodes] if len(nodes) else 0):
        return []
    degree = geometry.graph.degree[nodes]
    degrees, example = distinct_ascending(degree), np.zeros(degree.max() + 1, nodes.dtype)
    example[degree] = nodes
    # Colours change a node's size too. The key is for a node with one colour, or else for what the scene has.
    factors = distinct_ascending((colouring.size[nodes] / geometry.size[nodes]).round(6))
    usual = factors[np.abs(factors - _COLOURED).argmin()]
    radii = geometry.size[example[degrees]] * usual
    alike = int(np.count_nonzero(radii == radii[0]))
    discs = [(float(radii[0]), f"{'≤ ' * (alike > 1)}{degrees[alike - 1]:,}"), (float(radii[-1]), f"{degrees[-1]:,}")]
    if len(degrees) > alike + 1:
        logs = np.log(degrees[alike:]), np.log(radii[alike:])
        discs[1:1] = round_example(degrees[alike], degrees[-1], lambda at: np.exp(np.interp(np.log(at), *logs)), True)
    title = "Neighbours" if len(nodes) == geometry.graph.node_count else "Neighbours in the whole network"
    notes = ["Nodes without a colour are smaller"] * bool(factors[0] < usual) + ["Pies are larger"] * bool(
        factors[-1] > usual
    )
    return [size_key(title, discs), *(LegendEntry("note", note) for note in notes)]


def _coloured(
    snapshot: NetworkSnapshot, layout: ResultRecord, detail: LevelsOfDetail, encoding: Encoding
) -> NodeLinkColours:
    graph, nodes, sizes = snapshot.graph, encoding.nodes, encoding.sizes
    size = (
        sizes.radii(sizes.numbers.values)
        if sizes
        else np.ones(graph.node_count)
        if encoding.even
        else detail.geometry.size
    )
    edge_legend = encoding.edges.legend("line", mask(detail.edges, graph.edge_count)) if encoding.edges else []
    uniform = palettes.EDGE if encoding.edges else palettes.PLAIN_NODE
    base = NodeLinkColours(encoding, np.tile(np.array(uniform, np.float32), (len(size), 1)), size, [], edge_legend)
    if sizes:
        largest = detail.nodes[np.argsort(-size[detail.nodes], kind="stable")[: _NOTABLE + 1]]
        base = replace(base, notable=largest[size[largest] > size[largest].min(initial=np.inf)])
    if nodes is None:
        return base
    base = replace(base, colours=nodes.palette[nodes.code])
    if isinstance(nodes, CategoricalColours) and (
        encoding.by in ("cluster", "component") or encoding.by.startswith(GROUPS)
    ):
        hierarchy = hierarchy_shown(snapshot, layout) if encoding.by == "cluster" else None
        return _by_region(hierarchy, detail, base, nodes)
    base = replace(base, legend=nodes.legend("disc", mask(detail.nodes, graph.node_count)))
    if isinstance(nodes, CategoricalColours) and encoding.by == "class":
        return _by_class(detail, base, nodes)
    return _by_value(base, nodes) if nodes.is_hollow and encoding.by != "degree" else base


def _regions_of(detail: LevelsOfDetail, categorical: CategoricalColours, apart: bool = False) -> Regions:
    node, category = categorical.variable.members
    here = mask(detail.nodes, len(categorical.code))[node]
    palette = categorical.palette[categorical.palette_index[:-1]]
    return Regions.of(detail.geometry.points, node[here], category[here], categorical.variable.names, palette, apart)


def _by_region(
    hierarchy: Hierarchy | None, detail: LevelsOfDetail, base: NodeLinkColours, categorical: CategoricalColours
) -> NodeLinkColours:
    by, nodes = base.encoding.by, detail.nodes
    top = _regions_of(detail, categorical, apart=by == "component")
    levels = [top.mostly_here(categorical.variable.members.category)]
    for level in hierarchy.levels[-2::-1] if hierarchy else ():
        # A finer cluster without a term is named after its members, which their own labels do better.
        names = pc.if_else(level.terms.is_valid(), level.labels, None)
        if names.null_count < len(names):
            colours = np.zeros((len(names), 3), np.float32)
            colours[level.cluster] = base.colours
            finer = Regions.of(detail.geometry.points, nodes, level.cluster[nodes], names, colours)
            levels.append(finer.mostly_here(level.cluster))
    legend = [LegendEntry("heading", categorical.variable.title)]
    labelled_regions = RegionLabels.of(levels, detail.spacing)
    return replace(
        base, legend=legend, group=categorical.variable.first, regions=top, labelled_regions=labelled_regions
    )


def _by_class(detail: LevelsOfDetail, base: NodeLinkColours, categorical: CategoricalColours) -> NodeLinkColours:
    first, pies = categorical.variable.first, categorical.pies
    assert pies is not None
    emphasis = np.where(first < 0, 0.7, np.where(np.diff(pies.starts) > 1, MOST_EMPHASIS, _COLOURED))
    labelled_regions = RegionLabels.of([_regions_of(detail, categorical)], detail.spacing, always=True)
    size = base.size if base.encoding.sizes or base.encoding.even else base.size * emphasis
    return replace(base, size=size, group=first, pies=pies, emphasis=emphasis, labelled_regions=labelled_regions)


def _by_value(base: NodeLinkColours, colours: Colours) -> NodeLinkColours:
    hollow = colours.code == colours.blank
    size = base.size if base.encoding.sizes or base.encoding.even else base.size * np.where(hollow, 0.8, 1.25)
    pies = colours.pies if isinstance(colours, CategoricalColours) else None
    strength = colours.strength if isinstance(colours, ContinuousColours) and colours.scale.diverges else None
    return replace(base, size=size, pies=pies, emphasis=np.where(hollow, 0.7, 1), hollow=hollow, strength=strength)
