"""A small invented ontology, the same annotations in every format, and the network that they are for."""

from fabricmap import compute

NODES = ["ABC1", "DEF2", "TNF-α", "007", "7", "NA", "heat shock 70"]

OBO = """format-version: 1.4
default-namespace: process

[Term]
id: GO:0000001
name: root

[Term]
id: GO:0000002
name: transport
alt_id: GO:0000020
is_a: GO:0000001 ! root

[Term]
id: GO:0000003
name: export, nuclear
is_a: GO:0000001 {source="x"} ! root
relationship: part_of GO:0000002 ! transport

[Term]
id: GO:0000004
name: control of transport
is_a: GO:0000001
relationship: regulates GO:0000002
relationship: has_part GO:0000003

[Term]
id: GO:0000005
name: obsolete shipping
is_obsolete: true
replaced_by: GO:0000003

[Term]
id: GO:0000006
name: obsolete magic
is_obsolete: true
consider: GO:0000002

[Typedef]
id: part_of
is_a: overlaps
"""

TERM_FILE = """GO:0000001\troot\troot\tprocess\t1\t
GO:0000002\ttransport\ttransp.\tprocess\t2\tGO:0000001
GO:0000003\texport, nuclear\tnucl. export\tprocess\t7.5\tGO:0000001|GO:0000002
GO:0000004\tcontrol of transport\tcontrol\tprocess\t2\tGO:0000001
"""

PAIRS = [("ABC1", 3), ("ABC1", 4), ("DEF2", 2), ("TNF-α", 4), ("007", 3), ("NA", 2), ("heat shock 70", 3), ("GHI3", 2)]
DIRECT = {(gene, f"GO:{number:07}") for gene, number in PAIRS if gene in NODES}


def gaf_row(symbol, number, *, qualifier="", evidence="IDA", synonyms="", key=None, taxon=1, fields=17):
    cells = ["DB", key or f"id-{symbol}", symbol, qualifier, f"GO:{number:07}", "REF:1", evidence, "", "P", ""]
    return "\t".join([*cells, synonyms, "protein", f"taxon:{taxon}", "20200101", "DB", "", ""][:fields]) + "\n"


def gpad_row(version, gene, number, *, negated=False, evidence="ECO:0000314", properties=""):
    """A row whose With/From and extension hold terms that the gene does not have."""
    database = "NCBIGene" if gene.isdecimal() else "DB"
    start = [database, gene, "NOT|enables" if negated else "enables"]
    if version == 2:
        start = [f"{database}:{gene}", "NOT" * negated, "RO:0002327"]
    rest = ["REF:1", evidence, "GO:0000001", "", "20200101", "DB", "occurs_in(GO:0000001)", properties]
    return "\t".join([*start, f"GO:{number:07}", *rest]) + "\n"


def _grouped(pairs):
    groups = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups.items()


_IDS = [(gene, f"GO:{number:07}") for gene, number in PAIRS]
FILES = {
    "gaf": "!gaf-version: 2.2\n" + "".join(gaf_row(*pair, qualifier="enables") for pair in PAIRS),
    "gaf 1.0": "".join(gaf_row(*pair, fields=15) for pair in PAIRS),
    "gpad 1.1": "".join(gpad_row(1, *pair) for pair in PAIRS),
    "gpad 2.0": "!gpad-version: 2.0\n" + "".join(gpad_row(2, *pair) for pair in PAIRS),
    "gmt without descriptions": "".join(
        "\t".join([term, *genes]) + "\n" for term, genes in _grouped(pair[::-1] for pair in _IDS)
    ),
    "gmt with weights": "".join(
        "\t".join([term, "", *genes]) + "\t\n" for term, genes in _grouped((term, f"{gene},0.5") for gene, term in _IDS)
    ),
    "gmt": "".join("\t".join([term, "na", *genes]) + "\n" for term, genes in _grouped(pair[::-1] for pair in _IDS)),
    "bingo": "(species=X)(type=Biological Process)(curator=GO)\n\n" + "".join(f"{a} = {b:07}\n" for a, b in PAIRS),
    "bingo without a header": "".join(f"{gene}={number}\n" for gene, number in PAIRS),
    "table": "gene,term\n" + "".join(f"{gene},{term}\n" for gene, term in _IDS),
    "table without a header": "".join(f"{gene}\t{term}\n" for gene, term in _IDS),
    "table with terms first": "".join(f"{term}\t{gene}\n" for gene, term in _IDS),
    "table of nodes": "display_name\tsource_db_name\tsource_db_id\tontology\n"
    + "".join(f"{gene}\tDB\tS{len(gene)}\t{'|'.join(terms)}\n" for gene, terms in _grouped(_IDS)),
    "table in Orange's form": "gene\tsize\tsets\nstring\tcontinuous\tstring\n\t\tmeta\n"
    + "".join(f"{gene}\t1.5\t{', '.join(terms)}\n" for gene, terms in _grouped(_IDS)),
    "table with a term to a column": "".join("\t".join([gene, *terms]) + "\n" for gene, terms in _grouped(_IDS)),
    "table with lists of genes": "term\tgenes\n"
    + "".join(f"{term}\t{', '.join(genes)}\n" for term, genes in _grouped(pair[::-1] for pair in _IDS)),
}


def annotate_with(store, content, ontology=None, file="terms.txt", **options):
    """Write the texts or bytes to files beside the store, and annotate the network ``net``."""
    paths = [store.path.parent / file, None if ontology is None else store.path.parent / "ontology.txt"]
    for path, written in zip(paths, (content, ontology), strict=True):
        if path:
            path.write_bytes(written.encode() if isinstance(written, str) else written)
    return compute.annotate(store, "net", paths[0], ontology=paths[1], **options)


def stored_pairs(store, direct=True):
    table = store.sql("SELECT name, term FROM annotations WHERE direct = ?", [direct])
    return set(zip(*table.to_pydict().values(), strict=True))
