"""The cluster view without a browser: what each move shows, and what the address keeps."""

import colorsys
import html
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabricmap.dashboard.clusters.breadcrumbs import NodeSet, TrailStep, pack_trail, unpack_trail
from fabricmap.dashboard.clusters.controls import ClusterMoves, ClusterSettingsCard, ClusterTrail
from fabricmap.dashboard.clusters.details import ClusterDetails
from fabricmap.dashboard.clusters.location import location_of
from fabricmap.dashboard.clusters.picture import ClusterPicture
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.details.card import DetailsCard
from fabricmap.dashboard.details.hyperlinks import node_links
from fabricmap.dashboard.details.selection_tools import SelectionTools
from fabricmap.dashboard.map.subsets import Subsets
from fabricmap.dashboard.shell.header import Header
from fabricmap.dashboard.shell.search import Search
from fabricmap.store import Store
from fabricmap.tiles.styling.palettes import rgb
from support.graphs import make_graph, store_graph
from support.modules import ODD, SYSTEMS, members, store_modules
from support.visitors import Visitor

A, B, C = SYSTEMS.values()
CLUSTER_COMPONENTS = (ClusterPicture, ClusterTrail, ClusterSettingsCard, ClusterMoves, ClusterDetails, DetailsCard)


class Explorer(Visitor):
    def __init__(self, server_state, **state):
        state = {"network": "modules", "view": "clusters", "groups": 3} | state
        super().__init__(server_state, (*CLUSTER_COMPONENTS, Header, Search, SelectionTools, Subsets), **state)

    @property
    def picture(self):
        return self.sees(ClusterPicture)

    @property
    def groups(self):
        return {group["label"]: group for group in self.picture["groups"]}

    @property
    def trail(self):
        return [step.title for step in unpack_trail(self.state.trail)]

    def names(self, nodes):
        return set(self.session.snapshot.graph.names.take(nodes).to_pylist())

    @property
    def shown(self):
        return self.names(location_of(self.session).view.nodes)

    @property
    def selected(self):
        return self.names(self.session.selection.nodes)

    def on(self, action, *labels, **values):
        numbers = [list(self.groups).index(label) for label in labels]
        clicked = dict(zip(["first", "second"] if len(labels) == 2 else ["group"], numbers, strict=True))
        assert not self.do(ClusterPicture, action, key=self.picture["key"], **clicked, **values)
        return self

    def click(self, label, toggle=False):
        return self.on("pick", label, toggle=toggle)

    def double_click(self, label):
        return self.click(label).on("open", label, clicked=True)

    def find(self, text):
        assert not self.do(Search, "find", text=text, add=False)
        return self

    def reads(self, component=ClusterDetails):
        return html.unescape(self.sees(component))


@pytest.fixture(scope="module")
def server_state(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("modules"))
    store_modules(store, "modules")
    store_modules(store, "plain", annotated=False)
    store_graph(store, "dust", [("a", "b")], lone=[f"n{number}" for number in range(300)])
    return ServerState(store)


@pytest.fixture
def explorer(server_state):
    return Explorer(server_state)


def test_the_whole_network_is_its_named_groups_with_their_edge_counts(explorer):
    labels = list(explorer.groups)
    assert {label: group["size"] for label, group in explorer.groups.items()} == {A: 18, B: 18, C: 18}
    counts = {
        frozenset((labels[edge["first"]], labels[edge["second"]])): edge["edges"]
        for edge in explorer.picture["metaEdges"]
    }
    assert counts == {frozenset((A, B)): 2, frozenset((B, C)): 1}


def test_an_opened_groups_children_grow_out_of_it_and_stay_near_its_hue(explorer):
    def hue(group):
        return colorsys.rgb_to_hls(*(channel / 255 for channel in rgb(group["colour"])))[0]

    before, parent = explorer.picture, list(explorer.groups).index(B)
    explorer.double_click(B)
    assert set(explorer.groups) == {"complex b0", "complex b1", "complex b2"}
    assert (explorer.trail, explorer.selected) == ([B], set())
    assert (explorer.picture["change"]["from"], explorer.picture["change"]["origins"]) == (before["key"], [parent] * 3)
    assert len({group["colour"] for group in explorer.groups.values()}) == 3
    for child in explorer.groups.values():
        assert abs((hue(child) - hue(before["groups"][parent]) + 0.5) % 1 - 0.5) < 0.08


@pytest.mark.parametrize(("network", "node"), [("modules", ODD), ("plain", "c21"), ("dust", "n77")])
def test_the_mark_of_a_search_leads_down_to_the_node(server_state, network, node):
    explorer = Explorer(server_state, network=network).find(node)
    for _ in range(12):
        ((label, group),) = [entry for entry in explorer.groups.items() if entry[1]["held"]]
        assert len(explorer.groups) <= 3
        if group["size"] == 1:
            break
        assert group["mark"] == node
        explorer.double_click(label)
    assert (label, explorer.selected) == (node, {node})


