"""A chart with a point for each of some nodes, links or terms: what it holds, and what lies where."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...store.arrays import Bools, Floats, Ints
from ...tiles.geometry import Box, Frame
from ...tiles.raster.label_placement import Label, fit_text, place_in_view
from ...tiles.scene import inside
from ...tiles.styling import palettes
from .axes import ChartAxis, ChartView, Span, positions_of

NAME_SIZE, NAME_GAP = 10, 5
_MOST_NAMES, _LONGEST_NAME = 20, 30
_MOST_AVOIDED = 20_000
_MOST_COVERED = 8
"""Where there are plenty of names to choose from, none is written over more points than this."""
_FEW = 60
"""With no more points in view than this, any of them may be named."""
_TARGET_SPACING = 5
"""Points within a square of this many CSS pixels share one tooltip."""


@dataclass(frozen=True, eq=False)
class PointChart:
    """A scatter plot. A row is a point's index in the arrays here, and an item is the node, link or term it shows."""

    items: Ints
    x: ChartAxis
    y: ChartAxis
    describe: Callable[[Ints], list[tuple[str, list[str]]]]
    """Returns the lines of some rows' tooltips, each as a heading, if any, and a text for every row."""
    names: Callable[[Ints], list[str]] | None = None
    """Returns the names to write beside some rows' points."""
    colours: tuple[str, ...] = (palettes.css(palettes.PLAIN_NODE),)
    """The colours, in the order of drawing."""
    colour_codes: Ints | None = None
    """Each point's index in ``colours``. By default it is 0."""
    sizes: Floats | None = None
    """Each point's diameter in CSS pixels. By default it suits their number."""
    notable: Bools | None = None
    """The points that are named while none is selected."""
    importance: Floats | None = None
    """The points with the highest numbers get names and tooltips first. By default, those are the outliers."""

    @property
    def outline(self) -> object:
        """What decides where the points lie. While it stays the same, so does the zoom."""
        return len(self.items), [(axis.title, axis.is_log, axis.span) for axis in (self.x, self.y)]

    @cached_property
    def order(self) -> Ints:
        """The rows, with the most important first."""
        importance = self.importance
        if importance is None:
            offsets = [(axis.positions - axis.positions.mean()) / np.ptp(axis.span) for axis in (self.x, self.y)]
            importance = np.hypot(*offsets)
        return np.argsort(-importance, kind="stable")

    def within(self, polygon: Floats) -> Ints:
        """Return the items whose points lie in a polygon, which is given in the values of the axes."""
        corners = [positions_of(values, axis.is_log) for values, axis in zip(polygon.T, (self.x, self.y), strict=True)]
        return self.items[inside(np.column_stack(corners), self.x.positions, self.y.positions)]

    @property
    def row_count(self) -> int:
        return len(self.items)

    def at(self, row: int) -> Ints:
        """Return the items that a click on a point means."""
        return self.items[row : row + 1]


class PointsInView(NamedTuple):
    """The points that a view shows, with the selected ones first, and then by importance."""

    chart: PointChart
    view: ChartView
    spans: tuple[Span, Span]
    """The positions of the ends of the two axes."""
    rows: Ints
    selected_count: int

    @classmethod
    def of(cls, chart: PointChart, is_selected: Bools, view: ChartView) -> PointsInView:
        spans, is_shown = [chart.x.span, chart.y.span], np.ones(len(chart.items), bool)
        for index, (axis, ends) in enumerate(zip((chart.x, chart.y), view.ranges or (), strict=False)):
            low, high = positions_of(np.array(ends), axis.is_log).tolist()
            if high - low > 1e-12 * abs(high):
                spans[index] = low, high
                is_shown &= (axis.positions >= low) & (axis.positions <= high)
        rows = chart.order[is_shown[chart.order]]
        selected, others = rows[is_selected[rows]], rows[~is_selected[rows]]
        return cls(chart, view, (spans[0], spans[1]), np.append(selected, others), len(selected))

    def pixels(self, rows: Ints) -> tuple[Floats, Floats]:
        """Return how far some points lie from the left and from the top of the plot area."""
        ((left, right), (bottom, top)), (width, height) = self.spans, self.view.area
        return (
            (self.chart.x.positions[rows] - left) / (right - left) * width,
            (top - self.chart.y.positions[rows]) / (top - bottom) * height,
        )

    def targets(self) -> tuple[Ints, Ints]:
        """Return the rows that answer to the pointer, and how many other points each stands for.

        Each small square has one, so that the tooltips of a million points take no more than those of a few thousand.
        """
        if (sizes := self.chart.sizes) is not None:  # A small disc must be found on top of a large one.
            return self.rows[np.argsort(sizes[self.rows], kind="stable")], np.zeros(len(self.rows), int)
        across, down = (pixels.astype(np.int64) // _TARGET_SPACING for pixels in self.pixels(self.rows))
        _, first, counts = np.unique(across * self.view.height + down, return_index=True, return_counts=True)
        order = np.argsort(first)
        return self.rows[first[order]], counts[order] - 1

    def named(self) -> list[tuple[int, str, bool]]:
        """Choose the names that fit. Return each one's row and text, and whether it stands left of its point."""
        chart, rows, (width, height) = self.chart, self.rows, self.view.area
        if chart.names is None:
            return []
        if self.selected_count:
            rows = rows[: self.selected_count]
        elif len(rows) > _FEW:
            rows = rows[:0] if chart.notable is None else rows[chart.notable[rows]]
        rivals, cloud = self.pixels(rows[:_MOST_AVOIDED]), self.pixels(self.rows[:_MOST_AVOIDED])
        most_covered = _MOST_COVERED if len(rows) > _MOST_NAMES else _MOST_AVOIDED
        rows, labels = rows[: _FEW if len(rows) <= _FEW else _MOST_NAMES], []
        for row, name, x, y in zip(rows.tolist(), chart.names(rows), *rivals, strict=False):
            text = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
            length = fit_text(text, NAME_SIZE)[1] + NAME_GAP
            # A name points away from the middle if it can. It never covers a point that could be taken for its own.
            for reach in (-length, length) if x < width / 2 else (length, -length):
                is_free = not _covered(rivals, x, y, reach) and _covered(cloud, x, y, reach) <= most_covered
                if is_free and 0 < x + reach < width:
                    anchor, shift = ((1, 0.5), (-NAME_GAP, 0)) if reach < 0 else ((0, 0.5), (NAME_GAP, 0))
                    labels.append(Label(text, x, y, NAME_SIZE, -len(labels), anchor, shift, node=row))
                    break
        placed = place_in_view(labels, Frame.of(Box(0, 0, width, height), width, height))
        return [(one.label.node or 0, one.text, one.label.shift[0] < 0) for one in placed]


def _covered(pixels: tuple[Floats, Floats], x: float, y: float, reach: float) -> int:
    """Count the points under a name that reaches from (x, y) to the right or, if ``reach`` is negative, to the left."""
    along = (pixels[0] - x) * np.sign(reach)
    return int(((np.abs(pixels[1] - y) < 0.7 * NAME_SIZE) & (along > 2) & (along < abs(reach))).sum())
