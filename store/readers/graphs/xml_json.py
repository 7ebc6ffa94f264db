"""Parsing XML and JSON, within limits on size and nesting."""

import json
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import numpy as np

from ...errors import FabricmapError
from ...reports import ReaderNotes
from ...schema.columns import distinct_names
from ...text.messages import examples
from ..streams.foreign_files import XML_PROLOG, root_tag
from ..streams.source import HEAD_BYTES, Source

MAX_DEPTH = 200
MAX_IN_MEMORY_CHARS = 1 << 30
"""The limit on characters in a JSON, GML or DOT file, which is parsed in memory."""
MAX_XML_VALUE = 1 << 26
"""The limit on characters between one XML tag and the next."""
TRUNCATED_CURE = "If the file was cut short, download or export it again."

_BROKEN_CURE = "Mend that place, or export the network again."
_CHUNK = 1 << 21
_XML_CHUNK = 1 << 13
"""Chunks are small so that elements are freed before the garbage collector scans them, which more than halves the time.
"""
_PLAIN_DOCTYPE = re.compile(rf"{XML_PROLOG}(<!DOCTYPE[^\[>]*+>)", re.DOTALL)
_BEFORE_JSON = re.compile(r"(?:\s++|//[^\n]*+|```[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
"""What may precede JSON: comments, and the fence of a code block that it was copied from."""
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def nesting_error(source: Source, line: int | None = None) -> FabricmapError:
    """Make the error for a file that is nested too deeply."""
    return FabricmapError(f"the nesting is over the limit of {MAX_DEPTH} levels", file=source.name, line=line)


def whole_text(source: Source) -> str:
    """Read the whole text of a file, or raise an error if it is too large to parse in memory."""
    parts, length = [], 0
    with source.text() as file:
        while part := file.read(_CHUNK):
            parts.append(part)
            length += len(part)
            if length > MAX_IN_MEMORY_CHARS:
                cause = f"the file is over this format's limit of {MAX_IN_MEMORY_CHARS >> 30} GiB"
                raise FabricmapError(cause, file=source.name, cure="Save the network as a table or as GraphML.")
    return "".join(parts)


@dataclass(slots=True, eq=False)
class XmlElement:
    """An XML element. ``tag`` has no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: XmlElement | None
    """Only wanted elements and their ancestors keep a parent, and only the others are listed as children.

    So there are no reference cycles, which would be slow to free.
    """
    children: list[XmlElement] = field(default_factory=list)
    content: str = ""
    holds_wanted: bool = False

    def get(self, name: str) -> str | None:
        return self.attributes.get(name)

    @property
    def text(self) -> str:
        """The text before any child, as written. It is stripped if an editor has indented it on lines of its own."""
        text = self.content
        indented = text.startswith("\n") and text.rstrip(" \t").endswith("\n")
        return text.strip() if indented and self.get("xml:space") != "preserve" else text

    def descendants(self, tag: str) -> Iterator[XmlElement]:
        """Yield the descendants with a tag, in the order of the file."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)

    def ancestor(self, tag: str) -> XmlElement | None:
        """Return the nearest ancestor with a tag."""
        element = self.parent
        while element is not None and element.tag != tag:
            element = element.parent
        return element

    def inherited(self, tag: str, name: str) -> str | None:
        """Return the attribute ``name`` of the nearest ancestor that has both this tag and that attribute."""
        element = self.ancestor(tag)
        while element is not None and name not in element.attributes:
            element = element.ancestor(tag)
        return element.attributes[name] if element else None


def xml_root(source: Source) -> str | None:
    """Return the tag of the outermost element, or None if the file does not start as XML does."""
    return root_tag(source.head)


def xml_elements(source: Source, root: str, wanted: Container[str]) -> Iterator[XmlElement]:
    """Yield each element with a wanted tag once it has ended. Its parent does not keep it, so memory stays flat."""
    parser = _XmlParser(source, root, wanted)
    with source.text() as file:
        chunk = _without_doctype(file.read(HEAD_BYTES))
        while chunk:
            yield from parser.feed(chunk)
            # Expat starts an unfinished tag anew with each chunk, so within a long one the chunks grow.
            chunk = file.read(max(_XML_CHUNK, parser.since_tag // 2))
    yield from parser.feed("")


def _without_doctype(start: str) -> str:
    """Blank out a reference to an external DTD, with which expat would silently drop unknown entities."""
    if match := _PLAIN_DOCTYPE.match(start):
        start = start[: match.start(1)] + "\n" * match[1].count("\n") + start[match.end(1) :]
    # The text is decoded already, and editors leave blank lines before a declaration, where XML forbids them.
    return re.sub(r"\A(\s*)<\?xml\s[^>\n]*\?>", r"\1 ", start, count=1)


class _XmlParser:
    """A streaming parser that refuses a DTD, so that no entity is expanded and nothing outside the file is read."""

    def __init__(self, source: Source, root: str, wanted: Container[str]) -> None:
        self._source, self._root, self._wanted = source, root, wanted
        self._open: list[XmlElement] = []
        self._ended: list[XmlElement] = []
        self._texts: list[str] = []
        self.since_tag = 0
        self._between = True
        """Whether the last tag was an end tag, after which text is only indentation."""
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartDoctypeDeclHandler = self._doctype
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._text

    def feed(self, chunk: str) -> list[XmlElement]:
        """Parse a chunk, and return the wanted elements that ended in it. An empty chunk ends the file."""
        if self.since_tag > MAX_XML_VALUE:
            raise self._error(f"a value is over the limit of {MAX_XML_VALUE >> 20} MiB")
        self.since_tag += len(chunk)
        try:
            self._expat.Parse(chunk, not chunk)
        except expat.ExpatError as error:
            cause = f"the XML is broken ({expat.ErrorString(error.code)}, at column {error.offset + 1})"
            cure = _BROKEN_CURE if chunk else TRUNCATED_CURE
            raise FabricmapError(cause, file=self._source.name, line=error.lineno, cure=cure) from error
        ended, self._ended = self._ended, []
        return ended

    def _error(self, cause: str, cure: str | None = None) -> FabricmapError:
        return FabricmapError(cause, file=self._source.name, line=self._expat.CurrentLineNumber, cure=cure)

    def _doctype(self, *_: object) -> None:
        raise self._error("the XML has a DTD of its own, and entities are never expanded", "Remove the DOCTYPE.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self._open and tag != self._root:
            cure = "The XML formats that can be read are GraphML, GEXF, XGMML and BioFabric's."
            raise self._error(f"the file holds <{tag}>, where <{self._root}> was expected", cure)
        if len(self._open) >= MAX_DEPTH:
            raise nesting_error(self._source, self._expat.CurrentLineNumber)
        self.since_tag, self._between = 0, False
        if self._texts:
            self._open[-1].content, self._texts = "".join(self._texts), []
        self._open.append(
            XmlElement(tag, attributes, self._expat.CurrentLineNumber, self._open[-1] if self._open else None)
        )

    def _end(self, name: str) -> None:
        element = self._open.pop()
        self._between = True
        if self._texts:
            element.content, self._texts = "".join(self._texts), []
        if wanted := element.tag in self._wanted:
            self._ended.append(element)
        if (parent := element.parent) is None:
            return
        if wanted or element.holds_wanted:
            parent.holds_wanted = True
        else:
            element.parent = None
            parent.children.append(element)

    def _text(self, text: str) -> None:
        if not self._between:
            self._texts.append(text)


def json_start(source: Source) -> str:
    """Return the start of the file, from where its JSON would begin."""
    return _bare_json(source.head).lstrip()


def _bare_json(text: str) -> str:
    """Remove leading comments and a code fence around the JSON, without changing the numbers of the lines."""
    lead = match[0] if (match := _BEFORE_JSON.match(text)) else ""
    text = "\n" * lead.count("\n") + text[len(lead) :] if lead else text
    return text.rstrip().removesuffix("```") if "```" in lead else text


class JsonDocument:
    """A parsed JSON file, with methods that check the type of each value as it is used."""

    def __init__(self, source: Source, notes: ReaderNotes) -> None:
        self._file = source.name
        self._repeated: dict[str, str] = {}
        """The keys that some object repeats, each with the title that its second value got."""
        text = _bare_json(whole_text(source))
        # This bit turns square brackets into braces.
        marks = np.frombuffer(_JSON_STRING.sub("", text).encode(), np.uint8) | 0x20
        steps = np.where(marks[(marks == ord("{")) | (marks == ord("}"))] == ord("{"), np.int8(1), np.int8(-1))
        if np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_DEPTH:
            raise nesting_error(source)
        try:
            self.root: Any = json.loads(text, strict=False, object_pairs_hook=self._object_of)
        except json.JSONDecodeError as error:
            cause = f"the JSON is broken ({error.msg.lower().removesuffix(' at')} at column {error.colno})"
            cure = (
                TRUNCATED_CURE
                if error.msg.startswith("Unterminated") or not text[error.pos :].strip()
                else _BROKEN_CURE
            )
            raise FabricmapError(cause, file=source.name, line=error.lineno, cure=cure) from error
        except ValueError as error:
            raise FabricmapError("the JSON holds a number with thousands of digits", file=source.name) from error
        if self._repeated:
            notes.warnings.append(
                f"Some JSON objects repeat a key: {examples(list(self._repeated))}. The first value keeps the key, and"
                f" later ones are numbered, as in {next(iter(self._repeated.values()))[:40]!r}. Where an object has"
                " fewer values, they may stand under the wrong number. Cytoscape writes this for titles that differ"
                " only in punctuation; its sessions and CX2 files keep those apart."
            )

    def _object_of(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """Make an object without losing the values of a repeated key.

        Objects, and arrays of objects, are joined. Any other value gets a key with a number.
        """
        if len(whole := dict(pairs)) == len(pairs):
            return whole
        grouped: dict[str, list[Any]] = {}
        for key, value in pairs:
            grouped.setdefault(key, []).append(value)
        later = []
        for key, values in grouped.items():
            if all(type(value) is dict for value in values):
                whole[key] = self._object_of([pair for value in values for pair in value.items()])
            elif all(type(value) is list and all(type(item) is dict for item in value) for value in values):
                whole[key] = [item for value in values for item in value]
            else:
                whole[key] = values[0]
                later += [(key, value) for value in values[1:]]
        for (key, value), title in zip(later, distinct_names([key for key, _ in later], whole), strict=True):
            whole[title] = value
            self._repeated.setdefault(key, title)
        return whole

    def array(self, value: Any, what: str) -> list[Any]:
        """Return a value that must be a JSON array, or an empty one for null. ``what`` names it in an error."""
        return self._checked(value, list, f"{what} should be a JSON array")

    def object(self, value: Any, what: str) -> dict[str, Any]:
        """Return a value that must be a JSON object, or an empty one for null. ``what`` names it in an error."""
        return self._checked(value, dict, f"{what} should be a JSON object")

    def objects(self, value: Any, what: str) -> Iterator[dict[str, Any]]:
        """Yield the items of a value that must be a JSON array of objects, or null."""
        for item in self.array(value, what):
            yield item if type(item) is dict else self.object(item, f"each of {what}")

    def _checked[T](self, value: Any, kind: type[T], cause: str) -> T:
        if value is None:
            return kind()
        if not isinstance(value, kind):
            raise FabricmapError(f"{cause}, not {json.dumps(value)[:40]}", file=self._file)
        return value
