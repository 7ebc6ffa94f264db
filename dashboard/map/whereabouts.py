"""The line that says where on a map of regions the visitor is: region, module, complex."""

from typing import Any

from ...store.network.selection import Selection
from ...tiles.nodelink.atlas_scene import AtlasScene
from ..core.component import Card
from ..core.state import NETWORK_FIELDS, STYLE_FIELDS, ViewportRequest


class Whereabouts(Card):
    """The card that names the modules around the middle of the view. A click on one zooms out to it."""

    slot, template, watches = "stage", "map/whereabouts.html", (*NETWORK_FIELDS, *STYLE_FIELDS, "layout", "frame")

    @property
    def _scene(self) -> AtlasScene | None:
        return scene if self.state.layout and isinstance(scene := self.session.scene, AtlasScene) else None

    def context(self) -> dict[str, Any] | None:
        scene, frame = self._scene, self.state.frame
        path = scene.whereabouts(frame) if scene and frame and self.state.box else []
        return {"steps": [(module, scene.atlas.cluster(module)) for module in path]} if scene and path else None

    def on_go(self, module: str) -> None:
        if scene := self._scene:
            self.session.zoom_to(Selection.of(scene.atlas.cluster(scene.checked_module(module)).members))

    def on_whole(self) -> None:
        self.state.viewport_request = ViewportRequest()
