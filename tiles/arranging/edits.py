"""Changes that are made to an arrangement by hand. Each returns a new one, and ignores nodes that it does not show."""

from dataclasses import replace

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ...store.graph import Graph
from ...store.schema.arrangements import Arrangement
from .arrange import label_widths

_ROW, _BETWEEN_LABELS = 40, 12
"""In an arrangement's units: the least distance between nodes in a column, and between labels in a row."""


def shown_among(arrangement: Arrangement, nodes: Ints) -> Bools:
    """Return a mask of the arrangement's nodes that are among ``nodes`` and not hidden."""
    return np.isin(arrangement.nodes, nodes) & ~arrangement.hidden


def _placed(arrangement: Arrangement, chosen: Bools, points: Floats) -> Arrangement:
    """Put some nodes in new places, and pin them, so that arranging the rest does not undo the work."""
    moved = arrangement.points.copy()
    moved[chosen] = points.round(2)
    return replace(arrangement, points=moved, pinned=arrangement.pinned | chosen)


def move(arrangement: Arrangement, nodes: Ints, by: Floats) -> Arrangement:
    """Move nodes by an x and a y, and pin them."""
    chosen = shown_among(arrangement, nodes)
    return _placed(arrangement, chosen, arrangement.points[chosen] + by)


def move_labels(arrangement: Arrangement, nodes: Ints, offset: Floats | float) -> Arrangement:
    """Put the middles of labels at an offset from their nodes. NaN lets them be placed automatically again."""
    chosen = shown_among(arrangement, nodes)[:, None]
    return replace(arrangement, label_offsets=np.where(chosen, np.round(offset, 2), arrangement.label_offsets))


def pin(arrangement: Arrangement, nodes: Ints, pinned: bool) -> Arrangement:
    """Pin nodes, or release them."""
    return replace(arrangement, pinned=np.where(shown_among(arrangement, nodes), pinned, arrangement.pinned))


def hide(arrangement: Arrangement, nodes: Ints) -> Arrangement:
    """Hide nodes, and with them their edges."""
    return replace(arrangement, hidden=arrangement.hidden | shown_among(arrangement, nodes))


def show_hidden(arrangement: Arrangement) -> Arrangement:
    """Show the hidden nodes again, where they were."""
    return replace(arrangement, hidden=np.zeros_like(arrangement.hidden))


def align(arrangement: Arrangement, nodes: Ints, axis: int, graph: Graph) -> Arrangement:
    """Line nodes up in a row (``axis`` 0) or a column (1). They keep their order, and part where they would collide."""
    chosen = shown_among(arrangement, nodes)
    points = arrangement.points[chosen]
    if len(points) < 2:
        return arrangement
    order = np.lexsort([points[:, 1 - axis], points[:, axis]])
    room = np.full(len(points), _ROW) if axis else label_widths(graph, arrangement.nodes[chosen]) + _BETWEEN_LABELS
    least = np.cumsum(room[order]) - room[order] / 2
    along = np.maximum.accumulate(points[order, axis] - least) + least
    points[order, axis] = along - along.mean() + points[:, axis].mean()
    points[:, 1 - axis] = points[:, 1 - axis].mean()
    return _placed(arrangement, chosen, points)


def distribute(arrangement: Arrangement, nodes: Ints, axis: int) -> Arrangement:
    """Space nodes evenly across (``axis`` 0) or down (1), between the first and the last."""
    chosen = shown_among(arrangement, nodes)
    points = arrangement.points[chosen]
    if len(points) < 3:
        return arrangement
    along = points[:, axis]
    points[np.argsort(along, kind="stable"), axis] = np.linspace(along.min(), along.max(), len(along))
    return _placed(arrangement, chosen, points)
