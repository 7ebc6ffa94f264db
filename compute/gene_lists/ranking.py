"""The tables of ranked nodes, which ``rank`` returns and the page shows."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ...store.arrays import Floats, Ints
from ...store.graph import Graph
from ...store.runtime.progress import Progress, silent
from ..graph.adjacency import Adjacency
from .centrality import CENTRALITIES, centrality, expected_degree
from .diffusion import diffuse
from .support import support_of

RANKINGS = (*CENTRALITIES, "diffusion")


@dataclass(frozen=True, eq=False)
class RankedNodes:
    """Some nodes, the best first."""

    nodes: Ints
    table: pa.Table
    """A row for each of the nodes."""
    facts: dict[str, Any] = field(default_factory=dict)
    """What holds for the whole ranking, such as whether it was sampled."""
    cautions: tuple[str, ...] = ()


def rank_by_centrality(
    graph: Graph,
    adjacency: Adjacency,
    by: str,
    nodes: Ints | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> RankedNodes:
    """Rank all nodes by their centrality, or the given ones by their centrality among themselves."""
    chosen = np.arange(graph.node_count) if nodes is None else nodes
    within = adjacency.induced(chosen)
    found = centrality(within, by, samples=samples, seed=seed, progress=progress)
    columns: dict[str, Ints | Floats] = {"score": found.scores, "degree": within.degree}
    if nodes is not None:
        columns |= {"expected_degree": expected_degree(adjacency, nodes), "network_degree": adjacency.degree[nodes]}
    order = np.lexsort((-within.degree, -found.scores))
    table = _named(graph, chosen[order], {name: column[order] for name, column in columns.items()})
    return RankedNodes(chosen[order], table, {"sampled": found.is_sampled}, found.cautions)


def rank_by_diffusion(graph: Graph, adjacency: Adjacency, nodes: Ints, *, seed: int = 0) -> RankedNodes:
    """Rank the nodes outside a list by how well they fit it."""
    found, support = diffuse(adjacency, nodes, seed), support_of(adjacency, nodes)
    order = np.lexsort((np.where(support.steps < 0, graph.node_count, support.steps), -found.scores))
    order = order[support.steps[order] != 0]
    members, steps = support.members[order], support.steps[order]
    offsets = np.append(0, np.cumsum((members >= 0).sum(axis=1))).astype(np.int32)
    columns = {
        "score": found.scores[order],
        "links": support.links[order],
        "steps": pa.array(steps, mask=steps < 0),
        "support": pa.ListArray.from_arrays(offsets, graph.labels.take(members[members >= 0])),
    }
    facts: dict[str, Any] = {"exponents": found.exponents}
    if found.recovery:
        facts |= {"recovery": asdict(found.recovery), "summary": found.recovery.sentence()}
    cautions = () if found.scores.any() else ("No edge leads from these nodes to any other, so none can be proposed.",)
    return RankedNodes(order, _named(graph, order, columns), facts, cautions)


def _named(graph: Graph, nodes: Ints, columns: dict[str, Any]) -> pa.Table:
    return pa.table({"name": graph.names.take(nodes), "label": graph.labels.take(nodes), **columns})
