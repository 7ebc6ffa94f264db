"""Splitting delimited text (CSV, TSV and the like) into cells.

Arrow splits a block wherever its rules and ours agree. Any other block goes through a slower parser in Python.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ...arrays import Ints, contiguous, pc, to_numpy
from ...errors import FabricmapError
from ...schema.columns import empty_as_null
from ...text.formula_escaping import unescape_formulas
from ...text.type_inference import is_number
from ..streams import limits
from ..streams.source import Source
from .rows import SAMPLE_CELLS, SAMPLE_ROWS, EvenRows, Grid, RaggedRows, Rows, SampleRow

DELIMITERS = {"tab": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}
"""The delimiters by name. A space stands for any run of spaces and tabs."""

_COMMENT = r"^(#|```|% |%%|%$)"
_COMMENT_STARTS = (b"#", b"`", b"%")
_QUOTED = r'"([^"]*(?:""[^"]*)*)"'
_WHOLE_QUOTED_CELL = re.compile(rf"(?<![^\n,;]){_QUOTED}(?![^\n,;])")
_ESCAPED = r'"(?:[^"\\]|\\"|\\(?!"))*"'
"""A quoted cell as R's ``write.table`` writes it, with a backslash before each quote inside."""
_MAX_EVEN_COLUMNS = 200
"""The most columns that are held as an array each. Beyond this, the arrays cost more than they save."""
_csv: Any = pyarrow.csv


def named_delimiter(given: str | None) -> str | None:
    """Return the character for a delimiter that the user gave, either by its name or as the character itself."""
    mark = "\t" if given == r"\t" else DELIMITERS.get(given or "", given)
    if mark is not None and (len(mark) != 1 or mark.isalnum() or mark in '"\r\n' or not mark.isascii()):
        raise FabricmapError(f"{given!r} cannot be a delimiter", cure=f"Give one sign, or: {', '.join(DELIMITERS)}.")
    return mark


def split_lines(block: bytes) -> pa.Array:
    """Split a block from ``Source.blocks`` into its lines."""
    text = pa.array([block], pa.binary()).view(pa.string())
    return pc.split_pattern(text, "\n").values[:-1]


def split_cells(
    lines: pa.Array, numbers: Ints, delimiter: str, *, quotes: bool = False, missing: str = ""
) -> RaggedRows:
    """Split lines at every delimiter, and trim the cells. With ``quotes``, also strip the quotes around a cell.

    A cell that is ``missing``, without quotes, is empty.
    """
    if delimiter == " ":
        lists = pc.ascii_split_whitespace(pc.utf8_trim_whitespace(lines))
    else:
        lists = pc.split_pattern(lines, delimiter)
    values = pc.utf8_trim_whitespace(lists.values)
    values = pc.if_else(pc.equal(values, missing), "", values) if missing else values
    values = pc.utf8_trim(values, '"') if quotes else values
    return RaggedRows(empty_as_null(values), to_numpy(pc.list_value_length(lists)).astype(np.int64), numbers)


