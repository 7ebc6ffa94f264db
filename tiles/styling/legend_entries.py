"""The entries of a legend. A figure and the dashboard each lay them out in their own way."""

from dataclasses import dataclass
from typing import Literal

Swatch = Literal[
    "heading",
    "line",
    "dashed",
    "dotted",
    "dash-dot",
    "column",
    "arrow",
    "square",
    "ring",
    "disc",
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
    """What the left and the right end of a ramp, or of a row of ``sizes``, stand for."""
    middle: str = ""


MOST_ENTRIES = 24
MOST_REGIONS = 10
"""The most clusters or components to list, where their colours repeat or the map itself names them."""


def shortened(entries: list[LegendEntry], count: int | None = None) -> list[LegendEntry]:
    """Return the first entries of a long list, and a note that counts the rest.

    ``count`` is the list's full length, if it has already been cut.
    """
    shown = entries[:MOST_ENTRIES]
    rest = (len(entries) if count is None else count) - len(shown)
    return [*shown, LegendEntry("note", f"and {rest:,} more")] if rest else shown
