"""Turning all that a database calls its genes into aliases of nodes, without names that would mislead."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..schema.attributes import CURRENT
from .network_attributes import NetworkAttributes


@dataclass(frozen=True, eq=False)
class GeneNames:
    """The names of all the genes of a database, also of those that are not in the network, as parallel arrays."""

    gene: Ints
    text: pa.Array
    rank: Ints
    """``CURRENT``, ``PREVIOUS`` or ``SYNONYM``."""
    doubt: Ints
    """Among the names of one rank, those from a source with a lower number are believed first."""

    @classmethod
    def joined(cls, parts: Iterable[tuple[Ints, pa.Array, int, int]]) -> GeneNames:
        """Join parts that each have genes, their texts, and one rank and doubt. Empty texts are left out."""
        genes, texts, ranks, doubts = zip(*parts, strict=True)
        text = contiguous(pa.chunked_array([part.cast(pa.string()) for part in texts]))
        kept = np.flatnonzero(to_numpy(pc.fill_null(pc.not_equal(text, ""), False)))
        rank, doubt = (np.repeat(np.array(values, np.int8), list(map(len, genes)))[kept] for values in (ranks, doubts))
        return cls(np.concatenate(genes)[kept], text.take(kept), rank, doubt)

    def give_to_nodes(self, attributes: NetworkAttributes, gene_of_node: Ints) -> None:
        """Give each node the names of its gene (-1 for none) as aliases, but only those that mean this gene.

        A name is left out if another gene has a better claim to it. So is a former name or a synonym that a gene
        outside the network shares, since the resolver could not see that it is ambiguous.
        """
        encoded = pc.dictionary_encode(self.text)
        text, count = to_numpy(encoded.indices).astype(np.int64), len(encoded.dictionary)
        claim = self.rank.astype(np.int64) << 8 | self.doubt
        best = np.full(count, claim.max(initial=0))
        np.minimum.at(best, text, claim)
        rows = np.flatnonzero(claim == best[text])
        rows = rows[np.unique(text[rows] << 32 | self.gene[rows], return_index=True)[1]]
        is_inside = np.isin(self.gene[rows], gene_of_node)
        inside, outside = (np.bincount(text[rows[which]], minlength=count) for which in (is_inside, ~is_inside))
        only_seems_clear = (inside == 1) & (outside > 0)
        rows = rows[(self.rank[rows] == CURRENT) | ~only_seems_clear[text[rows]]]

        nodes = pa.table({"gene": gene_of_node.astype(np.int64), "node": np.arange(len(gene_of_node))})
        pairs = pa.table({"gene": self.gene[rows].astype(np.int64), "row": rows}).join(nodes, "gene", join_type="inner")
        node, row = to_numpy(pairs["node"]), to_numpy(pairs["row"])
        is_new = to_numpy(pc.not_equal(self.text.take(row), attributes.labels.take(node)))
        attributes.add_ranked_aliases(node[is_new], self.text.take(row[is_new]), self.rank[row[is_new]])
