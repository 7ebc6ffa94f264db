"""What a map adds to its Bokeh figure beside its picture: limits to zooming, labels, hover and a legend."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.events import RangesUpdate
from bokeh.models import BoxZoomTool, ColumnDataSource, CustomJS, Div, HoverTool, WheelZoomTool
from panel.io import hold

from ...tiles.figures.legend import lay_out_legend
from ...tiles.figures.strips import legend_strips
from ...tiles.geometry import TILE, Box, Frame
from ...tiles.raster.png import write_png
from ...tiles.scene import HitResult, Scene
from ...tiles.styling import palettes
from ...tiles.styling.legend_entries import LegendEntry
from ...tiles.styling.style import Style
from ..core.templating import TEMPLATES
from .labels import SEGMENT_COLUMNS, LabelLayer, as_columns

TOOLS = ["pan", "wheel_zoom", "box_zoom", "box_select", "lasso_select", "save", "reset"]
_SCRIPTS = Path(__file__).parents[1] / "static" / "holoviews_map"
_HANDLE = "fabricmap"
_LEGEND_RATIO = 2
_AXIS_HEIGHT = 48
_FARTHEST = 1.5
"""The map can be zoomed out until it is this many times smaller than the view."""
_LARGEST_CELL = 24
"""The CSS pixels to which a fabric's rows and columns can be enlarged."""
_TOOLTIP_REACH = 24
"""A tooltip stays while the pointer is within a disc of this diameter, in CSS pixels."""


def _script(name: str, **arguments: Any) -> CustomJS:
    return CustomJS(code=(_SCRIPTS / name).read_text(encoding="utf-8"), module=True, args=arguments)


def _ascending(x0: Any, x1: Any, y0: Any, y1: Any) -> Box:
    return Box(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))


class FigureParts:
    """The zooming, the labels, the hover and the legend of one figure. A map that is displayed twice has two."""

    @classmethod
    def of(cls, plot: Any, scene: Scene, style: Style, home: Frame) -> FigureParts:
        """Return the parts of the plot of a map's picture, adding them if it is being drawn for the first time."""
        if _HANDLE not in plot.handles:
            plot.handles[_HANDLE] = cls(plot, scene, style, home)
        return plot.handles[_HANDLE]

    def __init__(self, plot: Any, scene: Scene, style: Style, home: Frame) -> None:
        self._plot, self._scene, self._style, self._home = plot, scene, style, home
        figure = plot.state
        plot.handles["glyph_renderer"].level = "image"  # It is opaque, so the user's layers must lie over it.
        self._set_up_zooming()
        self._drawn = self._reported = _ascending(
            figure.x_range.start, figure.x_range.end, figure.y_range.start, figure.y_range.end
        )
        figure.on_event(RangesUpdate, self._note_move)

        self._lines = ColumnDataSource(as_columns(SEGMENT_COLUMNS, []))
        self._tooltip = ColumnDataSource({"x": [], "y": [], "facts": []})
        figure.segment(source=self._lines, color=palettes.css(palettes.ACCENT), line_width=1.5, name="hovered")
        target = figure.scatter(source=self._tooltip, size=_TOOLTIP_REACH, color=None)
        ask = _script("hover.js", tooltip=self._tooltip, figure=figure)
        figure.add_tools(HoverTool(renderers=[target], tooltips="@facts{safe}", callback=ask))
        self._tooltip.on_change("tags", self._hover)

        self.labels = LabelLayer(figure)
        self._entries: list[LegendEntry] = []
        self._legend = Div(margin=0)
        figure.add_layout(self._legend, "below")

    def _set_up_zooming(self) -> None:
        """Keep zooming between a view of the whole and the deepest tiles, and let the reset tool go home."""
        figure, scene, home = self._plot.state, self._scene, self._home
        # Only a scene that stretches can be zoomed along one axis.
        figure.select(WheelZoomTool).update(zoom_on_axis=scene.stretches, maintain_focus=not scene.stretches)
        figure.select(BoxZoomTool).update(match_aspect=not scene.stretches)
        sides = (scene.extent.width, home.x.size), (scene.extent.height, home.y.size)
        smallest = [size / length for length, size in sides]
        for span, axis, levels, scale in zip(
            (figure.x_range, figure.y_range), (home.x, home.y), scene.pyramid, smallest, strict=True
        ):
            least = min(scale if scene.stretches else min(smallest), axis.scale) / _FARTHEST
            most = max(_LARGEST_CELL if scene.stretches else TILE * 2**levels.deepest / levels.span, axis.scale)
            span.update(min_interval=axis.size / most, max_interval=axis.size / least)
            span.reset_start, span.reset_end = sorted(axis.reach(), reverse=span.start > span.end)
            if scene.stretches:
                span.js_on_change("start", _script("limit_zoom.js", first=[span.start, span.end]))

    def _note_move(self, move: RangesUpdate) -> None:
        self._reported = _ascending(move.x0, move.x1, move.y0, move.y1)

    def follow(self, drawn: Box) -> None:
        """Move to the box that was drawn, if Python or another display of the map asked for it.

        A move that this figure reported is left alone, since its user may have moved on.
        """
        tolerance = np.tile([drawn.width, drawn.height], 2) / 100
        if not any((np.abs(np.subtract(drawn, known)) < tolerance).all() for known in (self._drawn, self._reported)):
            self._plot.state.x_range.update(start=drawn.left, end=drawn.right)
            self._plot.state.y_range.update(start=drawn.bottom, end=drawn.top)
            self._reported = drawn
        self._drawn = drawn

    def _hover(self, attribute: str, old: list[float], pointer: list[float]) -> None:
        """Show what lies under the pointer. That is x, y and the two scales, or nothing once it has left the map."""
        hit = self._scene.probe(*pointer, style=self._style) if pointer else HitResult()
        places = [pointer] if hit.facts else []
        with hold(self._plot.document):
            self._lines.data = as_columns(SEGMENT_COLUMNS, hit.lines)
            self._tooltip.data = {
                "x": [place[0] for place in places],
                "y": [place[1] for place in places],
                "facts": [TEMPLATES.get_template("holoviews_map/tooltip.html").render(facts=hit.facts) for _ in places],
            }
            self._plot.push()

    def show_legend(self, entries: list[LegendEntry]) -> None:
        """Show a legend below the map, as a figure has it."""
        if entries == self._entries:
            return
        self._entries, width = entries, self._home.x.size * _LEGEND_RATIO
        legend, file = lay_out_legend(entries, width, _LEGEND_RATIO, _LEGEND_RATIO), io.BytesIO()
        if legend.height:
            write_png(file, width, legend.height, legend_strips(legend, width))
        # Bokeh makes no room for an element that grows. The room never shrinks, lest the notebook jump at each zoom.
        figure = self._plot.state
        room = legend.height // _LEGEND_RATIO + _AXIS_HEIGHT * self._scene.stretches
        figure.min_border_bottom = max(figure.min_border_bottom or 0, room)
        self._legend.text = TEMPLATES.get_template("holoviews_map/legend.html").render(
            png=base64.b64encode(file.getvalue()).decode(),
            texts=[placed.text for placed in legend.texts],
            width=width // _LEGEND_RATIO,
            height=legend.height // _LEGEND_RATIO,
        )
