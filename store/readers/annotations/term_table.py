"""Reading annotations from any table with genes in one column and their terms in another, such as a node table."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...arrays import pc, to_numpy
from ...errors import FabricmapError
from ...reports import AnnotationReport, Guess, ReaderNotes
from ...text.interfaces import option_text, override_hint
from ...text.messages import counted, examples
from ...text.type_inference import is_missing, is_number
from ..streams.source import Source
from ..tables.column_names import is_heading, normalised_heading
from ..tables.table import Table, open_table
from .base import AnnotationBatch, AnnotationOptions
from .ontology import check_annotation_count
from .term_cells import GO_ID, CellSplitter

_MAX_SEARCHED_COLUMNS = 200
CIRCULAR_CATEGORY = "Local Network Cluster (STRING)"
"""These terms are clusters of the network itself, so any test of its clusters would find them."""
TERM_HEADINGS = (
    re.compile(r"(go|term|pathway|geneset|kegg|reactome|complex)+(ids?|accessions?)"),
    re.compile(r"(gene)?ontology|go|gos|(go)?terms?|(gene)?sets?|pathways?|keywords?"),
    re.compile(
        r"(term|pathway|geneset|complex|gs)name|annotations?|functions?|complex(es)?|category|class|module|group"
    ),
)
"""Patterns for the heading of a column of terms, with the surest first."""
_OTHER_HEADINGS = {
    "term_name": re.compile(r"(go|term|pathway|geneset|complex)+(name)?"),
    "namespace": re.compile(r"(go|term)*(namespace|aspect|domain)|category|ontology"),
    "evidence": re.compile(r"(go|term)*evidence(code|type)?"),
    "qualifier": re.compile(r"(go|term)*qualifiers?"),
}
_GENE_HEADING = re.compile(r".*(symbol|alias|aliases|synonyms?)|common|(gene|display|preferred|common|standard)name")
_BETWEEN_GENES = r"(?:\(\d+\))?\s*(?:[|;,]|///)\s*|\(\d+\)$"
"""A separator, or the count that follows a protein in Complex Portal's ``P76052(1)|P77357(1)``."""
_OTHER_DATABASE = re.compile(
    r"(rgd|mgi|hgnc|vgnc|o?mim|biogrid|pubmed|pm|(?:ncbi)?tax(?:on|onomy)?)(?:gene)?(?:ids?|number)?"
)
"""The heading of a column whose numbers are not Entrez's."""
_CONTEXT_HEADING = re.compile(r"with(or)?(from)?|.*extensions?")
_CONTEXT_CELL = re.compile(r"(?:^|[|,])(?:[a-z]+(?:_[a-z]+)+|(?:RO|BFO|GOREL):\d+)\(\w+:")
"""The marks of a column whose GO terms are the context of an annotation, as in ``occurs_in(GO:0005634)``."""


@dataclass
class _ColumnProfile:
    """What one pass over a column found."""

    whole: set[str]
    """The nodes' names that fill a whole cell."""
    listed: set[str]
    """The nodes' names that fill a cell or are items of a list in one."""
    negates: bool = False
    """Whether some cell starts with the qualifier NOT."""


def recognise(source: Source, options: AnnotationOptions) -> bool:
    """Accept any file, since this format is tried last."""
    return True


