"""Files for ``support.mirror``, by HOST/PATH: small made-up ones, and a "human" STRING made from the real data.

The addresses are spelled out here, and not taken from the product, so that a change to one fails a test.
"""

import gzip
import io
import itertools
import json
import zipfile
from functools import cache
from typing import NamedTuple

HGNC = "storage.googleapis.com/public-download-files/hgnc/tsv/tsv/hgnc_complete_set.txt"
MOUSE_GENE_INFO = "ftp.ncbi.nlm.nih.gov/gene/DATA/GENE_INFO/Mammalia/Mus_musculus.gene_info.gz"
ONTOLOGY = "purl.obolibrary.org/obo/go/go-basic.obo"
HUMAN_GAF = "current.geneontology.org/annotations/gaf/HUMAN-uniprot.gaf.gz"
REACTOME_SETS = "reactome.org/download/current/ReactomePathways.gmt.zip"
REACTOME_ROWS = "reactome.org/download/current/NCBI2Reactome_All_Levels.txt"
NDEX_UUID = "01234567-89ab-cdef-0123-456789abcdef"
STRING_HEADERS = {
    "links": "protein1 protein2 combined_score",
    "physical.links": "protein1 protein2 combined_score",
    "info": "#string_protein_id\tpreferred_name\tprotein_size\tannotation",
    "aliases": "#string_protein_id\talias\tsource",
    "enrichment.terms": "#string_protein_id\tcategory\tterm\tdescription",
}
TERMS = {"GO:0000001": "made-up sensing", "GO:0000002": "made-up transport", "GO:0000003": "made-up repair"}
PROCESS = "Biological Process (Gene Ontology)"


class Gene(NamedTuple):
    symbol: str
    entrez: str
    ensembl: str
    uniprot: str
    protein: str
    previous: str
    synonym: str
    term: str


