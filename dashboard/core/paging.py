"""One page of a table, as ``paged_table.html`` shows it."""

from typing import Any

import pyarrow as pa

from .component import whole_number

PAGE_ROWS = 50
MOST_COLUMNS = 100
_MOST_LETTERS = 300


def page_number(given: object, rows: int) -> int:
    return whole_number(given, "the page", max(-(-rows // PAGE_ROWS), 1))


def shown_page(part: pa.Table, page: int, rows: int, columns: int) -> dict[str, Any]:
    """``part`` is the page, of a table with so many rows and columns."""
    shown = part.columns[:MOST_COLUMNS]
    return {
        "columns": part.column_names[:MOST_COLUMNS],
        "more_columns": max(columns - MOST_COLUMNS, 0),
        "numeric": [not (pa.types.is_string(it.type) or pa.types.is_list(it.type)) for it in shown],
        "rows": list(zip(*([_cell(value) for value in it.to_pylist()] for it in shown), strict=True)),
        "first": page * PAGE_ROWS,
        "count": rows,
        "page": page,
    }


def value_text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(value_text, value))
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text.lower() if isinstance(value, bool) else text


def _cell(value: object) -> str:
    text = value_text(value)
    return text[:_MOST_LETTERS] + "…" * (len(text) > _MOST_LETTERS)
