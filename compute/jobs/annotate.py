"""Annotating a network's nodes with the terms of an annotation file."""

import re
import time
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from ...store.arrays import to_numpy
from ...store.builder.associations import Associations, EvidenceFilter, collect_associations
from ...store.builder.gene_matching import GeneMatches, NodeNames, match_genes
from ...store.errors import FabricmapError
from ...store.network.network import Network, Result, as_name, check_name
from ...store.readers.annotations.base import AnnotationOptions
from ...store.readers.annotations.detect import read_annotations, read_ontology
from ...store.readers.annotations.ontology import Ontology, check_annotation_count
from ...store.readers.base import ReadOptions
from ...store.readers.streams.source import STANDARD_INPUT, Location, open_source
from ...store.reports import AnnotationReport
from ...store.runtime.progress import Progress, silent
from ...store.schema.annotations import KIND, symbol_tables
from ...store.storage.change_report import ChangeReport, announce, announcing_to
from ...store.store import Store
from ...store.text.interfaces import by_interface, option_text
from ...store.text.messages import examples
from .docstrings import documented


class NoGeneMatches(FabricmapError):
    """None of a file's genes is a node."""


@documented()
def annotate(
    store: Store,
    network: str,
    file: Location,
    *,
    ontology: Location | None = None,
    name: str | None = None,
    evidence: Iterable[str] = (),
    exclude_evidence: Iterable[str] = (),
    ignore_case: bool = False,
    format: str | None = None,
    gene_column: str | int | None = None,
    term_column: str | int | None = None,
    separator: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    delimiter: str | None = None,
    sheet: str | int | None = None,
    member: str | None = None,
    encoding: str | None = None,
    progress: Progress = silent,
) -> AnnotationReport:
    """Annotate a network's nodes with terms, such as GO terms or pathways, from a file.

    The file's genes are matched to the nodes by their names, labels and aliases: as they are written, then in
    another form such as ``9606.ENSP00000269305``, then in another letter case. Each file becomes one *source* of
    annotations, and a network can have several.

    Parameters
    ----------
    {store, network}
    file
        The annotations: GAF, GPAD, GMT, BiNGO's ``GENE = 0006854`` form, or a table with a column of genes and one of
        terms. Give a path, an http(s) address, or ``-`` for standard input.
    ontology
        An OBO file, or NaviCluster's term file. It gives the terms their names, and each node all ancestors of its
        terms.
    name
        The name of the source. By default, it is named after the file.
    evidence
        Keep only the annotations with these evidence codes, such as ``["IDA", "IMP"]``. By default, all are kept.
    exclude_evidence
        Leave out the annotations with these evidence codes, such as ``["IEA", "ND"]``.
    ignore_case
        Whether another letter case is expected, as for mouse genes in human gene sets. Names and labels match in
        another case either way. With this, aliases always do too, and there is no warning about the species.
    format
        ``gaf``, ``gpad``, ``gmt``, ``bingo`` or ``table``. By default, it is recognised from the content.
    gene_column
        A table's column of genes, by its heading or its number from 1. By default, this is guessed.
    term_column
        A table's column of terms, by its heading or its number from 1. By default, this is guessed.
    separator
        What stands between several terms in one cell of a table, or ``"none"``. By default, this is guessed.
    {header, skip, delimiter, sheet, member, encoding, progress}

    Returns
    -------
    AnnotationReport
        How many nodes were matched, which nodes and terms were not, and what was guessed about the file.

    Stores
    ------
    The source, in the SQL views ``annotation_sources``, ``terms``, ``annotations`` and ``gene_symbols``. It replaces a
    source of the same name, and other sources stay. Results that were computed from the annotations become stale.

    Examples
    --------
    >>> print(annotate(Store(), "yeast", "sgd.gaf.gz", ontology="go-basic.obo", exclude_evidence=["IEA"]))
    """
    start = time.perf_counter()
    stored = Network.open(store, network)
    nodes = NodeNames.of(stored)
    codes = EvidenceFilter.of(evidence, exclude_evidence)
    report = AnnotationReport(network=network, nodes=stored.record.nodes)
    with open_source(file, encoding, member=member) as source:
        default_name = as_name("" if file == STANDARD_INPUT else source.stem) or "annotations"
        report.source = default_name if name is None else name
        check_name("source of annotations", report.source)
        progress("Reading the ontology", 0.0)
        hierarchy = None if ontology is None else read_ontology(ontology, encoding, report)
        progress("Reading the annotations", 0.4)
        table = ReadOptions(header=header, skip=skip, delimiter=delimiter, sheet=sheet)
        request = AnnotationOptions(nodes.words(), hierarchy, table, gene_column, term_column, separator)
        found = collect_associations(
            read_annotations(source, format, request, report), request, codes, report, source.name
        )
    report.guesses += source.guesses
    report.warnings = list(dict.fromkeys(report.warnings + source.warnings))

    progress("Matching genes", 0.7)
    matches = _match_genes(nodes, found, ignore_case, report, source.name)
    tables = _annotation_tables(found, matches, hierarchy, report, source.name) | _symbol_tables(
        found, matches, request
    )
    _check_total(stored, report, source.name)
    progress("Writing", 0.9)
    parameters = {
        "file": source.name,
        "ontology": hierarchy and hierarchy.file,
        "evidence": sorted(codes.only),
        "exclude_evidence": sorted(codes.without),
        "ignore_case": ignore_case,
        "gene_column": gene_column,
        "term_column": term_column,
        "separator": separator,
        **{key: getattr(table, key) for key in ("header", "skip", "delimiter", "sheet")},
        "encoding": encoding,
    }
    quality = {key: getattr(report, key) for key in ("matched", "annotated", "terms", "direct", "inherited")}
    result = Result(KIND, report.source, report.format, parameters, time.perf_counter() - start, tables, quality)
    changes: list[ChangeReport] = []
    with announcing_to(changes.append):
        stored.save([result])
    for change in changes:
        change.stale = []  # The report lists them.
        announce(change)
    if report.source in stored.record.results.get(KIND, {}):
        keep_both = f" {option_text('name', 'NAME', flag='as')} keeps two side by side."
        advice = by_interface(python=keep_both, terminal=keep_both, page="")  # The page names a source after its file.
        report.warnings.append(f"This file replaces the earlier source {report.source}.{advice}")
    report.stale = [
        f"{kind} {key}"
        for kind, results in sorted(stored.record.results.items())
        for key, result in sorted(results.items())
        if KIND in result.inputs
    ]
    progress("Done", 1.0)
    return report


