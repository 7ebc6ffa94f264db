"""Parsing Graphviz's DOT language into nodes and edges whose attributes are texts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import FabricmapError
from ..streams.source import Source
from .xml_json import MAX_DEPTH, TRUNCATED_CURE, nesting_error, whole_text

GAP = r"(?:\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+"
"""A pattern for white space and comments."""
QUOTED = r'"(?:[^"\\]++|\\.)*+"'
# Graphviz would split a bare IL-6 or 14-3-3 into several nodes, which no author means.
_WORD = r"-?(?:[\w.]|[^\x00-\x7f])(?:[\w.]++|[^\x00-\x7f]|-(?![->])|(?<=[0-9][eE])\+)*+"
_TOKEN = re.compile(rf"{GAP}(?:(->|--|[{{}}\[\]=;,:+<])|({QUOTED})|({_WORD})|(\Z)|(.))", re.DOTALL)
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_ANGLE = re.compile("[<>]")
_KEYWORDS = frozenset(["strict", "graph", "digraph", "subgraph", "node", "edge"])
_NAMES = ("word", "quoted", "html")

FREE_EXPANSION = 2_000_000
MAX_EXPANSION = 10
"""Defaults, and edges between subgraphs, may make ``FREE_EXPANSION`` edges and values, and this many per character."""

Attributes = dict[str, str]


class Html(str):
    """A text that was written between angle brackets."""

    __slots__ = ()


class DotEdge(NamedTuple):
    source: str
    target: str
    directed: bool
    attributes: Attributes


@dataclass(eq=False)
class Subgraph:
    """A graph or a subgraph, with its own attributes and the defaults that it sets for nodes and edges."""

    name: str = ""
    parent: Subgraph | None = None
    settings: dict[str, Attributes] = field(default_factory=lambda: {"graph": {}, "node": {}, "edge": {}})
    members: dict[str, None] = field(default_factory=dict)
    children: dict[str, Subgraph] = field(default_factory=dict)

    def defaults(self, kind: str) -> Attributes:
        """Return a new dictionary of the defaults that hold here for a ``node`` or an ``edge``."""
        return (self.parent.defaults(kind) if self.parent else {}) | self.settings[kind]


class _Token(NamedTuple):
    kind: str
    """A mark or a keyword itself, one of ``_NAMES``, or ``end``."""
    text: str
    position: int


class DotParser:
    """Parses a file of one graph when it is made. The result is in ``nodes``, ``edges`` and ``subgraphs``."""

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[DotEdge] = []
        self.subgraphs: list[Subgraph] = []
        self.root = Subgraph()
        self._source, self._text = source, whole_text(source)
        self._allowance = FREE_EXPANSION + MAX_EXPANSION * len(self._text)
        self._known_edges: dict[tuple[str, str, str | None], DotEdge] = {}
        self._tokens = self._scan()
        self._token = next(self._tokens)

        self._is_strict = self._accept("strict")
        if not self._accept("digraph"):
            self._expect("graph")
        self.root.name = self._name() if self._token.kind in _NAMES else ""
        self._body(self.root, 0)
        self._accept(";")
        if self._token.kind in ("strict", "graph", "digraph"):
            raise self._error("the file has a second graph", self._token.position, "Save each in a file of its own.")
        if self._token.kind != "end":
            raise self._unexpected("the end of the file")

    def _scan(self) -> Iterator[_Token]:
        position = 0
        while match := _TOKEN.match(self._text, position):
            mark, quoted, word, _, stray = match.groups()
            start, position = match.span(match.lastindex or 0)
            if mark == "<":
                position = self._html_end(start)
                yield _Token("html", Html(self._text[start + 1 : position - 1]), start)
            elif mark:
                yield _Token(mark, mark, start)
            elif quoted:
                text = _ESCAPE.sub(lambda escape: {'\\"': '"', "\\\n": ""}.get(escape[0], escape[0]), quoted[1:-1])
                yield _Token("quoted", text, start)
            elif word:
                yield _Token(word.lower() if word.lower() in _KEYWORDS else "word", word, start)
            elif stray == '"' or self._text.startswith("/*", start):
                raise self._error("this quote or comment is never closed", start, TRUNCATED_CURE)
            elif stray:
                raise self._error(f"{stray!r} cannot stand here", start, "If it is part of a name, put that in quotes.")
            else:
                yield _Token("end", "", start)

    def _html_end(self, start: int) -> int:
        depth = 0
        for angle in _ANGLE.finditer(self._text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                return angle.end()
        raise self._error("this < is never closed", start, TRUNCATED_CURE)

    def _line(self, position: int) -> int:
        return self._text.count("\n", 0, position) + 1

    def _error(self, cause: str, position: int, cure: str) -> FabricmapError:
        return FabricmapError(cause, file=self._source.name, line=self._line(position), cure=cure)

    def _unexpected(self, wanted: str) -> FabricmapError:
        kind, text, position = self._token
        if kind == "end":
            return self._error(f"the file ends where DOT needs {wanted}", position, TRUNCATED_CURE)
        cure = "If it is a name, put it in quotes." if kind in _KEYWORDS else "Mend that place."
        return self._error(f"DOT needs {wanted} here, not {text[:30]!r}", position, cure)

    def _advance(self) -> _Token:
        token, self._token = self._token, next(self._tokens)
        return token

    def _accept(self, kind: str) -> bool:
        if found := self._token.kind == kind:
            self._advance()
        return found

    def _expect(self, kind: str) -> None:
        if not self._accept(kind):
            raise self._unexpected(repr(kind))

    def _name(self) -> str:
        """Parse a name or a value. Quoted parts may be joined with a plus."""
        if self._token.kind not in _NAMES:
            raise self._unexpected("a name")
        parts = [self._advance().text]
        while self._accept("+"):
            if self._token.kind != "quoted":
                raise self._unexpected("a text in quotes")
            parts.append(self._advance().text)
        return parts[0] if len(parts) == 1 else "".join(parts)

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                title = str(self._name())
                attributes[title] = self._name() if self._accept("=") else "true"
                if not self._accept(","):
                    self._accept(";")
        return attributes

    def _body(self, scope: Subgraph, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise nesting_error(self._source, self._line(self._token.position))
        self._expect("{")
        while not self._accept("}"):
            if self._token.kind in scope.settings:
                settings = scope.settings[self._advance().kind]
                if self._token.kind != "[":
                    raise self._unexpected("'['")
                settings.update(self._attributes())
            elif not self._accept(";"):
                self._statement(scope, depth)

    def _statement(self, scope: Subgraph, depth: int) -> None:
        """Parse an attribute of the graph, some nodes, a subgraph, or a chain of edges between the last two kinds."""
        first = self._name() if self._token.kind in _NAMES else None
        if first is not None and self._accept("="):
            scope.settings["graph"][first] = self._name()
            return
        ends, arrows = [self._end(scope, depth, first)], []
        while self._token.kind in ("->", "--"):
            arrows.append(self._advance().kind == "->")
            ends.append(self._end(scope, depth, self._name() if self._token.kind in _NAMES else None))
        attributes = self._attributes()
        if not arrows and first is not None:
            self._spend(len(ends[0]) * len(attributes))
            for name in ends[0]:
                self.nodes[name].update(attributes)
        for sources, targets, directed in zip(ends, ends[1:], arrows, strict=False):
            defaults = scope.defaults("edge")
            self._spend(len(sources) * len(targets) * (1 + len(defaults) + len(attributes)))
            for source in sources:
                for target in targets:
                    self._add_edge(DotEdge(source, target, directed, defaults | attributes), attributes)

    def _end(self, scope: Subgraph, depth: int, name: str | None) -> list[str]:
        """Parse a list of nodes whose first ``name`` has been read, or else a subgraph, and return the nodes."""
        if name is None:
            return self._subgraph(scope, depth)
        names = []
        while True:
            while self._accept(":"):  # A port only says where on the node an edge is drawn.
                self._name()
            if name not in self.nodes:
                self.nodes[name] = scope.defaults("node")
                self._spend(len(self.nodes[name]))
            scope.members[name] = None
            names.append(name)
            if not self._accept(",") or self._token.kind not in _NAMES:
                return names
            name = self._name()

    def _subgraph(self, scope: Subgraph, depth: int) -> list[str]:
        if self._token.kind not in ("subgraph", "{"):
            raise self._unexpected("a node or a subgraph")
        name = self._name() if self._accept("subgraph") and self._token.kind in _NAMES else ""
        subgraph = scope.children.get(name) or Subgraph(name, scope)
        if name and name not in scope.children:
            scope.children[name] = subgraph
            self.subgraphs.append(subgraph)
        if self._token.kind == "{" or not name:
            self._body(subgraph, depth + 1)
        self._spend(len(subgraph.members))
        scope.members |= subgraph.members
        return list(subgraph.members)

    def _add_edge(self, edge: DotEdge, stated: Attributes) -> None:
        """Add an edge, or update the one that it repeats: in a strict graph, or under the same ``key``."""
        if self._is_strict or "key" in stated:
            source, target = edge[:2] if edge.directed else sorted(edge[:2])
            known = self._known_edges.setdefault((source, target, None if self._is_strict else stated["key"]), edge)
            if known is not edge:
                known.attributes.update(stated)
                return
        self.edges.append(edge)

    def _spend(self, count: int) -> None:
        self._allowance -= count
        if self._allowance < 0:
            cause = f"subgraphs and defaults expand to over {MAX_EXPANSION} edges and values per character, the limit"
            raise self._error(cause, self._token.position, "Write the edges as a table.")
