"""The synthetic demo network that an empty store shows. Nothing in it is a real gene, interaction or term."""

import numpy as np
import pyarrow as pa

from ..store.arrays import Floats, Ints, pc, to_numpy
from ..store.builder.graph_builder import build_graph
from ..store.network.network import Result, add_network, check_new_network
from ..store.readers.annotations.ontology import Ontology, Term
from ..store.readers.base import EdgeBatch, ReadOptions
from ..store.reports import IngestReport
from ..store.schema.annotations import KIND
from ..store.schema.attributes import attribute_table
from ..store.store import Store
from .jobs.layout import compute_layout
from .layouts.context import LayoutContext

SEED = 2012
SYSTEMS = {
    "light harvesting": ("glow capture", "prism assembly", "shade sensing", "spark relay"),
    "cargo traffic": ("parcel sorting", "ferry docking", "rail building", "gate keeping", "parcel wrapping"),
    "archive upkeep": ("scroll copying", "scroll mending", "ink synthesis", "shelf packing"),
    "fuel handling": ("nectar splitting", "ember storage", "ash removal", "bellows control"),
    "wall building": ("brick firing", "mortar mixing", "crack sealing"),
    "time keeping": ("pendulum drive", "dawn signalling", "chime release"),
    "defence": ("intruder tagging", "thorn growth", "alarm spreading", "venom brewing"),
    "tool making": ("tool forging", "tool folding", "scrap recycling", "blueprint reading"),
}
"""The top two levels of the planted hierarchy: each system's modules. A module is divided further into complexes."""
COMPARTMENTS = ("vault", "rind", "lagoon", "lantern body", "furnace")
COMPLEXES = ("core", "starter", "anchor", "regulator", "escort")
SMALL_COMPONENTS = (14, 11, 9, 8, 6, 6, 5, 5, 4, 4, 4, 3, 3, 3, 3, 2, 2, 2, 2, 2)
"""The sizes of the connected components that lie apart from the main one."""

Ends = tuple[Ints, Ints]
"""The sources and the targets of some edges."""


def add_demo(store: Store, name: str = "demo") -> None:
    """Store the synthetic network that the dashboard shows while a store is empty. It is always the same.

    Parameters
    ----------
    store
        The store to add it to.
    name
        The network's name, which must not be taken.

    Stores
    ------
    The network with its ``fabric`` layout, its invented terms and the node attribute ``expression``, in one commit.

    Examples
    --------
    >>> add_demo(Store())
    """
    check_new_network(store.path, name, replace=False)
    rng = np.random.default_rng(SEED)
    modules = [(system, module) for system, parts in enumerate(SYSTEMS.values()) for module in parts]
    complexes = [(module, kind) for module in range(len(modules)) for kind in COMPLEXES[: rng.integers(3, 6)]]
    complex_of = np.repeat(np.arange(len(complexes)), rng.integers(10, 38, len(complexes)))
    module_of = np.array([module for module, _ in complexes])[complex_of]
    system_of = np.array([system for system, _ in modules])[module_of]
    popularity = np.minimum(rng.pareto(1.8, len(complex_of)) + 1, 40)

    small_of = np.repeat(np.arange(len(SMALL_COMPONENTS)), SMALL_COMPONENTS)
    small = _spanning_trees(rng, small_of)
    binds = [
        _spanning_trees(rng, complex_of),
        _edges_within(rng, complex_of, popularity, 2.0),
        _edges_within(rng, module_of, popularity, 1.0),
        _edges_within(rng, system_of, popularity, 0.45),
        _edges_within(rng, np.zeros_like(system_of), popularity**2, 0.2),
        (small[0] + len(popularity), small[1] + len(popularity)),
    ]
    names = _names([title for _, title in modules], module_of, len(small_of))
    batches = [
        _edge_batch(rng, names, binds, "binds", directed=False),
        _edge_batch(rng, names, [_regulation(rng, module_of, system_of, popularity)], "regulates", directed=True),
    ]
    graph = build_graph(batches, ReadOptions(), IngestReport())
    node = to_numpy(pc.index_in(names, graph.names))

    # Each node is annotated with its complex or only its module, and with a compartment. A few have no terms, as in any
    # real annotation.
    ontology = _ontology(modules, complexes)
    known = np.flatnonzero(rng.random(len(popularity)) < 0.93)
    process = np.where(rng.random(len(popularity)) < 0.8, len(modules) + complex_of, module_of)
    compartment = np.where(
        rng.random(len(popularity)) < 0.75, module_of, rng.integers(len(COMPARTMENTS), size=len(popularity))
    ) % len(COMPARTMENTS)
    term = np.concatenate([process[known], len(modules) + len(complexes) + compartment[known]])
    terms = ontology.tables(node[np.tile(known, 2)], term, list(ontology.terms), "")

    # A few modules respond to an imagined treatment, some up and some down.
    response = rng.normal(0, 1.5, len(modules)) * (rng.random(len(modules)) < 0.4)
    expression = np.round(rng.normal(0, 0.4, len(node)) + np.pad(response[module_of], (0, len(small_of))), 2)
    attributes = attribute_table("node", {"expression": pa.array(expression[np.argsort(node)])})

    tables = graph.to_tables() | {"node_attributes": attributes}
    results = [
        compute_layout(graph, "fabric", "fabric", {}, LayoutContext()),
        Result(KIND, "invented", "synthetic", {"seed": SEED}, 0.0, terms),
    ]
    add_network(store, name, tables, results, origin="a synthetic demo", synthetic=True)


