"""The names on an atlas at one scale. A module's name gives way to those of its parts as the module opens."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...store.arrays import Ints
from ..geometry import Box, Frame
from ..raster.label_placement import GAP, MARGIN, NOTE_SIZE, Label, cheapest_apart, fit_text, size_of
from ..styling import palettes
from ..styling.region_names import spaced
from .atlas import Atlas
from .tints import Tints

GENES_NAMED = 22
"""Nodes get labels once a typical node's room is this many CSS pixels."""
MIXED = "+"
"""This stands for the rest of a name in two parts, where there is no room for it."""
_NARROWEST = 16
"""A module is named from this radius in CSS pixels."""
_LINGERS = 3.2, 1.5
"""An open region, and any other open module, keeps its name at its upper border for this factor of the scale."""
_PRIORITY, _BELOW_GENES = 2e12, 5e11
_FEW = 10
"""The name of a module with fewer nodes than this gives way to the labels of nodes."""
_LINE_LENGTHS = 104, 300
"""The least and the greatest length, in CSS pixels, to which a name's lines are wrapped."""
_MOST_LINES = 4
_MOST_NUDGED = 60
"""This many of the largest regions move their names a little, rather than hide each other's."""
_NUDGES = np.array([0, *(step * 1j ** (turn / 2) for step in (0.2, 0.4, 0.65) for turn in range(8))])


def module_labels(atlas: Atlas, tints: Tints, frame: Frame) -> list[Label]:
    """Return the candidate labels of the modules in and around a frame."""
    scale = frame.x.scale / frame.ratio
    nudged = _region_labels(atlas, tints, scale)
    near = atlas.shown_in(frame.box(MARGIN * frame.ratio), scale, reach=1, early=tints.lit)
    shown = _named(atlas, near[atlas.modules.appears[near] <= scale], scale)
    is_early = (atlas.modules.appears[near] > scale) | (atlas.modules.prominence[near] * scale < _NARROWEST)
    early = near[tints.lit[near] & is_early]
    return [
        *(nudged.get(module) or _label(atlas, tints, module, scale) for module in shown),
        *(_beside(atlas, tints, module, scale) for module in early.tolist()),
    ]


def marks_mixed_regions(atlas: Atlas, tints: Tints, scale: float) -> bool:
    """Return whether any region's label ends in ``MIXED`` at a scale."""
    return any(label.lines[-1].endswith(f" {MIXED}") for label in _region_labels(atlas, tints, scale).values())


def _named(atlas: Atlas, shown: Ints, scale: float) -> list[int]:
    """Return those of some modules that have a label at a scale."""
    modules = atlas.modules
    goes = np.where(modules.parent[shown] < 0, *_LINGERS) * modules.opens[shown]
    shown = shown[(modules.prominence[shown] * scale >= _NARROWEST) & (scale < goes)]
    return [module for module in shown.tolist() if _says_something(atlas, module, scale)]


def _says_something(atlas: Atlas, module: int, scale: float) -> bool:
    """Return whether a module's name adds to the other labels. A list of its members comes late and goes early."""
    modules, parent = atlas.modules, int(atlas.modules.parent[module])
    if atlas.term(module) or atlas.is_renamed(module):
        return True
    if atlas.pitch * scale >= GENES_NAMED or scale >= modules.opens[module]:
        return False
    return bool(parent < 0 or modules.prominence[module] * scale >= 2 * _NARROWEST)


def _label(atlas: Atlas, tints: Tints, module: int, scale: float) -> Label:
    modules, name = atlas.modules, atlas.cluster(module).name
    x, y, radius = float(modules.x[module]), float(modules.y[module]), float(modules.radius[module])
    wide, opened = radius * scale, scale / float(modules.opens[module])
    size = round(np.clip(8.5 + wide / 16, 10, 19) if modules.parent[module] < 0 else np.clip(10 + wide / 35, 11, 14))
    is_above = opened >= 1 or atlas.pitch * scale >= GENES_NAMED
    length = int(np.clip((3 if is_above else 1.9) * wide, *_LINE_LENGTHS)) // 8 * 8
    lines, note = wrapped(name, size, length)
    strength = float(np.interp(opened, [1, _LINGERS[0]], [1, 0.55]))
    count, is_named = int(modules.sizes[module]), bool(atlas.term(module)) or atlas.is_renamed(module)
    priority = _PRIORITY if count >= _FEW or not is_above else _BELOW_GENES
    return Label(
        name,
        x,
        y - radius * (0.85 if opened >= 1 else 1) * is_above,
        size,
        priority + count * (1 if is_named else 0.4) - module / 2**10 % 1,
        anchor=(0.5, 0.8 if is_above and opened < 1 else 0.5),
        bold=is_named or bool(modules.parent[module] < 0),
        colour=palettes.css(palettes.on_background(palettes.as_text(tints.colours[module]), strength)),
        reach=Box(x, y, x, y).grown(0.6 * radius),
        lines=lines,
        note=note,
        module=module,
    )


