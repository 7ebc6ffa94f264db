"""The types that all network readers share: the user's options, and the batches of edges and nodes that they yield."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats
from ..errors import FabricmapError
from ..reports import IngestReport
from .streams import limits
from .streams.source import Source


def _check_position(given: str | int | None, what: str) -> None:
    if isinstance(given, int) and abs(given) > limits.MAX_POSITION:
        raise FabricmapError(f"the number of a {what} must be from 1 to the limit of {limits.MAX_POSITION:,}")


def numbered(given: str | int, count: int, what: str) -> int | None:
    """Return the index of the column or sheet that the user gave by its number from 1, or else None."""
    _check_position(given, what)
    digits = str(given)
    return int(digits) - 1 if digits.isdecimal() and len(digits) < 18 and 1 <= int(digits) <= count else None


@dataclass(frozen=True)
class ReadOptions:
    """The options that the user gave for reading a file. An option that is None is guessed from the file."""

    format: str | None = None
    directed: tuple[str, ...] = ()
    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    """The column for each role (``source``, ``weight``, ...): its name, its number from 1, or None for no column."""
    header: bool | None = None
    skip: int | None = None
    """The number of lines above the table."""
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    min_weight: float | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise FabricmapError(f"the decimal mark must be . or , and not {self.decimal!r}")
        if self.skip is not None and not (isinstance(self.skip, Integral) and 0 <= self.skip <= limits.MAX_POSITION):
            cause = f"the number of lines to skip must be a whole number from 0 to the limit of {limits.MAX_POSITION:,}"
            raise FabricmapError(cause)
        _check_position(self.sheet, "sheet")
        for column in self.columns.values():
            _check_position(column, "column")

    def reaches_min_weight(self, weights: Floats) -> Bools:
        """Return which weights reach ``min_weight``, whatever their sign.

        A weight of 0.7 that was kept in 32 bits is a little less than 0.7, but still counts as reaching it.
        """
        strength, minimum = np.abs(weights), self.min_weight or 0.0
        with np.errstate(over="ignore"):
            return (strength >= minimum) | (strength == np.float32(minimum))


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
    """The link's column when shadows are shown. Only a file with a fabric layout has this."""
    shadow_column: pa.Array | None = None
    """The column of the link's shadow. Only a file with a fabric layout has this."""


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
    """``x`` and ``y`` are the coordinates that the file gives, with y growing downward."""
    row: pa.Array | None = None
    """The node's row. Only a file with a fabric layout has this."""
    if_linked: bool = False
    """Whether the batch only describes the ends of edges, so that a node is left out if all its edges are."""


@dataclass(frozen=True)
class NetworkFormat:
    """A network file format: its name, a function that recognises its files, and one that reads them."""

    name: str
    recognise: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions, IngestReport], Iterator[EdgeBatch | NodeBatch]]
