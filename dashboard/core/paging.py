"""Splitting a table into pages for ``paged_table.html``."""

from typing import Any

import pyarrow as pa

from .component import whole_number

PAGE_ROWS = 50
MOST_COLUMNS = 100
_MOST_LETTERS = 300


def page_number(given: object, rows: int) -> int:
    """Parse a page number from the browser, for a table with this many rows."""
    return whole_number(given, "the page", max(-(-rows // PAGE_ROWS), 1))


def shown_page(page_rows: pa.Table, page: int, rows: int, columns: int) -> dict[str, Any]:
    """Return the template's variables for one page. ``rows`` and ``columns`` give the size of the entire table."""
    shown = page_rows.columns[:MOST_COLUMNS]
    return {
        "columns": page_rows.column_names[:MOST_COLUMNS],
        "more_columns": max(columns - MOST_COLUMNS, 0),
        "numeric": [not (pa.types.is_string(column.type) or pa.types.is_list(column.type)) for column in shown],
        "rows": list(zip(*([_cell(value) for value in column.to_pylist()] for column in shown), strict=True)),
        "first": page * PAGE_ROWS,
        "count": rows,
        "page": page,
    }


def value_text(value: object) -> str:
    """Format an attribute's value for display."""
    if isinstance(value, list):
        return ", ".join(map(value_text, value))
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text.lower() if isinstance(value, bool) else text


def _cell(value: object) -> str:
    text = value_text(value)
    return text[:_MOST_LETTERS] + "…" * (len(text) > _MOST_LETTERS)
