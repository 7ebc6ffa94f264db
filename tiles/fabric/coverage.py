"""Computing the exact share of each pixel that parallel lines cover.

A line adds its width where it starts and takes it off where it ends, and a running sum does the rest. So a line costs
the same however long it is. With scales that are powers of two every sum is exact.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from ...store.arrays import Floats, Ints
from ..geometry import Axis
from .overviews import Summary

_ALL = np.empty(0, np.int64)
_RESIDUE = 1e-9
"""At scales that are not powers of two, rounding leaves less than this in a sum that should be zero."""


class ParallelLines(NamedTuple):
    """A fabric's rows or its columns, as lines.

    Line i lies in cell i of one axis, and runs from cell ``start[i]`` to cell ``end[i]`` of the other. ``kind[i]`` is
    its index into a table of colours or weights.
    """

    start: Ints
    end: Ints
    kind: Ints


def with_coverage(colours: Floats) -> Floats:
    """Prefix each colour with a 1, so that ``cover`` turns the rows into a layer for ``canvas.overlay``."""
    return np.column_stack([np.ones(len(colours)), colours])


def cover(
    lines: ParallelLines, values: Floats, across: Axis, along: Axis, width: float, cap: float, only: Ints | None = None
) -> Floats:
    """Sum ``values[kind]`` times the share of each pixel that a line covers, as [across, along, value].

    A line is ``width`` pixels wide, and reaches ``cap`` pixels beyond the middles of its end cells. ``only`` picks
    lines, in ascending order.
    """
    cells = across.cells(len(lines.start), width / 2)
    first, stop = (cells.start, cells.stop) if only is None else np.searchsorted(only, [cells.start, cells.stop])
    sums = np.zeros((across.size, along.size + 2, values.shape[1]))
    geometry = np.array([across.scale, across.offset, width, along.scale, along.offset, cap], np.float64)
    _add_ends(sums, *lines, values, _ALL if only is None else only, int(first), int(stop), geometry)
    return sums[:, : along.size]


@njit(cache=True, nogil=True)
def _add_ends(
    sums: Floats,
    start: Ints,
    end: Ints,
    kind: Ints,
    values: Floats,
    only: Ints,
    first: int,
    stop: int,
    geometry: Floats,
) -> None:
    scale, offset, width, along_scale, along_offset, cap = geometry
    pixels, length, channels = sums.shape[0], sums.shape[1] - 2, sums.shape[2]
    for item in range(first, stop):
        line = only[item] if len(only) else item
        begin = max((start[line] + 0.5) * along_scale - along_offset - cap, 0.0)
        finish = min((end[line] + 0.5) * along_scale - along_offset + cap, length)
        if finish <= begin:
            continue
        middle = (line + 0.5) * scale - offset
        low, high = max(middle - width / 2, 0.0), min(middle + width / 2, pixels)
        at_begin, at_finish = np.uint32(begin), np.uint32(finish)
        after_begin, after_finish = np.uint32(begin + 1), np.uint32(finish + 1)
        into_begin, into_finish = begin - at_begin, finish - at_finish
        pixel = np.uint32(min(low, pixels))
        while pixel < high:
            share = min(high, pixel + 1.0) - max(low, pixel)
            for channel in range(channels):
                value = share * values[kind[line], channel]
                sums[pixel, at_begin, channel] += value * (1 - into_begin)
                sums[pixel, after_begin, channel] += value * into_begin
                sums[pixel, at_finish, channel] -= value * (1 - into_finish)
                sums[pixel, after_finish, channel] -= value * into_finish
            pixel = np.uint32(pixel + 1)
    for row in range(pixels):
        for step in range(1, length):
            for channel in range(channels):
                sums[row, step, channel] += sums[row, step - 1, channel]


class Density(NamedTuple):
    """The coverage of lines and of their tips, each as [across, along]."""

    covered: Floats
    """The share of each pixel that lines cover."""
    ends: Floats
    """The share that their tips cover."""


def density(
    lines: ParallelLines,
    weights: Floats,
    across: Axis,
    along: Axis,
    cap: float,
    tip: int = 1,
    summary: Summary | None = None,
) -> Density:
    """Compute ``cover`` several times faster, for lines that fill their cells and have one value each.

    A line's tips are its first and its last ``tip`` pixels. The ``summary`` of the lines and their weights stands in
    for them where its blocks are the pixels, as in a tile.
    """
    covered, ends = np.zeros((2, across.size, along.size), np.float32)
    geometry = np.array([across.scale, across.offset, along.scale, along.offset, cap], np.float64)
    size = round(1 / across.scale)
    if summary and size in summary and size * across.scale == 1 and across.offset % 1 == 0:
        _sweep_blocks(covered, ends, *summary[size], geometry, tip)
    else:
        _sweep(covered, ends, *lines, weights, geometry, tip)
    return Density(covered, ends)


@njit(cache=True, nogil=True, inline="always")
def _step(steps: Floats, position: float, value: float) -> None:
    """Add a step to a running sum's differences, split between the two pixels at a fractional position."""
    position = min(max(position, 0.0), len(steps) - 2.0)
    pixel = np.uint32(position)
    late = value * (position - pixel)
    steps[pixel] += value - late
    steps[np.uint32(pixel + 1)] += late


