"""Writing figures as SVG and PDF through matplotlib. Labels stay editable text."""

import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import IO, Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import Collection, LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, Transform
from PIL import Image

from ...store.arrays import Floats
from ..raster.label_placement import LEADER_WIDTH, PlacedLabel
from ..raster.shapes import Discs, Drawing, Polygons, Strokes, rectangles
from ..styling import palettes
from .cropping import Picture
from .legend import LegendLayout
from .sheet import SCREEN_DPI, Sheet
from .transparency import without_dimming

_LARGEST_PAGE = 14_400
"""The longest side of a PDF page, in points. Acrobat opens nothing larger."""
_BASELINE = 0.35
"""How far the baseline of DejaVu Sans lies below the middle of a line, in font sizes."""
_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "fabricmap",
    "pdf.fonttype": 42,
    # Verdana is about as wide, so labels keep their places where DejaVu is not installed.
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "lines.scale_dashes": False,
    "path.simplify": False,
    "path.snap": False,
}
_SETTINGS_LOCK = threading.Lock()
"""The lock is needed because matplotlib's settings are global."""


def write_vector(
    file: IO[bytes],
    format: str,
    picture: Picture,
    content: Drawing | Image.Image,
    title: LegendLayout,
    legend: LegendLayout,
    sheet: Sheet,
) -> None:
    """Write a figure as SVG or PDF. ``content`` is the picture's shapes, or its pixels at any resolution."""
    frame, points = picture.frame, 72 / (sheet.dpi or SCREEN_DPI)
    width, height = frame.x.size, title.height + frame.y.size + legend.height
    points = min(points, _LARGEST_PAGE / max(width, height)) if format == "pdf" else points
    with _SETTINGS_LOCK, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # An SVG viewer finds such letters in another font.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure((width * points / 72, height * points / 72), 72, facecolor=palettes.css(palettes.BACKGROUND))
        figure.patch.set(gid="background", visible=not sheet.transparent)
        on_page = Affine2D().scale(points, -points).translate(0, height * points)
        on_map, under = (Affine2D().translate(0, top) + on_page for top in (title.height, height - legend.height))
        view = Bbox.from_bounds(0, legend.height * points, width * points, frame.y.size * points)
        dpi = 72
        if isinstance(content, Image.Image):
            layers: list[tuple[str, list[Artist]]] = [("map", [_Raster(content, view.y0)])]
            dpi *= content.width / view.width
        else:
            layers = list(_map_layers(without_dimming(content) if sheet.transparent else content, points))
        for artist in (artist for _, artists in layers for artist in artists):
            artist.set_clip_box(view)
        keys = [_collection(swatch, points) for swatch in legend.swatches]
        for group in (
            *(_NamedGroup(name, artists, on_map) for name, artists in layers),
            _NamedGroup("labels", _labels(picture, points, halos=not sheet.transparent), on_map),
            _NamedGroup("legend", [*keys, *(_text(text, legend.ratio, points) for text in legend.texts)], under),
            _NamedGroup("title", [_text(text, title.ratio, points) for text in title.texts], on_page),
        ):
            group.add_to(figure)
        undated = {"Creator": "Fabricmap", "CreationDate" if format == "pdf" else "Date": None}
        figure.savefig(file, format=format, dpi=dpi, metadata=undated)


def _map_layers(drawing: Drawing, points: float) -> Iterator[tuple[str, list[Artist]]]:
    """Yield the name and the artists of each part of a map. What follows the dimming is a selection."""
    prefix, seen = "", Counter[str]()
    for part, run in groupby((s for s in drawing if len(s.points) or s.part == "dimming"), lambda shapes: shapes.part):
        seen[name := prefix + part] += 1
        artists: list[Artist] = [_collection(shapes, points) for shapes in run if len(shapes.points)]
        yield name if seen[name] == 1 else f"{name}{seen[name]}", artists
        prefix = "selected-" if part == "dimming" else prefix


def _labels(picture: Picture, points: float, halos: bool) -> list[Artist]:
    """Return the artists of the labels. An outline would turn the letters into curves, so a halo is a pale box."""
    ratio = picture.frame.ratio
    lines = [line for label in picture.labels for line in label.lines(ratio)]
    under: Drawing = []
    if halos and lines:
        under.append(Polygons(rectangles(np.array([line.box for line in lines], float)), palettes.BACKGROUND, 0.7))
    if leaders := [line for label in picture.labels if (line := label.leader(ratio))]:
        under.append(Strokes(np.reshape(leaders, (-1, 2, 2)), palettes.TEXT, LEADER_WIDTH * ratio))
    return [*(_collection(shapes, points) for shapes in under), *(_text(line, ratio, points) for line in lines)]