def _match_genes(
    nodes: NodeNames, found: Associations, ignore_case: bool, report: AnnotationReport, file: str
) -> GeneMatches:
    """Match the file's genes to the nodes, and note in the report which nodes were left unmatched."""
    if not found.examples:
        raise FabricmapError("this file holds no annotations", file=file)
    matches, names = match_genes(nodes, found.genes, ignore_case), nodes.names.to_pylist()
    remarks = [
        f"Some nodes have the same numbers as genes in {database}, but nothing shows that they are the same genes."
        " If they are, give the nodes the genes' symbols as labels."
        for database in matches.foreign_numbers
    ]
    if ambiguous := [names[node] for node in matches.ambiguous]:
        cause = "fit several genes, or the gene of another node"
        remarks.append(f"Nodes not matched because they {cause}: {len(ambiguous):,} ({examples(ambiguous)}).")
    if not matches.genes:
        cause = f"none of its genes ({examples(found.examples, 3)}) is a node ({examples(names, 3)})"
        cure = "Check the species, or give the nodes labels or aliases of the file's kind from a node table."
        raise NoGeneMatches(cause, file=file, cure=" ".join([*remarks, cure]))
    report.warnings += remarks
    if recased := [text for _, text in sorted(matches.recased.items())]:
        report.guesses.append(f"Matched in another letter case: {len(recased):,} ({examples(recased)}).")
    if len(recased) * 2 > len(matches.genes) and not ignore_case:
        report.warnings.append(
            "Most nodes match only in another letter case, so the file may be for another species."
            f" If that is meant, say so with {option_text('ignore_case', True)}."
        )
    report.matched, report.matched_by = len(matches.genes), matches.by
    report.unmatched_nodes = [name for node, name in enumerate(names) if node not in matches.genes]
    return matches


