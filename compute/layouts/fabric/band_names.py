"""Renaming a cluster in the bands of a stored ``clustered`` fabric, without laying the fabric out again."""

import numpy as np
import pyarrow as pa

from ....store.arrays import Ints, pc, to_numpy
from ....store.network.network import Network
from ....store.network.selection import among
from ....store.storage.manifest import ResultRecord
from .blocks import BETWEEN


def renamed_bands(network: Network, layout: ResultRecord, members: Ints, name: str) -> pa.Table | None:
    """Return a fabric's ``fabric_bands`` with a new name for the cluster of these members, which must be ascending.

    The cluster's rows, its block and its bundles all get the name. Return None if no band has exactly these members.
    """
    rows = np.flatnonzero(among(to_numpy(network.read(layout.tables["fabric_rows"], ["node"])["node"]), members))
    top, bottom = rows[0], rows[-1]
    bands = network.read(layout.tables["fabric_bands"]).drop_columns(["network", "layout"])
    level, tint, first, last = (
        to_numpy(bands[column]) for column in ("level", "tint", "first_shadow_index", "last_shadow_index")
    )
    is_row = to_numpy(pc.equal(bands["axis"], "row"))
    own = np.flatnonzero(is_row & (first == top) & (last == bottom))
    if bottom - top + 1 != len(rows) or not len(own):
        return None

    labels = bands["label"].to_pylist()
    ends = network.read(layout.tables["fabric_columns"], ["top_row", "bottom_row"])
    # Link groups that run across the network take the first level of the columns.
    offset = max(level.max() - level[is_row].max(), 0)
    for band in own:
        old, labels[band] = labels[band], name
        columns = np.flatnonzero(~is_row & (level == level[band] + offset))
        for column in columns[tint[columns] == tint[band]]:
            labels[column] = name
        bundles = columns[tint[columns] < 0]
        upper, lower = (to_numpy(end.take(first[bundles])) for end in ends.columns)
        for column in bundles[(top <= upper) & (upper <= bottom)]:
            if labels[column].startswith(old + BETWEEN):
                labels[column] = name + labels[column].removeprefix(old)
        for column in bundles[(top <= lower) & (lower <= bottom)]:
            if labels[column].endswith(BETWEEN + old):
                labels[column] = labels[column].removesuffix(old) + name
    return bands.set_column(bands.column_names.index("label"), "label", pa.array(labels, pa.string()))
