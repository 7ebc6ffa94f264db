"""Abstractions that take their groups from the stored modules."""

import json
from bisect import bisect

import numpy as np
import pytest

from fabricmap import compute
from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.compute.clustering.settings import ClusterSettings
from fabricmap.store import FabricmapError
from fabricmap.store.network.network import Network
from support.graphs import store_graph
from support.modules import store_hierarchy
from support.shapes import chain, clique, named
from support.terms import store_terms

NAMES = named("n", 300)


@pytest.fixture
def navigator(store):
    """Six regions of 50 nodes. Each has modules of 20, 9, 6, 4, 3, 2 and 2 nodes, and the largest has two halves."""

    def level(*starts):
        return lambda name: f"{int(name[1:]) // 50}-{bisect(starts, int(name[1:]) % 50)}"

    store_graph(store, "net", chain("n", 300))
    starts = 20, 29, 35, 39, 42, 44, 46, 47, 48, 49
    store_hierarchy(store, "net", level(10, *starts), level(*starts), level())
    return Navigator.load(Network.open(store, "net"))


def settings(groups, **more):
    return ClusterSettings(groups=groups, clustering="modules", **more)


def stored_modules(store):
    query = """SELECT label, list(node ORDER BY node) AS nodes
        FROM clusters JOIN cluster_labels USING (network, clustering, level, cluster)
        WHERE size > 1 GROUP BY level, cluster, label"""
    return {(row["label"], tuple(row["nodes"])) for row in store.sql(query).to_pylist()}


@pytest.mark.slow
@pytest.mark.parametrize("groups", [2, 3, 5, 12, 50])
def test_opening_every_group_meets_every_stored_module_under_its_name_and_ends_at_every_node(store, navigator, groups):
    met, nodes, waiting = set(), [], [np.arange(300)]
    while waiting:
        view = navigator.abstract(opened := waiting.pop(), settings(groups))
        assert 2 <= len(view.groups) == len({group.label for group in view.groups}) <= groups
        assert view.nodes.tolist() == opened.tolist()
        met |= {(group.label, tuple(group.nodes.tolist())) for group in view.groups if group.module}
        nodes += [group.nodes[0] for group in view.groups if group.size == 1]
        waiting += [group.nodes for group in view.groups if group.size > 1]
    assert met == stored_modules(store)
    assert sorted(nodes) == list(range(300))


def test_the_largest_of_too_many_modules_stay_and_the_others_are_pooled(navigator):
    region = navigator.abstract(None, settings(6)).groups[0]
    groups = navigator.abstract(region.nodes, settings(6)).groups
    assert [group.size for group in groups if group.module] == [20, 9, 6, 4]
    assert [(group.label, group.size) for group in groups if group.pool] == [("3 more modules", 7), ("single nodes", 4)]


def test_regions_that_are_opened_together_show_their_modules(navigator):
    parts = [group.nodes for group in navigator.abstract(None, settings(6)).groups[:2]]
    view = navigator.abstract(np.concatenate(parts), settings(50), parts)
    assert [group.size for group in view.groups[:6]] == [20, 20, 9, 9, 6, 6]


def test_a_list_is_divided_by_the_modules_and_each_part_named_after_the_smallest_that_holds_it(store, navigator):
    listed = [NAMES[number] for number in (0, 1, 25, 70, 71)]
    rows = compute.abstract(store, "net", listed, clustering="modules").to_pylist()
    size_of = {label: len(nodes) for label, nodes in stored_modules(store)}
    assert [(set(row["nodes"]), size_of[row["label"]]) for row in rows] == [(set(listed[:3]), 50), (set(listed[3:]), 9)]


def test_given_groups_keep_the_name_of_the_module_that_holds_them(navigator):
    first, second, *_ = navigator.abstract(None, settings(6)).groups
    given = [first.nodes[1:], [first.nodes[0], second.nodes[0]]]
    part, mixed = navigator.describe(given, settings(6)).groups
    assert (part.label, part.module, mixed.module) == (first.label, first.module, None)


def test_the_command_gives_firmness_and_wraps_long_names_only_in_its_table(store, cli):
    store_graph(store, "net", [*clique("a", 4), *clique("b", 3), *clique("c", 3)])
    refused = cli("abstract", "net", "--clustering", "modules")
    assert (refused.exit_code, "--method modules" in refused.stderr) == (1, True)
    with pytest.raises(FabricmapError, match="one of louvain, modules"):
        compute.abstract(store, "net", clustering="property")

    title = "regulation of the assembly of a rather long complex"
    store_terms(store, "net", {name: ["T"] for name in named("a", 4)}, {}, titles={"T": title})
    compute.cluster(store, "net", method="modules")
    first = json.loads(cli("abstract", "net", "--clustering", "modules", "--format", "json").stdout)[0]
    assert (first["label"], first["term"], first["count"], first["firmness"] > 0) == (title, "T", 4, True)
    lines = cli("abstract", "net", "--clustering", "modules").stdout.splitlines()
    assert (lines[2][:40].strip(), lines[3].strip()) == ("regulation of the assembly of a rather", "long complex")
    assert "firmness" not in compute.abstract(store, "net").column_names

    store_terms(store, "net", {name: ["U"] for name in named("b", 3)}, {})
    assert compute.abstract(store, "net", clustering="modules").to_pylist()[0]["term"] is None
