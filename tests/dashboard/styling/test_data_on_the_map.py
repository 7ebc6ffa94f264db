"""Data on the map in the dashboard: shared colours, filters, the summary and the tables."""

import csv
import io
from html import unescape
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from fabricmap import compute
from fabricmap.dashboard.clusters.picture import ClusterPicture
from fabricmap.dashboard.core.filters import pack_rules, unpack_rules
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.details.card import DetailsCard
from fabricmap.dashboard.details.summary import SummaryCache
from fabricmap.dashboard.map.legend import LegendCard
from fabricmap.dashboard.map.map_view import MapView
from fabricmap.dashboard.styling.filter_card import FilterCard
from fabricmap.dashboard.styling.style_card import StyleCard
from fabricmap.dashboard.tables.attributes import AttributeTables
from fabricmap.store.network.filters import FilterRule
from fabricmap.store.text.formula_escaping import unescape_formulas
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.encoding import encoding_of
from support.drawings import store_attributes
from support.graphs import random_multigraph, store_graph
from support.placed import store_drawing
from support.visitors import AWKWARD, Visitor

RINGS = [
    (f"{ring}{one}", f"{ring}{other}", "pp", False, -9.0) for ring in "ab" for one in range(8) for other in range(one)
]
BRIDGES = [("a0", "b0", "pd", True, 5.0), ("a1", "b1", "pd", True, 3.0)]


