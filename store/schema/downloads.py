"""The table that says which public files a network's data came from, and on what terms.

The network has one for its edges and identifiers. Each fetched source of annotations has its own, so that its rows go
when it does.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from .annotations import KIND
from .view import SqlView

if TYPE_CHECKING:
    from ..network.network import Network
    from ..storage.manifest import TableFile

TABLE = "downloads"
VIEWS = (
    SqlView(
        TABLE,
        "network VARCHAR, source VARCHAR, content VARCHAR, provider VARCHAR, version VARCHAR, species VARCHAR,"
        " taxon INTEGER, fetched DATE, licence VARCHAR, citation VARCHAR, address VARCHAR, via VARCHAR, bytes BIGINT,"
        " sha256 VARCHAR, parameters JSON",
        summary="One row for each public file that `get` has read into a network. Its `content` is `network`,"
        " `identifiers` or `annotations`, and for those `source` names the source of annotations. `via` is the mirror,"
        " or `by hand`. `parameters` holds the choices that shaped the result, such as the minimum weight.",
    ),
)
_TYPES = {"taxon": pa.int32(), "fetched": pa.date32(), "bytes": pa.int64()}
_SCHEMA = pa.schema(
    (name, _TYPES.get(name, pa.string())) for name in (column.split()[0] for column in VIEWS[0].columns.split(",")[1:])
)


def download_table(rows: Iterable[dict[str, Any]], *, of_result: bool = False) -> pa.Table:
    """Build the table to store from distinct rows. That of a result gets its ``source`` from the commit."""
    distinct = {tuple(row.get(name) for name in _SCHEMA.names[1:]): row for row in rows}
    table = pa.Table.from_pylist(list(distinct.values()), _SCHEMA).drop_columns("source")
    return table if of_result else table.add_column(0, "source", pa.nulls(len(table), pa.string()).dictionary_encode())


def download_rows(network: Network, file: TableFile | None) -> list[dict[str, Any]]:
    """Read one stored table, if there is one."""
    return network.read(file, _SCHEMA.names).to_pylist() if file else []


def downloads(network: Network) -> list[dict[str, Any]]:
    """Read the rows of a network and of all its sources of annotations, with the columns of the SQL view."""
    owners = [network.record, *(record for _, record in sorted(network.record.results.get(KIND, {}).items()))]
    return [row for owner in owners for row in download_rows(network, owner.tables.get(TABLE))]
