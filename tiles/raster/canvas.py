"""The canvas that pictures are painted on: an array [y, x, channel] of RGB floats from 0 to 255."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
from numba import njit
from PIL import Image
from platformdirs import user_cache_path

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..styling import palettes

_SHADES = 1024


def blank(frame: Frame) -> Floats:
    """Return a canvas of a frame's size, filled with the background colour."""
    canvas = np.empty((frame.y.size, frame.x.size, 3), np.float32)
    canvas[:] = np.tile(np.array(palettes.BACKGROUND, np.float32), (frame.x.size, 1))
    return canvas


def shade(values: Floats, colours: Sequence[str]) -> Floats:
    """Map values from 0 to 1 to a canvas through Datashader's colour ramp. The scale is fixed, so that tiles match."""
    steps = (np.clip(values, 0, 1) * np.float32(_SHADES) + np.float32(0.5)).astype(np.intp)
    return _ramp(tuple(colours)).take(steps, axis=0)


@lru_cache(maxsize=32)
def _ramp(colours: tuple[str, ...]) -> Floats:
    """Return the lookup table of a colour ramp.

    With a fixed scale every tile gets the same colours, so Datashader is asked for them once. Importing it takes longer
    than all the rest of a first picture, so its answer is cached on disk, as compiled kernels are.
    """
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("fabricmap", appauthor=False))
    path = folder / f"shades-{hashlib.sha256(repr((colours, _SHADES)).encode()).hexdigest()[:16]}"
    with suppress(OSError, ValueError):
        return np.fromfile(path, np.uint8).reshape(_SHADES + 1, 3).astype(np.float32)
    shades = _shades(colours)
    with suppress(OSError):  # A reader that finds the file half written refuses it by its length.
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(shades.tobytes())
    return shades.astype(np.float32)


def _shades(colours: tuple[str, ...]) -> Ints:
    import xarray
    from datashader import transfer_functions

    scale = xarray.DataArray(np.linspace(0, 1, _SHADES + 1)[None], dims=("y", "x"))
    shaded = transfer_functions.shade(scale, list(colours), how="linear")
    return np.asarray(shaded).view(np.uint8).reshape(-1, 4)[:, :3]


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
