"""Figures: one picture of a whole layout, a box in it, or a subset, as PNG, SVG or PDF."""

import io
import math
import os
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import IO, Unpack
from warnings import warn as python_warning

from PIL import Image

from ...store.errors import FabricmapError
from ...store.network.network import Network
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.network.selection import NOTHING, Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.runtime.atomic_write import atomic_write
from ...store.runtime.progress import Progress, portion, silent
from ...store.store import Store
from ..geometry import Axis, Box, Frame
from ..raster.label_placement import place_in_view
from ..raster.png import write_png
from ..scene import Scene
from ..service import open_scene
from ..styling.encoding import NEEDS, WORDS, FieldSpec, choices
from ..styling.style import Style, StyleOptions
from .framing import SIDES, box_frame, whole_frame
from .legend import NO_LEGEND, set_legend
from .strips import legend_strips, strips

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
MOST_PIXELS = 500_000_000
"""Of a PNG that is made in memory."""
MOST_EMBEDDED = 40_000_000
"""Pixels of the raster in an SVG or a PDF."""


def render(
    store: Store,
    network: str,
    path: str | os.PathLike[str],
    *,
    layout: str = "fabric",
    width: int | None = None,
    height: int | None = None,
    box: Sequence[float] | None = None,
    nodes: NodeList | None = None,
    highlight: NodeList | None = None,
    labels: bool = True,
    legend: bool = True,
    text_scale: float | None = None,
    warn: Callable[[str], object] = python_warning,
    progress: Progress = silent,
    **style: Unpack[StyleOptions],
) -> None:
    """Save a picture of a layout as PNG, SVG or PDF, by the path's suffix. The path gets the whole file or none.

    ``width`` and ``height`` are the map's, in pixels, and by default suit the layout; the legend comes below. ``box``
    is (left, top, right, bottom) in the layout's units, which in a fabric are columns and rows. ``nodes`` leaves out
    all but these nodes and the edges among them, and ``highlight`` dims all but these. Each is a list of names or the
    path of one, and a single node brings all its edges. ``warn`` is told of names and options that go unused.

    The keywords of ``style``: ``colour``, ``size`` and ``edge_colour`` each name an attribute, or a word such as
    ``degree`` or ``weight``. ``classes`` are terms to colour by, as a list or a mapping to ``#rrggbb``. ``shadows`` and
    ``shading`` are for fabrics alone, and ``size`` and ``similar`` for node-link layouts.

    >>> render(Store(), "yeast", "proteasome.svg", nodes=["RPN1", "RPN2", "RPT1"], shadows=True)
    """
    path = Path(path).expanduser()
    format = _checked(path.suffix.lower().removeprefix("."), path)
    if box is not None and len(box) != 4:
        raise FabricmapError(f"a box has a left, a top, a right and a bottom, not {len(box)} numbers")
    chosen = Style.of(style, labels=labels)
    progress("Reading the layout", 0.0)
    snapshot = NetworkSnapshot(Network.open(store, network))
    scene = open_scene(snapshot, layout, chosen.shadows)
    for sentence in _unmet(scene, layout, chosen):
        warn(sentence)
    if nodes is not None:
        scene = scene.subset(_listed(snapshot, nodes, warn).with_ends(snapshot.graph))
    selection = NOTHING if highlight is None else _listed(snapshot, highlight, warn)
    if box is None:
        frame = whole_frame(scene, width, chosen, selection, height=height, ratio=text_scale)
    else:
        frame = box_frame(scene, Box(*map(float, box)), width, chosen, selection, height=height, ratio=text_scale)
    with atomic_write(path) as file:
        _write(file, scene, frame, chosen, selection, format, legend, portion(progress, 0.2, 1.0))
    progress("Done", 1.0)


