"""The text of a filter's rules in the page's address, and a cache of what passes them."""

from functools import lru_cache
from typing import cast
from urllib.parse import quote, unquote

import numpy as np

from ...store.arrays import Bools
from ...store.errors import FabricmapError, NotFound
from ...store.network.filters import FilterRule, apply_filters
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import ItemKind, read_variable
from ...tiles.service import TileService

MOST_RULES = 30


def pack_rules(rules: list[FilterRule]) -> str:
    """Write rules as the text of ``State.filter``, without duplicates."""
    return "~".join(",".join(quote(field, ": ").replace("~", "%7E") for field in rule) for rule in dict.fromkeys(rules))


def unpack_rules(text: str) -> list[FilterRule]:
    """Read the rules from the text of ``State.filter``."""
    rules = [list(map(unquote, packed.split(","))) for packed in text.split("~")] if text else []
    if any(len(rule) != 4 or rule[0] not in ("node", "edge") for rule in rules):
        raise FabricmapError("this is not a filter")
    if len(rules) > MOST_RULES:
        raise FabricmapError(f"a filter can have at most {MOST_RULES} rules")
    return [FilterRule(cast(ItemKind, of), *rest) for of, *rest in rules]


class FilterCache:
    """The results of a network's most recent filters, shared by all sessions."""

    def __init__(self, snapshot: NetworkSnapshot) -> None:
        self._snapshot = snapshot
        self.variable = lru_cache(4)(lambda of, source: read_variable(snapshot, of, source))
        self.token = lru_cache(32)(self._token)
        self.passing = lru_cache(2)(self._passing)

    def _passing(self, text: str) -> tuple[Bools, Bools]:
        return apply_filters(self._snapshot.graph, unpack_rules(text), self.variable)

    def _token(self, tile_service: TileService, text: str, subset: str) -> str:
        """Return the token of what passes a filter within a subset, or within the whole network if there is none."""
        (nodes, edges), snapshot = self.passing(text), self._snapshot
        if subset:
            outer = tile_service.selection(snapshot, subset)
            kept = Selection(outer.nodes[nodes[outer.nodes]], outer.edges[edges[outer.edges]])
        else:
            kept = Selection(*(np.flatnonzero(passes).astype(np.int32) for passes in (nodes, edges)))
        if not len(kept.edges if any(rule.of == "edge" for rule in unpack_rules(text)) else kept.nodes):
            raise NotFound(f"nothing {'in this subset ' * bool(subset)}passes the filter")
        return tile_service.token(snapshot, kept)
