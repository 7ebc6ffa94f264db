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
from .transparency import solid_cover, without_background

_CHUNK = 1024
_STRIP = 16_000_000
"""The most pixels in a strip."""
_SUPERSAMPLING = 3


def strips(
    scene: Scene,
    frame: Frame,
    style: Style,
    selection: Selection,
    placed: list[PlacedLabel],
    progress: Progress,
    transparent: bool = False,
) -> Iterator[Image.Image]:
    """Yield a frame's picture in horizontal strips, from the top down."""
    halo = GAP * frame.ratio + 1
    for top, y in _chunks(frame.y, min(_STRIP // frame.x.size, _CHUNK)):
        progress("Drawing", top / frame.y.size)
        strip = Image.new("RGB", (frame.x.size, y.size))
        for left, x in _chunks(frame.x, _CHUNK):
            strip.paste(to_image(scene.paint(Frame(x, y, frame.ratio), style, selection)), (left, 0))
        in_strip = [
            label
            for label in placed
            if label.label.leader or (label.box.bottom + halo > top and label.box.top - halo < top + y.size)
        ]
        draw_labels(strip, (label.moved(0, -top) for label in in_strip), frame.ratio)
        yield (
            without_background(strip, _solid(scene, Frame(frame.x, y, frame.ratio), style, selection))
            if transparent
            else strip
        )


def _solid(scene: Scene, frame: Frame, style: Style, selection: Selection) -> Image.Image:
    """Return a grey image of where a frame has solid marks."""
    solid = Image.new("L", (frame.x.size, frame.y.size))
    for left, x in _chunks(frame.x, _CHUNK):
        chunk = Frame(x, frame.y, frame.ratio)
        solid.paste(to_image(255 * solid_cover(scene.shapes(chunk, style, selection) or [], chunk)), (left, 0))
    return solid


def legend_strips(legend: LegendLayout, width: int, transparent: bool = False) -> Iterator[Image.Image]:
    """Yield the picture of a legend or a title in horizontal strips."""
    if not legend.height:
        return
    factor = _SUPERSAMPLING if legend.ratio < 2 * _SUPERSAMPLING else 1
    image = Image.new("RGB", (legend.width * factor, legend.height * factor), palettes.BACKGROUND)
    solid = Image.new("L", image.size)
    for swatch in legend.swatches:
        corners = (swatch.points[0] * factor - 0.5).ravel().tolist()
        ImageDraw.Draw(image).polygon(corners, palettes.css(np.ravel(swatch.colours)))
        ImageDraw.Draw(solid).polygon(corners, 255)
    image = image.reduce(factor)
    draw_labels(image, legend.texts, legend.ratio)
    if transparent:
        image = without_background(image, solid.reduce(factor))
    for top, y in _chunks(Axis(1, 0, legend.height), _STRIP // width):
        strip = Image.new(image.mode, (width, y.size), (*palettes.BACKGROUND, 0)[: len(image.mode)])
        strip.paste(image, (0, -top))
        yield strip


def _chunks(axis: Axis, size: int) -> Iterator[tuple[int, Axis]]:
    for start in range(0, axis.size, size):
        yield start, Axis(axis.scale, axis.offset + start, min(size, axis.size - start))
