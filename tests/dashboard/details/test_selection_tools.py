"""Selection, subsets, the tour, the magnifier, bookmarks, web links and Cytoscape, in a real browser."""

import pytest
from PIL import Image

from support.graphs import store_graph

# Rows: hub, a, b, c, far, end, lone. Columns: hub-a, hub-b, hub-c, a-b, a-far, b-far, far-end.
EDGES = [("hub", "a"), ("hub", "b"), ("hub", "c"), ("a", "b"), ("a", "far"), ("b", "far"), ("far", "end", "pd", True)]


@pytest.fixture(scope="module")
def network(served):
    store_graph(served, "tools", EDGES, lone=["lone"])


@pytest.fixture
def board(board, network):
    return board.open(network="tools")


def row_of(served, name):
    query = "SELECT row_index FROM fabric_rows WHERE network = 'tools' AND name = ?"
    return served.sql(query, [name])[0][0].as_py()


def chips(board):
    return set(board.page.locator("[aria-label=Details] .chips button").all_inner_texts())


def named(board):
    return {label["text"] for label in board.labels()}


def saved(board, button):
    with board.page.expect_download() as download:
        board.click(button)
    return download.value


def test_a_box_selects_the_links_that_end_in_it(board, served):
    row = row_of(served, "end")
    board.page.keyboard.down("Shift")
    board.page.mouse.move(*board.point(-1, row + 0.1))
    board.page.mouse.down()
    board.page.mouse.move(*board.point(6.99, row + 0.9))
    board.page.mouse.up()
    board.page.keyboard.up("Shift")
    assert "1 node, 1 link" in board.settle().text("Selection")
    assert chips(board) == {"end"}


def test_a_pasted_list_selects_and_says_what_is_missing(board):
    board.page.get_by_label("List of names").fill("a\nFAR\nnobody\n")
    assert chips(board.click("Select")) == {"a", "far"}
    assert "nobody" in " ".join(board.notices())


def test_shortest_paths_can_follow_arrows(board):
    board.search("hub").search("end", "Shift+Enter").click("Along arrows")
    assert chips(board) == {"hub", "a", "b", "far", "end"}
    assert "5 nodes, 5 links" in board.text("Selection")
    assert set(board.notices()) == {"2 shortest paths of 3 links from hub to end.", "No path leads from end to hub."}


def test_subsets_nest_keep_to_their_parent_and_can_be_saved(board, served):
    board.search("hub").click("Add neighbours").click("Add links between").click("Subset")
    assert named(board) == {"hub", "a", "b", "c"}
    board.search("a").click("Add neighbours").click("Subset")
    assert named(board) == {"hub", "a", "b"}
    assert "4 nodes, 4 links › 3 nodes, 2 links" in " ".join(board.text("Subsets").split())
    assert board.search("far").notices()[-1] == "That is not in this subset."
    board.click("Save", "tab").page.get_by_label("Name of the new network").fill("part")
    board.click("Save as network")
    assert [(network.nodes, network.edges) for network in served.networks() if network.name == "part"] == [(3, 2)]
    assert "lone" in named(board.click("Whole network"))
    assert "4 nodes, 4 links" in board.text("Selection")


def test_the_tour_walks_rows_links_and_shadows(board):
    def stop():
        return [line for line in board.text("Tour").splitlines() if line][2:5]

    board.search("end").press("t")
    assert stop() == ["end", "far (pd) → end", "Link 1 of 1 on this row"]
    board.press("ArrowDown", "ArrowUp")
    assert stop() == ["far", "far (pd) → end", "Link 3 of 3 on this row"]
    board.click("First link of the row")
    assert stop() == ["far", "a (interacts) far", "Link 1 of 3 on this row"]
    board.press("s", "j")
    assert stop() == ["far", "a (interacts) far", "Shadow link 3 of 6 on this row"]
    board.press("ArrowRight", "s")
    assert stop() == ["far", "b (interacts) far", "Link 2 of 3 on this row"]
    board.press("Escape")
    assert board.page.get_by_label("Tour").is_hidden()
    assert "1 node" in board.text("Selection")


