"""Undoing a change to a network's labels, aliases or attributes, while keeping what was added to them afterwards."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import pc
from ..schema.attributes import attribute_columns, attribute_table, joined_aliases, no_aliases, with_ranks
from .comparison import are_equal
from .manifest import TableFile

MERGED_TABLES = ("nodes", "aliases", "node_attributes", "edge_attributes")


def without_change(
    folder: Path, table: str, before: TableFile | None, after: TableFile | None, current: TableFile
) -> pa.Table | None:
    """Return the ``current`` table without the change that led from ``before`` to ``after``.

    The result is None if nothing is left of the table, or if one of the files cannot be read.
    """
    try:
        old, new, latest = (_read(folder, file) for file in (before, after, current))
    except OSError, pa.ArrowException:
        return None
    if table == "nodes":
        labels = pc.if_else(pc.equal(old["label"], new["label"]), latest["label"], old["label"])
        return latest.set_column(latest.column_names.index("label"), "label", labels)
    if table == "aliases":
        return _aliases(*map(with_ranks, (old if before else no_aliases(), new if after else no_aliases(), latest)))
    return _attributes(table.removesuffix("_attributes"), old, new, latest)


def _read(folder: Path, file: TableFile | None) -> pa.Table:
    if file is None:
        return pa.table({})
    with pq.ParquetFile(folder / file.path, page_checksum_verification=True) as parquet:
        return parquet.read().drop_columns("network")


def _aliases(old: pa.Table, new: pa.Table, latest: pa.Table) -> pa.Table | None:
    later = latest.join(new.cast(latest.schema), ["node", "alias"], join_type="left anti")
    return joined_aliases(old, later) if len(old) or len(later) else None


def _attributes(key: str, *tables: pa.Table) -> pa.Table | None:
    """Merge whole columns, since the values of two files must never be mixed in one attribute."""
    old, new, latest = (attribute_columns(key, table) for table in tables)
    columns = dict(latest)
    for name in old | new:
        if name not in old:
            if name in latest and are_equal(new[name], latest[name]):
                del columns[name]
        elif name not in new or not are_equal(old[name], new[name]):
            columns[name] = old[name]
    return attribute_table(key, columns) if columns else None
