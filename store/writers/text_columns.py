"""Turning whole columns into text, a batch at a time, for the formats that are lines of text."""

import json
from collections.abc import Callable, Iterator
from typing import IO

import pyarrow as pa

from ..arrays import contiguous, pc
from ..errors import FabricmapError

NOT_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
"""Characters that XML cannot hold, even as references."""

OUTER_SPACE = r"^[\s\pZ\x0b\x1c-\x1f\x85]|[\s\pZ\x0b\x1c-\x1f\x85]$"
"""White space at either end of a text, which a reader of lines would trim."""
NOT_IN_A_LINE = r"[\n\r\x00\x{feff}]"

_BATCH_CELLS = 1 << 19
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    char: f"&#{ord(char)};" for char in "\n\r\t\ufeff"
}


def plain_type(kind: pa.DataType) -> pa.DataType:
    """Return the nearest type that every typed format has. Dates and times become text."""
    if pa.types.is_list(kind):
        return pa.list_(plain_type(kind.value_type))
    if pa.types.is_integer(kind):
        return pa.int64()
    return kind if kind in (pa.bool_(), pa.float64()) else pa.string()


def type_name(kind: pa.DataType) -> str:
    """Return the name that GraphML and CX2 both give a type. A list is written as a string."""
    return {pa.bool_(): "boolean", pa.int64(): "long", pa.float64(): "double"}.get(plain_type(kind), "string")


def to_plain_type(column: pa.Array) -> pa.Array:
    """Cast a column to its ``plain_type``."""
    return column.cast(plain_type(column.type))


def to_text(column: pa.Array) -> pa.Array:
    """Format values so that a reader gets them back: a real always has a decimal point, and a list is JSON."""
    column = to_plain_type(column)
    if pa.types.is_list(column.type):
        return pa.array(
            [items if items is None else json.dumps(items, ensure_ascii=False) for items in column.to_pylist()],
            pa.string(),
        )
    text = column.cast(pa.string())
    if pa.types.is_floating(column.type):
        text = pc.if_else(pc.match_substring_regex(text, r"^-?\d+$"), joined(text, ".0"), text)
        # Java, which Cytoscape and Gephi are written in, knows only these spellings.
        text = pc.replace_substring(pc.replace_substring(text, "inf", "Infinity"), "nan", "NaN")
    return text


def joined(*parts: pa.Array | str) -> pa.Array:
    """Concatenate the parts row by row. A row is null if any of its parts is."""
    return pc.binary_join_element_wise(*parts, "")


def joined_or_empty(*parts: pa.Array | str) -> pa.Array:
    """Concatenate as ``joined`` does, but give an empty text in place of null."""
    return pc.fill_null(joined(*parts), "")


def escape_xml(texts: pa.Array) -> pa.Array:
    """Escape texts for XML, as attribute values or as content."""
    if first_match(texts, f"[{''.join(_REFERENCES)}]") is not None:
        for character, reference in _REFERENCES.items():
            texts = pc.replace_substring(texts, character, reference)
    return texts


def first_match(texts: pa.Array, pattern: str) -> str | None:
    """Return the first text that matches a regular expression, or None."""
    found = texts.filter(pc.match_substring_regex(texts, pattern))
    return found[0].as_py() if len(found) else None


def refuse_matching(texts: pa.Array, pattern: str, format_name: str, why: str) -> None:
    """Raise an error if a text matches ``pattern``, since the format would give it back as another."""
    if (text := first_match(texts, pattern)) is not None:
        raise FabricmapError(f"{format_name} cannot hold {text[:80]!r}, which {why}", cure="Export to CX2 or Parquet.")


def batches(table: pa.Table) -> Iterator[dict[str, pa.Array]]:
    """Yield a table's columns by title, in slices of a bounded number of cells."""
    step = max(1, _BATCH_CELLS // table.num_columns)
    for start in range(0, len(table), step):
        yield dict(zip(table.column_names, map(contiguous, table.slice(start, step).columns), strict=True))


def write_lines(out: IO[bytes], table: pa.Table, lines: Callable[[dict[str, pa.Array]], pa.Array]) -> None:
    """Write a line for each row of a table. ``lines`` makes the lines of one batch."""
    for batch in batches(table):
        texts = lines(batch).cast(pa.large_string())
        in_one = pc.binary_join(pa.LargeListArray.from_arrays([0, len(texts)], texts), pa.scalar("\n", texts.type))
        out.write(in_one[0].as_buffer())
        out.write(b"\n")
