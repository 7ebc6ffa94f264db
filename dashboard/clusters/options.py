"""Parsing the cluster view's settings from the strings in the state."""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

from ...compute.clustering.abstraction import Abstraction
from ...compute.clustering.settings import ClusterSettings
from ...compute.clustering.term_vectors import term_weights
from ...store.errors import FabricmapError
from ...store.network.term_matrix import TermMatrix
from ..core.component import whole_number
from .breadcrumbs import MOST_GROUPS

_LEAST_AUTOMATIC = 0.5
_MOST_AUTOMATIC = 6


def read_settings(terms: TermMatrix | None, groups: str, weights: str, naming: Any) -> ClusterSettings:
    """Parse and check the number of groups, the namespace weights and the way of naming groups."""
    pairs = (pair.partition("=") for pair in weights.split(",") if pair)
    settings = ClusterSettings(
        groups=whole_number(groups, "the number of groups", MOST_GROUPS + 1, 2),
        labels=naming,
        namespace_weights={unquote(namespace): parse_number(weight, "a weight") for namespace, _, weight in pairs},
    )
    term_weights(terms, settings)  # It refuses unknown namespaces, and weights that are all 0.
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


def read_threshold(text: str, view: Abstraction) -> float | None:
    """Return the least similarity at which a property edge is shown, or None if the text is ``off``.

    Similarities rise as one goes deeper, so no one value suits all views. An empty text gives the value that leaves
    about one edge for every three groups, and no more than a few.
    """
    if text == "off":
        return None
    if not text:
        best = sorted((edge.similarity for edge in view.property_edges(_LEAST_AUTOMATIC)), reverse=True)
        shown = best[: min(math.ceil(len(view.groups) / 3), _MOST_AUTOMATIC)]
        return math.floor(100 * min(shown, default=_LEAST_AUTOMATIC) + 1e-6) / 100
    if not 0 <= (threshold := parse_number(text, "the threshold")) <= 1:
        raise FabricmapError("the threshold must lie between 0 and 1")
    return threshold
