"""The last step of every node-link method, which turns a drawing into a layout with measures of its quality."""

import pyarrow as pa

from ....store.arrays import Floats
from ....store.graph import Graph
from ....store.network.term_matrix import load_terms
from ....store.runtime.progress import step_progress
from ....store.schema.positions import Positions
from ...graph.distances import Lengths
from ..context import LayoutContext, LayoutResult
from ..quality.assessment import assess
from ..similarity.dissimilarity import Dissimilarity, by_terms

DRAWN = 0.9
"""The share of a job's progress that drawing takes. Measuring takes the rest."""


def node_link_layout(
    graph: Graph,
    points: Floats,
    context: LayoutContext,
    *,
    lengths: Lengths = "inverse",
    dissimilarity: Dissimilarity | None = None,
    tables: dict[str, pa.Table] | None = None,
    uses: tuple[str, ...] = (),
) -> LayoutResult:
    """Measure a drawing, and return it as the tables of a layout.

    Without a ``dissimilarity``, the correlation is measured against the network's annotations, if it has any.
    """
    if dissimilarity is None and context.network is not None and (terms := load_terms(context.network)):
        dissimilarity = by_terms(terms)
    quality = assess(graph, points, lengths, dissimilarity, step_progress(context.progress, DRAWN, 1.0))
    positions = Positions(points[:, 0].copy(), points[:, 1].copy())
    return LayoutResult(positions.to_tables() | quality.to_tables() | (tables or {}), quality.summary(), uses)
