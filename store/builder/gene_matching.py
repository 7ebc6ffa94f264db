"""Matching a network's nodes to the genes of an annotation file.

The resolver decides which texts are the same identifier. Here it is built over the file's genes, and asked for what the
nodes are called, because several nodes may share a gene, as a protein's isoforms do.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..arrays import Ints, contiguous, pc, to_numpy
from ..network.namesakes import are_namesakes, stored_taxa
from ..network.network import Network
from ..network.resolver import RULES, NodeResolver, Rule
from ..readers.annotations.base import word_set
from ..schema.attributes import aliases
from ..text.identifiers import id_stems, plain_ids
from ..text.normalise import folded

_ACCESSION = re.compile(r"\d{4}|^[A-Z]\d[A-Z\d]{3}\d$")
"""What tells an alias that is a database's identifier from an old symbol."""
_MIN_NUMBERS = 10
_MIN_SHARE_OF_NUMBERS = 0.8
"""Nodes without labels are taken to be numbered by a database if it has this share of their numbers."""


@dataclass(frozen=True)
class Gene:
    """A gene as an annotation file names it."""

    symbol: str
    """Entries with one symbol, such as a gene's several proteins, count as one gene."""
    names: tuple[str, ...]
    """Its identifiers and its symbol."""
    synonyms: tuple[str, ...] = ()
    numbers: tuple[tuple[str, str], ...] = ()
    """Its bare numbers that are not known to be Entrez's, each after the database that gave it."""
    has_symbol: bool = True
    """False if the file gives no symbol, so that ``symbol`` is an identifier."""


@dataclass
class GeneMatches:
    """The genes that each node was matched to."""

    genes: dict[int, frozenset[int]] = field(default_factory=dict)
    """For each matched node, its positions in the list of genes."""
    by: dict[str, int] = field(default_factory=lambda: {"name": 0, "label": 0, "synonym": 0})
    """How many nodes were matched by each rule."""
    ambiguous: list[int] = field(default_factory=list)
    """Nodes that fit several genes, or the gene of another node."""
    recased: dict[int, str] = field(default_factory=dict)
    """The nodes that matched only in another letter case, each with its own text that did."""
    foreign_numbers: list[str] = field(default_factory=list)
    """The databases whose numbers were not used, although some nodes have the same and no label tells them apart."""


@dataclass(frozen=True, eq=False)
class NodeNames:
    """All that a network's nodes are called. The symbols of earlier annotations are no part of it."""

    names: pa.Array
    labels: pa.Array
    aliases: pa.Table
    taxa: Ints | None = None

    @classmethod
    def of(cls, network: Network) -> NodeNames:
        """Read the names, labels, aliases and taxa of a stored network."""
        nodes = network.read(network.record.tables["nodes"], ["name", "label"])
        return cls(contiguous(nodes["name"]), contiguous(nodes["label"]), aliases(network), stored_taxa(network))

    @cached_property
    def texts(self) -> dict[str, pa.Table]:
        """The tables of ``node`` and ``text`` for ``name``, ``label`` and ``alias``.

        A label that is some node's name is left out. So is a number among the aliases of a node whose name is a
        number, since the two must come from different databases.
        """
        node = np.arange(len(self.names))
        names, labels = (pa.table({"node": node, "text": column}) for column in (self.names, self.labels))
        others = pa.table({"node": to_numpy(self.aliases["node"]), "text": self.aliases["alias"].cast(pa.string())})
        renumbers = pc.and_(pc.utf8_is_decimal(others["text"]), pc.utf8_is_decimal(self.names).take(others["node"]))
        return {
            "name": names,
            "label": labels.filter(pc.invert(pc.is_in(self.labels, self.names))),
            "alias": others.filter(pc.invert(renumbers)),
        }

    def words(self) -> set[str]:
        """Return the ``word_set`` of all the texts."""
        return set().union(*(word_set(contiguous(table["text"])) for table in self.texts.values()))


def match_genes(nodes: NodeNames, genes: list[Gene], ignore_case: bool = False) -> GeneMatches:
    """Match nodes to genes by name, then by label, then by synonym, and last do the same in another letter case.

    An alias in another case is often another gene, such as a virus's ``gM`` for the alias ``GM``. So it counts only if
    the file mostly writes names in another case, which the user can also state with ``ignore_case``.
    """
    matcher = _Matcher(nodes, genes)
    matcher.match_own_names(recased=False)
    matcher.match_aliases(recased=False)
    matcher.match_own_names(recased=True)
    if ignore_case or len(matcher.matches.recased) * 2 >= len(matcher.matches.genes):
        matcher.match_aliases(recased=True)
    matcher.forget_namesakes()
    matcher.matches.ambiguous = sorted(matcher.doubtful - matcher.matches.genes.keys())
    return matcher.matches


class _Hit(NamedTuple):
    """The entries of the file that one text of a node leads to. There are none if the text is ambiguous."""

    text: str
    entries: frozenset[int]
    rule: Rule


