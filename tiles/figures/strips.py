"""Figures as pixels. They are drawn a strip at a time, so that memory need not grow with their size."""

from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw

from ...store.network.selection import Selection
from ...store.runtime.progress import Progress
from ..geometry import Axis, Frame
from ..raster.canvas import to_image
from ..raster.label_placement import GAP, PlacedLabel, write
from ..scene import Scene
from ..styling import palettes
from ..styling.style import Style
from .legend import LegendLayout

_PIECE = 1024
_STRIP = 16_000_000
"""Pixels."""
_SMOOTH = 3


def strips(
    scene: Scene, frame: Frame, style: Style, selection: Selection, placed: list[PlacedLabel], progress: Progress
) -> Iterator[Image.Image]:
    """A frame's picture from the top down."""
    halo = GAP * frame.ratio + 1
    for top, y in _pieces(frame.y, min(_STRIP // frame.x.size, _PIECE)):
        progress("Drawing", top / frame.y.size)
        strip = Image.new("RGB", (frame.x.size, y.size))
        for left, x in _pieces(frame.x, _PIECE):
            strip.paste(to_image(scene.paint(Frame(x, y, frame.ratio), style, selection)), (left, 0))
        here = [it for it in placed if it.box.bottom + halo > top and it.box.top - halo < top + y.size]
        write(strip, (it.moved(0, -top) for it in here), frame.ratio)
        yield strip


def legend_strips(legend: LegendLayout, width: int) -> Iterator[Image.Image]:
    if not legend.height:
        return
    times = _SMOOTH if legend.ratio < _SMOOTH else 1
    image = Image.new("RGB", (legend.width * times, legend.height * times), palettes.PAPER)
    for swatch in legend.swatches:
        corners = (swatch.points[0] * times - 0.5).ravel().tolist()
        ImageDraw.Draw(image).polygon(corners, palettes.css(np.ravel(swatch.colours)))
    image = image.reduce(times)
    write(image, legend.texts, legend.ratio)
    for top, y in _pieces(Axis(1, 0, legend.height), _STRIP // width):
        strip = Image.new("RGB", (width, y.size), palettes.PAPER)
        strip.paste(image, (0, -top))
        yield strip


def _pieces(axis: Axis, size: int) -> Iterator[tuple[int, Axis]]:
    for start in range(0, axis.size, size):
        yield start, Axis(axis.scale, axis.offset + start, min(size, axis.size - start))
