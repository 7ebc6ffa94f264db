"""The names that users give to clusters: putting them into a clustering's tables, and keeping them in the next one.

A given name stands in ``cluster_labels``, so that every reader shows it. The table ``RENAMED`` keeps what it replaced.
"""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, to_numpy
from ..schema.clusters import RENAMED, Hierarchy

Key = tuple[int, int]
"""A cluster's level and number."""

_SCHEMA = pa.schema(
    {"level": pa.int32(), "cluster": pa.int32(), "name": pa.string(), "label": pa.string(), "term": pa.string()}
)


def keys_of(hierarchy: Hierarchy, members: Ints) -> list[Key]:
    """Return the cluster that has exactly these members, at each level that has one."""
    found = []
    for number, level in enumerate(hierarchy.levels):
        cluster = int(level.cluster[members[0]])
        if (level.cluster[members] == cluster).all() and np.count_nonzero(level.cluster == cluster) == len(members):
            found.append((number, cluster))
    return found


def with_names(labels: pa.Table, renamed: pa.Table | None, names: Mapping[Key, str | None]) -> dict[str, pa.Table]:
    """Return the tables ``cluster_labels`` and, unless it is empty, ``RENAMED``, with some clusters named anew.

    A name of None brings back the computed one. A given name names no term, so its ``term`` is null.
    """
    given = {(row["level"], row["cluster"]): row for row in (renamed.to_pylist() if renamed else [])}
    texts, terms, levels = labels["label"].to_pylist(), labels["term"].to_pylist(), to_numpy(labels["level"])
    for (level, cluster), name in names.items():
        row = int(np.searchsorted(levels, level)) + cluster
        computed = given.pop((level, cluster), {"label": texts[row], "term": terms[row]})
        if name is None:
            texts[row], terms[row] = computed["label"], computed["term"]
        else:
            texts[row], terms[row] = name, None
            given[level, cluster] = computed | {"level": level, "cluster": cluster, "name": name}
    columns = {name: contiguous(labels[name]) for name in ("level", "cluster", "label", "term", "size")}
    tables = {
        "cluster_labels": pa.table(
            columns | {"label": pa.array(texts, pa.string()), "term": pa.array(terms, pa.string())}
        )
    }
    return tables | ({RENAMED: pa.Table.from_pylist([given[key] for key in sorted(given)], _SCHEMA)} if given else {})


def with_earlier_names(tables: dict[str, pa.Table], earlier: Hierarchy, renamed: pa.Table) -> dict[str, pa.Table]:
    """Return a new clustering's tables, in which a cluster has the name given to an earlier one of the same nodes."""
    hierarchy = Hierarchy.from_tables(tables["clusters"], tables["cluster_labels"])
    names = {
        key: row["name"]
        for row in renamed.to_pylist()
        for key in keys_of(hierarchy, np.flatnonzero(earlier.levels[row["level"]].cluster == row["cluster"]))
    }
    return tables | with_names(tables["cluster_labels"], None, names)
