"""HGNC's and NCBI's tables of genes, after which any kind of identifier finds a node."""

import csv

import pandas as pd
import pytest

from fabricmap.compute import attach, extract, ingest
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from fabricmap.store.network.node_lookup import NodeLookup
from support.public_files import gene_info, hgnc_table, made_up_genes

GENES = made_up_genes()
KINDS = {
    "symbol": lambda gene: gene.symbol,
    "entrez": lambda gene: gene.entrez,
    "ensembl": lambda gene: gene.ensembl,
    "versioned": lambda gene: f"{gene.ensembl}.{len(gene.previous)}",
    "uniprot": lambda gene: gene.uniprot.split("|")[-1],
}


def network(store, tmp_path, names, table, **options):
    (tmp_path / "genes.txt").write_bytes(table)
    edges = pd.DataFrame({"source": names[:-1], "target": names[1:]})
    return ingest(store, edges, name="n", nodes=tmp_path / "genes.txt", **options).attached[0]


def labels(store):
    return {row["name"]: row["label"] for row in store.sql("SELECT name, label FROM nodes").to_pylist()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("provider", "nodes"),
    [(provider, kind) for provider in ("HGNC", "NCBI") for kind in KINDS if (provider, kind) != ("NCBI", "uniprot")],
)
def test_a_table_by_any_identifier_lands_on_a_network_named_by_any_other(store, tmp_path, provider, nodes):
    genes = [gene._replace(uniprot=f"O{gene.uniprot[1:]}|{gene.uniprot}") for gene in GENES]
    table = hgnc_table(genes) if provider == "HGNC" else gene_info(genes, 9606)
    network(store, tmp_path, [KINDS[nodes](gene) for gene in genes[:25]], table)
    kinds = [kind for kind in KINDS if (provider, kind) != ("NCBI", "uniprot")]
    for kind in kinds:
        values = {"gene": map(KINDS[kind], genes), f"by_{kind}": [number + 0.5 for number in range(30)]}
        pd.DataFrame(values).to_csv(tmp_path / "values.csv", index=False)
        attach(store, "n", tmp_path / "values.csv")
    found = store.sql(f"SELECT label, [{', '.join(f'by_{kind}' for kind in kinds)}] AS v FROM node_attributes")
    assert {row["label"]: row["v"] for row in found.to_pylist()} == {
        gene.symbol: [number + 0.5] * len(kinds) for number, gene in enumerate(genes[:25])
    }


def test_current_names_beat_previous_ones_and_those_beat_synonyms(store, tmp_path):
    genes = [
        GENES[0]._replace(previous="SENS2|WAS|SENS4", synonym="BOTH|SHARED"),
        GENES[1]._replace(synonym="WAS|BOTH"),
        GENES[2],
        GENES[3]._replace(synonym="SHARED"),
    ]
    network(store, tmp_path, [gene.entrez for gene in genes[:3]], hgnc_table(genes))
    extract(store, "n", ["SENS1", "SENS2"], name="part")
    for name in ("n", "part"):
        lookup = NodeLookup.of(Network.open(store, name))
        found = lookup.matches(lookup.find(["SENS2", "WAS", "BOTH", "SENS4", "SHARED", "HGNC:2", "MGI:2"]))
        assert [(row["outcome"], row["label"], row["detail"]) for row in found.to_pylist()] == [
            ("matched", "SENS2", "by label"),
            ("matched", "SENS1", "by previous symbol"),
            ("ambiguous", None, "fits SENS1, SENS2"),
            ("missed", None, None),  # It is the symbol of a gene that the network lacks.
            ("missed", None, None),  # It may as well be that gene.
            ("matched", "SENS2", "by alias"),
            ("missed", None, None),  # It is the mouse's gene.
        ]


def test_a_node_with_an_old_symbol_gets_its_gene_unless_another_node_has_it(store, tmp_path):
    report = network(store, tmp_path, ["SENS1", "OLDN0", "OLDN1", "OLDN2", "NICK2", "ATP"], hgnc_table(GENES))
    assert {name: label for name, label in labels(store).items() if name != label} == {
        "OLDN1": "SENS2",
        "OLDN2": "SENS3",
    }
    assert report.matched_by == {"by symbol": 1, "by previous symbol": 2}
    for phrase in ("OLDN1 → SENS2", "table lacks: 1 (ATP)", "another node: 2 (NICK2, OLDN0)"):
        assert phrase in str(report)


