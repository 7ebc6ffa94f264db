"""A set of nodes and edges, and the short text that stands for it in a URL."""

import base64
import binascii
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints, distinct_ascending
from ..errors import NotFound
from ..graph import Graph

_BISECTION_COST = 200
"""Finding a number by bisection takes about as long as clearing this many entries of a mask."""


def _ascending(numbers: Iterable[int] | Ints) -> Ints:
    return distinct_ascending(np.asarray(numbers if isinstance(numbers, np.ndarray) else list(numbers), np.int32))


@dataclass(frozen=True, eq=False)
class Selection:
    """A set of nodes and edges, as two arrays of numbers that are each ascending and distinct."""

    nodes: Ints
    edges: Ints

    @classmethod
    def of(cls, nodes: Iterable[int] | Ints = (), edges: Iterable[int] | Ints = ()) -> Selection:
        """Build a selection from numbers that may repeat, and come in any order."""
        return cls(_ascending(nodes), _ascending(edges))

    def __bool__(self) -> bool:
        return bool(len(self.nodes) or len(self.edges))

    def __or__(self, other: Selection) -> Selection:
        return Selection.of(np.append(self.nodes, other.nodes), np.append(self.edges, other.edges))

    def __and__(self, other: Selection) -> Selection:
        return Selection(self.nodes[among(self.nodes, other.nodes)], self.edges[among(self.edges, other.edges)])

    def __sub__(self, other: Selection) -> Selection:
        return Selection(self.nodes[~among(self.nodes, other.nodes)], self.edges[~among(self.edges, other.edges)])

    def with_links(self, graph: Graph) -> Selection:
        """Add edges to a selection that has only nodes: all those of a single node, or those among several nodes."""
        if len(self.edges) or not len(self.nodes):
            return self
        return Selection(self.nodes, (graph.edges_at if len(self.nodes) == 1 else graph.edges_among)(self.nodes))

    def with_ends(self, graph: Graph) -> Selection:
        """Add the nodes at both ends of the selected edges."""
        if not len(self.edges):
            return self
        ends = np.concatenate([self.nodes, graph.source[self.edges], graph.target[self.edges]])
        return Selection(_ascending(ends), self.edges)

    def pack(self) -> str:
        """Encode the selection for a URL: the gaps between its numbers, deflated, in URL-safe base 64."""
        gaps = [[len(self.nodes)], np.diff(self.nodes, prepend=-1), np.diff(self.edges, prepend=-1)]
        planes = np.concatenate(gaps).astype("<u4").view(np.uint8).reshape(-1, 4).T
        return base64.urlsafe_b64encode(zlib.compress(planes.tobytes(), wbits=-15)).decode().rstrip("=")

    @classmethod
    def unpack(cls, text: str, nodes: int, edges: int) -> Selection:
        """Decode the text from ``pack``, for a network with this many nodes and edges."""
        try:
            inflater = zlib.decompressobj(-15)
            packed = inflater.decompress(base64.urlsafe_b64decode(text + "=="), 4 * (1 + nodes + edges) + 1)
            gaps = np.frombuffer(packed, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel().astype(np.int64)
            parts = [np.cumsum(part) - 1 for part in np.split(gaps[1:], [gaps[0]])]
            is_intact = inflater.eof and gaps[1:].all() and len(parts[0]) == gaps[0]
            if is_intact and (parts[0] < nodes).all() and (parts[1] < edges).all():
                return cls(*(part.astype(np.int32) for part in parts))
        except ValueError, IndexError, binascii.Error, zlib.error:
            pass
        raise NotFound("this is not a selection in this network")


NOTHING = Selection.of()


def mask(numbers: Ints, count: int) -> Bools:
    """Return a boolean array of length ``count`` that is true at the given numbers."""
    chosen = np.zeros(count, bool)
    chosen[numbers] = True
    return chosen


def among(numbers: Ints, ascending: Ints) -> Bools:
    """Return whether each node or edge number is in ``ascending``. This is ``np.isin``, several times faster."""
    if not len(ascending):
        return np.zeros(len(numbers), bool)
    if _BISECTION_COST * len(numbers) < ascending[-1]:
        return ascending.take(np.searchsorted(ascending, numbers.astype(ascending.dtype)), mode="clip") == numbers
    return mask(ascending, int(ascending[-1]) + 2).take(numbers, mode="clip")
