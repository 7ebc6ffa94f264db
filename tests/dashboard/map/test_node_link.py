"""The node-link view, and starting and comparing layouts, in a real browser."""

import itertools
import re

import numpy as np
import pytest

from fabricmap import compute
from fabricmap.store.network.network import Network, Result
from fabricmap.store.schema.positions import Positions
from support.graphs import store_graph
from support.modules import store_modules
from support.placed import communities, scene_of, store_drawing
from support.terms import store_terms

NETWORK = 'four <b>"rings"'
TITLES = {"T:0": "splicing", "T:1": "<i>repair</i>", "T:2": "transport", "T:3": "budding"}


@pytest.fixture(scope="module")
def rings(served):
    """Four rings of eight nodes round a hub, each with its own term and a little of the next one's."""
    edges = [(f"r{ring}n{node}", f"r{ring}n{(node + 1) % 8}", "pp", False) for ring in range(4) for node in range(8)]
    store_graph(served, NETWORK, edges + [(f"hub{edge[0][1]}", edge[0], "pd", True) for edge in edges[::2]])
    has = {f"r{ring}n{node}": [f"T:{ring}", f"T:{(ring + (node < 2)) % 4}"] for ring in range(4) for node in range(8)}
    store_terms(served, NETWORK, has, titles=TITLES)
    compute.cluster(served, NETWORK)
    for method, options in {
        "force": {},
        "fr": {},
        "lmds": {},
        "fragviz": {},
        "golorize": {"term": list(TITLES)},
    }.items():
        compute.layout(served, NETWORK, method, **options)


def position_of(served, layout, name, network=NETWORK):
    scene = scene_of(served, network, layout)
    node = scene.snapshot.graph.names.to_pylist().index(name)
    return scene.geometry.points.x[node], scene.geometry.points.y[node]


def texts(board):
    return {label["text"] for label in board.labels()}


def picture(board):
    return board.map.evaluate("canvas => canvas.toDataURL()")


@pytest.mark.parametrize(
    ("layout", "heading"),
    [
        ("force", "Clusters"),
        ("fr", "Clusters"),
        ("lmds", "Clusters"),
        ("fragviz", "Components"),
        ("golorize", "Classes"),
    ],
)
def test_each_method_has_a_map_with_names_a_legend_and_neighbours_on_hover(board, served, rings, layout, heading):
    board.open(network=NETWORK, view="node-link", layout=layout)
    assert board.colours() > 30
    assert board.scale()[0] == board.scale()[1]
    assert texts(board) & set(TITLES.values())
    legend = board.text("Legend")
    assert all(text in legend for text in (heading, "<i>repair</i>", "pp", "pd", "Directed"))
    for a, b in itertools.combinations(board.labels(), 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]

    board.search("hub1")
    board.page.mouse.move(*board.point(*position_of(served, layout, "hub1")))
    assert board.settle().text("Location").split("\n")[:2] == ["Node hub1", "Neighbours 4"]
    assert {"hub1"} < texts(board)
    assert texts(board) & {"r1n0", "r1n2", "r1n4", "r1n6"}


def test_a_box_and_a_lasso_select_and_the_fabric_shares_the_selection(board, served):
    positions = {f"n{x}{y}": (x, y) for x in range(4) for y in range(4)}
    store_drawing(served, "lattice", list(itertools.pairwise(positions)), positions)
    board.open(network="lattice", view="node-link")

    def drag(tool, *corners):
        board.page.locator(f"#stage .map-buttons [aria-label*='{tool}' i]").click()
        board.page.mouse.move(*board.point(*corners[0]))
        board.page.mouse.down()
        for corner in corners[1:]:
            board.page.mouse.move(*board.point(*corner), steps=3)
        board.page.mouse.up()
        return board.settle().text("Selection")

    assert "4 nodes" in drag("box", (0.5, 0.5), (2.5, 2.5))
    assert "3 nodes" in drag("lasso", (0.7, 0.7), (2.7, 0.7), (0.7, 2.7))
    assert "3 nodes" in board.click("Fabric").text("Selection")


def test_the_controls_change_the_map_and_the_link_keeps_them(board, rings):
    board.open(network=NETWORK, view="node-link", layout="fragviz")
    seen = {picture(board), picture(board.click("Similar components", "switch"))}
    seen.add(picture(board.choose("Colour by", "trust")))
    assert len(seen) == 3
    board.page.reload()
    board.page.wait_for_selector(".legend")
    assert "Trustworthiness" in board.settle().text("Legend")
    assert "Similar components" in board.text("Legend")


