"""Drawing a chart with HoloViews, as a Bokeh document for the browser.

HoloViews is slow to import, so only a request for a chart imports this module. Call it on one thread only, because
HoloViews keeps every element's options in one table for the whole process.

Charts are drawn for the light theme. The page turns their lightness over for the dark one, as it does the map's.
"""

import html
import math
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.core.properties import value
from bokeh.document import Document
from bokeh.embed import json_item
from holoviews.plotting.bokeh import BokehRenderer

from ...store.arrays import Bools, Floats, Ints
from ...tiles.styling import palettes
from .axes import MARGINS, ChartView, Span, values_at
from .bars import NOUNS, BarChart
from .points import NAME_GAP, NAME_SIZE, PointChart, PointsInView

MOST_MARKS = 20_000
"""If a view has more points of one colour than this, Datashader rasterises them."""

_ACCENT, _TEXT, _FAINT = map(palettes.css, (palettes.ACCENT, palettes.TEXT, palettes.FAINT_TEXT))
_BAR, _GRID, _AXIS = palettes.css(palettes.PLAIN_NODE), "#eceff4", "#c3cad6"
_FONT = "Helvetica, Arial, sans-serif"
_TARGET_SIZE = 9
_LEAST_BAR = 2
"""The height in CSS pixels of the lowest bar that is not empty."""
_CANVAS_STYLE = ".bk-Canvas { filter: var(--map-filter); }"


def draw(chart: PointChart | BarChart, is_selected: Bools, view: ChartView) -> dict[str, Any]:
    """Return a chart as the argument of BokehJS's ``embed_item``. ``is_selected`` has a value for each of its items."""
    if isinstance(chart, BarChart):
        figure = _bar_figure(chart, is_selected, view)
    else:
        figure = _point_figure(PointsInView.of(chart, is_selected, view), bool(is_selected.any()))
    item: Any = json_item(figure)
    item["doc"].pop("defs", None)  # These describe all of Panel's components, of which a chart uses none.
    return item


def _styled(element: Any, name: str = "", **options: Any) -> Any:
    """Give an element its options. By ``name``, the page finds its renderer."""

    def set_name(plot: Any, _: Any) -> None:
        plot.handles["glyph_renderer"].name = name

    return element.opts(backend="bokeh", hooks=[set_name] if name else [], **options)


def _point_figure(shown: PointsInView, has_selection: bool) -> Any:
    chart, selected, others = shown.chart, shown.rows[: shown.selected_count], shown.rows[shown.selected_count :]
    codes = np.zeros(len(others), int) if chart.colour_codes is None else chart.colour_codes[others]
    opacity = 0.25 if has_selection else 0.65
    groups = [(others[codes == code], colour, opacity, "") for code, colour in enumerate(chart.colours)]
    groups.append((selected, _ACCENT, 0.9, "selected"))
    layers = [_marks(shown, *group) for group in groups if len(group[0])]
    dashes = {"color": _FAINT, "line_width": 1, "line_dash": "dashed", "alpha": 0.7}
    for lines, axis, dimension in ((hv.VLines, chart.x, "x"), (hv.HLines, chart.y, "y")):
        if axis.guides:
            layers.append(_styled(lines({dimension: np.array(axis.guides)}), **dashes))
    layers += _names(shown)

    rows, hidden = shown.targets()
    lines = chart.describe(rows)
    if hidden.any():
        (heading, names), counts = lines[0], hidden.tolist()
        lines[0] = (
            heading,
            [f"{name} and {more:,} more" if more else name for name, more in zip(names, counts, strict=True)],
        )
    sizes = np.full(len(rows), _TARGET_SIZE) if chart.sizes is None else chart.sizes[rows] + 2
    columns = {"row": rows, "size": sizes, **_text_columns(lines)}
    targets = hv.Points({"x": chart.x.values[rows], "y": chart.y.values[rows], **columns}, ["x", "y"], list(columns))
    layers.append(_targets(targets, columns, size="size", fill_alpha=0, line_alpha=0))

    tools = [models.BoxSelectTool(name="box"), models.LassoSelectTool(name="lasso", continuous=False)]
    tools += [models.PanTool(name="pan"), models.WheelZoomTool(name="wheel", zoom_on_axis=False)]
    ranges = [values_at(span, axis.is_log) for span, axis in zip(shown.spans, (chart.x, chart.y), strict=True)]
    figure = _rendered(layers, ranges, (chart.x.is_log, chart.y.is_log))
    _style_axes(figure, chart.x.title, chart.y.title)
    _add_tools(figure, tools, lines)
    return figure


def _marks(shown: PointsInView, rows: Ints, colour: str, opacity: float, name: str) -> Any:
    """Draw points of one colour: each by itself or, if there are too many, as one picture."""
    chart = shown.chart
    size = min(max(9 - 1.5 * math.log10(len(shown.rows) + 1), 3), 7)
    if len(rows) > MOST_MARKS:
        return _styled(_rasterised(shown, rows, colour, opacity), name)
    sizes = np.full(len(rows), size + bool(name), np.float32) if chart.sizes is None else chart.sizes[rows]
    columns = {"x": chart.x.values[rows], "y": chart.y.values[rows], "size": sizes}
    points = hv.Points({key: column[::-1] for key, column in columns.items()}, ["x", "y"], ["size"])
    return _styled(points, name, size="size", fill_color=colour, fill_alpha=opacity, line_color=None)


