"""The sheet that a figure is drawn on: its size in pixels and on paper, its text size, its title and its background."""

import re
from dataclasses import dataclass

from ...store.errors import FabricmapError
from ...store.text.interfaces import option_text

COLUMNS = {"one-column": 89, "two-column": 183}
"""The widths of a journal's columns, in millimetres."""
PRINT_DPI, SCREEN_DPI = 300, 96
PRINT_TEXT_SIZE = 7
"""The text size in points of a figure whose size is given on paper."""
TEXT_PIXELS = 12
"""The size in CSS pixels of the text that a text size refers to: the names in a close-up, and the legend."""
DPI_RANGE, TEXT_SIZE_RANGE = (72, 2400), (3, 72)
FORM_CHOICES = {"columns": COLUMNS, "dpi_range": DPI_RANGE, "text_size_range": TEXT_SIZE_RANGE}
"""What a form for these options has to offer."""
_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}
_LENGTH = re.compile(r"([0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+) *(mm|cm|in|px)?")
_PAGE_HEIGHT = 200 / 25.4
"""The inches that a journal's page leaves for a map, above its legend and its caption."""


@dataclass(frozen=True)
class Sheet:
    """A figure's size and what surrounds its map. What is None is chosen to suit the scene."""

    width: int | None = None
    height: int | None = None
    """The map's height in pixels, without the title and the legend."""
    ratio: float | None = None
    """Pixels per CSS pixel."""
    dpi: float | None = None
    text_size: float | None = None
    """The size of the text in points, if ``ratio`` comes from that."""
    tallest: int | None = None
    """The most pixels that the map's height may come to, where no height is given."""
    title: str = ""
    transparent: bool = False

    @classmethod
    def of(
        cls,
        width: int | str | None = None,
        height: int | str | None = None,
        *,
        dpi: float | None = None,
        text_size: float | None = None,
        text_scale: float | None = None,
        title: str | None = None,
        transparent: bool = False,
    ) -> Sheet:
        """Check the options of ``render`` that have these names, and convert them to pixels."""
        _check_range("the resolution", dpi, DPI_RANGE, "dpi")
        _check_range("the text size", text_size, TEXT_SIZE_RANGE, "pt")
        if text_size is not None and text_scale is not None:
            both = f"{option_text('text_size')} and {option_text('text_scale')}"
            raise FabricmapError(f"{both} both set the size of the text", cure="Give only one.")
        (width, inches), (height, inches_high) = _length("width", width, dpi), _length("height", height, dpi)
        if inches or inches_high:
            # The pixels are whole, so the resolution gives way by a hair, and the size on paper is exact.
            dpi = (width or 0) / inches if inches else (height or 0) / inches_high
            text_size = text_size or (PRINT_TEXT_SIZE if text_scale is None else None)
        ratio = text_size * (dpi or SCREEN_DPI) / 72 / TEXT_PIXELS if text_size else text_scale
        if text_size and ratio and not 0.5 <= ratio <= 32:
            cause = f"text of {text_size:g} pt cannot be drawn at {dpi or SCREEN_DPI:.0f} dpi"
            raise FabricmapError(cause, cure=f"{'Raise' if ratio < 1 else 'Lower'} {option_text('dpi')}.")
        tallest = round(max(_PAGE_HEIGHT, inches) * dpi) if inches and dpi else None
        return cls(width, height, ratio, dpi, text_size, tallest, " ".join((title or "").split()), transparent)


ANY_SHEET = Sheet()


def _check_range(what: str, value: float | None, limits: tuple[int, int], unit: str) -> None:
    if value is not None and not limits[0] <= value <= limits[1]:
        raise FabricmapError(f"{what} must be from {limits[0]} to {limits[1]:,} {unit}, not {value:g}")


def _length(what: str, length: int | str | None, dpi: float | None) -> tuple[int | None, float]:
    """Return a length in pixels, and in inches if it is given on paper. Otherwise the inches are 0."""
    if not isinstance(length, str):
        return length, 0
    text = length.strip().lower()
    found = _LENGTH.fullmatch(f"{COLUMNS[text]}mm" if text in COLUMNS else text)
    if found and found[2] in _PER_INCH:
        inches = float(found[1]) / _PER_INCH[found[2]]
        return round(inches * (dpi or PRINT_DPI)), inches
    if found and found[1].isdigit():
        return int(found[1]), 0
    cure = f"Give whole pixels, a length such as 120mm or 3.5in, or {' or '.join(COLUMNS)}."
    raise FabricmapError(f"{length!r} is not a {what}", cure=cure)
