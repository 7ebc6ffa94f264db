"""FragViz (Stajdohar, Mramor, Zupan and Demsar 2010, BMC Bioinformatics 11:475).

Each component is drawn by Fruchterman-Reingold, and then placed and rotated as a rigid body, so that the distances
between nodes of different components follow their dissimilarities. Unlike in the paper, components never overlap.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ....store.arrays import Floats, Ints
from ....store.graph import Graph
from ....store.network.term_matrix import load_terms
from ....store.runtime.progress import step_progress
from ....store.schema.groups import LayoutComponents
from ...parameters import option
from ..context import LayoutContext, LayoutResult
from ..forces.overlap_removal import separate
from ..forces.pivot_mds import pivot_mds
from ..forces.reproducible import Plane, magnitude, multiply, rotation
from ..forces.rigid_bodies import RigidBodies
from ..forces.springs import ITERATIONS, spring_components, spring_weights
from ..similarity.dissimilarity import Dissimilarity
from ..similarity.linkage import link, most_specific_terms, representatives
from ..similarity.options import SimilarityOptions, choose_dissimilarity
from .result import node_link_layout

SPRINGS = 2048**2
"""With more springs than this, each node or component is tied to a sample of the others."""
_LEAST_ANCHORS = 256
_MARGIN = 0.6
_STEPS = 300
_ANNEALING_STEPS = 30


@dataclass(frozen=True)
class Parameters(SimilarityOptions):
    """The options of FragViz."""

    mode: Literal["exact", "approximate"] = option(
        "approximate", "Simulate the springs between all nodes, or place the components' centres and then rotate them."
    )
    fill: float = option(0.15, "The share of the map that the components cover.", least=0.001, most=0.6)
    weighted: bool = option(True, "Let heavier edges pull harder within a component.")


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Lay out a network so that components with similar nodes lie close together."""
    context.progress("Reading dissimilarities", 0.0)
    dissimilarity, uses = choose_dissimilarity(parameters, context)
    points, components = arrange(graph, dissimilarity, parameters, context)
    return node_link_layout(
        graph, points, context, dissimilarity=dissimilarity, tables=components.to_tables(), uses=uses
    )


def arrange(
    graph: Graph, dissimilarity: Dissimilarity, parameters: Parameters, context: LayoutContext
) -> tuple[Floats, LayoutComponents]:
    """Return the drawing, and the components with their names and their most similar components."""
    rng = np.random.default_rng(context.seed)
    pulls = spring_weights(graph, parameters.weighted)
    component = pulls.components()
    points = spring_components(pulls, component, ITERATIONS, context.seed, step_progress(context.progress, 0.05, 0.3))
    count = int(component.max()) + 1
    pegs, landmarks = representatives(component, rng), _anchors(count, count, rng)
    linkage = link(dissimilarity, pegs, component, landmarks, step_progress(context.progress, 0.3, 0.5))
    names = most_specific_terms(load_terms(context.network, parameters.source) if context.network else None, component)
    components = LayoutComponents(component, *names, linkage.similar, linkage.similarity)
    if count == 1:
        return points, components

    context.progress("Placing components", 0.5)
    offsets = points[:, 0] + 1j * points[:, 1]
    radii = np.zeros(count)
    np.maximum.at(radii, component, magnitude(offsets))
    radii += _MARGIN
    centres = _smacof(linkage.to_landmarks, landmarks, rng)
    # The paper's K, here chosen by area: points that fill a disc lie at 1 / √2 of its radius, in root mean square.
    scale = np.sqrt((radii**2).sum() / parameters.fill / 2) / max(float(centres.std()), 1e-3)
    anchors = _anchors(graph.node_count, len(pegs), rng)
    lengths = np.ascontiguousarray(dissimilarity(anchors)(pegs))
    bodies = RigidBodies(offsets / scale, component, pegs, anchors, lengths)
    turns = rotation(2 * np.pi * rng.random(count))
    if parameters.mode == "exact":
        context.progress("Simulating springs", 0.6)
        centres, turns = bodies.relax(centres, turns, _STEPS)

    context.progress("Rotating components", 0.75)
    x, y = separate(np.stack([centres.real, centres.imag], 1) * scale, radii).T
    centres = (x + 1j * y) / scale
    turns = bodies.anneal(centres, turns, _ANNEALING_STEPS, rng)
    placed = scale * centres[component] + multiply(offsets, turns[component])
    return np.stack([placed.real, placed.imag], 1), components


def _anchors(count: int, rows: int, rng: np.random.Generator) -> Ints:
    """Choose as many of ``count`` items as can each have a spring to ``rows`` others."""
    return np.sort(rng.permutation(count)[: max(SPRINGS // rows, _LEAST_ANCHORS)])


def _smacof(linkage: Floats, landmarks: Ints, rng: np.random.Generator) -> Plane:
    """Return the components' centres, placed by SMACOF.

    Between bodies of one node each, a step of the simulation is a step of SMACOF.
    """
    count = len(linkage)
    pivots = rng.permutation(len(landmarks))[:_LEAST_ANCHORS]
    x, y = pivot_mds(linkage[:, pivots].T.copy()).T
    start = (x + 1j * y) / (np.sqrt(x.var() + y.var()) or 1)
    # Components that are equally unlike all others start on one point, where no spring could separate them.
    jitter = rng.normal(0, 0.1, (2, count)).astype(np.float32)
    start = (start + jitter[0] + 1j * jitter[1]) * linkage.mean(dtype=np.float64)
    everyone = np.arange(count)
    centres, _ = RigidBodies(np.zeros(count, complex), everyone, everyone, landmarks, linkage).relax(
        start, np.ones(count, complex), _STEPS
    )
    return centres