def _collection(shapes: Strokes | Polygons | Discs, points: float) -> Collection:
    colours = np.empty((len(shapes.points), 4))
    colours[:, :3], colours[:, 3] = np.divide(shapes.colours, 255), shapes.opacity
    colours = np.clip(colours, 0, 1)
    if isinstance(shapes, Strokes):
        dashes: Any = (0, [points * length for length in shapes.dashes]) if shapes.dashes else "solid"
        widths = np.atleast_1d(np.multiply(shapes.widths, points))
        return LineCollection(
            list(shapes.points), colors=colours, linewidths=widths, linestyles=dashes, capstyle="butt"
        )
    if isinstance(shapes, Polygons):
        # A shape with few corners repeats its last, which an editor would show as a heap of handles.
        is_new = (shapes.points != np.roll(shapes.points, 1, axis=1)).any(axis=2)
        corners = [every[new] if new.any() else every for every, new in zip(shapes.points, is_new, strict=True)]
        return PolyCollection(corners, facecolors=colours, edgecolors="none")
    radii = np.broadcast_to(shapes.radii, len(shapes.points))
    outlines = [Path.unit_circle()] * len(radii) if shapes.turns is None else map(_wedge, shapes.turns)
    paths = [
        Path(np.asarray(outline.vertices) * radius + centre, outline.codes)
        for outline, radius, centre in zip(outlines, radii, shapes.points, strict=True)
    ]
    if shapes.ring:
        return PathCollection(paths, facecolors="none", edgecolors=colours, linewidths=shapes.ring * points)
    return PathCollection(paths, facecolors=colours, edgecolors="none")


def _wedge(turns: Floats) -> Path:
    """Return the outline of a pie's wedge. With y downward, a rising angle turns clockwise."""
    return Path.unit_circle() if turns[1] - turns[0] >= 1 else Path.wedge(360 * turns[0] - 90, 360 * turns[1] - 90)


def _text(placed: PlacedLabel, ratio: float, points: float) -> Text:
    """Make a label's text, anchored on the side next to what it names, in case an editor changes its font."""
    label, box = placed.label, placed.box
    size = label.size * ratio
    side = round(2 * (1 - label.anchor[1] if label.upright else label.anchor[0]))
    if label.upright:
        x, y = (box.left + box.right) / 2 + _BASELINE * size, box.bottom - box.height * side / 2
    else:
        x, y = box.left + box.width * side / 2, (box.top + box.bottom) / 2 + _BASELINE * size
    return Text(
        x,
        y,
        placed.text,
        color=label.colour,
        fontproperties=FontProperties(
            family=["sans-serif"], weight="bold" if label.bold else "normal", size=size * points
        ),
        horizontalalignment=("left", "center", "right")[side],
        rotation=90 * label.upright,
        rotation_mode="anchor",
        parse_math=False,
    )


class _NamedGroup(Artist):
    """An artist that draws others in a named group, which an SVG editor shows as one object."""

    def __init__(self, name: str, members: list[Artist], transform: Transform) -> None:
        super().__init__()
        self._name, self._members = name, members
        for number, member in enumerate(members, 1):
            member.set(transform=transform, gid=f"{name}-{number}")

    def add_to(self, figure: Figure) -> None:
        """Add the group to a figure, unless it is empty."""
        for member in self._members:
            member.set_figure(figure)
        if self._members:
            figure.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        renderer.open_group(self._name, self._name)
        for member in self._members:
            member.draw(renderer)
        renderer.close_group(self._name)


class _Raster(Artist):
    """An artist that embeds an image at the figure's dpi. matplotlib's own would copy it as floats several times."""

    def __init__(self, image: Image.Image, bottom: float) -> None:
        super().__init__()
        self._image, self._bottom = image, bottom

    def draw(self, renderer: RendererBase) -> None:
        context = renderer.new_gc()
        pixels = np.asarray(self._image.transpose(Image.Transpose.FLIP_TOP_BOTTOM).convert("RGBA"))
        # Given a transform, SVG would be told not to smooth the picture, and would show moire.
        renderer.draw_image(context, 0, self._bottom, pixels)
        context.restore()
