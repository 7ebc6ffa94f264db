"""Reading LEDA's .gw files, as network alignment tools and BioFabric use them."""

import re
from collections.abc import Iterator

from ...errors import FabricmapError
from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import REAL, AttributeDeclaration, to_integer
from .xml_json import TRUNCATED_CURE

_START = re.compile(r"^[ \t]*+LEDA\.GRAPH[ \t]*+$", re.MULTILINE)
_NODE = re.compile(r"\|\{(.*)\}\|")
_EDGE = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(?:\s+[0-9]+)?(?:\s*\|\{(.*)\}\|)?")
_NUMERIC = ("int", "long", "short", "float", "double")


class _LedaLines:
    """The lines of a file, without blank lines and comments."""

    def __init__(self, file: str, lines: Iterator[str]) -> None:
        self._file = file
        self._lines = ((number, line.strip()) for number, line in enumerate(lines, 1))
        self.number = 0

    def next(self) -> str | None:
        for number, line in self._lines:
            self.number = number
            if line and not line.startswith("#"):
                return line
        return None

    def take(self, what: str, form: re.Pattern[str] | str) -> re.Match[str]:
        """Match the next line against a pattern, or raise an error that says ``what`` was expected."""
        line = self.next()
        if line is None:
            raise FabricmapError(f"the file ends before {what}", file=self._file, line=self.number, cure=TRUNCATED_CURE)
        if match := re.fullmatch(form, line):
            return match
        raise FabricmapError(f"expected {what}, not {line[:40]!r}", file=self._file, line=self.number)


def recognise(source: Source) -> bool:
    return bool(_START.search(source.head)) or (source.suffix == ".gw" and "|{" in source.head)


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    graph = GraphAccumulator(source.name, options, report, IdentifierKind.TRANSIENT)
    with source.text() as file:
        lines = _LedaLines(source.name, file)
        lines.take("LEDA.GRAPH", r"LEDA\.GRAPH")
        lines.take("the type of the nodes", r"\D.*")
        numeric = lines.take("the type of the edges", r"\D.*")[0] in _NUMERIC
        # Before LEDA 4 there was no line for the direction, and tools that still omit it mean an undirected graph.
        count = lines.take("the number of nodes", r"-[12]|[0-9]{1,18}")[0]
        directed = count == "-1"
        if count.startswith("-"):
            count = lines.take("the number of nodes", r"[0-9]{1,18}")[0]
        for number in range(1, int(count) + 1):
            graph.add_node(number, {"name": lines.take(f"node {number} of {count}", _NODE)[1]})
        count = lines.take("the number of edges", r"[0-9]{1,18}")[0]
        for number in range(1, int(count) + 1):
            start, end, label = lines.take(f"edge {number} of {count}", _EDGE).groups()
            values = {"weight" if numeric else "interaction": label}
            graph.add_edge(to_integer(start), to_integer(end), directed, values, lines.number)
        # GraphWin goes on with drawing instructions, which never look like an edge.
        if (extra := lines.next()) and _EDGE.fullmatch(extra) and "|" in extra:
            raise graph.error(f"there are more edges than the {count} announced", lines.number, "Correct the count.")
    graph.edge_attributes.declared["weight"] = AttributeDeclaration("weight", REAL)
    # Writers that have no weights put 0 on every edge, and a layout would take that for no attraction at all.
    if set(graph.edge_attributes.values.get("weight", {}).values()) == {"0"}:
        del graph.edge_attributes.values["weight"]
        report.guesses.append("Every edge has the value 0, which was read as no weight.")
    return graph.batches()


FORMAT = NetworkFormat("leda", recognise, read)
