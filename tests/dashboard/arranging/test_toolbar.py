"""Arranging a subset in the page, without a browser."""

import numpy as np
import pytest

from fabricmap import compute
from fabricmap.dashboard.arranging.toolbar import ArrangeToolbar
from fabricmap.dashboard.clusters.picture import ClusterPicture
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.details.selection_tools import SelectionTools
from fabricmap.dashboard.layouts.card import LayoutsCard
from fabricmap.dashboard.map.map_view import MapView
from fabricmap.dashboard.map.subsets import Subsets
from fabricmap.dashboard.shell.browser import Browser
from fabricmap.store import Store
from fabricmap.store.network.selection import Selection
from support.overlaps import gene_network
from support.placed import store_drawing
from support.visitors import Visitor

PARTS = (MapView, Subsets, SelectionTools, ArrangeToolbar, LayoutsCard)


@pytest.fixture
def store(tmp_path):
    edges, names = gene_network(0, 40)
    store_drawing(Store(tmp_path), "genes", edges, {name: divmod(index, 7) for index, name in enumerate(names)})
    return Store(tmp_path)


def select(visitor, nodes):
    visitor.session.submit(lambda: visitor.session.select(Selection.of(nodes)))


def with_subset(store, **options):
    visitor = Visitor(ServerState(store, **options), PARTS, layout="drawn")
    assert not visitor.sees(ArrangeToolbar)
    select(visitor, range(20))
    assert visitor.do(SelectionTools, "subset") == ""
    return visitor


def places(visitor):
    return {node["node"]: node["at"] for node in visitor.sees(MapView)["arrangement"]["nodes"]}


def test_an_address_without_an_arrangement_keeps_the_positions_of_the_map(store):
    subsets = with_subset(store).state.subsets
    visitor = Visitor(ServerState(store), PARTS, layout="drawn", subsets=subsets)
    assert not visitor.sees(ArrangeToolbar)
    assert visitor.sees(MapView)["info"]["extent"]["right"] < 10


@pytest.mark.slow
def test_an_opened_cluster_is_arranged(store):
    compute.cluster(store, "genes")
    visitor = Visitor(ServerState(store), (*PARTS, ClusterPicture), view="clusters", groups=3)
    visitor.do(ClusterPicture, "open", key=visitor.sees(ClusterPicture)["key"], group=0, clicked=False)
    visitor.session.submit(lambda: visitor.session.show("node-link"))
    assert list(places(visitor)) == visitor.session.subset.nodes.tolist()
    assert 1 < len(places(visitor)) < 40


def test_changes_are_undone_redone_and_remembered(store):
    visitor = with_subset(store)
    first = places(visitor)
    visitor.do(MapView, "drag", nodes=[3, 4, 39], by=[25, -10])
    moved = places(visitor)
    assert {
        node: np.subtract(moved[node], first[node]).round().tolist() for node in moved if moved[node] != first[node]
    } == {3: [25, -10], 4: [25, -10]}
    select(visitor, [5])
    visitor.do(ArrangeToolbar, "hide")
    assert set(first) - set(places(visitor)) == {5}
    for action, expected in (("undo", moved), ("undo", first), ("undo", first), ("redo", moved)):
        visitor.do(ArrangeToolbar, action)
        assert places(visitor) == expected
    visitor.do(Subsets, "arranged", value=False)
    assert not visitor.sees(ArrangeToolbar)
    visitor.do(Subsets, "arranged", value=True)
    select(visitor, range(5))
    visitor.do(SelectionTools, "subset")
    assert len(places(visitor)) == 5
    visitor.do(Subsets, "back", depth="1")
    assert places(visitor) == moved
    visitor.do(ArrangeToolbar, "again")
    assert places(visitor)[3] == moved[3]
    visitor.do(ArrangeToolbar, "again", unpin="1")
    assert places(visitor) == first


def test_a_stored_arrangement_opens_by_its_name_and_leads_back_to_the_whole_map(store):
    visitor = with_subset(store)
    visitor.do(MapView, "drag", nodes=[3], by=[25, -10])
    assert "whole network" in visitor.do(ArrangeToolbar, "store", name="drawn")
    assert "Stored" in visitor.do(ArrangeToolbar, "store", name="Figure 1")
    other = Visitor(ServerState(store), PARTS, layout="Figure 1")
    assert places(other) == places(visitor)
    assert "Stored as Figure 1" in other.sees(ArrangeToolbar)
    other.do(MapView, "drag", nodes=[3], by=[5, 5])
    other.do(ArrangeToolbar, "store", name="Figure 1")
    other.answer("Replace")
    assert (
        store.sql("SELECT x FROM positions WHERE layout = 'Figure 1' AND node = 3")[0][0].as_py() == places(other)[3][0]
    )
    other.do(Subsets, "back", depth="0")
    assert (other.state.layout, other.state.subsets, other.state.arranged) == ("drawn", "", "")
    other.do(LayoutsCard, "show", layout="Figure 1")
    assert len(places(other)) == 20
    assert Visitor(ServerState(store), PARTS, view="node-link").state.layout == "drawn"


def test_a_read_only_visitor_can_arrange_but_not_store(store):
    visitor = with_subset(store, read_only=True)
    before = places(visitor)
    assert visitor.do(MapView, "drag", nodes=[3], by=[25, 0]) == ""
    assert places(visitor) != before
    assert 'data-action="store"' not in visitor.sees(ArrangeToolbar)
    assert "read-only" in visitor.do(ArrangeToolbar, "store", name="mine")
    assert "mine" not in store.networks()[0].layouts


def test_bad_input_changes_nothing(store):
    visitor = with_subset(store)
    before = places(visitor)
    for values in (
        {"nodes": [3], "by": [float("nan"), 0]},
        {"nodes": [3], "by": [1e12, 0]},
        {"nodes": [99], "by": [1, 1]},
    ):
        assert visitor.do(MapView, "drag", **values)
    assert visitor.sees(MapView)["arrangement"]["drags"] == 3
    lost = visitor.state.to_query().replace(visitor.state.arranged, "nonsense")
    assert "no longer kept" in visitor.do(Browser, "navigate", query=lost)
    assert places(visitor) == before
