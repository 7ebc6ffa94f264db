import csv
import gzip
import io
import itertools
import json

import numpy as np
import pytest

from fabricmap import compute, tiles
from fabricmap.store import FabricmapError
from support.graphs import store_graph

CLIQUE = list("abcde")


@pytest.fixture
def net(store):
    """A clique of five with a loop and a parallel edge, a tail e-f-g-h, and apart from them x-y-z and a lone node."""
    chains = [*itertools.pairwise("efgh"), *itertools.pairwise("xyz")]
    store_graph(store, "net", [*itertools.combinations(CLIQUE, 2), ("a", "a"), ("b", "a", "pd"), *chains], ["lone"])
    return store


def column(table, name):
    return dict(zip(table["name"].to_pylist(), table[name].to_pylist(), strict=True))


def test_cohesion_counts_pairs_and_follows_its_seed(net):
    table = compute.cohesion(net, "net", list("abch"), null="uniform")
    assert table.column_names == ["measure", "observed", "expected", "z", "p_value"]
    assert table.select(["measure", "observed"]).to_pydict() == {
        "measure": ["edges", "largest_component"],
        "observed": [3, 3],
    }
    assert table == compute.cohesion(net, "net", list("hcba"), null="uniform")
    assert table != compute.cohesion(net, "net", list("abch"), null="uniform", seed=1)


def test_cohesion_draws_from_the_background_and_says_what_it_left_out(net):
    said = []
    table = compute.cohesion(net, "net", list("abx"), null="uniform", background=CLIQUE, warn=said.append)
    assert said == ["Left out because they are not in the background: 1 (x)."]
    assert table.to_pylist()[0] == {"measure": "edges", "observed": 1, "expected": 1, "z": 0, "p_value": 1}
    with pytest.raises(FabricmapError, match="none of the nodes is in the background"):
        compute.cohesion(net, "net", ["x"], background=CLIQUE)
    with pytest.warns(UserWarning, match="Few other nodes can stand in"):
        compute.cohesion(net, "net", CLIQUE)


def test_a_centrality_of_a_list_is_measured_within_it(net):
    table = compute.rank(net, "net", by="betweenness", nodes=list("aefg"))
    assert column(table, "score") == {"e": 2, "f": 2, "a": 0, "g": 0}
    assert table["name"].to_pylist() == list("efag")
    first = table.to_pylist()[0]
    assert (first["degree"], first["network_degree"], first["expected_degree"]) == (2, 5, pytest.approx(5 * 8 / 25))
    with pytest.warns(UserWarning, match="estimate, sampled"):
        assert compute.rank(net, "net", "betweenness", samples=3).schema.metadata[b"sampled"] == b"true"


def test_all_scores_are_stored_beside_the_other_attributes(net):
    assert len(compute.rank(net, "net", "core", as_="core", top=2)) == 2
    compute.rank(net, "net", "degree", list("ef"), as_="within")
    stored = net.sql("SELECT name, core, within FROM node_attributes WHERE name IN ('a', 'f', 'lone')")
    assert column(stored, "core") == {"a": 4, "f": 1, "lone": 0}
    assert column(stored, "within") == {"a": None, "f": 1, "lone": None}
    with pytest.warns(UserWarning, match="replaces the attribute core"):
        compute.rank(net, "net", "pagerank", as_="core")


def test_diffusion_ranks_the_others_and_says_why(net, cli):
    table = compute.rank(net, "net", "diffusion", list("abc"))
    assert set(table["name"].to_pylist()[:2]) == {"d", "e"}
    assert table["name"].to_pylist()[2:5] == list("fgh")
    assert (sorted(column(table, "support")["d"]), column(table, "links")["d"]) == (list("abc"), 3)
    assert table.to_pylist()[-1] == {"name": "z", "label": "z", "score": 0, "links": 0, "steps": None, "support": []}
    assert json.loads(table.schema.metadata[b"recovery"])["held_out"] == 3
    done = cli("rank", "net", "--by", "diffusion", "--nodes", "-", "--format", "csv", input="a\nb\nc\n")
    assert [row["name"] for row in csv.DictReader(io.StringIO(done.stdout))] == table["name"].to_pylist()
    assert "Held out in turn" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [["lone"], ["lone", "x"], [*"abcdefghxyz", "lone"]])
@pytest.mark.parametrize("by", ["degree", "betweenness", "closeness", "pagerank", "core", "mcc", "diffusion"])
def test_odd_lists_get_finite_scores(net, by, nodes):
    assert np.isfinite(compute.rank(net, "net", by, nodes, warn=str)["score"].to_numpy()).all()


def test_connect_joins_each_component_and_marks_a_figure(net, cli, tmp_path):
    done = cli("connect", "net", "--nodes", "-", "--as", "role", "--format", "csv", input="a\nh\nx\nz\nlone\n")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [row["name"] for row in rows if row["given"].lower() == "false"] == list("efgy")
    assert "lie in 3 components" in done.stderr
    assert "5 given nodes, 4 connectors." in done.stderr
    (tmp_path / "joined.csv").write_text(done.stdout)
    tiles.render(net, "net", tmp_path / "joined.svg", nodes=tmp_path / "joined.csv", colour="role", warn=str)
    assert all(f">{word}" in (tmp_path / "joined.svg").read_text() for word in ("given", "connector", "y<"))


@pytest.mark.parametrize(("names", "cause"), [("", "is empty"), ("TP53\n", "none of these names a node")])
@pytest.mark.parametrize("command", [["cohesion"], ["rank", "--as", "score"], ["connect", "--as", "role"]])
def test_a_useless_list_gets_its_cause_and_stores_nothing(net, cli, command, names, cause):
    before = sorted(net.path.rglob("*.parquet"))
    done = cli(*command, "net", "--nodes", "-", input=names)
    assert (done.exit_code, done.stdout) == (1, "")
    assert cause in done.stderr
    assert sorted(net.path.rglob("*.parquet")) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "diffusion"}, "starts from a list"),
        ({"by": "fame"}, "no ranking named"),
        ({"top": 0}, "top must be"),
        ({"samples": 5}, "only to betweenness"),
        ({"as_": " "}, "cannot be the name"),
    ],
)
def test_bad_options_are_refused(net, options, cause):
    with pytest.raises(FabricmapError, match=cause):
        compute.rank(net, "net", **options)


def test_menches_diseases_have_their_published_components(store, data):
    def rows(name):
        with gzip.open(data / "human" / f"menche-{name}.gz", "rt") as lines:
            return {line.split("\t")[0]: line.strip().split("\t")[2:] for line in lines}

    compute.ingest(store, data / "human" / "menche-interactome.tsv.gz", name="it")
    genes, published = rows("disease-genes.gmt"), rows("localization.tsv")
    for disease in list(genes)[::40]:
        found = compute.cohesion(store, "it", genes[disease], null="uniform", samples=5000, warn=str).to_pylist()[1]
        assert found["observed"] == int(published[disease][0])
        assert found["z"] == pytest.approx(float(published[disease][1]), rel=0.15, abs=0.2)
