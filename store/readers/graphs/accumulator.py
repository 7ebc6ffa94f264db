"""Collecting nodes and edges one at a time, under a file's own identifiers, and turning them into batches."""

from array import array
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from ...arrays import pc
from ...errors import FabricmapError, not_found
from ...reports import Guess, IngestReport
from ...text.interfaces import override_hint
from ..base import EdgeBatch, NodeBatch, ReadOptions
from ..streams.limits import MAX_ATTRIBUTES
from .attribute_values import (
    FLAG,
    REAL,
    TEXT,
    AttributeAccumulator,
    WrongTypeError,
    converter,
    to_identifier,
    to_real,
    to_text,
)
from .node_names import are_counters, can_be_aliases, disambiguate_names

MAX_CELLS = 500_000_000
"""The limit on attributes times nodes or edges. A small file could otherwise ask for a vast, empty table."""

SCALE = "fabricmap_scale"
"""The network attribute in which an export records the factor that it multiplied the coordinates by."""

_MAX_COORDINATE = 1e30
"""A coordinate beyond this is treated as missing, as NaN is."""
_CYTOSCAPE_COPIES = ("shared name", "shared_name", "shared interaction", "shared_interaction")

Columns = dict[str, pa.Array]


class IdentifierKind(Enum):
    """What the node identifiers of a format mean."""

    NAMES = auto()
    """They are the nodes' names."""
    INTERNAL = auto()
    """They tie edges to nodes, and the name is an attribute. Other files may use them, so they become aliases."""
    TRANSIENT = auto()
    """They are like ``INTERNAL``, but are made anew whenever the file is written, so they are not kept."""
    EITHER = auto()
    """They are names, unless there is a ``name`` attribute and they only count the nodes or are Cytoscape's."""


