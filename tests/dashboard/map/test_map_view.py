"""The fabric map in a real browser."""

import itertools
import subprocess
import sys

import pytest

from fabricmap.store.network.network import Network
from fabricmap.tiles.fabric.arrays import Fabric
from support.browser import Dashboard, panel_serve, running
from support.graphs import store_graph
from support.visitors import eventually


@pytest.fixture(scope="module")
def wide(served):
    """200 rows and 19,900 columns."""
    graph = store_graph(served, "wide", list(itertools.combinations([f"g{n:03}" for n in range(200)], 2)))
    network = Network.open(served, "wide")
    return graph, Fabric.read(network, network.record.result("layout", "fabric"), False)


def test_from_the_overview_to_one_link_by_wheel_then_search_and_select(board, wide):
    _, fabric = wide
    board.open(network="wide")
    left, top, right, bottom = board.viewport()
    assert (left < 0, top < 0, right > 19_900, bottom > 200) == (True, True, True, True)
    assert 200 * board.scale()[1] > board.map.bounding_box()["height"] / 2
    assert board.colours() > 30

    column, row = 10_000, int(fabric.top[10_000])
    for _ in range(12):
        board.page.mouse.move(*board.point(column + 0.5, row + 0.5))
        board.page.mouse.wheel(0, -120)
        across, down = board.settle().scale()
        assert down == max(across, 2)
    assert board.scale() == (64, 64)
    assert board.colours() > 30
    link = f"g{row:03} (interacts) g{fabric.bottom[column]:03}"
    assert board.text("Location").split("\n") == [f"Row g{row:03}", f"Link {link}", f"Zone g{row:03}"]
    board.page.mouse.click(*board.point(column + 0.5, row + 0.5))
    assert "1 link" in board.settle().text("Selection")
    assert f"g{fabric.bottom[column]:03}" in board.text("Details")

    board.page.get_by_label("Search", exact=True).fill("g15")
    assert board.page.get_by_role("option", name="g150").inner_text().split() == ["g150", "199"]
    board.press("ArrowDown", "ArrowDown", "Enter")
    assert board.text("Details").startswith("g151\n")
    left, top, right, bottom = board.viewport()
    assert left < fabric.zones.start[151] < fabric.zones.stop[151] < right
    assert top < 151 < bottom
    shown = board.labels()
    assert "g151" in [label["text"] for label in shown]
    for a, b in itertools.combinations(shown, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]

    label = next(label for label in shown if label["text"] == "g152")
    board.map.click(position={"x": label["left"] + 5, "y": label["top"] + 5}, modifiers=["Shift"])
    assert "2 nodes" in board.settle().text("Selection")


def test_the_map_moves_without_the_server_and_coarser_tiles_stand_in(board, wide):
    board.open(network="wide")
    held, dropped = [], []
    board.page.route("**/tiles/**", lambda route: held.append(route))
    board.page.on("requestfailed", lambda request: dropped.append(request.url))
    before = board.scale()[0]
    board.page.mouse.move(*board.point(5000, 100))
    for _ in range(3):
        board.page.mouse.wheel(0, -120)
        board.page.wait_for_function(f"document.querySelector('canvas.map').dataset.scaleX > {before}")
        before = board.scale()[0]
    assert board.colours() > 30
    left = board.viewport()[0]
    board.page.mouse.down()
    board.page.mouse.move(*board.point(5000 - 100 / before, 100))
    board.page.mouse.up()
    board.page.wait_for_function(f"parseFloat(document.querySelector('canvas.map').dataset.box) > {left + 1}")
    assert board.viewport()[0] == pytest.approx(left + 100 / before, abs=2 / before)
    eventually(lambda: board.viewport() and held and dropped)  # Playwright passes on events only during a call.


