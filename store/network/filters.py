"""Filters: rules about the values of nodes and edges, and which nodes and edges pass them."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, pc, to_numpy
from ..errors import FabricmapError
from ..graph import Graph
from .categories import Categories
from .selection import mask
from .variables import ItemKind, Numbers, Variable

NUMBER_TESTS = {"min": "at least", "max": "at most", "beyond": "up or down by at least", "any": "has a value"}
CATEGORY_TESTS = {"is": "is", "not": "is not", "has": "contains", "any": "has a value"}


class FilterRule(NamedTuple):
    """One condition on nodes or edges: the variable ``source`` must pass ``test`` against ``value``."""

    of: ItemKind
    source: str
    test: str
    value: str


def tests_for(variable: Variable) -> dict[str, str]:
    """Return the tests that apply to a variable, each with its wording for the user."""
    return NUMBER_TESTS if isinstance(variable, Numbers) else CATEGORY_TESTS


def apply_filters(
    graph: Graph, rules: Sequence[FilterRule], variable: Callable[[ItemKind, str], Variable]
) -> tuple[Bools, Bools]:
    """Return a mask of the nodes and a mask of the edges that pass the rules. ``variable`` reads what a rule tests.

    All rules must hold, except that of several ``is`` rules about the same variable, one is enough.
    """
    passes = {"node": np.ones(graph.node_count, bool), "edge": np.ones(graph.edge_count, bool)}
    either = {}
    for rule in rules:
        found = _passes(variable(rule.of, rule.source), rule)
        if rule.test == "is":
            either[rule[:2]] = found | either.get(rule[:2], False)
        else:
            passes[rule.of] &= found
    for (of, _), found in either.items():
        passes[of] &= found
    nodes = passes["node"]
    edges = passes["edge"] & nodes[graph.source] & nodes[graph.target]
    # The user asks for links, so nodes that are left without any are dropped.
    if any(rule.of == "edge" for rule in rules):
        nodes = mask(graph.source[edges], len(nodes)) | mask(graph.target[edges], len(nodes))
    return nodes, edges


def _passes(variable: Variable, rule: FilterRule) -> Bools:
    """Return a mask of the nodes or edges that pass one rule. One without a value passes only ``is not``."""
    if rule.test not in tests_for(variable):
        raise FabricmapError(f"{variable.title} cannot be tested in that way")
    if isinstance(variable, Categories):
        return _in_categories(variable, rule)
    if rule.test == "any":
        return ~np.isnan(variable.values)
    try:
        limit = float(rule.value.replace("−", "-"))
    except ValueError:
        limit = math.nan
    if math.isnan(limit):
        raise FabricmapError(f"{rule.value!r} is not a number", cure="Write it as in 2, -0.5 or 1e-3.")
    values = np.abs(variable.values) if rule.test == "beyond" else variable.values
    return values <= limit if rule.test == "max" else values >= limit


def _in_categories(variable: Categories, rule: FilterRule) -> Bools:
    if rule.test == "any":
        return variable.first >= 0
    names = variable.names
    found = (
        pc.match_substring(names, rule.value, ignore_case=True) if rule.test == "has" else pc.equal(names, rule.value)
    )
    item, category = variable.members
    has = mask(item[to_numpy(pc.fill_null(found, False))[category]], len(variable.first))
    return ~has if rule.test == "not" else has
