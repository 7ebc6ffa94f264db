"""Two maps at once, in a real browser."""

import math

import pytest

from support.placed import store_drawing

RING = {f"n{number}": (math.cos(number / 2), math.sin(number / 2)) for number in range(12)}


def names_on(canvas):
    return set(canvas.evaluate("canvas => canvas.labels.shown.map((shown) => shown.label.text)"))


def test_two_maps_share_the_selection_and_the_subset_and_outlast_the_page(board, served):
    store_drawing(served, "two maps", [(f"n{number}", f"n{(number + 1) % 12}") for number in range(12)], RING)
    board.open(network="two maps").click("Side by side")
    main, second = board.page.locator("#stage .map-view"), board.page.locator("#beside-stage .map-view")
    assert (main.get_attribute("data-kind"), second.get_attribute("data-kind")) == ("fabric", "node-link")

    label = next(label for label in board.labels() if label["text"] == "n3")
    board.map.click(position={"x": label["left"] + 3, "y": label["top"] + 3})
    board.settle().press("n", "u")
    assert names_on(main.locator("canvas.map")) == names_on(second.locator("canvas.map")) == {"n2", "n3", "n4"}

    main.hover()
    before = board.press("+").viewport()
    second.hover()
    zoomed = board.press("-").page.locator("#beside-stage canvas.map").get_attribute("data-box")
    assert board.viewport() == before
    board.page.reload()
    board.page.wait_for_selector("#beside-stage canvas.map[data-box]")
    assert board.settle().viewport() == pytest.approx(before)

    board.click("Swap")
    assert main.get_attribute("data-kind") == "node-link"
    assert math.dist(board.viewport(), map(float, zoomed.split(","))) < 0.01
    assert board.click("Close the second map").map.bounding_box()["width"] > 900
    board.page.go_back()  # The main map comes back before the second one, which then takes half of its width.
    assert math.dist(board.settle().viewport(), map(float, zoomed.split(","))) < 0.01
