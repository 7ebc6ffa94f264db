"""Matching a network's nodes to the genes of an annotation file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..network.node_lookup import NodeLookup
from ..text.normalise import canonical, folded

_PREFIX = re.compile(r"\d+\.(?=[A-Za-z])|uniprotkb:")
"""The prefix that STRING (a taxon's number) and PSI-MITAB put before an identifier."""


@dataclass(frozen=True)
class Gene:
    """A gene as an annotation file names it."""

    symbol: str
    """Entries with one symbol, such as a gene's several proteins, count as one gene."""
    names: tuple[str, ...]
    """Its identifiers and its symbol."""
    synonyms: tuple[str, ...] = ()


@dataclass
class GeneMatches:
    """The genes that each node was matched to."""

    genes: dict[int, set[int]] = field(default_factory=dict)
    """For each matched node, its positions in the list of genes."""
    by: dict[str, int] = field(default_factory=lambda: {"name": 0, "label": 0, "synonym": 0})
    """How many nodes were matched in each way."""
    ambiguous: list[int] = field(default_factory=list)
    """Nodes whose synonyms lead to several genes, or to the gene of another node."""


class GeneMatcher:
    """Matches nodes to genes by name, then by label, then by synonym.

    Synonyms are the least safe, since one gene's old name is often another's symbol. So a synonym joins only a node and
    a gene that are both still unmatched, and only when it points at one gene.
    """

    def __init__(self, nodes: NodeLookup, ignore_case: bool = False) -> None:
        self._nodes = nodes
        self._ignore_case = ignore_case
        self._aliases: dict[int, list[str]] = {}
        for node, alias in nodes.aliases:
            self._aliases.setdefault(node, []).append(alias)
        self._unprefixed = {
            node: name[prefix.end() :] for node, name in enumerate(nodes.names) if (prefix := _PREFIX.match(name))
        }

    def words(self) -> set[str]:
        """Return every name, label and alias of the nodes, normalised by ``folded``."""
        return {
            folded(text)
            for texts in (self._nodes.names, self._nodes.labels, self._unprefixed.values(), *self._aliases.values())
            for text in texts
        }

    def match(self, genes: list[Gene]) -> GeneMatches:
        """Match by exact spelling first. If case is to be ignored, then try again for the nodes that are left."""
        matches = GeneMatches()
        self._match_spelling(genes, matches, fold=False)
        if self._ignore_case:
            self._match_spelling(genes, matches, fold=True)
        matches.ambiguous = sorted(set(matches.ambiguous) - set(matches.genes))
        return matches

    def _match_spelling(self, genes: list[Gene], matches: GeneMatches, fold: bool) -> None:
        """Add matches for the nodes that are still unmatched. ``fold`` says whether case is ignored."""
        normalise = folded if fold else canonical
        name_index = _index((normalise(word), number) for number, gene in enumerate(genes) for word in gene.names)
        synonym_index = _index((normalise(word), number) for number, gene in enumerate(genes) for word in gene.synonyms)
        names, labels = ([normalise(text) for text in column] for column in (self._nodes.names, self._nodes.labels))
        all_names = set(names)

        def claimed() -> set[str]:
            return {genes[number].symbol for found in matches.genes.values() for number in found}

        # `Dl` and `dl` are two genes of the fly, so ignoring case never leads to a gene that already has a node.
        taken = claimed()
        unmatched = [node for node in range(len(names)) if node not in matches.genes]
        for node in unmatched:
            by_name = name_index.get(names[node], set())
            found = by_name if labels[node] in all_names else by_name | name_index.get(labels[node], set())
            if not by_name and node in self._unprefixed:
                # The locus behind a prefix is surer than a label, as STRING and GO give some symbols to different
                # genes.
                unprefixed = normalise(self._unprefixed[node])
                located = name_index.get(unprefixed) or synonym_index.get(unprefixed, set())
                if len({genes[number].symbol for number in located}) == 1 and not located & found:
                    by_name = found = located
            symbols = {genes[number].symbol for number in found}
            if fold and (len(symbols) > 1 or symbols & taken):
                matches.ambiguous.append(node)
            elif found:
                matches.genes[node] = found
                matches.by["name" if by_name else "label"] += 1

        # Look for a node's name or label among the genes' synonyms, then for its aliases among the genes' names, and
        # last for its aliases among the genes' synonyms.
        for index, by_own_name in ((synonym_index, True), (name_index, False), (synonym_index, False)):
            taken = claimed()
            for node in (candidate for candidate in unmatched if candidate not in matches.genes):
                words = [names[node], labels[node]] if by_own_name else map(normalise, self._aliases.get(node, ()))
                candidates = [index[word] for word in words if word in index]
                unambiguous = [found for found in candidates if len({genes[number].symbol for number in found}) == 1]
                # The name outranks the label, but no alias outranks another.
                found = set().union(*(unambiguous[:1] if by_own_name else unambiguous))
                symbols = {genes[number].symbol for number in found}
                if len(symbols) == 1 and not symbols & taken:
                    matches.genes[node] = found
                    matches.by["synonym"] += 1
                elif candidates:
                    matches.ambiguous.append(node)
            if index is name_index:
                # A synonym cannot settle what the genes' own names left open.
                doubtful = set(matches.ambiguous)
                unmatched = [node for node in unmatched if node not in doubtful]


def _index(pairs: Iterable[tuple[str, int]]) -> dict[str, set[int]]:
    index: dict[str, set[int]] = {}
    for word, number in pairs:
        index.setdefault(word, set()).add(number)
    return index
