"""Writers for the formats that a stored network can be exported in."""

from collections.abc import Callable
from typing import IO

from . import biofabric, cx2, graphml, tables
from .contents import ExportContents

WRITERS: dict[str, Callable[[ExportContents, IO[bytes]], None]] = {
    "sif": tables.write_sif,
    "csv": tables.write_csv,
    "tsv": tables.write_tsv,
    "parquet": tables.write_parquet,
    "graphml": graphml.write,
    "cx2": cx2.write,
    "bif": biofabric.write_bif,
    "noa": biofabric.write_noa,
    "eda": biofabric.write_eda,
}
"""The writer of each format, by the format's name, which is also the file's suffix."""
