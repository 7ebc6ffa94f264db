"""Deciding which column lacks its heading when a header is one cell short.

R's ``write.table`` gives no heading to the row names, so every heading stands one column to the left of its values. A
spreadsheet that saves such a file keeps the shift, and leaves the last heading empty. But a person may also have left
the last column without a heading. Both readings are tried, and the one whose headings suit their values is taken.
"""

import re
from dataclasses import dataclass, replace
from enum import Enum

from ...errors import FabricmapError
from ...text.interfaces import by_interface, option_text
from ...text.type_inference import is_missing, is_number
from .column_names import ALIASES, LABEL, NAME, RELATION, WEIGHT, end_columns, matching_columns, normalised_heading
from .rows import SampleRow

_MEASURE = re.compile(
    r".*(log\d*(fc|cpm|ratio)|foldchange|mean|median|[pq]val(ue)?|padj|adjp|score|weight|ratio|[fr]pkm|tpm|expr)\d*"
    r"|(log\d|avg|ave|pct|lfc|pval).*|[pqtbfz]|fc|fdr|lr|se|sd|stat(istic)?|beta|coef|estimate"
)
_COUNT = re.compile(r".*(counts?|length|degree|size)|n|nbr|freq|start|end|width")
_WORDED = re.compile(r".*(symbol|genename|description|biotype)|ensembl.*|uniprot.*")
_IDENTIFYING = re.compile(
    r".*(ids?|names?|accessions?|identifiers?)|(gene|protein|node|probe(set)?|transcript|feature|mirna|metabolite)s?"
    r"|compound|drug|locus|marker|peptide|taxon|otu|species|term|entry|target|(entrez|refseq).*"
)
_ACCESSION = re.compile(r"ENS[A-Z]+\d{6,}(\.\d+)?|\d+(_[a-z])?_at|ILMN_\d+|[NX][MPR]_\d+(\.\d+)?|FBgn\d+|WBGene\d+")
_MADE_UP = re.compile(r"Unnamed: \d+|\.\.\.\d+|(Column|Spalte|Colonne|Columna) ?\d+|_duplicated_\d+")
"""What pandas, readr, Excel's tables and Polars call a column that has no heading."""
_PERHAPS_MADE_UP = re.compile(r"(X|NA|V\d+|X\.?\d+|Var\d+)?")
"""What R and MATLAB call such a column, or nothing. A person may mean these too."""
_FEW = 0.1
"""The share of rows that may be exceptions: with a stray cell, or with a row name that a spreadsheet made a date."""
_CLEAR = 2
"""The lead in evidence from which a reading is sure. A hint counts 1, and a contradiction 2 or more."""


class _Kind(Enum):
    EMPTY, TEXT, WHOLE, FRACTION = range(4)


@dataclass(frozen=True)
class _Column:
    """The cells of one column in the sample."""

    cells: list[str]
    values: frozenset[str]
    """The distinct cells that are not missing."""
    kind: _Kind

    @classmethod
    def of(cls, rows: list[SampleRow], index: int) -> _Column:
        cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        values = frozenset(cell for cell in cells if not is_missing(cell))
        numbers = [value for value in values if is_number(value)]
        if len(numbers) * 2 <= len(values):
            return cls(cells, values, _Kind.TEXT if values else _Kind.EMPTY)
        is_whole = all(re.fullmatch(r"-?\d+(\.0+)?|\de\+\d\d", number) for number in numbers)
        return cls(cells, values, _Kind.WHOLE if is_whole else _Kind.FRACTION)


@dataclass(frozen=True)
class ShortHeader:
    """The reading of a header that is one cell short."""

    has_row_names: bool
    """Whether the first column is the one without a heading. Otherwise the last is."""
    is_sure: bool

    def sentence(self, first_heading: str) -> str:
        """Say how the header was read, and what to do if that may be wrong."""
        if self.has_row_names:
            reading = f"the first column is read as row names, and {first_heading!r} heads the second"
            doubt = "If it is the last column that lacks a heading, give it one."
        else:
            reading = "the last column is read as the one without a heading"
            doubt = "If the first column holds row names, as R writes them, put a heading before the others."
        return f"The header is one cell short, so {reading}." + ("" if self.is_sure else f" {doubt}")


