"""Finding nodes by what people call them: by name, then by label, then by alias, then by gene symbol."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous
from ..errors import NotFound
from ..readers.node_lists import extract_names, read_list, split_list
from ..readers.streams.source import open_source
from ..schema.annotations import gene_symbols
from ..schema.attributes import aliases
from ..text.messages import examples
from ..text.normalise import canonical, folded
from .network import Network

NodeList = str | os.PathLike[str] | Iterable[str]
"""The path of a file of names, or the names themselves."""


@dataclass(frozen=True)
class FoundNodes:
    """The nodes that a list of names stands for."""

    nodes: Ints
    """The nodes' numbers: distinct, ascending and int32."""
    missing: tuple[str, ...] = ()
    """The names that match no node, or that could be several."""
    warnings: tuple[str, ...] = ()
    """Sentences for the user, which also mention the names in ``missing``."""


class NodeLookup:
    """An index from names, labels, aliases and gene symbols to nodes. Build it once; threads may share it."""

    def __init__(
        self, names: pa.Array, labels: pa.Array, aliases: pa.Table | None = None, symbols: pa.Table | None = None
    ) -> None:
        self.names: list[str] = names.to_pylist()
        self.labels: list[str] = labels.to_pylist()
        self.aliases, self._symbols = _pairs(aliases, "alias"), _pairs(symbols, "symbol")

    @classmethod
    def of(cls, network: Network) -> "NodeLookup":
        nodes = network.read(network.record.tables["nodes"], ["name", "label"])
        return cls(contiguous(nodes["name"]), contiguous(nodes["label"]), aliases(network), gene_symbols(network))

    def __contains__(self, name: str) -> bool:
        return name in self._exact or folded(name) in self._folded

    def find(self, names: Iterable[str]) -> FoundNodes:
        """Find the nodes that some names stand for.

        A label stands for all the nodes that have it. An alias, a gene symbol, or a name in another case must match
        only one.
        """
        nodes: list[int] = []
        missing: list[str] = []
        ambiguous: list[str] = []
        recased: list[str] = []
        for name in dict.fromkeys(map(str, names)):
            exact = self._exact.get(name)
            found = self._folded.get(folded(name)) if exact is None else exact
            if not found:
                (missing if found is None else ambiguous).append(name)
                continue
            nodes += found
            if exact is None and canonical(name) not in self._exact:
                recased.append(name)
        remarks = {
            "Not in the network": missing,
            "Left out because each could be several nodes": ambiguous,
            "Found only by ignoring case": recased,
        }
        warnings = tuple(f"{what}: {len(listed):,} ({examples(listed)})." for what, listed in remarks.items() if listed)
        return FoundNodes(np.unique(np.array(nodes, np.int32)), (*missing, *ambiguous), warnings)

    def find_in_text(self, text: str) -> FoundNodes:
        """Find the nodes that a pasted text names.

        The names may be on lines of their own, separated by commas, semicolons, tabs or spaces, or in a column of a
        table.
        """
        return self._find_in_rows(split_list(text, self))

    def require(self, nodes: NodeList) -> FoundNodes:
        """Find the nodes in a list of names or a file of them, and raise an error if there are none."""
        file = None
        if isinstance(nodes, str | os.PathLike):
            with open_source(nodes) as source:
                file, found = source.name, self._find_in_rows(read_list(source, self))
        else:
            found = self.find(nodes)
        if not len(found.nodes) and not found.missing:
            raise NotFound("the list of nodes is empty", file=file, cure="Give one name on each line.")
        if not len(found.nodes):
            cause = f"none of these names a node of the network: {examples(found.missing)}"
            raise NotFound(cause, file=file, cure=f"Its nodes have names such as {examples(self.names, 3)}")
        return found

    def _find_in_rows(self, rows: list[list[str]]) -> FoundNodes:
        names, remarks = extract_names(rows, self)
        found = self.find(names)
        return replace(found, warnings=(*remarks, *found.warnings))

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        """The nodes that each exact text stands for. An empty list marks a text that is ambiguous."""
        labelled: dict[str, list[int]] = {}
        for node, label in enumerate(self.labels):
            labelled.setdefault(label, []).append(node)
        by_symbol, by_alias = (
            _unambiguous_index((text, [node]) for node, text in pairs) for pairs in (self._symbols, self.aliases)
        )
        return by_symbol | by_alias | labelled | {name: [node] for node, name in enumerate(self.names)}

    @cached_property
    def _folded(self) -> dict[str, list[int]]:
        return _unambiguous_index((folded(text), nodes) for text, nodes in self._exact.items())


def _pairs(table: pa.Table | None, column: str) -> list[tuple[int, str]]:
    return [] if table is None else list(zip(table["node"].to_pylist(), table[column].to_pylist(), strict=True))


def _unambiguous_index(pairs: Iterable[tuple[str, list[int]]]) -> dict[str, list[int]]:
    """Index nodes by text. A text that stands for different nodes is ambiguous, and gets an empty list."""
    index: dict[str, list[int]] = {}
    for text, nodes in pairs:
        index[text] = nodes if index.get(text, nodes) == nodes else []
    return index
