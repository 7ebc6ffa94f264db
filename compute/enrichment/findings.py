"""Findings: tested terms or clusters, each with its genes, its group and its place on the map."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from ...store.arrays import Floats, Ints, to_numpy
from ...store.network.cluster_facts import ClusterFacts, cluster_facts
from ...store.network.rank_test import SIGNIFICANT
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.term_matrix import TermMatrix
from ...store.schema.clusters import MODULES, Hierarchy
from .redundancy import group_leaders

_LEAST_GROUPED, _MOST_GROUPED = 500, 5_000
"""The significant rows are grouped, within these limits. Any other row stands alone."""


class Places(NamedTuple):
    """For each of some findings, the level and number of the cluster where it lies, and how many of its genes do."""

    level: Ints
    cluster: Ints
    held: Ints


@dataclass(frozen=True, eq=False)
class Findings:
    """A table of tests, the best first, with each one's genes: row ``r`` has ``genes[starts[r]:starts[r + 1]]``."""

    table: pa.Table
    starts: Ints
    genes: Ints
    node_count: int

    @classmethod
    def of_terms(cls, table: pa.Table, terms: TermMatrix, nodes: Ints) -> Findings:
        """Give each row the ``nodes`` that have its term, in their given order."""
        return cls.of_columns(table, terms.matrix, to_numpy(table["term_index"]), nodes)

    @classmethod
    def of_columns(cls, table: pa.Table, matrix: csr_array, columns: Ints, nodes: Ints) -> Findings:
        """Give each row those of ``nodes`` that are in its column of a matrix of nodes by sets.

        They keep their given order, which is reversed in a row with a positive ``effect``.
        """
        held = matrix[nodes].tocsc()[:, columns].sorted_indices()
        starts, position = held.indptr, np.arange(held.nnz)
        if "effect" in table.column_names:
            rises = np.repeat(to_numpy(table["effect"]) > 0, np.diff(starts))
            position = np.where(rises, np.repeat(starts[:-1] + starts[1:] - 1, np.diff(starts)) - position, position)
        return cls(table, starts, nodes[held.indices[position]], len(matrix.indptr) - 1)

    def genes_of(self, row: int) -> Ints:
        return self.genes[self.starts[row] : self.starts[row + 1]]

    @cached_property
    def _matrix(self) -> csr_array:
        shape = len(self.table), self.node_count
        return csr_array((np.ones(len(self.genes), np.int32), self.genes, self.starts), shape=shape, copy=True)

    @cached_property
    def leader(self) -> Ints:
        """For each row, the row that leads its group. That is the group's best, and may be the row itself."""
        table = self.table
        significant = np.count_nonzero(to_numpy(table["q_value"]) <= SIGNIFICANT)
        count = min(max(significant, _LEAST_GROUPED), _MOST_GROUPED, len(table))
        rises = to_numpy(table["effect"])[:count] > 0 if "effect" in table.column_names else np.ones(count, bool)
        leader = np.arange(len(table))
        leader[:count] = group_leaders(self._matrix[:count], rises, nested="cluster" in table.column_names)
        return leader

    def places(self, hierarchy: Hierarchy, rows: Ints) -> Places:
        """Find the smallest cluster that holds over half of each row's genes, or else the top one that holds most."""
        genes, places = self._matrix[rows], Places(*np.zeros((3, len(rows)), np.int64))
        sizes, nodes = np.diff(genes.indptr), np.arange(self.node_count)
        for number, level in reversed(list(enumerate(hierarchy.levels)) if len(rows) else []):
            shared = genes @ csr_array((np.ones(len(nodes), np.int32), (nodes, level.cluster)))
            # One number orders by the genes held and then by the cluster's number, so the largest cluster wins a tie.
            clusters = len(level.labels)
            best = np.maximum.reduceat(shared.data * np.int64(clusters) - shared.indices, shared.indptr[:-1])
            held, cluster = -(-best // clusters), -best % clusters
            is_place = ((2 * held > sizes) & (level.sizes[cluster] > 1)) | (level is hierarchy.top)
            places.level[is_place], places.cluster[is_place] = number, cluster[is_place]
            places.held[is_place] = held[is_place]
        return places


def assured_effects(table: pa.Table) -> Floats:
    """Return the size of each row's effect less three standard errors, by which ranked terms are best read.

    The lowest p-values go to vast terms that barely move. This favours neither those nor the tiny ones.
    """
    return np.abs(to_numpy(table["effect"])) - 3 / np.sqrt(3 * to_numpy(table["count"]))


def clusters_for_places(snapshot: NetworkSnapshot) -> ClusterFacts | None:
    """Return the clusters that name places: the network's modules, or else Louvain's clusters."""
    return cluster_facts(snapshot, MODULES) or cluster_facts(snapshot, "louvain")
