"""Taking the background out of a figure. On white it looks as it did, and nodes keep their colours on anything."""

from dataclasses import replace

import numpy as np
from PIL import Image

from ...store.arrays import Floats
from ..geometry import Frame
from ..nodelink.raster import paint
from ..raster.shapes import Discs, Drawing, Polygons
from ..styling import palettes


def solid_cover(drawing: Drawing, frame: Frame) -> Floats:
    """Return how much of each pixel the solid discs and polygons cover, from 0 to 1."""
    cover = np.zeros((frame.y.size, frame.x.size, 3), np.float32)
    solid: Drawing = [
        replace(shapes, colours=(1, 1, 1))
        for shapes in drawing
        if (isinstance(shapes, Polygons) or (isinstance(shapes, Discs) and not shapes.ring))
        and np.ndim(shapes.opacity) == 0
        and shapes.opacity == 1
    ]
    paint(cover, solid)
    return cover[..., 0]


def without_background(image: Image.Image, solid: Image.Image) -> Image.Image:
    """Return an RGBA image that gives ``image`` when it is laid on the background, which is white.

    Each pixel is as clear as it can be, but at least as opaque as the grey image ``solid`` says.
    """
    ink = 255 - np.asarray(image)
    alpha = np.maximum(ink.max(axis=2), np.asarray(solid))[..., None]
    colours = 255 - (ink.astype(np.uint16) * 255 + alpha // 2) // np.maximum(alpha, 1)
    return Image.fromarray(np.concatenate([colours.astype(np.uint8), alpha], axis=2))


def without_dimming(drawing: Drawing) -> Drawing:
    """Replace the pale sheet that dims what lies outside a selection by making those shapes fainter."""
    dimmed = next((index for index, shapes in enumerate(drawing) if shapes.part == "dimming"), 0)
    faint = [replace(shapes, opacity=shapes.opacity * (1 - palettes.DIMMING)) for shapes in drawing[:dimmed]]
    sheet = [replace(shapes, points=shapes.points[:0]) for shapes in drawing[dimmed:] if shapes.part == "dimming"]
    return [*faint, *sheet, *drawing[dimmed + len(sheet) :]]
