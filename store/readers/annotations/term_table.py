"""Any table with genes in one column and their terms in another: two columns, or a node table."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...arrays import Ints, pc, to_numpy
from ...errors import FabricmapError
from ...reports import AnnotationReport, ReaderNotes
from ...text.interfaces import option_text, override_hint
from ...text.messages import examples
from ...text.normalise import folded, is_among
from ...text.type_inference import is_missing, is_number
from ..streams.source import Source
from ..tables.column_names import is_heading, plain
from ..tables.table import Table, open_table
from .base import AnnotationBatch, AnnotationOptions
from .term_cells import GO_ID, CellSplitter

_SEARCHED_COLUMNS = 200
_TERM_HEADINGS = (
    re.compile(r"(go|term|pathway|geneset|kegg|reactome|complex)+(ids?|accessions?)"),
    re.compile(r"(gene)?ontology|go|gos|(go)?terms?|(gene)?sets?|pathways?|keywords?"),
    re.compile(
        r"(term|pathway|geneset|complex|gs)name|annotations?|functions?|complex(es)?|category|class|module|group"
    ),
)
"""The surest first."""
_OTHER_HEADINGS = {
    "term_name": re.compile(r"(go|term|pathway|geneset|complex)+(name)?"),
    "namespace": re.compile(r"(go|term)*(namespace|aspect|domain)|category|ontology"),
    "evidence": re.compile(r"(go|term)*evidence(code|type)?"),
    "qualifier": re.compile(r"(go|term)*qualifiers?"),
}
_GENE_HEADING = re.compile(r".*(symbol|alias|aliases|synonyms?)|common|(gene|display|preferred|common|standard)name")
_BETWEEN_GENES = r"\s*[|;,]\s*"


@dataclass
class _ColumnProfile:
    """What one pass over a column found."""

    whole: set[str]
    listed: set[str]
    """The nodes' names among its cells, and among the items of lists in its cells."""
    negates: bool = False


def recognise(source: Source, request: AnnotationOptions) -> bool:
    return True


def read(source: Source, request: AnnotationOptions, report: AnnotationReport) -> Iterator[AnnotationBatch]:
    table = _open(source, request, report)
    if not table.sample:
        return
    if table.width < 2:
        cause = "this is not GAF, GMT, BiNGO's form, or a table with rows of a gene and a term"
        cure = f"If it is a table, name its delimiter with {option_text('delimiter')}."
        raise FabricmapError(cause, file=table.file, cure=cure)
    words = pa.array(request.words, pa.string())
    named = [table.find(it) for it in (request.gene_column, request.term_column) if it is not None]
    surveys = _survey(table, sorted({*range(min(table.width, _SEARCHED_COLUMNS)), *named}), words)
    gene = _gene_column(table, request, surveys)
    terms = _term_columns(table, request, gene)
    others = _other_columns(table, surveys, gene, terms)
    if request.gene_column is None:
        report.guesses.append(f"The genes are in {table.names[gene]}{override_hint('gene_column')}.")
    if request.term_column is None:
        headings = ", ".join(table.names[index] for index in terms[:5])
        report.guesses.append(f"The terms are in {headings}{override_hint('term_column')}.")
    if len(surveys[terms[0]].whole) * 2 > len(set(table.values(terms[0]))) > 2 and not table.is_numeric(terms[0]):
        report.warnings.append("Most of the terms are nodes themselves. Is this file a network?")

    if not table.has_header and sum(bool(it.whole - surveys[gene].whole) for it in surveys.values()) > 1:
        report.warnings.append(
            f"Other columns name nodes too. If each line is a set of genes, use {option_text('format', 'gmt')}."
        )

    splitter = CellSplitter(request.separator, request.ontology)
    splitter.learn([cell for index in terms for cell in table.values(index)])
    for rows in table.batches():
        genes, gene_row = _genes(_filled(rows.text(gene)), words, surveys[gene].listed > surveys[gene].whole)
        for index in terms:
            coded = pc.dictionary_encode(_filled(rows.text(index)))
            split = [splitter.terms(cell) or [""] for cell in coded.dictionary.to_pylist()]
            lists = pa.array(split, pa.list_(pa.string())).take(coded.indices).take(gene_row)
            pair = to_numpy(pc.list_parent_indices(lists))
            about = {role: _filled(rows.text(it)).take(gene_row[pair]) for role, it in others.items()}
            if any(len(it) > 1 for it in split):  # A cell of several terms has no one name or namespace.
                about = {role: column for role, column in about.items() if role in ("evidence", "qualifier")}
            yield AnnotationBatch(genes.take(pair), lists.flatten(), **about)
    hint = override_hint("separator")
    if splitter.split_cell:
        report.guesses.append(f"A cell such as {examples([splitter.split_cell])!r} holds several terms{hint}.")
    if splitter.kept_cell:
        report.guesses.append(f"{examples([splitter.kept_cell])!r} is one term{hint}.")


def _filled(column: pa.Array) -> pa.Array:
    return pc.fill_null(column, "")


