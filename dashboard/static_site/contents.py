"""The contents of a publication's files, which stand in for a server's replies. ``static/publication`` reads them."""

import io
import json
from dataclasses import replace
from typing import Any

import numpy as np

from ...store.arrays import to_numpy
from ...store.network.autocomplete import lookup_of
from ...store.network.group_search import searchable_clusters, searched_clusterings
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
    """Encode a value as compact JSON, with NumPy's arrays and numbers as plain ones."""
    return json.dumps(value, default=lambda array: array.tolist(), separators=(",", ":"), ensure_ascii=False).encode()


def tile_file(tileset: Tileset, tile: Tile) -> bytes:
    """Return a tile as a PNG that is compressed for size rather than speed, or no bytes if the tile is blank."""
    image = tileset.image(tile)
    if image.getextrema() == tuple((channel, channel) for channel in palettes.BACKGROUND):
        return b""
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()


def label_file(tileset: Tileset, block: TileBlock) -> bytes:
    """Return the JSON of the labels that lie in a block or can slide into it, or no bytes if there are none.

    Each label is a list of the values of ``LABEL_FIELDS``.
    """
    scene = tileset.scene
    frame = block.frame(scene.pyramid)
    box = frame.box()

    def touches(label: Label) -> bool:
        anchor = Box(label.x, label.y, label.x, label.y)
        return any(
            area.left <= box.right and box.left <= area.right and area.top <= box.bottom and box.top <= area.bottom
            for area in (anchor, label.reach or anchor)
        )

    offered = filter(touches, scene.labels(frame, tileset.style, NOTHING))
    rows = [
        list(vars(replace(label, shift=(round(label.shift[0], 1), round(label.shift[1], 1)))).values())
        for label in offered
    ]
    return to_json(rows) if rows else b""


def block_files(task: tuple[Tileset, TileBlock]) -> tuple[dict[Tile, bytes], bytes]:
    """Return the PNGs of a block's tiles that are not blank, and the block's label file.

    A worker sends these back instead of writing them, so it needs access only to the store.
    """
    tileset, block = task
    return {tile: png for tile in block.tiles() if (png := tile_file(tileset, tile))}, label_file(tileset, block)


def names_file(snapshot: NetworkSnapshot) -> bytes:
    """Return the JSON for the search box: all that the nodes are called, the rules for matching, and the degrees."""
    return to_json(snapshot.derived(lookup_of).resolver.to_data() | {"degrees": snapshot.graph.degree})


def module_files(snapshot: NetworkSnapshot, layouts: list[str]) -> dict[str, bytes]:
    """Return the JSON of the modules' names for the search box, and that of their members, by file name.

    The members of a clustering are one list of all nodes, in which each cluster is a range.
    """
    clusterings, members = [], {}
    for facts in searched_clusterings(snapshot, layouts):
        clusters, partitions = searchable_clusters(facts), [level.cluster for level in facts.hierarchy.levels]
        order = members[facts.name] = np.lexsort(partitions)
        levels, numbers = to_numpy(clusters["level"]), to_numpy(clusters["number"])
        starts = np.zeros(len(clusters), np.int64)
        for level, partition in enumerate(partitions):
            starts[levels == level] = np.unique(partition[order], return_index=True)[1][numbers[levels == level]]
        # The top clusters come first, in the order of their numbers, so such a number is also a row of the table.
        columns = {"names": clusters["name"].to_pylist(), "sizes": to_numpy(clusters["size"]), "starts": starts}
        clusterings.append(
            {"clustering": facts.name, "kind": facts.noun, "tops": partitions[-1][order[starts]], **columns}
        )
    return {"modules.json": to_json(clusterings), "members.json": to_json(members)}


def positions_file(scene: Scene) -> bytes:
    """Return the JSON of the nodes' positions: rows and zones for a fabric, or coordinates for a node-link layout."""
    positions: dict[str, Any]
    if isinstance(scene, FabricScene):
        fabric = scene.fabric
        positions = {"nodes": fabric.node, "first": fabric.extents[0], "last": fabric.extents[1]}
        positions["zones"] = {"start": fabric.zones.start, "stop": fabric.zones.stop, "row": fabric.zones.value}
    else:
        assert isinstance(scene, NodeLinkScene)
        digits = int(np.ceil(np.log10(TILE * 2**scene.pyramid.x.deepest / scene.pyramid.x.span))) + 1
        positions = {"x": np.round(scene.geometry.points.x, digits), "y": np.round(scene.geometry.points.y, digits)}
    return to_json(positions)
