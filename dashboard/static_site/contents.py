"""What a publication's files hold, in place of a server's answers. ``static/publication`` reads them."""

import io
import json
from dataclasses import replace
from typing import Any

import numpy as np

from ...store.network.autocomplete import spellings
from ...store.network.selection import NOTHING
from ...store.network.snapshot import NetworkSnapshot
from ...tiles.fabric.scene import FabricScene
from ...tiles.geometry import TILE, Box, Tile
from ...tiles.nodelink.scene import NodeLinkScene
from ...tiles.raster.label_placement import Label
from ...tiles.scene import Scene
from ...tiles.seeding.tileset import Tileset
from ...tiles.seeding.zoom_levels import TileBlock
from ...tiles.styling import palettes

LABEL_FIELDS = list(vars(Label("", 0, 0, 0, 0)))


def to_json(value: object) -> bytes:
    return json.dumps(value, default=lambda it: it.tolist(), separators=(",", ":"), ensure_ascii=False).encode()


def tile_file(tileset: Tileset, tile: Tile) -> bytes:
    """A PNG that is small rather than quick; or nothing, for a tile of blank paper."""
    image = tileset.image(tile)
    if image.getextrema() == tuple((it, it) for it in palettes.PAPER):
        return b""
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()


def label_file(tileset: Tileset, block: TileBlock) -> bytes:
    """The labels that stand in a block or can slide into it, each as a list of ``LABEL_FIELDS``; or nothing."""
    scene = tileset.scene
    frame = block.frame(scene.pyramid)
    box = frame.box()

    def touches(label: Label) -> bool:
        place = Box(label.x, label.y, label.x, label.y)
        return any(
            it.left <= box.right and box.left <= it.right and it.top <= box.bottom and box.top <= it.bottom
            for it in (place, label.reach or place)
        )

    offered = filter(touches, scene.labels(frame, tileset.style, NOTHING))
    rows = [list(vars(replace(it, shift=(round(it.shift[0], 1), round(it.shift[1], 1)))).values()) for it in offered]
    return to_json(rows) if rows else b""


def block_files(task: tuple[Tileset, TileBlock]) -> tuple[dict[Tile, bytes], bytes]:
    """A block's tiles that are not empty, and its labels. A worker sends them back, so it needs only the store."""
    tileset, block = task
    return {it: png for it in block.tiles() if (png := tile_file(tileset, it))}, label_file(tileset, block)


def names_file(snapshot: NetworkSnapshot) -> bytes:
    """By node: names and degrees. ``spellings`` starts with each node's label; ``owners`` has the nodes of the rest."""
    graph, (spelled, _, owner) = snapshot.graph, spellings(snapshot)
    names = {"names": graph.names.to_pylist(), "spellings": spelled.to_pylist()}
    return to_json(names | {"degrees": graph.degree, "owners": owner[graph.node_count :]})


def places_file(scene: Scene) -> bytes:
    """Where the nodes are: by row and by zone in a fabric, and else by node."""
    places: dict[str, Any]
    if isinstance(scene, FabricScene):
        fabric = scene.fabric
        places = {"nodes": fabric.node, "first": fabric.extents[0], "last": fabric.extents[1]}
        places["zones"] = {"start": fabric.zones.start, "stop": fabric.zones.stop, "row": fabric.zones.value}
    else:
        assert isinstance(scene, NodeLinkScene)
        digits = int(np.ceil(np.log10(TILE * 2**scene.pyramid.x.deepest / scene.pyramid.x.span))) + 1
        places = {"x": np.round(scene.geometry.points.x, digits), "y": np.round(scene.geometry.points.y, digits)}
    return to_json(places)
