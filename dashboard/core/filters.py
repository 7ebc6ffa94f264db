"""A filter's rules as they stand in the page's address, and a cache of what passes them."""

from functools import lru_cache
from typing import cast
from urllib.parse import quote, unquote

import numpy as np

from ...store.arrays import Bools
from ...store.errors import FabricmapError, NotFound
from ...store.network.filters import FilterRule, passing
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import Of, read_variable
from ...tiles.service import TileService

MOST_RULES = 30


def pack_rules(rules: list[FilterRule]) -> str:
    return "~".join(",".join(quote(part, ": ").replace("~", "%7E") for part in rule) for rule in dict.fromkeys(rules))


def unpack_rules(text: str) -> list[FilterRule]:
    rules = [list(map(unquote, part.split(","))) for part in text.split("~")] if text else []
    if any(len(it) != 4 or it[0] not in ("node", "edge") for it in rules):
        raise FabricmapError("this is not a filter")
    if len(rules) > MOST_RULES:
        raise FabricmapError(f"a filter can have at most {MOST_RULES} rules")
    return [FilterRule(cast(Of, of), *rest) for of, *rest in rules]


class FilterCache:
    """A network's latest filters, shared by all who look at it."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self._snapshot = snapshot
        self.variable = lru_cache(4)(lambda of, source: read_variable(snapshot, of, source))
        self.token = lru_cache(32)(self._token)
        self.passing = lru_cache(2)(self._passing)

    def _passing(self, text: str) -> tuple[Bools, Bools]:
        return passing(self._snapshot.graph, unpack_rules(text), self.variable)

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
