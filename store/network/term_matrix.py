"""A network's annotations as a sparse matrix of nodes by terms."""

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from ..arrays import Bools, Floats, Ints, contiguous, pc, to_numpy
from ..errors import FabricmapError, not_found
from ..graph import sorted_codes
from ..schema.annotations import KIND
from ..text.interfaces import command_text
from .mmap_cache import derive
from .network import Network

_CACHE_SIZE = 4
_cache: dict[tuple[str, ...], TermMatrix] = {}
_cache_lock = threading.Lock()

_LONGEST_NAME = 50


@dataclass(frozen=True, eq=False)
class TermMatrix:
    """A sparse matrix of which nodes have which terms, ancestors included.

    Terms are numbered by their identifiers in code point order, and at least one node has each. Node ``n`` has the
    terms ``term[starts[n]:starts[n + 1]]``, in ascending order. Threads share the matrix, so never write to its arrays.
    """

    ids: pa.Array
    names: pa.Array
    labels: pa.Array
    """What pictures call each term: its name or, if that is long, the ontology's abbreviation."""
    namespace: Ints
    """Each term's index into ``namespaces``, as int32."""
    namespaces: tuple[str, ...]
    weight: Floats
    """Each term's weight: the ontology's own if it has one, and otherwise the term's depth, which is 1 for a root."""
    starts: Ints
    """The index into ``term`` at which each node's terms start, followed by the total length, as int64."""
    term: Ints
    """The term of each annotation, as int32."""
    direct: Bools
    """For each annotation in ``term``, whether it is direct. It is false if the node only inherits the term."""

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1

    @property
    def term_count(self) -> int:
        return len(self.ids)

    @cached_property
    def matrix(self) -> csr_array:
        """The SciPy matrix of nodes by terms, with a 1 for each annotation."""
        ones = np.ones(len(self.term), np.int32)
        return csr_array((ones, self.term, self.starts), shape=(self.node_count, self.term_count))

    @cached_property
    def sizes(self) -> Ints:
        """The number of nodes that have each term."""
        return np.bincount(self.term, minlength=self.term_count)

    @cached_property
    def annotated(self) -> Bools:
        """A mask of the nodes that have any term."""
        return np.diff(self.starts) > 0

    def in_namespaces(self, namespaces: tuple[str, ...]) -> Bools:
        """Return a mask of the terms in these namespaces. An empty tuple means every namespace."""
        return np.array([not namespaces or name in namespaces for name in self.namespaces])[self.namespace]

    def annotated_in(self, namespaces: tuple[str, ...] = ()) -> Ints:
        """Return the nodes that have a term in these namespaces."""
        return np.flatnonzero(self.matrix @ self.in_namespaces(namespaces).astype(np.int32))

    def counts(self, nodes: Ints) -> Ints:
        """Return how many of the given nodes, which must be distinct, have each term."""
        return np.bincount(self.matrix[nodes].indices, minlength=self.term_count)

    def have(self, nodes: Ints, term: int) -> Bools:
        """Return whether each of some nodes has a term. This searches all their rows at once, by bisection."""
        low, ends = self.starts[nodes], self.starts[nodes + 1]
        step = 1 << int((ends - low).max(initial=0)).bit_length()
        while step := step >> 1:
            low += step * ((low + step <= ends) & (self.term.take(low + step - 1, mode="clip") < term))
        return (low < ends) & (self.term.take(low, mode="clip") == term)

    def nodes_with(self, term: int) -> Ints:
        """Return the nodes that have a term."""
        return (np.searchsorted(self.starts, np.flatnonzero(self.term == term), side="right") - 1).astype(np.int32)

    def find(self, text: str) -> int:
        """Return the number of the term with this identifier, or else of the only term with this name."""
        for column in (self.ids, self.names):
            found = np.flatnonzero(to_numpy(pc.equal(column, text)))
            if len(found) == 1:
                return int(found[0])
            if len(found):
                cure = f"Give one of their identifiers: {', '.join(self.ids.take(found[:8]).to_pylist())}."
                raise FabricmapError(f"several terms are named {text!r}", cure=cure)
        raise not_found("term", text, self.names.to_pylist())

    @classmethod
    def from_tables(cls, terms: pa.Table, annotations: pa.Table, node_count: int) -> TermMatrix:
        """Merge the rows of any number of sources. An identifier that several of them use is one term."""
        codes, ids = sorted_codes(terms["term"])
        # A source without an ontology knows only a term's identifier, so prefer the row of a source that has its name.
        unnamed = to_numpy(pc.equal(terms["term"], terms["name"]))
        order = np.lexsort((unnamed, codes))
        described = terms.take(order[np.searchsorted(codes[order], np.arange(len(ids)))])
        namespace, namespaces = sorted_codes(described["namespace"])

        used = contiguous(pc.dictionary_encode(annotations["term"]))
        # There may be tens of millions of keys, so they are changed in place.
        keys = to_numpy(annotations["node"]).astype(np.int64)
        keys *= len(ids)
        keys += to_numpy(pc.index_in(used.dictionary, ids))[to_numpy(used.indices)]
        # The lowest bit sorts a direct annotation before an inherited copy of it.
        keys <<= 1
        keys += ~to_numpy(annotations["direct"])
        keys.sort(kind="stable")
        direct = keys.astype(np.uint8) & 1 == 0
        keys >>= 1
        is_first = np.ones(len(keys), bool)
        np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
        keys = keys[is_first]
        starts = np.searchsorted(keys, np.arange(node_count + 1) * len(ids)).astype(np.int64)
        keys %= len(ids)
        return cls(
            ids=ids,
            names=(names := contiguous(described["name"])),
            labels=pc.if_else(
                pc.greater(pc.utf8_length(names), _LONGEST_NAME), contiguous(described["short_name"]), names
            ),
            namespace=namespace,
            namespaces=tuple(namespaces.to_pylist()),
            weight=to_numpy(described["weight"]),
            starts=starts,
            term=keys.astype(np.int32),
            direct=direct[is_first],
        )


def load_terms(network: Network, source: str | None = None) -> TermMatrix | None:
    """Load the annotations of one source, or of all. Return None if there are none.

    The last few matrices are cached in memory, and that of all of a large network's sources on disk.
    """
    if source is None:
        sources = [record for _, record in sorted(network.record.results.get(KIND, {}).items())]
    else:
        sources = [network.record.result(KIND, source)]
    if not sources:
        return None
    key = tuple(record.version for record in sources)

    def read() -> TermMatrix:
        terms, annotations = (
            pa.concat_tables([network.read(record.tables[name]) for record in sources])
            for name in ("terms", "annotations")
        )
        matrix = TermMatrix.from_tables(terms, annotations, network.record.nodes)
        _ = matrix.sizes, matrix.annotated  # Once computed, these are written to the file too.
        return matrix

    with _cache_lock:
        matrix = _cache.pop(key, None)
        if matrix is None:
            matrix = derive(network, "terms", read, [TermMatrix], key) if source is None else read()
        _cache[key] = matrix
        if len(_cache) > _CACHE_SIZE:
            del _cache[next(iter(_cache))]
        return matrix


def require_terms(network: Network, source: str | None = None) -> TermMatrix:
    """Load annotations as ``load_terms`` does, but raise an error if there are none."""
    terms = load_terms(network, source)
    if terms is None:
        cure = f"Add some with {command_text('annotate')}."
        raise FabricmapError(f"the network {network.name!r} has no annotations", cure=cure)
    return terms
