"""Where a table starts, and whether its first row names the columns."""

import re
from collections import Counter
from dataclasses import dataclass, field

from ...text.type_inference import is_missing, is_number
from .column_names import end_columns, is_heading, plain
from .rows import SampleRow

_PREAMBLE = 40
"""The most rows that are searched for a header."""
_LETTERED: dict[tuple[str, ...], str] = {
    **dict.fromkeys([("u", "v"), ("i", "j"), ("x", "y"), ("a", "b")], r"\D.?"),
    **dict.fromkeys([("v1", "v2"), ("x1", "x2")], r"\D\d+"),
}
_ORANGE_TYPES = {"string", "text", "s", "discrete", "d", "continuous", "c", "time", "t", "basket"}
_ORANGE_FLAGS = re.compile(r"((class|c|meta|m|ignore|i|weight|w|\S+=\S*)( |$))*")


@dataclass
class TableStart:
    header: SampleRow | None
    rows: list[SampleRow]
    """The sample below the header."""
    above: list[SampleRow] = field(default_factory=list)
    """Titles and the like, which are left out."""
    texts: set[int] = field(default_factory=set)
    """Columns that the file declares to be text."""


def find_start(sample: list[SampleRow], header: bool | None, titles: bool) -> TableStart:
    """``header`` is what the user said. Without ``titles``, the first row is known to belong to the table."""
    rows = [it for it in sample if not it.is_comment]
    if not rows:
        return TableStart(None, [])
    if sample[0].is_comment and plain(" ".join(sample[0].cells)).startswith("matrixmarket"):
        return TableStart(None, rows[1:], rows[:1])  # Its first row is the matrix's size.
    if header is not False and (comment := _commented_header(sample, titles)):
        below = [it for it in rows if it.number > comment.number]
        return _below_header(TableStart(comment, below, rows[: len(rows) - len(below)]))
    first = _first_row(rows) if titles else 0
    above, rows = rows[:first], rows[first:]
    if header or (header is None and _is_header(rows[0], rows[1:])):
        return _below_header(TableStart(rows[0], rows[1:], above))
    # A comment that has the names of other rows may be a row.
    comments = [it for it in sample[:_PREAMBLE] if it.is_comment and it.number < rows[0].number]
    return TableStart(None, rows, [it for it in comments if it.width == rows[0].width and _recurs(it, rows)] + above)


def _commented_header(sample: list[SampleRow], titles: bool) -> SampleRow | None:
    """STRING and BioGRID start their header with #, and so does a comment. A header is as wide as the rows."""
    above: list[SampleRow] = []
    for position, line in enumerate(sample):
        if not line.is_comment:
            above.append(line)
            if not titles or len(above) > _PREAMBLE:
                break
        elif position + 1 < len(sample) and not sample[position + 1].is_comment:
            rows = [it for it in sample[position + 1 :] if not it.is_comment]
            if not max(it.width for it in rows) <= line.width <= max(len(it.cells) for it in rows):
                continue
            if _is_named(rows[0], rows[1:]) or any(_recurs(it, rows) for it in above):
                continue
            is_worded = sum(map(is_heading, line.cells)) >= max(min(2, line.width - 1), 1) or line.width > 7
            if _is_named(line, rows) or (is_worded and not _is_header(rows[0], rows[1:])):
                return line
    return None


def _first_row(rows: list[SampleRow]) -> int:
    """Skip what stands above the table: a title, notes on an export, names for groups of columns."""
    usual = Counter(it.filled for it in reversed(rows)).most_common(1)[0][0]
    candidates = rows[: min(_PREAMBLE, max(len(rows) - 1, 1))]
    for position, row in enumerate(candidates):
        if end_columns(row.cells) and _is_named(row, rows[position + 1 :]):
            if not any(_recurs(it, rows[position + 1 :]) for it in rows[:position]):
                return position
            break
    first = 0
    for position, row in enumerate(candidates[:-1] if len(candidates) == len(rows) else candidates):
        below = rows[position + 1 :]
        if _recurs(row, below):
            break
        is_set_off = below[0].number > row.number + 1 and row.filled != usual
        if is_set_off or (position == first and (row.filled < min(usual, 2) or re.search(":( |$)", row.cells[0]))):
            first = position + 1
        elif position == first and row.filled < below[0].filled and _is_group_row(row, below):
            return position + 1
        elif row.filled == usual and usual > 2:
            break
    return first


def _is_group_row(row: SampleRow, below: list[SampleRow]) -> bool:
    """Words with gaps between them, above a row that is plainly the header."""
    has_gaps = row.filled < below[0].width - 1 or not row.cells[row.width > 1]
    return has_gaps and not any(map(is_number, row.cells)) and _contrasts(below[0], below[1:])


def _recurs(row: SampleRow, below: list[SampleRow]) -> bool:
    """Whether the row starts with values that other rows have too, as a name does and a heading does not."""
    own = {it for it in row.cells[:3] if it and not is_number(it)} or set(row.cells[:2]) - {""}
    return any(own.intersection(it.cells[:3]) for it in below if it.cells != row.cells)


