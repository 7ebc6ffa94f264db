"""Reducing the rows of an annotation file to the distinct pairs of a gene and a term that can concern a network."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, pc, to_numpy
from ..errors import FabricmapError
from ..readers.annotations.base import AnnotationBatch, AnnotationOptions
from ..readers.annotations.evidence import evidence_codes
from ..readers.annotations.ontology import Term
from ..reports import AnnotationReport
from ..text.identifiers import plain_ids
from ..text.messages import examples
from .gene_matching import Gene


@dataclass(frozen=True)
class EvidenceFilter:
    """The evidence codes to keep. If ``only`` is empty, every code is kept that is not in ``without``."""

    only: frozenset[str] = frozenset()
    without: frozenset[str] = frozenset()

    @classmethod
    def of(cls, only: Iterable[str], without: Iterable[str]) -> EvidenceFilter:
        """Make a filter from codes in any case. Each text may hold several codes, separated by commas."""
        listed = (codes if isinstance(codes, str) else ",".join(codes) for codes in (only, without))
        return cls(*(frozenset(codes.upper().replace(",", " ").split()) for codes in listed))

    def keeps(self, codes: set[str]) -> bool:
        """Return whether a row is kept whose evidence answers to these codes."""
        return not codes & self.without and (not self.only or bool(codes & self.only))


@dataclass
class Associations:
    """The genes and terms of an annotation file, and the pairs that link them."""

    genes: list[Gene] = field(default_factory=list)
    """Includes genes whose rows were all left out, so that their nodes are not matched to another gene's synonym."""
    terms: dict[str, Term] = field(default_factory=dict)
    """Every term that the file uses, with what the file says about it."""
    gene: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    term: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """``gene`` and ``term`` are parallel arrays, of positions in ``genes`` and in ``terms``."""
    examples: list[str] = field(default_factory=list)
    """A few of the file's genes."""


@dataclass(slots=True)
class _GeneEntry:
    """All that the rows with one identifier call their gene."""

    names: set[str] = field(default_factory=set)
    symbols: set[str] = field(default_factory=set)
    synonyms: set[str] = field(default_factory=set)
    numbers: set[tuple[str, str]] = field(default_factory=set)

    def add(self, key: str, database: str, gene: str, symbol: str, synonyms: str) -> None:
        """Add a row's names. ``key`` is the plain form of its identifier, which is a bare number only for Entrez."""
        if database:
            self.names.add(f"{database}:{gene}")
        if database and gene.isdecimal() and key != gene:
            self.numbers.add((database, gene))
        else:
            self.names.add(gene)
        self.symbols.add(symbol)
        for synonym in map(str.strip, synonyms.split("|")):
            if synonym.isdecimal():
                self.numbers.add(("the synonyms", synonym))
            else:
                self.synonyms.add(synonym)

    def gene(self, key: str) -> Gene:
        symbols = self.symbols - {""}
        names, synonyms = tuple((self.names | symbols) - {""}), tuple(self.synonyms - {""})
        return Gene(min(symbols, default=key), names, synonyms, tuple(self.numbers), bool(symbols))


