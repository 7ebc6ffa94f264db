"""Every view and tab, in windows of three widths and in both themes, with a mouse, a keyboard and fingers."""

import pandas as pd
import pytest

from fabricmap import compute
from support.atlas import store_atlas
from support.browser import Dashboard
from support.charts import ShownChart
from support.page_checks import accessibility_faults, unreachable_controls

NAME = "9606.protein.physical.links.detailed.v12.0-with-a-name-that-goes-on-and-on"
WIDTHS = 1440, 1024, 390
LIST = "a0_1 a0_2 a0_3 a1_4 b0_1 a0_x1"


@pytest.fixture(scope="module")
def visitor(browser, address, served):
    """One page for all the tests here, because opening one costs more than any of them."""
    genes = store_atlas(served, NAME)
    changes = [3.0 * gene.startswith("a0") + number % 7 / 10 - 0.3 for number, gene in enumerate(genes)]
    table = pd.DataFrame({"gene": genes, "log2FoldChange": changes, "padj": [0.001 if c > 1 else 0.9 for c in changes]})
    compute.attach(served, NAME, table[:-40])
    board = Dashboard(browser, address, has_touch=True)
    # Until the tiles are let through, there is nothing to draw.
    held = []
    board.page.route("**/tiles/**", lambda route: held.append(route))
    board.page.goto(f"{address}/dashboard?network={NAME}&view=node-link&colour=log2FoldChange", wait_until="commit")
    board.page.wait_for_selector("canvas.map[data-box]")
    board.said_while_loading = says(board)
    board.page.unroute("**/tiles/**")
    yield board.settle()
    board.context.close()
    assert board.problems == []


def says(board):
    return board.page.evaluate("getComputedStyle(document.querySelector('.map-area'), '::after').content")


def resize(board, width):
    board.page.set_viewport_size({"width": width, "height": 760})
    return board.settle()


def focused(board):
    return board.page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText")


def test_a_map_says_that_it_is_loading_until_it_has_tiles(visitor):
    assert (visitor.said_while_loading, says(visitor)) == ('"Drawing the map…"', "none")


def test_the_legend_does_not_cover_a_fitted_map(visitor):
    legend = visitor.page.locator("#stage .legend")
    for width in (1440, 1024, 800, 390):
        if resize(visitor, width) and legend.get_attribute("open") is None:
            assert width == 390
            legend.locator("summary").click()
        cover, (left, top) = legend.bounding_box(), visitor.settle().point(-7.4, -7.4)
        assert cover["height"] > 100
        assert cover["x"] + cover["width"] < left or cover["y"] + cover["height"] < top
    assert "box=" not in visitor.page.url


def stroke(board, *moments):
    """Touch the screen. Each moment is a list of the fingers' positions."""
    session = board.context.new_cdp_session(board.page)
    for kind, points in zip(["Start", *["Move"] * (len(moments) - 1), "End"], [*moments, []], strict=True):
        touches = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(points)]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    return board.settle()


def test_a_finger_brushes_a_chart(visitor):
    volcano = ShownChart(resize(visitor, 390).click("Charts"), "volcano")
    stroke(visitor, *([volcano.point(*point)] for point in [(1.5, 3.1), (2, 2), (3.6, 1)]))
    assert "40 nodes" in visitor.text("Selection")
    visitor.click("Clear").click("Charts")


def test_one_finger_pans_and_two_pan_and_zoom(visitor):
    resize(visitor, 390)
    (x, y), scale = visitor.point(19, 19), visitor.scale()[0]
    stroke(visitor, [(x, y)], [(x - 20, y - 10)], [(x - 40, y - 20)])
    assert visitor.point(19, 19) == pytest.approx((x - 40, y - 20), abs=2)
    stroke(visitor, [(x - 60, y - 20), (x - 20, y - 20)], [(x - 60, y), (x + 20, y)], [(x - 80, y), (x + 80, y)])
    assert 2.8 < visitor.scale()[0] / scale < 5.7
    assert visitor.point(19, 19) == pytest.approx((x, y), abs=3)


def test_the_keyboard_gets_from_the_search_to_a_subset_and_keeps_its_focus(visitor):
    def tabs_to(name):
        return next(count for count in range(1, 30) if not keyboard.press("Tab") and focused(visitor) == name)

    keyboard = resize(visitor, 1440).page.keyboard
    assert focused(visitor.search(LIST)) == "Map"
    before = visitor.viewport()
    assert visitor.press("ArrowLeft").viewport()[0] < before[0]
    assert tabs_to("Zoom in") == 1
    assert focused(visitor.press("ArrowDown")) == "Zoom out"
    tabs_to("Details")
    assert "tab=results" in visitor.press("ArrowRight").page.url
    visitor.press("ArrowLeft", "/", "Tab", "Enter")
    assert tabs_to("Subset") <= 3
    assert focused(visitor.press("Enter")) == "Map"
    assert "a0_x1" in visitor.text("Names not found")
    visitor.press("Backspace")


def test_a_term_is_found_while_it_is_typed(visitor):
    visitor.search(LIST).click("Terms", "tab").page.get_by_label("Find a term").press_sequentially("A0 compl")
    assert visitor.settle().page.locator(".term-table [data-action=term]").all_inner_texts() == ["complex a0"]
    assert focused(visitor) == "Find a term"
    visitor.page.get_by_label("Find a term").fill("")


def test_every_control_can_be_reached_and_axe_finds_nothing_serious(visitor):
    page, faults = resize(visitor, 1440).search(LIST).page, []

    def check(place, within="#page", axe_within=None):
        for width in WIDTHS:
            # Only the page's layout matters here, so this does not wait for the map to follow.
            page.set_viewport_size({"width": width, "height": 760})
            faults.extend(f"{place} at {width}: {fault}" for fault in unreachable_controls(page, within))
        resize(visitor, WIDTHS[0])
        for theme, rules in (("dark", ["color-contrast"]), ("light", None)):
            page.evaluate("(theme) => { document.documentElement.dataset.theme = theme }", theme)
            faults.extend(f"{place}, {theme}: {one}" for one in accessibility_faults(page, axe_within or within, rules))

    for tab in ("Results", "Terms", "Layouts", "Save", "Details"):
        visitor.click(tab, "tab")
        check(tab, "aside")
    visitor.click("Side by side").click("SQL")
    check("Node-link", axe_within="html")
    visitor.click("Side by side").click("Fabric").click("Table")
    check("Fabric")
    visitor.click("Charts").click("Scatter plot").page.locator("#scatter-chart linked-chart > div").wait_for()
    check("Charts", "#drawer")
    visitor.click("Charts").click("Clusters")
    check("Clusters")
    for menu in page.locator("#bar .menu > summary").all():
        menu.click()
        check(menu.inner_text(), ".menu[open]")
        visitor.press("Escape")
    for dialog in ("Add data", "Keys and gestures"):
        visitor.click(dialog)
        check(dialog, "dialog[open]")
        visitor.press("Escape")
    assert not faults, "\n".join(faults)

    # The cluster view explains its badges, which leave the rim of a disc, and so its arcs, free.
    assert "selected members" in page.locator(".cluster-view .frame").text_content()
    group = page.locator(".groups > [aria-pressed=mixed]").first
    badge, disc = (group.locator(part).bounding_box() for part in (".mark", ".disc"))
    assert badge["y"] + badge["height"] <= disc["y"] + 1
    group.locator(".disc").dblclick(force=True)
    assert "In this view: 4 of 5 nodes." in visitor.settle().text("Selection")
