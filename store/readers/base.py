"""What a format is given, and what it yields."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats
from ..reports import IngestReport
from .streams.source import Source


@dataclass(frozen=True)
class ReadOptions:
    """What the user said about a file. None means: work it out."""

    format: str | None = None
    directed: tuple[str, ...] = ()
    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    """For a role (``source``, ``weight``, ...), a column's name or its number from 1; or None for no column."""
    header: bool | None = None
    skip: int | None = None
    """Lines above the table."""
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    min_weight: float | None = None

    def is_strong(self, weights: Floats) -> Bools:
        """Which reach ``min_weight``, whatever their sign. A 0.7 kept in 32 bits is a little less, and does."""
        strength, least = np.abs(weights), self.min_weight or 0.0
        with np.errstate(over="ignore"):
            return (strength >= least) | (strength == np.float32(least))


@dataclass(frozen=True)
class EdgeBatch:
    """A batch of edges between named nodes. All arrays have the same length, and may hold nulls."""

    source: pa.Array
    target: pa.Array
    relation: pa.Array | None = None
    directed: pa.Array | None = None
    weight: pa.Array | None = None
    attributes: pa.Table | None = None
    column: pa.Array | None = None
    """From a stored fabric: the link's column when shadows are shown."""
    shadow_column: pa.Array | None = None
    """From a stored fabric: the column of the link's shadow."""


@dataclass(frozen=True)
class NodeBatch:
    """A batch of nodes, which need not have edges."""

    name: pa.Array
    label: pa.Array | None = None
    aliases: pa.Array | None = None
    """A list of texts for each node."""
    attributes: pa.Table | None = None
    x: pa.Array | None = None
    y: pa.Array | None = None
    """Stored coordinates, with y growing downward."""
    row: pa.Array | None = None
    """From a stored fabric."""
    if_linked: bool = False
    """These only describe the ends of edges: one whose edges are all left out is left out too."""


@dataclass(frozen=True)
class NetworkFormat:
    """A network file format."""

    name: str
    recognise: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions, IngestReport], Iterator[EdgeBatch | NodeBatch]]
