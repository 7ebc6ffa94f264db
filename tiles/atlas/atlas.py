"""``Atlas``, which knows where the modules of one ``regions`` layout lie, and which of them show at a scale."""

from functools import cached_property, lru_cache

import numpy as np
lazy from scipy.spatial import KDTree  # SciPy is slow to import, and a fabric does not need it.

from ...store.arrays import Bools, Floats, Ints
from ...store.network.cluster_facts import Cluster, ClusterFacts
from ...store.network.mmap_cache import derive, is_large
from ...store.network.snapshot import RENDER_VERSION
from ...store.schema.clusters import KIND
from ...store.storage.manifest import ResultRecord
from ..geometry import Box
from .module_tree import OPEN, ModuleTree
from .outlines import MOST_BLURRED, REACH, blur_of, trace_outline
from .routes import Routes

_SAMPLE = 4096
_NEIGHBOURS = 6
_MOST_BOUNDED = 60
_MOST_KEPT = 300
"""A large network keeps the outlines of this many of its largest regions on disk."""
_MOST_TRACED = 1500
"""The outline of a larger module is found from a sample of about this many of its nodes."""
_CANDIDATES = 8
"""The module that holds a point is sought among those of this many nearest nodes."""


class Atlas:
    """The geometry of a map's modules, which no style changes. Outlines are traced when they are first drawn."""

    def __init__(self, clusters: ClusterFacts, x: Floats, y: Floats) -> None:
        self.clusters, self.hierarchy, self._x, self._y = clusters, clusters.hierarchy, x, y
        self._kept_outlines: dict[int, Floats] = {}
        self.outline = lru_cache(maxsize=10_000)(self._outline)
        """A function that returns a module's outline."""

    @classmethod
    def open(cls, clusters: ClusterFacts, layout: ResultRecord, x: Floats, y: Floats) -> Atlas:
        """Return the atlas of a stored layout. All that a large one's overview needs is found once, and then mapped."""
        atlas, network = cls(clusters, x, y), clusters.snapshot.network

        def survey() -> dict[str, object]:
            regions = np.flatnonzero(atlas.modules.parent[:_MOST_KEPT] < 0).tolist()
            outlines = {region: atlas.outline(region) for region in regions}
            return {"pitch": atlas.pitch, "modules": atlas.modules, "routes": atlas.routes, "_kept_outlines": outlines}

        if is_large(network):
            inputs = RENDER_VERSION, network.record.result(KIND, clusters.name).version
            vars(atlas).update(derive(network, "atlas", survey, [ModuleTree, Routes], inputs, layout.version))
        return atlas

    @cached_property
    def _points(self) -> Floats:
        return np.column_stack([self._x, self._y])

    @cached_property
    def _nearest(self) -> KDTree:
        return KDTree(self._points, balanced_tree=False)

    @cached_property
    def pitch(self) -> float:
        """The side of the square that a typical node has to itself."""
        if not (count := min(_NEIGHBOURS, len(self._x) - 1)):
            return 1.0
        distance, _ = self._nearest.query(self._points[:: max(len(self._x) // _SAMPLE, 1)], count + 1)
        return float(np.median(np.reshape(distance, (-1, count + 1))[:, -1])) * (np.pi / count) ** 0.5

    @cached_property
    def modules(self) -> ModuleTree:
        return ModuleTree.of(self.hierarchy, self._x, self._y, self.pitch)

    @cached_property
    def routes(self) -> Routes:
        return Routes.of(
            self.clusters.snapshot.graph, self.hierarchy.top.cluster, self.modules.sizes[self.modules.parent < 0]
        )

    @cached_property
    def typical_opening(self) -> float:
        """The scale at which the region of a typical node is large enough to open."""
        regions = self.modules.parent < 0
        radius = np.average(self.modules.radius[regions], weights=self.modules.sizes[regions]) if regions.any() else 0
        return OPEN / max(float(radius), self.pitch)

    @cached_property
    def bounds(self) -> Box | None:
        """The box around the outlines of the largest regions, or None if there is no region."""
        regions = np.flatnonzero(self.modules.parent[:_MOST_BOUNDED] < 0).tolist()
        corners = np.concatenate([np.empty((0, 2)), *map(self.outline, regions)])
        return Box(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()) if regions else None

    def cluster(self, module: int) -> Cluster:
        """Return the stored cluster that a module shows."""
        return self.clusters.cluster(self.modules.level[module], self.modules.cluster[module])

    def term(self, module: int) -> str | None:
        """Return the term that a module is named after, or None if it is named after its members."""
        return self.hierarchy.levels[self.modules.level[module]].terms[self.modules.cluster[module]].as_py()

    def is_renamed(self, module: int) -> bool:
        """Return whether a user has named a module."""
        return (self.modules.level[module], self.modules.cluster[module]) in self.clusters.renamed

    def shown_in(self, box: Box, scale: float, reach: float = REACH, early: Bools | None = None) -> Ints:
        """Return the modules that show at a scale, and whose middles lie within ``reach`` radii of a box.

        Those in the mask ``early`` show as soon as they can be seen at all.
        """
        modules = self.modules
        is_shown = modules.appears <= scale
        shown = np.flatnonzero(is_shown if early is None else is_shown | (early & (modules.radius * scale >= 1)))
        x, y, radius = modules.x[shown], modules.y[shown], reach * modules.radius[shown]
        return shown[
            (x + radius >= box.left) & (x - radius <= box.right) & (y + radius >= box.top) & (y - radius <= box.bottom)
        ]

    def path_at(self, x: float, y: float, scale: float = np.inf) -> list[int]:
        """Return the modules that show at a scale and hold a point, from the region down."""
        _, nodes = self._nearest.query([x, y], min(_CANDIDATES, len(self._points)))
        near = {module for node in np.ravel(nodes) for module in self.modules.path(int(self.modules.finest[node]))}
        for module in sorted(near, reverse=True):
            if self.modules.appears[module] <= scale and _holds(self.outline(module), x, y):
                return self.modules.path(module)
        return []

    def path_near(self, x: float, y: float, reach: float) -> list[int]:
        """Return the modules that hold a point or, between modules, those of the nearest node within ``reach``."""
        distance, node = self._nearest.query([x, y])
        held, nearest = (
            self.path_at(x, y),
            self.modules.path(int(self.modules.finest[node])) if distance <= reach else [],
        )
        return nearest if nearest[: len(held)] == held else held

    def _outline(self, module: int) -> Floats:
        return self._kept_outlines[module] if module in self._kept_outlines else self._trace(module)

    def _trace(self, module: int) -> Floats:
        modules = self.modules
        size, middle = int(modules.sizes[module]), np.array([modules.x[module], modules.y[module]])
        radius = float(modules.radius[module])
        blur, reach = blur_of(size, radius, self.pitch), REACH * radius
        members, step = modules.members(module), max(size // _MOST_TRACED, 1)
        searched = min(np.abs(self._points[members] - middle).max() + 2.5 * MOST_BLURRED * blur, reach) + 3 * blur
        nodes = np.array(self._nearest.query_ball_point(middle, searched, p=np.inf, return_sorted=True), np.int64)
        cluster = self.hierarchy.levels[modules.level[module]].cluster
        is_member = cluster[nodes] == modules.cluster[module]
        nodes = np.concatenate([members[::step], nodes[~is_member][::step]])
        return trace_outline(self._points[nodes], cluster[nodes] == modules.cluster[module], blur, middle, reach)


def _holds(outline: Floats, x: float, y: float) -> bool:
    """Return whether a closed line winds round a point."""
    around = (outline[:, 0] - x) + 1j * (outline[:, 1] - y)
    return abs(float(np.angle(around[1:] * around[:-1].conj()).sum())) > np.pi
