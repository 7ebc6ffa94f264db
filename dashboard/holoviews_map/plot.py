"""``plot``, which returns a stored layout as a HoloViews ``DynamicMap``."""

import base64
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Unpack

import holoviews as hv
from holoviews.core.spaces import get_nested_dmaps
from holoviews.streams import Stream

from ...store.errors import FabricmapError
from ...store.network.autocomplete import lookup_of
from ...store.network.default_layouts import layouts_by_preference
from ...store.network.network import Network
from ...store.network.node_lookup import NodeList
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.store import Store
from ...tiles.figures.figure import ineffective_options
from ...tiles.figures.framing import box_frame, whole_frame
from ...tiles.geometry import Box
from ...tiles.service import open_scene
from ...tiles.styling.style import Style, StyleOptions, documents_style
from ..core.templating import TEMPLATES
from .drawer import MapDrawer

LONGEST_SIDE = 4000
"""The most CSS pixels on a side. The whole picture goes to the browser after every move."""


@documents_style
def plot(
    store: Store,
    network: str,
    *,
    layout: str | None = None,
    width: int = 700,
    height: int = 500,
    box: Sequence[float] | None = None,
    nodes: NodeList | None = None,
    selection: Iterable[str] = (),
    labels: bool = True,
    legend: bool = True,
    warn: Callable[[str], object] = warnings.warn,
    **style: Unpack[StyleOptions],
) -> MapPlot:
    """Return a stored layout as a HoloViews map, which is drawn again whenever it is panned or zoomed.

    The map is in the layout's units, and y grows downward. Lay other elements over it with ``*``, and set it beside
    them with ``+``. It talks to Python through the notebook's own connection, and opens no port.

    Parameters
    ----------
    store
        The store that holds the network.
    network
        The network's name.
    layout
        The name of a stored layout. By default it is ``fabric`` or, if the network has none of that name, the
        node-link layout that the dashboard opens, or else any other.
    width, height
        The size of the map in CSS pixels, from 16 to 4,000, without its toolbar, axes and legend.
    box
        Begin with this (left, top, right, bottom) in view, in the layout's units. By default, all is in view.
    nodes
        Draw only these nodes and the edges among them. Give a list of names, or the path of a file that lists them.
    selection
        The names, labels or aliases of the nodes to select. One that matches no node is an error.
    labels
        Whether to write labels, as many as fit.
    legend
        Whether to add a legend below the map.
    warn
        Called with a sentence about ``nodes`` that match no node, and about each option that has no effect.
    **style
        How the layout is drawn, by the keywords that follow.

    Returns
    -------
    MapPlot
        A ``holoviews.DynamicMap``, whose ``selection`` has the names of the nodes in a box or a lasso.

    Stores
    ------
    Nothing. The map shows the network as it was stored at the time of the call.

    Examples
    --------
    >>> view = plot(Store(), "yeast", layout="force", colour="gal80Rexp")
    >>> view
    >>> view.selection
    """
    chosen = Style.of(style, labels=labels)
    for what, pixels in ("width", width), ("height", height):
        if pixels not in range(16, LONGEST_SIDE + 1):
            raise FabricmapError(f"the {what} must be from 16 to {LONGEST_SIDE:,} pixels, not {pixels!r}")
    if box is not None and len(box) != 4:
        raise FabricmapError(f"a box has a left, a top, a right and a bottom, not {len(box)} numbers")
    snapshot = NetworkSnapshot(Network.open(store, network))
    if layout is None:
        layout = next(iter(layouts_by_preference(snapshot)), "fabric")
    scene = open_scene(snapshot, layout, chosen.shadows)
    remarks = list(ineffective_options(scene, layout, chosen))
    if nodes is not None:
        found = snapshot.derived(lookup_of).require(nodes)
        scene = scene.subset(Selection.of(found.nodes).with_links(snapshot.graph).with_ends(snapshot.graph))
        remarks += found.warnings
    for remark in remarks:
        warn(remark)

    chosen, width, height = chosen.for_kind(scene.kind), int(width), int(height)
    if box is None:
        home = whole_frame(scene, width, chosen, height=height, ratio=1)
    else:
        home = box_frame(scene, Box(*map(float, box)), width, chosen, height=height, ratio=1)
    _load_holoviews()
    drawer = MapDrawer(scene, layout, chosen, home, legend)
    view = MapPlot(drawer, streams=drawer.streams)
    view.selection = selection
    view[()]  # A wrong style is refused by this call, and not when the map is displayed.
    return view


def _load_holoviews() -> None:
    """Load HoloViews' extension for Bokeh, unless the user has. Its scripts go into the notebook, not to a host."""
    notebook_lacks_it = "ipykernel" in sys.modules and not getattr(hv.extension, "_loaded", True)
    if notebook_lacks_it or "bokeh" not in hv.Store.loaded_backends():
        hv.extension("bokeh", inline=True, logo=False)  # pyright: ignore[reportCallIssue]


class MapPlot(hv.DynamicMap):
    """A map that is a ``holoviews.DynamicMap``, and whose selection is shared with Python.

    Use ``plot`` to make one: the constructor is not part of the public API. What ``*`` and ``opts`` make of a map has
    the same selection.

    Attributes
    ----------
    selection
        The names of the nodes in the last box or lasso. In a fabric, they include both ends of each selected link.
        Assign names, labels or aliases to it to select those nodes in the map.
    selection_stream
        A HoloViews stream whose parameter ``names`` is the selection. Give it to a ``DynamicMap`` that is to follow
        the map, or add a subscriber to it.
    name
        The name that HoloViews gives each of its objects.
    """

    # HoloViews looks this up under the name of the class itself, when it copies a map.
    __pos_params = ("callback",)

    @property
    def selection(self) -> list[str]:
        """The names of the selected nodes. Assign names, labels or aliases to it to select those nodes."""
        return list(self._drawer().selected.contents["names"])

    @selection.setter
    def selection(self, names: Iterable[str]) -> None:
        self._drawer().selected.select(names)

    @property
    def selection_stream(self) -> Stream:
        """A HoloViews stream whose parameter ``names`` is the selection."""
        return self._drawer().selected

    def _drawer(self) -> MapDrawer:
        """Find the drawer among the maps that this was made from. HoloViews copies a map at almost every step."""
        callables = (dynamic_map.callback.callable for dynamic_map in get_nested_dmaps(self))
        return next(drawer for drawer in callables if isinstance(drawer, MapDrawer))

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> tuple[dict[str, Any], dict[str, Any]]:
        """Add a still picture to the output, for those who read the notebook where its scripts do not run."""
        content, metadata = super()._repr_mimebundle_(include, exclude)
        drawer = self._drawer()
        content["image/png"] = png = base64.b64encode(drawer.still_picture()).decode()
        if "text/html" in content:
            network = drawer.scene.snapshot.name
            content["text/html"] = TEMPLATES.get_template("holoviews_map/output.html").render(
                png=png, network=network, plot=content["text/html"]
            )
        return content, metadata
