"""The tables of clusterings: hierarchies of clusters, with a label for each cluster."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ..arrays import Floats, Ints, contiguous, to_numpy
from .view import SqlView

if TYPE_CHECKING:
    from ..network.network import Network

KIND = "clustering"
MODULES = "modules"
"""The name of the clustering that goes down to single complexes, and that the layout ``regions`` is drawn by."""

SECOND_TERMS = "cluster_second_terms"
"""A table without a view: the ``level``, ``cluster`` and ``term`` of each label that names a second term."""
RENAMED = "cluster_renamed"
"""A table without a view: the ``level``, ``cluster`` and ``name`` of each cluster that a user has named, with the
``label`` and ``term`` that were computed for it."""

VIEWS = (
    SqlView(
        "clusters",
        "network VARCHAR, clustering VARCHAR, level INTEGER, node INTEGER, cluster INTEGER",
        summary="One row for each node at each level of a clustering, with its cluster (its community). Level 0 is"
        " the finest, and a level's clusters are numbered from 0, largest first.",
        named=True,
    ),
    SqlView(
        "cluster_labels",
        "network VARCHAR, clustering VARCHAR, level INTEGER, cluster INTEGER, label VARCHAR, term VARCHAR,"
        " size INTEGER",
        summary="One row for each cluster, with its label, its number of nodes, and the term that the label names, if"
        " any.",
    ),
    SqlView(
        "cluster_firmness",
        "network VARCHAR, clustering VARCHAR, level INTEGER, cluster INTEGER, firmness DOUBLE",
        summary="One row for each cluster of the clustering `modules`, with how well it is found again when the"
        " network is disturbed: from 0 (not at all) to 1 (with exactly the same members).",
    ),
)


@dataclass(frozen=True, eq=False)
class ClusterLevel:
    """A partition of all the nodes. Clusters are numbered from 0, largest first."""

    cluster: Ints
    """Each node's cluster, as int32."""
    labels: pa.Array
    """Each cluster's label. Clusters with the same parent have different labels, and an only child has its parent's."""
    terms: pa.Array
    """For each cluster, the identifier of the term that its label names, or null if the label names members."""
    second_terms: pa.Array | None = None
    """The same for a label's second term. This is None in a hierarchy that is read from the store."""

    @cached_property
    def sizes(self) -> Ints:
        """Each cluster's number of nodes. Do not write to the array."""
        return np.bincount(self.cluster).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """A hierarchy of clusters in one or more levels, finest first. Each cluster lies within one of the next level."""

    levels: tuple[ClusterLevel, ...]

    @property
    def top(self) -> ClusterLevel:
        """The coarsest level."""
        return self.levels[-1]

    def to_tables(self) -> dict[str, pa.Table]:
        """Return the tables ``clusters``, ``cluster_labels`` and ``SECOND_TERMS``, as they are stored."""
        members, labels, seconds = [], [], []
        for number, level in enumerate(self.levels):
            members.append(pa.table({**_keys(number, "node", len(level.cluster)), "cluster": level.cluster}))
            named = {"label": level.labels, "term": level.terms, "size": level.sizes}
            labels.append(pa.table({**_keys(number, "cluster", len(level.labels)), **named}))
            if (second := level.second_terms) is not None and second.null_count < len(second):
                seconds.append(pa.table({**_keys(number, "cluster", len(second)), "term": second}).drop_null())
        tables = {"clusters": members, "cluster_labels": labels, SECOND_TERMS: seconds}
        return {name: pa.concat_tables(parts) for name, parts in tables.items() if parts}

    @classmethod
    def from_tables(cls, clusters: pa.Table, labels: pa.Table) -> Hierarchy:
        counts = np.bincount(to_numpy(labels["level"]), minlength=1)
        partitions = np.split(to_numpy(clusters["cluster"]), len(counts))
        named = [labels.slice(end - count, count) for count, end in zip(counts, np.cumsum(counts), strict=True)]
        pairs = zip(partitions, named, strict=True)
        return cls(
            tuple(ClusterLevel(cluster, contiguous(rows["label"]), contiguous(rows["term"])) for cluster, rows in pairs)
        )


def firmness_table(levels: list[Floats]) -> pa.Table:
    """Return the table ``cluster_firmness``, given the firmness of each level's clusters, the finest level first."""
    return pa.concat_tables(
        pa.table({**_keys(level, "cluster", len(firmness)), "firmness": firmness})
        for level, firmness in enumerate(levels)
    )


def _keys(level: int, name: str, count: int) -> dict[str, Ints]:
    return {"level": np.full(count, level, np.int32), name: np.arange(count, dtype=np.int32)}


def load_hierarchy(network: Network, clustering: str = "louvain") -> Hierarchy | None:
    """Load a stored hierarchy, such as ``louvain``. Return None if the network has none of that name."""
    record = network.record.results.get(KIND, {}).get(clustering)
    if record is None:
        return None
    clusters = network.read(record.tables["clusters"], ["cluster"])
    return Hierarchy.from_tables(clusters, network.read(record.tables["cluster_labels"], ["level", "label", "term"]))
