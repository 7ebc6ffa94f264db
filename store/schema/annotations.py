"""The tables of annotations: terms, the nodes that have them, and gene symbols.

Each source of annotations is a result of the kind ``annotation``. It stores only the terms that some node has, and
stores inherited annotations beside the direct ones, so that nobody who reads them needs the ontology.
"""

from typing import TYPE_CHECKING

import pyarrow as pa

from ..arrays import Ints
from .attributes import alias_table
from .view import SqlView

if TYPE_CHECKING:
    from ..network.network import Network

KIND = "annotation"

VIEWS = (
    SqlView(
        "terms",
        "network VARCHAR, source VARCHAR, term VARCHAR, name VARCHAR, short_name VARCHAR, namespace VARCHAR,"
        " weight DOUBLE",
        summary="One row for each term that some node has, such as a GO term or a pathway.",
    ),
    SqlView(
        "annotations",
        "network VARCHAR, source VARCHAR, node INTEGER, term VARCHAR, direct BOOLEAN",
        summary="One row for each term of each node. `direct` is false where the term is inherited through the"
        " ontology.",
        named=True,
    ),
    # Symbols are kept apart from aliases, because aliases decide what later files match, and outlast their source.
    SqlView(
        "gene_symbols",
        "network VARCHAR, source VARCHAR, node INTEGER, symbol VARCHAR",
        summary="The gene symbols that a GAF file gave to nodes, by which they can be searched for.",
        named=True,
    ),
)


def symbol_tables(node: Ints, symbol: pa.Array) -> dict[str, pa.Table]:
    """Return the table ``gene_symbols`` under its name, or no table if there are no symbols."""
    table = alias_table(node, symbol).drop_columns("rank").rename_columns(["node", "symbol"])
    return {"gene_symbols": table} if len(node) else {}


def gene_symbols(network: Network, source: str | None = None) -> pa.Table:
    """Read the gene symbols of one source of annotations, or of all, as the columns ``node`` and ``symbol``.

    A symbol is what a source calls a node that the network knows by another name.
    """
    sources = network.record.results.get(KIND, {})
    files = [record.tables.get("gene_symbols") for name, record in sources.items() if source in (None, name)]
    none = pa.schema({"node": pa.int32(), "symbol": pa.string()}).empty_table()
    return pa.concat_tables([none, *(network.read(file, ["node", "symbol"]) for file in files if file)])
