"""Parsing the cluster view's settings from the strings in the state."""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

from ...compute.clustering.abstraction import Abstraction, PropertyEdge
from ...compute.clustering.navigator import Navigator
from ...compute.clustering.settings import ClusterSettings
from ...compute.clustering.term_vectors import term_weights
from ...store.errors import FabricmapError
from ...store.schema.clusters import MODULES
from ..core.component import whole_number
from .breadcrumbs import MOST_GROUPS

_LEAST_AUTOMATIC = 0.5
_MOST_AUTOMATIC = 6


def read_settings(navigator: Navigator, fields: Mapping[str, Any]) -> ClusterSettings:
    """Parse and check the state's ``groups``, ``namespace_weights``, ``naming`` and ``clustering``."""
    pairs = (pair.partition("=") for pair in fields["namespace_weights"].split(",") if pair)
    settings = ClusterSettings(
        groups=whole_number(fields["groups"], "the number of groups", MOST_GROUPS + 1, 2),
        labels=fields["naming"],
        clustering=fields["clustering"] or "louvain",
        namespace_weights={unquote(namespace): parse_number(weight, "a weight") for namespace, _, weight in pairs},
    )
    term_weights(navigator.terms, settings)  # It refuses unknown namespaces, and weights that are all 0.
    if settings.clustering == MODULES:
        navigator.require_modules()
    return settings


def pack_weights(weights: Mapping[str, float]) -> str:
    """Write the weights that are not 1 as the text of ``State.namespace_weights``."""
    return ",".join(
        f"{quote(namespace, safe='')}={weight:g}" for namespace, weight in sorted(weights.items()) if weight != 1
    )


def parse_number(text: object, what: str) -> float:
    """Parse a number from the browser. ``what`` names it in the error."""
    try:
        return float(str(text))
    except ValueError:
        raise FabricmapError(f"{what} must be a number") from None


def similar_groups(view: Abstraction, threshold: float) -> list[PropertyEdge]:
    """Return the property edges to show. A pool of modules has none, since a mixture resembles everything."""
    edges = view.property_edges(threshold)
    return [edge for edge in edges if not (view.groups[edge.first].pool or view.groups[edge.second].pool)]


def read_threshold(text: str, view: Abstraction) -> float | None:
    """Return the least similarity at which a property edge is shown, or None if the text is ``off``.

    Similarities rise as one goes deeper, so no one value suits all views. An empty text gives the value that leaves
    about one edge for every three groups, and no more than a few.
    """
    if text == "off":
        return None
    if not text:
        best = sorted((edge.similarity for edge in similar_groups(view, _LEAST_AUTOMATIC)), reverse=True)
        shown = best[: min(math.ceil(len(view.groups) / 3), _MOST_AUTOMATIC)]
        return math.floor(100 * min(shown, default=_LEAST_AUTOMATIC) + 1e-6) / 100
    if not 0 <= (threshold := parse_number(text, "the threshold")) <= 1:
        raise FabricmapError("the threshold must lie between 0 and 1")
    return threshold
