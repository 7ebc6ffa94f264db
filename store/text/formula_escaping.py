"""Escaping cells so that a spreadsheet shows them as text, and does not run them as formulas (CSV injection)."""

import csv
from collections.abc import Iterable
from typing import TextIO

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def escape_formulas(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would run as a formula.

    A cell that already looks escaped gets one more, so that ``unescape_formulas`` gives every cell back as it was.
    """
    return f"'{cell}" if cell.lstrip("'").startswith(FORMULA_STARTS) else cell


def unescape_formulas(cell: str) -> str:
    """Undo ``escape_formulas``."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_STARTS) else cell


def write_csv(file: TextIO, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a CSV file in which every text that looks like a formula is escaped."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(escape_formulas, header))
    writer.writerows([escape_formulas(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
