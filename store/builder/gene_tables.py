"""Recognising HGNC's and NCBI's tables of genes, and finding the gene of each node in them.

Such a table has several kinds of identifier, some of them in lists, so no one column is its key. The resolver is built
over its genes instead, and is asked for what the nodes are called.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, contiguous, pc, to_numpy
from ..network.resolver import NodeResolver, Resolution
from ..readers.tables.column_names import normalised_heading
from ..readers.tables.edge_list import marker_as_null, split_lists
from ..schema.attributes import CURRENT, PREVIOUS, SYNONYM
from ..text.identifiers import are_bare_numbers, plain_ids
from .gene_names import GeneNames
from .network_attributes import NetworkAttributes
from .numeric_ids import is_numbering
from .whole_table import WholeTable

_SUPPLIED = "(suppliedby.*)?"
_PROVIDERS = {
    "HGNC": {
        "symbol": "(approved)?symbol",
        "hgnc": "hgncid",
        "id": f"entrezid|(ncbigeneid|ensembl(gene)?id|uniprotids?|refseq(accession|ids?)|maneselect){_SUPPLIED}",
        "omim": f"omimid{_SUPPLIED}",
        "previous": "prev(ious)?symbols?",
        "synonym": "aliassymbols?",
    },
    "NCBI Gene": {
        "symbol": "symbol",
        "entrez": "geneid",
        "id": "locustag|symbolfromnomenclatureauthority",
        "xrefs": "dbxrefs",
        "synonym": "synonyms",
    },
}
"""The headings of each provider's columns of names, by kind. HGNC's ids of mouse and rat are orthologues, not names."""
_SIGNATURES = (("symbol", "hgnc", "previous"), ("symbol", "hgnc", "synonym"), ("symbol", "entrez", "xrefs"))
_RANKS = {"previous": PREVIOUS, "synonym": SYNONYM}
_MIN_COUNTED_NODES = 10


@dataclass(frozen=True, eq=False)
class GeneTable:
    """A table with a row for each gene of a species, which has its symbol and its identifiers."""

    provider: str
    table: WholeTable
    kinds: dict[int, str]
    """The kind of name that each column of names holds, by its position."""

    @classmethod
    def recognise(cls, table: WholeTable) -> GeneTable | None:
        """Return the table as one of genes, if it has the headings of HGNC's files or of NCBI's gene_info."""
        headings = [normalised_heading(heading) for heading in table.headings]
        for provider, patterns in _PROVIDERS.items():
            kinds = {
                index: kind
                for index, heading in enumerate(headings)
                for kind, pattern in patterns.items()
                if re.fullmatch(pattern, heading)
            }
            if any(set(needed) <= set(kinds.values()) for needed in _SIGNATURES):
                genes = cls(provider, table, kinds)
                symbols = table.texts[genes.symbol_column].drop_null()
                # Measurements that were joined with such a table may have several rows for each gene.
                return genes if len(symbols.unique()) * 4 > len(symbols) * 3 else None
        return None

    @property
    def symbol_column(self) -> int:
        return next(index for index, kind in self.kinds.items() if kind == "symbol")

    @cached_property
    def names(self) -> GeneNames:
        """All that the table calls its genes, which are numbered by row."""
        parts = []
        for index, kind in self.kinds.items():
            cells = marker_as_null(self.table.texts[index], "-")
            lists = split_lists(cells, separator=r"\||, " if self.provider == "HGNC" else r"\|")
            texts = lists.flatten()
            if kind == "xrefs":  # "HGNC:HGNC:5" and "Ensembl:ENSG1" lose their prefix, but "MIM:138670" needs it.
                texts = pc.replace_substring_regex(texts, r"^[^:]+:(.*\D.*)$", r"\1")
            elif prefix := {"hgnc": "HGNC", "omim": "MIM"}.get(kind):
                texts = pc.replace_substring_regex(plain_ids(texts), r"^(\d+)$", rf"{prefix}:\1")
            elif kind in ("id", "entrez"):
                texts = plain_ids(texts)
            parts.append((to_numpy(pc.list_parent_indices(lists)), texts, _RANKS.get(kind, CURRENT), kind != "symbol"))
        return GeneNames.joined(parts)

    @cached_property
    def resolver(self) -> NodeResolver:
        """A resolver whose nodes are the table's rows."""
        symbols, names = pc.fill_null(self.table.texts[self.symbol_column], ""), self.names
        others = pa.table({"node": names.gene, "alias": names.text, "rank": names.rank}).filter(names.doubt > 0)
        return NodeResolver(symbols, symbols, others)

    def find(self, nodes: NetworkAttributes) -> Resolution:
        """Return the gene of each node, as matches whose ``row`` is a node and whose ``node`` is a row of the table.

        A node's name is tried first, then the identifiers among its aliases, then its label. Last come former symbols,
        synonyms and other letter cases, which never lead to a gene that another node has or claims.
        """
        count = len(nodes.names)
        current = nodes.aliases.filter(pc.equal(nodes.aliases["rank"], CURRENT))
        owner = to_numpy(current["node"])
        labels = self.resolver.resolve(pc.if_else(pc.equal(nodes.labels, nodes.names), None, nodes.labels))
        names = self.resolver.resolve(nodes.names)
        by_symbol = np.full(count, -1)
        for found in (labels, names):
            by_symbol[found.row[found.by("name")]] = found.node[found.by("name")]
        names = _without_foreign_numbers(names, by_symbol)
        aliases = _without_foreign_numbers(self.resolver.resolve(contiguous(current["alias"])), by_symbol[owner])

        gene, rule = np.full(count, -1), np.zeros(count, np.int32)
        ambiguous = names.ambiguous | labels.ambiguous

        def settle(node: Ints, found: Resolution, which: Bools, *, must_be_free: bool = False) -> None:
            node, row, rules = node[which], found.node[which], found.rule[which]
            is_open = gene[node] < 0
            node, row, rules = node[is_open], row[is_open], rules[is_open]
            first = np.unique(node.astype(np.int64) << 32 | row, return_index=True)[1]
            node, row, rules = node[first], row[first], rules[first]
            is_clear = np.bincount(node)[node] == 1
            if must_be_free:
                is_clear &= (np.bincount(row)[row] == 1) & ~np.isin(row, gene)
            gene[node[is_clear]], rule[node[is_clear]] = row[is_clear], rules[is_clear]
            ambiguous[node[~is_clear]] = True

        def is_firm(found: Resolution) -> Bools:
            return ~found.by("previous", "synonym", "case", "member")

        settle(names.row, names, is_firm(names))
        settle(owner[aliases.row], aliases, is_firm(aliases) & aliases.by("alias") & ~aliases.by("leader"))
        settle(labels.row, labels, is_firm(labels))
        for kind in ("previous", "synonym", "case"):
            for found in (names, labels):
                settle(found.row, found, found.by(kind), must_be_free=True)
        node = np.flatnonzero(gene >= 0)
        return Resolution(nodes.names, node, gene[node], rule[node], ambiguous & (gene < 0), np.zeros(count, bool))


def _without_foreign_numbers(found: Resolution, by_symbol: Ints) -> Resolution:
    """Leave out the matches of numbers that are not Entrez's: those that symbols contradict, or that count the nodes.

    ``by_symbol`` holds, for each text, the gene that the symbol of its node names, or -1.
    """
    is_number = are_bare_numbers(found.texts)
    by_number = is_number[found.row]
    checked = by_number & (by_symbol[found.row] >= 0)
    if checked.any():
        are_foreign = (by_symbol[found.row] == found.node)[checked].mean() < 0.5
    else:
        numbers = np.unique(to_numpy(plain_ids(found.texts.filter(is_number)).cast(pa.int64())))
        are_foreign = len(numbers) >= _MIN_COUNTED_NODES and is_numbering(numbers)
    return found.without(by_number) if are_foreign else found
