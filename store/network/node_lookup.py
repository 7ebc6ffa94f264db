"""Finding the nodes that a list of names stands for, whether it is a Python list, a pasted text or a file."""

import os
import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa

from ..arrays import Ints
from ..errors import FabricmapError, NotFound
from ..readers.node_lists import MAX_PASTED_CHARACTERS, extract_names, read_list, split_list
from ..readers.streams.source import open_source
from ..text.messages import examples
from .contrasts import gene_set, is_gene_set
from .match_table import match_table
from .network import Network
from .other_species import SpeciesMismatch, species_mismatch
from .resolver import RULES, NodeResolver, Resolution

NodeList = str | os.PathLike[str] | Iterable[str]
"""The path of a file of names, the names themselves, or a word like ``hits`` for the genes of an experiment."""

_Splitter = Callable[[Container[str]], list[list[str]]]
"""A function that splits a list into rows of cells, given the texts that name nodes."""


@dataclass(frozen=True)
class FoundNodes:
    """The nodes that a list of names stands for."""

    nodes: Ints
    """The nodes' numbers: distinct, ascending and int32."""
    missing: tuple[str, ...] = ()
    """The names that match no node, or that could be several."""
    warnings: tuple[str, ...] = ()
    """Sentences for the user. There are none if every name is exactly a node's name or label."""
    ambiguous: tuple[str, ...] = ()
    """The names in ``missing`` that could be several nodes."""
    other_species: SpeciesMismatch | None = None
    resolution: Resolution | None = field(default=None, repr=False, compare=False)


class NodeLookup:
    """Reads lists of names through a network's ``NodeResolver``. Build it once; threads may share it."""

    def __init__(self, resolver: NodeResolver, network: Network | None = None) -> None:
        self.resolver, self._network = resolver, network

    @classmethod
    def of(cls, network: Network) -> NodeLookup:
        return cls(NodeResolver.of(network), network)

    @cached_property
    def names(self) -> list[str]:
        return self.resolver.names.to_pylist()

    def find(self, names: Iterable[str]) -> FoundNodes:
        """Find the nodes that some names stand for, and say how they matched."""
        texts = _as_array(dict.fromkeys(map(str, names)))
        found = self.resolver.resolve(texts)
        unknown, ambiguous = (tuple(texts.filter(rows).to_pylist()) for rows in (found.unknown, found.ambiguous))
        missing = unknown + ambiguous
        remarks = found.warnings()
        if len(found.node) and (missing or not set(found.counts()) <= {"by name", "by label"}):
            remarks = [found.summary(), *remarks]
        if mismatch := species_mismatch(found, self.resolver):
            remarks.insert(0, mismatch.warning)
        return FoundNodes(np.unique(found.node).astype(np.int32), missing, tuple(remarks), ambiguous, mismatch, found)

    def matches(self, found: FoundNodes) -> pa.Table:
        """Return what became of each name of a list, with the columns of ``AttachmentReport.matches``."""
        return match_table(found.resolution or self.resolver.resolve(_as_array([])), self.resolver)

    def find_in_text(self, text: str) -> FoundNodes:
        """Find the nodes that a pasted text names.

        The names may be on lines of their own, separated by commas, semicolons, tabs or spaces, or in a column of a
        table.
        """
        if len(text) > MAX_PASTED_CHARACTERS:
            cause = f"a pasted list can have at most {MAX_PASTED_CHARACTERS:,} characters"
            raise FabricmapError(cause, cure="Paste only the column of names.")
        return self._find_in_list(lambda known: split_list(text, known))

    def is_gene_set(self, nodes: NodeList) -> bool:
        """Return whether a word like ``hits`` stands for an experiment's genes. A file of that name comes first."""
        return self._network is not None and is_gene_set(nodes) and not Path(str(nodes)).is_file()

    def require(self, nodes: NodeList) -> FoundNodes:
        """Find the nodes in a list of names or a file of them, and raise an error if there are none."""
        if self._network and self.is_gene_set(nodes):
            genes, warnings = gene_set(self._network, str(nodes))
            return FoundNodes(genes.astype(np.int32), warnings=tuple(warnings))
        file = None
        if isinstance(nodes, str | os.PathLike):
            with open_source(nodes) as source:
                file, found = source.name, self._find_in_list(read_list(source))
        else:
            found = self.find(nodes)
        if not len(found.nodes) and not found.missing:
            raise NotFound("the list of nodes is empty", file=file, cure="Give one name on each line.")
        if found.other_species and found.other_species.is_hopeless:
            raise NotFound(found.other_species.cause, file=file, cure=found.other_species.cure)
        if not len(found.nodes):
            cause = f"none of these names a node of the network: {examples(found.missing)}"
            cure = f"Its nodes have names such as {examples(self.resolver.names[:4].to_pylist(), 3)}"
            raise NotFound(cause, file=file, cure=cure)
        return found

    def _find_in_list(self, split: _Splitter) -> FoundNodes:
        known = _KnownTexts(self.resolver)
        while True:
            names, remarks = extract_names(split(known), known)
            if not known.learn():
                found = self.find(names)
                return replace(found, warnings=(*remarks, *found.warnings))


class _KnownTexts:
    """Says whether a text names a node, for the code that splits a list and asks about one text at a time.

    The resolver is quick only for many texts at once. So a new text is noted, and counts as unknown until ``learn``
    has resolved all such texts together; then the list is split again.
    """

    def __init__(self, resolver: NodeResolver) -> None:
        self._resolver = resolver
        self._asked: set[str] = set()
        self._resolved: set[str] = set()
        self._known: set[str] = set()

    def __contains__(self, text: object) -> bool:
        if isinstance(text, str) and text not in self._resolved:
            self._asked.add(text)
        return text in self._known

    def learn(self) -> bool:
        """Resolve the texts that were noted, and return whether any of them names a node."""
        asked, self._asked, before = list(self._asked), set(), len(self._known)
        self._resolved.update(asked)
        found = self._resolver.resolve(_as_array(asked))
        self._known.update(asked[row] for row in np.flatnonzero(found.ambiguous) if ";" not in asked[row])
        for row, rule in zip(found.row.tolist(), found.rule.tolist(), strict=True):
            # A protein group is a list itself, and a FASTA header would swallow the names that follow it on its line.
            spelling = RULES[rule].spelling
            if spelling == "exact" or (spelling in ("form", "case") and not re.search(r"\|.*[\s,;]", asked[row])):
                self._known.add(asked[row])
        return len(self._known) > before


def _as_array(texts: Iterable[str]) -> pa.Array:
    """Make an Arrow array of texts. Half of a surrogate pair, which a browser can send, becomes a question mark."""
    return pa.array([text if text.isascii() else text.encode(errors="replace") for text in texts], pa.string())