def split_evenly(
    block: bytes, first_line: int, delimiter: str, *, quotes: bool = False, missing: str = ""
) -> EvenRows | None:
    """Split a block with Arrow's CSV reader, which is the quickest way.

    Return None unless all its lines have the same, small number of cells. The keywords are those of ``split_cells``.
    """
    width = re.sub(_QUOTED.encode(), b"", block[: block.find(b"\n")]).count(delimiter.encode()) + 1
    if not 1 < width <= _MAX_EVEN_COLUMNS or not delimiter.isascii():
        return None
    names = [str(index) for index in range(width)]
    try:
        table = _csv.read_csv(
            pa.BufferReader(block),
            _csv.ReadOptions(column_names=names, block_size=len(block) + 1, use_threads=False),
            _csv.ParseOptions(delimiter=delimiter, quote_char='"' if quotes else False, ignore_empty_lines=False),
            _csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=["", missing],
                strings_can_be_null=True,
                quoted_strings_can_be_null=not missing,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns = [contiguous(column) for column in table.columns]
    if delimiter == " " and (b"\t" in block or any(column.null_count for column in columns)):
        return None
    if missing:
        columns = [empty_as_null(column) for column in columns]
    if not block.isascii() or any(space in block for space in (b" ", b"\t") if space != delimiter.encode()):
        columns = [empty_as_null(pc.utf8_trim_whitespace(column)) for column in columns]
    return EvenRows(columns, np.arange(first_line, first_line + len(table)))


def _has_decimal_commas(line: str, mark: str) -> bool:
    """Return whether all of a line's commas are in numbers, as in ``a;0,5`` and ``a b 0,5``, but not ``gene 1,2``."""
    cells, names = (line.split(), 2) if mark == " " else (line.split(mark), 1)
    return all(index >= names and is_number(cell.strip()) for index, cell in enumerate(cells) if "," in cell)


def guess_delimiter(lines: list[str]) -> str:
    """Return the delimiter that splits most lines alike. Spaces also occur inside names, so they are tried last."""
    lines = _WHOLE_QUOTED_CELL.sub("q", "\n".join(lines)).split("\n")  # Such a cell may span lines.
    lines = [re.sub(_QUOTED, "q", line) for line in lines if line.strip() and not re.match(_COMMENT, line)]

    def consistency(mark: str) -> tuple[int, int]:
        """Return how many lines have the commonest number of cells, and that number."""
        widths = Counter(len(line.split()) if mark == " " else line.count(mark) + 1 for line in lines)
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 0))

    spaced = consistency(" ")
    spread = {mark: sum(mark in line for line in lines) for mark in "\t;,"}
    marks = [mark for mark, count in spread.items() if count and (count * 2 >= len(lines) or count >= spaced[0])]
    if "\t" in marks and spread["\t"] >= 0.8 * max(spread.values()):
        return "\t"
    if "," in marks and any(all(_has_decimal_commas(line, mark) for line in lines if "," in line) for mark in "; "):
        marks.remove(",")
    if marks:
        return max(marks, key=consistency)
    piped = consistency("|")
    return "|" if piped[0] > spaced[0] or (piped[0] == spaced[0] and any(" | " in line for line in lines)) else " "