def test_numbers_that_count_the_nodes_are_not_entrez_ids(store, tmp_path):
    genes = [gene._replace(entrez=str(number)) for number, gene in enumerate(GENES, 1)]
    (tmp_path / "genes.txt").write_bytes(hgnc_table(genes))
    names = [str(number) for number in range(1, 13)]
    given = pd.DataFrame({"id": names, "label": [gene.symbol for gene in genes[15:27]]})
    edges = pd.DataFrame({"source": names[:-1], "target": names[1:]})
    ingest(store, edges, name="n", nodes=[given, tmp_path / "genes.txt"])
    assert labels(store) == dict(zip(given.id, given.label, strict=True))
    assert store.sql("SELECT name FROM aliases WHERE alias = ?", [genes[15].ensembl]).to_pylist() == [{"name": "1"}]


def test_the_users_roles_still_count(store, tmp_path):
    columns = {"name": "entrez_id", "label": "name", "aliases": None}
    network(store, tmp_path, [gene.entrez for gene in GENES[:2]], hgnc_table(GENES), columns=columns)
    assert (sorted(labels(store).values()), len(store.sql("FROM aliases"))) == (["made-up gene 1", "made-up gene 2"], 0)


def test_the_matches_are_saved_as_a_table_that_is_safe_in_a_spreadsheet(cli, store, tmp_path):
    genes = [GENES[0]._replace(synonym="BOTH"), GENES[1]._replace(synonym="BOTH"), *GENES[2:]]
    network(store, tmp_path, [gene.entrez for gene in genes], hgnc_table(genes))
    (tmp_path / "values.csv").write_text("gene,v\nSENS3,1\nOLDN2,2\nBOTH,3\n=1+1,4\nSENS4,5\nSENS5,6\n")
    assert cli("attach", "n", tmp_path / "values.csv", "--save-matches", tmp_path / "out.csv").exit_code == 0
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[:5] == [
        ["identifier", "outcome", "name", "label", "detail"],
        ["SENS3", "matched", genes[2].entrez, "SENS3", "by label"],
        ["OLDN2", "left out", genes[2].entrez, "SENS3", "because their node has a row that matches it more closely"],
        ["BOTH", "ambiguous", "", "", "fits SENS1, SENS2"],
        ["'=1+1", "missed", "", "", ""],
    ]
    edges = pd.DataFrame({"source": ["SENS1", "SENS1", "BOTH"], "target": ["SENS2", "SENS9", "SENS3"], "v": 1.5})
    assert attach(store, "n", edges).matches["outcome"].to_pylist() == ["matched", "missed", "ambiguous"]


@pytest.mark.slow
def test_another_species_genes_are_refused_or_at_least_named(store, tmp_path):
    network(store, tmp_path, [gene.entrez for gene in GENES], hgnc_table(GENES))
    mouse, lookup = made_up_genes(10090), NodeLookup.of(Network.open(store, "n"))
    before = store.sql("FROM node_attributes")
    for genes, species in (
        ([gene.ensembl for gene in mouse], "mouse"),
        (["SENS1", *(f"YAL{number:03}C" for number in range(20))], "yeast"),
    ):
        with pytest.raises(FabricmapError, match=f"these look like {species} genes; the network is human"):
            attach(store, "n", pd.DataFrame({"gene": genes, "v": 1.5}))
        with pytest.raises(FabricmapError, match=f"these look like {species} genes; the network is human"):
            lookup.require(genes)
    assert store.sql("FROM node_attributes") == before

    symbols, warning = [gene.symbol for gene in mouse], "These look like mouse genes; the network is human"
    assert attach(store, "n", pd.DataFrame({"gene": symbols, "v": 1.5})).warnings[0].startswith(warning)
    assert lookup.require(symbols[:3]).warnings[0].startswith(warning)
    assert "look like" not in str(lookup.require([symbol.lower() for symbol in symbols]).warnings)


def test_a_network_of_two_species_takes_a_table_of_either(store, tmp_path):
    network(store, tmp_path, [*(gene.ensembl for gene in GENES), "b0001", "b0002"], hgnc_table(GENES))
    report = attach(store, "n", pd.DataFrame({"gene": [f"b{number:04}" for number in range(50)], "v": 1.5}))
    assert (report.matched, "look like" in str(report)) == (2, False)


def test_the_airway_table_lands_on_decagon_with_hgnc(store, data):
    genes = pd.read_csv(data / "large/decagon-ppi.csv.gz", dtype=str).stack().unique()
    star = pd.DataFrame({"source": genes, "target": genes[0]})
    ingest(store, star, name="n", nodes=data / "human/hgnc_complete_set.txt.gz")
    assert attach(store, "n", data / "human/airway-deseq2.csv.gz").matched > 18_000
    found = store.sql("SELECT name, round(log2FoldChange, 3) AS v FROM node_attributes WHERE label = 'SPARCL1'")
    assert found.to_pylist() == [{"name": "8404", "v": 4.575}]