class GraphAccumulator:
    """Collects a graph while its file is read. Edges may come before their nodes."""

    def __init__(self, file: str, options: ReadOptions, report: IngestReport, identifiers: IdentifierKind) -> None:
        self.file, self.options, self.report, self.identifiers = file, options, report, identifiers
        self.node_attributes, self.edge_attributes = AttributeAccumulator(), AttributeAccumulator()
        self.name_titles: tuple[str, ...] = ("name", "shared name", "shared_name")
        self.relation_titles: tuple[str, ...] = ("interaction", "relation", "shared interaction", "shared_interaction")
        self.weight_titles: tuple[str, ...] = ("weight",)
        self._rows: dict[str, int] = {}
        self._undeclared: dict[str, int | None] = {}
        """The identifiers that only edges have used so far, each with the line of its first use."""
        self._parents: dict[int, str] = {}
        self._points: dict[int, tuple[float, float]] = {}
        self._export_scale = 1.0
        self._ends = array("i")
        self._directed = bytearray()

    def error(self, cause: str, line: int | None = None, cure: str | None = None) -> FabricmapError:
        """Make an error that names the file."""
        return FabricmapError(cause, file=self.file, line=line, cure=cure)

    def warn(self, text: str) -> None:
        """Add a warning to the report, unless it is there already."""
        if text not in self.report.warnings:
            self.report.warnings.append(text)

    def add_node(self, key: object, values: Mapping[Any, Any], line: int | None = None, parent: object = None) -> int:
        """Add a node, and return its row. A node may be added again, if none of its values differs."""
        identifier = self._identifier(key, "a node has no identifier", line)
        self._undeclared.pop(identifier, None)
        row = self._rows.setdefault(identifier, len(self._rows))
        known = self.node_attributes.values
        if any(row in known.get(title, ()) and known[title][row] != value for title, value in values.items()):
            raise self.error(f"two different nodes have the identifier {identifier!r}", line, "Give each its own.")
        self.node_attributes.add(row, values)
        if parent is not None:
            self._parents[row] = to_identifier(parent)
        return row

    def set_position(
        self, row: int, x: object, y: object, line: int | None = None, scale: tuple[float, float] = (1, 1)
    ) -> None:
        """Set a node's coordinates, multiplied by ``scale``. Missing or absurdly large ones are ignored."""
        if x is None or y is None:
            return
        across, down = to_real(x), to_real(y)
        if across is None or down is None:
            raise self.error(f"the coordinates {to_text(x)[:40]!r} and {to_text(y)[:40]!r} are not numbers", line)
        point = across * scale[0] + 0.0, down * scale[1] + 0.0  # Adding zero turns -0 into 0.
        if all(abs(coordinate) < _MAX_COORDINATE for coordinate in point):
            self._points[row] = point

    def set_export_scale(self, value: object) -> None:
        """Take the value of the network attribute ``SCALE``, by which all positions are divided in the end."""
        if (scale := to_real(value)) and 1 <= scale < _MAX_COORDINATE:
            self._export_scale = scale

    def add_edge(
        self, source: object, target: object, directed: bool, values: Mapping[Any, Any], line: int | None = None
    ) -> int:
        """Add an edge, and return its row."""
        for end in (source, target):
            identifier = self._identifier(end, "an edge lacks its source or its target", line)
            if identifier not in self._rows:
                self._rows[identifier] = len(self._rows)
                self._undeclared[identifier] = line
            self._ends.append(self._rows[identifier])
        row = len(self._directed)
        self._directed.append(directed)
        self.edge_attributes.add(row, values)
        return row

    def make_all_directed(self) -> None:
        self._directed = bytearray([True]) * len(self._directed)

    def _identifier(self, key: object, cause: str, line: int | None) -> str:
        if key is None or key == "":
            raise self.error(cause, line)
        return to_identifier(key)

    def batches(self) -> Iterator[EdgeBatch | NodeBatch]:
        """Yield one batch of all nodes, and then one of all edges."""
        try:
            nodes = self._nodes()
            edges = self._edges(nodes.name)
        except UnicodeEncodeError as error:
            raise self.error(f"the text {error.object[:40]!r} is not valid Unicode") from error
        yield nodes
        yield edges

    def _columns(self, attributes: AttributeAccumulator, length: int) -> Columns:
        count = len(attributes.keys())
        if count > MAX_ATTRIBUTES or count * length > MAX_CELLS:
            limits = f"{MAX_ATTRIBUTES:,} attributes and {MAX_CELLS:,} cells"
            raise self.error(f"{count:,} attributes of {length:,} items are over the limits of {limits}")
        return attributes.columns(length, self.warn)

    def _nodes(self) -> NodeBatch:
        identifiers = list(self._rows)
        columns = self._columns(self.node_attributes, len(identifiers))
        title = self._title("name", columns, self.name_titles)
        given = _texts(columns[title]) if title else None
        of_cytoscape = "SUID" in columns or (
            identifiers[:1] and identifiers[0].isdecimal() and "shared name" in columns
        )
        internal = self.identifiers in (IdentifierKind.INTERNAL, IdentifierKind.TRANSIENT) or (
            self.identifiers is IdentifierKind.EITHER
            and bool(given)
            and bool(of_cytoscape or "name" in self.options.columns or are_counters(identifiers))
        )
        self._check_undeclared(internal)
        names = pa.array(self._names(identifiers, given) if internal and given else identifiers, TEXT)

        stated = pa.array(given, TEXT) if given else None
        if title and internal:
            self._guess("name", title, "node")
        _drop_copies(columns, [stated])
        if title and stated is not None and (internal or stated.equals(names)):
            columns.pop(title, None)
        label = stated
        if label_title := self._title("label", columns, ("label",)):
            label = pa.array(_texts(columns.pop(label_title)), TEXT)
            self._guess("label", label_title, "node")
        if self._parents:
            rows = [self._rows.get(self._parents.get(row, "")) for row in range(len(names))]
            columns["parent node" if "parent" in columns else "parent"] = names.take(pa.array(rows, pa.int32()))
        x, y = self._coordinates(columns)
        aliases = _aliases(columns)
        if internal and given and not of_cytoscape and self.identifiers is not IdentifierKind.TRANSIENT:
            extended = _with_identifiers(aliases, identifiers, given, label)
            if extended is not aliases and identifiers[0].isdecimal():
                self.report.guesses.append(
                    "The file's node numbers are kept as aliases. They are not gene numbers, such as Entrez's."
                    if are_counters(identifiers)
                    else "The file's node identifiers are kept as aliases."
                )
            aliases = extended
        return NodeBatch(names, label, aliases, _table(columns), x, y)

    def _check_undeclared(self, internal: bool) -> None:
        """Report nodes that only edges mention: an error if identifiers are internal, and otherwise a warning."""
        for identifier, line in self._undeclared.items():
            if internal:
                cause = f"an edge ends at the node {identifier!r}, which the file does not have"
                raise self.error(cause, line, "Export the network again, whole.")
            self.warn(f"{len(self._undeclared):,} nodes appear only as ends of edges, such as {identifier!r}.")
            break

    def _names(self, identifiers: list[str], given: list[str | None]) -> list[str]:
        names = disambiguate_names(identifiers, given)
        if changed := [name for name, stated in zip(names, given, strict=True) if name != stated]:
            self.warn(
                f"{len(changed):,} nodes share a name or have none, so their identifiers tell them apart,"
                f" as in {max(changed[:20], key=len)!r}."
            )
        return names

    def _coordinates(self, columns: Columns) -> tuple[pa.Array | None, pa.Array | None]:
        """Return the positions that were set, or else take the attributes ``x`` and ``y`` out of ``columns``."""
        if self._points:
            points = [self._points.get(row, (None, None)) for row in range(len(self._rows))]
            x, y = (pc.divide(pa.array(axis, REAL), self._export_scale) for axis in zip(*points, strict=True))
            return x, y
        across, down = _find(columns, ("x",)), _find(columns, ("y",))
        x, y = (_reals(columns[title]) if title else None for title in (across, down))
        if (
            not across
            or not down
            or x is None
            or y is None
            or not pc.all(pc.less(pc.add(pc.abs(x), pc.abs(y)), _MAX_COORDINATE)).as_py()
        ):
            return None, None
        del columns[across], columns[down]
        return x, y

    def _edges(self, names: pa.Array) -> EdgeBatch:
        ends = np.array(self._ends, np.int32)
        columns = self._columns(self.edge_attributes, len(self._directed))
        relation = None
        if title := self._title("relation", columns, self.relation_titles):
            relation = pa.array(_texts(columns.pop(title)), TEXT)
            self._guess("relation", title, "edge")
        _drop_copies(columns, [relation, columns.get("name")])
        directed = pa.array(np.array(self._directed, bool))
        if (title := self._title("directed", columns, ("directed",))) and columns[title].type == FLAG:
            directed = pc.coalesce(columns.pop(title), directed)
            self._guess("directed", title, "edge")
        elif self.options.columns.get("directed") is not None:
            raise self.error(f"the edge attribute {title!r} cannot be the direction: it is not true or false")
        weight = self._weight(columns)
        return EdgeBatch(names.take(ends[::2]), names.take(ends[1::2]), relation, directed, weight, _table(columns))

    def _weight(self, columns: Columns) -> pa.Array | None:
        title = self._title("weight", columns, self.weight_titles)
        if title is None:
            return None
        weight = _reals(columns[title])
        if weight is not None:
            del columns[title]
            self._guess("weight", title, "edge")
        elif "weight" in self.options.columns:
            raise self.error(f"the edge attribute {title!r} cannot be the weight: it does not hold numbers")
        else:
            self.warn(f"The edge attribute {title!r} does not hold numbers, so the edges have no weights.")
        return weight

    def _title(self, role: str, columns: Columns, usual: tuple[str, ...]) -> str | None:
        """Return the title of the attribute with a role: the user's choice, or else the first of the usual ones."""
        if role not in self.options.columns:
            return _find(columns, usual)
        chosen = self.options.columns[role]
        if chosen is not None and _find(columns, (str(chosen),)) is None:
            raise not_found(f"attribute for the {role}", str(chosen), columns)
        return None if chosen is None else _find(columns, (str(chosen),))

    def _guess(self, role: str, title: str, owner: str) -> None:
        """Record which attribute has a role, unless the user chose it."""
        if role not in self.options.columns:
            hint = override_hint("columns", {role: "COLUMN"}, flag="column")
            sentence = f"The {'direction' if role == 'directed' else role} is the {owner} attribute {title!r}{hint}."
            self.report.guesses.append(Guess(sentence, **{role: title}))