def figure_bytes(
    scene: Scene, frame: Frame, style: Style, selection: Selection, format: str, legend: bool = True
) -> bytes:
    """A figure in one of the ``MEDIA_TYPES``. ``selection`` is as it is drawn, with its edges."""
    if _checked(format) == "png" and frame.x.size * frame.y.size > MOST_PIXELS:
        cause = f"a picture of {frame.x.size:,} by {frame.y.size:,} pixels is too large"
        raise FabricmapError(cause, cure=f"Keep it within {MOST_PIXELS:,} pixels, or save it with fabricmap render.")
    file = io.BytesIO()
    _write(file, scene, frame, style, selection, format, legend, silent)
    return file.getvalue()


def _checked(format: str, path: Path | None = None) -> str:
    if format not in MEDIA_TYPES:
        cause = f"a figure cannot be saved as {format!r}" if format else "nothing says which kind of figure to save"
        raise FabricmapError(cause, file=path, cure="End its name in .png, .svg or .pdf.")
    return format


def _unmet(scene: Scene, layout: str, style: Style) -> Iterator[str]:
    """A map passes over what it cannot show. The maker of a figure must be told."""
    network = scene.snapshot.network.record
    record, fitting = network.result("layout", layout), style.for_kind(scene.kind).to_query()
    for option in style.to_query():
        if option not in fitting:
            yield f"{layout} is a {scene.kind} layout, so --{option} does nothing."
    if "similar" in fitting and "similar_components" not in record.tables:
        yield f"{layout} is not a fragviz layout, so --similar does nothing."
    for field in WORDS:
        word = FieldSpec.read(fitting.get(field, "")).source
        if word in NEEDS and word not in choices(network, record, style.classes):
            yield f"--{field.replace('_', '-')} {word} does nothing: it needs {NEEDS[word]}."


def _listed(snapshot: NetworkSnapshot, nodes: NodeList, warn: Callable[[str], object]) -> Selection:
    found = NodeLookup.of(snapshot.network).require(nodes)
    for warning in found.warnings:
        warn(warning)
    return Selection.of(found.nodes).with_links(snapshot.graph)


def _write(
    file: IO[bytes],
    scene: Scene,
    frame: Frame,
    style: Style,
    selection: Selection,
    format: str,
    with_legend: bool,
    progress: Progress,
) -> None:
    width, height = frame.x.size, frame.y.size
    if min(width, height) < 1 or max(width, height) > SIDES[-1]:
        cure = f"Keep each side within {SIDES[-1]:,} pixels."
        raise FabricmapError(f"a picture of {width:,} by {height:,} pixels cannot be saved", cure=cure)
    placed = place_in_view(scene.labels(frame, style, selection), frame) if style.labels else []
    legend = set_legend(scene.legend(frame, style, selection), width, frame.ratio) if with_legend else NO_LEGEND
    if format == "png":
        parts = strips(scene, frame, style, selection, placed, progress)
        write_png(file, width, height + legend.height, chain(parts, legend_strips(legend, width)))
        return
    from .vector import write_vector

    shapes = scene.shapes(frame, style, selection)
    content = _raster(scene, frame, style, selection, portion(progress, 0, 0.6)) if shapes is None else shapes
    progress("Writing", 0.6)
    write_vector(file, format, frame, content, placed, legend)


def _raster(scene: Scene, frame: Frame, style: Style, selection: Selection, progress: Progress) -> Image.Image:
    """The frame without its labels, at twice its pixels each way if that is not too many."""
    times = min(2, math.sqrt(MOST_EMBEDDED / (frame.x.size * frame.y.size)))
    x, y = (_resampled(axis, max(int(axis.size * times), 1)) for axis in (frame.x, frame.y))
    image, top = Image.new("RGB", (x.size, y.size)), 0
    for strip in strips(scene, Frame(x, y, frame.ratio * times), style, selection, [], progress):
        image.paste(strip, (0, top))
        top += strip.height
    return image


def _resampled(axis: Axis, size: int) -> Axis:
    return Axis(axis.scale * size / axis.size, axis.offset * size / axis.size, size)