def is_measure(heading: str) -> bool:
    """Return whether a heading promises numbers, as ``logFC`` and ``count`` do."""
    word = normalised_heading(heading)
    return bool(_MEASURE.fullmatch(word) or _COUNT.fullmatch(word) or matching_columns([heading], WEIGHT))


def _names_things(heading: str) -> bool:
    """Return whether a heading promises names or identifiers."""
    word = normalised_heading(heading)
    is_known = word and matching_columns([heading], NAME + LABEL + ALIASES)
    return bool(is_known or _IDENTIFYING.fullmatch(word) or _WORDED.fullmatch(word)) and not is_measure(heading)


def is_telling(heading: str) -> bool:
    """Return whether a cell promises numbers or names, and is not just a gene such as ``BID`` that looks so."""
    return len(heading) > 3 and not heading.isupper() and (is_measure(heading) or _names_things(heading))


def _misfit(heading: str, column: _Column) -> int:
    """Weigh the evidence that a heading does not belong above a column."""
    word = normalised_heading(heading)
    if is_measure(heading):
        if column.kind is _Kind.WHOLE and not _COUNT.fullmatch(word):
            are_large = max(map(len, column.values)) > 3
            return 2 if are_large and re.search("log|fc|[pq]val|padj|fdr", word) else 1
        return 2 * (column.kind is _Kind.TEXT)
    if re.search("symbol|genename", word) and column.values and all(map(_ACCESSION.fullmatch, column.values)):
        return 2
    if _WORDED.fullmatch(word) or matching_columns([heading], RELATION[:2]):
        return 2 * (column.kind in (_Kind.WHOLE, _Kind.FRACTION))
    if word.startswith("entrez") and column.kind is _Kind.TEXT:
        return 2
    return 2 * (_names_things(heading) and column.kind is _Kind.FRACTION)


def _misfit_as_ends(one: _Column, other: _Column) -> int:
    """Weigh the evidence that two columns are not the ends of edges, which are names of one kind that recur."""
    if _Kind.FRACTION in (one.kind, other.kind):
        return 6
    return 2 * (one.kind is not other.kind) + 2 * one.values.isdisjoint(other.values)


def _counts_rows(column: _Column) -> bool:
    """Return whether a column holds the numbers from 1 to that of its rows, in any order."""
    return len(column.cells) > 3 and column.values == {str(row + 1) for row in range(len(column.cells))}


def read_short_header(
    header: SampleRow, headings: list[str], rows: list[SampleRow], file: str, *, of_edges: bool
) -> ShortHeader | None:
    """Decide how a header is to be read if it is one cell short, and return None if it is not.

    ``of_edges`` says whether a table of edges is wanted, so that its first columns are likely to be their ends.
    """
    count = len(headings)
    rows = [row for row in rows if row.cells[0]]
    if not rows or not count or not headings[0] or sum(row.width > count + 1 for row in rows) > _FEW * len(rows):
        return None
    is_as_written = len(header.cells) == count and all(len(row.cells) == count + 1 for row in rows)
    longer = sum(row.width == count + 1 for row in rows)
    if not longer and not is_as_written:
        return None
    ends = end_columns(headings)
    headings = headings[: max(30, max(ends or (0,)) + 1)]
    columns = [_Column.of(rows, index) for index in range(len(headings) + 1)]
    first = columns[0]
    repeats = len(rows) - len(set(first.cells))
    if first.kind is _Kind.FRACTION or (ends and repeats):
        return None

    lead = _lead_of_values(headings, columns, ends, of_edges) - bool(repeats) - 2 * (repeats > _FEW * len(rows))
    if header.is_quoted and is_as_written and all(row.is_quoted for row in rows):
        lead += 3 if longer else 0
    elif ends and _counts_rows(first) and lead < _CLEAR and all(column.kind is _Kind.WHOLE for column in columns):
        raise _unclear(file)
    if longer * 2 <= len(rows):  # These may be notes beside a few rows, or a delimiter at the end of each.
        return ShortHeader(True, True) if lead >= _CLEAR else None
    if not ends and not _names_things(headings[0]):
        are_numbers = all(column.kind is not _Kind.TEXT for column in columns[1:])
        if not of_edges or (are_numbers and first.kind is _Kind.TEXT):
            # Headings such as ctrl_1 and ctrl_2 belong to columns of one kind.
            is_series = len(headings) > 1 and re.sub(r"\d+", "", headings[0]) == re.sub(r"\d+", "", headings[1])
            lead += 1 + (is_as_written or is_series or count == 1)
    return ShortHeader(lead > 0, abs(lead) >= _CLEAR or (lead <= 0 and repeats > 0))


