"""FragViz's lines from each component to the two that are most like it."""

from dataclasses import dataclass

import numpy as np

from ...store.arrays import Floats, to_numpy
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import stored_components
from ...store.storage.manifest import ResultRecord
from ..geometry import Frame
from ..raster.shapes import Strokes
from ..styling import palettes
from .level_of_detail import LevelsOfDetail
from .regions import Regions


@dataclass(frozen=True, eq=False)
class SimilarityLines:
    """The lines that join similar components."""

    ends: Floats
    """The centres of the two components of each line, as [line, end, (x, y)]."""
    share: Floats
    """Each line's similarity, as a share of the greatest."""

    @classmethod
    def read(cls, snapshot: NetworkSnapshot, layout: ResultRecord, detail: LevelsOfDetail) -> SimilarityLines:
        """Read the lines between those components that have nodes in ``detail``."""
        component, names = stored_components(snapshot, layout)
        regions = Regions.of(
            detail.geometry.points, detail.nodes, component[detail.nodes], names, np.empty(0), apart=True
        )
        table = snapshot.network.read(layout.tables["similar_components"], ["component", "other", "similarity"])
        one, other, similarity = map(to_numpy, table.columns)
        # Two components that choose each other get one line.
        pairs, first = np.unique(np.sort(np.column_stack([one, other]), axis=1), axis=0, return_index=True)
        here = (regions.sizes[pairs] > 0).all(axis=1)
        ends = np.column_stack([regions.x, regions.y])[pairs[here]]
        return cls(ends, similarity[first[here]] / similarity.max(initial=1e-300))

    def strokes(self, frame: Frame, radius: float) -> Strokes:
        """Return the lines in a frame's pixels. ``radius`` is a typical node's, in CSS pixels."""
        widths = (0.8 + min(2 + radius, 8) * self.share) * frame.ratio
        return Strokes(frame.pixels(self.ends), palettes.SIMILARITY, widths, 0.42)
