"""Fetching from a mirror on loopback."""

import json
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest

from fabricmap.compute import annotate, attach, enrich, extract, get, ingest
from fabricmap.store import FabricmapError, Store
from fabricmap.store.runtime.permissions import restricted
from support.public_files import NDEX_UUID, made_up_genes, string_files, string_path

HUMAN, MOUSE = made_up_genes(), made_up_genes(10090)


def rows(store, query):
    return [tuple(row.values()) for row in store.sql(query).to_pylist()]


def chain(store, names, name="mine"):
    ingest(store, pd.DataFrame({"source": names[:-1], "target": names[1:]}), name=name)


@pytest.mark.slow
def test_string_gives_a_labelled_network_with_aliases_terms_and_credit(cli, store, mirror):
    result = cli("get", "string", "--species", "Homo sapiens")
    assert "Stored human: 30 nodes, 137 edges" in result.output
    assert "at least 700 (--min-weight)" in result.output
    assert dict(rows(store, "SELECT name, label FROM nodes")) == {gene.protein: gene.symbol for gene in HUMAN}
    first = HUMAN[0]
    aliases = {alias for (alias,) in rows(store, "SELECT alias FROM aliases WHERE node = 0")}
    assert aliases == {first.entrez, first.ensembl, first.uniprot, first.previous, first.synonym, first.protein[5:]}
    assert rows(store, "SELECT description FROM node_attributes LIMIT 1") == [('"Made-up" protein of SENS1',)]
    assert rows(store, "SELECT term, namespace, weight FROM terms WHERE term NOT IN ('GO:0000002', 'GO:0000003')") == [
        ("GO:0000001", "biological_process", 3),
        ("GO:0008150", "biological_process", 1),
    ]
    found = enrich(store, "human", [gene.ensembl for gene in HUMAN[10:18]], warn=lambda text: None)
    assert found["name"][0].as_py() == "made-up transport"

    today = datetime.now(UTC).date()
    credit = "SELECT DISTINCT provider, version, taxon, licence, fetched, via FROM downloads"
    assert rows(store, credit) == [("STRING", "12.0", 9606, "CC BY 4.0", today, mirror.address)]
    links = "SELECT address, parameters->>'min_weight', citation LIKE '%doi:%' FROM downloads WHERE content = 'network'"
    assert rows(store, links) == [(f"https://{string_path(9606, 'links')}", "700", True)]
    assert json.loads(cli("list", "--format", "json").stdout)[0]["sources"] == [
        f"STRING 12.0 (CC BY 4.0, fetched {today})"
    ]
    assert len(mirror.asked) == 4


def test_another_store_works_offline_with_another_cut(store, mirror, tmp_path):
    shares = []
    get(store, "string", species=9606, progress=lambda stage, done: shares.append(done))
    assert (shares == sorted(shares), shares[-1]) == (True, 1)
    mirror.misbehave("", "offline", forever=True)
    report = get(other := Store(tmp_path / "other"), "string", species="H. sapiens", min_weight=0.4, name="loose")
    assert [(network.name, network.edges) for network in other.networks()] == [("loose", 157)]
    assert "4 files came from the cache" in str(report)


def test_other_species_are_looked_up_in_strings_list(store, mirror):
    assert get(store, "string", species="animal FICTUM", physical=True).network == "animal-fictum-physical"
    assert store.networks()[0].edges == 29
    for species, message in {
        "Bacillus fictus": r"7001 \(Bacillus fictus str. A\); 7002",
        "humen": "Did you mean human",
        "123": "Give a Latin name or an NCBI taxon",
    }.items():
        with pytest.raises(FabricmapError, match=message):
            get(store, "string", species=species)
    with pytest.raises(FabricmapError, match=r"no address is known for GO annotations of Animal fictum.*annotate"):
        get(store, "go", "animal-fictum-physical")


def test_strings_aliases_are_ranked_by_their_source(store, mirror):
    a, b, c = (gene.protein for gene in HUMAN[:3])
    aliases = [
        *((a, text, "Ensembl_HGNC_alias_symbol") for text in ("SENS2", "WAS", "BOTH")),
        (b, "WAS", "Ensembl_HGNC_prev_symbol"),
        (b, "BOTH", "Ensembl_HGNC_alias_symbol"),
        (b, "P99999", "UniProt_AC"),
        (c, "P99999", "Ensembl_HGNC_uniprot_ids"),
        (c, "1ABC", "Ensembl_PDB"),
    ]
    mirror.files |= string_files(9606, {"aliases": aliases})
    get(store, "string", species="human")
    table = pd.DataFrame({"gene": ["WAS", "BOTH", "P99999", "1ABC"], "v": 1.5})
    assert [(row["label"], row["detail"]) for row in attach(store, "human", table).matches.to_pylist()] == [
        ("SENS2", "by previous symbol"),
        (None, "fits SENS1, SENS2"),
        ("SENS3", "by alias"),
        (None, None),
    ]


def test_a_failure_at_any_file_stores_nothing(store, mirror):
    mirror.files |= string_files(9606, {"enrichment.terms": ["a row without tabs"]})
    mirror.misbehave("aliases", 404)
    with pytest.raises(FabricmapError, match=r"aliases.*404"):
        get(store, "string", species="human")
    with pytest.raises(FabricmapError, match=r"https://.*terms.*does not have STRING's columns"):
        get(store, "string", species="human")
    with pytest.raises(FabricmapError, match=r"no link has a score of 950; the highest is 900. Lower min_weight"):
        get(store, "string", species="human", min_weight=950)
    assert not store.networks()