def test_several_groups_open_together(explorer):
    explorer.click(A).click(B, toggle=True).click(C, toggle=True).click(B, toggle=True)
    assert explorer.selected == members("a") | members("c")
    explorer.double_click(C)
    assert explorer.shown == members("a") | members("c")


def test_recentring_crosses_borders_and_keeps_the_centre_in_sight(explorer):
    explorer.double_click(C).find("c00").do(ClusterMoves, "centre", hops="1")
    assert explorer.shown == members("c0") | {"c10", "c20", "b00"}
    assert explorer.trail == ["1 hop around c00"]
    assert explorer.picture["groups"][explorer.picture["centre"]]["label"] == "c00"
    assert len(explorer.groups) <= 3
    explorer.do(ClusterMoves, "centre", hops="2")
    assert explorer.shown == members("c") | members("b0") | {"b10", "b20", "a00"}


def test_undo_and_redo_retrace_moves_and_settings(explorer):
    seen = [explorer.picture["key"]]
    for move in (
        lambda: explorer.double_click(A),
        lambda: explorer.do(ClusterSettingsCard, "groups", value="20"),
        lambda: explorer.double_click("a00"),
        lambda: explorer.do(ClusterTrail, "back", depth="0"),
    ):
        move()
        seen.append(explorer.picture["key"])
    assert len(set(seen)) == 5
    for action, keys in (("undo", [*seen[-2::-1], seen[0]]), ("redo", [*seen[1:], seen[-1]])):
        for key in keys:
            explorer.do(ClusterTrail, action)
            assert explorer.picture["key"] == key


def test_a_new_move_ends_what_could_be_redone(explorer):
    explorer.double_click(A).do(ClusterTrail, "undo")
    explorer.double_click(B).do(ClusterTrail, "redo")
    assert explorer.trail == [B]


def test_zooming_out_and_finding_go_up_the_trail(explorer):
    explorer.double_click(A).double_click("complex a1").do(ClusterTrail, "out")
    assert explorer.trail == [A]
    assert "Not in this view" in explorer.double_click("complex a1").find("a22").reads(ClusterMoves)
    explorer.do(ClusterMoves, "find")
    assert (explorer.trail, explorer.groups["complex a2"]["mark"]) == ([A], "a22")


def test_a_custom_view_holds_groups_and_nodes_from_several_views(explorer):
    explorer.click(C).do(ClusterMoves, "collect")
    explorer.double_click(A).click("complex a0").do(ClusterMoves, "collect")
    explorer.find("b00, a00, b21").do(ClusterMoves, "collect")
    explorer.do(ClusterDetails, "drop", piece="4")
    explorer.do(ClusterMoves, "custom")
    assert {label: group["size"] for label, group in explorer.groups.items()} == {
        C: 18,
        "complex a0": 5,
        "a00": 1,
        "b00": 1,
    }
    assert (explorer.trail, explorer.state.groups) == (["Custom view"], "4")
    explorer.do(ClusterSettingsCard, "groups", value="2")
    assert (len(explorer.groups), len(explorer.shown)) == (2, 25)


def test_an_address_shows_the_same_view(server_state, explorer):
    explorer.double_click(B).do(ClusterSettingsCard, "weight", namespace="place", value="2.5")
    explorer.do(ClusterSettingsCard, "threshold", value="0.1")
    explorer.do(ClusterSettingsCard, "naming", value="top")
    other = Explorer(ServerState(server_state.store), **dict(parse_qsl(explorer.state.to_query())))
    assert other.picture | {"change": None} == explorer.picture | {"change": None}
    assert other.trail == [B]


@given(st.lists(st.lists(st.text(), min_size=1, max_size=3), max_size=3))
def test_any_titles_survive_the_address(titles):
    steps = tuple(TrailStep("around", tuple(NodeSet(title, "0a1b.c-_") for title in step), 2) for step in titles)
    assert unpack_trail(pack_trail(steps)) == steps


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("trail", "open,x"),
        ("trail", "around0,x,y"),
        ("trail", "open,x,0000.AAAA"),
        ("groups", "51"),
        ("groups", "many"),
        ("namespace_weights", "place=nan"),
        ("namespace_weights", "nowhere=2"),
        ("namespace_weights", "place=0,process=0"),
        ("naming", "worst"),
        ("similarity", "2"),
        ("collected", "x,y"),
    ],
)
def test_a_wrong_address_is_told_once_and_shows_the_whole_network(server_state, field, text):
    explorer = Explorer(server_state, **{field: text})
    assert ["cannot be shown" in notice for notice in explorer.notices] == [True]
    assert explorer.shown == members("")