def _open(source: Source, request: AnnotationOptions, report: AnnotationReport) -> Table:
    """Knowing the nodes and the terms tells a header from a row better than the looks of it can."""
    options = request.table
    table = open_table(source, options, ReaderNotes())
    if options.header is None and table.sample and not table.is_typed:
        bare = replace(options, header=False, skip=options.skip or 0)
        top = open_table(source, bare, ReaderNotes()).sample[:1]
        first = table.headings if table.has_header else table.sample[0]
        has_node = any(folded(cell) in request.words and not is_heading(cell) for cell in first)
        has_heading = any(rule.fullmatch(plain(cell)) for cell in first for rule in _TERM_HEADINGS)
        if top != table.sample[:1] and any(_is_annotation(row, request) for row in top):
            options = bare
        elif table.has_header and (any(map(GO_ID.search, first)) or (has_node and not has_heading)):
            options = replace(options, header=False)
        elif not table.has_header and has_heading and not has_node:
            options = replace(options, header=True)
    table = open_table(source, options, report)
    # Genes and terms are read as text, so the decimal mark does not matter.
    report.guesses[:] = [guess for guess in report.guesses if "have a decimal comma" not in guess]
    return table


def _is_annotation(row: list[str], request: AnnotationOptions) -> bool:
    return any(map(GO_ID.search, row)) and any(folded(cell) in request.words for cell in row)


def _survey(table: Table, columns: list[int], words: pa.Array) -> dict[int, _ColumnProfile]:
    """Read all rows, because the first thousand of a genome's may hold none of a small network's nodes."""
    surveys = {index: _ColumnProfile(set(), set()) for index in columns}
    for rows in table.batches():
        for index, survey in surveys.items():
            cells = pc.unique(rows.text(index)).drop_null()
            survey.negates |= bool(pc.any(pc.match_substring_regex(cells, r"^NOT($|[| _][a-z])")).as_py())
            for found, items in ((survey.whole, cells), (survey.listed, _genes(cells, words, True)[0])):
                found.update(items.filter(is_among(items, words)).to_pylist())
    return surveys


def _genes(cells: pa.Array, words: pa.Array, listed: bool) -> tuple[pa.Array, Ints]:
    """The genes in some cells, and the cell of each."""
    if not listed:
        return cells, np.arange(len(cells))
    parted = pc.replace_substring_regex(cells, _BETWEEN_GENES, "\x1f")
    lists = pc.split_pattern(pc.if_else(is_among(cells, words), cells, parted), "\x1f")
    return lists.flatten(), to_numpy(pc.list_parent_indices(lists))


def _gene_column(table: Table, request: AnnotationOptions, surveys: dict[int, _ColumnProfile]) -> int:
    if request.gene_column is not None:
        return table.find(request.gene_column)
    taken = None if request.term_column is None else table.find(request.term_column)

    def fit(index: int) -> tuple[bool, int, bool]:
        """A column of decimal commas would split into what look like Entrez genes."""
        names = surveys[index].whole if table.is_numeric(index) else surveys[index].listed
        is_index = table.width > 2 and table.is_index(index)
        return not is_index, len(names), _share(table, index, GO_ID.search) < 0.5

    return max((index for index in surveys if index != taken), key=fit)


def _share(table: Table, index: int, test: Callable[[str], object]) -> float:
    cells = [cell for cell in table.values(index) if not is_missing(cell)]
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def _term_columns(table: Table, request: AnnotationOptions, gene: int) -> list[int]:
    if request.term_column is not None:
        if table.find(request.term_column) == gene:
            raise FabricmapError("the genes and the terms cannot be in the same column", file=table.file)
        return [table.find(request.term_column)]
    free = [it for it in range(min(table.width, _SEARCHED_COLUMNS)) if it != gene and not table.is_index(it)]
    if chosen := [it for it in free if _share(table, it, GO_ID.search) >= 0.5]:
        return chosen
    if ontology := request.ontology:
        splitter = CellSplitter(request.separator, ontology)
        for knows in (ontology.terms.get, ontology.identify):
            shares = [_share(table, it, lambda cell, knows=knows: any(map(knows, splitter.terms(cell)))) for it in free]
            chosen = [it for it, share in zip(free, shares, strict=True) if share >= 0.5]
            if len(chosen) == 1 or (chosen and not any(map(table.is_numeric, chosen))):
                return chosen
    for rule in _TERM_HEADINGS:
        if chosen := [it for it in free if rule.fullmatch(plain(table.headings[it]))]:
            if len(chosen) == 1:
                return chosen
            break
    # Fractions are measurements. Whole numbers may be modules, if there is nothing else.
    free = [it for it in free if table.values(it) and _share(table, it, _is_fraction) < 0.5]
    free = [it for it in free if not _GENE_HEADING.fullmatch(plain(table.headings[it]))]
    chosen = [it for it in free if not table.is_numeric(it)] or free
    if len(chosen) != 1:
        cure = f"Choose one with {option_text('term_column')}: {', '.join(table.names[:20])}."
        raise FabricmapError("cannot tell which column holds the terms", file=table.file, cure=cure)
    return chosen


def _is_fraction(cell: str) -> bool:
    return is_number(cell) and not cell.isdecimal()


def _other_columns(table: Table, surveys: dict[int, _ColumnProfile], gene: int, terms: list[int]) -> dict[str, int]:
    """Such as gene2go and BioMart's exports have."""
    free = [index for index in surveys if index != gene and index not in terms]
    others = {}
    if negating := [index for index in free if surveys[index].negates and len(surveys[index].whole) <= 1]:
        others["qualifier"] = negating[0]
    for role, rule in _OTHER_HEADINGS.items():
        for index in reversed(free):
            if rule.fullmatch(plain(table.headings[index])) and (len(terms) == 1 or role in ("evidence", "qualifier")):
                others[role] = index
    return others
