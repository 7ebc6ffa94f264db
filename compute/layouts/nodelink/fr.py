"""Fruchterman and Reingold's layout (1991, Software: Practice and Experience 21:1129), one component at a time."""

from dataclasses import dataclass

from ....store.graph import Graph
from ....store.runtime.progress import step_progress
from ...parameters import option
from ..context import LayoutContext, LayoutResult
from ..forces.packing import pack
from ..forces.springs import ITERATIONS, spring_components, spring_weights
from .result import DRAWN, node_link_layout


@dataclass(frozen=True)
class Parameters:
    """The options of the Fruchterman-Reingold layout."""

    iterations: int = option(ITERATIONS, "How many steps the cooling takes.", least=1, most=100_000)
    weighted: bool = option(True, "Let heavier edges pull harder.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay out each component by springs, and pack the components."""
    pulls = spring_weights(graph, parameters.weighted)
    component = pulls.components()
    points = spring_components(
        pulls, component, parameters.iterations, context.seed, step_progress(context.progress, 0, DRAWN)
    )
    return node_link_layout(graph, pack(pulls, points, component), context)
