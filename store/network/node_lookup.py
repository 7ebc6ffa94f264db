"""Finding nodes by what people call them: by name, then by label, then by alias, then by gene symbol."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous
from ..errors import NotFound
from ..readers.node_lists import names_in, read_list, split_list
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
    """Distinct, rising, int32."""
    missing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Sentences for the user, which also tell of ``missing``."""


class NodeLookup:
    """Build it once for a network. Threads may share it."""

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
        """A label stands for all the nodes that have it. An alias, a symbol, or another case must fit only one."""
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
        warnings = tuple(f"{what}: {len(them):,} ({examples(them)})." for what, them in remarks.items() if them)
        return FoundNodes(np.unique(np.array(nodes, np.int32)), (*missing, *ambiguous), warnings)

    def find_in_text(self, text: str) -> FoundNodes:
        """Names on lines of their own, or with commas, semicolons, tabs or spaces between, or in a table's column."""
        return self._find_in_rows(split_list(text, self))

    def require(self, nodes: NodeList) -> FoundNodes:
        """Find the nodes of a list, of which there must be at least one."""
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
        names, remarks = names_in(rows, self)
        found = self.find(names)
        return replace(found, warnings=(*remarks, *found.warnings))

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        """An empty list marks a text that could be several nodes."""
        labelled: dict[str, list[int]] = {}
        for node, label in enumerate(self.labels):
            labelled.setdefault(label, []).append(node)
        by_symbol, by_alias = (
            _unless_shared((text, [node]) for node, text in it) for it in (self._symbols, self.aliases)
        )
        return by_symbol | by_alias | labelled | {name: [node] for node, name in enumerate(self.names)}

    @cached_property
    def _folded(self) -> dict[str, list[int]]:
        return _unless_shared((folded(text), nodes) for text, nodes in self._exact.items())


def _pairs(table: pa.Table | None, column: str) -> list[tuple[int, str]]:
    return [] if table is None else list(zip(table["node"].to_pylist(), table[column].to_pylist(), strict=True))


def _unless_shared(pairs: Iterable[tuple[str, list[int]]]) -> dict[str, list[int]]:
    index: dict[str, list[int]] = {}
    for text, nodes in pairs:
        index[text] = nodes if index.get(text, nodes) == nodes else []
    return index
