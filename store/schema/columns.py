"""Columns of attributes: the types that are stored, and how columns of different types become one."""

import json
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, contiguous, in_order, pc, to_numpy
from ..text.type_inference import settled

_types = pa.types
_SEPARATOR = "\x1f"


def distinct_names(
    names: Iterable[str], taken: Iterable[str] = (), fold: Callable[[str], str] = str.lower
) -> list[str]:
    """Add ``_2``, ``_3``, ... to names that repeat once they are folded. In SQL, case makes no difference."""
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


def matches(text: pa.Array, wanted: str) -> Bools:
    return to_numpy(pc.fill_null(pc.equal(text, wanted), False))


def empty_as_null(text: pa.Array) -> pa.Array:
    lengths = pc.binary_length(text)
    if pc.min(lengths).as_py() != 0:
        return text
    return pc.if_else(pc.equal(lengths, 0), pa.scalar(None, pa.string()), text)


def with_items(lists: pa.Array, items: pa.Array) -> pa.Array:
    """Lists of the same lengths, with other items."""
    lengths = to_numpy(pc.fill_null(pc.list_value_length(lists), 0))
    return as_lists(items, lengths, to_numpy(lists.is_null()))


def as_lists(items: pa.Array, lengths: Ints, missing: Bools) -> pa.Array:
    offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    return pa.ListArray.from_arrays(pa.array(offsets), items, mask=pa.array(missing))


def storable(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """A column as booleans, 64-bit integers or floats, text, dates, times, or lists of those. The rest becomes JSON."""
    column = contiguous(column)
    kind = column.type
    if _types.is_dictionary(kind):
        return storable(column.dictionary).take(column.indices)
    if kind in (pa.string(), pa.bool_(), pa.int64(), pa.float64(), pa.date32(), pa.null()):
        return column
    if _types.is_list(kind) or _types.is_large_list(kind) or _types.is_fixed_size_list(kind):
        items = storable(column.flatten())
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

    return pa.array([spelled(it) for it in column.to_pylist()], pa.string())


def as_text(column: pa.Array) -> pa.Array:
    """A storable column as text. A float that is whole has no point: pandas makes floats of integers beside a gap."""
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
    """Integers beside floats are floats, a value beside lists is a list of one, and any other mixture is text."""
    distinct = set(kinds) - {pa.null()}
    if any(map(_types.is_list, distinct)):
        return pa.list_(common_type(it.value_type if _types.is_list(it) else it for it in distinct))
    if distinct == {pa.int64(), pa.float64()}:
        return pa.float64()
    return distinct.pop() if len(distinct) == 1 else pa.string()


def converted(column: pa.Array, kind: pa.DataType) -> pa.Array:
    """A column as a type that ``common_type`` gave for it."""
    if column.type == kind:
        return column
    if column.null_count == len(column):
        return pa.nulls(len(column), kind)
    if not _types.is_list(kind):
        return as_text(column) if kind == pa.string() else column.cast(kind, safe=False)
    if _types.is_list(column.type):
        return with_items(column, converted(column.flatten(), kind.value_type))
    missing = to_numpy(column.is_null())
    return as_lists(converted(column.drop_null(), kind.value_type), (~missing).astype(np.int32), missing)


def stacked(
    parts: Sequence[tuple[pa.Table | None, int]], warnings: list[str] | None = None
) -> dict[str, pa.ChunkedArray]:
    """Tables, each with its number of rows, one below the other. Columns are matched by name, and get their types."""
    named = [{} if table is None else dict(zip(table.column_names, table.columns, strict=True)) for table, _ in parts]
    fields = {it.name: it for table, _ in reversed(parts) if table is not None for it in table.schema}
    result = {}
    for name in dict.fromkeys(name for columns in named for name in columns):
        chunks = [
            storable(columns[name]) if name in columns else pa.nulls(count)
            for columns, (_, count) in zip(named, parts, strict=True)
        ]
        kind = common_type([it.type for it in chunks if it.null_count < len(it)] or [it.type for it in chunks])
        column = settled(
            pa.chunked_array([converted(it, kind) for it in chunks], kind),
            fields[name],
            [] if warnings is None else warnings,
        )
        if column is not None:
            result[name] = column
    return result


def taken(column: pa.Array | pa.ChunkedArray, rows: Ints) -> pa.Array:
    """The values at some rows, and null for the row -1."""
    if column.type == pa.string() and column.nbytes >= 1 << 31:  # Too much text for one array of the usual type.
        column = column.cast(pa.large_string())
    return contiguous(column.take(pa.array(rows, mask=rows < 0)))


def ranks(column: pa.Array) -> Ints:
    """Each value's place among the distinct values, from 0. Null comes last."""
    if _types.is_list(column.type):
        column = _list_as_text(column, _SEPARATOR)
    coded = pc.dictionary_encode(column, null_encoding="encode")
    return in_order(coded.dictionary)[0][to_numpy(coded.indices)]


def by_owner(
    column: pa.Array | pa.ChunkedArray, owner: Ints, owners: int, *, least: bool = False
) -> tuple[pa.Array, int]:
    """One value for each node or edge, from rows that each name their owner (or -1); and how many had several.

    Different floats are averaged, and other values make a list, unless the ``least`` is asked for.
    Neither depends on the order of the rows.
    """
    rows = np.flatnonzero((owner >= 0) & to_numpy(column.is_valid()))
    counts = np.bincount(owner[rows], minlength=owners)
    if counts.max(initial=0) > 1:
        rank = ranks(taken(column, rows))
        rows = rows[np.unique(owner[rows] * np.int64(rank.max() + 1) + rank, return_index=True)[1]]
        counts = np.bincount(owner[rows], minlength=owners)
    several = int((counts > 1).sum())
    if least or not several:
        chosen = np.full(owners, -1)
        chosen[owner[rows[::-1]]] = rows[::-1]
        return taken(column, chosen), several
    values = taken(column, rows)
    if values.type == pa.float64():
        total = np.bincount(owner[rows], to_numpy(values), owners)
        return pa.array(total / np.maximum(counts, 1), mask=counts == 0), several
    if _types.is_list(values.type):
        lengths = np.bincount(owner[rows], to_numpy(pc.list_value_length(values)), owners).astype(np.int64)
        return as_lists(values.flatten(), lengths, counts == 0), several
    return as_lists(values, counts, counts == 0), several