def read(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    """Yield the annotations, guessing the columns of genes and of terms unless the user named them."""
    table = _open(source, options, report)
    if not table.sample:
        return
    if table.width < 2:
        cause = "this is not GAF, GMT, BiNGO's form, or a table with rows of a gene and a term"
        cure = f"If it is a table, name its delimiter with {option_text('delimiter')}."
        raise FabricmapError(cause, file=table.file, cure=cure)
    named = [table.find(column) for column in (options.gene_column, options.term_column) if column is not None]
    profiles = _profile_columns(table, sorted({*range(min(table.width, _MAX_SEARCHED_COLUMNS)), *named}), options)
    gene = _gene_column(table, options, profiles)
    terms = _term_columns(table, options, gene)
    others = _other_columns(table, profiles, gene, terms)
    report.gene_column = table.names[gene]
    if options.gene_column is None:
        sentence = f"The genes are in {report.gene_column}{override_hint('gene_column')}."
        report.guesses.append(Guess(sentence, gene_column=report.gene_column))
    if options.term_column is None:
        headings = ", ".join(table.names[index] for index in terms[:5])
        chosen = headings if len(terms) == 1 else [table.names[index] for index in terms]
        report.guesses.append(Guess(f"The terms are in {headings}{override_hint('term_column')}.", term_column=chosen))
    if len(profiles[terms[0]].whole) * 2 > len(set(table.values(terms[0]))) > 2 and not table.is_numeric(terms[0]):
        report.warnings.append("Most of the terms are nodes themselves. Is this file a network?")

    if not table.has_header and sum(bool(profile.whole - profiles[gene].whole) for profile in profiles.values()) > 1:
        report.warnings.append(
            f"Other columns name nodes too. If each line is a set of genes, use {option_text('format', 'gmt')}."
        )

    splitter = CellSplitter(options.separator, options.ontology)
    splitter.learn([cell for index in terms for cell in table.values(index)], _genes_repeat(table, gene, terms[0]))
    database, pairs, circular = _other_database(table, gene), 0, 0
    for rows in table.batches():
        genes, gene_row = _filled(rows.text(gene)), np.arange(len(rows))
        if "namespace" in others:
            gene_row = gene_row[to_numpy(pc.not_equal(_filled(rows.text(others["namespace"])), CIRCULAR_CATEGORY))]
            genes, circular = genes.take(gene_row), circular + len(rows) - len(gene_row)
        if profiles[gene].listed > profiles[gene].whole:
            genes, cell = options.split_genes(genes, _BETWEEN_GENES)
            gene_row = gene_row[cell]
        for index in terms:
            encoded = pc.dictionary_encode(_filled(rows.text(index)))
            split = [splitter.terms(cell) or [""] for cell in encoded.dictionary.to_pylist()]
            lists = pa.array(split, pa.list_(pa.string())).take(encoded.indices)
            # Rows of one gene and one term are no more than the file itself, so only what lists multiply is counted.
            pairs += int(to_numpy(pc.list_value_length(lists))[gene_row].sum(dtype=np.int64)) - len(rows)
            check_annotation_count(pairs, "its lists of genes and terms", table.file, "Check which columns hold them.")
            lists = lists.take(gene_row)
            pair = to_numpy(pc.list_parent_indices(lists))
            extras = {role: _filled(rows.text(column)).take(gene_row[pair]) for role, column in others.items()}
            if any(
                len(cell_terms) > 1 for cell_terms in split
            ):  # A cell of several terms has no single name or namespace.
                extras = {role: column for role, column in extras.items() if role in ("evidence", "qualifier")}
            if database:
                extras["database"] = pa.repeat(database, len(pair))
            yield AnnotationBatch(genes.take(pair), lists.flatten(), **extras)
    if circular:
        report.guesses.append(
            f"Left out {counted(circular, 'row')} of STRING's local network clusters, which come from its own links."
        )
    hint = override_hint("separator")
    if splitter.split_cell:
        marks = [mark for mark in "|;," if mark in splitter.split_cell]
        sentence = f"A cell such as {examples([splitter.split_cell])!r} holds several terms{hint}."
        report.guesses.append(Guess(sentence, **({"separator": marks[0]} if marks else {})))
    if splitter.kept_cell:
        sentence = f"{examples([splitter.kept_cell])!r} is one term{hint}."
        report.guesses.append(Guess(sentence, **({} if splitter.split_cell else {"separator": "none"})))


def _genes_repeat(table: Table, gene: int, term: int) -> bool:
    """Return whether some gene of the sample has different terms on several rows."""
    pairs = {(row[gene], row[term]) for row in table.sample if max(gene, term) < len(row) and row[gene] and row[term]}
    return len({name for name, _ in pairs}) < len(pairs)


def _other_database(table: Table, index: int) -> str:
    """Return the database that a column's heading names, if it numbers its entries and is not Entrez."""
    named = _OTHER_DATABASE.fullmatch(normalised_heading(table.headings[index]))
    return named[1].upper() if named and table.is_numeric(index) else ""


def _filled(column: pa.Array) -> pa.Array:
    return pc.fill_null(column, "")


def _open(source: Source, options: AnnotationOptions, report: AnnotationReport) -> Table:
    """Open the table, and use the known nodes and terms to tell a header from a first row of data."""
    table_options = options.table
    table = open_table(source, table_options, ReaderNotes())
    if table_options.header is None and table.sample and not table.is_typed:
        bare = replace(table_options, header=False, skip=table_options.skip or 0)
        top = open_table(source, bare, ReaderNotes()).sample[:1]
        first = table.headings if table.has_header else table.sample[0]
        has_node = not all(map(is_heading, options.nodes_among(first)))
        has_heading = any(rule.fullmatch(normalised_heading(cell)) for cell in first for rule in TERM_HEADINGS)
        if top != table.sample[:1] and any(_is_annotation(row, options) for row in top):
            table_options = bare
        elif table.has_header and (any(map(GO_ID.search, first)) or (has_node and not has_heading)):
            table_options = replace(table_options, header=False)
        elif not table.has_header and has_heading and not has_node:
            table_options = replace(table_options, header=True)
    table = open_table(source, table_options, report)
    # Genes and terms are read as text, so the decimal mark does not matter.
    report.guesses[:] = [guess for guess in report.guesses if "decimal" not in getattr(guess, "chosen", ())]
    return table


def _is_annotation(row: list[str], options: AnnotationOptions) -> bool:
    return any(map(GO_ID.search, row)) and bool(options.nodes_among(row))


def _profile_columns(table: Table, columns: list[int], options: AnnotationOptions) -> dict[int, _ColumnProfile]:
    """Find the nodes' names in each column.

    All rows are read, because the first thousand of a genome's may hold none of a small network's nodes.
    """
    profiles = {index: _ColumnProfile(set(), set()) for index in columns}
    for rows in table.batches():
        for index, profile in profiles.items():
            cells = pc.unique(rows.text(index)).drop_null()
            profile.negates |= bool(pc.any(pc.match_substring_regex(cells, r"^NOT($|[| _][a-z])")).as_py())
            is_node = options.names_nodes(cells)
            profile.whole.update(whole := cells.filter(is_node).to_pylist())
            lists = cells.filter(~is_node & to_numpy(pc.match_substring_regex(cells, r"[|;,]|///|\d\)$")))
            items = pc.split_pattern_regex(lists, _BETWEEN_GENES).flatten()
            profile.listed.update(whole, items.filter(options.names_nodes(items)).to_pylist())
    return profiles


def _gene_column(table: Table, options: AnnotationOptions, profiles: dict[int, _ColumnProfile]) -> int:
    """Return the column that the user named, or else the one that names the most nodes."""
    if options.gene_column is not None:
        return table.find(options.gene_column)
    taken = None if options.term_column is None else table.find(options.term_column)

    def fit(index: int) -> tuple[bool, bool, int, bool]:
        """Rank a column. Numbers are not split, since decimal commas would give what look like Entrez genes."""
        names = profiles[index].whole if table.is_numeric(index) else profiles[index].listed
        is_index = table.width > 2 and table.is_index(index)
        is_sure = bool(names) and not _other_database(table, index)
        return not is_index, is_sure, len(names), _fraction_where(table, index, GO_ID.search) < 0.5

    return max((index for index in profiles if index != taken), key=fit)


def _fraction_where(table: Table, index: int, test: Callable[[str], object]) -> float:
    """Return the fraction of a column's sampled, filled cells that pass a test."""
    cells = [cell for cell in table.values(index) if not is_missing(cell)]
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def _term_columns(table: Table, options: AnnotationOptions, gene: int) -> list[int]:
    """Return the columns of terms.

    The user's choice comes first, then columns of GO identifiers, then of the ontology's terms, then one with a fitting
    heading, and last the only column that is left.
    """
    if options.term_column is not None:
        if table.find(options.term_column) == gene:
            raise FabricmapError("the genes and the terms cannot be in the same column", file=table.file)
        return [table.find(options.term_column)]
    candidates = [
        index for index in range(min(table.width, _MAX_SEARCHED_COLUMNS)) if index != gene and not table.is_index(index)
    ]
    if chosen := [index for index in candidates if _fraction_where(table, index, GO_ID.search) >= 0.5]:
        return [index for index in chosen if not _is_context(table, index)] or chosen
    if ontology := options.ontology:
        splitter = CellSplitter(options.separator, ontology)
        for knows in (ontology.terms.get, ontology.identify):
            fractions = [
                _fraction_where(table, index, lambda cell, knows=knows: any(map(knows, splitter.terms(cell))))
                for index in candidates
            ]
            chosen = [index for index, fraction in zip(candidates, fractions, strict=True) if fraction >= 0.5]
            if len(chosen) == 1 or (chosen and not any(map(table.is_numeric, chosen))):
                return chosen
    for rule in TERM_HEADINGS:
        if chosen := [index for index in candidates if rule.fullmatch(normalised_heading(table.headings[index]))]:
            if len(chosen) == 1:
                return chosen
            break
    # Fractions are measurements. Whole numbers may be modules, if there is nothing else.
    candidates = [
        index for index in candidates if table.values(index) and _fraction_where(table, index, _is_fraction) < 0.5
    ]
    candidates = [
        index for index in candidates if not _GENE_HEADING.fullmatch(normalised_heading(table.headings[index]))
    ]
    chosen = [index for index in candidates if not table.is_numeric(index)] or candidates
    if len(chosen) != 1:
        cure = f"Choose one with {option_text('term_column')}: {', '.join(table.names[:20])}."
        raise FabricmapError("cannot tell which column holds the terms", file=table.file, cure=cure)
    return chosen


def _is_context(table: Table, index: int) -> bool:
    """Return whether a column's GO terms only qualify an annotation, as With/From and an extension do."""
    is_headed = _CONTEXT_HEADING.fullmatch(normalised_heading(table.headings[index]))
    return bool(is_headed) or _fraction_where(table, index, _CONTEXT_CELL.search) >= 0.5


def _is_fraction(cell: str) -> bool:
    return is_number(cell) and not cell.isdecimal()


def _other_columns(table: Table, profiles: dict[int, _ColumnProfile], gene: int, terms: list[int]) -> dict[str, int]:
    """Find the columns of term names, namespaces, evidence and qualifiers, as gene2go and BioMart exports have."""
    candidates = [index for index in profiles if index != gene and index not in terms]
    others = {}
    if negating := [index for index in candidates if profiles[index].negates and len(profiles[index].whole) <= 1]:
        others["qualifier"] = negating[0]
    for role, rule in _OTHER_HEADINGS.items():
        for index in reversed(candidates):
            if rule.fullmatch(normalised_heading(table.headings[index])) and (
                len(terms) == 1 or role in ("evidence", "qualifier")
            ):
                others[role] = index
    for index in candidates:
        if len(terms) == 1 and _describes_terms(table, index, gene, terms[0]):
            others.setdefault("term_name", index)
    return others


def _describes_terms(table: Table, index: int, gene: int, term: int) -> bool:
    """Return whether a column of descriptions goes with the terms, as STRING's does, and not with the genes."""
    if normalised_heading(table.headings[index]) != "description":
        return False
    rows = [row for row in table.sample if max(index, gene, term) < len(row)]
    of_genes, of_terms = (
        len({(row[key], row[index]) for row in rows}) == len({row[key] for row in rows}) for key in (gene, term)
    )
    return of_terms and not of_genes
