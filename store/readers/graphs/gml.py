"""Reading GML, as Cytoscape, yEd, igraph and networkx write it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...errors import FabricmapError
from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import to_flag, to_integer, to_real, unescape_entities
from .xml_json import MAX_DEPTH, TRUNCATED_CURE, nesting_error, whole_text

_GAP = r"(?:\s++|#[^\n]*+)*+"
_START = re.compile(
    rf'{_GAP}(?:(?!graph\b)[A-Za-z]\w*+[ \t]++(?:"[^"]*+"|[\d.]++){_GAP})*+graph{_GAP}\[', re.IGNORECASE
)
_TRACE = re.compile(r"\b(?:node\s*+\[\s*+id|edge\s*+\[\s*+source)\s++-?[0-9]++\s")
_OPENING = re.compile(rf"{_GAP}(?:Creator|Version|graph)\b")
_BY_CYTOSCAPE = re.compile(rf'{_GAP}Creator\s++"Cytoscape')
_STEP = re.compile(rf'{_GAP}(?:(\])|([^\s\[\]"#]++){_GAP}(?:(\[)|"([^"]*+)"|([^\s\[\]"]++))|(\Z))')
_TEXT_KEYS = ("id", "source", "target", "label", "name")
"""The values of these keys stay text even without quotes, because 007 is not 7."""
_DRAWING = ("graphics", "LabelGraphics", "root_index", "edgeAnchor", "isGroup")
_LIST_START = "_networkx_list_start"


class GmlBlock(NamedTuple):
    """The keys and values between two brackets. A key that is repeated has a list of values."""

    path: tuple[str, ...]
    values: dict[str, Any]
    line: int


def recognise(source: Source) -> bool:
    """Accept damaged GML too, so that it is refused by this reader and does not pass for an edge list."""
    return bool(
        _START.match(source.head)
        or _TRACE.search(source.head)
        or (source.suffix == ".gml" and _OPENING.match(source.head))
    )


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    identifiers = IdentifierKind.TRANSIENT if _BY_CYTOSCAPE.match(source.head) else IdentifierKind.INTERNAL
    graph = GraphAccumulator(source.name, options, report, identifiers)
    graph.relation_titles += ("label",)
    graph.weight_titles += ("value",)
    # networkx and Cytoscape put a node's identity in its label, igraph in its name.
    graph.name_titles = ("name", "label") if "igraph" in source.head[:200] else ("label", "name")
    graphs = 0
    for path, values, line in _blocks(source):
        if path == ("graph",):
            graphs += 1
            if graphs > 1:
                raise graph.error("the file has a second graph", line, "Save each in a file of its own.")
            if to_flag(values.get("directed")):
                graph.make_all_directed()
        elif path[1] == "node":
            key, parent, graphics = values.pop("id", None), values.pop("gid", None), values.get("graphics")
            row = graph.add_node(key, _flat(values), line, parent)
            if isinstance(graphics, dict):
                point = centre if isinstance(centre := graphics.get("center"), dict) else graphics
                graph.set_position(row, point.get("x"), point.get("y"), line)
        else:
            values.pop("id", None)
            if (directed := to_flag(values.get("directed"))) is not None:
                values["directed"] = directed
            graph.add_edge(values.pop("source", None), values.pop("target", None), False, _flat(values), line)
    if not graphs:
        raise graph.error("the file has no GML graph")
    return graph.batches()


def _flat(values: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Flatten a block's attributes, naming those of an inner block ``outer.inner``. Drawing keys are left out."""
    flat = {}
    for key, value in values.items():
        if key in _DRAWING:
            continue
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value[1:] if isinstance(value, list) and value[0] == _LIST_START else value
    return flat


def _blocks(source: Source) -> Iterator[GmlBlock]:
    """Yield the block of each node, edge and graph, once it has ended."""
    text = whole_text(source)
    stack = [GmlBlock((), {}, 1)]
    position, line, counted = 0, 1, 0
    while step := _STEP.match(text, position):
        position = step.end()
        closes, key, opens, quoted, bare, _ = step.groups()
        if opens:
            line += text.count("\n", counted, step.start(2))
            counted = step.start(2)
            if len(stack) > MAX_DEPTH:
                raise nesting_error(source, line)
            stack.append(GmlBlock((*stack[-1].path, key.lower() if len(stack) < 3 else key), {}, line))
        elif key:
            _put(stack[-1].values, key, unescape_entities(quoted) if bare is None else _bare_value(key, bare))
        elif closes and len(stack) > 1:
            block = stack.pop()
            if block.path in (("graph",), ("graph", "node"), ("graph", "edge")):
                yield block
            else:
                _put(stack[-1].values, block.path[-1], block.values)
        elif closes:
            raise FabricmapError("a ] closes nothing", file=source.name, line=text.count("\n", 0, position) + 1)
        elif len(stack) > 1:
            raise FabricmapError("this [ is never closed", file=source.name, line=stack[-1].line, cure=TRUNCATED_CURE)
        else:
            return
    rest = text[position : position + 1000].lstrip()
    line = text.count("\n", 0, text.find(rest, position)) + 1
    raise FabricmapError(
        f"expected a key and its value, not {rest[:30]!r}", file=source.name, line=line, cure=TRUNCATED_CURE
    )


def _put(values: dict[str, Any], key: str, value: Any) -> None:
    if key not in values:
        values[key] = value
    elif isinstance(values[key], list):
        values[key].append(value)
    else:
        values[key] = [values[key], value]


def _bare_value(key: str, text: str) -> Any:
    if key in _TEXT_KEYS:
        return text
    if text.lstrip("+-").isdecimal():
        return text if (integer := to_integer(text)) is None else integer
    return text if (real := to_real(text)) is None else real


FORMAT = NetworkFormat("gml", recognise, read)
