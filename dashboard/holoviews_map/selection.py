"""The selection of a HoloViews map, as a stream that other plots can follow."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import param
from holoviews.streams import BoundsXY, Lasso, PlotReset, Stream

from ...store.arrays import Floats, Ints
from ...store.errors import NotFound
from ...store.network.autocomplete import lookup_of
from ...store.network.selection import NOTHING, Selection
from ...store.text.messages import examples
from ...tiles.scene import Scene


class SelectedNodes(Stream):
    """The names of the nodes that are selected in a map. Its box, lasso and reset tools change them."""

    names = param.List(default=[], constant=True, doc="The names of the selected nodes.")

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene = scene
        self._drawn: tuple[list[str], Selection] = [], NOTHING
        box, lasso, reset = self.tools = BoundsXY(), Lasso(), PlotReset()
        box.add_subscriber(self._select_box)
        lasso.add_subscriber(self._select_polygon)
        reset.add_subscriber(lambda **_: self.select([]))

    def select(self, names: Iterable[str]) -> None:
        """Select nodes by their names, labels or aliases."""
        self._announce(self._nodes_named([names] if isinstance(names, str) else list(names)))

    def as_drawn(self) -> Selection:
        """Return the selected nodes with the edges that go with them. It is the same object until they change."""
        if (names := self.contents["names"]) != self._drawn[0]:  # Someone has called ``event`` directly.
            self._remember(names, self._nodes_named(names))
        return self._drawn[1]

    def _nodes_named(self, names: list[str]) -> Ints:
        if not names:
            return NOTHING.nodes
        snapshot = self._scene.snapshot
        found = snapshot.derived(lookup_of).find(names)
        if found.missing:
            raise NotFound(f"these are not nodes of {snapshot.name}: {examples(found.missing)}")
        return found.nodes

    def _select_box(self, bounds: tuple[float, float, float, float] | None, **_: Any) -> None:
        if bounds is not None:
            x0, y0, x1, y1 = bounds
            self._select_polygon(np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]))

    def _select_polygon(self, geometry: Floats | None, **_: Any) -> None:
        if geometry is not None and len(geometry) >= 3:
            within = self._scene.within(np.asarray(geometry, float))
            self._announce(within.with_ends(self._scene.snapshot.graph).nodes)

    def _announce(self, nodes: Ints) -> None:
        names = self._scene.snapshot.graph.names.take(nodes).to_pylist()
        # Two plots that each select in the other would otherwise never stop.
        if names != self.contents["names"]:
            self._remember(names, nodes)
            self.event(names=names)

    def _remember(self, names: list[str], nodes: Ints) -> None:
        self._drawn = list(names), Selection.of(nodes).with_links(self._scene.snapshot.graph)