def _beside(atlas: Atlas, tints: Tints, module: int, scale: float) -> Label:
    """Return the label of a finding that would not be named yet. It stands above, where there is room."""
    label, modules = _label(atlas, tints, module, scale), atlas.modules
    y = float(modules.y[module] - 1.3 * modules.radius[module])
    lines, _ = wrapped(label.text, 10, _LINE_LENGTHS[0] + 32)
    return replace(label, y=y, size=10, anchor=(0.5, 1), reach=None, lines=lines, note="")


def _region_labels(atlas: Atlas, tints: Tints, scale: float) -> dict[int | None, Label]:
    """Return the labels of the largest regions by module, each moved within its region so that they do not overlap.

    They are those of the whole map, so that tiles agree. If there is no room for all, the notes go.
    """
    regions = np.flatnonzero(atlas.modules.parent[:_MOST_NUDGED] < 0)
    labels = [_label(atlas, tints, module, scale) for module in _named(atlas, regions, scale)]
    if not labels:
        return {}
    moved, is_clear = _moved_apart(atlas, labels, scale)
    if not is_clear:
        moved, _ = _moved_apart(atlas, list(map(_without_note, labels)), scale)
    return {label.module: label for label in moved}


def _without_note(label: Label) -> Label:
    *lines, last = label.lines
    return replace(label, lines=(*lines, f"{last} {MIXED}" if label.note.startswith("&") else last), note="")


def _moved_apart(atlas: Atlas, labels: list[Label], scale: float) -> tuple[list[Label], bool]:
    """Return the labels with their shifts, and whether all are clear of each other."""
    boxes = np.array([size_of(label) for label in labels], float)
    moves = np.outer([atlas.modules.radius[label.module] * scale for label in labels], _NUDGES)
    moves = np.stack([moves.real, moves.imag], axis=2).round()
    centres = np.array([(label.x * scale, label.y * scale) for label in labels])
    centres += (0.5 - np.array([label.anchor for label in labels])) * boxes
    shifts = moves[
        np.arange(len(labels)), cheapest_apart(centres[:, None] + moves, boxes, np.linalg.norm(moves, axis=2))
    ]
    centres += shifts
    overlaps = (np.abs(centres[:, None] - centres) < (boxes[:, None] + boxes) / 2 + GAP).all(axis=2)
    moved = [replace(label, shift=tuple(shift)) for label, shift in zip(labels, shifts.tolist(), strict=True)]
    return moved, overlaps.sum() == len(labels)


@lru_cache(maxsize=1 << 14)
def wrapped(name: str, size: int, length: int) -> tuple[tuple[str, ...], str]:
    """Break a name into lines of about ``length`` CSS pixels, and a note with its second part or its bracket."""
    name = " ".join(spaced(name)[:200].split())
    first = re.split(r" & | \(", name)[0]
    lines = _lines(first, size, True, length)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"{lines[_MOST_LINES - 1]}…"]
    note, *more = _lines(
        name.removeprefix(first).strip().replace("& ", "&\u00a0"), round(size * NOTE_SIZE), False, length + 16
    )
    return tuple(lines), note.rstrip(",") + "…" * bool(more)


def _lines(text: str, size: int, bold: bool, length: int) -> list[str]:
    """Break a text at spaces, and after the hyphens of long words."""
    lines = [""]
    for piece in re.findall(r" ?(?:[^ -]{4,}-(?=\w{4})|[^ ]+(?: …)?)", text):
        if lines[-1] and fit_text(lines[-1] + piece, size, bold)[1] > length:
            lines.append(piece.lstrip())
        else:
            lines[-1] += piece
    return lines
