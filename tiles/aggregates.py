"""``aggregate``, which hands the numbers behind a picture to the user's own Datashader pipeline."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np
lazy from xarray import DataArray

from ..store.arrays import Bools, Floats, Ints
from ..store.errors import FabricmapError
from ..store.graph import Graph
from ..store.network.arranged_layouts import is_arranged, read_arrangement, shown_part
from ..store.network.categories import Categories
from ..store.network.default_layouts import layouts_by_preference
from ..store.network.network import Network
from ..store.network.selection import Selection
from ..store.network.snapshot import NetworkSnapshot
from ..store.network.variables import ATTRIBUTE, ItemKind, Variable, read_variable
from ..store.schema.positions import Positions
from ..store.storage.manifest import ResultRecord
from ..store.store import Store
from .fabric.arrays import Fabric
from .fabric.pixel_lines import reduce_lines
from .geometry import Axis, Box, Frame, checked_box
from .nodelink.pixel_marks import reduce_points, reduce_segments
from .raster.pixel_values import Reducer, Reduction, reduced
from .service import kind_of

MOST_CELLS = 100_000_000
"""The most numbers in an aggregate."""
_WORDS = {"node": ("degree", "cluster", "component"), "edge": ("weight", "relation")}
_REDUCTIONS = ("mean", "sum", "max", "min", "extreme")


def aggregate(
    store: Store,
    network: str,
    *,
    layout: str | None = None,
    width: int = 600,
    height: int = 600,
    box: Sequence[float] | None = None,
    of: Literal["edges", "nodes"] = "edges",
    by: str | None = None,
    reduction: Literal["mean", "sum", "max", "min", "extreme"] | None = None,
    shadows: bool = False,
) -> DataArray:
    """Count the edges or the nodes of a layout in each pixel of a grid, or reduce one of their attributes there.

    The numbers are those that Datashader's ``Canvas.line`` and ``Canvas.points`` give, from every edge or node. In a
    fabric, an edge is a line down the middle of its column, and a node is a line along the middle of its row.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The network's name.
    layout
        The name of a stored layout. By default it is the one that ``render`` draws.
    width
        The number of pixels across.
    height
        The number of pixels down.
    box
        The (left, top, right, bottom) that the grid covers, in the layout's units. By default it is the whole layout.
    of
        Whether to aggregate the ``"edges"`` or the ``"nodes"``.
    by
        An attribute of those; or ``weight`` or ``relation`` for edges, and ``degree``, ``cluster`` or ``component`` for
        nodes. Numbers are reduced. Anything else is counted by category.
    reduction
        What to make of the numbers that share a pixel: their ``mean``, which is the default, ``sum``, ``max``, ``min``,
        or ``extreme``, which is the one farthest from zero. Missing values are skipped.
    shadows
        Whether a fabric has its shadow links.

    Returns
    -------
    xarray.DataArray
        Its dimensions are ``y``, ``x`` and, for categories, ``category``. The coordinates are the pixels' centres in
        the layout's units. Counts are unsigned integers, and a pixel without a value is NaN. On a map y grows downward,
        so show a shaded image with ``to_pil(origin="upper")``.

    Stores
    ------
    No result is added to the store.

    Examples
    --------
    >>> from datashader import transfer_functions
    >>> counts = aggregate(Store(), "yeast", width=800, height=200)
    >>> image = transfer_functions.shade(counts, how="log")
    """
    if of not in ("edges", "nodes"):
        raise FabricmapError(f"of must be 'edges' or 'nodes', not {of!r}")
    if not all(isinstance(side, int | np.integer) and side >= 1 for side in (width, height)):
        raise FabricmapError(f"width and height must be whole numbers of pixels from 1, not {width!r} and {height!r}")
    snapshot, kind = NetworkSnapshot(Network.open(store, network)), "edge" if of == "edges" else "node"
    variable = _variable(snapshot, kind, by, reduction)
    cells = int(width) * int(height) * (len(variable.names) if isinstance(variable, Categories) else 1)
    if cells > MOST_CELLS:
        raise FabricmapError(f"an aggregate of {cells:,} numbers is too large", cure=f"Keep it within {MOST_CELLS:,}.")
    record = snapshot.network.record.result("layout", layout or next(iter(layouts_by_preference(snapshot)), "fabric"))
    given = None if box is None else checked_box(box)
    if kind_of(record) == "fabric":
        fabric = Fabric.open(snapshot, record, shadows)
        shown = given or Box(0, 0, fabric.width, max(fabric.rows, 1))
        frame = Frame.of(shown, int(width), int(height))
        items, reduce = _fabric_lines(fabric, kind, shown, frame)
    else:
        points, drawn = _stored_points(snapshot, record)
        shown = given or _around(points[drawn.nodes])
        frame = Frame.of(shown, int(width), int(height))
        items, reduce = _node_link_marks(snapshot.graph, points, drawn, kind, shown, frame)
    coordinates: dict[str, object] = {
        name: (np.arange(axis.size) + 0.5 + axis.offset) / axis.scale for name, axis in (("y", frame.y), ("x", frame.x))
    }
    if isinstance(variable, Categories):
        numbers = _counts_by_category(items, reduce, variable, frame)
        coordinates["category"] = [variable.name(index) for index in range(len(variable.names))]
    elif variable is None:
        numbers = _counts(reduce, np.ones(len(items), bool))
    else:
        numbers = reduced(reduce, variable.values[items], reduction or "mean")
    ranges = {"x_range": (shown.left, shown.right), "y_range": (shown.top, shown.bottom)}
    return DataArray(np.ascontiguousarray(numbers), coordinates, list(coordinates), by or of, ranges)


def _variable(snapshot: NetworkSnapshot, kind: ItemKind, by: str | None, reduction: str | None) -> Variable | None:
    if reduction not in (None, *_REDUCTIONS):
        raise FabricmapError(f"reduction must be one of {', '.join(_REDUCTIONS)}, not {reduction!r}")
    source = by and (by if by in _WORDS[kind] else ATTRIBUTE + by.removeprefix(ATTRIBUTE))
    variable = read_variable(snapshot, kind, source) if source else None
    if reduction and (variable is None or isinstance(variable, Categories)):
        raise FabricmapError(f"the {reduction} needs numbers", cure="Name an attribute that holds some with by=.")
    return variable


def _counts(reduce: Reducer, is_counted: Bools) -> Ints:
    return np.nan_to_num(reduce(np.where(is_counted, 1.0, np.nan), "sum")).astype(np.uint32)


def _counts_by_category(items: Ints, reduce: Reducer, categories: Categories, frame: Frame) -> Ints:
    counts, members = np.zeros((frame.y.size, frame.x.size, len(categories.names)), np.uint32), categories.members
    for category in range(len(categories.names)):
        counts[..., category] = _counts(
            reduce, np.isin(items, members.item[members.category == category], kind="table")
        )
    return counts


def _stored_points(snapshot: NetworkSnapshot, layout: ResultRecord) -> tuple[Floats, Selection]:
    """Return each node's stored position, and the nodes and edges that a node-link layout shows."""
    graph = snapshot.graph
    if is_arranged(layout):
        arrangement, points = read_arrangement(snapshot.network, layout), np.zeros((graph.node_count, 2))
        points[arrangement.nodes] = arrangement.points
        return points, shown_part(arrangement, graph)
    positions = Positions.from_table(snapshot.network.read(layout.tables["positions"], ["x", "y"]))
    everything = Selection(np.arange(graph.node_count, dtype=np.int32), np.arange(graph.edge_count, dtype=np.int32))
    return np.column_stack([positions.x, positions.y]), everything