def made_up_genes(taxon=9606):
    """Return 30 genes, ten for each of ``TERMS``. Those of taxa other than human are written as the mouse's are."""
    prefix, case = ("ENS", str.upper) if taxon == 9606 else ("ENSMUS", str.capitalize)
    return [
        Gene(
            case(f"{('SENS', 'TRNS', 'REPR')[number // 10]}{number % 10 + 1}"),
            str(taxon * 10 + number * 37),
            f"{prefix}G{number + 900:011}",
            f"{'P' if taxon == 9606 else 'Q'}{number + 10000}",
            f"{taxon}.{prefix}P{number + 500:011}",
            case(f"OLDN{number}"),
            case(f"NICK{number}"),
            list(TERMS)[number // 10],
        )
        for number in range(30)
    ]


def text(rows):
    """Return the bytes of some lines, each a text or cells to be joined by tabs."""
    return "".join((row if isinstance(row, str) else "\t".join(row)) + "\n" for row in rows).encode()


def string_path(taxon, kind):
    return f"stringdb-downloads.org/download/protein.{kind}.v12.0/{taxon}.protein.{kind}.v12.0.txt.gz"


def string_files(taxon, rows):
    """Return STRING's files from the rows of each kind, without their headers."""
    return {
        string_path(taxon, kind): gzip.compress(text([STRING_HEADERS[kind], *listed]), 1)
        for kind, listed in rows.items()
    }


def hgnc_table(genes):
    header = "hgnc_id symbol name locus_group alias_symbol prev_symbol entrez_id ensembl_gene_id uniprot_ids mgd_id"
    rows = [
        (
            f"HGNC:{number}",
            gene.symbol,
            f"made-up gene {number}",
            "protein-coding gene",
            gene.synonym,
            gene.previous,
            gene.entrez,
            gene.ensembl,
            gene.uniprot,
            f"MGI:{number}",
        )
        for number, gene in enumerate(genes, 1)
    ]
    return text([header.split(), *rows])


def gene_info(genes, taxon):
    header = "#tax_id GeneID Symbol LocusTag Synonyms dbXrefs description type_of_gene"
    rows = [
        (
            str(taxon),
            gene.entrez,
            gene.symbol,
            "-",
            f"{gene.previous}|{gene.synonym}",
            f"MIM:{number + 100}|Ensembl:{gene.ensembl}",
            f"made-up gene {number}",
            "protein-coding",
        )
        for number, gene in enumerate(genes, 1)
    ]
    return text([header.split(), *rows])


def _made_up_string(taxon):
    """Each term's genes are all linked with 900, physically if they are neighbours. Other pairs have 450 or 200."""
    genes = made_up_genes(taxon)
    pairs = [(a, b, abs(genes.index(a) - genes.index(b))) for a, b in itertools.permutations(genes, 2)]
    scored = [(a, b, gap, 900 if a.term == b.term or gap == 1 else 450 if gap == 10 else 200) for a, b, gap in pairs]
    sources = {"symbol": "symbol", "entrez": "entrez_id", "ensembl": "ensembl_gene_id", "uniprot": "uniprot_ids"}
    sources |= {"previous": "prev_symbol", "synonym": "alias_symbol"}
    aliases = [(gene.protein, getattr(gene, key), f"Ensembl_HGNC_{sources[key]}") for gene in genes for key in sources]
    aliases += [(gene.protein, f"{number}XYZ", "Ensembl_PDB") for number, gene in enumerate(genes)]
    terms = [(gene.protein, PROCESS, gene.term, TERMS[gene.term]) for gene in genes]
    terms += [(gene.protein, PROCESS, "GO:0008150", "biological process") for gene in genes]
    terms += [(gene.protein, "Local Network Cluster (STRING)", "CL:1", "a cluster") for gene in genes[:10]]
    rows = {
        "links": [f"{a.protein} {b.protein} {score}" for a, b, _, score in scored],
        "physical.links": [f"{a.protein} {b.protein} {score}" for a, b, gap, score in scored if gap == 1],
        "info": [(gene.protein, gene.symbol, "300", f'"Made-up" protein of {gene.symbol}') for gene in genes],
    }
    return string_files(taxon, rows | {"aliases": aliases, "enrichment.terms": terms})


def _zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@cache
def made_up_files():
    """Return every source for human, STRING for the mouse and the taxon 9999, the mouse's genes, and one of NDEx."""
    human, mouse = made_up_genes(), made_up_genes(10090)
    ontology = ["format-version: 1.2", "data-version: releases/2026-01-23", "[Term]", "id: GO:0008150", "name: process"]
    for term, name in TERMS.items():
        ontology += ["", "[Term]", f"id: {term}", f"name: {name}", "namespace: biological_process", "is_a: GO:0008150"]
    annotations = [
        f"UniProtKB\t{gene.uniprot}\t{gene.symbol}\tinvolved_in\t{gene.term}\tPMID:1\tIDA\t\tP\t\t\tprotein\ttaxon:9606"
        for gene in human
    ]
    sets = [
        (f"Pathway of {name}, in full", f"R-HSA-{term[-1]}", *(gene.symbol for gene in human if gene.term == term))
        for term, name in TERMS.items()
    ]
    pathways = [
        (gene.entrez, f"R-{code}-{gene.term[-1]}", "https://x.invalid", f"Pathway of {TERMS[gene.term]}", "IEA", latin)
        for genes, code, latin in ((human, "HSA", "Homo sapiens"), (mouse, "MMU", "Mus musculus"))
        for gene in genes
    ]
    stated = {"name": "Made-up signalling", "version": "2.1", "rights": "CC0", "organism": "Homo sapiens"}
    network = [
        {"CXVersion": "2.0", "hasFragments": False},
        {"metaData": [{"name": "networkAttributes", "elementCount": 1}]},
        {"networkAttributes": [stated | {"reference": "<p>A made-up <b>paper</b> &amp; more</p>"}]},
        {"nodes": [{"id": number, "v": {"name": gene.symbol}} for number, gene in enumerate(human[:5])]},
        {"edges": [{"id": number, "s": 0, "t": number + 1} for number in range(4)]},
        {"status": [{"success": True}]},
    ]
    species = [
        "#taxon_id\tSTRING_type\tSTRING_name_compact\tofficial_name_NCBI\tdomain",
        "9606\tcore\tHomo sapiens\tHomo sapiens\tEukaryotes",
        "9999\tcore\tAnimal fictum\tAnimal fictum\tEukaryotes",
        "7001\tperiphery\tBacillus fictus A\tBacillus fictus str. A\tBacteria",
        "7002\tperiphery\tBacillus fictus B\tBacillus fictus str. B\tBacteria",
    ]
    return {
        **_made_up_string(9606),
        **_made_up_string(10090),
        **_made_up_string(9999),
        "stringdb-downloads.org/download/species.v12.0.txt": text(species),
        HGNC: hgnc_table(human),
        MOUSE_GENE_INFO: gzip.compress(gene_info(mouse, 10090)),
        ONTOLOGY: text(ontology),
        HUMAN_GAF: gzip.compress(text(["!gaf-version: 2.2", "!date-generated: 2026-01-25T10:00", *annotations])),
        REACTOME_SETS: _zipped("ReactomePathways.gmt", text(sets)),
        REACTOME_ROWS: text(pathways),
        f"www.ndexbio.org/v3/networks/{NDEX_UUID}": json.dumps(network).encode(),
    }


@cache
def human_files(data):
    """Return the real HGNC, ontology and Reactome, and a STRING made of Decagon's interactome, HGNC and GO.

    ``data`` is the fixture of that name. Proteins are numbered after their Entrez genes, and each link is listed once,
    with the score 900. The terms are the direct annotations only.
    """
    import pandas as pd

    def read(name, **options):
        return pd.read_csv(data / name, dtype=str, keep_default_na=False, **options)

    def unpacked(name):
        return gzip.decompress((data / "human" / name).read_bytes())

    def protein(entrez):
        return "9606.ENSP" + entrez.str.zfill(11)

    def lines(first, *others, sep="\t"):
        return first.str.cat(list(others), sep=sep).tolist()

    edges = read("large/decagon-ppi.csv.gz")
    source, target = (edges[column] for column in edges.columns[:2])
    genes = pd.DataFrame({"entrez_id": pd.concat([source, target]).unique()})
    genes = genes.merge(read("human/hgnc_complete_set.txt.gz", sep="\t"), "left", on="entrez_id").fillna("")
    genes["id"] = protein(genes.entrez_id)
    aliases = []
    for column in ("symbol", "entrez_id", "ensembl_gene_id", "uniprot_ids", "prev_symbol", "alias_symbol"):
        listed = genes[["id"]].assign(alias=genes[column].str.split("|")).explode("alias", ignore_index=True)
        listed = listed[listed.alias != ""]
        aliases += lines(listed.id, listed.alias + f"\tEnsembl_HGNC_{column}")
    terms = read("human/human-gene2go.tsv.gz", sep="\t").drop_duplicates(["GeneID", "GO_ID"])
    aspects = {"Process": "Biological Process", "Function": "Molecular Function", "Component": "Cellular Component"}
    category = terms.Category.map(aspects) + " (Gene Ontology)"
    rows = {
        "links": lines(protein(source), protein(target) + " 900", sep=" "),
        "info": lines(genes.id, genes.symbol.where(genes.symbol != "", genes.id.str[5:]), "300\t" + genes["name"]),
        "aliases": aliases,
        "enrichment.terms": lines(protein(terms.GeneID), category, terms.GO_ID, terms.GO_term),
    }
    return string_files(9606, rows) | {
        HGNC: unpacked("hgnc_complete_set.txt.gz"),
        ONTOLOGY: unpacked("go-basic-2022-07-01.obo.gz"),
        REACTOME_SETS: _zipped("ReactomePathways.gmt", unpacked("ReactomePathways.gmt.gz")),
    }
