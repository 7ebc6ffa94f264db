"""The numbers that can be charted, as the address spells them, and the charts that are made of them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...store.arrays import Floats, Ints
from ...store.network.contrasts import Contrast, ContrastValues
from ...store.network.selection import Selection, among
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import ATTRIBUTE, ItemKind, Numbers, attribute_forms, read_variable
from ...tiles.styling import palettes
from ...tiles.styling.encoding import FieldSpec
from .axes import LARGEST, ChartAxis
from .bars import BarChart, histogram
from .points import PointChart

MOST_LINKS = 20_000_000
"""The links of a larger network are not charted, since a chart holds several numbers for each in memory."""
_EDGE = "edge:"
_SKEWED = 20
"""An axis is logarithmic by default if its largest value is this many times its median."""


class ChartVariable(NamedTuple):
    """A number that each node or each link has. Its text is ``[log:|linear:][edge:]SOURCE``."""

    of: ItemKind
    source: str
    """As for ``read_variable``."""
    scale: str = ""

    @classmethod
    def read(cls, text: str) -> ChartVariable:
        spec = FieldSpec.read(text)
        return cls("edge" if spec.source.startswith(_EDGE) else "node", spec.source.removeprefix(_EDGE), spec.scale)

    @property
    def name(self) -> str:
        """The variable's text without its scale."""
        return _EDGE * (self.of == "edge") + self.source

    @property
    def title(self) -> str:
        return {"degree": "Neighbours", "weight": "Weight"}.get(self.source) or self.source.removeprefix(ATTRIBUTE)

    def __str__(self) -> str:
        return str(FieldSpec(self.scale, self.name))


def variables_of(snapshot: NetworkSnapshot) -> list[ChartVariable]:
    """List what can be charted. Pass this function to ``NetworkSnapshot.derived``."""

    def attributes(of: ItemKind) -> list[ChartVariable]:
        forms = attribute_forms(snapshot, of)
        return [ChartVariable(of, ATTRIBUTE + name) for name, form in forms.items() if form == "number"]

    found, graph = [ChartVariable("node", "degree"), *attributes("node")], snapshot.graph
    if graph.edge_count <= MOST_LINKS:
        found += [ChartVariable("edge", "weight")] * (not np.isnan(graph.weight).all()) + attributes("edge")
    return found


def _read(snapshot: NetworkSnapshot, variable: ChartVariable) -> tuple[Floats, bool]:
    """Return a variable's values, with NaN where its axis has no place for one, and whether that is logarithmic."""
    numbers = read_variable(snapshot, variable.of, variable.source)
    assert isinstance(numbers, Numbers)
    is_known = np.abs(numbers.values) <= LARGEST
    is_log = variable.scale == "log" or (variable.scale != "linear" and _is_skewed(numbers.values[is_known]))
    return np.where(is_known & (numbers.values > 0) if is_log else is_known, numbers.values, np.nan), is_log


def _is_skewed(values: Floats) -> bool:
    """Return whether some values are like counts of reads: none negative, most above zero, and a few very large."""
    if not len(values) or values.min() < 0 or values.max() <= 1:
        return False
    return bool(0 < np.median(values) < values.max() / _SKEWED)


def _items(of: ItemKind, subset: Selection | None, *columns: Floats) -> Ints:
    """Return the nodes or links that the map shows, and that have a value in every column."""
    items = np.flatnonzero(~np.isnan(columns).any(axis=0))
    return items if subset is None else items[among(items, subset.nodes if of == "node" else subset.edges)]


def _namer(snapshot: NetworkSnapshot, of: ItemKind, items: Ints) -> Callable[[Ints], list[str]]:
    graph = snapshot.graph

    def names(rows: Ints) -> list[str]:
        if of == "node":
            return graph.labels.take(items[rows]).to_pylist()
        ends = (graph.labels.take(end[items[rows]]).to_pylist() for end in (graph.source, graph.target))
        return [f"{source} – {target}" for source, target in zip(*ends, strict=True)]

    return names


def _describer(
    names: Callable[[Ints], list[str]], columns: dict[str, Floats]
) -> Callable[[Ints], list[tuple[str, list[str]]]]:
    def describe(rows: Ints) -> list[tuple[str, list[str]]]:
        numbers = [(title, list(map(_number_text, values[rows].tolist()))) for title, values in columns.items()]
        return [("", names(rows)), *numbers]

    return describe


def _number_text(number: float) -> str:
    return f"{number:,.0f}" if 1000 <= abs(number) < 1e15 else f"{number:.4g}"


def histogram_of(snapshot: NetworkSnapshot, subset: Selection | None, variable: ChartVariable) -> BarChart:
    """Return the histogram of a variable, within a subset if there is one."""
    values, is_log = _read(snapshot, variable)
    items = _items(variable.of, subset, values)
    return histogram(variable.title, variable.of, items, values[items], is_log)


def scatter_of(snapshot: NetworkSnapshot, subset: Selection | None, x: ChartVariable, y: ChartVariable) -> PointChart:
    """Return the scatter plot of two variables, which are both of nodes or both of links."""
    (across, is_x_log), (up, is_y_log) = _read(snapshot, x), _read(snapshot, y)
    items = _items(x.of, subset, across, up)
    axes = ChartAxis(x.title, across[items], is_x_log), ChartAxis(y.title, up[items], is_y_log)
    names = _namer(snapshot, x.of, items)
    describe = _describer(names, {axis.title: axis.values for axis in axes})
    return PointChart(items, *axes, describe, names)


def volcano_of(
    snapshot: NetworkSnapshot,
    subset: Selection | None,
    contrast: Contrast,
    values: ContrastValues,
    thresholds: tuple[float, float],
) -> PointChart:
    """Return the volcano plot of a contrast that has p-values, with its hits in the colours of the map.

    A p-value of zero is drawn with the least of the others, and an infinite effect with the largest, so no hit is lost.
    """
    assert values.significance is not None
    assert contrast.significance is not None
    items, (max_p, min_effect) = _items("node", subset, values.effect, values.significance), thresholds
    effect, p_value = values.effect[items], values.significance[items]
    widest = float(np.abs(effect[np.abs(effect) <= LARGEST]).max(initial=0)) or 1.0
    height = -np.log10(np.clip(p_value, p_value[p_value > 0].min(initial=1e-3), 1))
    is_down, is_up = (among(items, values.genes(which, max_p, min_effect)) for which in ("down", "up"))
    names = _namer(snapshot, "node", items)
    return PointChart(
        items,
        ChartAxis(
            contrast.effect,
            np.clip(effect, -widest, widest),
            guides=(-min_effect, min_effect),
            includes=(-widest, widest),
        ),
        ChartAxis(f"−log₁₀ {contrast.significance}", height, guides=(-np.log10(max_p),), includes=(0, 2)),
        _describer(names, {contrast.effect: effect, contrast.significance: p_value}),
        names,
        colours=(palettes.css(palettes.HOLLOW), palettes.DIVERGING[0], palettes.DIVERGING[-1]),
        colour_codes=is_down + 2 * is_up,
        notable=is_down | is_up,
        importance=height,
    )