def store_cliques(store, name):
    names = sorted({edge[0] for edge in RINGS} | {edge[1] for edge in RINGS})
    store_drawing(store, name, RINGS + BRIDGES, {node: (number % 4, number // 4) for number, node in enumerate(names)})
    fold = {node: (1 if node < "b" else -1) * (1.0 + int(node[1]) % 2) for node in names}
    store_attributes(store, name, fold=fold, tags={"a0": ["x", "y"], "a1": ["y"]})


@pytest.fixture
def new_visitor(store):
    store_cliques(store, "net")
    return lambda **state: Visitor(ServerState(store), **{"network": "net", "groups": 2, **state})


def shown(visitor):
    subset = visitor.session.subset
    return visitor.session.snapshot.graph.names.take(subset.nodes).to_pylist(), len(subset.edges)


def downloaded(visitor):
    visitor.do(AttributeTables, "download")
    return list(csv.reader(io.StringIO(visitor.downloaded().content.decode())))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "nodes", "links"),
    [
        ([("edge:weight", "min", "4")], "a0 b0", 1),
        ([("edge:relation", "not", "pp")], "a0 a1 b0 b1", 2),
        ([("node:degree", "min", "8")], "a0 a1 b0 b1", 4),
        ([("node:degree", "min", "8"), ("node:attribute:fold", "beyond", "2")], "a1 b1", 1),
        ([("node:attribute:tags", "is", "x")], "a0", 0),
        ([("node:attribute:tags", "is", "x"), ("node:attribute:tags", "is", "y")], "a0 a1", 1),
        ([("node:attribute:tags", "has", "Y")], "a0 a1", 1),
    ],
)
def test_a_filter_is_in_the_address_and_decides_what_the_map_holds(new_visitor, rules, nodes, links):
    visitor = new_visitor()
    for by, test, value in rules:
        assert visitor.do(FilterCard, "add", by=by, test=test, value=value) == ""
    assert shown(visitor) == shown(new_visitor(filter=visitor.state.filter)) == (nodes.split(), links)
    assert visitor.session.scene.fabric.columns == links
    visitor.do(FilterCard, "clear")
    assert visitor.session.subset is None


def test_a_rule_can_be_changed_but_not_to_nonsense_or_to_nothing(new_visitor):
    visitor = new_visitor(filter="edge,weight,min,4")
    assert "not a number" in visitor.do(FilterCard, "change", rule="0", value="many")
    assert "Nothing passes" in visitor.do(FilterCard, "change", rule="0", value="6")
    visitor.do(FilterCard, "change", rule="0", value="2")
    assert shown(visitor)[1] == 2


def test_what_an_address_has_wrong_is_dropped_with_a_notice(new_visitor):
    visitor = new_visitor(filter="node,gone,min,1", colour="gone", size="gone", edge_colour="fold")
    assert len(visitor.notices) == 4
    assert visitor.state.style.to_query() == {"labels": "0"}


def test_the_cluster_view_shows_means_and_shares_and_follows_the_filter(new_visitor):
    picture = new_visitor(view="clusters", colour="fold", size="fold", edge_colour="weight").sees(ClusterPicture)
    assert sorted(group["about"] for group in picture["groups"]) == ["mean fold 1.5", "mean fold −1.5"]
    assert [entry["swatch"] for entry in picture["legend"]] == ["ramp", "heading", "note", "ramp", "note"]
    assert "colour" in picture["metaEdges"][0]
    groups = new_visitor(view="clusters", colour="tags").sees(ClusterPicture)["groups"]
    assert [share for _, share in groups[0]["shares"]] == [1.5 / 8, 0.5 / 8, 6 / 8]
    assert [
        edge["edges"]
        for edge in new_visitor(view="clusters", filter="edge,weight,max,4").sees(ClusterPicture)["metaEdges"]
    ] == [1]


def test_a_map_beside_the_cluster_view_and_in_an_opened_group_has_the_groups_colours(new_visitor):
    def on_map():
        colours = encoding_of(visitor.session.snapshot, None, visitor.state.style).nodes
        return {palettes.css(colour) for colour in colours.palette[colours.code[colours.code != colours.blank]]}

    visitor = new_visitor(view="clusters", beside="drawn")
    picture = visitor.sees(ClusterPicture)
    assert on_map() == {group["colour"] for group in picture["groups"]}
    visitor.do(ClusterPicture, "open", key=picture["key"], group=1, clicked=False)
    inner = {group["colour"] for group in visitor.sees(ClusterPicture)["groups"]}
    visitor.do(StyleCard, "by", field="size", value="")
    visitor.session.submit(lambda: visitor.session.show("fabric"))
    assert visitor.sees(MapView)["query"]["colour"].startswith("groups:")
    assert on_map() == inner


@pytest.mark.parametrize("seed", range(3))
def test_the_summary_agrees_with_networkx(store, seed):
    edges, names = random_multigraph(seed, 60, 50 + 400 * seed)
    store_graph(store, "net", edges, names)
    page = Visitor(ServerState(store), network="net").session
    summary, simple = (
        page.snapshot.derived(SummaryCache).of(page.tile_service, ""),
        nx.Graph([edge[:2] for edge in edges]),
    )
    simple.add_nodes_from(names)
    sizes, degrees = list(map(len, nx.connected_components(simple))), np.array([len(simple[node]) for node in simple])
    assert (summary["components"], summary["largest"]) == (len(sizes), max(sizes))
    bounds, counts = summary["chart"].bounds, summary["chart"].counts()
    assert counts.tolist() == [((low <= degrees) & (degrees < high)).sum() for low, high in pairwise(bounds)]
    assert counts.sum() == len(simple)


def test_the_inspector_sums_up_a_subset_and_lists_a_nodes_clusters(store, new_visitor):
    compute.cluster(store, "net")
    visitor = new_visitor(filter="edge,relation,is,pd")
    assert "4 nodes, 2 links" in visitor.sees(DetailsCard)
    assert "Nodes in the largest</dt><dd>2<" in visitor.sees(DetailsCard)
    visitor.do(DetailsCard, "node", node="0")
    assert "8 nodes" in visitor.sees(DetailsCard)
    visitor.do(DetailsCard, "cluster", clustering="louvain", level="0", number="0")
    assert visitor.session.selection.nodes.tolist() == list(range(8))


def test_tables_sort_page_and_follow_the_selection(new_visitor):
    visitor = new_visitor(drawer="links")
    assert "1–50 of 58" in visitor.sees(AttributeTables)
    for _ in range(2):
        visitor.do(AttributeTables, "sort", column="4")
    visitor.do(AttributeTables, "page", page="1")
    assert visitor.sees(AttributeTables).count('data-action="row"') == 8
    assert downloaded(visitor)[1:3] == [["a0", "b0", "pd", "true", "5.0"], ["a1", "b1", "pd", "true", "3.0"]]
    visitor.do(DetailsCard, "node", node="0")
    assert len(downloaded(visitor)) == 1 + 8
    visitor.do(AttributeTables, "show", table="nodes")
    assert [row[0] for row in downloaded(visitor)[1:]] == [*(f"a{number}" for number in range(8)), "b0"]


@pytest.mark.slow
@pytest.mark.parametrize("text", [*AWKWARD, "a~b,c%2C"])
def test_names_attributes_and_values_stay_text(store, text):
    store_graph(store, "odd", [(text, "plain", text)])
    store_attributes(store, "odd", **{text: {text: text, "plain": "other"}})
    visitor = Visitor(
        ServerState(store), network="odd", drawer="nodes", colour=f"attribute:{text}", edge_colour="relation"
    )
    visitor.do(MapView, "moved", corners=[[0, 0], [2, 2]], size=[400, 400], whole=True)
    assert visitor.do(FilterCard, "add", by=f"node:attribute:{text}", test="is", value=text) == ""
    visitor.do(FilterCard, "draft", value=f"node:attribute:{text}")
    assert unpack_rules(visitor.state.filter) == [FilterRule("node", f"attribute:{text}", "is", text)]
    assert pack_rules(unpack_rules(visitor.state.filter)) == visitor.state.filter
    for component in (StyleCard, FilterCard, LegendCard, AttributeTables, DetailsCard):
        html = visitor.sees(component)
        assert text in unescape(html)
        assert text not in html or not set(text) & set('<"&')
    rows = downloaded(visitor)
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)
    assert [list(map(unescape_formulas, row)) for row in rows] == [["name", "neighbours", text], [text, "1", text]]


