"""Operations on columns of attributes: converting them to the stored types, and merging columns of different types."""

import json
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, contiguous, pc, sorted_ranks, to_numpy
from ..text.type_inference import with_final_type

_types = pa.types
_SEPARATOR = "\x1f"


def distinct_names(
    names: Iterable[str], taken: Iterable[str] = (), fold: Callable[[str], str] = str.lower
) -> list[str]:
    """Make names unique by adding ``_2``, ``_3``, ... to those that repeat or are ``taken``.

    Names are compared after ``fold``, which by default ignores case, as SQL does.
    """
    used = dict.fromkeys(map(fold, taken), 1)
    result = []
    for name in names:
        chosen = name
        while fold(chosen) in used:
            used[fold(name)] += 1
            chosen = f"{name}_{used[fold(name)]}"
        used[fold(chosen)] = 1
        result.append(chosen)
    return result


def equals_text(text: pa.Array, wanted: str) -> Bools:
    """Return a mask of the cells that equal ``wanted``. Nulls do not."""
    return to_numpy(pc.fill_null(pc.equal(text, wanted), False))


def empty_as_null(text: pa.Array) -> pa.Array:
    """Replace empty texts by null."""
    lengths = pc.binary_length(text)
    if pc.min(lengths).as_py() != 0:
        return text
    return pc.if_else(pc.equal(lengths, 0), pa.scalar(None, pa.string()), text)


def with_items(lists: pa.Array, items: pa.Array) -> pa.Array:
    """Return lists of the same lengths as ``lists``, filled with ``items``."""
    lengths = to_numpy(pc.fill_null(pc.list_value_length(lists), 0))
    return as_lists(items, lengths, to_numpy(lists.is_null()))


def as_lists(items: pa.Array, lengths: Ints, missing: Bools) -> pa.Array:
    """Split items into consecutive lists of the given lengths, which are null where ``missing`` is true."""
    offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    return pa.ListArray.from_arrays(pa.array(offsets), items, mask=pa.array(missing))


