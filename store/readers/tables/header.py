"""Guessing where a table starts, and whether its first row is a header."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from ...text.type_inference import is_missing, is_number
from .column_names import end_columns, is_heading
from .row_names import is_measure, is_telling
from .rows import SampleRow

_MAX_PREAMBLE_ROWS = 40
"""The most rows that are searched for a header."""
_LETTER_HEADINGS: dict[tuple[str, ...], str] = {
    **dict.fromkeys([("u", "v"), ("i", "j"), ("x", "y"), ("a", "b")], r"\D.?"),
    **dict.fromkeys([("v1", "v2"), ("x1", "x2")], r"\D\d+"),
}
_ORANGE_TYPES = {"string", "text", "s", "discrete", "d", "continuous", "c", "time", "t", "basket"}
_ORANGE_FLAGS = re.compile(r"((class|c|meta|m|ignore|i|weight|w|\S+=\S*)( |$))*")


@dataclass
class TableStart:
    """The start of a table, divided into its header, the lines above that, and the first rows of data."""

    header: SampleRow | None
    rows: list[SampleRow]
    """The rows of the sample that are below the header."""
    above: list[SampleRow] = field(default_factory=list)
    """Titles and other lines that are not rows of the table, and are left out."""
    text_columns: set[int] = field(default_factory=set)
    """The columns that the file declares to be text."""


def find_start(sample: list[SampleRow], header: bool | None, titles: bool, of_edges: bool) -> TableStart:
    """Find the header and the first row of data in a sample.

    ``header`` is the user's choice, or None to guess. ``titles`` says whether lines such as a title may stand above the
    table. Without it, the first row is known to belong to the table. ``of_edges`` says whether a table of edges is
    wanted.
    """
    rows = [row for row in sample if not row.is_comment]
    if not rows:
        return TableStart(None, [])
    if header is not False and (comment := _commented_header(sample, titles)):
        below = [row for row in rows if row.number > comment.number]
        return _without_subheaders(TableStart(comment, below, rows[: len(rows) - len(below)]))
    first = _first_row(rows) if titles else 0
    if header is not False:
        for position in range(max(first - 1, 0), first + 1):
            if _heads_named_rows(rows[position], rows[position + 1 :], of_edges):
                return _without_subheaders(TableStart(rows[position], rows[position + 1 :], rows[:position]))
    above, rows = rows[:first], rows[first:]
    if header or (header is None and _is_header(rows[0], rows[1:])):
        return _without_subheaders(TableStart(rows[0], rows[1:], above))
    # A comment that shares names with other rows may really be a row, so the user is told that it was left out.
    comments = [row for row in sample[:_MAX_PREAMBLE_ROWS] if row.is_comment and row.number < rows[0].number]
    return TableStart(
        None, rows, [row for row in comments if row.width == rows[0].width and _shares_names(row, rows)] + above
    )


def _heads_named_rows(row: SampleRow, below: list[SampleRow], of_edges: bool) -> bool:
    """Return whether a row is a header that only its shape reveals: it is one cell short, above rows with names.

    R writes such a header. With one heading it looks like a title, and with numbers for headings like a row of data.
    """
    if not below or below[0].number != row.number + 1:
        return False
    if row.filled < row.width:
        return _heads_series(row, below) and not of_edges
    longer = sum(other.width == row.width + 1 for other in below)
    names = [other.cells[0] for other in below]
    if longer * 2 <= len(below) or len(set(names)) < 0.9 * len(names) or below[0].width > row.width + 1:
        return False
    is_quoted = row.is_quoted and below[0].is_quoted
    if row.width > 1:
        if is_number(row.cells[0]):
            return not any(map(is_number, names)) or (is_quoted and longer == len(below) > 1)
        is_worded = sum(map(is_telling, row.cells)) * 2 >= row.width and not _is_header(below[0], below[1:])
        return (is_worded or (is_quoted and longer == len(below) > 1)) and not _shares_names(row, below)
    heading = row.cells[0]
    if _is_header(below[0], below[1:]) or heading in names or re.search(r":|^(table|fig)", heading, re.IGNORECASE):
        return False
    if of_edges:  # One column cannot hold edges, so a word above pairs is their title.
        return is_measure(heading) and not any(map(is_number, names)) and is_number(below[0].cells[below[0].width - 1])
    return is_quoted or is_number(below[0].cells[below[0].width - 1]) or is_heading(heading) or " " not in heading


def _heads_series(row: SampleRow, below: list[SampleRow]) -> bool:
    """Return whether a row has an empty cell above names, and a heading above their one column of values."""
    are_pairs = all(other.cells[0] and other.width <= 2 for other in below)
    return row.width == 2 and are_pairs and not _is_header(below[0], below[1:])


def _commented_header(sample: list[SampleRow], titles: bool) -> SampleRow | None:
    """Return the comment that is really the header, if there is one.

    STRING and BioGRID start their header with #, as a comment starts. Unlike a comment, a header is as wide as the
    rows.
    """
    above: list[SampleRow] = []
    for position, line in enumerate(sample):
        if not line.is_comment:
            above.append(line)
            if not titles or len(above) > _MAX_PREAMBLE_ROWS:
                break
        elif position + 1 < len(sample) and not sample[position + 1].is_comment:
            rows = [row for row in sample[position + 1 :] if not row.is_comment]
            if line.width == 1 and end_columns(words := re.split(r"\s*[,;\s]\s*", line.cells[0])):
                line = replace(line, cells=words)  # NumPy takes the header as one text, whatever the delimiter.
            if not max(row.width for row in rows) <= line.width <= max(len(row.cells) for row in rows):
                continue
            if _names_the_ends(rows[0], rows[1:]) or any(_shares_names(row, rows) for row in above):
                continue
            is_worded = sum(map(is_heading, line.cells)) >= max(min(2, line.width - 1), 1) or line.width > 7
            if _names_the_ends(line, rows) or (is_worded and not _is_header(rows[0], rows[1:])):
                return line
            if _heads_numbers(line, rows):
                return line
    return None


def _heads_numbers(comment: SampleRow, rows: list[SampleRow]) -> bool:
    """Return whether a comment as wide as the rows is the header that NumPy's ``savetxt`` puts above numbers."""
    if not all(re.fullmatch(r"[^\W\d][\w.-]*", cell) for cell in comment.cells[: comment.width]):
        return False
    if not all(is_number(cell) or is_missing(cell) for cell in rows[0].cells[1:]) or _is_header(rows[0], rows[1:]):
        return False
    if not is_number(rows[0].cells[0]):
        return is_heading(comment.cells[0]) and comment.width > 1
    is_default_format = all(re.fullmatch(r"-?\d\.\d{18}e[-+]\d+|nan", cell) for cell in rows[0].cells)
    is_matrix = len(rows) == comment.width > 3
    return is_default_format or is_matrix or _has_letter_headings(comment, rows)


