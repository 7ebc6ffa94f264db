"""What the charts hold, what a gesture on one selects, and what the server draws, without a browser."""

import base64
import gzip
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from fabricmap import compute
from fabricmap.dashboard.charts.axes import ChartAxis, ChartView
from fabricmap.dashboard.charts.bars import degree_histogram, histogram
from fabricmap.dashboard.charts.drawer import ChartDrawer
from fabricmap.dashboard.charts.points import PointChart, PointsInView
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.store import Store
from support.graphs import store_graph
from support.visitors import Visitor, ask

NAN, INF = float("nan"), float("inf")
RESULTS = pd.DataFrame(
    [
        ("a", 2, 0, 5),
        ("b", -INF, 1e-9, 0),
        ("c", -3, 0.04, -1),
        ("d", 0.5, 1e-4, 7),
        ("e", 4, NAN, NAN),
        ("f", 2, 1, 9),
    ],
    columns=["gene", "avg_log2FC", "p_val_adj", "<b>"],
)
AWKWARD_NUMBERS = [
    [0.1, 0.2, 0.3, 0.3, 0.7],
    [3.0],
    [2.5, 2.5],
    [1e-300, 1e-5, 1],
    [1e-320, 2e-320],
    [1e15, 1e15 + 2, 1e18],
    [1 + 1e-15, 1 + 2e-15],
    [-1e300, 0.5, 1e300],
    list(range(1, 3000, 7)),
    np.random.default_rng(0).lognormal(0, 3, 500).tolist(),
]


@pytest.fixture(scope="module")
def server_state(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("charts"))
    store_graph(store, "plain", [("a", "b")])
    store_graph(store, "net", [("g", gene, "pp", False, weight) for weight, gene in enumerate("abcdef", 1)])
    compute.attach(store, "net", RESULTS)
    return ServerState(store, read_only=True)


def visitor_of(server_state, **state):
    return Visitor(server_state, [ChartDrawer], **({"network": "net", "drawer": "charts"} | state))


def offered(visitor):
    return visitor.components[ChartDrawer].offered


def names(visitor, nodes):
    return "".join(sorted(visitor.session.snapshot.graph.names.take(nodes).to_pylist()))


def brush(visitor, chart, left, right, bottom=-1e3, top=1e3, **given):
    polygon = [[left, bottom], [right, bottom], [right, top], [left, top]]
    values = {"chart": chart, "outline": offered(visitor)[chart].outline, "polygon": polygon, "add": False}
    return visitor.do(ChartDrawer, "brush", **(values | given))


def drawn(chart, is_selected, view):
    """Return the data of each of a drawing's renderers, with that of the renderer itself."""
    from fabricmap.dashboard.charts.drawing import draw

    (figure,) = json.loads(json.dumps(draw(chart, is_selected, view)))["doc"]["roots"]
    renderers = [renderer["attributes"] for renderer in figure["attributes"]["renderers"]]
    return [(one, dict(one["data_source"]["attributes"]["data"]["entries"])) for one in renderers]


@pytest.mark.parametrize("is_log", [False, True])
def test_a_histogram_counts_every_value_once_in_the_bin_that_it_names(is_log):
    for numbers in AWKWARD_NUMBERS:
        values = np.array([number for number in numbers if number > 0 or not is_log], float)
        chart = histogram("x", "node", np.arange(len(values)), values, is_log)
        assert 0 < chart.row_count <= 52
        assert np.isfinite(chart.sides).all()
        assert (np.diff(chart.sides) > 0).all()
        expected = np.histogram(np.clip(values, chart.bounds[0], chart.bounds[-1]), chart.bounds)[0]
        assert chart.counts().tolist() == expected.tolist() == [len(chart.at(row)) for row in range(chart.row_count)]
        if not is_log:
            assert chart.bounds[0] <= values.min() <= values.max() <= chart.bounds[-1]
    tenths = histogram("x", "node", np.arange(4), np.array([0.1, 0.3, 0.39, 0.95]), False)
    assert (tenths.bin_texts()[2], tenths.at(2).tolist()) == ("0.3 to 0.4", [1, 2])


