"""GOlorize (Garcia et al. 2007, Bioinformatics 23:394): a spring layout in which the nodes of a class gather.

1. Springs relax, with each class's members also tied to a virtual node of the class.
2. The class nodes move away from the centre.
3. The springs relax again, around the class nodes' new places.

A last step, which the paper lacks, separates the nodes that taut springs have drawn onto one spot.

Lengths are in units of the ideal distance k, so the layout's dimension D is the square root of the number of nodes.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import block_array, coo_array, csr_array
from scipy.spatial import KDTree

from ....store.arrays import Floats, Ints
from ....store.components import largest_first
from ....store.errors import FabricmapError
from ....store.graph import Graph
from ....store.runtime.progress import Progress, step_progress
from ....store.schema.groups import NodeClass, class_tables, memberships
from ....store.text.interfaces import option_text
from ...graph.adjacency import Adjacency
from ...parameters import option
from ..context import LayoutContext, LayoutResult
from ..forces.grid_repulsion import push_within, remove_overlaps
from ..forces.packing import pack, unit_edges
from ..forces.springs import ITERATIONS, displace, random_start, spring_components, spring_weights
from .golorize_classes import MOST_CLASSES, choose_classes
from .result import DRAWN, node_link_layout

_REACH = 3.0
_NODE_SIZE = 0.25
"""The size of a node, which the paper calls S."""
_LAST_TEMPERATURE = 1 / 30
"""The temperature at the end. The paper has N / 30 and leaves N undefined, so k is taken for it."""
_COOLING = 0.8
"""The share of a phase in which the temperature falls."""
_PROMINENCE = 1.5
"""How many times larger the components with classes are drawn than those set aside."""


@dataclass(frozen=True)
class Parameters:
    """The options of GOlorize."""

    term: tuple[str, ...] = option((), "A class: a term's identifier or name.  [default: enriched terms]")
    attribute: str | None = option(None, "A node attribute, each of whose values is a class.")
    max_classes: int = option(8, "The most enriched terms to take, if no class is given.", least=1, most=MOST_CLASSES)
    density: float = option(1.0, "How hard edges pull (k_att).", least=0.001, most=1000)
    intra_group_attraction: float | None = option(
        None,
        "How many times harder than an edge a class pulls (k_class).  [default: twice the mean degree]",
        least=0,
        most=1000,
    )
    inter_group_distance: float = option(
        1.75, "Where the outermost class goes, in radii of the first drawing (k_sep).", least=0, most=100
    )
    first_iterations: int = option(200, "The most steps of the first phase.", least=1, most=100_000)
    final_iterations: int = option(300, "The most steps of the final phase.", least=1, most=100_000)
    class_nodes: Literal["fixed", "free"] = option("fixed", "Whether the classes stay in place in the final phase.")
    weighted: bool = option(True, "Let heavier edges pull harder.")

    def __post_init__(self) -> None:
        if self.term and self.attribute is not None:
            cure = f"Give {option_text('term')} or {option_text('attribute')}."
            raise FabricmapError("classes come from terms or from an attribute", cure=cure)


def run(graph: Graph, parameters: Parameters, context: LayoutContext) -> LayoutResult:
    """Choose the classes, and lay out a network so that each class gathers."""
    context.progress("Choosing classes", 0.0)
    classes, uses = choose_classes(graph, context, parameters.term, parameters.attribute, parameters.max_classes)
    return node_link_layout(
        graph, arrange(graph, classes, parameters, context), context, tables=class_tables(classes), uses=uses
    )


def arrange(graph: Graph, classes: list[NodeClass], parameters: Parameters, context: LayoutContext) -> Floats:
    """Return the drawing for the given classes.

    Components without a member of any class have nothing to hold them in place, so they are packed beside the rest.
    """
    pulls = spring_weights(graph, parameters.weighted)
    component = pulls.components()
    member, index = memberships(classes)
    guided = np.isin(component, component[member])
    inside, aside = np.flatnonzero(guided), np.flatnonzero(~guided)
    points, part = np.empty((graph.node_count, 2)), np.zeros(graph.node_count, np.int32)
    core = pulls.induced(inside)
    rng, progress = np.random.default_rng(context.seed), step_progress(context.progress, 0.05, 0.8)
    points[inside] = _PROMINENCE * unit_edges(
        core, _three_phases(core, np.searchsorted(inside, member), index, parameters, rng, progress)
    )
    if len(aside):
        others, progress = largest_first(component[aside]), step_progress(context.progress, 0.8, DRAWN)
        points[aside] = spring_components(pulls.induced(aside), others, ITERATIONS, context.seed, progress)
        part[aside] = others + 1
    return pack(pulls, points, part)


def _three_phases(
    pulls: Adjacency, member: Ints, index: Ints, parameters: Parameters, rng: np.random.Generator, progress: Progress
) -> Floats:
    """Run the paper's three phases. Node ``member[i]`` belongs to class ``index[i]``."""
    count, classes = pulls.node_count, int(index.max()) + 1
    attraction = parameters.intra_group_attraction
    if attraction is None:
        # A member's edges pull it away from its class, so the class must outweigh them.
        attraction = 2 * max(float(pulls.degree.mean()), 2.0)
    ties = coo_array((np.full(len(member), attraction), (member, index)), (count, classes))
    joined = csr_array(block_array([[pulls.matrix(), ties], [ties.T, None]]))
    weights = joined.data * parameters.density
    springs = Adjacency(
        joined.indptr.astype(np.int64), joined.indices.astype(np.int32), weights, np.zeros(count + classes)
    )
    # The paper's k_rep is edges over nodes, which would let a network of mostly lone nodes collapse.
    repulsion = max(len(pulls.neighbours) / 2 / count, 0.5)

    points = random_start(count + classes, rng)
    points = _relax(
        springs, points, repulsion, parameters.first_iterations, len(points), rng, step_progress(progress, 0, 0.4)
    )
    points[count:] = spread_classes(points[:count], points[count:], parameters.inter_group_distance)
    free = count if parameters.class_nodes == "fixed" else len(points)
    points = _relax(springs, points, repulsion, parameters.final_iterations, free, rng, step_progress(progress, 0.4, 1))
    points = points[:count]
    if count > 2:
        points = remove_overlaps(points, float(np.quantile(KDTree(points).query(points, 2)[0][:, 1], 0.75)))
    return points.astype(np.float64)


