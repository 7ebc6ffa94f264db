"""An ontology's hierarchy of terms, and the propagation of annotations to their ancestors."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from ...arrays import Ints
from ...errors import FabricmapError

MAX_ANNOTATIONS = 25_000_000
"""The limit on a network's pairs of a node and a term, and on an ontology's pairs of a term and an ancestor.

The human genes have 2 million of the first in GO, and all of GO has under a million of the second. At the
limit, annotating and loading fit in 4 GB.
"""
PER_NODE, MAX_FOR_MANY_NODES = 200, 200_000_000
"""A network with very many nodes needs more pairs, so it may have this many for each node, up to a second limit."""
MAX_SUCCESSORS = 100
"""The limit on the terms that are passed on the way from an obsolete term to the current ones."""


def check_annotation_count(count: int, cause: str, file: str, cure: str, nodes: int = 0) -> None:
    """Raise an error if a step is about to make more pairs than the limit for this many nodes."""
    limit = max(MAX_ANNOTATIONS, min(PER_NODE * nodes, MAX_FOR_MANY_NODES))
    if count > limit:
        raise FabricmapError(f"{cause} would give more than {limit:,} annotations", file=file, cure=cure)


@dataclass(slots=True)
class Term:
    """What is known of a term besides its identifier. An empty text means that the value is unknown."""

    name: str = ""
    short_name: str = ""
    namespace: str = ""
    weight: float | None = None
    parents: list[str] = field(default_factory=list)
    obsolete: bool = False
    replaced_by: list[str] = field(default_factory=list)
    line: int | None = None


class Ontology:
    """A hierarchy of terms, which are keyed by identifier.

    A parent that is not among the terms is left out, as happens in a slim cut from a larger ontology.
    """

    def __init__(self, terms: dict[str, Term], alternatives: dict[str, str] | None = None, file: str = "") -> None:
        self.terms = terms
        self.file = file
        self._alternatives = alternatives or {}
        # A term may have replaced its own obsolete parent, and that is not a cycle.
        self._parents = {
            key: sorted(
                {found for parent in term.parents for found in self.resolve(parent) if found != key or parent == key}
            )
            for key, term in terms.items()
            if not term.obsolete
        }
        self._depth: dict[str, int] = {}
        try:
            for key in TopologicalSorter(self._parents).static_order():
                self._depth[key] = 1 + max((self._depth[parent] for parent in self._parents[key]), default=0)
        except CycleError as error:
            raise self._cycle_error(error.args[1][::-1]) from error

    @cached_property
    def missing_parents(self) -> list[str]:
        """The identifiers that terms name as parents, but that the ontology lacks."""
        parents = {parent for term in self.terms.values() for parent in term.parents}
        return sorted(parents - self.terms.keys() - self._alternatives.keys())

    def identify(self, written: str) -> str | None:
        """Return the identifier that a text refers to, or None.

        Besides ``GO:0006854``, the text may be ``GO_0006854``, ``6854`` or a term's name, if only one term fits.
        """
        if written in self.terms or written in self._alternatives:
            return written
        return self._spellings.get(_spelling(written))

    @cached_property
    def _spellings(self) -> dict[str, str | None]:
        pairs = [(term.name, key) for key, term in self.terms.items() if term.name and not term.obsolete]
        pairs += [(form, key) for key in (*self.terms, *self._alternatives) for form in (key, key.rpartition(":")[2])]
        spellings: dict[str, str | None] = {}
        for written, key in pairs:
            form = _spelling(written)
            spellings[form] = key if spellings.get(form, key) == key else None
        return spellings

    def resolve(self, key: str) -> list[str]:
        """Return the current terms that an identifier stands for.

        There are none if it is unknown, or obsolete without a successor.
        """
        found, seen, waiting = [], {key}, [key]
        while waiting:
            key = waiting.pop()
            term = self.terms.get(key)
            if term is not None and not term.obsolete:
                found.append(key)
                continue
            successors = term.replaced_by if term else []
            if not successors and key in self._alternatives:
                successors = [self._alternatives[key]]
            waiting += set(successors) - seen
            seen.update(successors)
            if len(seen) > MAX_SUCCESSORS:
                cause = f"an obsolete term leads through more than {MAX_SUCCESSORS} replacements, such as {key}"
                raise FabricmapError(cause, file=self.file, cure="Let each obsolete term name its current successor.")
        return sorted(found)

    def tables(self, node: Ints, term: Ints, ids: list[str], namespace: str) -> dict[str, pa.Table]:
        """Return the tables ``terms`` and ``annotations`` to store, with each term's ancestors added to its nodes.

        ``node`` and ``term`` are parallel arrays. ``term`` holds positions in ``ids``, which must be current terms.
        ``namespace`` is given to the terms that have none.
        """
        kept = sorted(self._with_ancestors(ids[position] for position in np.unique(term)))
        number = {key: position for position, key in enumerate(kept)}
        term = np.array([number.get(key, -1) for key in ids], np.int32)[term]
        nodes = int(node.max()) + 1
        direct = csr_array((np.ones(len(node), bool), (node, term)), shape=(nodes, len(kept)))
        ancestors = self._ancestors(number)
        self._check_size(min(int(np.diff(ancestors.indptr)[direct.indices].sum()), nodes * len(kept)), nodes)
        both = csr_array((direct @ ancestors).astype(np.int8) + direct.astype(np.int8))
        both.sort_indices()
        cells = both.tocoo()

        entries = [self.terms[key] for key in kept]
        names = [entry.name or key for key, entry in zip(kept, entries, strict=True)]
        weights = [
            self._depth[key] if entry.weight is None else entry.weight for key, entry in zip(kept, entries, strict=True)
        ]
        terms = {
            "term": pa.array(kept, pa.string()),
            "name": pa.array(names, pa.string()),
            "short_name": pa.array(
                [entry.short_name or name for entry, name in zip(entries, names, strict=True)], pa.string()
            ),
            "namespace": pa.array([entry.namespace or namespace for entry in entries], pa.string()),
            "weight": pa.array(weights, pa.float64()),
        }
        annotations = {
            "node": cells.row.astype(np.int32),
            "term": pa.DictionaryArray.from_arrays(cells.col.astype(np.int32), terms["term"]),
            "direct": cells.data == 2,
        }
        return {"terms": pa.table(terms), "annotations": pa.table(annotations)}

    def _with_ancestors(self, keys: Iterable[str]) -> set[str]:
        reached: set[str] = set()
        frontier = set(keys)
        while frontier:
            reached |= frontier
            frontier = {parent for key in frontier for parent in self._parents[key]} - reached
        return reached

    def _ancestors(self, number: dict[str, int]) -> csr_array:
        """Return a matrix of terms by terms, in which each row marks the term itself and all its ancestors."""
        # A term has at least as many ancestors as it is deep, so a long chain is refused before any work.
        self._check_size(sum(self._depth[key] for key in number))
        above: dict[str, Ints] = {}
        merged = 0
        for key in sorted(number, key=self._depth.__getitem__):
            inherited = [above[parent] for parent in self._parents[key]]
            merged += 1 + sum(map(len, inherited))
            self._check_size(merged)
            joined = np.concatenate([np.array([number[key]], np.int32), *inherited])
            above[key] = np.unique(joined) if len(inherited) > 1 else joined
        rows = [above[key] for key in number]
        starts = np.cumsum([0, *map(len, rows)])
        return csr_array((np.ones(starts[-1], bool), np.concatenate(rows), starts), shape=(len(rows), len(rows)))

    def _check_size(self, pairs: int, nodes: int = 0) -> None:
        check_annotation_count(pairs, "inheritance", self.file, "Use a shallower ontology, such as a slim.", nodes)

    def _cycle_error(self, cycle: list[str]) -> FabricmapError:
        shown = cycle if len(cycle) <= 8 else [*cycle[:6], "...", cycle[-1]]
        return FabricmapError(
            f"the ontology has a cycle, in which a term is its own ancestor: {' -> '.join(shown)}",
            file=self.file,
            line=self.terms[cycle[0]].line,
            cure="Remove one of these links. For GO, use go-basic.obo.",
        )


def _spelling(written: str) -> str:
    """Normalise an identifier, since a spreadsheet drops leading zeros and OWL writes ``_`` for ``:``."""
    return written.lower().replace("_", ":").lstrip("0")
