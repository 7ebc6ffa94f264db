"""Rendering a figure: one picture of a whole layout, a box in it, or a subset, as PNG, SVG or PDF."""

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
from ...store.network.default_layouts import layouts_by_preference
from ...store.network.network import Network
from ...store.network.node_lookup import NodeList, NodeLookup
from ...store.network.selection import NOTHING, Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.runtime.atomic_write import atomic_write
from ...store.runtime.progress import Progress, silent, step_progress
from ...store.store import Store
from ...store.text.interfaces import by_interface, option_text
from ...store.text.messages import counted
from ..arranging.scene import ArrangedScene, arrange_subset, figure_room
from ..geometry import Axis, Frame, checked_box
from ..nodelink.close_up import ALL_NAMED
from ..nodelink.labels import left_out_note, smaller_text_warning
from ..raster.png import write_png
from ..scene import Scene
from ..service import open_scene
from ..styling.colours import ContinuousColours
from ..styling.encoding import CONDITIONAL_WORDS, WORDS, FieldSpec, choices, encoding_of, requirement_text
from ..styling.shadings import colour_map_stops
from ..styling.style import Style, StyleOptions, documents_style
from .cropping import Picture, whole_picture
from .framing import SIDES, box_frame, check_size
from .legend import NO_LEGEND, enlarged_ratio, lay_out_legend, lay_out_title
from .sheet import ANY_SHEET, Sheet
from .strips import legend_strips, strips

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
MOST_PIXELS = 500_000_000
"""The most pixels in a PNG that is made in memory."""
MOST_STREAMED = 10_000_000_000
"""The most pixels in a PNG that is written to a file. Memory would allow more, but it would take hours."""
MOST_EMBEDDED = 40_000_000
"""The most pixels in the raster image that an SVG or a PDF embeds."""


class _DefaultName(str):
    """The type of ``render``'s default layout, which tells it from the same name when a caller gives that."""


_FABRIC = _DefaultName("fabric")


