"""Rasterising vector shapes, with antialiasing.

Translucent marks are aggregated first: each pixel holds its optical depth, and that times red, green and blue.
Datashader shades the depth, in the mean colour, and stacks one kind of mark on another. Solid marks are painted
straight on the canvas, in their order.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..raster.shading import Layer, as_aggregate, shade_in_colours, stack_onto
from ..raster.shapes import Discs, Drawing, Polygons, Strokes
from ..styling.shadings import OPTICAL_DEPTH

type Layers = Sequence[Strokes | Polygons | Discs | Layer]
"""Shapes, and layers that are already shaded, from the bottom up."""

_SCANS = 8
"""The scan lines in each row of pixels, along which polygons are filled."""


def paint(canvas: Floats, layers: Layers) -> None:
    """Paint on a canvas. A translucent mark's opacity is taken as an optical depth, and may exceed 1."""
    shaded: list[Layer] = []
    for _, group in groupby(layers, lambda layer: (type(layer), _is_translucent(layer))):
        run = list(group)
        shapes = [shape for shape in run if isinstance(shape, Strokes | Polygons | Discs) and len(shape.points)]
        shaded += [layer for layer in run if not isinstance(layer, Strokes | Polygons | Discs)]
        if shapes and _is_translucent(shapes[0]):
            sums = sum_marks(shapes, canvas.shape[1], canvas.shape[0])
            shaded.append(shade_in_colours(as_aggregate(sums[..., 0]), OPTICAL_DEPTH, sums))
        elif shapes:
            stack_onto(canvas, shaded)
            shaded.clear()
            _fill(canvas, shapes)
    stack_onto(canvas, shaded)


def sum_marks(shapes: Drawing, width: int, height: int) -> Floats:
    """Sum lines and dots as [y, x, sum]: each one's opacity, and that times red, green and blue."""
    sums = np.zeros((height, width, 4), np.float32)
    for shape in shapes:
        colours, opacity = _colours(shape), _per_shape(shape, shape.opacity)
        if isinstance(shape, Strokes):
            dashes = np.cumsum([0.0, *shape.dashes])
            _add_lines(sums, shape.points, colours, _per_shape(shape, shape.widths), opacity, dashes)
        elif isinstance(shape, Discs):
            _add_dots(sums, shape.points, colours, _per_shape(shape, shape.radii), opacity)
    return sums


def _fill(canvas: Floats, shapes: Drawing) -> None:
    for shape in shapes:
        if isinstance(shape, Polygons):
            _fill_polygons(canvas, shape.points, _colours(shape), _per_shape(shape, shape.opacity))
        elif isinstance(shape, Discs):
            turns = np.tile([0.0, 1.0], (len(shape.points), 1)) if shape.turns is None else shape.turns
            _fill_discs(canvas, shape.points, _colours(shape), _per_shape(shape, shape.radii), turns)


def as_opacity(shapes: Drawing) -> Drawing:
    """Convert optical depths to opacities, for a renderer that lays each mark over the last."""
    return [
        replace(shape, opacity=-np.expm1(-np.asarray(shape.opacity))) if _is_translucent(shape) else shape
        for shape in shapes
    ]


def _is_translucent(shapes: object) -> bool:
    return isinstance(shapes, Strokes) or (isinstance(shapes, Discs) and np.ndim(shapes.opacity) > 0)


def _per_shape(shapes: Strokes | Discs | Polygons, values: Floats | float) -> Floats:
    return np.array(np.broadcast_to(values, len(shapes.points)), np.float64)


def _colours(shapes: Strokes | Discs | Polygons) -> Floats:
    return np.array(np.broadcast_to(shapes.colours, (len(shapes.points), 3)), np.float32, order="C")