def _annotation_tables(
    found: Associations, matches: GeneMatches, ontology: Ontology | None, report: AnnotationReport, file: str
) -> dict[str, pa.Table]:
    """Return the tables ``terms`` and ``annotations``, and count their contents in the report.

    The direct annotations are the product of three matrices: nodes by genes, genes by the file's terms, and the file's
    terms by the ontology's current terms.
    """
    if ontology is None:
        ontology = Ontology(found.terms)
        if any(re.fullmatch(r"GO:\d{7}", key) for key in found.terms):
            option = option_text("ontology", "go-basic.obo")
            missing = by_interface(python=option, terminal=option, page="an ontology such as go-basic.obo")
            report.warnings.append(f"Without {missing}, nodes do not get the ancestors of their GO terms.")
    current = [_resolve_term(key, ontology, report) for key in found.terms]
    for listed in (report.unknown_terms, report.obsolete_terms, report.replaced_terms):
        listed.sort()
    ids = sorted({key for keys in current for key in keys})
    number = {key: position for position, key in enumerate(ids)}

    is_gene = _incidence([matches.genes.get(node, ()) for node in range(report.nodes)], len(found.genes))
    has_term = csr_array((np.ones(len(found.gene), bool), (found.gene, found.term)), (len(found.genes), len(current)))
    stands_for = _incidence([[number[key] for key in keys] for keys in current], len(ids))
    direct = _product(is_gene, _product(has_term, stands_for, file), file).tocoo()
    if not direct.nnz:
        raise _no_annotations_error(report, ontology, file)
    if len(report.unknown_terms) > len(current) / 2:
        report.warnings.append("The ontology lacks most of the file's terms. A slim cannot place them: use all of it.")

    tables = ontology.tables(direct.row, direct.col, ids, report.source)
    report.annotated, report.terms = len(np.unique(direct.row)), len(tables["terms"])
    report.direct = int(to_numpy(tables["annotations"]["direct"]).sum())
    report.inherited = len(tables["annotations"]) - report.direct
    return tables


def _symbol_tables(found: Associations, matches: GeneMatches, request: AnnotationOptions) -> dict[str, pa.Table]:
    """Return the table of gene symbols, for the nodes whose genes have just one.

    A symbol that already names some node is left out, so that a search for it still finds the same node.
    """
    of_node = {
        node: {found.genes[gene].symbol for gene in genes if found.genes[gene].has_symbol}
        for node, genes in matches.genes.items()
    }
    only_symbol = {node: min(symbols) for node, symbols in of_node.items() if len(symbols) == 1}
    taken = request.nodes_among(only_symbol.values())
    new = {node: symbol for node, symbol in only_symbol.items() if symbol not in taken}
    return symbol_tables(np.array(list(new), np.int32), pa.array(new.values(), pa.string()))


def _resolve_term(written: str, ontology: Ontology, report: AnnotationReport) -> list[str]:
    """Return the current terms that a term of the file stands for, and report it if unknown, obsolete or replaced."""
    key = ontology.identify(written)
    current = [] if key is None else ontology.resolve(key)
    if key is None:
        report.unknown_terms.append(written)
    elif current != [key]:
        (report.replaced_terms if current else report.obsolete_terms).append(written)
    return current


def _incidence(rows: list[Iterable[int]], columns: int) -> csr_array:
    """Return the Boolean matrix that is true in the listed columns of each row."""
    row, column = np.array([(row, item) for row, items in enumerate(rows) for item in items], np.int64).reshape(-1, 2).T
    return csr_array((np.ones(len(row), bool), (row, column)), (len(rows), columns))


def _product(left: csr_array, right: csr_array, file: str) -> csr_array:
    """Multiply two Boolean matrices, unless the result would be too large."""
    nodes = len(left.indptr) - 1
    pairs = int(np.diff(right.indptr)[left.indices].sum(dtype=np.int64))
    check_annotation_count(pairs, "this file", file, "Use fewer terms, or check that the nodes' labels differ.", nodes)
    return left @ right


def _check_total(stored: Network, report: AnnotationReport, file: str) -> None:
    """Raise an error if the network's sources, which are loaded together, would be too large with the new one."""
    others = [record for name, record in stored.record.results.get(KIND, {}).items() if name != report.source]
    count = sum(record.quality.get(key, 0) for record in others for key in ("direct", "inherited"))
    cause = "this source and the network's others"
    check_annotation_count(
        count + report.direct + report.inherited, cause, file, "Remove a source first.", stored.record.nodes
    )


def _no_annotations_error(report: AnnotationReport, ontology: Ontology, file: str) -> FabricmapError:
    """Return the error that explains why no annotation is left, although some genes matched."""
    if report.unknown_terms:
        cause = f"{ontology.file} has none of the nodes' terms, such as {examples(report.unknown_terms, 3)}"
        cure = f"Its own are such as {examples(list(ontology.terms), 3)} Give the ontology of these terms, or none."
        return FabricmapError(cause, file=file, cure=cure)
    if report.filtered:
        cause = "no annotation of these nodes has the evidence that was asked for"
        return FabricmapError(cause, file=file, cure=" ".join(["Allow more evidence codes.", *report.warnings]))
    return FabricmapError("it knows some nodes, but has only NOT rows, obsolete terms or no terms for them", file=file)
