"""From a pasted list to a finished figure, in a real browser."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from fabricmap.tiles.raster.label_placement import fit_text
from support.overlaps import covering, gene_network, overlapping
from support.placed import store_drawing

SVG = "{http://www.w3.org/2000/svg}"


def saved(board):
    """Save an SVG one column wide. Return the boxes of its texts, and its discs as rows of x, y and radius."""
    board.click("Save", role="tab")
    board.page.get_by_label("Format of the figure").select_option("svg")
    board.page.get_by_label("Size of the figure").select_option("one-column")
    with board.page.expect_download() as download:
        board.click("Save figure")
    root, boxes, discs = ElementTree.parse(download.value.path()).getroot(), {}, []
    assert float(root.get("width").removesuffix("pt")) == pytest.approx(89 / 25.4 * 72, abs=0.1)
    for text in root.iter(f"{SVG}text"):
        size, style = float(re.search(r"([\d.]+)px", text.get("style"))[1]), text.get("style")
        width = fit_text(text.text, 100, longest=1e5)[1] * size / 100
        left = float(text.get("x", 0)) - width * (0.5 if "middle" in style else 1 if "anchor: end" in style else 0)
        boxes[text.text] = (
            left,
            float(text.get("y", 0)) - 0.8 * size,
            left + width,
            float(text.get("y", 0)) + 0.2 * size,
        )
    for path in root.find(f".//{SVG}g[@id='nodes']").iter(f"{SVG}path"):
        if path.get("d").count("C") == 8:
            points = np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)
            discs.append([*(points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points[:, 0]) / 2])
    return boxes, np.array(discs)


def on_screen(board):
    """Return the labels by their texts. Each has its box, and in ``from`` its node's place."""
    return {label["text"]: label for label in board.labels()}


def test_sixty_pasted_genes_become_a_figure_one_column_wide(served, board):
    edges, names = gene_network(5, 120)
    store_drawing(served, "sixty", edges, {name: divmod(index, 11) for index, name in enumerate(names)})
    listed, mouse = names[:20] + names[60:100], board.page.mouse
    board.open(network="sixty", layout="drawn")
    board.page.get_by_placeholder("Paste names here").fill("\n".join(listed))
    board.click("Select").click("Subset")
    before, canvas, gene = on_screen(board), board.map.bounding_box(), listed[-1]
    assert set(before) == set(listed)

    start = np.add(before[gene]["from"], [canvas["x"], canvas["y"]])
    goal = np.max([label["from"] for label in before.values()], axis=0) * [1, 0.5] + [70, 0]
    mouse.move(*start)
    mouse.down()
    mouse.move(*(goal + np.array([canvas["x"], canvas["y"]])), steps=3)
    board.settle()
    assert on_screen(board)[gene]["from"] == pytest.approx(goal, abs=1), "it follows before the server hears of it"
    mouse.up()
    board.settle().press("Control+z")
    assert on_screen(board)[gene]["from"] == pytest.approx(before[gene]["from"], abs=1)
    board.click("Redo")
    label = on_screen(board)[gene]
    mouse.move(canvas["x"] + label["left"] + 5, canvas["y"] + label["top"] + 7)
    mouse.down()
    mouse.move(canvas["x"] + label["left"] + 5, canvas["y"] + label["top"] - 73, steps=3)
    mouse.up()
    board.settle()

    for _ in ("before a reload", "and after it"):
        after = on_screen(board)
        assert after[gene]["top"] == pytest.approx(label["top"] - 80, abs=2)
        for name in listed:
            assert after[name]["from"] == pytest.approx(goal if name == gene else before[name]["from"], abs=1)
        texts, discs = saved(board)
        boxes = {name: texts[name] for name in listed}
        assert overlapping(boxes) == covering(boxes, discs) == []
        # The figure is the screen's picture at another scale, so each node has a disc where that puts it.
        seen = np.array([after[name]["from"] for name in listed])
        drawn = discs[:, :2]
        expected = drawn.min(axis=0) + (seen - seen.min(axis=0)) * np.ptp(drawn[:, 0]) / np.ptp(seen[:, 0])
        assert np.linalg.norm(expected[:, None] - drawn, axis=2).min(axis=1).max() < 1
        board.page.reload()
        board.page.wait_for_selector("#header select")
        board.settle()


def test_arranging_for_the_size_of_the_figure_spares_its_names_from_shrinking(served, board):
    edges, names = gene_network(5, 45)
    store_drawing(served, "column", edges, {name: divmod(index, 7) for index, name in enumerate(names)})
    board.open(network="column", layout="drawn")
    board.page.get_by_placeholder("Paste names here").fill("\n".join(names))
    board.click("Select").click("Subset")

    def smallest_name():
        texts, _ = saved(board)
        return min(texts[name][3] - texts[name][1] for name in names)

    for_window = smallest_name()
    assert "Arrange for this size" in " ".join(board.notices())
    board.click("Arrange for this size")
    assert smallest_name() >= max(for_window + 1, 6)
