import random

import numpy as np
import pyarrow as pa
import pytest

from fabricmap import compute
from fabricmap.store import FabricmapError
from fabricmap.store.network.categories import sorted_categories
from support.fabrics import bands_of, columns_of, lay_out, rows_of, slow_columns, store_attributes, stored
from support.graphs import make_graph, random_multigraph, store_graph


def group_labels(layout):
    """Each edge's group."""
    return [layout["fabric_groups"][row["group_index"]]["label"] for row in layout["fabric_edge_groups"]]


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["zone", "network"])
@pytest.mark.parametrize(("method", "options"), [("fabric", {}), ("connectivity", {}), ("given", {"by": "name"})])
@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_columns_repeats_for_each_group_with_any_order_of_rows(seed, method, options, mode):
    graph = make_graph(*random_multigraph(seed))
    tags = random.Random(seed).sample(["pp", "pd", "Z"], 1 + seed % 3)
    relations = [graph.relations[code] for code in graph.relation]
    group = [tags.index(relation) if relation in tags else len(tags) for relation in relations]
    layout = lay_out(graph, method, group=tags, group_mode=mode, **options)

    assert rows_of(layout) == rows_of(lay_out(graph, method, **options))
    assert columns_of(layout) == slow_columns(graph, rows_of(layout), group, mode == "network")
    assert group_labels(layout) == [relation if relation in tags else "(other)" for relation in relations]
    assert [row["edges"] for row in layout["fabric_groups"]] == np.bincount(group).tolist()
    assert ("fabric_bands" in layout) == (mode == "network")


def test_a_relation_belongs_to_the_tag_that_is_its_longest_suffix():
    graph = make_graph([("a", "b", relation) for relation in ["neural", "x-neural", "x-proneural", "y", "z-neural-2"]])
    labels = group_labels(lay_out(graph, group=["neural", "proneural"]))
    assert labels == ["neural", "neural", "proneural", "(other)", "(other)"]


def test_groups_across_the_network_are_bands_named_by_their_tags():
    graph = make_graph([("a", "b", "pp"), ("b", "b", "pp"), ("a", "c", "pd"), ("b", "c", "pd"), ("c", "c", "Z")])
    layout = lay_out(graph, group=["pp", "pd"], group_mode="network")
    assert bands_of(layout, "column", 0) == [("pp", 0, 1, 0, 2), ("pd", 2, 3, 3, 6), ("(other)", 4, 4, 7, 7)]
    assert [band["tint"] for band in layout["fabric_bands"]] == [0, 1, 2]


def test_a_thousand_relations_each_make_a_group():
    rng = random.Random(0)
    graph = make_graph([(*rng.choices("abcdefgh", k=2), f"effect {number % 1200}") for number in range(3000)])
    tags = [f"effect {number}" for number in range(1200)]
    layout = lay_out(graph, group_by="relation")
    assert [group["label"] for group in layout["fabric_groups"]] == tags
    group = [int(graph.relations[code].split()[1]) for code in graph.relation]
    assert columns_of(layout) == slow_columns(graph, rows_of(layout), group)
    assert lay_out(graph, group=tags) == layout


def test_links_are_grouped_by_an_edge_attribute(store, cli):
    graph = store_graph(store, "it", [("a", leaf) for leaf in "bcdef"])
    store_attributes(store, "it", "edge", year=[2010, None, 999, 2010, 2001])
    assert cli("layout", "it", "fabric", "--group-by", "year").exit_code == 0
    layout = stored(store, "it", "fabric")
    assert group_labels(layout) == ["2010", "(no year)", "999", "2010", "2001"]
    assert columns_of(layout) == slow_columns(graph, rows_of(layout), [2, 3, 0, 2, 1])

    assert cli("layout", "it", "fabric", "--group-by", "year", "--group", "2010", "--group", "999").exit_code == 0
    groups = store.sql("SELECT label, edges FROM fabric_groups ORDER BY group_index").to_pydict()
    assert groups == {"label": ["2010", "999", "(other)"], "edges": [2, 1, 2]}

    assert store.sql("SELECT stale FROM layouts")["stale"].to_pylist() == [False]
    store_attributes(store, "it", "edge", year=[1, 2, 3, 4, 5])
    assert store.sql("SELECT stale FROM layouts")["stale"].to_pylist() == [True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"group": ["pq"]}, "no relation ends in 'pq'. The relations are: pd, pp"),
        ({"group": ["pp", "pp"]}, "'pp' is given twice"),
        ({"group": [""]}, "cannot be empty"),
        ({"group": ["p", "pp"]}, "'p' is empty"),
        ({"group_mode": "network"}, "Add group= or group_by="),
        ({"group_by": "kind"}, "no edge attribute named 'kind'. There is: papers, relation"),
        ({"group_by": "papers"}, "holds lists"),
        ({"group_by": "weight"}, "has no values"),
        ({"group_by": "relation", "group": ["p"]}, "no value of 'relation' named 'p'"),
    ],
)
def test_groups_that_cannot_be_meant_are_refused(store, options, message):
    store_graph(store, "it", [("a", "b", "pp"), ("a", "b", "pd")])
    store_attributes(store, "it", "edge", papers=[[1], [2, 3]])
    with pytest.raises(FabricmapError, match=message):
        compute.layout(store, "it", "fabric", **options)


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        (["c10", "C2", "b", "c2", "007", "7", "10", "é"], ["007", "7", "10", "b", "C2", "c2", "c10", "é"]),
        ([10.0, -0.0, float("nan"), 0.0, 2.5, -3.0, None], ["-3", "0", "2.5", "10", "(no x)"]),
        ([True, None, False], ["false", "true", "(no x)"]),
    ],
)
def test_values_are_ordered_as_people_order_them(values, labels):
    assert sorted_categories("x", pa.array(values)).names.to_pylist() == labels
