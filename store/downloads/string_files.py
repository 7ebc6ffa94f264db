"""Reading STRING's files of links, names, aliases and terms, which have millions of rows for a vertebrate."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from ..arrays import Ints, contiguous, pc, to_numpy
from ..builder.gene_names import GeneNames
from ..builder.network_attributes import NetworkAttributes
from ..errors import FabricmapError
from ..readers.annotations.ontology import Ontology, Term
from ..readers.annotations.term_table import CIRCULAR_CATEGORY
from ..readers.streams.source import FetchedFile, open_source
from ..runtime.atomic_write import atomic_write
from ..runtime.progress import Progress, silent
from ..schema.attributes import CURRENT, PREVIOUS, SYNONYM
from ..text.interfaces import option_text

_ALIAS_SOURCES = (
    (CURRENT, r"Ensembl_HGNC_(symbol|ensembl_gene_id|entrez_id|uniprot_ids|hgnc_id)|Ensembl_gene|SGD_(ID|PRIMARY)"),
    (CURRENT, r"UniProt_(GN_Name|AC|ID|DR_GeneID)|RefSeq_(gene|locus)|Ensembl_(SGD_GENE|MGI|RGD|ZFIN_ID)"),
    (CURRENT, r"KEGG_GENEID|UniProt_GN_(OrderedLocusNames|ORFNames)|Ensembl_(EntrezGene|HGNC_refseq_accession)"),
    (PREVIOUS, r"Ensembl_HGNC_prev_symbol"),
    (SYNONYM, r"Ensembl_HGNC_alias_symbol|RefSeq_synonym|UniProt_GN_Synonyms|SGD_SYNONYM"),
    (SYNONYM, r"Ensembl_external_synonym_\w+|KEGG_NAME_SYNONYM"),
)
"""The sources of aliases that are used, the surest first. The others are structures, transcripts and descriptions."""
_NAMESPACES = {
    "Biological Process (Gene Ontology)": "biological_process",
    "Molecular Function (Gene Ontology)": "molecular_function",
    "Cellular Component (Gene Ontology)": "cellular_component",
}


def strong_links(file: FetchedFile, cut: float, folder: Path, progress: Progress) -> FetchedFile:
    """Write the links that reach a score into ``folder``. They are a few in a hundred, so this spares the reader."""
    path, highest = folder / "links.tsv", 0
    with atomic_write(path) as out:
        out.write(b"protein1\tprotein2\tcombined_score\n")
        for block in _blocks(file, "Reading the links", progress, delimiter=" "):
            highest = max(highest, pc.max(block["combined_score"]).as_py() or 0)
            strong = block.filter(pc.greater_equal(block["combined_score"], cut))
            csv.write_csv(strong, out, csv.WriteOptions(include_header=False, delimiter="\t"))
    if highest < cut:
        cause = f"no link has a score of {cut:g}; the highest is {highest}"
        raise FabricmapError(cause, file=file.address, cure=f"Lower {option_text('min_weight')}.")
    return FetchedFile(path, file.address)


def add_names(attributes: NetworkAttributes, info: FetchedFile, aliases: FetchedFile, progress: Progress) -> None:
    """Give the nodes STRING's preferred names as labels, its descriptions, and its aliases from the good sources."""
    if not (blocks := list(_blocks(info, "Reading the names", silent))):
        raise FabricmapError("this file has no rows", file=info.address)
    described = pa.concat_tables(blocks)
    proteins = contiguous(described["#string_protein_id"])
    protein_of_node = _positions(attributes.names, proteins)
    if (protein_of_node < 0).all():
        raise FabricmapError("this file names no protein of the network", file=info.address)
    of_nodes = described.take(pa.array(protein_of_node, mask=protein_of_node < 0))
    attributes.relabel(contiguous(of_nodes["preferred_name"]))
    if "annotation" in of_nodes.column_names:
        attributes.node_attributes["description"] = contiguous(of_nodes["annotation"])

    preferred = contiguous(described["preferred_name"])
    parts: list[tuple[Ints, pa.Array, int, int]] = [(np.arange(len(proteins)), preferred, CURRENT, 0)]
    for block in _blocks(aliases, "Reading the aliases", progress):
        sources = pc.dictionary_encode(contiguous(block["source"]))
        for doubt, (rank, pattern) in enumerate(_ALIAS_SOURCES, 1):
            rows = block.filter(pc.match_substring_regex(sources.dictionary, f"^({pattern})$").take(sources.indices))
            protein = _positions(rows["#string_protein_id"], proteins)
            parts.append((protein[protein >= 0], contiguous(rows["alias"]).filter(protein >= 0), rank, doubt))
    GeneNames.joined(parts).give_to_nodes(attributes, protein_of_node)


