"""The HTTP routes other than the page. Those under /tiles are a public API; those under /map are for the page only."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from bokeh.server.urls import per_app_patterns, toplevel_patterns
from tornado.web import StaticFileHandler

from ...store.errors import FabricmapError
from ...store.network.group_search import suggest
from ...tiles.fabric.scene import FabricScene
from ...tiles.fabric.tour import link_ends
from ...tiles.geometry import Box, Tile, checked_ratio
from ...tiles.nodelink.atlas_scene import AtlasScene
from .auth import LoginGuard, for_own_host
from .chart_route import ChartHandler
from .handler import Downloads, Handler, MapRequest, Reply
from .upload_route import UploadHandler

_MOST_ENDS = 60
_MOST_COVERS = 32
_LABELS_PATIENCE = 0.25
"""On a busy server, labels let tiles pass for this many seconds. The map keeps its earlier labels meanwhile."""


def tile(request: MapRequest, *address: str) -> Reply:
    """Answer with one tile as a PNG."""
    ratio = checked_ratio(request.query.get("ratio", 1))
    png = request.tile_service.tile(request.snapshot, request.layout, request.style, Tile(*map(int, address)), ratio)
    return Reply(png, "image/png")


def info(request: MapRequest) -> Reply:
    """Answer with the description of a layout and its tiles."""
    return Reply.json(request.tile_service.describe(request.snapshot, request.layout, request.style))


def labels(request: MapRequest) -> Reply:
    """Answer with the labels of a view, and the number of its nodes. ``covered`` lists the boxes that lie over it."""
    scene, frame, boxes = request.scene, request.frame(), request.query.get("covered", "").count(",") // 4 + 1
    sides = request.numbers("covered", 4 * min(boxes, _MOST_COVERS)) if request.query.get("covered") else []
    covered = [Box(*sides[start : start + 4]) for start in range(0, len(sides), 4)]
    found = scene.labels_in_view(frame, request.style, request.selection, covered)
    return Reply.json({"labels": [vars(label) for label in found], "nodes": scene.nodes_to_name(frame, covered)})


def probe(request: MapRequest) -> Reply:
    """Answer with what lies under the pointer, or with the module whose name does."""
    if "module" in request.query and isinstance(scene := request.scene, AtlasScene):
        return Reply.json(asdict(scene.describe(scene.checked_module(request.query["module"]), request.style)))
    (x, y), (across, down) = request.numbers("at", 2), request.numbers("scale", 2)
    if min(across, down) <= 0:
        raise FabricmapError("scale must be above zero")
    return Reply.json(asdict(request.scene.probe(x, y, across, down, request.style)))


def ends(request: MapRequest) -> Reply:
    """Answer with the links that have an end in a box, for the magnifier."""
    scene = request.scene
    edges = scene.fabric.edge[link_ends(scene.fabric, request.box())] if isinstance(scene, FabricScene) else []
    return Reply.json(
        {"count": len(edges), "links": [request.snapshot.edge_label(edge) for edge in edges[:_MOST_ENDS]]}
    )


def names(request: MapRequest) -> Reply:
    """Answer with the completions of what is typed in the search box."""
    return Reply.json(suggest(request.snapshot, request.query.get("q", ""), request.query.get("layout", "")))


class Assets(LoginGuard, StaticFileHandler):
    """The handler that serves the files of ``static/``."""

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")

    def get_content_type(self) -> str:
        """Serve scripts as JavaScript. Windows may register .js as plain text, which browsers refuse for modules."""
        return "text/javascript" if self.path.endswith(".js") else super().get_content_type()


_LAYOUT = "([^/]+)/([^/]+)"
_ANSWERS = {
    rf"/tiles/{_LAYOUT}/{'/'.join([r'([0-9]{1,15})'] * 4)}\.png": tile,
    rf"/tiles/{_LAYOUT}/info\.json": info,
    rf"/map/{_LAYOUT}/labels": labels,
    rf"/map/{_LAYOUT}/probe": probe,
    rf"/map/{_LAYOUT}/ends": ends,
    r"/map/([^/]+)/names": names,
}


def all_routes() -> list[Any]:
    """Return the routes as Tornado's URL patterns."""
    routes: list[Any] = [
        (pattern, Handler, {"answer": answer, "patience": _LABELS_PATIENCE * (answer is labels)})
        for pattern, answer in _ANSWERS.items()
    ]
    routes.append((r"/charts/([0-9a-f]+)", ChartHandler))
    routes.append((r"/downloads/([0-9a-f]+)", Downloads))
    routes.append((r"/uploads", UploadHandler))
    routes.append((r"/assets/(.*)", Assets, {"path": str(Path(__file__).parents[1] / "static")}))
    return routes


def install_routes() -> None:
    """Add the routes to every Bokeh server that is made later. Plain ``panel serve`` has no documented way to do so."""
    toplevel_patterns[:0] = [route for route in all_routes() if route not in toplevel_patterns]
    per_app_patterns[:] = [(route[0], for_own_host(route[1])) for route in per_app_patterns]
