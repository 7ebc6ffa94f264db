"""Finding each of some names a wording and a place in which it hides no other. Lengths are in CSS pixels."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats
from ..raster.label_placement import GAP, Label, size_of

_ROUNDS = 6
"""How often the names are placed again, with those that found no room choosing first."""
NO_BOXES = np.empty((0, 4))


class Choices(NamedTuple):
    """The ways to write one name and the shifts that it may have, which are complex numbers. The best come first."""

    forms: list[Label]
    shifts: np.ndarray


class Placed(NamedTuple):
    """Names with their shifts."""

    clear: list[Label]
    crowded: list[Label]
    """Those that found no room, in their first form and place."""
    boxes: Floats
    """The left, top, right and bottom of each of ``clear``."""


def place_apart(names: list[Choices], scale: float, taken: Floats = NO_BOXES) -> Placed:
    """Place names, which come in order of importance, clear of each other and of the boxes that are ``taken``."""
    boxes = [_boxes(name, scale) for name in names]
    turns, best, tried = list(range(len(names))), {}, []
    while len(tried) < _ROUNDS and turns not in tried:
        tried.append(turns)
        chosen = _first_clear(boxes, turns, taken)
        # Room for two small names is not worth the name of a much larger module.
        best = max(best, chosen, key=lambda found: sum(1 / np.sqrt(name + 1) for name in found))
        turns = sorted(turns, key=chosen.__contains__)

    def label(name: int) -> Label:
        form, shift = divmod(best.get(name, 0), len(names[name].shifts))
        moved = complex(names[name].shifts[shift])
        return replace(names[name].forms[form], shift=(moved.real, moved.imag))

    crowded = [label(name) for name in range(len(names)) if name not in best]
    return Placed(list(map(label, best)), crowded, np.reshape([boxes[name][best[name]] for name in best], (-1, 4)))


def _boxes(name: Choices, scale: float) -> Floats:
    """Return a name's box for every form, and within each form for every shift."""
    shifts, boxes = np.column_stack([np.real(name.shifts), np.imag(name.shifts)]), []
    for form in name.forms:
        size = np.array(size_of(form), float)
        corners = np.array([form.x, form.y]) * scale - form.anchor * size + shifts
        boxes.append(np.hstack([corners, corners + size]))
    return np.concatenate(boxes)


def _first_clear(boxes: list[Floats], turns: list[int], taken: Floats) -> dict[int, int]:
    """Give each name in turn the first of its boxes that is still free, and return that box's number by name."""
    chosen = {}
    for name in turns:
        left, top, right, bottom = (boxes[name] + 2 * GAP * np.array([-1, -1, 1, 1])).T
        lefts, tops, rights, bottoms = taken.T[..., None]
        is_free = ~((lefts < right) & (tops < bottom) & (rights > left) & (bottoms > top)).any(axis=0)
        if is_free.any():
            chosen[name] = int(is_free.argmax())
            taken = np.vstack([taken, boxes[name][chosen[name]]])
    return chosen
