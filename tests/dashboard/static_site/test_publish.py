import errno
import io
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from fabricmap import compute
from fabricmap.dashboard import publish
from fabricmap.store import FabricmapError, Store
from fabricmap.tiles.seeding import estimate, zoom_levels
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style
from support.atlas import REGIONS, TITLES, middle, store_atlas
from support.browser import Dashboard
from support.folders import files_in
from support.graphs import random_multigraph, store_graph
from support.modules import store_hierarchy
from support.page_checks import accessibility_faults, unreachable_controls
from support.placed import communities, store_drawing
from support.visitors import AWKWARD

NAME = "<b>net</b>"
RING = ("n20", "n31", "n42")


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A store whose network has a wide fabric and a drawing."""
    folder = tmp_path_factory.mktemp("source")
    store, (edges, positions) = Store(folder / "store"), communities(1, 150, 1500)
    awkward = {name: (8.0, float(y)) for y, name in enumerate(AWKWARD)}
    store_drawing(store, NAME, [*edges, *((name, "n1") for name in AWKWARD)], positions | awkward)
    (folder / "nodes.tsv").write_text("name\tlabel\taliases\nn7\tSEVEN\tsieben\n")
    compute.attach(store, NAME, folder / "nodes.tsv")
    store_hierarchy(store, NAME, lambda name: name if name not in RING else "ring", lambda name: name[0] == "n")
    old = store.sql("SELECT label FROM cluster_labels WHERE size = 3")["label"][0].as_py()
    compute.rename(store, NAME, old, "<i>Ring</i>-like")
    return store


@pytest.fixture(scope="module")
def site(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("www") / "papers" / "supplement-1"
    publish(source, NAME, folder, depth=4)
    return folder


@pytest.fixture
def open_site(browser, site):
    """Opens the site from a plain file server. Any console error, missing file or other host fails the test."""
    server, pages = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site.parents[1])), []
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()

    def open_page(fragment="", name=site.name, **context):
        pages.append(page := Dashboard(browser, f"http://127.0.0.1:{server.server_port}/papers/{name}/", **context))
        page.page.goto(page.address + fragment)
        page.page.wait_for_selector("canvas.map[data-box]")
        return page.settle()

    yield open_page
    for page in pages:
        page.context.close()
    server.shutdown()
    server.server_close()
    assert [problem for page in pages for problem in page.problems] == []


def texts(page):
    return {label["text"] for label in page.labels()}


def test_a_reader_finds_a_module_by_the_name_that_it_was_given(open_site):
    def marked(page):
        return set(
            page.map.evaluate(
                "canvas => canvas.labels.shown.filter(l => l.label.priority > 1e12).map(l => l.label.text)"
            )
        )

    page = open_site("#layout=drawn")
    page.page.get_by_label("Search", exact=True).fill("LIKE ring")
    assert page.page.get_by_role("option").filter(has_text="Ring").inner_text().split("\n")[::2] == [
        "<i>Ring</i>-like",
        "3",
    ]
    page.press("Enter")
    assert "module=" in page.page.url
    assert set() < marked(page) <= set(RING)
    assert marked(open_site(page.page.url[len(page.address) :])) == marked(page)


def test_a_reader_points_at_a_region_clicks_it_and_knows_where_they_are(open_site, site, store):
    store_atlas(store, "cell")
    publish(store, "cell", site.with_name("atlas"), depth=4)
    page, at = open_site(name="atlas", viewport={"width": 600, "height": 480}), middle("e")
    page.page.mouse.move(*page.point(at.real + 6, at.imag + 6))
    assert page.settle().text("Location").startswith("Region region e")
    page.page.mouse.click(*page.point(at.real + 6, at.imag + 6))
    assert "module=" in page.settle().page.url
    page.search("complex e1")
    assert page.text("Where you are").split("\n")[::2] == ["Whole map", "region e", "complex e1"]
    assert page.click("Whole map").page.get_by_label("Where you are").is_hidden()


def test_every_region_is_named_between_two_zoom_levels(open_site, site, store):
    store_atlas(store, "cell")
    for key in REGIONS:
        compute.rename(store, "cell", TITLES[f"T:{key}"], f"inner {key} membrane protein complex & electron transport")
    publish(store, "cell", site.with_name("names"), depth=2)
    assert len(texts(open_site(name="names", viewport={"width": 900, "height": 480}))) == len(REGIONS)


def test_a_reader_zooms_through_every_depth_with_tiles_and_labels(open_site):
    page = open_site()
    assert (page.page.title(), page.page.locator("h1").inner_text()) == (NAME, NAME)
    for layout in ("fabric", "drawn"):
        page.choose("Layout", layout)
        assert texts(page)
        scales = set()
        page.search("n1")
        for key in "--++++":
            scales.add(page.press(key).scale())
            assert page.colours() > 20
            assert len(texts(page)) > 1 or page.scale()[0] == max(scales)[0]
        assert len(scales) >= 4
    assert "Legend" in page.text("Legend")


def test_search_finds_an_alias_and_the_address_keeps_the_view(open_site):
    page = open_site("#layout=drawn")
    page.page.get_by_label("Search", exact=True).fill("sieb")
    assert page.settle().page.locator("#matches li").all_inner_texts()[0].split()[:2] == ["SEVEN", "sieben"]
    page.press("Enter")
    assert "SEVEN" in texts(page)
    page.page.mouse.move(*page.point(*np.reshape(page.viewport(), (2, 2)).mean(axis=0)))
    assert "Node SEVEN" in page.settle().text("Location")
    again = open_site(page.page.url.removeprefix(page.address))
    assert again.viewport() == pytest.approx(page.viewport(), abs=0.01)
    assert "SEVEN" in texts(again)


def test_a_list_is_marked_and_names_stay_text(open_site):
    page = open_site("#layout=drawn&node=nobody&box=1,2,x")
    assert page.search("n3, N4 nothing").notices() == ["Not in this network: nothing"]
    assert "node=n3&node=n4" in page.page.url
    for name in AWKWARD:
        assert name in texts(page.search(name))
    assert not page.page.locator("#page img[src=x], #page h1 b").count()
    page.page.keyboard.down("Shift")
    for move, point in ((page.page.mouse.down, (7.8, 3.8)), (page.page.mouse.up, (8.2, 4.2))):
        page.page.mouse.move(*page.point(*point), steps=3)
        move()
    assert "node=a%26amp%3Bb&" in page.settle().page.url


@pytest.mark.parametrize(("width", "height", "density"), [(420, 480, 2), (1900, 1080, 1)])
def test_any_window_finds_tiles_at_its_own_scale(open_site, width, height, density):
    page = open_site(viewport={"width": width, "height": height}, device_scale_factor=density)
    across, down = page.press("+" if width < 1000 else "-").scale()
    # At level 0, one tile of 256 pixels spans 2048 columns and 256 rows.
    wanted = [str(int(np.ceil(np.log2(scale) - 0.01))) for scale in (across * 8, down)]
    asked = page.page.evaluate("performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert wanted in [url.split("/")[-4:-2] for url in asked if ".png" in url]
    assert page.colours() > 20
    for across in (1440, 1024, 390) if width < 1000 else ():
        page.page.set_viewport_size({"width": across, "height": 700})
        assert unreachable_controls(page.settle().page) == []
    if width < 1000:
        assert accessibility_faults(page.page) == accessibility_faults(page.click("Light or dark").page) == []


@pytest.mark.slow
def test_the_tiles_are_the_dashboards_and_only_blank_ones_are_left_out(source, site):
    tile_service, style, left_out = TileService(source), Style(labels=False), 0
    snapshot = tile_service.load(NAME)
    for number, layout in enumerate(["fabric", "drawn"]):
        for tile in (
            tile
            for layer in zoom_levels.layers_at_depth(tile_service.scene(snapshot, layout, style), 3)
            for tile in layer.tiles()
        ):
            live = np.asarray(Image.open(io.BytesIO(tile_service.tile(snapshot, layout, style, tile))))
            path = site / f"fabricmap/maps/{number}/{'/'.join(map(str, tile))}.png"
            assert path.exists() == (live != 255).any()
            assert not path.exists() or np.array_equal(Image.open(path), live)
            left_out += not path.exists()
    assert left_out
    assert not any(str(source.path).encode() in content for content in files_in(site).values())


@pytest.mark.slow
def test_the_cost_is_said_beforehand_and_the_default_depth_keeps_to_its_bound(source, tmp_path, monkeypatch):
    monkeypatch.setattr(estimate, "_USUAL_TILES", 60)
    monkeypatch.setattr(estimate, "_MOST_DRAWN", 400)
    folder, said = tmp_path / "site", []
    estimates = publish(source, NAME, folder, layouts="fabric", dry_run=True).to_pylist()
    expected = [estimate for estimate in estimates if estimate["tiles"] <= 60][-1]
    assert not folder.exists()
    made = publish(
        source, NAME, folder, layouts="fabric", announce=lambda sentence: said.append((sentence, folder.exists()))
    )
    assert said == [(str(estimate.SeedingCost(**expected)), False)]
    assert all(made[column][0].as_py() == pytest.approx(expected[column], rel=0.25) for column in ("tiles", "bytes"))
    assert (made["depth"][0].as_py(), made["tiles"][0].as_py()) == (expected["depth"], len(list(folder.rglob("*.png"))))
    with pytest.raises(FabricmapError, match=f"can be {len(estimates) - 1} at most"):
        publish(source, NAME, folder, layouts="fabric", depth=99)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: type("Usage", (), {"free": 1000}))
    with pytest.raises(FabricmapError, match="smaller depth with depth="):
        publish(source, NAME, folder, depth=0)


def test_only_an_earlier_publication_is_replaced_and_files_beside_it_stay(store, cli, tmp_path):
    store_graph(store, "net", [], lone=["only"])
    folder = tmp_path / "site"
    folder.mkdir()
    (folder / "index.html").write_text("mine")
    for target, cause in ((folder, "not an earlier publication"), (folder / "index.html", "not a folder")):
        assert cause in cli("publish", "net", target).stderr
    assert files_in(folder) == {"index.html": b"mine"}
    (folder / "index.html").unlink()
    assert cli("publish", "net", folder).exit_code == 0
    (folder / "paper.pdf").write_text("mine")
    deep = files_in(folder)
    assert cli("publish", "net", folder, "--depth", 0).exit_code == 0
    assert {"paper.pdf", "index.html"} < files_in(folder).keys() < deep.keys()


@pytest.mark.slow
def test_a_publication_that_fails_leaves_the_earlier_one_or_nothing(store, tmp_path, monkeypatch):
    store_graph(store, "net", *random_multigraph(1))
    publish(store, "net", tmp_path / "old", depth=0)
    before = files_in(tmp_path / "old")

    def meddle(stage, done):
        if done:
            with pytest.raises(FabricmapError, match="another publication"):
                publish(store, "net", tmp_path / "old", depth=0)
            store_graph(store, "net", [("x", "y")], replace=True)

    with pytest.raises(FabricmapError, match="meanwhile"):
        publish(store, "net", tmp_path / "old", depth=0, progress=meddle)

    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    for name in ("old", "new"):
        with pytest.raises(FabricmapError, match="No space left"):
            publish(store, "net", tmp_path / name, depth=0)
    assert files_in(tmp_path / "old") == before
    assert not (tmp_path / "new").exists()