@njit(cache=True, nogil=True)
def _sweep(
    covered: Floats, ends: Floats, start: Ints, end: Ints, kind: Ints, weights: Floats, geometry: Floats, tip: int
) -> None:
    scale, offset, along_scale, along_offset, cap = geometry
    length = covered.shape[1]
    # Both sums run from a tip's length before the frame to one after it, for the tips that reach in.
    begun, ended = np.empty(length + 2 * tip + 2), np.empty(length + 2 * tip + 2)
    to_begin, to_end = along_scale / 2 - along_offset + tip - cap, along_scale / 2 - along_offset + tip + cap
    for pixel in range(covered.shape[0]):
        low, high = max((pixel + offset) / scale, 0.0), min((pixel + 1 + offset) / scale, len(start))
        if high <= low:
            continue
        for step in range(len(begun)):
            begun[step] = ended[step] = 0
        # The lines of a zone share an end, so each end is added only when the next line's differs.
        first, last = np.uint64(low), np.uint64(np.ceil(high) - 1)
        held_start, held_end, at_start, at_end = start[first], end[first], 0.0, 0.0
        for line in range(first, np.uint64(last + np.uint64(1))):
            value = float(weights[kind[line]])
            if line == first or line == last:  # noqa: SIM109
                value *= min(high, line + 1.0) - max(low, float(line))
            if start[line] != held_start:
                _step(begun, held_start * along_scale + to_begin, at_start)
                held_start, at_start = start[line], 0.0
            if end[line] != held_end:
                _step(ended, held_end * along_scale + to_end, at_end)
                held_end, at_end = end[line], 0.0
            at_start += value
            at_end += value
        _step(begun, held_start * along_scale + to_begin, at_start)
        _step(ended, held_end * along_scale + to_end, at_end)
        _sum_up(begun, ended, covered[pixel], ends[pixel], scale, tip)


@njit(cache=True, nogil=True, inline="always")
def _sum_up(begun: Floats, ended: Floats, covered: Floats, ends: Floats, scale: float, tip: int) -> None:
    """Turn the steps of one row of pixels into the coverage of its lines and of their tips."""
    for step in range(1, len(begun)):
        begun[step] += begun[step - 1]
        ended[step] += ended[step - 1]
    for step in range(len(covered)):
        share = (begun[step + tip] - ended[step + tip]) * scale
        if share > _RESIDUE:
            tips = (begun[step + tip] - begun[step] + ended[step + 2 * tip] - ended[step + tip]) * scale
            covered[step], ends[step] = share, min(tips, share)


@njit(cache=True, nogil=True)
def _sweep_blocks(
    covered: Floats, ends: Floats, start: Ints, end: Ints, weight: Floats, geometry: Floats, tip: int
) -> None:
    """Do what ``_sweep`` does, from the quantiles of an overview instead of the lines."""
    scale, offset, along_scale, along_offset, cap = geometry
    begun, ended = np.empty(covered.shape[1] + 2 * tip + 2), np.empty(covered.shape[1] + 2 * tip + 2)
    to_middle = along_scale / 2 - along_offset + tip
    for block in range(max(int(offset), 0), min(int(offset) + len(covered), len(weight))):
        _spread(begun, start[block], weight[block], along_scale, to_middle - cap)
        _spread(ended, end[block], weight[block], along_scale, to_middle + cap)
        _sum_up(begun, ended, covered[block - int(offset)], ends[block - int(offset)], scale, tip)


@njit(cache=True, nogil=True)
def _spread(steps: Floats, quantiles: Ints, weight: float, scale: float, shift: float) -> None:
    """Spread an equal part of the weight evenly between each two quantiles, so that sparse ends do not speckle."""
    for step in range(len(steps)):
        steps[step] = 0
    each, last, before = weight / (len(quantiles) - 1), len(steps) - 2.0, 0.0
    for part in range(len(quantiles) - 1):
        low, high = quantiles[part] * scale + shift, quantiles[part + 1] * scale + shift
        if high <= 0:
            before += each
        elif low >= last:
            break
        elif high <= np.floor(low) + 1:
            _step(steps, (low + high) / 2, each)
        else:
            rate = each / (high - low)
            while low < min(high, last):
                stop = min(max(np.floor(low) + 1, 0.0), high)
                _step(steps, (low + stop) / 2, rate * (stop - low))
                low = stop
    steps[0] += before


def cover_runs(start: Ints, stop: Ints, values: Floats, axis: Axis) -> Floats:
    """Sum, along one axis, each run's row of ``values`` times the share of each pixel that the run covers."""
    edges = np.clip(axis.pixel(np.concatenate([start, stop]).astype(float)), 0, axis.size)
    pixel, steps = edges.astype(np.int64), np.concatenate([values, -values])
    sums = [
        np.bincount(pixel, step * (pixel + 1 - edges), axis.size + 2)
        + np.bincount(pixel + 1, step * (edges - pixel), axis.size + 2)
        for step in steps.T
    ]
    return np.cumsum(sums, axis=1, dtype=np.float64).T[: axis.size]