def test_the_magnifier_follows_zooms_and_locks(board, served):
    board.press("m", "]", "]").page.mouse.move(*board.point(6.5, row_of(served, "end") + 0.9))
    ends = board.settle().text("Link ends")
    assert "far (pd) → end" in ends
    assert "hub (interacts) a" not in ends
    board.press("l").page.mouse.move(*board.point(0.5, 0.5))
    assert board.settle().text("Link ends") == ends
    assert len(board.press("[", "[").text("Link ends").splitlines()) == len(EDGES)


def test_bookmarks_and_web_links_outlast_the_page(board, served):
    store_graph(served, "linked", [("a/b c&d", "e#f")])
    viewport = board.search("far").press("s", "+").viewport()
    board.click("Save", "tab").page.get_by_label("Name of the bookmark").fill("<b>here</b>")
    board.click("Bookmark")
    for kind, url in (
        ("node", "javascript:alert({name})"),
        ("node", "https://example.org/{name}"),
        ("link", "http://example.org/?{source}&{target}"),
    ):
        board.page.get_by_label("Title of the web link").fill("Mine")
        board.page.get_by_label("What it is for").select_option(kind)
        board.page.get_by_label("Address", exact=True).fill(url)
        board.click("Add")
    assert len(board.notices()) == 1

    board.open(network="tools", tab="save").click("<b>here</b>")
    assert board.viewport() == pytest.approx(viewport)
    assert "1 node" in board.text("Selection")
    link = board.open(network="linked").search("a/b").page.get_by_role("link", name="Mine")
    assert link.get_attribute("href") == "https://example.org/a%2Fb%20c%26d"
    board.page.get_by_text("1 link", exact=True).click()
    board.click("a/b c&d (interacts) e#f")
    assert link.get_attribute("href") == "http://example.org/?a%2Fb%20c%26d&e%23f"


def test_figures_and_the_network_can_be_saved(board):
    board.search("hub").click("Subset").click("Save", "tab")
    board.choose("Size of the figure", "px").page.get_by_label("Width of the figure").fill("480")
    figure = saved(board, "Save figure")
    assert figure.suggested_filename == "tools-fabric.png"
    with Image.open(figure.path()) as image:
        assert image.width == 480
    board.choose("Size of the figure", "one-column").page.get_by_label("Transparent background").check()
    with Image.open(saved(board, "Save figure").path()) as image:
        assert (image.width, round(image.info["dpi"][0]), image.getpixel((0, 0))[3]) == (1051, 300, 0)
    board.page.get_by_label("Title of the figure").fill("<b>Hub")
    text = saved(board.choose("What the figure shows", "all").choose("Format of the figure", "svg"), "Save figure")
    assert ">hub<" in text.path().read_text()
    assert ">&lt;b&gt;Hub<" in text.path().read_text()
    assert ">far<" not in text.path().read_text()
    assert "far\tpd\tend" in saved(board.choose("Format of the network", "sif"), "Export").path().read_text()


def test_networks_and_selections_go_to_cytoscape_and_back(board, cytoscape, served):
    board.search("a").click("Save", "tab").click("Send network").click("Send selection")
    rows = cytoscape.networks[cytoscape.current].nodes.values()
    assert [row["name"] for row in rows if row["selected"]] == ["a"]
    for row in rows:
        row["selected"] = row["name"] in ("b", "c")
    assert chips(board.click("Fetch selection").click("Details", "tab")) == {"b", "c"}
    board.click("Save", "tab").page.get_by_label("Name of the fetched network").fill("returned")
    assert board.click("Fetch network").page.title() == "returned · Fabricmap"
    assert [(network.nodes, network.edges) for network in served.networks() if network.name == "returned"] == [(7, 7)]
