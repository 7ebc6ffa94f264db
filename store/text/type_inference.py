"""Inferring the types of cells and columns of text: numbers, booleans, missing values, or just text."""

import re
import unicodedata
from collections.abc import Iterable

import pyarrow as pa

from ..arrays import contiguous, pc
from .decimal_marks import (
    EXPONENT,
    GROUPED,
    SPACED,
    WITH_COMMA,
    all_match,
    any_match,
    column_mark,
    is_grouped,
    with_point,
    without_gaps,
)
from .interfaces import option_text

_MISSING = ("", "na", "n/a", "n.a.", "nd", "n.d.", "nan", "-nan", "null", "none", "<na>", "-", "--", ".", "?", "–", "—")
_SHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!")
_POINT = rf"^[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+){EXPONENT}|[iI]nf|INF|[iI]nfinity)$"
_IDENTIFIER = r"^(0[0-9]+|[0-9]{5,}[eE][0-9]+|[0-9]{19,})$"
"""A text that parses as a number, but would be damaged by that: ``007``, ``2310009E13``, or a barcode."""
_NUMBER = re.compile(f"{_POINT}|{WITH_COMMA}|{GROUPED[',']}|{SPACED}")
_UNTYPED = b"fabricmap.untyped"
_LIKELY = b"fabricmap.likely_decimal"


def is_missing(cell: str) -> bool:
    """Return whether a cell marks a missing value. Use this only among numbers, since a node may be called ``NA``."""
    return cell.lower() in _MISSING or cell.lower() in _SHEET_ERRORS


def is_number(cell: str) -> bool:
    """Return whether a cell is a number, with either a decimal point or a decimal comma."""
    plain = cell if cell.isascii() else unicodedata.normalize("NFKC", cell[:400]).replace("−", "-")
    return len(cell) < 400 and _NUMBER.match(plain) is not None


def guess_decimal(rows: Iterable[list[str]]) -> str | None:
    """Return a comma if some numbers in the rows have one and none needs a decimal point, and otherwise None."""
    numbers = [cell for row in rows for cell in row[:100] if is_number(cell)]
    points = any(("." in cell and not is_grouped(cell, ".")) or cell.count(",") > 1 for cell in numbers)
    return "," if not points and any("," in cell for cell in numbers) else None


def _without_missing(text: pa.Array) -> pa.Array:
    missing = pc.is_in(pc.utf8_lower(text), pa.array(_MISSING + _SHEET_ERRORS))
    return pc.if_else(missing, pa.scalar(None, pa.string()), text)


def _in_ascii(text: pa.Array) -> pa.Array:
    """Replace full-width digits and the typographic minus by ASCII ones, and drop the spaces between thousands."""
    text = without_gaps(text)
    if pc.all(pc.string_is_ascii(text)).as_py() is not False:
        return text
    is_wide = pc.match_substring_regex(text, "[０-９]")
    return pc.replace_substring(pc.if_else(is_wide, pc.utf8_normalize(text, "NFKC"), text), "−", "-")


def to_numbers(text: pa.Array, decimal: str | None, likely: str | None = None) -> tuple[pa.Array, int | None]:
    """Parse a column as floats. Return the floats and None, or else the text and the index of the first bad cell.

    If ``decimal`` is not given, commas are taken as decimal marks unless they could all be grouping thousands.
    ``likely``, the decimal mark of the rest of the table, then decides.
    """
    if (decimal or likely) != ",":
        try:
            return text.cast(pa.float64()), None
        except pa.ArrowInvalid:
            pass
    text = _without_missing(_in_ascii(pc.utf8_trim_whitespace(text)))
    decimal = decimal or column_mark(text, likely)
    if decimal is None and not any_match(text, r"\.[^,]*$"):
        commas = text.filter(pc.match_substring_regex(text, WITH_COMMA))
        decimal = None if all_match(commas, GROUPED[","]) else ","
    text = with_point(text, decimal)
    wrong = pc.index(pc.match_substring_regex(text, _POINT), False).as_py()
    return (text, wrong) if wrong >= 0 else (text.cast(pa.float64()), None)


def infer_type(
    text: pa.Array | pa.ChunkedArray, decimal: str | None = None, likely: str | None = None
) -> pa.Array | pa.ChunkedArray:
    """Convert a column to booleans, integers or floats if all its values are such, or else return it as it is.

    ``decimal`` is the decimal mark if that is known. ``likely`` is the mark that the rest of the table has.
    """
    coded = contiguous(pc.dictionary_encode(text))
    present = _without_missing(coded.dictionary)
    if present.null_count == len(present) or any_match(present, _IDENTIFIER):
        return text
    if pc.all(pc.match_substring_regex(present[:100], r"^(\PL|(?i:true|false|inf))")).as_py() is False:
        return text
    present = _in_ascii(present)
    present = with_point(present, decimal or column_mark(present, likely))
    for pattern, kind in (
        ("^(?i:true|false)$", pa.bool_()),
        ("^[-+]?[0-9]{1,18}$", pa.int64()),
        (_POINT, pa.float64()),
    ):
        if pc.all(pc.match_substring_regex(present, pattern)).as_py():
            return pc.utf8_ltrim(present, "+").cast(kind).take(coded.indices)
    return text


def untyped_field(name: str, decimal: str | None = None, likely: str | None = None) -> pa.Field:
    """Return the field for a text column whose type is to be inferred once all its batches have been read."""
    return pa.field(name, pa.string(), metadata={_UNTYPED: decimal or "", _LIKELY: likely or ""})


def with_final_type(
    column: pa.Array | pa.ChunkedArray, field: pa.Field, warnings: list[str]
) -> pa.Array | pa.ChunkedArray | None:
    """Give a complete column its final type, which is inferred if its field asks for that.

    Return None for such a column if it is empty. If it stays text though it seems to hold numbers, add a warning.
    """
    marks = field.metadata or {}
    if column.type != pa.string() or _UNTYPED not in marks:
        return column
    if column.null_count == len(column):
        return None
    result = infer_type(column, marks[_UNTYPED].decode() or None, marks[_LIKELY].decode() or None)
    if result.type == pa.string() and any_match(column[:1000], r"^[-+−]?[0-9]+[.,][0-9]+$"):
        present = _without_missing(contiguous(column.drop_null()[:100_000])).drop_null()
        others = present.filter(pc.invert(pc.match_substring_regex(present, _POINT)))
        if len(others) and (len(others) * 2 < len(present) or is_number(others[0].as_py().strip("()-%<> "))):
            cell = others[0].as_py()[:40]
            is_unclear = is_number(cell) and "," in cell and not marks[_UNTYPED]
            cure = f" If they are numbers, name their decimal mark with {option_text('decimal')}." * is_unclear
            warnings.append(f"The column {field.name} stays text, because of cells such as {cell!r}.{cure}")
    return result
