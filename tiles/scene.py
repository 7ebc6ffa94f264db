"""What the map, the tiles and the figures need from a layout of any kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from PIL import Image

from ..store.arrays import Bools, Floats
from ..store.network.selection import Selection
from ..store.network.snapshot import NetworkSnapshot
from .geometry import Box, Frame, Pyramid
from .raster.canvas import to_image
from .raster.label_placement import Label, place_in_tiles, write
from .raster.shapes import Drawing
from .styling.legend_entries import LegendEntry
from .styling.style import PLAIN, Style


@dataclass(frozen=True)
class HitResult:
    """What lies under a point."""

    node: int | None = None
    edge: int | None = None
    """A click selects this, or else ``node``."""
    facts: list[tuple[str, str]] = field(default_factory=list)
    """Headings and texts for the location bar."""
    lines: list[Box] = field(default_factory=list)
    """Segments to light up, each from (left, top) to (right, bottom)."""
    labels: list[Label] = field(default_factory=list)
    """Shown ahead of the map's own."""


def with_facts(known: Iterable[tuple[str, str]], shown: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The values that a style shows come right after the name."""
    known = list(known)
    headings = {heading for heading, _ in known}
    return [*known[:1], *(it for it in shown if it[0] not in headings), *known[1:]]


class Scene(ABC):
    """A layout in memory. It never changes, so any number of threads can draw it.

    A selection that is given to a scene may hold nodes and edges that the scene lacks.
    """

    kind: ClassVar[str]
    stretches: ClassVar[bool]
    """Whether the two axes may have different scales."""

    def __init__(self, snapshot: NetworkSnapshot, extent: Box, pyramid: Pyramid, spacing: float = 1) -> None:
        self.snapshot = snapshot
        self.extent = extent
        self.pyramid = pyramid
        self.spacing = spacing
        """How far a node typically is from the next, in the layout's units."""

    @abstractmethod
    def paint(self, frame: Frame, style: Style, selection: Selection) -> Floats:
        """A canvas, without labels. A pixel must not depend on where the frame ends."""

    @abstractmethod
    def labels(self, frame: Frame, style: Style, selection: Selection) -> list[Label]:
        """Candidates in the frame, and within ``labels.MARGIN`` of it. They may overlap."""

    @abstractmethod
    def probe(self, x: float, y: float, scale_x: float, scale_y: float, style: Style = PLAIN) -> HitResult:
        """What is at a point, seen at so many CSS pixels to a unit."""

    @abstractmethod
    def within(self, polygon: Floats) -> Selection:
        """What a box or a lasso, given as rows of (x, y), selects."""

    @abstractmethod
    def locate(self, selection: Selection) -> Box | None:
        """Where to look for a selection, if any of it is here."""

    @abstractmethod
    def subset(self, selection: Selection) -> "Scene":
        """A scene of these nodes and edges alone. The nodes include the edges' ends."""

    @abstractmethod
    def shapes(self, frame: Frame, style: Style, selection: Selection) -> Drawing | None:
        """What ``paint`` shows, as shapes; or None if the frame holds more than ``drawing.MOST_SHAPES``."""

    @abstractmethod
    def legend(self, frame: Frame, style: Style, selection: Selection) -> list[LegendEntry]:
        """What the marks and colours in a frame mean. It is quick, for the map asks whenever it comes to rest."""

    def tile_image(self, frame: Frame, style: Style, selection: Selection) -> Image.Image:
        image = to_image(self.paint(frame, style, selection))
        if style.labels:
            write(image, place_in_tiles(self.labels(frame, style, selection), frame, self.pyramid.box()), frame.ratio)
        return image


def inside(polygon: Floats, x: Floats, y: Floats) -> Bools:
    """Which points lie in a polygon, by the even-odd rule."""
    (left, top), (right, bottom) = polygon.min(axis=0), polygon.max(axis=0)
    near = np.flatnonzero((x >= left) & (x <= right) & (y >= top) & (y <= bottom))
    found = np.zeros(len(x), bool)
    x, y, odd = x[near], y[near], found[near]
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    found[near] = odd
    return found
