"""A hierarchy of terms, and how annotations rise through it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from ...arrays import Ints
from ...errors import FabricmapError

MAX_INHERITED = 200_000_000
"""The most pairs of a term and an ancestor, and of a node and a term. All of GO has under a million of the first."""


@dataclass(slots=True)
class Term:
    """What is known of a term beside its identifier. An empty text is unknown."""

    name: str = ""
    short_name: str = ""
    namespace: str = ""
    weight: float | None = None
    parents: list[str] = field(default_factory=list)
    obsolete: bool = False
    replaced_by: list[str] = field(default_factory=list)
    line: int | None = None


class Ontology:
    """Terms by identifier. A parent that is not among them is left out, as in a slim cut from a larger ontology."""

    def __init__(self, terms: dict[str, Term], alternatives: dict[str, str] | None = None, file: str = "") -> None:
        self.terms = terms
        self.file = file
        self._alternatives = alternatives or {}
        # A term may have taken its own parent's place, and that is no cycle.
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
            raise self._cycle(error.args[1][::-1]) from error

    @cached_property
    def missing_parents(self) -> list[str]:
        parents = {parent for term in self.terms.values() for parent in term.parents}
        return sorted(parents - self.terms.keys() - self._alternatives.keys())

    def identify(self, written: str) -> str | None:
        """The identifier behind ``GO:0006854``, and, where only one fits, ``GO_0006854``, ``6854`` or a term's name."""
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
        """The current terms that an identifier stands for: none if it is unknown, or obsolete without a successor."""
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
        return sorted(found)

    def tables(self, node: Ints, term: Ints, ids: list[str], namespace: str) -> dict[str, pa.Table]:
        """The stored form of annotations, ancestors added. ``term`` holds positions in ``ids``, which are current.

        ``namespace`` is for terms that have none.
        """
        kept = sorted(self._with_ancestors(ids[position] for position in np.unique(term)))
        number = {key: position for position, key in enumerate(kept)}
        term = np.array([number.get(key, -1) for key in ids], np.int32)[term]
        nodes = int(node.max()) + 1
        direct = csr_array((np.ones(len(node), bool), (node, term)), shape=(nodes, len(kept)))
        ancestors = self._ancestors(number)
        self._check_size(min(int(np.diff(ancestors.indptr)[direct.indices].sum()), nodes * len(kept)))
        both = csr_array((direct @ ancestors).astype(np.int8) + direct.astype(np.int8))
        both.sort_indices()
        cells = both.tocoo()

        about = [self.terms[key] for key in kept]
        names = [it.name or key for key, it in zip(kept, about, strict=True)]
        weights = [self._depth[key] if it.weight is None else it.weight for key, it in zip(kept, about, strict=True)]
        terms = {
            "term": pa.array(kept, pa.string()),
            "name": pa.array(names, pa.string()),
            "short_name": pa.array([it.short_name or name for it, name in zip(about, names, strict=True)], pa.string()),
            "namespace": pa.array([it.namespace or namespace for it in about], pa.string()),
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
        front = set(keys)
        while front:
            reached |= front
            front = {parent for key in front for parent in self._parents[key]} - reached
        return reached

    def _ancestors(self, number: dict[str, int]) -> csr_array:
        """Terms by terms: each with itself and all that lie above it."""
        above: dict[str, Ints] = {}
        total = 0
        for key in sorted(number, key=self._depth.__getitem__):
            inherited = [above[parent] for parent in self._parents[key]]
            joined = np.concatenate([np.array([number[key]], np.int32), *inherited])
            above[key] = np.unique(joined) if len(inherited) > 1 else joined
            total += len(above[key])
            self._check_size(total)
        rows = [above[key] for key in number]
        starts = np.cumsum([0, *map(len, rows)])
        return csr_array((np.ones(total, bool), np.concatenate(rows), starts), shape=(len(rows), len(rows)))

    def _check_size(self, pairs: int) -> None:
        if pairs > MAX_INHERITED:
            cause = f"inheritance would give more than {MAX_INHERITED:,} annotations"
            raise FabricmapError(cause, file=self.file, cure="Use a shallower ontology, such as a slim.")

    def _cycle(self, cycle: list[str]) -> FabricmapError:
        shown = cycle if len(cycle) <= 8 else [*cycle[:6], "...", cycle[-1]]
        return FabricmapError(
            f"the ontology has a cycle, in which a term is its own ancestor: {' -> '.join(shown)}",
            file=self.file,
            line=self.terms[cycle[0]].line,
            cure="Remove one of these links. For GO, use go-basic.obo.",
        )


def _spelling(written: str) -> str:
    """A spreadsheet drops the zeros before a number, and OWL writes ``_`` for ``:``."""
    return written.lower().replace("_", ":").lstrip("0")
