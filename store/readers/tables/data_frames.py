"""Reading tables whose columns have their own names and types: Parquet files, Arrow tables and data frames."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ...errors import FabricmapError
from ...schema.columns import as_text, to_storable
from ..streams import compression, limits
from ..streams.source import Source
from .rows import SAMPLE_CELLS, SAMPLE_ROWS, EvenRows, Grid, Rows, SampleRow

_BATCH_CELLS = 2_000_000


class TypedGrid(Grid):
    """A grid of typed Arrow columns. It has no lines, so a row's number takes the place of its line number."""

    def __init__(self, name: str, schema: pa.Schema, read: Callable[[int], Iterable[pa.RecordBatch]]) -> None:
        self.name, self._read = name, read
        # pandas stores its index last, under a name of its own making if it had none.
        described = schema.pandas_metadata or {}
        index = [
            column
            for column in described.get("index_columns", ())
            if isinstance(column, str) and column in schema.names
        ]
        self._order = sorted(range(len(schema)), key=lambda position: schema.names[position] not in index)
        self.names = [
            "" if schema.names[position].startswith("__index_level_") else schema.names[position]
            for position in self._order
        ]
        self._height = 1 + _BATCH_CELLS // max(len(schema), 1)
        count = min(SAMPLE_ROWS, 6 + SAMPLE_CELLS // max(len(schema), 1))
        first = next(self.batches(1), None)
        columns = (
            [as_text(first.column(position)[:count]).to_pylist() for position in range(len(schema))] if first else []
        )
        rows = enumerate(zip(*columns, strict=True), 1)
        self.sample = [SampleRow(number, [cell or "" for cell in row]) for number, row in rows]

    def batches(self, first_line: int) -> Iterator[Rows]:
        line = 1
        try:
            for batch in self._read(self._height):
                batch.validate(full=True)
                if len(batch):
                    yield EvenRows(
                        [to_storable(batch.column(position)) for position in self._order], np.arange(len(batch)) + line
                    )
                line += len(batch)
        except (OSError, pa.ArrowException) as error:
            raise _damaged(self.name, error) from error


def _damaged(name: str, error: Exception) -> FabricmapError:
    return FabricmapError(f"the table is damaged or cut short ({str(error).strip()})", file=name)


def is_parquet(source: Source) -> bool:
    """Return whether a file starts as Parquet does, and is not just text that begins with ``PAR1``."""
    return source.start.startswith(b"PAR1") and (source.start[4:5] == b"\x15" or b"\0" in source.start)


def parquet_grid(source: Source) -> Grid:
    """Open a Parquet file as a grid, after checking its size against the limits."""

    def read(rows: int) -> Iterator[pa.RecordBatch]:
        with pq.ParquetFile(source.path, page_checksum_verification=True) as file:
            for number, batch in enumerate(file.iter_batches(rows)):
                source.on_progress(number * rows / max(file.metadata.num_rows, 1))
                yield batch

    try:
        metadata = pq.read_metadata(source.path)
        if metadata.num_rows > limits.MAX_EDGES:
            raise FabricmapError(f"the table has more than the limit of {limits.MAX_EDGES:,} rows", file=source.name)
        unpacked = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        compression.check_expansion(unpacked, source.path.stat().st_size, source.name)
        return TypedGrid(source.name, metadata.schema.to_arrow_schema(), read)
    except (OSError, ValueError, TypeError, AttributeError, pa.ArrowException) as error:
        raise _damaged(source.name, error) from error


def is_frame(value: object) -> bool:
    """Return whether a value offers its rows as an Arrow stream, as those of pandas, Polars, Arrow and DuckDB do."""
    return hasattr(type(value), "__arrow_c_stream__")


def frame_grid(frame: Any) -> Grid:
    """Wrap a data frame, a pandas series or an Arrow table as a grid."""
    name = f"the {type(frame).__name__}"
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(frame, pandas.Series):
        frame = frame.to_frame()
    try:
        table = _from_pandas(frame) if pandas is not None and isinstance(frame, pandas.DataFrame) else pa.table(frame)
    except (TypeError, ValueError, pa.ArrowException) as error:
        raise FabricmapError(f"this is not a table of columns ({error})", file=name) from error
    return TypedGrid(name, table.schema, table.to_batches)


def _from_pandas(frame: Any) -> pa.Table:
    """Convert a pandas frame to Arrow.

    The index becomes the first columns, unless it only counts the rows. A column of mixed values becomes text.
    """

    def converted(values: Any) -> pa.Array:
        try:
            return pa.array(values, from_pandas=True)
        except pa.ArrowException, OverflowError:
            return pa.array(
                [str(int(value) if isinstance(value, float) and value.is_integer() else value) for value in values],
                pa.string(),
                mask=np.asarray(values.isna()),
            )

    columns = [(str(name), frame.iloc[:, position]) for position, name in enumerate(frame.columns)]
    index = frame.index
    is_square = len(index) > 3 and index.equals(frame.columns)
    counts_rows = index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))
    if is_square or any(index.names) or not counts_rows:
        levels = [index.get_level_values(number) for number in range(index.nlevels)]
        columns = [("" if level.name is None else str(level.name), level) for level in levels] + columns
    return pa.table([converted(values) for _, values in columns], [name for name, _ in columns])
