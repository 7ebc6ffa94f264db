"""A filter: rules that stand in the page's address, and the nodes and edges that pass them."""

import math
from functools import lru_cache
from typing import NamedTuple, cast
from urllib.parse import quote, unquote

import numpy as np

from ...store.arrays import Bools, pc, to_numpy
from ...store.errors import FabricmapError, NotFound
from ...store.network.categories import Categories
from ...store.network.selection import Selection, mask
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import Numbers, Of, Variable, read_variable
from ...tiles.service import TileService

FOR_NUMBERS = {"min": "at least", "max": "at most", "beyond": "up or down by at least", "any": "has a value"}
FOR_CATEGORIES = {"is": "is", "not": "is not", "has": "contains", "any": "has a value"}
MOST_RULES = 30


class FilterRule(NamedTuple):
    of: Of
    source: str
    test: str
    value: str


def pack_rules(rules: list[FilterRule]) -> str:
    return "~".join(",".join(quote(part, ": ").replace("~", "%7E") for part in rule) for rule in dict.fromkeys(rules))


def unpack_rules(text: str) -> list[FilterRule]:
    rules = [list(map(unquote, part.split(","))) for part in text.split("~")] if text else []
    if any(len(it) != 4 or it[0] not in ("node", "edge") for it in rules):
        raise FabricmapError("this is not a filter")
    if len(rules) > MOST_RULES:
        raise FabricmapError(f"a filter can have at most {MOST_RULES} rules")
    return [FilterRule(cast(Of, of), *rest) for of, *rest in rules]


def tests_for(variable: Variable) -> dict[str, str]:
    return FOR_NUMBERS if isinstance(variable, Numbers) else FOR_CATEGORIES


class FilterCache:
    """A network's latest filters, shared by all who look at it."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self._snapshot = snapshot
        self.variable = lru_cache(4)(lambda of, source: read_variable(snapshot, of, source))
        self.token = lru_cache(32)(self._token)
        self.passing = lru_cache(2)(self._passing)

    def _passing(self, text: str) -> tuple[Bools, Bools]:
        """By node and by edge. All rules must hold, but of several ``is`` about one thing, any."""
        graph, either = self._snapshot.graph, {}
        passes = {"node": np.ones(graph.node_count, bool), "edge": np.ones(graph.edge_count, bool)}
        for rule in (rules := unpack_rules(text)):
            found = _passes(self.variable(rule.of, rule.source), rule)
            if rule.test == "is":
                either[rule[:2]] = found | either.get(rule[:2], False)
            else:
                passes[rule.of] &= found
        for (of, _), found in either.items():
            passes[of] &= found
        nodes = passes["node"]
        edges = passes["edge"] & nodes[graph.source] & nodes[graph.target]
        if any(it.of == "edge" for it in rules):  # What is asked for is links, so nodes that are left without any go.
            nodes = mask(graph.source[edges], len(nodes)) | mask(graph.target[edges], len(nodes))
        return nodes, edges

    def _token(self, tile_service: TileService, text: str, subset: str) -> str:
        """Of what passes within a subset, or within the whole network."""
        (nodes, edges), snapshot = self.passing(text), self._snapshot
        if subset:
            outer = tile_service.selection(snapshot, subset)
            kept = Selection(outer.nodes[nodes[outer.nodes]], outer.edges[edges[outer.edges]])
        else:
            kept = Selection(*(np.flatnonzero(it).astype(np.int32) for it in (nodes, edges)))
        if not len(kept.edges if any(it.of == "edge" for it in unpack_rules(text)) else kept.nodes):
            raise NotFound(f"nothing {'in this subset ' * bool(subset)}passes the filter")
        return tile_service.token(snapshot, kept)


def _passes(variable: Variable, rule: FilterRule) -> Bools:
    """What has no value passes only ``is not``."""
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