@njit(cache=True, nogil=True)
def colours_of(colours: Floats, nodes: Ints) -> Floats:
    """Return ``colours[nodes]``. NumPy copies row by row, so in a large array it waits for memory twice as long."""
    found = np.empty((len(nodes), 3), np.float32)
    for index, node in enumerate(nodes):
        found[index, 0], found[index, 1], found[index, 2] = colours[node, 0], colours[node, 1], colours[node, 2]
    return found


@njit(cache=True, nogil=True)
def _cells(low: float, high: float, count: int) -> tuple[int, int]:
    """Return the range of pixels that a span touches."""
    return int(min(max(low, 0.0), count)), int(min(max(high + 1, 0.0), count))


@njit(cache=True, nogil=True, error_model="numpy")
def _dashed(distance: float, dashes: Floats) -> float:
    """Return the share of a pixel's length that lies on a dash."""
    phase, on = distance % dashes[-1], 0.0
    for dash in range(0, len(dashes) - 1, 2):
        on += max(min(phase + 0.5, dashes[dash + 1]) - max(phase - 0.5, dashes[dash]), 0.0)
    return on + max(phase + 0.5 - dashes[-1], 0.0)


@njit(cache=True, nogil=True, error_model="numpy")
def _add_lines(sums: Floats, points: Floats, colours: Floats, widths: Floats, depths: Floats, dashes: Floats) -> None:
    """Add lines to the sums. Each segment is walked along its longer axis, and only where it is within the frame."""
    flat = sums.reshape(-1)
    for line in range(len(points)):
        red, green, blue = colours[line, 0], colours[line, 1], colours[line, 2]
        reach, depth, walked = max(widths[line], 1.0) / 2 + 0.5, depths[line] * min(widths[line], 1.0), 0.0
        for segment in range(points.shape[1] - 1):
            u0, v0 = points[line, segment, 0], points[line, segment, 1]
            u1, v1 = points[line, segment + 1, 0], points[line, segment + 1, 1]
            along, across, stride, step = sums.shape[1], sums.shape[0], 4, 4 * sums.shape[1]
            if abs(v1 - v0) > abs(u1 - u0):
                u0, v0, u1, v1, along, across, stride, step = v0, u0, v1, u1, across, along, step, stride
            if u0 == u1:
                continue
            slope = (v1 - v0) / (u1 - u0)
            stretch = math.sqrt(1 + slope * slope)
            half, squeeze = reach * stretch, 1 / stretch
            low, high = min(u0, u1), max(u0, u1)
            enters, leaves = low, high
            if abs(slope) > 1e-9:
                one, other = u0 - (v0 + half + 1) / slope, u0 + (across + half + 1 - v0) / slope
                enters, leaves = max(low, min(one, other)), min(high, max(one, other))
            first, last = _cells(enters, leaves, along)
            for u in range(first, last):
                share = depth * max(min(u + 1.0, high) - max(u + 0.0, low), 0.0)
                if len(dashes) > 1:
                    share *= _dashed(walked + abs(u + 0.5 - u0) * stretch, dashes)
                middle = v0 + (u + 0.5 - u0) * slope - 0.5
                top, bottom = _cells(middle - half + 1, middle + half, across)
                for v in range(top, bottom):
                    amount = np.float32(share * min(reach - abs(v - middle) * squeeze, 1.0))
                    at = np.uint64(u * stride + v * step)
                    flat[at] += amount
                    flat[at + np.uint64(1)] += amount * red
                    flat[at + np.uint64(2)] += amount * green
                    flat[at + np.uint64(3)] += amount * blue
            walked += (high - low) * stretch


