"""Whole columns as text, a batch at a time, for the formats that are lines of text."""

import json
from collections.abc import Callable, Iterator
from typing import IO

import pyarrow as pa

from ..arrays import contiguous, pc
from ..errors import FabricmapError

NOT_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
"""Characters that XML cannot hold, even as references."""

OUTER_SPACE = r"^[\s\pZ\x0b\x1c-\x1f\x85]|[\s\pZ\x0b\x1c-\x1f\x85]$"
"""What a reader of lines trims."""
NOT_IN_A_LINE = r"[\n\r\x00\x{feff}]"

_BATCH_CELLS = 1 << 19
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {it: f"&#{ord(it)};" for it in "\n\r\t\ufeff"}


def plain_type(kind: pa.DataType) -> pa.DataType:
    """The nearest of the types that every format with types has. Dates and times become text."""
    if pa.types.is_list(kind):
        return pa.list_(plain_type(kind.value_type))
    if pa.types.is_integer(kind):
        return pa.int64()
    return kind if kind in (pa.bool_(), pa.float64()) else pa.string()


def type_name(kind: pa.DataType) -> str:
    """As GraphML and CX2 both call a type that is not a list."""
    return {pa.bool_(): "boolean", pa.int64(): "long", pa.float64(): "double"}.get(plain_type(kind), "string")


def plain(column: pa.Array) -> pa.Array:
    """A column in its ``plain_type``."""
    return column.cast(plain_type(column.type))


def to_text(column: pa.Array) -> pa.Array:
    """Values as a reader would take them back: a real always has a point, and a list is JSON."""
    column = plain(column)
    if pa.types.is_list(column.type):
        return pa.array(
            [it if it is None else json.dumps(it, ensure_ascii=False) for it in column.to_pylist()], pa.string()
        )
    text = column.cast(pa.string())
    if pa.types.is_floating(column.type):
        text = pc.if_else(pc.match_substring_regex(text, r"^-?\d+$"), joined(text, ".0"), text)
        # Java, which Cytoscape and Gephi are written in, knows only these spellings.
        text = pc.replace_substring(pc.replace_substring(text, "inf", "Infinity"), "nan", "NaN")
    return text


def joined(*parts: pa.Array | str) -> pa.Array:
    """Parts end to end, row by row. A row is null if any of its parts is."""
    return pc.binary_join_element_wise(*parts, "")


def optional(*parts: pa.Array | str) -> pa.Array:
    """Like ``joined``, but empty in place of null."""
    return pc.fill_null(joined(*parts), "")


def escaped(texts: pa.Array) -> pa.Array:
    """For XML, as an attribute or as content."""
    if first_match(texts, f"[{''.join(_REFERENCES)}]") is not None:
        for character, reference in _REFERENCES.items():
            texts = pc.replace_substring(texts, character, reference)
    return texts


def first_match(texts: pa.Array, pattern: str) -> str | None:
    found = texts.filter(pc.match_substring_regex(texts, pattern))
    return found[0].as_py() if len(found) else None


def refuse(texts: pa.Array, pattern: str, format_name: str, why: str) -> None:
    """Stop at a name that would come back as another."""
    if (text := first_match(texts, pattern)) is not None:
        raise FabricmapError(f"{format_name} cannot hold {text[:80]!r}, which {why}", cure="Export to CX2 or Parquet.")


def batches(table: pa.Table) -> Iterator[dict[str, pa.Array]]:
    step = max(1, _BATCH_CELLS // table.num_columns)
    for start in range(0, len(table), step):
        yield dict(zip(table.column_names, map(contiguous, table.slice(start, step).columns), strict=True))


def write_lines(out: IO[bytes], table: pa.Table, lines: Callable[[dict[str, pa.Array]], pa.Array]) -> None:
    """Write a line for each row."""
    for batch in batches(table):
        texts = lines(batch).cast(pa.large_string())
        in_one = pc.binary_join(pa.LargeListArray.from_arrays([0, len(texts)], texts), pa.scalar("\n", texts.type))
        out.write(in_one[0].as_buffer())
        out.write(b"\n")
