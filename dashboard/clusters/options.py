"""The cluster view's settings, read from the texts of the state."""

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
from .trail import MOST_GROUPS

_LEAST_AUTOMATIC = 0.5
_MOST_AUTOMATIC = 6


def read_settings(terms: TermMatrix | None, groups: str, weights: str, naming: Any) -> ClusterSettings:
    pairs = (part.partition("=") for part in weights.split(",") if part)
    settings = ClusterSettings(
        groups=whole_number(groups, "the number of groups", MOST_GROUPS + 1, 2),
        labels=naming,
        namespace_weights={unquote(namespace): number(weight, "a weight") for namespace, _, weight in pairs},
    )
    term_weights(terms, settings)  # It refuses unknown namespaces, and weights that are all 0.
    return settings


def pack_weights(weights: Mapping[str, float]) -> str:
    return ",".join(f"{quote(namespace, safe='')}={it:g}" for namespace, it in sorted(weights.items()) if it != 1)


def number(text: object, what: str) -> float:
    try:
        return float(str(text))
    except ValueError:
        raise FabricmapError(f"{what} must be a number") from None


def read_threshold(text: str, view: Abstraction) -> float | None:
    """The least similarity of a property edge, or None for ``off``.

    Similarities rise as one goes deeper, so no one value suits all views. Without a text, it is the value that leaves
    about one edge for every three groups, and no more than a few.
    """
    if text == "off":
        return None
    if not text:
        best = sorted((it.similarity for it in view.property_edges(_LEAST_AUTOMATIC)), reverse=True)
        shown = best[: min(math.ceil(len(view.groups) / 3), _MOST_AUTOMATIC)]
        return math.floor(100 * min(shown, default=_LEAST_AUTOMATIC) + 1e-6) / 100
    if not 0 <= (threshold := number(text, "the threshold")) <= 1:
        raise FabricmapError("the threshold must lie between 0 and 1")
    return threshold