def _around(points: Floats) -> Box:
    """Return the range of some points. As in Datashader, an axis without any range reaches one unit each way."""
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
    return Box(*(low - (low == high)).tolist(), *(high + (low == high)).tolist())


def _node_link_marks(
    graph: Graph, points: Floats, drawn: Selection, kind: ItemKind, box: Box, frame: Frame
) -> tuple[Ints, Reducer]:
    """Return the nodes or edges that may lie in a box, and a function that reduces a value of each in every pixel."""
    if kind == "edge":
        start, end = (points[ends[drawn.edges]] for ends in (graph.source, graph.target))
        return drawn.edges, partial(reduce_segments, start, end, frame)
    nodes = drawn.nodes[((points[drawn.nodes] >= box[:2]) & (points[drawn.nodes] <= box[2:])).all(axis=1)]
    pixels = np.column_stack([_pixels(frame.x, points[nodes, 0]), _pixels(frame.y, points[nodes, 1])])
    return nodes, partial(reduce_points, pixels, frame.x.size, frame.y.size, 0)


def _fabric_lines(fabric: Fabric, kind: ItemKind, box: Box, frame: Frame) -> tuple[Ints, Reducer]:
    """Do the same for a fabric's columns or rows."""
    x, y = (frame.x, box.left, box.right), (frame.y, box.top, box.bottom)
    items, (start, end), (across, low, high), (along, begins, finishes) = (
        (fabric.edge, (fabric.top, fabric.bottom), x, y) if kind == "edge" else (fabric.node, fabric.extents, y, x)
    )
    middle = np.arange(len(items)) + 0.5
    kept = np.flatnonzero((middle >= low) & (middle <= high) & (start <= finishes - 0.5) & (end >= begins - 0.5))
    pixels = _pixels(across, middle[kept]), _pixels(along, start[kept] + 0.5), _pixels(along, end[kept] + 0.5)

    def reduce(values: Floats, how: Reduction) -> Floats:
        found = reduce_lines(*pixels, Axis(1, 0, across.size), Axis(1, 0, along.size), 0, values, how)
        return found.T if kind == "edge" else found

    return items[kept], reduce


def _pixels(axis: Axis, coordinates: Floats) -> Ints:
    """Return the nearest pixel to each coordinate. As in Datashader, the far border belongs to the last one."""
    return np.clip(axis.pixel(coordinates), 0, axis.size - 1).astype(np.int32)
