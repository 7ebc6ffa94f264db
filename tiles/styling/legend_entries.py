"""The entries of a legend. A figure and the dashboard each lay them out in their own way."""

from dataclasses import dataclass, replace
from typing import Literal

from ...store.network.variables import Numbers

Swatch = Literal[
    "heading",
    "line",
    "dashed",
    "dotted",
    "dash-dot",
    "column",
    "arrow",
    "bar",
    "square",
    "ring",
    "disc",
    "shape",
    "patch",
    "ramp",
    "sizes",
    "note",
]


@dataclass(frozen=True)
class LegendEntry:
    """One line of a legend. A ``heading`` or a ``note`` has no swatch, and a ``column`` is an upright line."""

    swatch: Swatch
    text: str
    colours: tuple[str, ...] = ()
    """The colours as ``#rrggbb``. A ramp blends them from left to right; a ``line`` or a ``column`` shows each."""
    ends: tuple[str, str] = ("", "")
    """What the left and the right end of a ramp stand for."""
    middle: str = ""
    discs: tuple[tuple[float, str], ...] = ()
    """For ``sizes``: the radius of each disc in CSS pixels of the map, and the value that it stands for."""
    outline: tuple[tuple[float, float], ...] = ()
    """For a ``shape``: its corners, if it has the area of a disc of radius 1."""

    def zoomed(self, factor: float) -> LegendEntry:
        """Return the entry for a map whose discs are larger by a factor."""
        return replace(self, discs=tuple((radius * factor, text) for radius, text in self.discs))


_REST = "and "
MOST_ENTRIES = 24
MOST_REGIONS = 10
"""The most clusters or components to list, where their colours repeat or the map itself names them."""


_LINES = ("line", "dashed", "dotted", "dash-dot", "arrow", "bar")


def sections(entries: list[LegendEntry]) -> list[list[LegendEntry]]:
    """Split a legend into the parts that stay together: a heading or a ramp with its entries, or an entry alone.

    A heading's entries are those that follow it and have marks of one kind.
    """
    found: list[list[LegendEntry]] = []
    for entry in entries:
        if found and _belongs(entry, found[-1]):
            found[-1].append(entry)
        else:
            found.append([entry])
    return found


def _belongs(entry: LegendEntry, section: list[LegendEntry]) -> bool:
    first, last = section[0].swatch, section[-1].swatch
    if entry.swatch in ("heading", "ramp", "sizes") or first not in ("heading", "ramp") or last == "note":
        return False
    if first == "ramp":
        return entry.text == Numbers.lacking
    if entry.swatch == "note":
        return entry.text.startswith(_REST)
    return last in ("heading", entry.swatch) or {last, entry.swatch} <= {*_LINES} or entry.text == Numbers.lacking


def shortened(entries: list[LegendEntry], count: int | None = None) -> list[LegendEntry]:
    """Return the first entries of a long list, and a note that counts the rest.

    ``count`` is the list's full length, if it has already been cut.
    """
    shown = entries[:MOST_ENTRIES]
    rest = (len(entries) if count is None else count) - len(shown)
    return [*shown, LegendEntry("note", f"{_REST}{rest:,} more")] if rest else shown
