import runpy
import sys
from pathlib import Path

import pytest

from fabricmap import compute
from fabricmap.store import Store
from support.annotation_files import OBO, gaf_row

EXAMPLE = Path(__file__).resolve().parents[2] / "scripts" / "examples" / "string_with_go.py"


@pytest.fixture
def run(monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", [str(EXAMPLE), *map(str, arguments)])
        runpy.run_path(str(EXAMPLE), run_name="__main__")
        return Store()

    return run


def test_the_example_makes_a_labelled_annotated_and_clustered_network(run, tmp_path):
    links = [("A", "B", 900), ("B", "C", 700), ("C", "D", 150)]
    files = {
        "links.txt": "protein1 protein2 combined_score\n"
        + "".join(f"1.Y{a} 1.Y{b} {score}\n1.Y{b} 1.Y{a} {score}\n" for a, b, score in links),
        "info.txt": "#string_protein_id\tpreferred_name\tprotein_size\tannotation\n"
        + "".join(f"1.Y{letter}\t{letter}1\t100\tA protein.\n" for letter in "ABCD"),
        "go.gaf": gaf_row("A1", 3) + gaf_row("renamed", 2, synonyms="YB") + gaf_row("C1", 1, evidence="ND"),
        "go.obo": OBO,
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    store = run("tiny", *(tmp_path / name for name in files))

    (network,) = store.networks()
    assert (network.name, network.edges, network.layouts) == ("tiny", 2, ("fabric",))
    query = "SELECT label, term FROM annotations JOIN nodes USING (network, node) WHERE direct ORDER BY 1"
    assert store.sql(query).to_pydict() == {"label": ["A1", "B1"], "term": ["GO:0000003", "GO:0000002"]}
    assert set(store.sql("FROM clusters")["clustering"].to_pylist()) == {"louvain", "property"}


def test_the_example_explains_a_mistake(run):
    with pytest.raises(SystemExit, match="missing: there is no such file"):
        run("tiny", *["missing"] * 4)


def test_the_example_runs_on_the_real_yeast_downloads(run, data):
    string = [data / "formats" / f"4932.protein.{kind}.v12.0.txt.gz" for kind in ("physical.links", "info")]
    store = run("yeast", *string, data / "go" / "sgd.gaf.gz", data / "go" / "go-basic.obo.gz")
    assert store.sql("SELECT DISTINCT node FROM annotations").num_rows > 0.95 * store.networks()[0].nodes
    found = compute.enrich(store, "yeast", ["RPN1", "RPN2", "RPT1", "RPT2", "RPT3"])
    assert "proteasome" in found["name"][0].as_py()
