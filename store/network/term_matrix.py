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
from .network import Network

_KEPT = 4
_snapshot: dict[tuple[str, ...], "TermMatrix"] = {}
_loading = threading.Lock()

_LONGEST_NAME = 50


@dataclass(frozen=True, eq=False)
class TermMatrix:
    """Which nodes have which terms, ancestors included. Threads share it, so never write to its arrays.

    Terms are numbered by their identifiers in code point order, and each is had by at least one node. Node ``n`` has
    the terms ``term[starts[n]:starts[n + 1]]``, in rising order.
    """

    ids: pa.Array
    names: pa.Array
    labels: pa.Array
    """What pictures call each term: its name or, if that is long, the ontology's abbreviation."""
    namespace: Ints
    """Positions in ``namespaces``, as int32."""
    namespaces: tuple[str, ...]
    weight: Floats
    """The ontology's own weight, else the term's depth, which is 1 for a root."""
    starts: Ints
    """int64."""
    term: Ints
    """int32."""
    direct: Bools
    """Beside ``term``: false where the node only inherits it."""

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1

    @property
    def term_count(self) -> int:
        return len(self.ids)

    @cached_property
    def matrix(self) -> csr_array:
        """Nodes by terms, with a 1 for each annotation."""
        ones = np.ones(len(self.term), np.int32)
        return csr_array((ones, self.term, self.starts), shape=(self.node_count, self.term_count))

    @cached_property
    def sizes(self) -> Ints:
        """How many nodes have each term."""
        return np.bincount(self.term, minlength=self.term_count)

    @cached_property
    def annotated(self) -> Bools:
        """Whether each node has any term."""
        return np.diff(self.starts) > 0

    def in_namespaces(self, namespaces: tuple[str, ...]) -> Bools:
        """Whether each term is in one of these. No namespace at all means every one."""
        return np.array([not namespaces or it in namespaces for it in self.namespaces])[self.namespace]

    def annotated_in(self, namespaces: tuple[str, ...] = ()) -> Ints:
        """The nodes that have a term of these namespaces."""
        return np.flatnonzero(self.matrix @ self.in_namespaces(namespaces).astype(np.int32))

    def counts(self, nodes: Ints) -> Ints:
        """How many of these distinct nodes have each term."""
        return np.bincount(self.matrix[nodes].indices, minlength=self.term_count)

    def nodes_with(self, term: int) -> Ints:
        return (np.searchsorted(self.starts, np.flatnonzero(self.term == term), side="right") - 1).astype(np.int32)

    def find(self, text: str) -> int:
        """The number of the term with this identifier, else of the only one with this name."""
        for column in (self.ids, self.names):
            found = np.flatnonzero(to_numpy(pc.equal(column, text)))
            if len(found) == 1:
                return int(found[0])
            if len(found):
                cure = f"Give one of their identifiers: {', '.join(self.ids.take(found[:8]).to_pylist())}."
                raise FabricmapError(f"several terms are named {text!r}", cure=cure)
        raise not_found("term", text, self.names.to_pylist())

    @classmethod
    def from_tables(cls, terms: pa.Table, annotations: pa.Table, node_count: int) -> "TermMatrix":
        """Merge the rows of any number of sources. An identifier that several of them use is one term."""
        codes, ids = sorted_codes(terms["term"])
        # A source without an ontology knows only the identifier, so one that has a name for it describes the term.
        unnamed = to_numpy(pc.equal(terms["term"], terms["name"]))
        order = np.lexsort((unnamed, codes))
        described = terms.take(order[np.searchsorted(codes[order], np.arange(len(ids)))])
        namespace, namespaces = sorted_codes(described["namespace"])

        used = contiguous(pc.dictionary_encode(annotations["term"]))
        term = to_numpy(pc.index_in(used.dictionary, ids))[to_numpy(used.indices)]
        cell = to_numpy(annotations["node"]).astype(np.int64) * len(ids) + term
        # The lowest bit sorts a direct annotation before an inherited copy of it.
        keys = np.sort(cell * 2 + ~to_numpy(annotations["direct"]), kind="stable")
        keys = keys[np.diff(keys >> 1, prepend=-1) > 0]
        node, term = np.divmod(keys >> 1, len(ids))
        return cls(
            ids=ids,
            names=(names := contiguous(described["name"])),
            labels=pc.if_else(
                pc.greater(pc.utf8_length(names), _LONGEST_NAME), contiguous(described["short_name"]), names
            ),
            namespace=namespace,
            namespaces=tuple(namespaces.to_pylist()),
            weight=to_numpy(described["weight"]),
            starts=np.searchsorted(node, np.arange(node_count + 1)).astype(np.int64),
            term=term.astype(np.int32),
            direct=keys & 1 == 0,
        )


def load_terms(network: Network, source: str | None = None) -> TermMatrix | None:
    """The annotations of all sources, or of one. None if there are none. The last few are kept in memory."""
    if source is None:
        sources = [record for _, record in sorted(network.record.results.get(KIND, {}).items())]
    else:
        sources = [network.record.result(KIND, source)]
    if not sources:
        return None
    key = tuple(record.version for record in sources)
    with _loading:
        matrix = _snapshot.pop(key, None)
        if matrix is None:
            terms, annotations = (
                pa.concat_tables([network.read(record.tables[name]) for record in sources])
                for name in ("terms", "annotations")
            )
            matrix = TermMatrix.from_tables(terms, annotations, network.record.nodes)
        _snapshot[key] = matrix
        if len(_snapshot) > _KEPT:
            del _snapshot[next(iter(_snapshot))]
        return matrix


def require_terms(network: Network, source: str | None = None) -> TermMatrix:
    """``load_terms``, for work that cannot go on without them."""
    terms = load_terms(network, source)
    if terms is None:
        cure = f"Add some with {command_text('annotate')}."
        raise FabricmapError(f"the network {network.name!r} has no annotations", cure=cure)
    return terms
