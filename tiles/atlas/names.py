"""The names on an atlas at one scale. A module's name gives way to those of its parts as the module opens."""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...store.arrays import Ints
from ..geometry import Box, Frame
from ..raster.label_placement import MARGIN, Label, fit_text, note_size, size_of
from ..styling import palettes
from ..styling.region_names import spaced
from .atlas import Atlas
from .name_places import Choices, Placed, place_apart
from .tints import Tints

GENES_NAMED = 22
"""Nodes get labels once a typical node's room is this many CSS pixels."""
MIXED = "+"
"""This stands for the rest of a name in two parts, where there is no room for it."""
_NARROWEST = 16
"""A module is named from this radius in CSS pixels."""
_NOTED = 45
"""From this radius in CSS pixels, a module has room for the second part of its name."""
_LINGERS = 3.2, 1.5
"""An open region, and any other open module, keeps its name near its upper border for this factor of the scale."""
_PRIORITY, _BELOW_GENES = 2e12, 5e11
_OPEN, _CROWDED = 1e9, 2e9
"""What the name of an open module loses in priority, and what a name that found no room does."""
_FEW = 10
"""The name of a module with fewer nodes than this gives way to the labels of nodes."""
_LINE_LENGTHS = 104, 300
"""The least and the greatest length, in CSS pixels, to which a name's lines are usually wrapped."""
_MOST_LINES = 4
_MOST_MOVED = 80
"""This many of the largest regions, and of the modules in each, move their names rather than hide each other's."""
_NUDGES = np.array([0, *(step * 1j ** (turn / 4) for step in (0.12, 0.25, 0.4, 0.6, 0.8, 1) for turn in range(16))])
"""The moves of a name, in radii of its module."""
_AROUND = np.array([-1j, 1j, 1, -1, 1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j])
_LEADERS = np.array([[3], [14], [26], [40], [56]])
"""The sides of a finding on which its name can stand, and how many CSS pixels away, at the end of a leader line."""