def test_a_wrong_setting_is_refused_and_changes_nothing(explorer):
    explorer.do(ClusterSettingsCard, "weight", namespace="place", value="0")
    before = explorer.state.to_query()
    assert "weight 0" in explorer.do(ClusterSettingsCard, "weight", namespace="process", value="0")
    assert "from 2 to 50" in explorer.do(ClusterSettingsCard, "groups", value="1")
    assert "between 0 and 1" in explorer.do(ClusterSettingsCard, "threshold", value="-1")
    assert "elect some" in explorer.do(ClusterMoves, "open")
    assert explorer.state.to_query() == before


def test_a_click_on_a_view_that_is_gone_does_nothing(explorer):
    key = explorer.picture["key"]
    explorer.double_click(A).do(ClusterPicture, "open", key=key, group=0, clicked=False)
    assert explorer.trail == [A]


def test_a_replaced_network_starts_afresh(store):
    store_modules(store, "modules")
    explorer = Explorer(ServerState(store)).double_click(A).double_click("complex a0")
    store_graph(store, "modules", [("x", "y")], replace=True)
    explorer.do(ClusterTrail, "undo")
    assert not explorer.do(ClusterTrail, "undo")
    assert set(explorer.groups) == {"x", "y"}


def test_property_edges_follow_the_threshold_and_the_weights(explorer):
    def similarities():
        return sorted(round(edge["similarity"], 3) for edge in explorer.picture["propertyEdges"])

    # A system's vector has 1 for its own term, 2/3 for each of its complexes, and for the cell 1 or, in c, 2/3.
    explorer.do(ClusterSettingsCard, "threshold", value="0")
    assert similarities() == [0.219, 0.219, 0.3]
    explorer.do(ClusterSettingsCard, "threshold", value="0.3")
    assert similarities() == [0.3]
    explorer.do(ClusterSettingsCard, "weight", namespace="place", value="0")
    assert similarities() == []
    explorer.do(ClusterSettingsCard, "weight", namespace="place", value="10")
    explorer.do(ClusterSettingsCard, "threshold", value="")
    assert explorer.picture["threshold"] == 0.97
    explorer.do(ClusterSettingsCard, "similar", value=False)
    assert similarities() == []


def test_details_of_a_group_a_meta_edge_and_a_property_edge(explorer):
    group = explorer.click(A).reads()
    assert all(text in group for text in ("18 members", ODD, "<dd>60</dd>", f"<dd>{60 / 153:.3g}</dd>", "complex a1"))
    assert not explorer.sees(DetailsCard)
    assert A not in explorer.sees(ClusterDetails)

    links = explorer.on("meta_edge", A, B).reads()
    assert all(text in links for text in ("2 links between", "a00 (interacts) b00", "a01 (interacts) b01"))
    assert explorer.picture["pickedEdge"] == sorted(list(explorer.groups).index(label) for label in (A, B))

    pair = explorer.on("property_edge", A, B).reads()
    assert all(text in pair for text in ("Similarity 0.30", "<span>cell</span><span>18 · 18</span>"))


def test_links_between_single_nodes_show_their_direction(server_state):
    explorer = Explorer(server_state, groups=12).find("c10, c11, c12")
    explorer.do(ClusterMoves, "open")
    assert list(explorer.groups) == ["c10", "c11", "c12"]
    assert [edge["heads"] for edge in explorer.picture["metaEdges"]] == [[False, True], [False, True], [False, False]]


def test_a_group_is_shown_in_the_fabric_and_the_views_share_their_focus(explorer):
    explorer.click(B).do(ClusterMoves, "fabric")
    subset = explorer.session.subset
    assert (explorer.state.view, explorer.names(subset.nodes), len(subset.edges)) == ("fabric", members("b"), 60)

    explorer.find("b10, b11").do(SelectionTools, "subset")
    explorer.do(Header, "view", view="clusters")
    assert (explorer.trail, explorer.shown) == ([B, "2 nodes"], {"b10", "b11"})

    explorer.do(Header, "view", view="fabric")
    explorer.do(Subsets, "back", depth="0")
    explorer.do(Header, "view", view="clusters")
    assert explorer.trail == []
    explorer.do(ClusterTrail, "undo")
    assert explorer.names(explorer.session.subset.nodes) == {"b10", "b11"}


@pytest.mark.parametrize(
    ("database", "url"),
    [("SGD", "https://www.yeastgenome.org/locus/S1%2F2"), ("Fly/Base", "https://identifiers.org/fly%2Fbase:S1%2F2")],
)
def test_a_node_links_to_the_database_that_its_file_names(database, url):
    attributes = [("source_db_name", database), ("source_db_id", "S1/2")]
    assert node_links({}, make_graph([("a", "b")]), 0, attributes)[0] == (database, url)


def test_under_a_filter_the_centre_still_stays_in_sight_as_itself(server_state):
    explorer = Explorer(server_state, groups=3, filter="node,degree,min,1").find("a00")
    explorer.do(ClusterMoves, "centre", hops="3")
    assert ("a00", 1) in [(group["label"], group["size"]) for group in explorer.picture["groups"]]
