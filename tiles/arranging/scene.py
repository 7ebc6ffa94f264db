"""The scene of an arrangement, and arranging a subset to suit a style and a frame."""

import math

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.network.arranged_layouts import shown_part, source_layout
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.arrangements import Arrangement
from ...store.storage.manifest import ResultRecord
from ..geometry import Box, Frame
from ..nodelink.close_up import SMALLEST_TEXT, TEXT_SIZE
from ..nodelink.geometry import NodeLinkGeometry
from ..nodelink.level_of_detail import LevelsOfDetail
from ..nodelink.marks import Marks
from ..nodelink.scene import NodeLinkScene
from ..raster.label_placement import LINE_HEIGHT, Label
from ..styling.style import Style
from .arrange import UNLIMITED, arrange, label_widths

RADIUS, LARGEST_RADIUS = 6.0, 12.0
"""A typical node's radius in an arrangement's units, and the CSS pixels beyond which zooming does not enlarge it."""
USUAL_ASPECT = 1.4
_SPACING = 60.0
_MARGINS = 10
"""The CSS pixels of a figure's width that are not for the nodes' boxes."""


class _ArrangedDetail(LevelsOfDetail):
    """The index of an arrangement. Discs shrink in step with the picture, so they stay apart at any size."""

    def __init__(self, geometry: NodeLinkGeometry, shown: Selection) -> None:
        # Measured gaps would let one dragged node change the size of all.
        vars(self).update(spacing=_SPACING, gaps=np.array([_SPACING]))
        super().__init__(geometry, shown.nodes, shown.edges, whole=True)

    def radius(self, scale: float) -> float:
        return min(max(RADIUS * scale, 0.7), LARGEST_RADIUS)


class ArrangedScene(NodeLinkScene):
    """An arrangement in memory. ``layout`` decides only its default colours, and may be a fabric."""

    units_are_pixels = True

    def __init__(
        self, snapshot: NetworkSnapshot, layout: ResultRecord, arrangement: Arrangement, within: Selection | None = None
    ) -> None:
        self.arrangement = arrangement
        shown = shown_part(arrangement, snapshot.graph)
        shown = shown if within is None else shown & within
        geometry = NodeLinkGeometry.of_part(snapshot, arrangement.nodes, arrangement.points, shown.edges)
        super().__init__(snapshot, source_layout(snapshot.network, layout), _ArrangedDetail(geometry, shown))

    def _extent(self) -> Box:
        """Return the box that holds the discs and, on any side of them, their labels."""
        nodes = self.detail.nodes
        if not len(nodes):
            return Box(0, 0, _SPACING, _SPACING)
        points = self.arrangement.points[np.searchsorted(self.arrangement.nodes, nodes)]
        text = np.column_stack([label_widths(self.geometry.graph, nodes), np.full(len(nodes), TEXT_SIZE * LINE_HEIGHT)])
        radii = 1.25 * RADIUS * self.geometry.size[nodes]
        around = np.column_stack([np.maximum(text[:, 0] / 2, radii), radii + text[:, 1]]) + 4
        moved = points + np.nan_to_num(self._label_offsets(nodes))
        low, high = np.minimum(points - around, moved - text / 2), np.maximum(points + around, moved + text / 2)
        return Box(*low.min(axis=0).tolist(), *high.max(axis=0).tolist())

    def _label_offsets(self, nodes: Ints) -> Floats:
        return self.arrangement.label_offsets[np.searchsorted(self.arrangement.nodes, nodes)]

    def _text_size(self, frame: Frame, nodes: int) -> int:
        """Return the font size. In a picture that is much smaller than it was made for, letters shrink with it."""
        return min(max(int(1.15 * TEXT_SIZE * frame.x.scale / frame.ratio), SMALLEST_TEXT), TEXT_SIZE)

    def _edge_opacity(self, frame: Frame) -> float:
        """Return the edges' opacity. In a dense complex they are only the ground on which the names stand."""
        return float(np.interp(len(self.detail.edges) / max(len(self.detail.nodes), 1), [3, 15], [1, 0.45]))

    def _region_labels(self, frame: Frame, style: Style, marks: Marks, selection: Selection) -> list[Label]:
        """Return no labels: the room is for the nodes' names, and the legend names the groups."""
        return []

    def subset(self, selection: Selection) -> ArrangedScene:
        return ArrangedScene(self.snapshot, self.layout, self.arrangement, self._subset_of(selection))

    def arranged(
        self, style: Style, aspect: float = USUAL_ASPECT, room: tuple[float, float] = UNLIMITED
    ) -> Arrangement:
        """Arrange all but the pinned nodes again, with the sizes that a style gives them. See ``arrange``."""
        return arrange(self.snapshot.graph, self.arrangement, RADIUS * self.colouring(style).size, aspect, room)


def arrange_subset(
    snapshot: NetworkSnapshot,
    layout: ResultRecord,
    subset: Selection,
    style: Style,
    aspect: float = USUAL_ASPECT,
    room: tuple[float, float] = UNLIMITED,
) -> Arrangement:
    """Arrange some nodes and edges afresh. The nodes must include the edges' ends."""
    row, column = np.divmod(np.arange(len(subset.nodes)), math.isqrt(len(subset.nodes)) + 1)
    # The sizes of the discs come from a scene, which needs some places to begin with.
    start = Arrangement.of(subset.nodes, subset.edges, np.column_stack([column, row]) * _SPACING)
    return ArrangedScene(snapshot, layout, start).arranged(style, aspect, room)


def figure_room(
    width: int | None, height: int | None, ratio: float | None, tallest: int | None
) -> tuple[float, tuple[float, float]]:
    """Return the aspect and the room to arrange for, from as much as is given of a figure's pixels and text scale.

    ``tallest`` is the most pixels that the height may come to, if it is not given.
    """
    aspect = width / height if width and height else USUAL_ASPECT
    if not width or height:
        return aspect, UNLIMITED
    return aspect, (max(width / (ratio or 1) - _MARGINS, 1), min(tallest or 2 * width, 2 * width) / (ratio or 1))
