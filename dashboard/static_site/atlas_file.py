"""The file that lets a static site say which module is under the pointer. ``static/publication/atlas.js`` reads it."""

import numpy as np

from ...store.network.group_search import searchable_clusters
from ...store.schema.clusters import MODULES
from ...tiles.nodelink.atlas_scene import FAIR_PART, NODES_HIT, AtlasScene
from ...tiles.styling.style import Style
from .contents import to_json

_MOST_MODULES = 10_000
_REGION_STEP, _MODULE_STEP = 2, 8
"""The file keeps one in this many points of an outline."""


def atlas_file(scene: AtlasScene, style: Style, largest_scale: float) -> bytes:
    """Return the JSON of the modules that appear up to a scale, each with its outline and what to say about it."""
    atlas, modules = scene.atlas, scene.atlas.modules
    listed = searchable_clusters(atlas.clusters).select(["level", "number"]).to_pydict().values()
    rows = {key: row for row, key in enumerate(zip(*listed, strict=True))}
    shown = np.argsort(modules.appears, kind="stable")[: min(np.sum(modules.appears <= largest_scale), _MOST_MODULES)]
    digits = int(np.ceil(np.log10(20 / atlas.pitch)))
    described = {
        module: {
            "parent": modules.parent[module],
            "appears": modules.appears[module],
            "radius": round(float(modules.radius[module]), digits),
            "key": f"{MODULES}.{rows[modules.level[module], modules.cluster[module]]}",
            "facts": scene.facts_of(module, style),
            "outline": atlas.outline(module)[:: _MODULE_STEP if modules.depth[module] else _REGION_STEP].round(digits),
        }
        for module in np.sort(shown).tolist()
    }
    return to_json({"modules": described, "nodesFrom": NODES_HIT / atlas.pitch, "fairPart": FAIR_PART})