def _rasterised(shown: PointsInView, rows: Ints, colour: str, opacity: float) -> Any:
    """Have Datashader count the points in each pixel. The more there are, the deeper is the colour."""
    import datashader
    import pandas as pd
    from datashader import transfer_functions

    chart, view, (across, down) = shown.chart, shown.view, shown.spans
    width, height = (side * view.ratio for side in view.area)
    table = pd.DataFrame({"x": chart.x.positions[rows], "y": chart.y.positions[rows]})
    counts = datashader.Canvas(width, height, across, down).points(table, "x", "y")
    counts = transfer_functions.spread(counts, view.ratio, how="add")
    deepest = min(round(255 * opacity * 1.55), 255)
    image = transfer_functions.shade(counts, colour, how="log", alpha=deepest, min_alpha=round(0.4 * deepest))
    (left, right), (bottom, top) = values_at(across, chart.x.is_log), values_at(down, chart.y.is_log)
    pixels = np.asarray(image).view(np.uint8).reshape(height, width, 4)[::-1]
    return hv.RGB(pixels, vdims=list("RGBA"), bounds=(left, bottom, right, top))


def _names(shown: PointsInView) -> list[Any]:
    chart, named, layers = shown.chart, shown.named(), []
    for is_left in (True, False):
        if found := [(chart.x.values[row], chart.y.values[row], text) for row, text, side in named if side == is_left]:
            layers.append(_texts(found, is_left, _TEXT))
    return layers


def _texts(texts: list[tuple[Any, Any, str]], is_left: bool, colour: str) -> Any:
    """Write texts to the left or to the right of some points."""

    def shift(plot: Any, _: Any) -> None:
        plot.handles["glyph"].update(x_offset=-NAME_GAP if is_left else NAME_GAP, text_font=value(_FONT))

    look = {"text_font_size": f"{NAME_SIZE}px", "text_color": colour, "text_align": "right" if is_left else "left"}
    return hv.Labels(texts, ["x", "y"], "text").opts(backend="bokeh", hooks=[shift], **look)


def _bar_figure(chart: BarChart, is_selected: Bools, view: ChartView) -> Any:
    counts, selected, sides = chart.counts(), chart.counts(is_selected), chart.sides
    most, noun = int(counts.max()), NOUNS[chart.of]
    bottom, top = (0.5, max(most * 1.5, 12)) if chart.has_log_counts else (0, most * 1.05)
    lowest = 1 if chart.has_log_counts else top * _LEAST_BAR / view.area[1]

    def bars(heights: Ints, name: str, colour: str, opacity: float) -> Any:
        rows = np.flatnonzero(heights)
        boxes = sides[rows], np.full(len(rows), bottom), sides[rows + 1], np.maximum(heights[rows], lowest)
        edge = {"line_color": "white", "line_width": 0.5, "line_alpha": 0.6}
        return _styled(hv.Rectangles(boxes), name, fill_color=colour, fill_alpha=opacity, **edge)

    layers = [bars(counts, "bars", _BAR, 0.35 if selected.any() else 0.85)]
    if selected.any():
        # A few nodes among thousands would be a flat line, so their bars are stretched, and the chart says so.
        stretch = 1 if chart.has_log_counts else 10 ** max(math.floor(math.log10(0.8 * most / selected.max())), 0)
        layers.append(bars(selected * stretch, "selected", _ACCENT, 0.85))
        if stretch > 1:
            layers.append(_texts([(sides[-1], most, f"Selected, ×{stretch:,}")], True, _ACCENT))
    lines = [(chart.title, chart.bin_texts()), (f"{noun.capitalize()}s", [f"{count:,}" for count in counts])]
    if selected.any():
        lines.append(("Selected", [f"{count:,}" for count in selected]))
    columns = {"row": np.arange(len(counts)), **_text_columns(lines)}
    boxes = {"x0": sides[:-1], "y0": np.full(len(counts), bottom), "x1": sides[1:], "y1": np.full(len(counts), top)}
    shaded = {"fill_color": _TEXT, "fill_alpha": 0, "hover_fill_alpha": 0.08, "line_color": None}
    layers.append(_targets(hv.Rectangles(boxes | columns, vdims=list(columns)), columns, **shaded))

    room = 0 if chart.is_log else max(6 - len(counts), 0) * (sides[1] - sides[0]) / 2
    before = min(room, sides[0] + 0.5) if chart.is_whole and sides[0] > -1 else room  # A count is never negative.
    ranges = [(sides[0] - before, sides[-1] + 2 * room - before), (bottom, top)]
    figure = _rendered(layers, ranges, (chart.is_log, chart.has_log_counts))
    _style_axes(figure, chart.title, f"{noun.capitalize()}s")
    _set_bar_ticks(figure, chart, top, view)
    _add_tools(figure, [models.BoxSelectTool(name="box", dimensions="width")], lines)
    return figure