def to_storable(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Convert a column to a type that is stored: boolean, int64, float64, text, date, time, or a list of those.

    Anything else becomes JSON text.
    """
    column = contiguous(column)
    kind = column.type
    if _types.is_dictionary(kind):
        return to_storable(column.dictionary).take(column.indices)
    if kind in (pa.string(), pa.bool_(), pa.int64(), pa.float64(), pa.date32(), pa.null()):
        return column
    if _types.is_list(kind) or _types.is_large_list(kind) or _types.is_fixed_size_list(kind):
        items = to_storable(column.flatten())
        if not _types.is_list(items.type):
            return with_items(column, items.cast(pa.string()) if items.type == pa.null() else items)
    try:
        if _types.is_integer(kind):
            return column.cast(pa.int64())
        if _types.is_floating(kind) or _types.is_decimal(kind):
            return column.cast(pa.float64())
        if _types.is_timestamp(kind):
            return column.cast(pa.timestamp("us"), safe=False)
        return column.cast(pa.string())
    except pa.ArrowException:
        return _as_json(column)


def _as_json(column: pa.Array) -> pa.Array:
    def spelled(value: object) -> str | None:
        return None if value is None else json.dumps(value, default=str, ensure_ascii=False)

    return pa.array([spelled(value) for value in column.to_pylist()], pa.string())


def as_text(column: pa.Array) -> pa.Array:
    """Convert a column of a stored type to text.

    A float that is a whole number gets no decimal point, because pandas turns integers into floats when some are
    missing.
    """
    if _types.is_list(column.type):
        return _list_as_text(column, "|")
    if column.type == pa.float64():
        is_whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 1e18))
        integers = pc.if_else(is_whole, column, 0.0).cast(pa.int64(), safe=False).cast(pa.string())
        text = pc.if_else(is_whole, integers, column.cast(pa.string()))
        return pc.if_else(pc.is_nan(column), pa.scalar(None, pa.string()), text)
    return column.cast(pa.string())


def _list_as_text(lists: pa.Array, separator: str) -> pa.Array:
    return pc.binary_join(with_items(lists, pc.fill_null(as_text(lists.flatten()), "")), separator)


def common_type(kinds: Iterable[pa.DataType]) -> pa.DataType:
    """Return the type that can hold values of all these types.

    Integers mixed with floats become floats, a value among lists becomes a list of one, and any other mixture becomes
    text.
    """
    distinct = set(kinds) - {pa.null()}
    if any(map(_types.is_list, distinct)):
        return pa.list_(common_type(kind.value_type if _types.is_list(kind) else kind for kind in distinct))
    if distinct == {pa.int64(), pa.float64()}:
        return pa.float64()
    return distinct.pop() if len(distinct) == 1 else pa.string()


def _convert(column: pa.Array, kind: pa.DataType) -> pa.Array:
    """Convert a column to a type that ``common_type`` returned for it."""
    if column.type == kind:
        return column
    if column.null_count == len(column):
        return pa.nulls(len(column), kind)
    if not _types.is_list(kind):
        return as_text(column) if kind == pa.string() else column.cast(kind, safe=False)
    if _types.is_list(column.type):
        return with_items(column, _convert(column.flatten(), kind.value_type))
    missing = to_numpy(column.is_null())
    return as_lists(_convert(column.drop_null(), kind.value_type), (~missing).astype(np.int32), missing)


def stack_tables(
    parts: Sequence[tuple[pa.Table | None, int]], warnings: list[str] | None = None
) -> dict[str, pa.ChunkedArray]:
    """Concatenate tables, matching their columns by name, and give each column its final type.

    Each part is a table, or None, with its number of rows. Where a part lacks a column, its rows are null.
    """
    named = [{} if table is None else dict(zip(table.column_names, table.columns, strict=True)) for table, _ in parts]
    fields = {field.name: field for table, _ in reversed(parts) if table is not None for field in table.schema}
    result = {}
    for name in dict.fromkeys(name for columns in named for name in columns):
        chunks = [
            to_storable(columns[name]) if name in columns else pa.nulls(count)
            for columns, (_, count) in zip(named, parts, strict=True)
        ]
        kind = common_type(
            [chunk.type for chunk in chunks if chunk.null_count < len(chunk)] or [chunk.type for chunk in chunks]
        )
        column = with_final_type(
            pa.chunked_array([_convert(chunk, kind) for chunk in chunks], kind),
            fields[name],
            [] if warnings is None else warnings,
        )
        if column is not None:
            result[name] = column
    return result


def take_rows(column: pa.Array | pa.ChunkedArray, rows: Ints) -> pa.Array:
    """Return the values at the given rows, with null for the row -1."""
    if column.type == pa.string() and column.nbytes >= 1 << 31:  # Too much text for one array of the usual type.
        column = column.cast(pa.large_string())
    return contiguous(column.take(pa.array(rows, mask=rows < 0)))


def ranks(column: pa.Array) -> Ints:
    """Return each value's rank among the distinct values, counted from 0. Null comes last."""
    if _types.is_list(column.type):
        column = _list_as_text(column, _SEPARATOR)
    coded = pc.dictionary_encode(column, null_encoding="encode")
    return sorted_ranks(coded.dictionary)[0][to_numpy(coded.indices)]


def one_value_per_owner(
    column: pa.Array | pa.ChunkedArray, owner: Ints, owners: int, *, least: bool = False
) -> tuple[pa.Array, int]:
    """Reduce a column to one value for each node or edge, and count those that had several different values.

    ``owner`` holds the node or edge of each row, or -1, and ``owners`` is the number of nodes or edges. Different
    floats are averaged and other values make a list, unless ``least`` asks for the smallest. The result does not depend
    on the order of the rows.
    """
    rows = np.flatnonzero((owner >= 0) & to_numpy(column.is_valid()))
    counts = np.bincount(owner[rows], minlength=owners)
    if counts.max(initial=0) > 1:
        rank = ranks(take_rows(column, rows))
        rows = rows[np.unique(owner[rows] * np.int64(rank.max() + 1) + rank, return_index=True)[1]]
        counts = np.bincount(owner[rows], minlength=owners)
    several = int((counts > 1).sum())
    if least or not several:
        chosen = np.full(owners, -1)
        chosen[owner[rows[::-1]]] = rows[::-1]
        return take_rows(column, chosen), several
    values = take_rows(column, rows)
    if values.type == pa.float64():
        total = np.bincount(owner[rows], to_numpy(values), owners)
        return pa.array(total / np.maximum(counts, 1), mask=counts == 0), several
    if _types.is_list(values.type):
        lengths = np.bincount(owner[rows], to_numpy(pc.list_value_length(values)), owners).astype(np.int64)
        return as_lists(values.flatten(), lengths, counts == 0), several
    return as_lists(values, counts, counts == 0), several