class _GeneIndex:
    """A resolver whose targets are the sets of a file's entries that have the same text."""

    def __init__(self, pairs: Iterable[tuple[str, int]], genes: list[Gene]) -> None:
        holders: dict[str, set[int]] = defaultdict(set)
        for text, entry in pairs:
            holders[text].add(entry)
        numbers: dict[frozenset[int], int] = {}
        targets = [numbers.setdefault(frozenset(entries), len(numbers)) for entries in holders.values()]
        self._entries = [
            entries if len(entries) == 1 or len({genes[entry].symbol for entry in entries}) == 1 else frozenset()
            for entries in numbers
        ]
        none = pa.array([], pa.string())
        table = pa.table({"node": pa.array(targets, pa.int32()), "symbol": pa.array(holders, pa.string())})
        self._resolver = NodeResolver(none, none, symbols=table) if holders else None

    def find(self, texts: pa.Table) -> Iterator[tuple[int, _Hit]]:
        """Yield the node and the hit for each row of a table of ``node`` and ``text`` that fits anything."""
        if self._resolver is None or not len(texts):
            return
        found = self._resolver.resolve(contiguous(texts["text"]))
        nodes, written = texts["node"].to_pylist(), texts["text"].to_pylist()
        # A protein group stands for its leading protein, if the file has that.
        found = found.without(found.by("member") & np.isin(found.row, found.row[found.by("leader")]))
        for row, target, rule in zip(found.row.tolist(), found.node.tolist(), found.rule.tolist(), strict=True):
            yield nodes[row], _Hit(written[row], self._entries[target], RULES[rule])
        for row in np.flatnonzero(found.ambiguous).tolist():
            yield nodes[row], _Hit(written[row], frozenset(), Rule("case", "symbol"))


