"""Bands, which are labelled runs of a fabric's rows or columns, and are stored in the table ``fabric_bands``."""

import numpy as np
import pyarrow as pa

from ....store.arrays import Bools, Ints


def count_before(flags: Bools) -> Ints:
    """Return for each position, and for the end, how many of the flags before it are set."""
    counts = np.zeros(len(flags) + 1, np.int32)
    np.cumsum(flags, dtype=np.int32, out=counts[1:])
    return counts


def band_table(
    level: int | Ints, labels: pa.Array, tint: Ints, start: Ints, stop: Ints, links: Ints | None = None
) -> pa.Table:
    """Return the table of the bands that run from ``start`` up to, but not including, ``stop``.

    Without ``links``, they are bands of rows. With it, they are bands of columns, and positions count shadows too.
    ``links`` gives the number of links before each such position, which is the position when shadows are hidden.
    """
    plain_start, plain_stop = (start, stop) if links is None else (links[start], links[stop])
    only_shadows = plain_start == plain_stop
    return pa.table(
        {
            "axis": pa.repeat("row" if links is None else "column", len(start)),
            "level": np.full(len(start), level, np.int32),
            "label": labels,
            "first_index": pa.array(plain_start, pa.int32(), mask=only_shadows),
            "last_index": pa.array(plain_stop - 1, pa.int32(), mask=only_shadows),
            "first_shadow_index": pa.array(start, pa.int32()),
            "last_shadow_index": pa.array(stop - 1, pa.int32()),
            "tint": pa.array(tint, pa.int32()),
        }
    )
