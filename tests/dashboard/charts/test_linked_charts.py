"""The charts in a browser: brushing them, seeing the map's selection in them, and when and whence they load."""

from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from fabricmap import compute
from fabricmap.store.network.network import Network, Result
from fabricmap.store.schema.positions import Positions
from fabricmap.tiles.service import TileService
from support.charts import ShownChart, drag
from support.graphs import store_graph
from support.modules import members, store_modules
from support.visitors import AWKWARD

ODD_COLUMN = "$$x$$ <img src=x> @y"


def lay_out_on_a_grid(store, name):
    """Store the layout ``grid``, and return each node's label, values and place."""
    genes = store.sql("SELECT * FROM node_attributes WHERE network = ? ORDER BY node", [name]).to_pandas()
    genes["down"], genes["across"] = np.divmod(genes.node.to_numpy(float), np.ceil(np.sqrt(len(genes))))
    tables = Positions(genes.across.to_numpy().copy(), genes.down.to_numpy().copy()).to_tables()
    Network.open(store, name).save([Result("layout", "grid", "imported", {}, 0.0, tables)])
    with np.errstate(divide="ignore"):
        return genes.assign(height=-np.log10(genes.padj))


@pytest.fixture(scope="module")
def made_up(served):
    names, rng = [*AWKWARD, *(f"g{number}" for number in range(1595))], np.random.default_rng(0)
    store_graph(served, "brushed", [(name, names[index // 4]) for index, name in enumerate(names[1:])])
    effect = np.append(np.linspace(-9, -5, 5), rng.normal(0, 2, 1595))
    table = {"gene": names, "log2FoldChange": effect, "padj": 0.1 ** (np.abs(effect) * rng.uniform(1, 3, 1600))}
    compute.attach(served, "brushed", pd.DataFrame(table | {ODD_COLUMN: rng.lognormal(0, 3, 1600)}))
    return lay_out_on_a_grid(served, "brushed")


def highlighted(board, store):
    """Return the nodes that the map's tiles are asked to show as selected."""
    script = "performance.getEntriesByType('resource').findLast(({name}) => name.includes('/tiles/')).name"
    address = urlsplit(board.page.evaluate(script))
    service, token = TileService(store), dict(parse_qsl(address.query)).get("selection", "")
    return set(service.selection(service.load(address.path.split("/")[2]), token).nodes.tolist())


def check_both_ways(board, store, name, genes, corners):
    board.open(network=name, layout="grid", tab="results").click("Show the volcano plot")
    volcano = ShownChart(board, "volcano")
    (left, top), (right, bottom) = volcano.brush(*corners)
    brushed = genes[genes.log2FoldChange.between(left, right) & genes.height.between(bottom, top)]
    assert len(brushed) > 10
    assert highlighted(board, store) == set(brushed.node)
    assert f"{len(brushed)} nodes" in board.text("Selection")
    assert len({label["text"] for label in board.labels()} & set(brushed.label)) >= 8
    assert sorted(volcano.column("selected", "x")) == sorted(brushed.log2FoldChange)

    side = genes.across.max()
    pixels = [tuple(map(round, board.point(share * side, share * side))) for share in (0.4, 0.6)]
    (left, top, _, _), scale, canvas = board.viewport(), board.scale()[0], board.map.bounding_box()
    across, down = ((np.array(pixels) - (canvas["x"], canvas["y"])) / scale + (left, top)).T
    drag(board.press("b"), *pixels)
    boxed = genes[genes.across.between(*across) & genes.down.between(*down)].dropna(subset=["log2FoldChange", "padj"])
    assert len(boxed) > 10
    shown = sorted(zip(volcano.column("selected", "x"), volcano.column("selected", "y"), strict=True))
    assert np.allclose(shown, sorted(zip(boxed.log2FoldChange, boxed.height, strict=True)))
    assert f"{len(boxed)} selected of" in board.text("Charts")


def test_a_brushed_volcano_plot_selects_on_the_map_and_the_reverse(board, served, made_up):
    check_both_ways(board, served, "brushed", made_up, [(1.5, 12), (8, 4)])


def test_the_same_holds_for_the_airway_experiment_on_the_human_interactome(board, served, data):
    human = data / "human"
    compute.ingest(served, data / "large/decagon-ppi.csv.gz", name="airway", nodes=human / "hgnc_complete_set.txt.gz")
    compute.attach(served, "airway", human / "airway-deseq2.csv.gz")
    genes = lay_out_on_a_grid(served, "airway")
    check_both_ways(board, served, "airway", genes, [(2, 134), (9, 40)])
    best = genes.loc[genes.height.idxmax()]
    assert ShownChart(board, "volcano").tooltip(best.log2FoldChange, best.height).startswith("SPARCL1")


def test_a_chart_is_lassoed_zoomed_clicked_and_saved_and_names_stay_text(board, served, made_up):
    axes = {"scatter_x": "attribute:log2FoldChange", "scatter_y": f"attribute:{ODD_COLUMN}"}
    page = board.open(network="brushed", layout="grid", drawer="charts", charts="scatter", **axes).page
    scatter, odd = ShownChart(board, "scatter"), made_up.set_index("name").loc[AWKWARD[0]]
    place = odd.log2FoldChange, odd[ODD_COLUMN]
    assert scatter.tooltip(*place).splitlines()[::2] == [AWKWARD[0], f"{ODD_COLUMN} {place[1]:.4g}"]
    assert highlighted(scatter.click(*place), served) == {odd.node}

    page.get_by_label("Lasso", exact=True).check()
    page.keyboard.down("Shift")
    (left, bottom), (_, top), (right, _) = scatter.brush((0, 0.01), (0, 100), (4, 0.01))
    page.keyboard.up("Shift")
    across, up = (made_up.log2FoldChange - left) / (right - left), np.log(made_up[ODD_COLUMN] / bottom)
    lassoed = made_up.node[(across > 0) & (up > 0) & (across + up / np.log(top / bottom) < 1)]
    assert highlighted(board, served) == {odd.node, *lassoed}

    # The zoom outlasts a new selection, and the figure that is saved has it too.
    whole = len(scatter.column("targets", "row"))
    page.mouse.move(*scatter.point(*place))
    page.mouse.wheel(0, -400)
    page.get_by_role("button", name="Zoom out", exact=True).and_(page.locator("[data-chart]")).wait_for()
    board.click("Clear").click("Light or dark")
    assert 0 < len(scatter.column("targets", "row")) < whole / 10
    assert "invert" in scatter.evaluate("({view}) => getComputedStyle(view.canvas_view.el).filter")
    files = {}
    for kind in ("SVG", "PNG"):
        with page.expect_download() as download:
            board.click(f"Save as {kind}: Scatter plot")
        files[download.value.suggested_filename] = download.value.path()
    assert {AWKWARD[0], ODD_COLUMN} <= set(ElementTree.parse(files["brushed-scatter.svg"]).getroot().itertext())
    with Image.open(files["brushed-scatter.png"]) as picture:
        assert (picture.size, picture.convert("RGBA").getpixel((0, 0))) == ((1920, 1440), (255, 255, 255, 255))
    page.locator("[data-chart=whole]").click()
    assert len(ShownChart(board.settle(), "scatter").column("targets", "row")) == whole
    assert page.evaluate("Bokeh.documents.length") == 1 + page.locator("linked-chart > div").count()


def test_charts_load_after_the_first_picture_and_those_of_the_side_panel_select(board, served):
    store_modules(served, "charted")
    page, held, asked = board.page, [], []
    page.on("request", lambda request: asked.append(request.url))
    page.route("**/tiles/**", lambda route: held.append(route))
    page.goto(f"{board.address}/dashboard?network=charted", wait_until="commit")
    page.wait_for_selector("canvas.map[aria-busy=true]")
    page.wait_for_selector("#degrees-chart")
    page.wait_for_timeout(300)
    assert not [url for url in asked if "/charts/" in url]
    page.unroute("**/tiles/**")

    degrees, nodes = ShownChart(board, "degrees"), served.sql("FROM nodes WHERE network = 'charted'").to_pandas()
    usual = nodes.degree.mode()[0]
    assert degrees.tooltip(usual, 2).split() == ["Neighbours", str(usual), "Nodes", str(sum(nodes.degree == usual))]
    assert highlighted(degrees.click(usual, 2), served) == set(nodes.node[nodes.degree == usual])

    terms = ShownChart(board.search(" ".join(members("a0"))).click("Terms", "tab"), "terms")
    place = sorted(zip(terms.column("targets", "x"), terms.column("targets", "y"), strict=True))[1]
    assert "Background 18 of 54" in terms.tooltip(*place)
    assert highlighted(terms.click(*place), served) == set(nodes.node[nodes.name.isin(members("a"))])
    assert terms.column("selected", "x") == [place[0]]

    # Now that the server has imported HoloViews, a new page needs no more scripts than before.
    scripts, asked[:] = {url.partition("?")[0] for url in asked if ".js" in url}, []
    board.open(network="charted", tab="save")
    assert {url.partition("?")[0] for url in asked if ".js" in url} < scripts
    assert not [url for url in asked if "/charts/" in url]
