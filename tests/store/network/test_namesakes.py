import pytest

from fabricmap import compute
from fabricmap.store.network.network import Network
from fabricmap.store.network.node_lookup import NodeLookup

HUMAN = ["EGFR", "KRAS", "MYC", "BRAF"]
NODES = [
    *((symbol, "-", 9606) for symbol in HUMAN),
    ("tpi1", "-", 4896),
    ("rpl801", "RPL18", 4896),
    ("E6", "-", 333760),
]
STEMS = ("Entrez Gene", "BioGRID ID", "Official Symbol", "Synonyms", "Organism ID")


def ingest(store, folder, **options):
    genes = [(7000 + number, number, *node) for number, node in enumerate(NODES)]
    rows = [[f"{stem} Interactor {side}" for side in "AB" for stem in STEMS], *(genes[0] + gene for gene in genes[1:])]
    (folder / "net.txt").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    compute.ingest(store, folder / "net.txt", name="net", **options)


@pytest.mark.slow
@pytest.mark.parametrize("use", ["attach", "ingest", "annotate", "list"])
@pytest.mark.parametrize(
    ("genes", "expected"),
    [
        ([*HUMAN, "TPI1", "RPL18", "E6"], {*HUMAN, "E6"}),
        (["egfr", "kras", "myc", "tpi1"], {"EGFR", "KRAS", "MYC", "tpi1"}),
    ],
    ids=["human genes", "genes for their orthologues"],
)
def test_one_species_genes_do_not_reach_anothers_namesakes(store, tmp_path, use, genes, expected):
    (table := tmp_path / "table.csv").write_text("gene,v\n" + "".join(f"{gene},0.5\n" for gene in genes))
    ingest(store, tmp_path, nodes=[table] if use == "ingest" else [])
    query = "SELECT label FROM node_attributes WHERE v IS NOT NULL"
    if use == "attach":
        compute.attach(store, "net", table)
    elif use == "annotate":
        (tmp_path / "sets.gmt").write_text("\t".join(["SET", "", *genes]) + "\n")
        compute.annotate(store, "net", tmp_path / "sets.gmt")
        query = "SELECT label FROM nodes SEMI JOIN annotations USING (network, node)"
    elif use == "list":
        found = NodeLookup.of(Network.open(store, "net")).find(genes)
        query = f"SELECT label FROM nodes WHERE node IN {found.nodes.tolist()}"
    assert set(store.sql(query)["label"].to_pylist()) == expected
