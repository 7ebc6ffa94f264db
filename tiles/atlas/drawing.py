"""The shapes of an atlas in one frame: filled modules, their borders, and the routes between regions."""

import numpy as np

from ...store.arrays import Floats, Ints
from ..geometry import Frame
from ..raster.shapes import Drawing, Polygons, Strokes
from ..styling import palettes
from .atlas import Atlas
from .routes import is_crowded
from .tints import Tints

_ROUTES_STAY = 6, 11
"""The routes start to give way to the edges as the regions open, but while a node's room is within these CSS pixels."""
_ROUTE_SEGMENTS = 20
_WIDEST_ROUTE = 7


def routes_showing(atlas: Atlas, scale: float) -> float:
    """Return how strongly the routes show at a scale, from 1 when zoomed out to 0. A sparse network needs none."""
    if not is_crowded(atlas.clusters.snapshot.graph):
        return 0
    start = np.clip(0.8 * atlas.typical_opening * atlas.pitch, *_ROUTES_STAY)
    return float(np.interp(atlas.pitch * scale, [start, 1.6 * start], [1, 0]))


def module_shapes(atlas: Atlas, tints: Tints, frame: Frame, only: Ints | None = None) -> Drawing:
    """Return the fills and borders of the modules in a frame, or of those of them that are among ``only``."""
    scale, modules = frame.x.scale / frame.ratio, atlas.modules
    shown = atlas.shown_in(frame.box(2 * frame.ratio), scale, early=tints.lit)
    if only is not None:
        shown = np.intersect1d(shown, only)
    if not len(shown):
        return []
    outlines, is_region = outlines_in(atlas, shown, frame), modules.parent[shown] < 0
    arrived = np.clip(0.45 + np.log2(scale / modules.appears[shown]), tints.lit[shown], 1)
    # A fill pales as its module opens, and as single nodes come close, so that what lies on it stands out.
    opened = np.clip(np.log2(np.maximum(scale / modules.opens[shown], 1)), 0, 1) * ~tints.lit[shown]
    paling = (1 - np.where(is_region, 0.55, 0.75) * opened) * np.interp(atlas.pitch * scale, [15, 60], [1, 0.6])
    colours, borders = tints.colours[shown], np.where(is_region | tints.lit[shown], 1, 0.55) * arrived
    return [
        Polygons(outlines, colours, tints.strength[shown] * arrived * paling),
        Strokes(outlines, colours, np.where(is_region, 1.5, 1) * frame.ratio, borders, part="regions"),
    ]


def outlines_in(atlas: Atlas, modules: Ints, frame: Frame) -> Floats:
    """Return the outlines of some modules in a frame's pixels."""
    return frame.pixels(np.array([atlas.outline(module) for module in modules.tolist()]))


def route_shapes(atlas: Atlas, frame: Frame) -> Drawing:
    """Return the routes as gentle arcs, which are wider with more edges and stop short of the regions' names."""
    showing = routes_showing(atlas, frame.x.scale / frame.ratio)
    if not showing or not len(atlas.routes.edges):
        return []
    modules, routes = atlas.modules, atlas.routes
    start, end = (modules.x[region] + 1j * modules.y[region] for region in (routes.one, routes.other))
    length = np.maximum(np.abs(end - start), 1e-300)
    first, last = (np.minimum(0.55 * modules.radius[region] / length, 0.42) for region in (routes.one, routes.other))
    done = np.linspace(first, 1 - last, _ROUTE_SEGMENTS + 1, axis=1)
    curve = start[:, None] + (end - start)[:, None] * (done + 0.35j * done * (1 - done))
    widths = np.maximum(_WIDEST_ROUTE * np.sqrt(routes.edges / routes.edges.max()), 1.2)
    widths = np.minimum(widths, atlas.pitch * frame.x.scale / frame.ratio * len(modules.finest) ** 0.5 / 90)
    points = frame.pixels(np.stack([curve.real, curve.imag], axis=2))
    return [Strokes(points, palettes.EDGE, widths * frame.ratio, 0.42 * showing)]