def test_a_link_can_name_classes_and_unknown_ones_are_dropped_with_a_notice(board, rings):
    assert "budding (10)" in board.open(network=NETWORK, view="node-link", classes="T:3=ff0000").text("Legend")
    board.page.get_by_text("Style", exact=True).click()
    assert "Classes" not in board.click("Clear classes").text("Legend")
    board.open(network=NETWORK, view="node-link", classes="T:9", colour="size")
    assert "no term named 'T:9'" in board.notices()[0]
    assert board.colours() > 30


def test_layouts_are_compared_side_by_side_with_estimates_marked(board, served, rings):
    network = Network.open(served, NETWORK)
    tables = Positions(*np.random.default_rng(0).random((2, network.record.nodes))).to_tables()
    quality = {"stress": 0.0001, "crossings": 12345, "sampled": ["crossings"]}
    network.save([Result("layout", "z/<i>", "imported", {}, 0.0, tables, quality)])
    board.open(network=NETWORK, view="node-link").click("Compare layouts")
    board.page.wait_for_function("[...document.querySelectorAll('.thumbnail img')].every(image => image.naturalWidth)")
    assert board.page.locator(".thumbnail img").count() == 7
    stress = board.page.get_by_role("row").filter(has_text="Stress")
    assert (
        stress.locator("td").first.inner_text() == f"{network.record.result('layout', 'force').quality['stress']:.3f}"
    )
    assert stress.locator(".best").all_inner_texts() == ["0.000"]
    assert board.text("Comparison").count("≈ 12,345") == 1
    board.click("Show z/<i>")
    assert board.page.get_by_label("Layout", exact=True).input_value() == "z/<i>"
    assert not board.page.get_by_label("Comparison").is_visible()


def test_a_network_without_a_node_link_layout_gets_one_with_clusters(board, served):
    store_graph(served, "new", communities(0, 100, 300)[0])
    stand_in = "[aria-label='No node-link layout']"
    board.record(stand_in).open(network="new").click("Node-link").page.wait_for_url("**layout=force*")
    assert "Drawing new" in board.recorded(stand_in)[0]
    assert "Clusters" in board.settle().text("Legend")
    assert board.colours() > 30


def test_a_form_starts_a_layout_from_an_upload_and_a_failure_shows_its_cause(board, served):
    store_graph(served, "path", [("a", "b"), ("b", "c")])
    board.open(network="path", tab="layouts").choose("Method", "given")
    assert "No order is given" in board.click("Start").notices()[0]

    def start(rows):
        file = {"name": "order.noa", "mimeType": "text/plain", "buffer": rows}
        board.page.get_by_label("Rows", exact=True).set_input_files(file)
        board.page.get_by_role("button", name="Start").click()

    start(b"Node Row\na = 2\nb = <b>\nc = 0\n")
    assert "order.noa, line 3" in board.page.get_by_role("alert").inner_text()
    board.click("Dismiss")
    start(b"Node Row\na = 2\nb = 1\nc = 0\n")
    board.page.wait_for_url("**layout=given*")
    assert list(scene_of(served, "path", "given").fabric.node) == [2, 1, 0]
    assert not board.settle().page.get_by_label("Jobs").is_visible()


def test_a_running_job_shows_its_progress_outlives_the_page_and_is_cancelled(board, served):
    store_graph(served, "slow", communities(0, 5000, 20_000)[0])
    board.open(network="slow", tab="layouts").page.get_by_label("Iterations").fill("100000")
    board.click("Start").page.wait_for_function("document.querySelector('.job progress').value > 0")
    board.page.get_by_label("Jobs").get_by_text(re.compile(r"about \d+ (s|min) left")).wait_for()
    assert "Layout force" in board.open(network="slow").text("Jobs")
    assert board.colours() > 30
    assert not board.click("Cancel").page.get_by_label("Jobs").is_visible()
    assert list(Network.open(served, "slow").record.results["layout"]) == ["fabric"]


def test_clustering_starts_from_the_form(board, served):
    store_modules(served, "to cluster")
    board.open(network="to cluster", tab="layouts").choose("Method", "cluster")
    board.page.get_by_label("Resolution").fill("1.5")
    board.page.get_by_label("Weight of place").fill("0")
    board.click("Start").wait_for_notice("The clusters are stored.")
    stored = Network.open(served, "to cluster").record.result("clustering", "louvain").parameters
    assert (stored["resolution"], stored["namespace_weights"]) == (1.5, {"place": 0})


def test_the_legend_does_not_cover_a_node_that_was_searched_for(board, served, rings):
    board.page.set_viewport_size({"width": 300, "height": 700})
    board.open(network=NETWORK, layout="force").page.locator(".legend summary").click()
    board.settle().search("hub1")
    x, _ = board.point(*position_of(served, "force", "hub1"))
    legend, canvas = board.page.locator(".legend").bounding_box(), board.map.bounding_box()
    assert canvas["width"] / 2 < legend["x"] + legend["width"] < x < canvas["width"] - 50