def test_the_volcano_plot_loses_no_hit_and_follows_the_thresholds(server_state):
    visitor = visitor_of(server_state)
    chart = offered(visitor)["volcano"].chart
    assert "5 of 7 nodes" in visitor.sees(ChartDrawer)
    assert (chart.x.values.tolist(), chart.y.values[:2].tolist()) == ([2, -3, -3, 0.5, 2], [9, 9])
    assert [texts[:2] for _, texts in chart.describe(np.arange(2))] == [["a", "b"], ["2", "-inf"], ["0", "1e-09"]]
    assert chart.colour_codes.tolist() == [2, 1, 1, 0, 0]
    looser = offered(visitor_of(server_state, hit_p="0.01", hit_effect="0.2"))["volcano"].chart
    assert (looser.colour_codes.tolist(), looser.x.guides, looser.y.guides) == ([2, 1, 0, 2, 0], (-0.2, 0.2), (2,))


def test_a_brush_selects_nodes_or_links_and_shows_in_the_other_charts(server_state):
    visitor = visitor_of(server_state, charts="volcano,histogram", histogram="edge:weight")
    brush(visitor, "volcano", 1, 3)
    brush(visitor, "volcano", -4, -2, top=5, add=True)
    assert names(visitor, visitor.session.selection.nodes) == "acf"
    brush(visitor, "histogram", 1.8, 3.2)
    assert sorted(visitor.session.snapshot.graph.weight[visitor.session.selection.edges]) == [2, 3]
    assert names(visitor, offered(visitor)["volcano"].selected) == "bcg"

    visitor.session.submit(lambda: visitor.session.show_subset(visitor.session.selection))
    assert "2 of 3 nodes" in visitor.sees(ChartDrawer)
    assert offered(visitor)["histogram"].chart.counts().sum() == 2


def test_a_gesture_on_other_axes_or_a_wrong_one_selects_nothing(server_state):
    visitor = visitor_of(server_state)
    before = offered(visitor)["histogram"].outline
    visitor.do(ChartDrawer, "variable", field="histogram", value="degree")
    assert brush(visitor, "histogram", -9, 9, outline=before) == ""
    assert "not points" in brush(visitor, "histogram", 0, 1, polygon=[[1, "x"]])
    outline = offered(visitor)["volcano"].outline
    assert "whole number" in visitor.do(ChartDrawer, "tap", chart="volcano", outline=outline, row=5, add=False)
    assert "no such axis" in visitor.do(ChartDrawer, "variable", field="network", value="plain")
    assert not visitor.session.selection


def test_the_address_chooses_the_charts_and_what_is_gone_gives_way_to_a_default(server_state):
    assert list(offered(visitor_of(server_state, network="plain", charts="volcano,scatter"))) == ["histogram"]
    visitor = visitor_of(server_state, charts="scatter", scatter_x="attribute:<b>", scatter_y="edge:weight")
    assert "<b>" not in visitor.sees(ChartDrawer)
    assert (offered(visitor)["scatter"].chart.y.title, visitor.state.scatter_y) == ("avg_log2FC", "")
    assert names(visitor, offered(visitor)["scatter"].chart.items) == "acdf"
    visitor.do(ChartDrawer, "log", field="scatter_x", value=True)
    assert names(visitor, offered(visitor)["scatter"].chart.items) == "adf"
    assert visitor.state.scatter_x == "log:attribute:<b>"
    visitor.do(ChartDrawer, "kind", kind="scatter")
    assert (visitor.state.drawer, offered(visitor)) == ("", {})