def test_a_visitor_colours_sizes_filters_and_lists_in_every_view(board, served):
    store_cliques(served, "with data")
    store_attributes(served, "with data", **{AWKWARD[0]: {"a0": 1.0, "b0": -1.0}})
    board.open(network="with data", view="node-link").choose("Colour by", f"attribute:{AWKWARD[0]}")
    board.page.get_by_text("Style", exact=True).click()
    assert "Weight" in board.choose("Size by", "degree").choose("Colour links by", "weight").text("Legend")
    board.page.get_by_text("Filter", exact=True).click()
    board.choose("Filter by", "edge:weight").page.get_by_label("Value", exact=True).fill("2")
    assert "4 rows" in board.click("Add filter").click("Table").text("Table of nodes")
    assert board.page.locator("#bar").bounding_box()["height"] < 50
    assert AWKWARD[0] in board.click("Fabric").text("Legend")
    assert "<img" in board.click("Clusters").page.locator(".data-legend").text_content()


def test_a_range_goes_into_the_address_and_the_legend(new_visitor):
    visitor, chosen = new_visitor(colour="attribute:fold"), {"field": "colour", "source": "attribute:fold", "scale": ""}
    assert visitor.do(StyleCard, "limits", **chosen, low="-1.5", high="6") == ""
    assert visitor.state.colour == "-1.5..6:attribute:fold"
    assert encoding_of(visitor.session.snapshot, None, visitor.state.style).nodes.scale.ends == ("≤ −1.5", "6")
    assert "a number at each end" in visitor.do(StyleCard, "limits", **chosen, low="1", high="")
    visitor.do(StyleCard, "limits", **chosen, low="", high="")
    assert visitor.state.colour == "attribute:fold"


def test_a_shading_goes_into_the_address_and_the_legend(new_visitor):
    visitor = new_visitor(view="node-link", colour="attribute:fold")
    visitor.do(MapView, "moved", corners=[[-9, -9], [9, 9]], size=[400, 400], whole=True)
    for field, value in {"density": "equalised", "colour_map": "coolwarm", "per_pixel": "extreme"}.items():
        assert visitor.do(StyleCard, "shade", field=field, value=value) == ""
        assert f"{field}={value}" in visitor.state.to_query()
    assert "Edges per pixel (equalised)" in visitor.sees(LegendCard)
    assert "#3a4cc0" in visitor.sees(LegendCard)
    assert "must be linear, log or equalised" in visitor.do(StyleCard, "shade", field="density", value="<b>")
    assert new_visitor(colour_map="no such map").state.colour_map == ""


def test_a_subset_can_be_given_its_own_range_and_shapes(new_visitor):
    visitor = new_visitor(view="node-link", colour="attribute:fold")
    visitor.do(FilterCard, "add", by="node:attribute:fold", test="min", value="0")
    assert visitor.do(StyleCard, "fit", field="colour", source="attribute:fold", scale="", value=True) == ""
    assert visitor.do(StyleCard, "by", field="shape", value="attribute:tags") == ""
    assert (visitor.state.colour, visitor.state.shape) == ("subset:attribute:fold", "attribute:tags")
    colouring = visitor.session.scene.colouring(visitor.state.style)
    assert colouring.legend[0].ends == ("1", "2")
    assert [entry.text for entry in colouring.shape_key] == ["tags", "No value", "y"]
