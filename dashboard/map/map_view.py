"""The map. The browser moves it and fetches its tiles; this module says what it shows, and takes clicks."""

from typing import Any
from urllib.parse import quote

import numpy as np

from ...store.network.selection import NOTHING, Selection
from ...tiles.arranging import edits
from ...tiles.arranging.scene import ArrangedScene
from ...tiles.fabric.scene import FabricScene
from ...tiles.fabric.tour import nearest_end
from ...tiles.geometry import Box, Frame
from ...tiles.nodelink.atlas_scene import AtlasScene
from ..core.component import Component, checked_points, whole_number
from ..core.state import MAIN, NETWORK_FIELDS, STYLE_FIELDS, ViewportRequest
from .draggable import draggable

_FARTHEST_DRAG = 1e6


def layout_path(network: str, layout: str) -> str:
    """Return the ``NETWORK/LAYOUT`` segment of a tile's URL."""
    return f"{quote(network, safe='')}/{quote(layout, safe='')}"


class MapView(Component):
    """The component of the main map."""

    module, slot, pane = "map/view.js", "stage", MAIN
    watches = (*NETWORK_FIELDS, *STYLE_FIELDS, "layout", "viewport_request", "tour")
    _last_request: ViewportRequest | None = None
    _request_count = 0
    _drags = 0
    """How many drags were handled. The browser shows those that it has sent since then by itself."""

    @property
    def _layout(self) -> str:
        return getattr(self.state, self.pane.layout)

    @property
    def _tour(self) -> tuple[int, int] | None:
        return self.state.tour if self.pane is MAIN else None

    def content(self) -> dict[str, Any] | None:
        session, state, request = self.session, self.state, getattr(self.state, self.pane.viewport_request)
        if not self._layout:
            return None
        self._request_count += request is not self._last_request
        self._last_request = request
        style = state.style_of(self.pane)
        info = session.tile_service.describe(session.snapshot, self._layout, style)
        return {
            "info": info,
            "path": layout_path(state.network, self._layout),
            "query": {**style.to_query(), "v": info["version"]},
            "goal": {"serial": self._request_count, "box": request.box, "how": request.how},
            "marker": self._tour and [coordinate + 0.5 for coordinate in self._tour],
            "arrangement": self._arrangement(),
        }

    def _arrangement(self) -> dict[str, Any] | None:
        session, state = self.session, self.state
        if (
            self.pane is not MAIN
            or not state.style.arrangement
            or not isinstance(scene := session.scene, ArrangedScene)
        ):
            return None
        known = {"token": state.arranged, "subset": f"{state.network} {state.style.subset}", "drags": self._drags}
        return known | draggable(scene, state.style, session.selection)

    def on_drag(self, nodes: object, by: object) -> None:
        """Move some nodes of the arranged subset."""
        self._drags += 1
        arrangements, count = self.session.arrangements, self.session.snapshot.graph.node_count
        moved = [whole_number(node, "a node", count) for node in (nodes if isinstance(nodes, list) else [nodes])]
        arrangements.change(
            edits.move(arrangements.current, np.array(moved, int), checked_points([by], _FARTHEST_DRAG)[0])
        )

    def on_drag_label(self, node: object, to: object) -> None:
        """Put the middle of a node's label at an offset from the node."""
        self._drags += 1
        arrangements, named = (
            self.session.arrangements,
            whole_number(node, "a node", self.session.snapshot.graph.node_count),
        )
        arrangements.change(
            edits.move_labels(arrangements.current, np.array([named]), checked_points([to], _FARTHEST_DRAG)[0])
        )

    def on_step(self, forward: bool) -> None:
        """Undo or redo a change to the arranged subset."""
        if self.state.style.arrangement:
            self.session.arrangements.step(1 if forward else -1)

    def on_moved(self, corners: object, size: object, whole: bool) -> None:
        """Record the viewport that the browser reports. ``whole`` says that it shows the entire layout."""
        ((width, height),), sides = checked_points([size]).tolist(), checked_points(corners).ravel().tolist()
        if len(sides) == 4 and min((box := Box(*sides)).width, box.height, width - 1, height - 1) > 0:
            setattr(self.state, self.pane.frame, Frame.of(box, round(width), round(height)))
            setattr(self.state, self.pane.box, "" if whole else ",".join(f"{side:.12g}" for side in box))

    def on_click(self, at: object, scale: object, toggle: bool) -> None:
        if not self._layout:
            return
        scene, (x, y), (scale_x, scale_y) = self.session.scene_of(self.pane), *checked_points([at, scale]).tolist()
        found = scene.probe(x, y, scale_x, scale_y, self.state.style)
        if self._tour and isinstance(scene, FabricScene) and not toggle:
            self.state.tour = nearest_end(scene.fabric, x, y) or self._tour
        elif found.edge is not None:
            self._select(Selection.of(edges=[found.edge]), toggle)
        elif found.module is not None and (toggle or not self._is_clearing(found.module)):
            self.on_module(found.module, toggle)
        else:
            self._select(NOTHING if found.node is None else Selection.of([found.node]), toggle)

    def on_label(self, node: int, toggle: bool) -> None:
        self._select(Selection.of([whole_number(node, "a node", self.session.snapshot.graph.node_count)]), toggle)

    def on_module(self, module: object, toggle: bool) -> None:
        if self._layout and isinstance(scene := self.session.scene_of(self.pane), AtlasScene):
            self._select(Selection.of(scene.atlas.cluster(scene.checked_module(module)).members), toggle)

    def _is_clearing(self, module: int) -> bool:
        """Return whether a click on a module's ground means "select nothing".

        Modules cover the map, so that is how it must be taken unless the visitor is going from module to module.
        """
        scene, selection = self.session.scene_of(self.pane), self.session.selection
        assert isinstance(scene, AtlasScene)
        return bool(selection) and scene.module_of(selection) in (None, module)

    def on_enclose(self, polygon: object, add: bool) -> None:
        if self._layout:
            found = self.session.scene_of(self.pane).within(checked_points(polygon))
            self.session.select(self.session.selection | found if add else found)

    def _select(self, found: Selection, toggle: bool) -> None:
        previous = self.session.selection
        self.session.select((previous - found if previous & found else previous | found) if toggle else found)
