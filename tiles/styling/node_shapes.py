"""Node shapes that show a category. Every shape has the area of the disc that it stands in for.

Angles are in whole turns, clockwise from the top.
"""

from dataclasses import dataclass

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ...store.network.categories import Categories
from . import palettes
from .legend_entries import LegendEntry

_CORNERS = 48


def _regular(corners: int, turned: float = 0, inner: float = 1) -> np.ndarray:
    """Return a polygon's corners on the unit circle, as complex numbers. Every other one lies at ``inner``."""
    turns = (np.arange(corners) + turned) / corners
    return -1j * np.exp(2j * np.pi * turns) * np.resize([1, inner], corners)


def _cross(one: np.ndarray, other: np.ndarray) -> Floats:
    return np.imag(one.conj() * other)


_OUTLINES = {
    "circle": _regular(_CORNERS),
    "square": _regular(4, 0.5),
    "triangle": _regular(3),
    "diamond": _regular(4),
    "star": _regular(10, inner=0.55),
    "triangle down": _regular(3, 0.5),
    "hexagon": _regular(6, 0.5),
}
"""The shapes, for the commonest category first. The rarer categories share the last."""
_POINTS = np.array([np.resize(outline, _CORNERS + 1) for outline in _OUTLINES.values()])
_TURNS = np.sort(np.angle(1j * _POINTS) / (2 * np.pi) % 1, axis=1)
_SIDES = np.array([len(outline) for outline in _OUTLINES.values()])
_TURNED = np.angle(1j * _POINTS[:, 0]) / (2 * np.pi)
REACH = np.sqrt(2 * np.pi / (_SIDES * _cross(_POINTS[:, 0], _POINTS[:, 1])))
"""How far each shape's corners lie from its centre, if it has the area of a disc of radius 1."""
RIM = np.abs(_POINTS[:, 1] - _POINTS[:, 0]) / _cross(_POINTS[:, 0], _POINTS[:, 1])
"""How far each shape's corners move out when its sides do so by 1."""


def rim_distance(shape: Ints, direction: np.ndarray) -> Floats:
    """Return how far each shape reaches in a direction, which is a complex number, if its corners reach 1."""
    side = (
        np.floor((np.angle(1j * direction) / (2 * np.pi) - _TURNED[shape]) * _SIDES[shape]).astype(int) % _SIDES[shape]
    )
    one, other = _POINTS[shape, side], _POINTS[shape, side + 1]
    return _cross(one, other) / _cross(np.exp(1j * np.angle(direction)), other - one)


def outlines(shape: Ints, turns: Floats | None = None) -> np.ndarray:
    """Return [shape, corner] as complex numbers, for corners that reach 1. ``turns`` cuts out wedges, as in a pie."""
    if turns is None:
        return _POINTS[shape[:, None], np.minimum(np.arange(_CORNERS), _SIDES[shape, None] - 1)]
    start, stop = turns[:, :1], turns[:, 1:]
    direction = -1j * np.exp(2j * np.pi * np.hstack([start, np.clip(_TURNS[shape], start, stop), stop]))
    rim = direction * rim_distance(shape[:, None], direction)
    return np.hstack([rim, np.where(stop - start < 1, 0, rim[:, -1:])])


def key_outline(name: str) -> Floats:
    """Return the corners of a shape with the area of a disc of radius 1, as rows of (x, y)."""
    corners = _OUTLINES[name] * REACH[list(_OUTLINES).index(name)]
    return np.column_stack([corners.real, corners.imag])


@dataclass(frozen=True, eq=False)
class NodeShapes:
    """The shapes that show a categorical variable. A node with several categories shows its first."""

    variable: Categories
    of_category: Ints
    """Each category's shape. A last entry serves the nodes that have none."""
    code: Ints
    """Each node's shape."""

    @classmethod
    def of(cls, categories: Categories) -> NodeShapes:
        """Assign shapes. The circle is for nodes without a value if there are any, and otherwise for the commonest."""
        order = np.arange(len(categories.names))
        order = order[::-1] if categories.is_truth else order
        shapes = np.minimum(order + (categories.first < 0).any(), len(_OUTLINES) - 1)
        shapes = np.append(shapes, 0).astype(np.uint8)
        return cls(categories, shapes, shapes[categories.first])

    def text(self, node: int) -> str:
        """Return a node's category as text."""
        category = int(self.variable.first[node])
        return self.variable.name(category) if category >= 0 else self.variable.lacking.lower()

    def legend(self, shown: Bools) -> list[LegendEntry]:
        """Return the key to the shapes of the nodes that are ``shown``."""
        entries, colour = [LegendEntry("heading", self.variable.title)], (palettes.css(palettes.EDGE),)
        present = np.unique(self.variable.first[shown])
        for shape, name in enumerate(_OUTLINES):
            sharing = present[self.of_category[present] == shape].tolist()
            if len(sharing):
                text = (
                    f"{len(sharing):,} rarer values"
                    if sharing[1:]
                    else self.variable.lacking
                    if sharing[0] < 0
                    else self.variable.name(sharing[0])
                )
                entries.append(
                    LegendEntry("shape", text, colour, outline=tuple(map(tuple, key_outline(name).round(3).tolist())))
                )
        return entries