class DelimitedGrid(Grid):
    """The grid of a delimited text file.

    A cell may stand in double quotes, and can then hold delimiters, line breaks, doubled quotes and outer spaces.
    """

    def __init__(self, source: Source, delimiter: str | None, skip: int, warn: Callable[[str], None]) -> None:
        self.name, self._source, self._warn = source.name, source, warn
        lines = self._first_lines(skip)
        if lines and (hint := re.fullmatch(r'"?sep=(.)"?\s*', lines[0])):  # Excel's way to name the delimiter.
            delimiter, lines[0] = delimiter or hint[1], ""
        self.delimiter = self._mark = delimiter or guess_delimiter(lines)

        mark = r" \t" if self._mark == " " else re.escape(self._mark)
        gap = r"[ \t]+" if self._mark == " " else mark
        pad = "" if self._mark == " " else " *"
        self._cell = re.compile(rf"{pad}(?:{_QUOTED} *?|([^{mark}\n]*))(?:({gap})|\n)")
        # `standard` matches the cells that Arrow's reader parses as we do. `simple` matches those for which splitting
        # at every delimiter is enough.
        standard = rf'(?:"(?:(?:[^"\s\pZ]|"")(?:(?:[^"]|"")*(?:[^"\s\pZ]|""))?)?"| *(?:[^" {mark}][^{mark}]*)?)'
        simple = rf'(?:"(?:[^"\s\pZ{mark}](?:[^"{mark}]*[^"\s\pZ{mark}])?)?"|[^"{mark}]*)'
        self._standard, self._simple = (rf"^{cell}(?:{gap}{cell})*$" for cell in (standard, simple))
        self._width = 0
        bare = rf"-?[0-9](?:(?![{mark}])[-+0-9.,:eE])*|NA|NaN|-?Inf|TRUE|FALSE"  # What R leaves without quotes.
        self._escaped_row, self._doubled_row = (
            re.compile(rf"(?:{cell})(?:{gap}(?:{cell}))*") for cell in (f"{_ESCAPED}|{bare}", f"{_QUOTED}|{bare}")
        )
        lines = [self._with_doubled_quotes(line) for line in lines]
        self._missing = ""

        self.sample = []
        cells = 0
        for line in self._records("".join(f"{text}\n" for text in lines), skip + 1, final=None):
            if isinstance(line, SampleRow) and line.filled:
                self.sample.append(line)
                cells += len(line.cells)
                if cells > SAMPLE_CELLS and len(self.sample) > 5:
                    break
            elif not isinstance(line, SampleRow) and len(self.sample) < SAMPLE_ROWS // 10:
                self.sample += self._long_row(line[0])
        self._width = max((row.width for row in self.sample if not row.is_comment), default=0)
        if self._quotes_all_text(lines):
            self._missing = "NA"

    def _long_row(self, line: int) -> list[SampleRow]:
        """Read on to the end of a row whose quote is still open where the sample ends. Refuse it if it has no end."""
        for rows in self.batches(line):
            if len(rows):
                cells = rows.filter(rows.lines == line).cells(0)[0].to_pylist()
                return [SampleRow(line, [cell or "" for cell in cells])] if any(cells) else []
        return []

    def _quotes_all_text(self, lines: list[str]) -> bool:
        """Return whether every text is in quotes, as R writes it. An ``NA`` without them is then a missing value."""
        rows = [line for line in lines[:100] if line.strip() and not re.match(_COMMENT, line)]
        return any('"' in row for row in rows[1:]) and all(self._doubled_row.fullmatch(row) for row in rows)

    def _with_doubled_quotes(self, line: str) -> str:
        """Double the quotes that R escapes with a backslash, if the line makes sense only in that way."""
        is_escaped = '\\"' in line and not self._doubled_row.fullmatch(line) and self._escaped_row.fullmatch(line)
        return line.replace('\\"', '""') if is_escaped else line

    def _first_lines(self, skip: int) -> list[str]:
        """Return enough lines for the sample, starting below the ``skip`` lines that are left out."""
        lines: list[str] = []
        size = rows = 0
        for _, block in self._blocks_from(skip + 1):
            for found in re.finditer(rb".*\n", block):
                lines.append(found[0][:-1].decode())
                size += len(found[0])
                rows += bool(lines[-1].strip()) and not re.match(_COMMENT, lines[-1])
                if rows >= SAMPLE_ROWS or (size > 1 << 20 and rows > 5) or len(lines) > 100 * SAMPLE_ROWS:
                    return lines
        return lines

    def _blocks_from(self, first_line: int) -> Iterator[tuple[int, bytes]]:
        for line, block in self._source.blocks():
            if line < first_line:
                parts = block.split(b"\n", first_line - line)
                line, block = first_line, parts[-1]
            if block:
                yield line, block

    def batches(self, first_line: int) -> Iterator[Rows]:
        comments: list[int] = []
        unfinished: tuple[int, str] | None = None
        for line, block in self._blocks_from(first_line):
            if b"\\" in block and b'\\"' in block:
                block = "\n".join(map(self._with_doubled_quotes, block.decode().split("\n"))).encode()
            rows = None if unfinished else self._split(block, line, comments)
            if rows is None:
                start, text = unfinished or (line, "")
                rows, unfinished = self._parse(text + block.decode(), start, comments, final=False)
            yield rows
        if unfinished:
            yield self._parse(unfinished[1], unfinished[0], comments, final=True)[0]
        if comments:
            self._warn(
                f"Comments were left out among the rows: {len(comments):,}, the first on line {min(comments)}."
                " Put a name that starts with # in double quotes."
            )

    def _split(self, block: bytes, line: int, comments: list[int]) -> Rows | None:
        """Split a block with Arrow, or return None if it needs the slow parser. Comments' lines go to ``comments``."""
        if b"'" in block and re.search(rb"""(?<![^\s",;|])'+[-=+@\t\n]""", block):
            return None
        quotes = b'"' in block
        commented = any(
            start in block and (block.startswith(start) or b"\n" + start in block) for start in _COMMENT_STARTS
        )
        lines = split_lines(block) if quotes else None

        def all_match(pattern: str) -> bool:
            return not quotes or pc.all(pc.match_substring_regex(lines, pattern)).as_py() is not False

        if not commented and all_match(self._standard):
            rows = split_evenly(block, line, self._mark, quotes=quotes, missing=self._missing)
            if rows is not None:
                return rows
        if not all_match(self._simple):
            return None
        lines = split_lines(block) if lines is None else lines
        numbers = np.arange(line, line + len(lines))
        if commented:
            is_comment = to_numpy(pc.match_substring_regex(lines, _COMMENT))
            fence = to_numpy(pc.starts_with(lines, "```"))
            comments.extend(numbers[is_comment & ~fence].tolist())
            lines, numbers = lines.filter(pa.array(~is_comment)), numbers[~is_comment]
        return split_cells(lines, numbers, self._mark, quotes=quotes, missing=self._missing)

    def _parse(self, text: str, line: int, comments: list[int], final: bool) -> tuple[Rows, tuple[int, str] | None]:
        """Parse text in Python. Return its rows, and the line and text of a last row whose quote is still open."""
        records = list(self._records(text, line, final))
        lines = [record for record in records if isinstance(record, SampleRow)]
        comments.extend(row.number for row in lines if row.is_comment and row.filled)
        lines = [row for row in lines if not row.is_comment]
        rest = records[-1] if records and not isinstance(records[-1], SampleRow) else None
        return RaggedRows.of([row.cells for row in lines], [row.number for row in lines]), rest

    def _records(self, text: str, line: int, final: bool | None) -> Iterator[SampleRow | tuple[int, str]]:
        """Yield each row. If a quote is open at the end and more text may follow, yield that row's line and text last.

        ``final`` says whether the text reaches the end of the file. It is None while sampling, when nothing is refused
        or reported.
        """
        position = 0
        while position < len(text):
            end = text.index("\n", position) + 1
            row = text[position : end - 1]
            if re.match(_COMMENT, row):
                yield SampleRow(
                    line, [] if row.startswith("`") else self._plain_cells(row.lstrip("#% ")), is_comment=True
                )
            elif '"' not in row:
                yield SampleRow(line, self._plain_cells(row))
            else:
                indent = len(row) - len(row.lstrip()) if self._mark == " " else 0
                found = self._quoted_cells(text, position + indent, line, final)
                if found is None:
                    yield line, text[position:]
                    return
                cells, end = found
                yield SampleRow(line, cells, is_quoted=row.startswith('"'))
            line += text.count("\n", position, end)
            position = end

    def _plain_cells(self, row: str) -> list[str]:
        cells = re.split(r"[ \t]+", row.strip()) if self._mark == " " else row.split(self._mark)
        return [self._unquoted(cell) for cell in cells]

    def _unquoted(self, cell: str) -> str:
        cell = cell.strip()
        return "" if cell == self._missing else unescape_formulas(cell)

    def _quoted_cells(self, text: str, start: int, line: int, final: bool | None) -> tuple[list[str], int] | None:
        """Parse a row that has quotes. Return its cells and where it ends, or None if more text is needed."""
        cells: list[str] = []
        position = start
        while found := self._cell.match(text, position):
            quoted, unquoted, gap = found.groups()
            if quoted is None and unquoted.startswith('"') and unquoted.count('"') % 2:
                may_close = not re.compile(rf" *{_QUOTED}(?!\")").match(text, position)
                if may_close and not final and self._mark != "\t" and len(text) - start < limits.MAX_LINE_BYTES:
                    return None
                if final is not None and self._mark != "\t":  # Programs that write tabs seldom quote.
                    cure = 'Close it, or write a quote inside a quoted cell as "".'
                    raise FabricmapError("a double quote is never closed", file=self.name, line=line, cure=cure)
            cells.append(self._unquoted(unquoted) if quoted is None else unescape_formulas(quoted.replace('""', '"')))
            position = found.end()
            if gap is None:
                break
        spanned = text[start : position - 1].split("\n")
        if len(spanned) > 1 and min(part.count(self._mark) for part in spanned) >= max(self._width - 1, 1):
            if self._mark == "\t":
                return self._plain_cells(spanned[0]), start + len(spanned[0]) + 1
            if final is not None:
                self._warn(f"A quoted cell runs from line {line} over lines that look like rows. Check its quotes.")
        return cells, position