@documents_style
def render(
    store: Store,
    network: str,
    path: str | os.PathLike[str],
    *,
    layout: str = _FABRIC,
    width: int | str | None = None,
    height: int | str | None = None,
    dpi: float | None = None,
    box: Sequence[float] | None = None,
    nodes: NodeList | None = None,
    arrange: bool = False,
    highlight: NodeList | None = None,
    labels: bool = True,
    legend: bool = True,
    title: str | None = None,
    transparent: bool = False,
    text_size: float | None = None,
    text_scale: float | None = None,
    warn: Callable[[str], object] = python_warning,
    progress: Progress = silent,
    **style: Unpack[StyleOptions],
) -> None:
    """Save a picture of a layout as PNG, SVG or PDF.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The network's name.
    path
        The file to write. Its suffix chooses the format: ``.png``, ``.svg`` or ``.pdf``.
    layout
        The name of a stored layout. By default it is ``fabric`` or, if the network has none of that name, the
        node-link layout that the dashboard opens, or else any other.
    width
        The figure's width. It is a number of pixels from 16 to 1,000,000; a length on paper, such as ``"120mm"``,
        ``"12cm"`` or ``"3.5in"``; or ``"one-column"`` (89 mm) or ``"two-column"`` (183 mm). A PNG can have at most
        ten billion pixels in all. The default suits the layout.
    height
        The height of the map without the title and the legend, in the same units. The default fits the content.
    dpi
        The pixels per inch, from 72 to 2,400. A PNG records it, and it gives an SVG or a PDF its size. The default is
        300 for a size on paper, and otherwise 96.
    box
        Draw only this (left, top, right, bottom), in the layout's units. In a fabric those are columns and rows.
    nodes
        Draw only these nodes and the edges among them. Give a list of names, or the path of a file that lists them.
        A single node brings all its edges.
    arrange
        Give ``nodes`` a node-link layout of their own, made for this figure's width and text size, in which no discs or
        labels overlap. The network needs no node-link layout for this.
    highlight
        Dim everything but these nodes and the edges among them. They are given as for ``nodes``.
    labels
        Whether to write labels, as many as fit. The legend says if a node-link figure leaves some out.
    legend
        Whether to add a legend below the map.
    title
        A title to write above the map.
    transparent
        Whether to leave the background clear instead of white.
    text_size
        The size of the nodes' names and of the legend in points, which marks follow. It is 7 for a size on paper.
    text_scale
        How much to enlarge text and marks, from 0.5 to 32, in place of ``text_size``. The default grows with the
        picture.
    warn
        Called with a sentence about names that match no node, about each option that has no effect, and about a
        layout that is drawn in place of ``fabric``.
    progress
        Called with the name of the current stage and the fraction of the work that is done.
    **style
        How the layout is drawn, by the keywords that follow.

    Stores
    ------
    The figure at ``path``, which gets the whole file or none of it. No result is added to the store.

    Examples
    --------
    >>> render(Store(), "yeast", "proteasome.svg", nodes=["RPN1", "RPN2", "RPT1"], shadows=True)
    """
    path = Path(path).expanduser()
    format = _checked_format(path.suffix.lower().removeprefix("."), path)
    box = None if box is None else checked_box(box)
    chosen = Style.of(style, labels=labels)
    sheet = Sheet.of(
        width, height, dpi=dpi, text_size=text_size, text_scale=text_scale, title=title, transparent=transparent
    )
    progress("Reading the layout", 0.0)
    snapshot = NetworkSnapshot(Network.open(store, network))
    if arrange and nodes is None:
        raise FabricmapError(
            f"{option_text('arrange', True)} needs a subset", cure=f"List it with {option_text('nodes')}."
        )
    if arrange and layout is _FABRIC:  # Only its colours are used, and they should be those of the node-link map.
        layout = next(iter(layouts_by_preference(snapshot, "positions") or layouts_by_preference(snapshot)), layout)
    elif layout is _FABRIC and (stored := layouts_by_preference(snapshot)) and stored[0] != layout:
        layout = stored[0]
        warn(f"{network} has no layout named fabric, so {layout} is drawn.")
    record = snapshot.network.record.result("layout", layout)
    subset = None if nodes is None else _select_listed(snapshot, nodes, warn).with_ends(snapshot.graph)
    if arrange and subset is not None:
        check_size(sheet.width, sheet.height, sheet.ratio)
        room = figure_room(sheet.width, sheet.height, sheet.ratio, sheet.tallest)
        scene = ArrangedScene(snapshot, record, arrange_subset(snapshot, record, subset, chosen, *room))
    else:
        scene = open_scene(snapshot, layout, chosen.shadows)
        scene = scene if subset is None else scene.subset(subset)
    for sentence in ineffective_options(scene, layout, chosen):
        warn(sentence)
    selection = NOTHING if highlight is None else _select_listed(snapshot, highlight, warn)
    if box is None:
        picture = whole_picture(scene, sheet, chosen, selection)
    else:
        frame = box_frame(scene, box, sheet.width, chosen, selection, height=sheet.height, ratio=sheet.ratio)
        picture = Picture.of(scene, frame, chosen, selection)
    if sheet.text_size and (smaller := smaller_text_warning(picture.labels, sheet.text_size)):
        warn(smaller)
    if subset is not None and not arrange and labels and box is None and scene.kind == "node-link":
        unnamed = len(subset.nodes) - len({shown.label.node for shown in picture.labels} - {None})
        if unnamed > 0 and len(subset.nodes) <= ALL_NAMED:
            warn(f"There is no room for {counted(unnamed, 'name')}. {option_text('arrange', True)} makes room for all.")
    with atomic_write(path) as file:
        _write(file, scene, picture, chosen, selection, format, legend, sheet, step_progress(progress, 0.2, 1.0))
    progress("Done", 1.0)


def figure_bytes(
    scene: Scene,
    shown: Frame | Picture,
    style: Style,
    selection: Selection,
    format: str,
    legend: bool = True,
    sheet: Sheet = ANY_SHEET,
) -> bytes:
    """Return a figure in one of the ``MEDIA_TYPES``. ``selection`` must already include the edges to highlight."""
    frame = shown if isinstance(shown, Frame) else shown.frame
    if _checked_format(format) == "png" and frame.x.size * frame.y.size > MOST_PIXELS:
        cause = f"a picture of {frame.x.size:,} by {frame.y.size:,} pixels is too large"
        saver = by_interface(python="`tiles.render`", terminal="`fabricmap render`", page="`fabricmap render`")
        raise FabricmapError(cause, cure=f"Keep it within {MOST_PIXELS:,} pixels, or save it with {saver}.")
    file = io.BytesIO()
    picture = Picture.of(scene, shown, style, selection) if isinstance(shown, Frame) else shown
    _write(file, scene, picture, style, selection, format, legend, sheet, silent)
    return file.getvalue()


def _checked_format(format: str, path: Path | None = None) -> str:
    if format not in MEDIA_TYPES:
        cause = f"a figure cannot be saved as {format!r}" if format else "nothing says which kind of figure to save"
        raise FabricmapError(cause, file=path, cure="End its name in .png, .svg or .pdf.")
    return format


