"""Telling a number's decimal mark from the marks between its thousands.

``1,200`` and ``1.200`` can each be read in two ways. So a mark is only taken to group thousands on evidence: from other
numbers in the column, or else from those in the rest of the table.
"""

import re
from collections.abc import Iterable

import pyarrow as pa

from ..arrays import pc

EXPONENT = r"([eE][-+]?[0-9]+)?"
WITH_COMMA = rf"^[-+−]?[0-9.]*,[0-9]+{EXPONENT}$"
GROUPED = {
    ",": r"^[-+]?([1-9][0-9]{0,2}(,[0-9]{3})+|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3})(\.[0-9]*)?$",
    ".": r"^[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?$",
}
"""Numbers by the mark that groups their thousands. India groups the digits above the first thousand in pairs."""
GAP = "[ \xa0\u2009\u202f'’]"
SPACED = rf"^[-+−]?[1-9][0-9]{{0,2}}({GAP}[0-9]{{3}})+([.,][0-9]+)?$"
"""A number whose thousands are set off by spaces, as in French and Nordic spreadsheets, or by Swiss apostrophes."""

_SURE = {
    ",": r"^[-+]?(0,[0-9]+|[0-9],[0-9]+[eE][-+]?[0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]+)$"
    r"|^-[0-9]+,([0-9]{1,2}|[0-9]{4,})$",
    ".": rf"^[-+]?(0\.[0-9]+{EXPONENT}|[0-9]\.[0-9]+[eE][-+]?[0-9]+|[0-9,]+,[0-9]{{3}}\.[0-9]+)$"
    r"|^-[0-9]+\.([0-9]{1,2}|[0-9]{4,})$",
}
"""Numbers by their decimal mark, which cannot be groups of thousands, a list, a date or a version."""
_MILLIONS = {",": r"^[-+]?[1-9][0-9]{0,2}(\.[0-9]{3}){2,}$", ".": r"^[-+]?[1-9][0-9]{0,2}(,[0-9]{3}){2,}$"}
"""Whole numbers with several marks, by the decimal mark that goes with them."""
_LIST = r"^[1-9][0-9]{2}([, ][1-9][0-9]{2})+$"
"""A list of ids with three digits each, which only looks like a grouped number."""
_FRACTION = {mark: rf"^[-+]?[0-9]+[{mark}][0-9]+$" for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def any_match(text: pa.Array | pa.ChunkedArray, pattern: str) -> bool:
    """Return whether any cell matches a pattern."""
    return bool(pc.any(pc.match_substring_regex(text, pattern)).as_py())


def all_match(text: pa.Array, pattern: str) -> bool:
    """Return whether every cell that is not null matches a pattern."""
    return pc.all(pc.match_substring_regex(text, pattern)).as_py() is not False


def _holding(text: pa.Array, mark: str) -> pa.Array:
    return text.filter(pc.match_substring(text, mark))


def can_group(text: pa.Array, mark: str) -> bool:
    """Return whether a mark can group the thousands of a column: it does so in every cell that has it or needs it."""
    marked = _holding(text, mark)
    fits = len(marked) > 0 and all_match(marked, SPACED if mark == " " else GROUPED[mark])
    return fits and not all_match(marked, _LIST) and not any_match(text, r"^[-+]?[0-9]{5,}$")


def looks_grouped(text: pa.Array, mark: str) -> bool:
    """Return whether a column is such as ``35`` and ``1,200``.

    A program that wrote decimals would have written either ``35,000`` or ``1,2``.
    """
    return can_group(text, mark) and any_match(text, r"^[-+]?[0-9]{1,3}$") and any_match(text, rf"[{mark}][0-9]{{2}}0$")


def shows_decimals(text: pa.Array, mark: str) -> bool:
    """Return whether a column has a number in which a mark sets off decimals, and cannot be grouping thousands."""
    return not all_match(text.filter(pc.match_substring_regex(text, _FRACTION[mark])), GROUPED[mark])


def column_mark(text: pa.Array, likely: str | None) -> str | None:
    """Return the decimal mark of a column, or None if it is unclear or makes no difference.

    ``likely`` is the mark that the rest of the table has.
    """
    if not (has_comma := len(_holding(text, ",")) > 0) and not can_group(text[:1000], "."):
        return None
    for mark in ",.":
        if has_comma and any_match(text, _SURE[mark]):
            return mark
    for mark in ",.":
        if (mark == likely or any_match(text, _MILLIONS[mark])) and can_group(text, _OTHER[mark]):
            return mark
    if likely == "," and not len(_holding(text, ".")):
        return ","
    return "." if can_group(text, ",") and shows_decimals(text, ".") else None


def likely_mark(columns: Iterable[pa.Array], delimiter: str | None) -> str | None:
    """Return the decimal mark that a table's numbers show, or None if they show neither or both.

    A sheet has no ``delimiter``. Its true numbers come with a point, whatever its texts have.
    """
    columns = list(columns)
    cells = pa.concat_arrays(columns) if columns else pa.array([], pa.string())
    if not len(_holding(cells, ",")):
        return None
    shown = [mark for mark in ",." if any_match(cells, _SURE[mark])]
    if "," in shown and (delimiter is None or shows_decimals(cells, ".")):
        return None
    if shown or delimiter != ",":
        return shown[0] if len(shown) == 1 else None
    # Where commas are decimal marks, spreadsheets do not also put them between cells.
    has_groups = shows_decimals(cells, ".") or any(looks_grouped(column, ",") for column in columns)
    return "." if has_groups and not shows_decimals(cells, ",") else None


def is_grouped(cell: str, mark: str) -> bool:
    """Return whether a cell is a number whose thousands a mark may be grouping."""
    return re.match(GROUPED[mark], cell) is not None


def with_point(text: pa.Array, decimal: str | None) -> pa.Array:
    """Respell numbers as Arrow reads them. Points and commas may group digits only where the decimal mark is known."""
    if decimal is None:
        return text
    group = _OTHER[decimal]
    text = pc.if_else(pc.match_substring_regex(text, GROUPED[group]), pc.replace_substring(text, group, ""), text)
    return text if decimal == "." else pc.replace_substring(pc.replace_substring(text, ".", "?"), ",", ".")


def without_gaps(text: pa.Array) -> pa.Array:
    """Drop the spaces and apostrophes between thousands."""
    if not any_match(text, GAP) or (len(_holding(text, " ")) and not can_group(text, " ")):
        return text
    return pc.if_else(pc.match_substring_regex(text, SPACED), pc.replace_substring_regex(text, GAP, ""), text)