def term_tables(names: pa.Array, file: FetchedFile, progress: Progress) -> dict[str, pa.Table]:
    """Return the tables ``terms`` and ``annotations`` for the nodes with these names, or none if they have no term.

    The file lists a protein's inherited terms too, but not the hierarchy. So a term's weight, which is otherwise its
    depth, is 1 for a term that every node has, and 1 more for each halving.
    """
    terms: dict[str, Term] = {}
    number: dict[str, int] = {}
    nodes, numbers = list[Ints](), list[Ints]()
    for block in _blocks(file, "Reading the terms", progress):
        node = _positions(block["#string_protein_id"], names)
        is_kept = (node >= 0) & to_numpy(pc.not_equal(block["category"], CIRCULAR_CATEGORY))
        block = block.filter(is_kept)
        encoded = pc.dictionary_encode(contiguous(block["term"]))
        keys, codes = encoded.dictionary.to_pylist(), to_numpy(encoded.indices)
        is_new = np.array([key not in terms for key in keys], bool)
        for row in block.take(np.unique(codes, return_index=True)[1][is_new]).to_pylist():
            number[row["term"]] = len(terms)
            namespace = _NAMESPACES.get(row["category"]) or row["category"]
            terms[row["term"]] = Term(row["description"], namespace=namespace)
        nodes.append(node[is_kept])
        numbers.append(np.array([number[key] for key in keys], np.int32)[codes])
    if not terms:
        return {}
    node, term = np.concatenate(nodes), np.concatenate(numbers)
    weights = 1 + np.log2(np.maximum(len(names) / np.bincount(term), 1)).round()
    for entry, weight in zip(terms.values(), weights.tolist(), strict=True):
        entry.weight = weight
    return Ontology(terms, file=file.address).tables(node, term, list(terms), "STRING")


def _positions(texts: pa.Array | pa.ChunkedArray, among: pa.Array) -> Ints:
    return to_numpy(pc.fill_null(pc.index_in(texts, among), -1))


def _blocks(file: FetchedFile, stage: str, progress: Progress, delimiter: str = "\t") -> Iterator[pa.Table]:
    """Yield the rows of a file without quoting, some megabytes at a time. All but a score is text."""
    with open_source(file) as source:
        source.on_progress = lambda share: progress(stage, share)
        headings = source.head.partition("\n")[0].split(delimiter)
        kinds = dict.fromkeys(headings, pa.string()) | {"combined_score": pa.int32()}
        options = {
            "read_options": csv.ReadOptions(column_names=headings, use_threads=False, block_size=1 << 25),
            "parse_options": csv.ParseOptions(delimiter=delimiter, quote_char=False),
            "convert_options": csv.ConvertOptions(column_types=kinds),
        }
        for line, block in source.blocks():
            rows = block.partition(b"\n")[2] if line == 1 else block
            try:
                if rows.strip():
                    yield csv.read_csv(pa.BufferReader(rows), **options)
            except pa.ArrowInvalid as error:
                cause = f"a row does not have STRING's columns {', '.join(headings)}"
                raise FabricmapError(cause, file=source.name, cure=f"{str(error)[:200]}.") from error
