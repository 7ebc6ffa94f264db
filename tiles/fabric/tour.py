"""Finding link ends, and the tour that steps from one to the next. An end is a column and one of its two rows."""

import math

import numpy as np

from ...store.arrays import Ints
from ...store.errors import NotFound
from ...store.network.selection import Selection
from ..geometry import Box
from .arrays import Fabric

End = tuple[int, int]


def link_ends(fabric: Fabric, box: Box) -> Ints:
    """Return the columns that have the middle of an end in a box."""
    columns = np.arange(max(math.ceil(box.left - 0.5), 0), min(math.floor(box.right + 0.5), fabric.columns))
    ends = np.stack([fabric.top[columns], fabric.bottom[columns]]) + 0.5
    return columns[((ends >= box.top) & (ends <= box.bottom)).any(axis=0)]


def nearest_end(fabric: Fabric, x: float, y: float) -> End | None:
    """Return the nearer end of the link in a point's column, or None if there is no such column."""
    column = math.floor(x)
    if not 0 <= column < fabric.columns:
        return None
    return column, min(int(fabric.top[column]), int(fabric.bottom[column]), key=lambda row: abs(row + 0.5 - y))


def first_stop(fabric: Fabric, selection: Selection, viewport: Box | None) -> End:
    """Return the end at which a tour starts.

    That is in a selected node's zone or row, or else on a selected link, or else in the middle of the viewport, or else
    on the first link.
    """
    rows, columns = fabric.find(selection)
    for row in rows[fabric.extents[0][rows] < fabric.columns][:1].tolist():
        own = fabric.zones.start[fabric.zones.value == row]
        return int(own[0] if len(own) else fabric.extents[0][row]), row
    if not fabric.columns:
        raise NotFound("there is no link to tour")
    if viewport is None or len(columns):
        column = int(columns[0]) if len(columns) else 0
        return column, int(fabric.top[column])
    seen = link_ends(fabric, viewport)
    middle = seen[len(seen) // 2] if len(seen) else np.clip((viewport.left + viewport.right) / 2, 0, fabric.columns - 1)
    return nearest_end(fabric, float(middle), (viewport.top + viewport.bottom) / 2) or (0, int(fabric.top[0]))


def moves_from(fabric: Fabric, end: End) -> dict[str, End]:
    """Return the ends that can be reached from an end, keyed by the name of the move."""
    column, row = end
    along = fabric.ends_on(row).tolist()
    index = along.index(column)
    moves = {}
    if index > 0:
        moves |= {"left": (along[index - 1], row), "first": (along[0], row)}
    if index < len(along) - 1:
        moves |= {"right": (along[index + 1], row), "last": (along[-1], row)}
    top, bottom = int(fabric.top[column]), int(fabric.bottom[column])
    if top != bottom:
        moves |= {"down": (column, bottom)} if row == top else {"up": (column, top)}
    for twin in np.array(along)[fabric.edge[along] == fabric.edge[column]].tolist():
        if twin != column:
            moves["shadow"] = twin, row
    return moves


def is_end(fabric: Fabric, end: End) -> bool:
    """Return whether a column exists and has an end on the row."""
    column, row = end
    return column < fabric.columns and row in (fabric.top[column], fabric.bottom[column])