class ModuleNames:
    """The labels of an atlas's modules. Their places depend on the scale and not on the frame, so that tiles agree."""

    def __init__(self, atlas: Atlas, tints: Tints) -> None:
        self._atlas, self._modules, self._tints = atlas, atlas.modules, tints
        parents, firsts = np.unique(atlas.modules.parent, return_index=True)
        self._main_part = dict(zip(parents.tolist(), firsts.tolist(), strict=True))
        self._of_regions = lru_cache(maxsize=16)(self._place_regions)
        self._inside = lru_cache(maxsize=256)(self._place_inside)

    def labels(self, frame: Frame, margin: float = MARGIN) -> list[Label]:
        """Return the candidate labels of the modules in a frame, and within a margin of CSS pixels around it."""
        scale = frame.x.scale / frame.ratio
        near = self._atlas.shown_in(frame.box(margin * frame.ratio), scale, reach=1, early=self._tints.lit)
        named, findings = self._named(near, scale), self._findings(near, scale)
        inner = [*findings, *(module for module in named if not self._is_closed_region(module, scale))]
        groups = [self._inside(region, scale) for region in set(self._modules.region[inner].tolist())]
        moved = {}
        for group in (self._of_regions(scale), *groups):
            moved |= {label.module: label for label in group.clear}
            moved |= {label.module: replace(label, priority=label.priority - _CROWDED) for label in group.crowded}
        return [moved.get(module) or self._label(module, scale) for module in named] + [
            moved[module] for module in findings if module in moved
        ]

    def marks_mixed(self, frame: Frame) -> bool:
        """Return whether any label in a frame ends in ``MIXED``."""
        return any(label.lines[-1].endswith(f" {MIXED}") for label in self.labels(frame, 0))

    def _is_closed_region(self, module: int, scale: float) -> bool:
        return bool(self._modules.parent[module] < 0 and scale < self._modules.opens[module])

    def _is_above(self, module: int, scale: float) -> bool:
        """Return whether a module's name makes way for those of its parts or its nodes."""
        return bool(scale >= self._modules.opens[module] or self._atlas.pitch * scale >= GENES_NAMED)

    def _named(self, some: Ints, scale: float) -> list[int]:
        """Return those of some modules that have a label at a scale, apart from ``_findings``."""
        modules = self._modules
        goes = np.where(modules.parent[some] < 0, *_LINGERS) * modules.opens[some]
        some = some[~self._is_early(some, scale) & (scale < goes)]
        return [module for module in some.tolist() if self._says_something(module, scale)]

    def _is_early(self, some: Ints, scale: float) -> np.ndarray:
        return (self._modules.appears[some] > scale) | (self._modules.prominence[some] * scale < _NARROWEST)

    def _findings(self, some: Ints, scale: float) -> list[int]:
        """Return those of some modules that are named early because they are lit. One story gets one name."""
        lit, modules, found = self._tints.lit, self._modules, []
        for module in some[lit[some] & self._is_early(some, scale) & (modules.radius[some] * scale >= 1)].tolist():
            around = np.array([outer for outer in modules.path(module)[:-1] if lit[outer]], int)
            if not self._is_early(around, scale).any() and self._topic(module) not in map(self._topic, around):
                found.append(module)
        return found

    def _topic(self, module: int) -> str:
        return _first_part(self._atlas.cluster(module).name)

    def _says_something(self, module: int, scale: float) -> bool:
        """Return whether a name adds to the other labels. A list of a module's members comes late and goes early."""
        is_open = self._modules.parent[module] >= 0 and scale >= self._modules.opens[module]
        if is_open and self._topic(self._main_part[module]) == self._topic(module):
            return False
        if self._atlas.term(module) or self._atlas.is_renamed(module):
            return True
        is_large = self._modules.parent[module] < 0 or self._modules.prominence[module] * scale >= 2 * _NARROWEST
        return bool(is_large) and not self._is_above(module, scale)

    def _line_length(self, module: int, scale: float) -> int:
        length = (3 if self._is_above(module, scale) else 1.9) * self._modules.radius[module] * scale
        return int(min(max(length, _LINE_LENGTHS[0]), _LINE_LENGTHS[1])) // 8 * 8

    def _label(self, module: int, scale: float) -> Label:
        """Return a module's label in its usual place."""
        atlas, modules, name = self._atlas, self._modules, self._atlas.cluster(module).name
        x, y, radius = float(modules.x[module]), float(modules.y[module]), float(modules.radius[module])
        wide, opened, is_above = radius * scale, scale / float(modules.opens[module]), self._is_above(module, scale)
        is_region = bool(modules.parent[module] < 0)
        size = round(min(max(8.5 + wide / 16, 10), 19) if is_region else min(max(10 + wide / 35, 11), 14))
        lines, note = wrapped(name, size, self._line_length(module, scale))
        strength = float(np.interp(opened, [1, _LINGERS[0]], [1, 0.55]))
        count, is_named = int(modules.sizes[module]), bool(atlas.term(module)) or atlas.is_renamed(module)
        priority = _PRIORITY if count >= _FEW or not is_above else _BELOW_GENES
        return Label(
            name,
            x,
            y - radius * (0.85 if opened >= 1 else 1) * is_above,
            size,
            priority - _OPEN * (opened >= 1) + count * (1 if is_named else 0.4) - module / 2**10 % 1,
            anchor=(0.5, 0.8 if is_above and opened < 1 else 0.5),
            bold=is_named or is_region,
            colour=palettes.css(palettes.on_background(palettes.as_text(self._tints.colours[module]), strength)),
            reach=Box(x, y, x, y).grown(0.6 * radius),
            lines=lines,
            note=note,
            module=module,
        )

    def _place_regions(self, scale: float) -> Placed:
        """Place the names of the closed regions. Far out, unless there is room for all the notes, those go."""
        regions = np.flatnonzero(self._modules.parent[:_MOST_MOVED] < 0)
        closed = [module for module in self._named(regions, scale) if self._is_closed_region(module, scale)]
        whole, short = self._choices(closed, scale)
        if self._atlas.pitch * scale >= GENES_NAMED:
            return place_apart(list(map(_either, whole, short, strict=True)), scale)
        if closed and np.median(self._modules.radius[closed]) * scale >= _NOTED:
            placed = place_apart(whole, scale)
            if not placed.crowded:
                return placed
        return place_apart(short, scale)

    def _place_inside(self, region: int, scale: float) -> Placed:
        """Place the names inside a region: those of its closed modules, of its findings, and of what is open."""
        modules = self._modules
        parts = modules.with_parts(region)
        parts = parts[np.argsort(-modules.sizes[parts], kind="stable")]
        named = [module for module in self._named(parts, scale) if not self._is_closed_region(module, scale)]
        named = sorted(named[:_MOST_MOVED], key=lambda module: bool(scale >= modules.opens[module]))
        names = [
            _either(whole, short)
            if modules.radius[module] * scale >= _NOTED or self._is_above(module, scale)
            else short
            for module, whole, short in zip(named, *self._choices(named, scale), strict=True)
        ]
        findings = [self._beside(module, scale) for module in self._findings(parts, scale)[:_MOST_MOVED]]
        return place_apart([*findings, *names], scale, self._of_regions(scale).boxes)

    def _choices(self, named: list[int], scale: float) -> tuple[list[Choices], list[Choices]]:
        """Return the choices of some modules' names with their notes, and without those that tell no names apart."""
        modules, whole, short = self._modules, [], []
        closed = [module for module in named if scale < modules.opens[module]]
        others = modules.x[closed] + 1j * modules.y[closed]
        around = {outer for module in named for outer in modules.path(module)}
        uses = Counter(map(self._topic, around))
        for module in named:
            usual = self._label(module, scale)
            middle, radius = complex(modules.x[module], modules.y[module]), modules.radius[module]
            forms = _forms(usual, self._line_length(module, scale))
            if not (self._is_above(module, scale) or _is_cut(forms[-1].lines)) and _overhangs(usual, radius * scale):
                forms.reverse()
            places = complex(usual.x, usual.y) + radius * _NUDGES
            # A name stays with its module, and goes to its rim only where no other lies.
            away = np.abs(places - middle) / radius
            if self._is_above(module, scale):
                is_own = away <= 1.1
            else:
                from_others = np.abs(places[:, None] - others) / modules.radius[closed]
                is_own = away <= 0.5 * from_others.min(axis=1, where=np.not_equal(closed, module), initial=np.inf)
            whole.append(Choices(forms, np.round(radius * scale * _NUDGES[is_own | (_NUDGES == 0)])))
            is_twin = uses[_first_part(usual.text)] > 1
            short.append(whole[-1] if is_twin else whole[-1]._replace(forms=list(map(_without_note, forms))))
        return whole, short

    def _beside(self, module: int, scale: float) -> Choices:
        """Return the choices of a finding that would not be named yet. Its name stands beside it."""
        modules, label = self._modules, self._label(module, scale)
        lines, note = wrapped(label.text, 10, _LINE_LENGTHS[0] + 16)
        around = [outer for outer in modules.path(module)[:-1] if modules.appears[outer] <= scale]
        is_twin, radius = self._topic(module) in map(self._topic, around), float(modules.radius[module] * scale)
        label = replace(label, y=float(modules.y[module]), size=10, anchor=(0.5, 0.5), reach=None, leader=radius)
        label = replace(label, lines=lines, note=note * is_twin)
        width, height = size_of(label)
        to_middle = (np.real(_AROUND) * width + 1j * np.imag(_AROUND) * height) / 2
        return Choices([label], np.round((radius + _LEADERS) * _AROUND / np.abs(_AROUND) + to_middle).ravel())