@pytest.mark.slow
def test_awkward_numbers_are_drawn_without_a_complaint(caplog):
    for numbers, is_log in zip(AWKWARD_NUMBERS, [False, True, False, True, True, False, True, False], strict=False):
        values = np.array(numbers, float)
        items, axis = np.arange(len(values)), ChartAxis("x", values, is_log)
        points = PointChart(items, axis, axis, lambda rows: [("", ["a"] * len(rows))], lambda rows: ["a"] * len(rows))
        for chart in (points, histogram("x", "node", items, values, is_log)):
            assert {"selected", "targets"} <= {
                one.get("name") for one, _ in drawn(chart, items == 0, ChartView(300, 200))
            }
    assert caplog.text == ""


@pytest.mark.slow
def test_a_large_chart_is_rasterised_where_its_points_are_until_the_zoom_leaves_few():
    rng, count = np.random.default_rng(0), 60_000
    x, y = 10 ** rng.uniform(0, 4, count), rng.uniform(0, 1, count)
    y *= np.where(x > 100, 0.25, 1)
    axes = ChartAxis("x", x, is_log=True), ChartAxis("y", y)
    chart = PointChart(np.arange(count), *axes, lambda rows: [("", list(map(str, rows)))])
    is_selected, view = np.arange(count) < 3, ChartView(266, 146)
    (_, picture), (_, selected), _ = drawn(chart, is_selected, view)
    packed = base64.b64decode(picture["image"][0]["array"]["data"])
    painted = np.frombuffer(gzip.decompress(packed), np.uint8).reshape(100, 200, 4)[..., 3] > 0
    left, bottom, width, height = (picture[side][0] for side in ("x", "y", "dw", "dh"))
    bounds = [(bottom, bottom + height), np.log10([left, left + width])]
    counts = np.histogram2d(y, np.log10(x), (100, 200), bounds)[0]
    assert painted[counts > 0].all()
    assert not painted[35:, 103:].any()
    assert selected["x"]["shape"] == [3]

    rows, hidden = PointsInView.of(chart, is_selected, view).targets()
    assert (len(rows) < 800, len(rows) + hidden.sum(), set(rows[:3])) == (True, count, {0, 1, 2})
    (_, points), _ = drawn(chart, np.zeros(count, bool), view._replace(ranges=((1, 10), (0, 0.5))))
    assert points["x"]["shape"] == [((x <= 10) & (y <= 0.5)).sum()]


@pytest.mark.slow
def test_a_page_that_offers_charts_has_not_imported_holoviews(server_state, request):
    script = """if True:
        import sys
        from fabricmap.dashboard.core.server_state import ServerState
        from fabricmap.dashboard.charts.card import OFFERED
        from fabricmap.dashboard.server.app_server import serve
        from fabricmap.store import Store
        from support.visitors import Visitor
        visitor = Visitor(ServerState(Store(sys.argv[1])), network="net", drawer="charts")
        print(len(OFFERED), "holoviews" in sys.modules)"""
    command = [sys.executable, "-c", script, server_state.store.path]
    assert subprocess.check_output(command, cwd=request.config.rootpath / "tests", text=True).split() == ["3", "False"]


def test_the_route_explains_a_wrong_request_and_has_nothing_for_an_old_ticket(address):
    assert ask(address, "/charts/00?width=9&height=9")[::2] == (200, b"null")
    for query, word in {"width=0&height=9": b"width", "width=9&height=9&ranges=1,2,nan,4": b"ranges"}.items():
        status, _, body = ask(address, f"/charts/00?{query}")
        assert (status, word in body) == (400, True)


@pytest.mark.slow
def test_the_degrees_of_lone_nodes_get_no_negative_axis():
    from fabricmap.dashboard.charts.drawing import draw

    chart = degree_histogram(np.arange(4), np.zeros(4, int))
    (figure,) = draw(chart, np.zeros(4, bool), ChartView(300, 200))["doc"]["roots"]
    across = figure["attributes"]["x_range"]["attributes"]
    assert (across["start"], across["end"]) == (-0.5, 5.5)
