"""The pop-over that makes, changes and clears the filter."""

from typing import Any, cast

import numpy as np

from ...store.errors import FabricmapError
from ...store.network.filters import CATEGORY_TESTS, NUMBER_TESTS, FilterRule, tests_for
from ...store.network.variables import ATTRIBUTE, ItemKind, Numbers, attribute_forms, has_clusters
from ...tiles.styling.scales import number_text
from ..core.component import Card, whole_number
from ..core.filters import FilterCache, pack_rules, unpack_rules
from ..core.state import NETWORK_FIELDS

_MOST_OFFERED = 300


class FilterCard(Card):
    slot, template, watches = "controls", "styling/filtering.html", (*NETWORK_FIELDS, "filter", "subsets")
    _drafted = ""
    """The variable of the rule that is being written, as ``node:SOURCE`` or ``edge:SOURCE``."""

    def _sources(self) -> dict[str, dict[str, str]]:
        """Return the titles of the variables that can be filtered by, for edges and for nodes."""
        snapshot = self.session.snapshot
        clusters = {"cluster": "Cluster"} if has_clusters(snapshot.network.record) else {}
        own: dict[ItemKind, dict[str, str]] = {
            "edge": {"weight": "Weight", "relation": "Relation"},
            "node": {"degree": "Neighbours", **clusters},
        }
        return {
            of: titles | {ATTRIBUTE + name: name for name in attribute_forms(snapshot, of)}
            for of, titles in own.items()
        }

    def context(self) -> dict[str, Any]:
        sources, subset = self._sources(), self.session.subset if self.state.filter else None
        of, _, source = self._drafted.partition(":")
        tests = NUMBER_TESTS | CATEGORY_TESTS
        rules = unpack_rules(self.state.filter)
        return {
            "sources": sources,
            "rules": [(sources[rule.of].get(rule.source, rule.source), tests[rule.test], rule) for rule in rules],
            "drafted": self._drafted,
            "draft": self._draft(cast(ItemKind, of), source) if source in sources.get(of, ()) else None,
            "kept": subset and (len(subset.nodes), len(subset.edges)),
        }

    def _draft(self, of: ItemKind, source: str) -> dict[str, Any]:
        """Return the tests, the hint and the suggested values for a new rule on a variable."""
        variable = self.session.snapshot.derived(FilterCache).variable(of, source)
        tests, hint, values = dict(tests_for(variable)), "", []
        if not isinstance(variable, Numbers):
            values = variable.names[:_MOST_OFFERED].drop_null().to_pylist()
        elif len(known := variable.values[np.isfinite(variable.values)]):
            hint = f"From {number_text(float(known.min()))} to {number_text(float(known.max()))}"
            if not known.min() < 0 < known.max():
                del tests["beyond"]
        else:
            hint = "This network has no such values"
        return {"tests": tests, "hint": hint, "offered": values}

    def on_draft(self, value: str) -> None:
        self._drafted = str(value)

    def on_add(self, by: str, test: str, value: str) -> None:
        of, _, source = str(by).partition(":")
        if source not in self._sources().get(of, ()):
            raise FabricmapError("choose what to filter by first")
        rule = FilterRule(cast(ItemKind, of), source, str(test), "" if test == "any" else str(value))
        self._apply([*unpack_rules(self.state.filter), rule])
        self._drafted = ""

    def on_change(self, rule: str, value: str) -> None:
        rules = unpack_rules(self.state.filter)
        number = whole_number(rule, "the rule", len(rules))
        rules[number] = rules[number]._replace(value=str(value))
        self._apply(rules)

    def on_remove(self, rule: str) -> None:
        rules = unpack_rules(self.state.filter)
        del rules[whole_number(rule, "the rule", len(rules))]
        self._apply(rules)

    def on_clear(self) -> None:
        self._apply([])

    def _apply(self, rules: list[FilterRule]) -> None:
        """Set the filter, unless nothing passes it.

        A fabric closes up around what is hidden, so its viewport is reset. In a node-link map, the nodes stay put.
        """
        session, state, text = self.session, self.state, pack_rules(rules)
        if text:
            session.snapshot.derived(FilterCache).token(session.tile_service, text, state.last_subset)
        state.param.update(filter=text, tour=None)
        if state.view != "node-link":
            state.reset_viewport()