def test_the_stretch_or_a_square_grid_can_be_locked(board, wide):
    across, down = board.open(network="wide").click("Lock the stretch").scale()
    assert board.press("+", "+").scale()[1] > down
    assert board.scale()[1] / board.scale()[0] > down / across / 2
    across, down = board.click("Lock a square grid").scale()
    assert across == down
    assert board.click("Lock a square grid").scale() == (across, 2)


def test_dragging_in_the_overview_moves_the_map(board, wide):
    board.open(network="wide").search("g010")
    overview = board.page.locator("#stage").get_by_label("Overview").bounding_box()
    board.page.mouse.move(overview["x"] + 20, overview["y"] + 40)
    board.page.mouse.down()
    board.page.mouse.move(overview["x"] + overview["width"] / 2, overview["y"] + overview["height"] / 2)
    board.page.mouse.up()
    left, top, right, bottom = board.settle().viewport()
    assert ((left + right) / 2, (top + bottom) / 2) == pytest.approx((9950, 100), rel=0.03)


def test_switching_shadows_on_keeps_the_zone_in_view(board, wide):
    board.open(network="wide").search("g150").press("Escape").click("Shadows", "switch")
    left, _, right, _ = board.viewport()
    assert left < 151 * 199 < right + 199
    assert "g150" in [label["text"] for label in board.labels()]
    assert board.press("0").viewport()[2] > 2 * 19_900


def test_an_address_shows_another_visitor_the_same_and_back_undoes(board, browser, wide):
    board.open(network="wide").press("s").search("g120")
    other = Dashboard(browser, board.address, viewport={"width": 1280, "height": 720}, device_scale_factor=2)
    other.page.goto(board.page.url)
    other.page.wait_for_selector("h2:text-is('g120')")
    assert other.settle().viewport() == pytest.approx(board.viewport())
    assert other.page.get_by_role("switch", name="Shadows").is_checked()
    other.search("g007").context.close()
    assert other.problems == []
    assert board.text("Details").startswith("g120\n")
    board.page.go_back()
    assert board.settle().text("Details").startswith("wide\n")
    board.page.go_forward()
    assert board.settle().text("Details").startswith("g120\n")


def test_names_stay_text(board, served):
    names = ["<b>x</b>", "a'b", '"><img src=x onerror=alert(1)>', "{{7*7}}", "$$x$$ &amp;"]
    store_graph(served, "<i>n</i>/'", [(names[0], name, "<u>r</u>") for name in names[1:]])
    board.open().choose("Network", "<i>n</i>/'")
    assert board.page.title() == "<i>n</i>/' · Fabricmap"
    assert set(names) == {label["text"] for label in board.labels()}
    board.page.get_by_label("Search", exact=True).fill("<b")
    assert board.page.locator("#matches strong").inner_text() == "<b>x</b>"
    board.press("Enter", "m", "t").page.mouse.move(*board.point(1.5, 0.5))
    assert all(name in board.settle().text("Details") for name in names)
    for region in ("Location", "Tour", "Link ends"):
        assert "<b>x</b> (<u>r</u>)" in board.text(region)
    board.search("<s>none</s>")
    assert "<s>none</s>" in board.notices()[-1]
    assert board.page.locator("s, img[src=x], u:text-is('r'), i:text-is('n'), b:text-is('x'), .notice *").count() == 0


@pytest.mark.parametrize(
    "state",
    [
        {"network": "none"},
        {"layout": "none", "view": "none", "tab": "none", "box": "1,nan"},
        {"subsets": "x y", "selection": "?"},
    ],
)
def test_an_address_that_names_what_is_not_there_still_shows_a_map(board, state):
    assert board.open(**{"network": "pair", **state}).colours() > 3
    assert "none" not in board.page.url
    assert "Something went wrong" not in " ".join(board.notices())


