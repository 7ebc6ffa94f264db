"""Raster figures, which are drawn a strip at a time so that memory need not grow with their size."""

from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw

from ...store.network.selection import Selection
from ...store.runtime.progress import Progress
from ..geometry import Axis, Frame
from ..raster.canvas import to_image
from ..raster.label_placement import GAP, PlacedLabel, draw_labels
from ..scene import Scene
from ..styling import palettes
from ..styling.style import Style
from .legend import LegendLayout

_CHUNK = 1024
_STRIP = 16_000_000
"""The most pixels in a strip."""
_SUPERSAMPLING = 3


def strips(
    scene: Scene, frame: Frame, style: Style, selection: Selection, placed: list[PlacedLabel], progress: Progress
) -> Iterator[Image.Image]:
    """Yield a frame's picture in horizontal strips, from the top down."""
    halo = GAP * frame.ratio + 1
    for top, y in _chunks(frame.y, min(_STRIP // frame.x.size, _CHUNK)):
        progress("Drawing", top / frame.y.size)
        strip = Image.new("RGB", (frame.x.size, y.size))
        for left, x in _chunks(frame.x, _CHUNK):
            strip.paste(to_image(scene.paint(Frame(x, y, frame.ratio), style, selection)), (left, 0))
        in_strip = [label for label in placed if label.box.bottom + halo > top and label.box.top - halo < top + y.size]
        draw_labels(strip, (label.moved(0, -top) for label in in_strip), frame.ratio)
        yield strip


def legend_strips(legend: LegendLayout, width: int) -> Iterator[Image.Image]:
    """Yield a legend's picture in horizontal strips."""
    if not legend.height:
        return
    factor = _SUPERSAMPLING if legend.ratio < _SUPERSAMPLING else 1
    image = Image.new("RGB", (legend.width * factor, legend.height * factor), palettes.BACKGROUND)
    for swatch in legend.swatches:
        corners = (swatch.points[0] * factor - 0.5).ravel().tolist()
        ImageDraw.Draw(image).polygon(corners, palettes.css(np.ravel(swatch.colours)))
    image = image.reduce(factor)
    draw_labels(image, legend.texts, legend.ratio)
    for top, y in _chunks(Axis(1, 0, legend.height), _STRIP // width):
        strip = Image.new("RGB", (width, y.size), palettes.BACKGROUND)
        strip.paste(image, (0, -top))
        yield strip


def _chunks(axis: Axis, size: int) -> Iterator[tuple[int, Axis]]:
    for start in range(0, axis.size, size):
        yield start, Axis(axis.scale, axis.offset + start, min(size, axis.size - start))
