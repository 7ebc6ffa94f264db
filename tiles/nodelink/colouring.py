"""A coding as a node-link map draws it, with the named regions that go with its colours."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...store.arrays import Bools, Floats, Ints, pc
from ...store.network.selection import mask
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import hierarchy_of
from ..styling import palettes
from ..styling.colours import CategoricalColours, Colours, Pies
from ..styling.encoding import GROUPS, Encoding
from ..styling.legend_entries import LegendEntry
from .level_of_detail import LevelsOfDetail
from .regions import RegionLabels, Regions

MOST_EMPHASIS = 1.45
_NOTABLE = 20


@dataclass(frozen=True, eq=False)
class NodeLinkColours:
    encoding: Encoding
    colours: Floats
    """By node. For a pie, its first wedge's."""
    size: Floats
    """By node: its radius, for a typical node's 1."""
    legend: list[LegendEntry]
    """Of the nodes' colours."""
    edge_legend: list[LegendEntry]
    group: Ints | None = None
    """By node, or -1. An edge within a group takes its colour."""
    pies: Pies | None = None
    emphasis: Floats | None = None
    """By node. Those with more lie on top, and get their labels sooner."""
    hollow: Bools | None = None
    """By node: whether it lacks a value. If this is given, every node has an outline, for some colours are pale."""
    places: RegionLabels | None = None
    listed: Regions | None = None
    """By group. The legend goes on with those that are in view."""
    notable: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """Where sizes show data, the largest nodes. They are named at any scale."""

    @property
    def shows_values(self) -> bool:
        """Whether each disc is a measurement, which no text may hide or seem to belong to."""
        return self.hollow is not None or self.encoding.sizes is not None


def colour(snapshot: NetworkSnapshot, detail: LevelsOfDetail, encoding: Encoding) -> NodeLinkColours:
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
    plain = NodeLinkColours(encoding, np.tile(np.array(uniform, np.float32), (len(size), 1)), size, [], edge_legend)
    if sizes:
        largest = detail.nodes[np.argsort(-size[detail.nodes], kind="stable")[: _NOTABLE + 1]]
        plain = replace(plain, notable=largest[size[largest] > size[largest].min(initial=np.inf)])
    if nodes is None:
        return plain
    plain = replace(plain, colours=nodes.palette[nodes.code])
    if isinstance(nodes, CategoricalColours) and (
        encoding.by in ("cluster", "component") or encoding.by.startswith(GROUPS)
    ):
        return _by_region(snapshot, detail, plain, nodes)
    plain = replace(plain, legend=nodes.legend("disc", mask(detail.nodes, graph.node_count)))
    if isinstance(nodes, CategoricalColours) and encoding.by == "class":
        return _by_class(detail, plain, nodes)
    return _by_value(plain, nodes) if nodes.is_hollow and encoding.by != "degree" else plain


def _regions(detail: LevelsOfDetail, hues: CategoricalColours, apart: bool = False) -> Regions:
    node, category = hues.variable.members
    here = mask(detail.nodes, len(hues.code))[node]
    palette = hues.palette[hues.hue[:-1]]
    return Regions.of(detail.geometry.points, node[here], category[here], hues.variable.names, palette, apart)


def _by_region(
    snapshot: NetworkSnapshot, detail: LevelsOfDetail, plain: NodeLinkColours, hues: CategoricalColours
) -> NodeLinkColours:
    by, nodes = plain.encoding.by, detail.nodes
    top = _regions(detail, hues, apart=by == "component")
    levels = [top.mostly_here(hues.variable.members.category)]
    hierarchy = snapshot.derived(hierarchy_of) if by == "cluster" else None
    for level in hierarchy.levels[-2::-1] if hierarchy else ():
        # A finer cluster without a term is named after its hubs, which their own labels do better.
        names = pc.if_else(level.terms.is_valid(), level.labels, None)
        if names.null_count < len(names):
            colours = np.zeros((len(names), 3), np.float32)
            colours[level.cluster] = plain.colours
            finer = Regions.of(detail.geometry.points, nodes, level.cluster[nodes], names, colours)
            levels.append(finer.mostly_here(level.cluster))
    legend, places = [LegendEntry("heading", hues.variable.title)], RegionLabels.of(levels, detail.spacing)
    return replace(plain, legend=legend, group=hues.variable.first, listed=top, places=places)


def _by_class(detail: LevelsOfDetail, plain: NodeLinkColours, hues: CategoricalColours) -> NodeLinkColours:
    first, pies = hues.variable.first, hues.pies
    assert pies is not None
    emphasis = np.where(first < 0, 0.7, np.where(np.diff(pies.starts) > 1, MOST_EMPHASIS, 1.2))
    places = RegionLabels.of([_regions(detail, hues)], detail.spacing, always=True)
    size = plain.size if plain.encoding.sizes or plain.encoding.even else plain.size * emphasis
    return replace(plain, size=size, group=first, pies=pies, emphasis=emphasis, places=places)


def _by_value(plain: NodeLinkColours, colours: Colours) -> NodeLinkColours:
    hollow = colours.code == colours.blank
    size = plain.size if plain.encoding.sizes or plain.encoding.even else plain.size * np.where(hollow, 0.8, 1.25)
    pies = colours.pies if isinstance(colours, CategoricalColours) else None
    return replace(plain, size=size, pies=pies, emphasis=np.where(hollow, 0.7, 1), hollow=hollow)
