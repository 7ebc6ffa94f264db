"""``Scene``, the interface through which the map, the tiles and the figures use a layout of any kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from PIL import Image

from ..store.arrays import Bools, Floats
from ..store.network.selection import Selection
from ..store.network.snapshot import NetworkSnapshot
from .geometry import Box, Frame, Pyramid
from .raster.canvas import to_image
from .raster.count_scales import CountScales
from .raster.label_placement import Label, draw_labels, place_in_tiles
from .raster.shapes import Drawing
from .styling.legend_entries import LegendEntry
from .styling.style import PLAIN, Style


@dataclass(frozen=True)
class HitResult:
    """The result of a hit test: what lies under a point."""

    node: int | None = None
    edge: int | None = None
    """A click selects this edge if there is one, and otherwise ``node``."""
    facts: list[tuple[str, str]] = field(default_factory=list)
    """Pairs of a heading and a text, for the location bar."""
    lines: list[Box] = field(default_factory=list)
    """The segments to highlight, each from (left, top) to (right, bottom)."""
    labels: list[Label] = field(default_factory=list)
    """Labels that take priority over the map's own."""
    module: int | None = None
    """The module of the atlas that a click selects, if there is no node or edge."""


def merge_facts(known: Iterable[tuple[str, str]], shown: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Insert the values that a style shows right after the first fact, which is the name. No heading is repeated."""
    known = list(known)
    headings = {heading for heading, _ in known}
    return [*known[:1], *(fact for fact in shown if fact[0] not in headings), *known[1:]]


class Scene(ABC):
    """A layout in memory. It never changes, so any number of threads can draw it.

    A selection that is given to a scene may hold nodes and edges that the scene lacks.
    """

    kind: ClassVar[str]
    stretches: ClassVar[bool]
    """Whether the two axes may have different scales."""

    units_are_pixels: ClassVar[bool] = False
    """Whether it was made to be seen at one CSS pixel to a unit, as an arrangement is."""

    def __init__(self, snapshot: NetworkSnapshot, extent: Box, pyramid: Pyramid, spacing: float = 1) -> None:
        self.snapshot = snapshot
        self.extent = extent
        self.pyramid = pyramid
        self.spacing = spacing
        """The typical distance from a node to the nearest other, in the layout's units."""
        self._count_scales = CountScales(lambda: self.extent, self._anchors)

    @abstractmethod
    def _anchors(self) -> Floats:
        """Return rows of (x, y) for a fixed sample of the marks, around which a density's scale is fitted."""

    @abstractmethod
    def paint(self, frame: Frame, style: Style, selection: Selection) -> Floats:
        """Draw a frame on a new canvas, without labels. A pixel must not depend on where the frame ends."""

    @abstractmethod
    def labels(self, frame: Frame, style: Style, selection: Selection) -> list[Label]:
        """Return the candidate labels in the frame and within ``label_placement.MARGIN`` of it. They may overlap."""

    def labels_in_view(
        self, frame: Frame, style: Style, selection: Selection, covered: Sequence[Box] = ()
    ) -> list[Label]:
        """Return the candidate labels for a frame that is seen alone, and not as a tile among others.

        ``covered`` holds the boxes, in CSS pixels, of whatever lies over the frame.
        """
        return self.labels(frame, style, selection)

    def nodes_to_name(self, frame: Frame, covered: Sequence[Box] = ()) -> int:
        """Count the discs in a frame, so that a reader can be told how many lack a label. A fabric has none."""
        return 0

    @abstractmethod
    def probe(self, x: float, y: float, scale_x: float, scale_y: float, style: Style = PLAIN) -> HitResult:
        """Return what lies at a point, when the map has these scales in CSS pixels per unit."""

    @abstractmethod
    def within(self, polygon: Floats) -> Selection:
        """Return what a box or a lasso selects. The polygon is given as rows of (x, y)."""

    @abstractmethod
    def locate(self, selection: Selection) -> Box | None:
        """Return the box in which to look for a selection, or None if the scene has no part of it."""

    @abstractmethod
    def subset(self, selection: Selection) -> Scene:
        """Return a scene of these nodes and edges alone. The nodes must include the edges' ends."""

    @abstractmethod
    def shapes(self, frame: Frame, style: Style, selection: Selection) -> Drawing | None:
        """Return what ``paint`` shows as vector shapes, or None if it needs a shading or over ``MOST_SHAPES``."""

    @abstractmethod
    def legend(self, frame: Frame, style: Style, selection: Selection) -> list[LegendEntry]:
        """Return the legend of a frame. This must be quick, because the map asks whenever it comes to rest."""

    def tile_image(self, frame: Frame, style: Style, selection: Selection) -> Image.Image:
        """Draw a tile, with its labels if the style has them."""
        image = to_image(self.paint(frame, style, selection))
        if style.labels:
            draw_labels(
                image, place_in_tiles(self.labels(frame, style, selection), frame, self.pyramid.box()), frame.ratio
            )
        return image


def inside(polygon: Floats, x: Floats, y: Floats) -> Bools:
    """Return a mask of the points that lie in a polygon, by the even-odd rule."""
    (left, top), (right, bottom) = polygon.min(axis=0), polygon.max(axis=0)
    near = np.flatnonzero((x >= left) & (x <= right) & (y >= top) & (y <= bottom))
    found = np.zeros(len(x), bool)
    x, y, odd = x[near], y[near], found[near]
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    found[near] = odd
    return found
