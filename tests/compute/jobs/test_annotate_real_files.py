import gzip
from collections import defaultdict

import networkx as nx

from fabricmap import compute
from support.annotation_files import stored_pairs


def plain_go(path):
    """Each term's parents and each old identifier's successors, read in the most obvious way."""
    upward, successors = nx.DiGraph(), {}
    for stanza in gzip.decompress(path.read_bytes()).decode().split("\n\n"):
        tags = defaultdict(list)
        for tag, *words in (line.split() for line in stanza.splitlines() if line.startswith(("[", "i", "alt", "re"))):
            tags[tag] += words[1:2] if words[:1] == ["part_of"] else words[:1] * (tag != "relationship:")
        if "[Term]" in tags:
            (key,) = tags["id:"]
            upward.add_node(key)
            upward.add_edges_from((key, parent) for parent in tags["is_a:"] + tags["relationship:"])
            successors |= dict.fromkeys(
                [key, *tags["alt_id:"]], tags["replaced_by:"] if tags["is_obsolete:"] else [key]
            )
    return upward, successors


def test_orf_names_get_their_go_terms_through_the_gafs_synonyms(store, data):
    gaf, obo = data / "go" / "sgd.gaf.gz", data / "go" / "go-basic.obo.gz"
    compute.ingest(store, data / "formats" / "yeastHighQuality.sif", name="net")
    report = compute.annotate(store, "net", gaf, ontology=obo, exclude_evidence=["IEA"])
    assert (report.negated, report.filtered, report.matched) == (32, 41_156, 2890)

    upward, successors = plain_go(obo)
    by_symbol, by_synonym = defaultdict(set), defaultdict(set)
    for row in (line.split("\t") for line in gzip.decompress(gaf.read_bytes()).decode().splitlines() if line[0] != "!"):
        by_symbol[row[2]].update([] if "NOT" in row[3] or row[6] == "IEA" else successors.get(row[4], []))
        for synonym in row[10].split("|"):
            by_synonym[synonym].add(row[2])
    expected = set()
    for name in store.sql("FROM nodes")["name"].to_pylist():
        symbols = {name} if name in by_symbol else by_synonym[name]
        expected |= {(name, term) for symbol in symbols for term in by_symbol[symbol] if len(symbols) == 1}
    assert stored_pairs(store) == expected
    above = {term: nx.descendants(upward, term) for term in {term for _, term in expected}}
    assert (
        stored_pairs(store, False)
        == {(name, ancestor) for name, term in expected for ancestor in above[term]} - expected
    )


def test_gaf_1_0_is_read(store, data):
    compute.ingest(store, data / "formats" / "galFiltered.sif", name="net")
    report = compute.annotate(store, "net", data / "go" / "gene_association_2007.sgd.gz")
    assert (report.format, report.negated) == ("gaf", 68)
    assert report.annotated > 0.95 * report.nodes


def test_leukemia_gets_gene_sets_from_its_node_table_and_from_msigdb(store, data):
    folder = data / "leukemia"
    compute.ingest(store, folder / "leu_by_genesets.net", name="net")
    compute.annotate(store, "net", folder / "leu_by_genesets_items.tab")
    rows = [line.split("\t") for line in (folder / "leu_by_genesets_items.tab").read_text().splitlines()[3:]]
    labels = dict(zip(*store.sql("SELECT name, label FROM nodes").to_pydict().values(), strict=True))
    listed = {(row[0], term) for row in rows for term in row[1].split(", ") if term}
    assert {(labels[name], term) for name, term in stored_pairs(store)} == listed

    report = compute.annotate(store, "net", folder / "c2.cp.v2.5.symbols.gmt")
    sets = [line.split("\t") for line in (folder / "c2.cp.v2.5.symbols.gmt").read_text().splitlines()]
    members = [{gene.strip() for cell in cells[2:] for gene in cell.split("///")} for cells in sets]
    assert report.direct == sum(gene in genes for genes in members for gene in labels.values())