def test_an_empty_store_shows_the_demo_until_a_script_ingests(browser, store, tmp_path):
    with running(panel_serve(), store, tmp_path / "log") as address:
        board = Dashboard(browser, address).open()
        assert "synthetic" in board.page.locator("header").inner_text()
        assert board.colours() > 100
        assert not store.path.exists()

        (tmp_path / "mine.sif").write_text("one pp two\n")
        command = [
            sys.executable,
            "-m",
            "fabricmap.scripts.cli",
            "ingest",
            tmp_path / "mine.sif",
            "--store",
            store.path,
        ]
        subprocess.run(command, check=True, capture_output=True)
        board.page.wait_for_selector("h2:text-is('mine')")
        assert {label["text"] for label in board.settle().labels()} == {"one", "two"}

        board.search("two")
        store_graph(store, "later", [("x", "y")])
        store_graph(store, "mine", [("three", "four")], replace=True)
        board.page.wait_for_selector(".chips :text-is('three')")
        assert {label["text"] for label in board.settle().labels()} == {"three", "four"}
        assert board.page.get_by_label("Network", exact=True).inner_text().split() == ["later", "mine"]
        assert board.problems == []
        board.context.close()


def test_tiles_and_labels_that_fail_are_asked_for_again_and_the_map_says_why(board, wide):
    board.page.route("**/tiles/**", lambda route: route.fulfill(status=503, json={"error": "it is busy"}))
    board.page.route("**/labels?*", lambda route: route.abort(), times=1)
    board.page.goto(f"{board.address}/dashboard?network=wide")
    board.page.get_by_text("Part of the map is missing: it is busy.").wait_for()
    board.page.unroute("**/tiles/**")
    board.page.wait_for_function("document.querySelector('canvas.map').labels.shown.length")
    assert board.settle().colours() > 30
    assert not board.page.locator("#stage .trouble").is_visible()
    board.problems[:] = [problem for problem in board.problems if "Failed to load resource" not in problem]


def test_a_map_that_loads_out_of_sight_still_goes_to_its_address(board, wide):
    style = """'<style id="hide">#stages { display: none !important }</style>'"""
    hide = f"document.head.insertAdjacentHTML('beforeend', {style})"
    board.page.add_init_script(f"addEventListener('DOMContentLoaded', () => {hide})")
    board.open(network="wide", box="100,0,160,40").page.evaluate("document.getElementById('hide').remove()")
    left, _, right, _ = board.settle().viewport()
    assert (left + right) / 2 == pytest.approx(130)


def test_the_map_does_not_keep_a_size_that_came_and_went_between_two_frames(board):
    before = board.open(network="pair").map.bounding_box()
    # The bar is higher just while the map takes its next content, as it is when it holds the controls of two views.
    board.page.evaluate(
        """() => {
            const [map, style] = [document.querySelector("#stage .map-view"), document.createElement("style")];
            delete map.dataset.kind;
            style.textContent = "#page:has(#stage [data-kind]) #bar { height: 100px }";
            document.head.append(style);
            new MutationObserver(() => style.remove()).observe(map, { attributeFilter: ["data-kind"] });
        }"""
    )
    assert board.press("s").map.bounding_box() == before


def test_the_drawer_is_resized_within_limits_and_keeps_its_height(board):
    def height():
        return board.settle().page.locator("#drawer > :visible").last.bounding_box()["height"]

    board.open(network="pair", drawer="sql").page.get_by_label("Height of the drawer").hover()
    board.page.mouse.down()
    board.page.mouse.move(400, 570)
    assert height() == 150
    board.page.mouse.move(400, 0)
    board.page.mouse.up()
    assert height() == 500
    board.page.get_by_label("Height of the drawer").press("ArrowDown")
    board.open(network="pair", drawer="nodes")
    assert height() == 460


def test_escape_closes_a_menu_before_it_clears_the_selection(board):
    board.open(network="pair").search("a").page.get_by_text("Style", exact=True).click()
    assert board.press("Escape").page.locator(".menu[open]").count() == 0
    assert "selection=" in board.page.url
    assert "selection=" not in board.press("Escape").page.url
