"""Signposts: labels at the border of the view that say where a node's far edges lead."""

from collections.abc import Iterator

import numpy as np

from ...store.arrays import Ints
from ...store.schema.clusters import Hierarchy
from ..raster.label_placement import Label
from ..styling import palettes
from ..styling.region_names import short
from .geometry import NodeLinkGeometry

_MOST = 60
_FEW = 2
"""Up to this many neighbours in one cluster get signposts of their own."""
_PRIORITY = 3.5e12
_ARROWS = "→↘↓↙←↖↑↗"


def signposts(geometry: NodeLinkGeometry, hierarchy: Hierarchy | None, node: int, others: Ints) -> Iterator[Label]:
    """Yield a signpost from a node to each top cluster that has several of its neighbours, and to each other one."""
    x, y = geometry.points.x, geometry.points.y
    others = others[others != node]
    others = others[np.argsort(geometry.rank[others])]
    places: list[tuple[str, Ints]] = []
    if hierarchy:
        cluster = hierarchy.top.cluster[others]
        # The node's own cluster lies all around it, and so in no one direction.
        counts = np.bincount(cluster[cluster != hierarchy.top.cluster[node]], minlength=cluster.max(initial=0) + 1)
        for far in np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts > _FEW), _MOST)].tolist():
            places.append((f"{counts[far]:,} in {short(hierarchy.top.labels[far].as_py())}", others[cluster == far]))
        others = others[counts[cluster] <= _FEW]
    others = others[: _MOST - len(places)]
    places += zip(geometry.graph.labels.take(others).to_pylist(), others[:, None], strict=True)
    for number, (text, nodes) in enumerate(places):
        far_x, far_y = float(np.median(x[nodes])), float(np.median(y[nodes]))
        arrow = _ARROWS[round(np.arctan2(far_y - y[node], far_x - x[node]) / (np.pi / 4)) % 8]
        yield Label(
            f"{arrow} {text}" if far_x < x[node] else f"{text} {arrow}",
            far_x,
            far_y,
            12,
            _PRIORITY - number,
            colour=palettes.css(palettes.as_text(palettes.ACCENT)),
            bold=len(nodes) > 1,
            node=int(nodes[0]) if len(nodes) == 1 else None,
            seen_from=(float(x[node]), float(y[node])),
        )
