"""How FragViz compares nodes: by their annotations, by their attributes, or by the scores in a file."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from ....store.arrays import Floats, to_numpy
from ....store.builder.similarity_scores import PairScores, read_scores
from ....store.errors import FabricmapError, not_found
from ....store.network.resolver import NodeResolver
from ....store.network.term_matrix import load_terms
from ....store.schema.annotations import KIND
from ....store.schema.attributes import node_attributes
from ....store.text.interfaces import command_text, option_text
from ...parameters import option
from ..context import NODE_ATTRIBUTES, LayoutContext
from .dissimilarity import Dissimilarity, by_correlation, by_distance, by_scores, by_terms


def _comparison_options() -> str:
    return f"{option_text('attribute')}, {option_text('similarities')} or {option_text('dissimilarities')}"


@dataclass(frozen=True)
class SimilarityOptions:
    """The options that choose how nodes are compared."""

    source: str | None = option(None, "Compare nodes by the annotations of this source alone.")
    attribute: tuple[str, ...] = option((), "Compare nodes by these numeric attributes. * stands for any text.")
    metric: Literal["correlation", "euclidean"] | None = option(
        None, "How to compare attributes.  [default: correlation for three or more]"
    )
    similarities: str | None = option(None, "A matrix, or scored pairs, where high means alike.", file=True)
    dissimilarities: str | None = option(None, "A matrix, or scored pairs, where low means alike.", file=True)

    def __post_init__(self) -> None:
        if sum(map(bool, (self.attribute, self.similarities, self.dissimilarities))) > 1:
            raise FabricmapError("nodes can be compared in only one way", cure=f"Give one of {_comparison_options()}.")
        if self.metric and not self.attribute:
            cure = f"Name them with {option_text('attribute')}."
            raise FabricmapError(f"{option_text('metric')} is for comparing attributes", cure=cure)


def choose_dissimilarity(
    comparison: SimilarityOptions, context: LayoutContext
) -> tuple[Dissimilarity, tuple[str, ...]]:
    """Return the dissimilarity that the options ask for, and the kinds of stored data that it comes from."""
    network, metric = context.stored_network(), comparison.metric
    if comparison.attribute:
        profiles = _profiles(node_attributes(network), comparison.attribute)
        if metric == "correlation" and profiles.shape[1] < 3:
            cure = f"Use {option_text('metric', 'euclidean')}."
            raise FabricmapError("a correlation needs three attributes or more", cure=cure)
        correlated = metric != "euclidean" and profiles.shape[1] >= 3
        return by_correlation(profiles) if correlated else by_distance(profiles), (NODE_ATTRIBUTES,)
    if file := comparison.similarities or comparison.dissimilarities:
        scores = read_scores(file, NodeResolver.of(network))
        return by_scores(_similarity(scores, network.record.nodes, high_is_alike=bool(comparison.similarities))), ()
    terms = load_terms(network, comparison.source)
    if terms is None:
        cure = f"Add some with {command_text('annotate')}, or give {_comparison_options()}."
        raise FabricmapError(f"the network {network.name!r} has no annotations to compare its nodes by", cure=cure)
    return by_terms(terms), (KIND,)


def _profiles(table: pa.Table, wanted: tuple[str, ...]) -> Floats:
    """Return a row of the wanted attributes' values for each node. A pattern skips attributes that are not numbers."""
    numeric = [
        field.name for field in table.schema if pa.types.is_integer(field.type) or pa.types.is_floating(field.type)
    ]
    chosen: set[str] = set()
    for name in wanted:
        if name in table.column_names and name not in numeric:
            raise FabricmapError(f"the attribute {name!r} does not hold numbers", cure="Choose numeric attributes.")
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name))))
        found = [name] if name in numeric else [column for column in numeric if pattern.fullmatch(column)]
        if not found:
            raise not_found("numeric node attribute", name, numeric)
        chosen.update(found)
    return np.stack([to_numpy(table[name].cast(pa.float64(), safe=False)) for name in sorted(chosen)], axis=1)


def _similarity(scores: PairScores, count: int, *, high_is_alike: bool) -> csr_array:
    """Return the scores as a symmetric matrix of similarities from 0 to 1, on a scale that includes a score of 0.

    If a pair has several scores, the one that makes it most alike counts.
    """
    score = scores.score / (np.abs(scores.score).max() or 1)
    least, most = min(score.min(), 0), max(score.max(), 0)
    if not high_is_alike and score.min() == most:
        # Listed pairs that all have one score must still be more alike than the pairs left out.
        most = 2 * most or 1
    share = (score - least) / (most - least or 1)
    similarity = (share if high_is_alike else 1 - share).astype(np.float32)
    cell = np.minimum(scores.one, scores.other).astype(np.int64) * count + np.maximum(scores.one, scores.other)
    order = np.argsort(cell)
    first = np.flatnonzero(np.diff(cell[order], prepend=-1))
    upper = csr_array(
        (np.maximum.reduceat(similarity[order], first), np.divmod(cell[order[first]], count)), (count, count)
    )
    return csr_array(upper + upper.T)