def ineffective_options(scene: Scene, layout: str, style: Style) -> Iterator[str]:
    """Yield a warning for each style option that has no effect on this layout.

    The interactive map ignores such options silently, but someone who makes a figure must be told.
    """
    network = scene.snapshot.network.record
    record, fitting = network.result("layout", layout), style.for_kind(scene.kind).to_query()
    for option in style.to_query():
        if option not in fitting:
            yield f"{layout} is a {scene.kind} layout, so {option_text(option, getattr(style, option))} does nothing."
    if "similar" in fitting and "similar_components" not in record.tables:
        yield f"{layout} is not a fragviz layout, so {option_text('similar', True)} does nothing."
    encoding = encoding_of(scene.snapshot, None if scene.kind == "fabric" else record, style.for_kind(scene.kind))
    numbers = [encoding.nodes, encoding.edges] if scene.kind == "fabric" else [encoding.nodes]
    if style.per_pixel and not any(isinstance(colours, ContinuousColours) for colours in numbers):
        yield f"{option_text('per_pixel', style.per_pixel)} does nothing: it needs numbers as {option_text('colour')}."
    if style.colour_map and not encoding.shows(colour_map_stops(style.colour_map)):
        yield f"{option_text('colour_map', style.colour_map)} does nothing, since the colours show categories."
    for field in WORDS:
        word = FieldSpec.read(fitting.get(field, "")).source
        if word in CONDITIONAL_WORDS and word not in choices(network, record, style.classes):
            yield f"{option_text(field, word)} does nothing: it needs {requirement_text(word)}."


def _select_listed(snapshot: NetworkSnapshot, nodes: NodeList, warn: Callable[[str], object]) -> Selection:
    """Look up a list of names, and select those nodes and their edges."""
    found = NodeLookup.of(snapshot.network).require(nodes)
    for warning in found.warnings:
        warn(warning)
    return Selection.of(found.nodes).with_links(snapshot.graph)


def _write(
    file: IO[bytes],
    scene: Scene,
    picture: Picture,
    style: Style,
    selection: Selection,
    format: str,
    with_legend: bool,
    sheet: Sheet,
    progress: Progress,
) -> None:
    frame, placed = picture
    width, height = frame.x.size, frame.y.size
    if min(width, height) < 1 or max(width, height) > SIDES[-1]:
        cure = f"Keep each side within {SIDES[-1]:,} pixels."
        raise FabricmapError(f"a picture of {width:,} by {height:,} pixels cannot be saved", cure=cure)
    if format == "png" and width * height > MOST_STREAMED:
        cure = f"Keep it within {MOST_STREAMED:,} pixels, or publish the map as tiles."
        raise FabricmapError(f"a picture of {width:,} by {height:,} pixels is too large", cure=cure)
    ratio, clear = frame.ratio if sheet.text_size else enlarged_ratio(width, frame.ratio), sheet.transparent
    entries = [*scene.legend(frame, style, selection), *left_out_note(placed, scene.nodes_to_name(frame))]
    legend = lay_out_legend(entries, width, ratio, frame.ratio) if with_legend else NO_LEGEND
    title = lay_out_title(sheet.title, width, ratio)
    if format == "png":
        map_strips = strips(scene, frame, style, selection, placed, progress, clear)
        every_strip = chain(legend_strips(title, width, clear), map_strips, legend_strips(legend, width, clear))
        write_png(file, width, title.height + height + legend.height, every_strip, dpi=sheet.dpi, alpha=clear)
        return
    from .vector import write_vector

    content = scene.shapes(frame, style, selection)
    if content is None:
        content = _raster(scene, frame, style, selection, clear, step_progress(progress, 0, 0.6))
    progress("Writing", 0.6)
    write_vector(file, format, picture, content, title, legend, sheet)


def _raster(
    scene: Scene, frame: Frame, style: Style, selection: Selection, transparent: bool, progress: Progress
) -> Image.Image:
    """Draw the frame without labels, at twice its resolution if ``MOST_EMBEDDED`` allows that."""
    factor = min(2, math.sqrt(MOST_EMBEDDED / (frame.x.size * frame.y.size)))
    x, y = (_resampled(axis, max(int(axis.size * factor), 1)) for axis in (frame.x, frame.y))
    image, top = Image.new("RGBA" if transparent else "RGB", (x.size, y.size)), 0
    for strip in strips(scene, Frame(x, y, frame.ratio * factor), style, selection, [], progress, transparent):
        image.paste(strip, (0, top))
        top += strip.height
    return image


def _resampled(axis: Axis, size: int) -> Axis:
    return Axis(axis.scale * size / axis.size, axis.offset * size / axis.size, size)
