"""The reader of the edge list that networkx's ``write_edgelist`` writes by default: ``a b {'weight': 2}``.

The dictionaries are parsed as Python's syntax, and nothing in them is ever run.
"""

import ast
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...arrays import pc, to_numpy
from ...errors import FabricmapError
from ...reports import IngestReport
from ...schema.columns import empty_as_null
from ...text.interfaces import option_text
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from ..tables.delimited import named_delimiter, split_lines
from .accumulator import GraphAccumulator, IdentifierKind

_FIRST_EDGE = re.compile(r"(?:#.*\n|\n)*+(?P<ends>[^{\n]+)(?P<mark>[ \t,;|])\{(?:\}|['\"].*\})[ \t]*(?:\n|$)")
_ONLY_WEIGHT = r"^\{(?:'weight': (?:np\.\w+\()?(?P<weight>-?[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]{1,2})?)\)?)?\}$"
_CONSTANTS = {"nan": float("nan"), "inf": float("inf"), "True_": True, "False_": False}


def recognise(source: Source) -> bool:
    found = _FIRST_EDGE.match(source.head)
    return found is not None and found["mark"] in found["ends"].strip()


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    """Yield the edges, with their dictionaries' entries as attributes. The file does not say if they are directed."""
    found = _FIRST_EDGE.match(source.head)
    mark = re.escape(named_delimiter(options.delimiter) or (found["mark"] if found else " "))
    name = rf"\([^()]*\)|[^{mark}]+"  # A node may be a tuple, as in a grid.
    pattern = rf"^(?P<source>{name}){mark}(?P<target>{name})(?:{mark}(?P<data>\{{.*\}}))?$"
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.NAMES)
    has_attributes = False
    for first, block in source.blocks():
        lines = pc.utf8_trim_whitespace(split_lines(block))
        is_data = pc.match_substring_regex(lines, "^[^#]")
        numbers, parts = first + np.flatnonzero(to_numpy(is_data)), pc.extract_regex(lines.filter(is_data), pattern)
        if parts.null_count:
            cure = f"If names hold spaces, write the file with tabs between them. See also {option_text('delimiter')}."
            line = int(numbers[to_numpy(parts.is_null())][0])
            raise graph.error("this line is not two names and a dictionary", line, cure)
        one, other, data = (pc.struct_field(parts, field) for field in ("source", "target", "data"))
        weights = pc.extract_regex(data, _ONLY_WEIGHT)
        if not weights.null_count and not options.columns:
            yield EdgeBatch(one, other, weight=empty_as_null(pc.struct_field(weights, "weight")).cast(pa.float64()))
            continue
        has_attributes = True
        for line, *ends, text in zip(numbers.tolist(), *(part.to_pylist() for part in (one, other, data)), strict=True):
            for end in ends:
                graph.add_node(end, {}, line)
            graph.add_edge(ends[0], ends[1], False, _dictionary(text or "{}", source.name, line), line)
    for batch in graph.batches() if has_attributes else ():
        if isinstance(batch, EdgeBatch):
            yield batch if pc.any(batch.directed).as_py() else replace(batch, directed=None)


def _dictionary(text: str, file: str, line: int) -> dict[str, Any]:
    """Parse one edge's attributes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
        if isinstance(tree, ast.Dict) and all(tree.keys):
            return {str(_value(key)): _value(value) for key, value in zip(tree.keys, tree.values, strict=True) if key}
    except SyntaxError, ValueError, RecursionError, MemoryError:
        pass
    cure = "Write the graph with networkx's write_graphml."
    raise FabricmapError(f"{text[:40]!r} is not a dictionary of plain values", file=file, line=line, cure=cure)


def _value(tree: ast.expr) -> Any:
    """Return the plain value that an expression spells, NumPy's scalars included. Any other stays text."""
    match tree:
        case ast.Constant(value=str() | int() | float() | None as value):
            return value
        case ast.UnaryOp(ast.USub(), operand) if isinstance(number := _value(operand), int | float):
            return -number
        case ast.List(items) | ast.Tuple(items) | ast.Set(items):
            return [_value(item) for item in items]
        case ast.Name(word) | ast.Attribute(ast.Name("np"), word) if word in _CONSTANTS:
            return _CONSTANTS[word]
        case ast.Call(ast.Attribute(ast.Name("np")), [argument]):
            return _value(argument)
        case _:
            return ast.unparse(tree)


FORMAT = NetworkFormat("networkx", recognise, read)
