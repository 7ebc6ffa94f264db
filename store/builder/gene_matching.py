"""Which of an annotation file's genes each node is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..network.node_lookup import NodeLookup
from ..text.normalise import canonical, folded

_PREFIX = re.compile(r"\d+\.(?=[A-Za-z])|uniprotkb:")
"""What STRING (a taxon) and PSI-MITAB put before an identifier."""


@dataclass(frozen=True)
class Gene:
    symbol: str
    """Entries with one symbol, such as a gene's several proteins, count as one gene."""
    names: tuple[str, ...]
    """Its identifiers and its symbol."""
    synonyms: tuple[str, ...] = ()


@dataclass
class GeneMatches:
    genes: dict[int, set[int]] = field(default_factory=dict)
    """By node: positions in the list of genes."""
    by: dict[str, int] = field(default_factory=lambda: {"name": 0, "label": 0, "synonym": 0})
    ambiguous: list[int] = field(default_factory=list)
    """Nodes whose synonyms lead to several genes, or to the gene of another node."""


class GeneMatcher:
    """Matches by name, then label, then synonym.

    Synonyms are the least safe, since one gene's old name is often another's symbol. So they join only a node and a
    gene that are both still free, and only when they point at one gene.
    """

    def __init__(self, nodes: NodeLookup, ignore_case: bool = False) -> None:
        self._nodes = nodes
        self._ignore_case = ignore_case
        self._aliases: dict[int, list[str]] = {}
        for node, alias in nodes.aliases:
            self._aliases.setdefault(node, []).append(alias)
        self._bare = {node: it[at.end() :] for node, it in enumerate(nodes.names) if (at := _PREFIX.match(it))}

    def words(self) -> set[str]:
        """All that the nodes are called, ``folded``."""
        return {
            folded(it)
            for texts in (self._nodes.names, self._nodes.labels, self._bare.values(), *self._aliases.values())
            for it in texts
        }

    def match(self, genes: list[Gene]) -> GeneMatches:
        matches = GeneMatches()
        self._match_spelling(genes, matches, fold=False)
        if self._ignore_case:
            self._match_spelling(genes, matches, fold=True)
        matches.ambiguous = sorted(set(matches.ambiguous) - set(matches.genes))
        return matches

    def _match_spelling(self, genes: list[Gene], matches: GeneMatches, fold: bool) -> None:
        spelled = folded if fold else canonical
        named = _index((spelled(word), number) for number, gene in enumerate(genes) for word in gene.names)
        nicknamed = _index((spelled(word), number) for number, gene in enumerate(genes) for word in gene.synonyms)
        names, labels = ([spelled(it) for it in column] for column in (self._nodes.names, self._nodes.labels))
        all_names = set(names)

        def claimed() -> set[str]:
            return {genes[number].symbol for found in matches.genes.values() for number in found}

        # `Dl` and `dl` are two genes of the fly: case is never ignored to reach one that has its node.
        taken = claimed()
        free = [node for node in range(len(names)) if node not in matches.genes]
        for node in free:
            by_name = named.get(names[node], set())
            found = by_name if labels[node] in all_names else by_name | named.get(labels[node], set())
            if not by_name and node in self._bare:
                # A locus is surer than a label: STRING and GO give some symbols to different genes.
                bare = spelled(self._bare[node])
                located = named.get(bare) or nicknamed.get(bare, set())
                if len({genes[number].symbol for number in located}) == 1 and not located & found:
                    by_name = found = located
            symbols = {genes[number].symbol for number in found}
            if fold and (len(symbols) > 1 or symbols & taken):
                matches.ambiguous.append(node)
            elif found:
                matches.genes[node] = found
                matches.by["name" if by_name else "label"] += 1

        for index, own in ((nicknamed, True), (named, False), (nicknamed, False)):
            taken = claimed()
            for node in (it for it in free if it not in matches.genes):
                words = [names[node], labels[node]] if own else map(spelled, self._aliases.get(node, ()))
                candidates = [index[word] for word in words if word in index]
                clear = [found for found in candidates if len({genes[number].symbol for number in found}) == 1]
                # The name outranks the label, but no alias outranks another.
                found = set().union(*(clear[:1] if own else clear))
                symbols = {genes[number].symbol for number in found}
                if len(symbols) == 1 and not symbols & taken:
                    matches.genes[node] = found
                    matches.by["synonym"] += 1
                elif candidates:
                    matches.ambiguous.append(node)
            if index is named:
                # A synonym cannot settle what the genes' own names left open.
                doubtful = set(matches.ambiguous)
                free = [node for node in free if node not in doubtful]


def _index(pairs: Iterable[tuple[str, int]]) -> dict[str, set[int]]:
    index: dict[str, set[int]] = {}
    for word, number in pairs:
        index.setdefault(word, set()).add(number)
    return index
