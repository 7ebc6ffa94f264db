import json

import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from support.graphs import random_multigraph, store_graph
from support.terms import store_terms


@pytest.fixture(autouse=True)
def _networks(store):
    store_graph(store, "one", *random_multigraph(1))
    store_graph(store, "two", [("a", "b"), ("c", "d")])


@pytest.mark.slow
def test_each_seed_gives_the_layout_that_it_gives_alone(store, cli):
    result = cli("batch", "one", "force", "--seeds", "3-4,9", "--iterations", 20, "--as", "try", "--format", "json")
    rows = json.loads(result.stdout)
    assert [(row["result"], row["seed"], row["error"]) for row in rows] == [
        (f"try-{seed}", seed, None) for seed in (3, 4, 9)
    ]
    assert 0 < rows[0]["trustworthiness"] <= 1
    compute.layout(store, "one", "force", seed=4, iterations=20)
    places = [store.sql("SELECT x, y FROM positions WHERE layout = ?", [name]) for name in ("force", "try-4", "try-3")]
    assert places[0] == places[1] != places[2]


def test_many_networks_are_clustered_with_the_options_given(store, cli):
    assert cli("batch", "one", "two", "cluster", "--resolution", 2, "--seeds", 7).exit_code == 0
    query = "SELECT network, parameters->>'resolution' AS r, parameters->>'seed' AS s FROM clusterings ORDER BY 1"
    assert store.sql(query).to_pydict() == {"network": ["one", "two"], "r": ["2.0"] * 2, "s": ["7"] * 2}


def test_a_refused_job_does_not_stop_the_others(store, cli):
    store_terms(store, "two", {"a": ["T"], "b": ["T"]}, {})
    result = cli("batch", "one", "two", "golorize", "--term", "T", "--format", "json")
    assert [bool(row["error"]) for row in json.loads(result.stdout)] == [True, False]
    assert (result.exit_code, result.stderr) == (1, "Error: 1 of 2 jobs failed\n")
    assert [info.layouts for info in store.networks()] == [("fabric",), ("fabric", "golorize")]


def test_a_file_gets_its_whole_path(store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rows.noa").write_text("Node Row\nd = 0\nc = 1\nb = 2\na = 3\n")
    compute.batch(store, "two", "given", rows="rows.noa")
    query = "SELECT parameters->>'rows' FROM layouts WHERE layout = 'given'"
    assert store.sql(query)[0][0].as_py() == str(tmp_path / "rows.noa")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("networks", "method", "options", "cause"),
    [
        (["one", "three"], "force", {}, "no network named 'three'"),
        ([], "force", {}, "at least one"),
        ("one", "forse", {}, "Did you mean force"),
        ("one", "force", {"seeds": [1, -1]}, "seed must lie"),
        ("one", "force", {"iterations": 0}, "at least 1"),
        ("one", "force", {"name": "x" * 199, "seeds": [1, 2]}, "at most 200"),
        ("one", "given", {"rows": "-"}, "must be a file"),
        ("one", "lmds", {"k": []}, "at least one K"),
        ("one", "fragviz", {"metric": "euclidean"}, "for comparing attributes"),
        ("one", "golorize", {"term": "T", "attribute": "a"}, "term= or attribute="),
        ("one", "clustered", {"group": ["pp", "pp"]}, "given twice"),
        ("one", "cluster", {"seeds": [1, 2]}, "one seed"),
        ("one", "cluster", {"iterations": 1}, "no option"),
        ("one", "cluster", {"resolution": -1}, "at least 0"),
    ],
)
def test_a_mistake_is_found_before_any_job_starts(store, networks, method, options, cause):
    before = store.networks()
    with pytest.raises(FabricmapError, match=cause):
        compute.batch(store, networks, method, **options)
    assert store.networks() == before


@pytest.mark.parametrize("seeds", ["", "5-1", "1..3", "0-4000000000"])
def test_a_bad_list_of_seeds_is_refused(cli, seeds):
    result = cli("batch", "one", "force", "--seeds", seeds)
    assert (result.exit_code, "--seeds" in result.stderr) == (2, True)


def test_a_batch_finds_modules(store, cli):
    rows = json.loads(cli("batch", "one", "two", "modules", "--resolution", 2, "--format", "json").stdout)
    assert [(row["result"], row["error"]) for row in rows] == [("modules", None)] * 2
    query = "SELECT network, clustering, parameters->>'resolution' FROM clusterings ORDER BY 1"
    assert list(store.sql(query).to_pydict().values()) == [["one", "two"], ["modules"] * 2, ["2.0"] * 2]