def _first_row(rows: list[SampleRow]) -> int:
    """Return the index of the table's first row, below any title, notes on an export or names of column groups."""
    usual = Counter(row.filled for row in reversed(rows)).most_common(1)[0][0]
    candidates = rows[: min(_MAX_PREAMBLE_ROWS, max(len(rows) - 1, 1))]
    for position, row in enumerate(candidates):
        if end_columns(row.cells) and _names_the_ends(row, rows[position + 1 :]):
            if not any(_shares_names(earlier, rows[position + 1 :]) for earlier in rows[:position]):
                return position
            break
    first = 0
    for position, row in enumerate(candidates[:-1] if len(candidates) == len(rows) else candidates):
        below = rows[position + 1 :]
        if _shares_names(row, below):
            break
        is_set_off = below[0].number > row.number + 1 and row.filled != usual
        # "Date: today" is a remark, but "Unnamed: 0" is what pandas calls a column without a heading.
        is_remark = row.filled < min(usual, 2) or re.search("(?<!^Unnamed):( |$)", row.cells[0])
        if is_set_off or (position == first and is_remark):
            first = position + 1
        elif position == first and row.filled < below[0].filled and _is_group_row(row, below):
            return position + 1
        elif row.filled == usual and usual > 2:
            break
    return first


def _is_group_row(row: SampleRow, below: list[SampleRow]) -> bool:
    """Return whether a row names groups of columns: it has fewer words than the clear header below it."""
    has_gaps = row.filled < below[0].width - 1 or not row.cells[row.width > 1]
    has_gaps = has_gaps or any(map(is_heading, below[0].cells[:50]))
    return has_gaps and not any(map(is_number, row.cells)) and _has_words_above_numbers(below[0], below[1:])


def _shares_names(row: SampleRow, below: list[SampleRow]) -> bool:
    """Return whether a row starts with values that other rows have too. Names recur, and headings do not."""
    own = {cell for cell in row.cells[:3] if cell and not is_number(cell)} or set(row.cells[:2]) - {""}
    return any(own.intersection(other.cells[:3]) for other in below if other.cells != row.cells)


def _names_the_ends(row: SampleRow, below: list[SampleRow]) -> bool:
    """Return whether a row has headings for the two ends of an edge. ``gene1, gene2`` may also be an edge itself."""
    ends = end_columns(row.cells, any_stem=True)
    if ends is None:
        return False
    own = [row.cells[index] for index in ends]
    if own[0][:-1] != own[1][:-1]:
        return True
    others = [cell for other in below if other.cells != row.cells for cell in other.cells[: max(ends) + 1]]
    if any(cell.startswith(own[0][:-1]) and len(cell) <= len(own[0]) + 3 for cell in others):
        has_heading = any(is_heading(cell) for index, cell in enumerate(row.cells) if index not in ends)
        return has_heading and _has_words_above_numbers(row, below)
    # Two genes can differ in their last letter too: CDK1, CDK2.
    is_phrase = " " in own[0] or bool(re.search(r"[a-z_][-_.]?[A-Z12]$|_[a-z]$", own[0]) and len(own[0]) > 5)
    return not any(map(is_number, row.cells)) and (end_columns(row.cells) is not None or is_phrase) and len(own[0]) > 2