def _find(columns: Columns, titles: tuple[str, ...]) -> str | None:
    """Return the first of ``titles`` that is a column, ignoring case."""
    folded = {title.lower(): title for title in reversed(columns)}
    return next(
        (title if title in columns else folded[title.lower()] for title in titles if title.lower() in folded), None
    )


def _texts(column: pa.Array) -> list[str | None]:
    return [None if value is None or value == "" else to_text(value) for value in column.to_pylist()]


def _reals(column: pa.Array) -> pa.Array | None:
    """Return a column as real numbers, or None if some value is not a number."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return column.cast(REAL, safe=False)
    try:
        return pa.array(map(converter(REAL), _texts(column)), REAL)
    except WrongTypeError:
        return None


def _drop_copies(columns: Columns, originals: list[pa.Array | None]) -> None:
    """Drop Cytoscape's copies of the name and the interaction, and its SUIDs, which last only for one session."""
    columns.pop("SUID", None)
    for title in _CYTOSCAPE_COPIES:
        if title in columns:
            texts = pa.array(_texts(columns[title]), TEXT)
            if any(original is not None and texts.equals(original) for original in originals):
                del columns[title]


def _aliases(columns: Columns) -> pa.Array | None:
    """Return the column of aliases, if there is one.

    ``aliases``, which Fabricmap writes, is removed from ``columns``. The ``alias`` of NDEx and Cytoscape stays an
    attribute as well.
    """
    listed = {title: column for title, column in columns.items() if column.type == pa.list_(TEXT)}
    return columns.pop("aliases") if "aliases" in listed else listed.get("alias")


def _with_identifiers(
    aliases: pa.Array | None, identifiers: list[str], names: list[str | None], labels: pa.Array | None
) -> pa.Array | None:
    """Add the file's identifiers to the nodes' aliases, unless they could be mistaken for other nodes."""
    lists = [[]] * len(names) if aliases is None else [listed or [] for listed in aliases.to_pylist()]
    other_names = chain(
        zip(identifiers, names, strict=True),
        zip(identifiers, [] if labels is None else labels.to_pylist(), strict=False),
        ((identifier, alias) for identifier, listed in zip(identifiers, lists, strict=True) for alias in listed),
    )
    if not can_be_aliases(identifiers, other_names):
        return aliases
    return pa.array([[*listed, key] for listed, key in zip(lists, identifiers, strict=True)], pa.list_(TEXT))


def _table(columns: Columns) -> pa.Table | None:
    return pa.table(columns) if columns else None