def spread_classes(nodes: Floats, classes: Floats, distance: float) -> Floats:
    """Move the class nodes away from the centre of the drawing, by the paper's equation 2.

    The factor is the one that takes the outermost class to ``distance`` radii of the drawing.
    """
    centre = nodes.mean(axis=0)
    radius = np.quantile(np.linalg.norm(nodes - centre, axis=1), 0.95)
    outermost = np.linalg.norm(classes - centre, axis=1).max()
    return centre + (classes - centre) * (distance * radius / outermost if outermost else 1)


def temperatures(count: int, iterations: int) -> Floats:
    """Return how far a node may move at each step: D / 10 at first, falling to a constant."""
    first = max(np.sqrt(count) / 10, _LAST_TEMPERATURE)
    left = np.maximum(1 - np.arange(iterations) / (_COOLING * iterations), 0)
    return _LAST_TEMPERATURE + (first - _LAST_TEMPERATURE) * left**2


def _relax(
    springs: Adjacency,
    points: Floats,
    repulsion: float,
    iterations: int,
    free: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Floats:
    """Move the first ``free`` points until their changes are negligible, or the iterations run out."""
    earlier = points
    for iteration, temperature in enumerate(temperatures(len(points), iterations)):
        progress("Relaxing springs", iteration / iterations)
        early = 2 * iteration < iterations
        pushes = push_within(points, _REACH, 2 * _NODE_SIZE if early else 0)
        pushes *= repulsion
        moved = displace(springs, points, pushes, temperature)
        if early:
            moved += (rng.random(moved.shape, np.float32) - 0.5) * np.float32(temperature / 10)
        moved[free:] = points[free:]
        points = moved
        # A node at rest still steps to and fro by the temperature, so the change is taken over several steps.
        if iteration % 10 == 9:
            if not early and np.abs(points - earlier).max() < _LAST_TEMPERATURE:
                break
            earlier = points
    return points
