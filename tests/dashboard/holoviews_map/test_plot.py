"""Maps as HoloViews objects, checked in the Bokeh figures that they become."""

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Div, HoverTool, ImageRGBA, Text
from matplotlib.path import Path as Polygon
from PIL import Image

from fabricmap import compute, tiles
from fabricmap.dashboard import plot
from fabricmap.store import FabricmapError, Store
from support.graphs import store_graph

AWKWARD = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Six cliques in a ring, with a layout of each kind."""
    store = Store(tmp_path_factory.mktemp("plot"))
    cliques = [[f"{letter}{number}" for number in range(8)] for letter in "ABCDEF"]
    edges = [(one, other) for clique in cliques for one in clique for other in clique if one < other]
    ring = [(cliques[number - 1][0], cliques[number][1]) for number in range(6)]
    store_graph(store, "net", [*edges, *ring, ("A0", AWKWARD)])
    for method in ("force", "regions"):
        compute.layout(store, "net", method)
    return store


def positions(store, layout):
    rows = store.sql(f"SELECT name, x, y FROM positions WHERE layout = '{layout}' ORDER BY node").to_pylist()
    return {row["name"]: (row["x"], row["y"]) for row in rows}


def shown(view):
    """Return the figure of a view, which follows the view's events as it does in a notebook."""
    return hv.renderer("bokeh").get_plot(view).state


def data_of(figure, glyph):
    return [renderer.data_source.data for renderer in figure.renderers if isinstance(renderer.glyph, glyph)][-1]


def picture_of(figure):
    """Return the pixels in the order of growing y, and their left, top, right and bottom."""
    data = data_of(figure, ImageRGBA)
    image, x, y = data["image"][0], data["x"][0], data["y"][0]
    return image.view(np.uint8).reshape(*image.shape, 4)[..., :3], (x, y, x + data["dw"][0], y + data["dh"][0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "style"), [("fabric", {"shadows": True}), ("force", {"colour": "degree"}), ("regions", {})]
)
def test_a_moved_map_shows_what_render_draws_of_that_box(store, layout, style, tmp_path):
    view = plot(store, "net", layout=layout, width=400, height=300, **style)
    assert isinstance(view, hv.DynamicMap)
    figure = shown(view)
    assert figure.y_range.start > figure.y_range.end
    _, (left, top, right, bottom) = picture_of(figure)
    box = (left + 0.2 * (right - left), top + 0.3 * (bottom - top), (left + right) / 2, top + 0.6 * (bottom - top))
    view.event(x_range=box[::2], y_range=box[1::2])

    options = {"width": 400, "height": 300, "text_scale": 1, "labels": False, "legend": False, **style}
    pixels, bounds = picture_of(figure)
    assert bounds == pytest.approx(box)
    assert (figure.x_range.start, figure.y_range.end, figure.x_range.end, figure.y_range.start) == pytest.approx(box)
    tiles.render(store, "net", tmp_path / "box.png", layout=layout, box=box, **options)
    expected = np.asarray(Image.open(tmp_path / "box.png").convert("RGB"), float)
    # A figure's frame is rounded to whole pixels, so the two are compared in blocks.
    ours, theirs = (image.reshape(30, 10, 40, 10, 3).mean(axis=(1, 3)).ravel() for image in (pixels, expected))
    assert np.corrcoef(ours, theirs)[0, 1] > 0.97


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["force", "regions"])
def test_a_close_up_names_a_node_and_its_hover_tells_of_it_as_text(store, layout):
    (x, y), view = positions(store, layout)[AWKWARD], plot(store, "net", layout=layout, width=400, height=400)
    figure = shown(view)
    view.event(x_range=(x - 1, x + 1), y_range=(y - 1, y + 1))
    texts = data_of(figure, Text)
    assert abs(texts["y"][list(texts["text"]).index(AWKWARD)] - y) < 0.2

    tooltip = figure.select_one(HoverTool).renderers[0].data_source
    tooltip.tags = [x, y, 200, 200]
    (facts,) = tooltip.data["facts"]
    assert ("&lt;img src=x" in facts, "<img" in facts) == (True, False)
    assert len(figure.select_one({"name": "hovered"}).data_source.data["x0"]) == 1
    tooltip.tags = []
    assert tooltip.data["facts"] == []