def collect_associations(
    batches: Iterable[AnnotationBatch],
    options: AnnotationOptions,
    evidence: EvidenceFilter,
    report: AnnotationReport,
    file: str,
) -> Associations:
    """Collect the pairs of a gene and a term, without negated rows and rows that the evidence filter refuses.

    A file may cover many more genes than the network, so a gene is kept only if one of its names may be a node's.
    """
    found = Associations()
    genes: dict[str, _GeneEntry] = defaultdict(_GeneEntry)
    numbers: dict[str, int] = {}
    pairs = [np.zeros(0, np.int64)]
    codes: set[str] = set()
    taxa: set[str] = set()
    for rows in batches:
        kept = _rows_to_keep(rows, evidence, codes, report) & to_numpy(pc.not_equal(rows.term, ""))
        for key, name, namespace in _distinct_rows(kept, rows.term, rows.term_name, rows.namespace):
            numbers.setdefault(key, len(numbers))
            term = found.terms.setdefault(key, Term())
            # Keep the greatest, so that the order of rows that disagree does not matter.
            term.name, term.namespace = max(term.name, name), max(term.namespace, namespace)
        found.examples = found.examples or [
            name for name in pc.unique(rows.symbol or rows.gene)[:5].to_pylist() if name
        ]

        qualified = rows.database and pc.binary_join_element_wise(rows.database, rows.gene, ":")
        # Spellings of one identifier, such as 7157 and 7157.0, are one gene.
        encoded = pc.dictionary_encode(qualified or rows.gene)
        keys = plain_ids(encoded.dictionary).take(encoded.indices)
        is_relevant = _rows_naming(options, [rows.gene, rows.symbol, qualified], rows.synonyms)
        for key, *names, taxon in _distinct_rows(
            is_relevant, keys, rows.database, rows.gene, rows.symbol, rows.synonyms, rows.taxon
        ):
            genes[key].add(key, *names)
            taxa.add(taxon.partition("|")[0].rpartition(":")[2])
        gene, term = (
            to_numpy(pc.index_in(column.filter(kept & is_relevant), pa.array(list(listed), pa.string()))).astype(
                np.int64
            )
            for column, listed in ((keys, genes), (rows.term, numbers))
        )
        pairs.append(np.unique(gene << 32 | term))

    _check_evidence(evidence, codes, report, file)
    if len(taxa - {""}) > 1:
        listed = examples(sorted(taxa - {""}))
        report.warnings.append(f"The nodes' names occur in several species (taxa {listed}), whose terms were mixed.")
    found.genes = [entry.gene(key) for key, entry in genes.items()]
    found.gene, found.term = np.divmod(np.concatenate(pairs), 1 << 32)
    return found


def _rows_to_keep(rows: AnnotationBatch, evidence: EvidenceFilter, codes: set[str], report: AnnotationReport) -> Bools:
    """Return which rows are neither negated nor refused by the filter, and add the evidence codes seen to ``codes``."""
    kept = np.ones(len(rows.gene), bool)
    if rows.qualifier is not None:
        kept = ~to_numpy(pc.match_substring_regex(rows.qualifier, r"(?i)(^|[|, ])NOT($|[|,_ ])"))
        report.negated += int((~kept).sum())
    if rows.evidence is not None:
        distinct = pc.unique(rows.evidence).to_pylist()
        codes.update(distinct)
        refused = [written for written in distinct if not evidence.keeps(evidence_codes(written))]
        left_out = to_numpy(pc.is_in(rows.evidence, pa.array(refused, pa.string())))
        report.filtered += int((kept & left_out).sum())
        kept &= ~left_out
    return kept


def _check_evidence(evidence: EvidenceFilter, written: set[str], report: AnnotationReport, file: str) -> None:
    """Warn of codes in the filter that no row has, and of ECO classes that the filter cannot judge."""
    of_rows, asked = list(map(evidence_codes, written)), evidence.only | evidence.without
    codes = set().union(*of_rows)
    absent = sorted(asked - codes)
    unplaced = {code for row in of_rows if all(code.startswith("ECO:") for code in row) for code in row} - asked
    if unplaced and not all(code.startswith("ECO:") for code in asked):
        listed = examples(sorted(unplaced), 30)
        report.warnings.append(f"GO's evidence code is not known for {listed}. Name these themselves to filter them.")
    if absent and not codes:
        raise FabricmapError("this file has no evidence codes to filter by", file=file, cure="Use a GAF file.")
    if absent:
        report.warnings.append(f"No row has the evidence {', '.join(absent)}; there is {examples(sorted(codes), 30)}.")


def _rows_naming(options: AnnotationOptions, names: list[pa.Array | None], synonyms: pa.Array | None) -> Bools:
    """Return which rows have a name or a synonym that may be a node's."""
    is_named = np.any([options.names_nodes(column) for column in names if column is not None], axis=0)
    if synonyms is not None:
        encoded = pc.dictionary_encode(synonyms)
        lists = pc.split_pattern(encoded.dictionary, "|")
        has_node = np.zeros(len(lists), bool)
        has_node[to_numpy(pc.list_parent_indices(lists))[options.names_nodes(lists.flatten())]] = True
        is_named |= has_node[to_numpy(encoded.indices)]
    return is_named


def _distinct_rows(chosen: Bools, *columns: pa.Array | None) -> Iterable[tuple[str, ...]]:
    """Return the distinct rows among the chosen ones. A column that the file lacks gives empty texts."""
    filled = {
        str(index): pa.repeat("", len(chosen)) if column is None else column for index, column in enumerate(columns)
    }
    table = pa.table(filled).filter(chosen).group_by(list(filled), use_threads=False).aggregate([])
    return zip(*(table[name].to_pylist() for name in filled), strict=True)
