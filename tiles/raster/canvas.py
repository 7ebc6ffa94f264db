"""The canvas that pictures are painted on: an array [y, x, channel] of RGB floats from 0 to 255."""

import numpy as np
from numba import njit
from PIL import Image

from ...store.arrays import Floats
from ..geometry import Frame
from ..styling import palettes


def blank(frame: Frame) -> Floats:
    """Return a canvas of a frame's size, filled with the background colour."""
    canvas = np.empty((frame.y.size, frame.x.size, 3), np.float32)
    canvas[:] = np.tile(np.array(palettes.BACKGROUND, np.float32), (frame.x.size, 1))
    return canvas


def blend_colour(canvas: Floats, colour: palettes.Colour, opacity: Floats | float) -> None:
    """Blend one colour over a canvas, with one opacity for all pixels or one for each."""
    _blend(
        canvas,
        np.array(colour, np.float32),
        np.array(np.broadcast_to(opacity, canvas.shape[:2]), np.float32, order="C"),
    )


@njit(cache=True, nogil=True)
def _blend(canvas: Floats, colour: Floats, opacity: Floats) -> None:
    for y in range(canvas.shape[0]):
        for x in range(canvas.shape[1]):
            for channel in range(3):
                canvas[y, x, channel] += (colour[channel] - canvas[y, x, channel]) * opacity[y, x]


@njit(cache=True, nogil=True)
def overlay(canvas: Floats, layer: Floats, opacity: float) -> None:
    """Blend a layer over a canvas. Colours that overlap in the layer are averaged.

    Each pixel of the layer holds four sums: of coverage, and of coverage times red, green and blue.
    """
    for y in range(canvas.shape[0]):
        for x in range(canvas.shape[1]):
            covered = layer[y, x, 0]
            if covered > 1e-9:
                share = min(covered, 1.0) * opacity
                for channel in range(3):
                    canvas[y, x, channel] += (layer[y, x, channel + 1] / covered - canvas[y, x, channel]) * share


def to_image(canvas: Floats) -> Image.Image:
    return Image.fromarray((canvas + np.float32(0.5)).astype(np.uint8))
