"""The map of regions in the browser."""

from support.atlas import middle, store_atlas


def names(board):
    return {label["text"]: label for label in board.labels()}


def middle_of(board, label):
    canvas = board.map.bounding_box()
    return canvas["x"] + (label["left"] + label["right"]) / 2, canvas["y"] + (label["top"] + label["bottom"]) / 2


def test_from_the_whole_map_to_a_gene_by_names_and_back(board, served):
    store_atlas(served, "nine regions")
    board.page.set_viewport_size({"width": 1100, "height": 540})
    mouse = board.open(network="nine regions", view="node-link").page.mouse
    assert {"region e", "<b>a</b> with a rather long name"} <= names(board).keys()

    mouse.move(*middle_of(board, names(board)["region i"]))
    assert "region i: 160 of 160 members, of 160 in the network" in board.settle().text("Location")
    mouse.click(*middle_of(board, names(board)["region i"]))
    assert "Selected: 160 nodes" in board.settle().page.locator("#side").inner_text()
    # A click on another region's ground selects that one, and a second click there selects nothing.
    ground = board.point(middle("e").real + 5, middle("e").imag + 7)
    mouse.click(*ground)
    assert "region e" in board.settle().page.locator("#side").inner_text()
    mouse.click(*ground)
    assert "selection=" not in board.settle().page.url

    board.search("complex a0")
    assert board.text("Where you are").split("\n")[2::2] == ["<b>a</b> with a rather long name", "complex a0"]
    board.search("a0_0")
    assert "5 in region i ↘" in names(board)
    assert {"region e", "region i"} <= names(board.click("Whole map")).keys()