class _Matcher:
    """The state of one matching.

    A synonym, an alias or another letter case is the least safe way, since one gene's old name is often another's
    symbol, and ``Dl`` and ``dl`` are two genes of the fly. So these never lead to a gene that has its own node.
    """

    def __init__(self, nodes: NodeNames, genes: list[Gene]) -> None:
        self.matches = GeneMatches()
        self._nodes, self._genes = nodes, genes
        names = [(text, entry) for entry, gene in enumerate(genes) for text in gene.names]
        synonyms = [(text, entry) for entry, gene in enumerate(genes) for text in gene.synonyms]
        self._names = _GeneIndex(names + self._own_numbers(), genes)
        self._synonyms = _GeneIndex(synonyms, genes)
        plain = plain_ids(nodes.names)
        self._proteins = id_stems(plain)
        self._is_qualified = to_numpy(pc.not_equal(plain, self._proteins))
        self._protein: list[str] = self._proteins.to_pylist()
        """Each node's name without an isoform or a taxon. Nodes that agree in it never compete for a gene."""
        self._owners: dict[str, set[str]] = defaultdict(set)
        """For the symbol of each matched gene, the proteins of its nodes."""
        self._is_open = np.ones(len(nodes.names), bool)
        self.doubtful: set[int] = set()
        self._weak: dict[int, str] = {}
        """The nodes that matched in another letter case or by an old symbol, each with the title of its rule."""
        self._hits: dict[tuple[str, _GeneIndex], dict[int, list[_Hit]]] = {}

    def match_own_names(self, recased: bool) -> None:
        """Match the nodes that are left by name and by label, either in their own letter case or in another."""
        names, synonyms = self._names, self._synonyms
        self._match("name", names, recased)
        if not recased:
            # The locus behind a taxon is surer than a label, as STRING and GO give some symbols to different genes.
            self._match("name", synonyms, recased, only_forms=True)
        self._match("label", names, recased)
        if not recased:
            self._add_other_entries()
        self._match("name", synonyms, recased)
        self._match("label", synonyms, recased)

    def match_aliases(self, recased: bool) -> None:
        """Match the nodes that are left by their aliases: among the genes' names, and then among their synonyms."""
        for index in (self._names, self._synonyms):
            self._match("alias", index, recased)
            # Neither two old names nor another letter case can settle what a surer rule left open.
            self._is_open[list(self.doubtful)] = False

    def forget_namesakes(self) -> None:
        """Take back the weak matches of nodes that are of another species than the file's genes."""
        if self._nodes.taxa is not None:
            matched = np.array(list(self.matches.genes), np.int64)
            for node in matched[are_namesakes(self._nodes.taxa[matched], np.isin(matched, list(self._weak)))].tolist():
                del self.matches.genes[node]
                self.matches.recased.pop(node, None)
                self.matches.by[self._weak[node]] -= 1

    def _match(self, kind: str, index: _GeneIndex, recased: bool, only_forms: bool = False) -> None:
        """Match the open nodes whose texts of one kind lead to one gene that they may have."""
        by_synonym = kind == "alias" or index is self._synonyms
        claims: dict[str, dict[int, list[_Hit]]] = defaultdict(dict)
        for node, all_hits in self._hits_of(kind, index).items():
            hits = [hit for hit in all_hits if (hit.rule.spelling == "case") == recased]
            if not hits or not self._is_open[node] or (only_forms and hits[0].rule.spelling != "form"):
                continue
            hits = [hit for hit in hits if hit.entries]
            symbols = {self._genes[min(hit.entries)].symbol for hit in hits}
            if len(symbols) == 1 and not ((by_synonym or recased) and self._is_taken(min(symbols), node)):
                claims[min(symbols)][node] = hits
            else:
                self.doubtful.add(node)
        for symbol, claimants in claims.items():
            if len(claimants) > 1 and self._compete(claimants, kind, recased):
                self.doubtful.update(claimants)
                self._owners.setdefault(symbol, set())  # No weaker rule may give it to a third node.
                continue
            for node, hits in claimants.items():
                self.matches.genes[node] = frozenset().union(*(hit.entries for hit in hits))
                self._is_open[node] = False
                self._owners[symbol].add(self._protein[node])
                rule = hits[0].rule._replace(field="synonym" if by_synonym else kind)
                title = "protein group" if rule.spelling in ("leader", "member") else rule.title.removeprefix("by ")
                self.matches.by[title] = self.matches.by.get(title, 0) + 1
                if recased or (kind == "alias" and not _ACCESSION.search(hits[0].text)):
                    self._weak[node] = title
                if recased:
                    self.matches.recased[node] = hits[0].text

    def _hits_of(self, kind: str, index: _GeneIndex) -> dict[int, list[_Hit]]:
        """Return what the texts of one kind lead to, for the nodes that were open when this was first asked."""
        if (kind, index) not in self._hits:
            texts, hits = self._nodes.texts[kind], defaultdict(list)
            for node, hit in index.find(texts.filter(self._is_open[to_numpy(texts["node"])])):
                hits[node].append(hit)
            self._hits[kind, index] = hits
        return self._hits[kind, index]

    def _is_taken(self, symbol: str, node: int) -> bool:
        return symbol in self._owners and self._protein[node] not in self._owners[symbol]

    def _compete(self, claimants: dict[int, list[_Hit]], kind: str, recased: bool) -> bool:
        """Return whether nodes that reach one gene by the same rule may be different genes, so that none gets it."""
        if len({self._protein[node] for node in claimants}) == 1:
            return False
        texts = {hits[0].text for hits in claimants.values()}
        if recased and len(texts) > 1:
            return True
        is_one_gene = len(pc.unique(self._nodes.labels.take(list(claimants)))) == 1
        return kind == "alias" and not is_one_gene and not all(map(_ACCESSION.search, texts))

    def _add_other_entries(self) -> None:
        """Give each node that matched by its name the entries for its label, and an isoform those for its protein."""
        by_name = np.zeros(len(self._is_open), bool)
        by_name[list(self.matches.genes)] = True
        by_name[list(self._hits["label", self._names])] = False
        labels, narrow = self._nodes.texts["label"], np.flatnonzero(by_name & self._is_qualified)
        proteins = pa.table({"node": narrow, "text": self._proteins.take(narrow)})
        for texts in (proteins, labels.filter(by_name[to_numpy(labels["node"])])):
            for node, hit in self._names.find(texts):
                if hit.entries and hit.rule.spelling in ("exact", "form"):
                    own, other = self._genes[min(self.matches.genes[node])], self._genes[min(hit.entries)]
                    if own.symbol == other.symbol or not own.has_symbol:
                        self.matches.genes[node] |= hit.entries
                        self._owners[other.symbol].add(self._protein[node])

    def _own_numbers(self) -> list[tuple[str, int]]:
        """Return the genes' numbers from those databases that evidently number the nodes too, with their entries.

        The evidence is that the nodes are called by the genes' symbols or, where labels cannot tell, that the database
        has nearly all of the nodes' numbers.
        """
        databases: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for entry, gene in enumerate(self._genes):
            for database, number in gene.numbers:
                databases[database].append((number, entry))
        if not databases:
            return []
        texts = pa.concat_tables(self._nodes.texts.values(), promote_options="permissive")
        plain = plain_ids(contiguous(texts["text"]))
        is_number = pc.utf8_is_decimal(plain)
        node_of = dict(
            zip(plain.filter(is_number).to_pylist(), texts["node"].filter(is_number).to_pylist(), strict=True)
        )
        names, labels = self._nodes.names.to_pylist(), self._nodes.labels.to_pylist()
        accepted = []
        for database, pairs in databases.items():
            met = [(node_of[number], self._genes[entry]) for number, entry in pairs if number in node_of]
            agree = Counter(
                folded(gene.symbol) in (folded(names[node]), folded(labels[node]))
                for node, gene in met
                if gene.has_symbol and (labels[node] != names[node] or folded(gene.symbol) == folded(names[node]))
            )
            is_covered = len(met) >= max(_MIN_NUMBERS, _MIN_SHARE_OF_NUMBERS * len(node_of))
            if agree[True] > agree[False] or (is_covered and not agree):
                accepted += pairs
            elif met and not agree:
                self.matches.foreign_numbers.append(database)
        return accepted