def read_gap_in_header(
    header: SampleRow, headings: list[str], rows: list[SampleRow], file: str, *, of_edges: bool
) -> tuple[int, ShortHeader] | None:
    """Find a header that was one cell short before a program named its last column, or a person added more columns.

    Return the position of the heading that is empty or made up, if those before it belong one column to the right.
    """
    gaps = (
        index for index, cell in enumerate(headings) if _MADE_UP.fullmatch(cell) or _PERHAPS_MADE_UP.fullmatch(cell)
    )
    if not (gap := next(gaps, 0)):
        return None
    is_plain = gap == len(headings) - 1 and _MADE_UP.fullmatch(headings[gap])
    if not is_plain and not (is_telling(headings[0]) and is_measure(headings[0])):
        return None
    rows = [replace(row, cells=row.cells[: gap + 1]) for row in rows]
    short = read_short_header(header, headings[:gap], rows, file, of_edges=of_edges)
    return (gap, short) if short and short.has_row_names and (is_plain or short.is_sure) else None


def _lead_of_values(headings: list[str], columns: list[_Column], ends: tuple[int, int] | None, of_edges: bool) -> int:
    """Return by how much the headings suit the columns better if the first column holds row names."""
    first, second = columns[:2]
    if len(headings) > 1 and all(column.kind is not _Kind.TEXT for column in columns[1:]):
        # The rows of a matrix have the names of its columns, before which R puts an X or a V if they are numbers.
        names = [normalised_heading(cell) for cell in first.cells[: len(headings)]]
        if [normalised_heading(heading) for heading in headings] in (
            [start + name for name in names] for start in ("", "x", "v")
        ):
            return 2 * _CLEAR
    lead = sum(
        _misfit(heading, columns[index]) - _misfit(heading, columns[index + 1])
        for index, heading in enumerate(headings)
    )
    lead += _counts_rows(first)
    if first.kind is _Kind.TEXT:
        lead += 2 * is_measure(headings[0])
        lead -= 2 * (_names_things(headings[0]) and second.kind is _Kind.WHOLE and not _misfit(headings[0], first))
        # Row names are often a copy of a column of ids, made unique.
        lead += 2 * all(name.startswith(cell) and cell for name, cell in zip(first.cells, second.cells, strict=True))
    elif second.kind is _Kind.TEXT and len(headings) > 1 and not ends:
        lead += _names_things(headings[0]) and not _names_things(headings[1])
    has_pair = len(headings) > 1 and (second.kind is _Kind.TEXT or first.kind is _Kind.WHOLE)
    if pair := ends or ((0, 1) if of_edges and has_pair else None):
        one, other = pair
        lead += _misfit_as_ends(columns[one], columns[other]) - _misfit_as_ends(columns[one + 1], columns[other + 1])
        if first.kind is _Kind.TEXT and 0 in pair:  # The rows of a table of edges seldom have names.
            lead -= 1 + columns[one + 1].values.isdisjoint(columns[other + 1].values)
    return lead


def _unclear(file: str) -> FabricmapError:
    cause = "the header is one cell short, so the first column may be row numbers or may be nodes"
    ends_by_number = option_text("columns", {"source": "N", "target": "N"}, flag="column")
    separator = by_interface(python=", ", terminal=" ", page=", ")
    by_hand = separator.join([option_text("skip", 1), option_text("header", False), ends_by_number])
    return FabricmapError(cause, file=file, cure=f"Add the missing heading, or use {by_hand}.")