def _is_named(row: SampleRow, below: list[SampleRow]) -> bool:
    """Whether the row has headings for the two ends of an edge. ``gene1, gene2`` may also be an edge."""
    ends = end_columns(row.cells, any_stem=True)
    if ends is None:
        return False
    own = [row.cells[it] for it in ends]
    if own[0][:-1] != own[1][:-1]:
        return True
    others = [cell for it in below if it.cells != row.cells for cell in it.cells[: max(ends) + 1]]
    if any(it.startswith(own[0][:-1]) and len(it) <= len(own[0]) + 3 for it in others):
        return any(is_heading(it) for at, it in enumerate(row.cells) if at not in ends) and _contrasts(row, below)
    # Two genes can differ in their last letter too: CDK1, CDK2.
    is_phrase = " " in own[0] or bool(re.search(r"[a-z_][-_.]?[A-Z12]$|_[a-z]$", own[0]) and len(own[0]) > 5)
    return not any(map(is_number, row.cells)) and (end_columns(row.cells) is not None or is_phrase) and len(own[0]) > 2


def _contrasts(row: SampleRow, below: list[SampleRow]) -> bool:
    """Whether words stand above columns of numbers, and hardly a number does."""
    words = numbers = 0
    for index, cell in enumerate(row.cells[:50]):
        values = [it.cells[index] for it in below[:100] if index < len(it.cells) and not is_missing(it.cells[index])]
        if values and sum(map(is_number, values)) >= 0.9 * len(values):
            numbers += is_number(cell)
            words += not is_number(cell) and not is_missing(cell)
    return words > 2 * numbers


def _is_lettered(row: SampleRow, below: list[SampleRow]) -> bool:
    """Whether the row starts as R and textbooks head two columns, and no name below is of that kind."""
    pattern = _LETTERED.get(tuple(it.lower() for it in row.cells[:2]))
    return bool(pattern and below) and not any(
        re.fullmatch(pattern or "", cell) for it in below for cell in it.cells[:2]
    )


def _is_header(row: SampleRow, below: list[SampleRow]) -> bool:
    if _is_named(row, below) or _is_lettered(row, below):
        return True
    firsts = [it.cells[0] for it in below[:20]]
    if (
        len(firsts) > 2
        and firsts in (row.cells[: len(firsts)], row.cells[1 : len(firsts) + 1])
        and all(is_number(it) or is_missing(it) for it in below[0].cells[1:])
    ):
        return True  # A matrix, whose names may be numbers.
    if below and not row.cells[0] and row.filled > 1 and all(it.cells[0] for it in below):
        return row.filled == row.width - 1 and len({it.cells[0] for it in below}) == len(below)  # Row names.
    if _contrasts(row, below) and not any(row.cells[0] in it.cells[:2] for it in below if it.cells != row.cells):
        return True
    if _recurs(row, below):
        return False
    if row.cells == [str(it) for it in range(len(row.cells))] and below:
        return not any(is_number(cell) for it in below for cell in it.cells[:2])  # pandas numbers unnamed columns.
    seen = {cell for it in below for cell in it.cells[:50]}
    if any(is_heading(it) and it not in seen for it in row.cells[:50]):
        return is_heading(row.cells[0]) or not any(map(is_number, row.cells))
    # Plain words above identifiers that all have digits, or are all in capitals.
    names = [cell for it in below for cell in it.cells[:2] if cell]
    are_words = all(re.fullmatch(r"[^\W\d]+([ .-][^\W\d]+)*", it) and not it.isupper() for it in row.cells[:2])
    are_codes = all(it.isupper() or re.search(r"\d", it) for it in names)
    return len(below) >= 10 and are_words and are_codes and not any(map(is_number, row.cells))


def _below_header(start: TableStart) -> TableStart:
    """Orange's .tab has a row of types and a row of flags below its names; others have a row of units, or a rule."""
    if not start.rows:
        return start
    row = start.rows[0]
    cells = row.cells[: row.width]
    known = [it for it in cells if it in _ORANGE_TYPES]
    is_flagged = len(start.rows) > 1 and start.rows[1].number == row.number + 1
    is_flagged = is_flagged and all(map(_ORANGE_FLAGS.fullmatch, start.rows[1].cells))
    is_set_off = is_flagged or (len(start.rows) > 1 and start.rows[1].number > row.number + 1)
    is_typed = any(it in ("string", "discrete", "continuous") for it in known) or (
        len(known) == len(cells) and is_set_off and not _recurs(row, start.rows[1:])
    )
    if is_typed and all(it in _ORANGE_TYPES or " " in it or not it for it in cells):
        start.texts = {at for at, it in enumerate(cells) if it and it not in ("continuous", "c")}
        start.rows = start.rows[1 + is_flagged :]
    elif all(re.fullmatch(r"\(.*\)|\[.*\]|:?-*:?", it) for it in cells) and len(start.rows) > 1:
        start.above, start.rows = [*start.above, row], start.rows[1:]
    return start