def _has_words_above_numbers(row: SampleRow, below: list[SampleRow]) -> bool:
    """Return whether a row has words, and hardly any numbers, above the columns that hold numbers."""
    words = numbers = 0
    for index, cell in enumerate(row.cells[:50]):
        values = [
            other.cells[index]
            for other in below[:100]
            if index < len(other.cells) and not is_missing(other.cells[index])
        ]
        if values and sum(map(is_number, values)) >= 0.9 * len(values):
            numbers += is_number(cell)
            words += not is_number(cell) and not is_missing(cell)
    return words > 2 * numbers


def _has_letter_headings(row: SampleRow, below: list[SampleRow]) -> bool:
    """Return whether a row starts with letters such as ``u, v`` or ``V1, V2``, and no name below looks like them.

    R and textbooks give such headings to two columns.
    """
    pattern = _LETTER_HEADINGS.get(tuple(cell.lower() for cell in row.cells[:2]))
    return bool(pattern and below) and not any(
        re.fullmatch(pattern or "", cell) for other in below for cell in other.cells[:2]
    )


def _is_header(row: SampleRow, below: list[SampleRow]) -> bool:
    """Guess whether a row is the header of the rows below it. The surest signs are tried first."""
    if _names_the_ends(row, below) or _has_letter_headings(row, below):
        return True
    firsts = [other.cells[0] for other in below[:20]]
    if (
        len(firsts) > 2
        and firsts in (row.cells[: len(firsts)], row.cells[1 : len(firsts) + 1])
        and all(is_number(cell) or is_missing(cell) for cell in below[0].cells[1:])
        # The first row of any symmetric matrix repeats its first column. Only distinct whole numbers can be names.
        and (not is_number(row.cells[0]) or len({cell for cell in firsts if cell.isdecimal()}) == len(firsts))
    ):
        return True  # This is a matrix, whose names may be numbers.
    if len(below) == len(row.cells) > 3 and row.cells == [str(index) for index in range(len(below))]:
        return True  # pandas numbers the columns of a matrix that has no names.
    if row.filled > 1 and row.cells == ["", *map(str, range(row.filled))]:
        return True  # pandas numbers unnamed columns, and its index may repeat.
    if below and not row.cells[0] and row.filled > 1 and all(other.cells[0] for other in below):
        # An empty heading stands above a column of row names.
        return row.filled == row.width - 1 and len({other.cells[0] for other in below}) == len(below)
    if _has_words_above_numbers(row, below) and not any(
        row.cells[0] in other.cells[:2] for other in below if other.cells != row.cells
    ):
        return True
    if _shares_names(row, below):
        return False
    if row.cells == [str(index) for index in range(len(row.cells))] and below:
        return not any(
            is_number(cell) for other in below for cell in other.cells[:2]
        )  # pandas numbers unnamed columns.
    seen = {cell for other in below for cell in other.cells[:50]}
    if any(is_heading(cell) and cell not in seen for cell in row.cells[:50]):
        return is_heading(row.cells[0]) or not any(map(is_number, row.cells))
    # Plain words are headings if the identifiers below them all have digits, or are all in capitals.
    names = [cell for other in below for cell in other.cells[:2] if cell]
    are_words = all(re.fullmatch(r"[^\W\d]+([ .-][^\W\d]+)*", cell) and not cell.isupper() for cell in row.cells[:2])
    are_codes = all(name.isupper() or re.search(r"\d", name) for name in names)
    return len(below) >= 10 and are_words and are_codes and not any(map(is_number, row.cells))


def _without_subheaders(start: TableStart) -> TableStart:
    """Take out the rows below the header that are not data.

    Orange's .tab files have a row of types and a row of flags there. Other files have a row of units, or a rule.
    """
    if not start.rows:
        return start
    row = start.rows[0]
    cells = row.cells[: row.width]
    known = [cell for cell in cells if cell in _ORANGE_TYPES]
    is_flagged = len(start.rows) > 1 and start.rows[1].number == row.number + 1
    is_flagged = is_flagged and all(map(_ORANGE_FLAGS.fullmatch, start.rows[1].cells))
    is_set_off = is_flagged or (len(start.rows) > 1 and start.rows[1].number > row.number + 1)
    is_typed = any(cell in ("string", "discrete", "continuous") for cell in known) or (
        len(known) == len(cells) and is_set_off and not _shares_names(row, start.rows[1:])
    )
    if is_typed and all(cell in _ORANGE_TYPES or " " in cell or not cell for cell in cells):
        start.text_columns = {index for index, cell in enumerate(cells) if cell and cell not in ("continuous", "c")}
        start.rows = start.rows[1 + is_flagged :]
    elif all(re.fullmatch(r"\(.*\)|\[.*\]|:?-*:?", cell) for cell in cells) and len(start.rows) > 1:
        start.above, start.rows = [*start.above, row], start.rows[1:]
    return start