def _spanning_trees(rng: np.random.Generator, group: Ints) -> Ends:
    """Return edges that connect each group, by joining each node to an earlier one. Groups are runs of nodes."""
    first = np.searchsorted(group, group)
    later = np.flatnonzero(np.arange(len(group)) > first)
    return later, rng.integers(first[later], later)


def _partners(rng: np.random.Generator, nodes: Ints, group: Ints, popularity: Floats) -> Ints:
    """Draw a partner for each node from its own group, in proportion to popularity."""
    cumulative = np.concatenate([[0], np.cumsum(popularity)])
    low, high = (cumulative[np.searchsorted(group, group[nodes], side)] for side in ("left", "right"))
    return np.searchsorted(cumulative, rng.uniform(low, high), side="right") - 1


def _edges_within(rng: np.random.Generator, group: Ints, popularity: Floats, edges_per_node: float) -> Ends:
    """Return random edges inside the groups, whose targets are drawn in proportion to popularity."""
    source = rng.integers(len(group), size=int(edges_per_node * len(group)))
    return source, _partners(rng, source, group, popularity)


def _regulation(rng: np.random.Generator, module_of: Ints, system_of: Ints, popularity: Floats) -> Ends:
    """Return edges from each module's most popular node to many nodes of its module, and a few of its system."""
    regulators = np.lexsort((-popularity, module_of))[np.unique(module_of, return_index=True)[1]]
    near, far, even = np.repeat(regulators, 30), np.repeat(regulators, 8), np.ones(len(popularity))
    targets = [_partners(rng, near, module_of, even), _partners(rng, far, system_of, even)]
    return np.concatenate([near, far]), np.concatenate(targets)


def _edge_batch(
    rng: np.random.Generator, names: pa.Array, parts: list[Ends], relation: str, *, directed: bool
) -> EdgeBatch:
    """Return the edges of one relation, without loops or repeats, and with random weights."""
    ends = np.concatenate([np.column_stack(part) for part in parts])
    ends = ends[ends[:, 0] != ends[:, 1]]
    source, target = np.unique(ends if directed else np.sort(ends, axis=1), axis=0).T
    count = len(source)
    weight = pa.array(np.round(0.1 + 0.9 * rng.beta(4, 2, count), 2))
    return EdgeBatch(
        names.take(source), names.take(target), pa.repeat(relation, count), pa.repeat(directed, count), weight
    )


def _names(modules: list[str], module_of: Ints, orphans: int) -> pa.Array:
    """Return node names such as ``GlowCap-12``, which tell the node's module and are no gene's symbol."""
    stems = [
        "".join(word[:size].title() for word, size in zip(title.split(), (5, 3), strict=True)) for title in modules
    ]
    serial = np.arange(len(module_of)) - np.searchsorted(module_of, module_of) + 1
    names = [f"{stems[module]}-{number}" for module, number in zip(module_of, serial, strict=True)]
    return pa.array(names + [f"Orphan-{number + 1}" for number in range(orphans)], pa.string())


def _ontology(modules: list[tuple[int, str]], complexes: list[tuple[int, str]]) -> Ontology:
    """Return the invented ontology. Its terms come in this order: modules, complexes, compartments, systems, roots."""
    systems = list(SYSTEMS)
    listed = [
        *((title, systems[system], "process") for system, title in modules),
        *((f"{modules[module][1]} {kind}", modules[module][1], "process") for module, kind in complexes),
        *((compartment, "invented place", "place") for compartment in COMPARTMENTS),
        *((system, "invented process", "process") for system in systems),
        *((f"invented {namespace}", None, namespace) for namespace in ("process", "place")),
    ]
    key = {title: f"DEMO:{number + 1:04}" for number, (title, _, _) in enumerate(listed)}
    return Ontology(
        {
            key[title]: Term(title, namespace=namespace, parents=[key[parent]] if parent else [])
            for title, parent, namespace in listed
        }
    )