def _either(whole: Choices, short: Choices) -> Choices:
    """Return the choices of a name that loses its note only if it finds no room with it."""
    return whole._replace(forms=whole.forms + [form for form in short.forms if form not in whole.forms])


def _forms(usual: Label, length: int) -> list[Label]:
    """Return a label with a narrower form after it or, if its name is cut short, with a wider one before it."""
    is_cut = _is_cut(usual.lines)
    lines, note = wrapped(usual.text, usual.size, round(length * (1.4 if is_cut else 0.7)))
    if is_cut:
        return [replace(usual, lines=lines, note=note), usual]
    return [usual] if _is_cut(lines) or lines == usual.lines else [usual, replace(usual, lines=lines, note=note)]


def _overhangs(label: Label, radius: float) -> bool:
    """Return whether a label of few lines is much wider than its module, whose radius is in CSS pixels."""
    return len(label.lines) < 3 and max(fit_text(line, label.size, True)[1] for line in label.lines) > 3 * radius


def _is_cut(lines: tuple[str, ...]) -> bool:
    return len(lines) == _MOST_LINES and lines[-1].endswith("…")


def _without_note(label: Label) -> Label:
    *lines, last = label.lines
    return replace(label, lines=(*lines, f"{last} {MIXED}" if label.note.startswith("&") else last), note="")


def _first_part(name: str) -> str:
    return re.split(r" & | \(", name)[0]


@lru_cache(maxsize=1 << 14)
def wrapped(name: str, size: float, length: int) -> tuple[tuple[str, ...], str]:
    """Break a name into lines of about ``length`` CSS pixels, and a note with its second part or its bracket."""
    name = " ".join(spaced(name)[:200].split())
    first = _first_part(name)
    lines = _lines(first, size, True, length)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"{lines[_MOST_LINES - 1]}…"]
    note, *more = _lines(name.removeprefix(first).strip().replace("& ", "&\u00a0"), note_size(size), False, length + 16)
    if more and (before_bracket := re.fullmatch(r"(&.*) \([^)]*", note)):
        return tuple(lines), before_bracket[1]
    return tuple(lines), note.rstrip(",") + "…" * bool(more)


def _lines(text: str, size: float, bold: bool, length: int) -> list[str]:
    """Break a text at spaces, and after the hyphens of long words."""
    lines = [""]
    for piece in re.findall(r" ?(?:[^ -]{4,}-(?=\w{4})|[^ ]+(?: …)?)", text):
        if lines[-1] and fit_text(lines[-1] + piece, size, bold)[1] > length:
            lines.append(piece.lstrip())
        else:
            lines[-1] += piece
    return lines
