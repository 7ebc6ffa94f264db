"""Reading Pajek's networks (.net) and projects (.paj), whose partitions and vectors become node attributes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...reports import IngestReport
from ..base import EdgeBatch, NetworkFormat, NodeBatch, ReadOptions
from ..streams.source import Source
from .accumulator import GraphAccumulator, IdentifierKind
from .attribute_values import INTEGER, REAL, AttributeDeclaration, to_integer, to_real
from .xml_json import TRUNCATED_CURE

MAX_UNLISTED = 1_000_000
"""The limit on vertices that are only counted, and have neither a line of their own nor an edge."""

_VERTICES = re.compile(r"^[ \t]*+\*vertices[ \t]++[0-9]++[ \t0-9]*+\r?$", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"(?=\s|$)|"(.*?)"(?=\s|$)|(\S+)')
_HEADING = re.compile(r"\*([A-Za-z]*)\s*(.*)")
_RELATION = re.compile(r':\s*([0-9]+)\s*"?([^"]*)')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_LISTS = {"partition": INTEGER, "vector": REAL}
_IGNORED = ("permutation", "cluster", "hierarchy", "description")


@dataclass
class _PajekParser:
    """A parser that is fed a Pajek file line by line."""

    graph: GraphAccumulator
    section: str = ""
    line: int = 0
    networks: int = 0
    count: int = 0
    first_mode: int = 0
    """In a two-mode network, how many vertices are of the first kind."""
    seen: set[int] = field(default_factory=set)
    relation: str | None = None
    relations: dict[str, str] = field(default_factory=dict)
    cell: int = 0
    lists: list[tuple[AttributeDeclaration, list[str]]] = field(default_factory=list)

    def start_section(self, word: str, rest: str) -> None:
        """Start the section that a line such as ``*Vertices 10`` opens."""
        self.end_section()
        if word == "vertices" and self.section in (*_LISTS, "skipped"):
            return
        if word in _LISTS:
            self.lists.append((AttributeDeclaration(rest.strip('"') or word, _LISTS[word]), []))
        elif word == "vertices":
            self.networks += 1
            if self.networks == 1:
                counts = [self._whole_number(count) for count in rest.split()[:2] or [""]]
                self.count, self.first_mode = [*counts, 0][:2]
        elif word in _LINKS:
            if not self.networks:
                raise self.graph.error(f"*{word} comes before *Vertices", self.line)
            match = _RELATION.search(rest)
            self.relation = self.relations.setdefault(match[1], match[2] or match[1]) if match else None
        elif word not in ("network", *_IGNORED):
            raise self.graph.error(f"*{word} is not a section of a Pajek file", self.line)
        later = self.networks > 1 and word in ("vertices", *_LINKS)
        self.section = "later" if later else "skipped" if word in _IGNORED[:3] else word

    def end_section(self) -> None:
        rows, columns = self._shape()
        if self.section == "matrix" and self.cell != rows * columns:
            cause = f"the matrix has {self.cell:,} values, not {rows:,} by {columns:,}"
            raise self.graph.error(cause, self.line, TRUNCATED_CURE)
        self.cell = 0

    def read_line(self, text: str) -> None:
        """Read a line of the current section."""
        if self.section in _LISTS:
            self.lists[-1][1].extend(text.split())
        elif self.section == "vertices":
            self._vertex(_words(text))
        elif self.section in ("arcs", "edges"):
            self._link(_words(text))
        elif self.section in ("arcslist", "edgeslist"):
            start, *ends = (word.removeprefix("-") for word in text.split())
            for end in ends:
                self._add_edge(self._vertex_number(start), self._vertex_number(end), {"interaction": self.relation})
        elif self.section == "matrix":
            self._cells(text.split())

    def _vertex(self, words: list[str]) -> None:
        number = self._vertex_number(words[0])
        values = {"name": words[1]} if len(words) > 1 else {}
        row = self.graph.add_node(number, values, self.line)
        if len(words) > 3 and to_real(words[2]) is not None and to_real(words[3]) is not None:
            self.graph.set_position(row, words[2], words[3], self.line)

    def _link(self, words: list[str]) -> None:
        values: dict[str, Any] = {"interaction": self.relation}
        if words[0].endswith(":"):
            number = words.pop(0)[:-1]
            values["interaction"] = self.relations.get(number, number)
        if len(words) < 2:
            raise self.graph.error("a link needs two vertices", self.line, TRUNCATED_CURE)
        if len(words) > 2 and not words[2][:1].isalpha() and not words[2].startswith("["):
            values["weight"] = self._real(words[2])
        if "l" in words[2:-1]:
            values["label"] = words[words.index("l", 2) + 1]
        self._add_edge(self._vertex_number(words[0]), self._vertex_number(words[1]), values)

    def _cells(self, words: list[str]) -> None:
        rows, columns = self._shape()
        for word in words:
            if self.cell >= rows * columns:
                raise self.graph.error(f"the matrix has more than {rows:,} by {columns:,} values", self.line)
            row, column = divmod(self.cell, columns)
            self.cell += 1
            if word != "0" and (weight := self._real(word)):
                values = {"interaction": self.relation, "weight": weight}
                self._add_edge(row + 1, self.first_mode + column + 1, values)

    def _shape(self) -> tuple[int, int]:
        return self.first_mode or self.count, self.count - self.first_mode

    def _add_edge(self, start: int, end: int, values: dict[str, Any]) -> None:
        directed = self.section.startswith("arcs") or (self.section == "matrix" and not self.first_mode)
        self.graph.add_edge(start, end, directed, values, self.line)

    def _whole_number(self, word: str) -> int:
        number = to_integer(word)
        if number is None or number < 0:
            raise self.graph.error(f"expected a whole number, not {word[:40]!r}", self.line)
        return number

    def _vertex_number(self, word: str) -> int:
        number = self._whole_number(word)
        if not 1 <= number <= self.count:
            cause = f"there is no vertex {number}: they are numbered from 1 to {self.count}"
            raise self.graph.error(cause, self.line)
        self.seen.add(number)
        return number

    def _real(self, word: str) -> float:
        # Spaces separate the words, so a comma is a decimal comma, unless it could be a thousands separator.
        real = to_real(word if re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", word) else word.replace(",", "."))
        if real is None:
            cure = "Write numbers with a decimal point, and nothing between thousands."
            raise self.graph.error(f"the weight {word[:40]!r} is not a number", self.line, cure)
        return real

    def finish(self) -> None:
        """Add the vertices that had no line, and the partitions and vectors."""
        self.end_section()
        graph = self.graph
        if not self.networks:
            raise graph.error("the file has no Pajek network", cure="Ingest the .net or .paj file.")
        if self.networks > 1:
            graph.warn(f"The project has {self.networks} networks. Only the first was read.")
        if self.count - len(self.seen) > MAX_UNLISTED:
            raise graph.error(f"more than {MAX_UNLISTED:,} of the {self.count:,} vertices have no line and no edge")
        rows = [graph.add_node(number, {}) for number in range(1, self.count + 1)]
        if self.first_mode:
            graph.node_attributes.values["mode"] = {
                row: 1 + (index >= self.first_mode) for index, row in enumerate(rows)
            }
        for key, (declaration, values) in enumerate(self.lists):
            if len(values) == self.count:
                graph.node_attributes.declared[key] = declaration
                graph.node_attributes.values[key] = dict(zip(rows, values, strict=True))
            else:
                graph.warn(f"{declaration.title!r} has {len(values):,} values, not one a vertex, and was left out.")


def _words(text: str) -> list[str]:
    if '"' not in text:
        return text.split()
    return [escaped.replace('\\"', '"') or plain or bare for escaped, plain, bare in _WORD.findall(text)]


def recognise(source: Source) -> bool:
    starts_like_pajek = source.suffix in (".net", ".paj") and source.head.lstrip().lower().startswith(
        ("*net", "*vert", "%")
    )
    return bool(_VERTICES.search(source.head)) or (starts_like_pajek and "*" in source.head)


def read(source: Source, options: ReadOptions, report: IngestReport) -> Iterator[EdgeBatch | NodeBatch]:
    parser = _PajekParser(GraphAccumulator(source.name, options, report, IdentifierKind.INTERNAL))
    with source.text() as file:
        for parser.line, line in enumerate(file, 1):
            text = line.strip()
            if heading := _HEADING.match(text):
                parser.start_section(heading[1].lower(), heading[2])
            elif text and not text.startswith(("%", "#")):
                parser.read_line(text)
    parser.finish()
    return parser.graph.batches()


FORMAT = NetworkFormat("pajek", recognise, read)