@pytest.mark.slow
def test_identifiers_then_terms_are_added_to_a_network_of_entrez_ids(store, mirror):
    chain(store, [gene.entrez for gene in HUMAN])
    with pytest.raises(FabricmapError, match=r"do not show its species.*species='human'"):
        get(store, "ids", "mine")
    with pytest.raises(FabricmapError, match=r"none of its genes.*first fetch the source ids"):
        get(store, "go", "mine", species="human")
    attach(store, "mine", pd.DataFrame({"entrez": [HUMAN[0].entrez], "description": ["my own"]}))
    assert get(store, "ids", "mine", species="human").details.matched == 30
    assert rows(store, "SELECT * EXCLUDE (network, node, name) FROM node_attributes LIMIT 1") == [
        ("SENS1", "my own", "protein-coding gene")
    ]
    for source in ("go", "reactome", "go"):
        assert get(store, source, "mine").details.annotated == 30
    assert rows(store, "SELECT source, name FROM terms WHERE term LIKE '%1' ORDER BY 1") == [
        ("go", "made-up sensing"),
        ("reactome", "Pathway of made-up sensing, in full"),
    ]
    assert rows(store, "SELECT source, provider, version FROM downloads ORDER BY ALL") == [
        ("go", "Gene Ontology", "2026-01-23"),
        ("go", "Gene Ontology", "2026-01-25"),
        ("reactome", "Reactome", "2026-03-03"),
        (None, "HGNC", "2026-03-03"),
    ]
    with pytest.raises(FabricmapError, match="mine is human, not mouse"):
        get(store, "ids", "mine", species="mouse")


def test_a_mouse_gets_ncbis_genes_and_only_its_own_pathways(store, mirror):
    chain(store, [f"{gene.ensembl}.4" for gene in MOUSE])
    assert (get(store, "ids", "mine").species, get(store, "reactome", "mine").details.annotated) == ("mouse", 30)
    assert rows(store, "SELECT term FROM terms") == [("R-MMU-1",), ("R-MMU-2",), ("R-MMU-3",)]


@pytest.mark.slow
def test_credit_follows_the_data_that_it_is_for(store, mirror, tmp_path):
    get(store, "string", species="human")
    get(store, "reactome", "human")
    extract(store, "human", ["SENS1", "SENS2"], name="part")
    counts = "SELECT network, count(*) FROM downloads GROUP BY 1 ORDER BY 1"
    assert rows(store, counts) == [("human", 5), ("part", 5)]
    (tmp_path / "own.gmt").write_text("mine\tmade up\tSENS1\tSENS2\n")
    annotate(store, "human", tmp_path / "own.gmt", name="reactome")
    store.remove("part", annotation="string")
    assert rows(store, counts) == [("human", 4), ("part", 4)]
    store.undo()
    assert rows(store, counts) == [("human", 4), ("part", 5)]


def test_ndex_keeps_the_networks_own_name_licence_and_reference(store, mirror):
    report = get(store, "ndex", f"https://www.ndexbio.org/viewer/networks/{NDEX_UUID.upper()}")
    assert (report.network, report.details.edges) == ("Made-up signalling", 4)
    assert rows(store, "SELECT version, licence, taxon, citation[:29] FROM downloads") == [
        ("2.1", "CC0", 9606, "A made-up paper & more; Pratt")
    ]
    with pytest.raises(FabricmapError, match="already has a network"):
        get(store, "ndex", NDEX_UUID)
    assert get(store, "ndex", NDEX_UUID, replace=True).details.nodes == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("string human", "needs only its species. Give --species human"),
        ("string --species human --min-weight 1001", "run from 0 to 1000"),
        ("string --species human --name mine", "already has a network"),
        ("go mine --species human --physical", "go does not take --physical"),
        ("go other --species human", "no network named 'other'"),
        ("ids --species human", "needs the name of a stored network"),
        ("ndex ../../other", "is not the UUID"),
    ],
)
def test_a_wrong_request_is_refused_before_any_download(cli, store, mirror, arguments, message):
    chain(store, ["a", "b"])
    result = cli("get", *arguments.split())
    assert (result.exit_code, message in result.output, mirror.asked) == (1, True, []), result.output


@pytest.mark.slow
def test_a_visitor_can_fetch_unless_the_server_is_read_only(store, mirror):
    with restricted(read_only=True), pytest.raises(FabricmapError, match="read-only"):
        get(store, "string", species="human")
    assert not mirror.asked
    with restricted():
        get(store, "string", species="human")
        assert get(store, "reactome", "human").details.annotated == 30


@pytest.mark.slow
def test_ranked_aliases_share_their_view_with_those_of_release_0_1(tmp_path, mirror):
    store = Store(shutil.copytree(Path(__file__).parents[2] / "fixtures" / "store-0.1", tmp_path / "old"))
    before = len(store.sql("FROM aliases"))
    for name in ("a first", "z last"):
        get(store, "string", species="human", name=name)
    assert before > 0
    assert len(store.sql("FROM aliases")) == before + 2 * 30 * 6