def _set_bar_ticks(figure: Any, chart: BarChart, top: float, view: ChartView) -> None:
    figure.xgrid.visible = False
    figure.yaxis.formatter = models.NumeralTickFormatter(format="0.[0]a" if top >= 10_000 else "0,0")
    if chart.has_log_counts:
        powers = range(0, math.floor(math.log10(top)) + 1, math.ceil(math.log10(top) / 5))
        figure.yaxis.ticker = [10**power for power in powers]
    else:
        figure.yaxis.ticker.min_interval = 1
    if chart.is_stepped:
        ticks = range(0, len(chart.bounds), math.ceil(len(chart.bounds) * 32 / view.area[0]))
        figure.xaxis.ticker = list(ticks)
        figure.xaxis.major_label_overrides = {tick: _short(int(chart.bounds[tick])) for tick in ticks}
    elif chart.is_whole and not chart.is_log:
        figure.xaxis.ticker.min_interval = 1


def _short(number: int) -> str:
    return f"{number:,}" if number < 10_000 else f"{number // 1000}k" if number < 10**6 else f"{number // 10**6}M"


def _text_columns(lines: list[tuple[str, list[str]]]) -> dict[str, Any]:
    """Name a tooltip's columns by number, since Bokeh would read an attribute's name as part of a template."""
    return {f"line{number}": np.array(texts, object) for number, (_, texts) in enumerate(lines)}


def _targets(element: Any, columns: dict[str, Any], **options: Any) -> Any:
    """Make an element the unseen layer that answers to the pointer, and send its ``columns`` to the browser."""

    def add_columns(plot: Any, _: Any) -> None:
        plot.handles["glyph_renderer"].name = "targets"
        plot.handles["source"].data.update(columns)

    return element.opts(backend="bokeh", hooks=[add_columns], **options)


def _rendered(layers: list[Any], ranges: list[Floats] | list[Span], logs: tuple[bool, bool]) -> Any:
    """Have HoloViews make a Bokeh figure of some layers, which fills its place in the page."""
    limits = {key: (float(low), float(high)) for key, (low, high) in zip(("xlim", "ylim"), ranges, strict=True)}
    plain = {"responsive": True, "show_legend": False, "show_grid": True, "toolbar": None, "title": ""}
    overlay = hv.Overlay(layers).opts(backend="bokeh", logx=logs[0], logy=logs[1], **limits, **plain)
    plot = BokehRenderer.instance(mode="server", theme=None).get_plot(overlay, doc=Document())
    figure = plot.state
    plot.cleanup()
    figure.update(output_backend="canvas", outline_line_color=None, stylesheets=[_CANVAS_STYLE], context_menu=None)
    figure.update(lod_threshold=None, **{f"min_border_{side}": room for side, room in MARGINS.items()})
    figure.grid.grid_line_color = _GRID
    return figure


def _style_axes(figure: Any, *titles: str) -> None:
    for axis, title in zip((figure.xaxis[0], figure.yaxis[0]), titles, strict=True):
        # Bokeh would take a bare text with dollar signs for TeX, and ask another host for MathJax.
        axis.update(axis_label=models.PlainText(text=title), axis_label_standoff=3, major_label_standoff=3)
        axis.update(axis_line_color=_AXIS, major_tick_line_color=_AXIS, minor_tick_line_color=None)
        axis.update(axis_label_text_font_style="normal", major_tick_in=0, major_tick_out=3)
        for part, size in (("axis_label", "11px"), ("major_label", "10px")):
            axis.update(**{f"{part}_text_font": _FONT, f"{part}_text_font_size": size, f"{part}_text_color": _FAINT})
        axis.ticker.desired_num_ticks = 5
        if isinstance(axis.formatter, models.LogTickFormatter):
            axis.formatter.min_exponent = 4


def _add_tools(figure: Any, tools: list[Any], lines: list[tuple[str, list[str]]]) -> None:
    """Give a figure its tooltips, and some tools that the page switches on by name."""
    for tool in tools:
        if isinstance(tool, models.BoxSelectTool | models.LassoSelectTool):
            tool.renderers = []  # The server finds what is inside, among points that the browser may never get.
            tool.overlay.update(fill_color=_ACCENT, fill_alpha=0.08, line_color=_ACCENT, line_width=1)
    tooltips = "".join(_tooltip_line(number, heading) for number, (heading, _) in enumerate(lines))
    hover = models.HoverTool(tooltips=tooltips, renderers=list(figure.select(name="targets")), limit=1)
    hover.update(attachment="vertical", show_arrow=True)
    figure.toolbar = models.Toolbar(tools=[*tools, hover], active_drag=None, active_scroll=None, logo=None)


def _tooltip_line(number: int, heading: str) -> str:
    """Return a line of a tooltip's template. Bokeh escapes the values, and would take ``@`` or ``$`` to start one."""
    text = html.escape(heading).replace("@", "&#64;").replace("$", "&#36;")
    return (
        f'<div><span style="color: var(--faint)">{text}</span> @line{number}</div>' if text else f"<b>@line{number}</b>"
    )
