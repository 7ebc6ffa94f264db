"""The rule by which long edges recede, so that close up the edges inside the view stand out.

A tile does not know the view, but an edge that is longer than any view cannot lie inside one. So the rule depends on
an edge's length and the scale alone, and tiles match.
"""

from dataclasses import dataclass

import numpy as np

from ...store.arrays import Floats
from .spatial_index import octave

_VIEW = 850
"""Close up, an edge of this many CSS pixels counts as passing by."""
_WHOLE = 0.4
"""An edge starts to fade at this share of that length."""
_FOLLOWED = 0.14
"""In a crowd, an edge is half as strong at this share of that length."""
_CLOSE = 3000
"""A map is seen close up once it is this many CSS pixels across. Before, ever longer edges are drawn in full."""
_FAINT = 0.4
"""The opacity that an edge which passes by keeps where there is room for it."""
_CROWDED = 0.2
"""Where this many edges cross each CSS pixel, those that pass by are left out."""
_OCTAVES = np.arange(-8, 48)
_SAMPLE = 100_000


@dataclass(frozen=True, eq=False)
class LongEdges:
    """Which edges of a layout count as long at each scale. Lengths are in the layout's units."""

    span: float
    """The layout's longer side."""
    longest: float
    """An edge of this length is long at any scale."""
    _lengths: Floats
    _shares: Floats
    """Of the total length of the edges under ``longest``, the share in edges up to each of ``_lengths``."""

    @classmethod
    def of(cls, lengths: Floats, span: float, longest: float = np.inf) -> LongEdges:
        sample = np.sort(lengths[:: max(len(lengths) // _SAMPLE, 1)])
        total = sample[sample < longest].sum() or sample.sum()
        marks = np.unique(np.rint(np.geomspace(1, len(sample), 200)).astype(int) - 1)
        return cls(span or 1.0, longest, sample[marks], np.minimum(np.cumsum(sample)[marks] / total, 1))

    def limit(self, scale: Floats | float) -> Floats:
        """Return the length from which an edge only passes by."""
        return np.minimum(_VIEW / scale * np.maximum(_CLOSE / (self.span * scale), 1) ** 2, self.longest)

    def any_recede(self, scale: float) -> bool:
        """Return whether any edge is long enough to fade."""
        return bool(self._lengths[-1] > _WHOLE * self.limit(scale))

    def share_drawn(self, scale: Floats | float) -> Floats:
        """Return the share of the edges' total length that is still drawn."""
        return np.interp(self.limit(scale) * (1 + _WHOLE) / 2, self._lengths, self._shares, right=1)

    def opacity(self, lengths: Floats, densities: Floats, scale: float) -> tuple[Floats, Floats]:
        """Return each edge's opacity, and the density of what is drawn around it, given that of all edges."""
        relative, drawn = lengths / self.limit(scale), densities * self.share_drawn(scale)
        inside = np.clip((1 - relative) / (1 - _WHOLE), 0, 1) ** 2
        # In a crowd, the shortest edges come first, as they are the only ones that the eye can follow.
        inside /= 1 + drawn / (drawn + 2 * _CROWDED) * (relative / _FOLLOWED) ** 2
        passing = _FAINT * np.clip(1 - densities / _CROWDED, 0, 1)
        return np.maximum(inside, passing), drawn

    def first_scales(self, lengths: Floats, densities: Floats, crowding: Floats) -> Floats:
        """Return the scale from which each edge must be found.

        ``densities`` are per unit of the layout. ``crowding`` is the scale at which an edge would join the sample if
        all edges were drawn; it joins sooner as the long ones go.
        """
        scales = octave(1 / self.span) * 2.0**_OCTAVES
        tier = np.searchsorted(scales / self.share_drawn(scales), crowding).clip(max=len(scales) - 1)
        return np.where(lengths < self.limit(scales)[tier], scales[tier], densities / _CROWDED / 2)