@njit(cache=True, nogil=True)
def _add_dots(sums: Floats, points: Floats, colours: Floats, radii: Floats, depths: Floats) -> None:
    """Add dots to the sums. Only pixels whose middles may be covered are visited, and without a branch for each."""
    flat = sums.reshape(-1)
    for dot in range(len(points)):
        across, down, reach = points[dot, 0] - 0.5, points[dot, 1] - 0.5, radii[dot] + 0.5
        left, right = _cells(across - reach + 1, across + reach, sums.shape[1])
        top, bottom = _cells(down - reach + 1, down + reach, sums.shape[0])
        red, green, blue, depth = colours[dot, 0], colours[dot, 1], colours[dot, 2], np.float32(depths[dot])
        for y in range(top, bottom):
            for x in range(left, right):
                covered = np.float32(reach) - np.sqrt(np.float32((x - across) ** 2 + (y - down) ** 2))
                amount = depth * min(max(covered, np.float32(0)), np.float32(1))
                at = np.uint64(4 * (y * sums.shape[1] + x))
                flat[at] += amount
                flat[at + np.uint64(1)] += amount * red
                flat[at + np.uint64(2)] += amount * green
                flat[at + np.uint64(3)] += amount * blue


@njit(cache=True, nogil=True)
def _fill_discs(canvas: Floats, points: Floats, colours: Floats, radii: Floats, turns: Floats) -> None:
    for disc in range(len(points)):
        reach = radii[disc] + 0.5
        left, right = _cells(points[disc, 0] - reach, points[disc, 0] + reach, canvas.shape[1])
        top, bottom = _cells(points[disc, 1] - reach, points[disc, 1] + reach, canvas.shape[0])
        opens, closes = 2 * math.pi * turns[disc, 0], 2 * math.pi * turns[disc, 1]
        for y in range(top, bottom):
            for x in range(left, right):
                dx, dy = x + 0.5 - points[disc, 0], y + 0.5 - points[disc, 1]
                covered = min(reach - math.sqrt(dx * dx + dy * dy), 1.0)
                if closes - opens < 6:  # A wedge is at most a half, so it is what lies within both of its sides.
                    past = dx * math.cos(opens) + dy * math.sin(opens)
                    short = -dx * math.cos(closes) - dy * math.sin(closes)
                    covered = min(covered, past + 0.5, short + 0.5)
                if covered > 0:
                    for channel in range(3):
                        canvas[y, x, channel] += (colours[disc, channel] - canvas[y, x, channel]) * covered


@njit(cache=True, nogil=True, error_model="numpy")
def _fill_polygons(canvas: Floats, points: Floats, colours: Floats, opacity: Floats) -> None:
    """Fill polygons. Coverage changes where a side crosses one of a pixel row's scan lines, and is summed along it."""
    for shape in range(len(points)):
        left, right = _cells(float(points[shape, :, 0].min()), float(points[shape, :, 0].max()), canvas.shape[1])
        top, bottom = _cells(float(points[shape, :, 1].min()), float(points[shape, :, 1].max()), canvas.shape[0])
        if left == right or top == bottom:
            continue
        changes = np.zeros((bottom - top, right - left + 2), np.float32)
        for corner in range(points.shape[1]):
            x0, x1 = points[shape, corner - 1, 0] - left, points[shape, corner, 0] - left
            y0, y1 = (points[shape, corner - 1, 1] - top) * _SCANS, (points[shape, corner, 1] - top) * _SCANS
            first = _cells(min(y0, y1) + 0.5, 0.0, len(changes) * _SCANS)[0]
            stop = _cells(max(y0, y1) + 0.5, 0.0, len(changes) * _SCANS)[0]
            for scan in range(first, stop):
                across = min(max(x0 + (scan + 0.5 - y0) * (x1 - x0) / (y1 - y0), 0.0), right - left)
                change = (1 if y1 > y0 else -1) / _SCANS
                changes[scan // _SCANS, int(across)] += change * (1 - across % 1)
                changes[scan // _SCANS, int(across) + 1] += change * (across % 1)
        for y in range(top, bottom):
            winding = 0.0
            for x in range(left, right):
                winding += changes[y - top, x - left]
                covered = min(math.fabs(winding), 1.0) * opacity[shape]
                if covered > 1e-4:
                    for channel in range(3):
                        canvas[y, x, channel] += (colours[shape, channel] - canvas[y, x, channel]) * covered