@pytest.mark.slow
def test_a_box_and_a_lasso_give_the_names_inside(store):
    view, places, heard = plot(store, "net", layout="force"), positions(store, "force"), []
    composed = (view * hv.Points([(0, 0)])).opts(title="Mine")
    figure = shown(composed)
    plain, _ = picture_of(figure)
    view.selection_stream.add_subscriber(lambda names: heard.append(names))
    (left, top), (right, bottom) = np.quantile(list(places.values()), [0.11, 0.8], axis=0) + 1e-4

    view.event(bounds=(left, bottom, right, top))
    boxed = [name for name, (x, y) in places.items() if left < x < right and top < y < bottom]
    triangle = np.array([(left, top), (right, top), (right, bottom)])
    view.event(geometry=triangle)
    lassoed = [name for name, place in places.items() if Polygon(triangle).contains_point(place)]
    assert 0 < len(lassoed) < len(boxed)
    assert (heard, view.selection, composed.selection) == ([boxed, lassoed], lassoed, lassoed)
    assert (picture_of(figure)[0] != plain).any()
    assert "Selected" in figure.select_one(Div).text

    with pytest.raises(FabricmapError, match="nothing"):
        view.selection = ["A1", "nothing"]
    assert view.selection == lassoed
    view.event(resetting=True)
    assert view.selection == []
    assert (picture_of(figure)[0] == plain).all()


@pytest.mark.slow
def test_a_box_in_a_fabric_gives_both_ends_of_its_links(store):
    view = plot(store, "net", selection=["a1"])
    assert view.selection == ["A1"]
    query = "SELECT top_row, bottom_row FROM fabric_columns WHERE layout = 'fabric' AND column_index = 20"
    ((top, bottom),) = (row.values() for row in store.sql(query).to_pylist())
    view.event(bounds=(20, top, 21, top + 1))
    ends = store.sql(f"SELECT name FROM fabric_rows WHERE row_index IN ({top}, {bottom}) ORDER BY node")
    assert view.selection == ends["name"].to_pylist()


@pytest.mark.slow
def test_a_map_composes_in_its_own_units_and_shares_its_axes_only_with_its_like(store):
    view, far = plot(store, "net", layout="force"), hv.Points([(-500, 900), (700, -300)])
    alone = shown(view)
    for overlay in (view * far, far * view):
        figure = shown(overlay)
        for span in ("x_range", "y_range"):
            ours, theirs = getattr(figure, span), getattr(alone, span)
            assert (ours.start, ours.end) == (theirs.start, theirs.end)

    others = [plot(store, "net", layout="force", colour="degree"), plot(store, "net", layout="regions"), far]
    first, alike, other_layout, chart = (child for child, *_ in shown(hv.Layout([view * far, *others])).children)
    assert (alike.x_range, alike.y_range) == (first.x_range, first.y_range)
    assert not {first.x_range, first.y_range} & {
        other_layout.x_range,
        other_layout.y_range,
        chart.x_range,
        chart.y_range,
    }
    assert (first.x_range.start, first.x_range.end) == (alone.x_range.start, alone.x_range.end)
    assert chart.y_range.start < -300 < 900 < chart.y_range.end


@pytest.mark.slow
def test_options_choose_a_subset_and_leave_out_labels_and_legend(store):
    remarks = []
    view = plot(store, "net", layout="force", nodes=["A1", "A2", "gone"], shadows=True, warn=remarks.append)
    assert set(data_of(shown(view), Text)["text"]) == {"A1", "A2", None}
    assert "shadows=True does nothing" in remarks[0]
    assert "gone" in " ".join(remarks[1:])
    bare = shown(plot(store, "net", labels=False, legend=False))
    assert (set(data_of(bare, Text)["text"]), bare.select_one(Div).text) == ({None}, "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "nothing"}, "nothing"),
        ({"colour": "nothing"}, "nothing"),
        ({"selection": ["nothing"]}, "nothing"),
        ({"width": "89mm"}, "width must be"),
        ({"box": (1, 2, 3)}, "not 3 numbers"),
        ({"box": (5, 5, 1, 1)}, "not a box"),
    ],
)
def test_a_wrong_option_is_refused_at_once(store, options, message):
    with pytest.raises(FabricmapError, match=message):
        plot(store, "net", **options)
