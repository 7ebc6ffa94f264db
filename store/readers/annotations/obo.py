"""Reading ontologies in the OBO flat file format, versions 1.0 to 1.4."""

import re
from collections.abc import Iterator

from ...errors import FabricmapError
from ...text.normalise import canonical
from ..streams.source import Source
from .base import line_blocks
from .ontology import Ontology, Term

PART_OF = ("part_of", "BFO:0000050", "OBO_REL:part_of")
_TAGS = {"id", "name", "namespace", "is_a", "relationship", "alt_id", "is_obsolete", "replaced_by", "use_term"}
_START = re.compile(r"^[ \t]*(\[Term\]|format-version:)", re.MULTILINE)
_STANZA = re.compile(r"\[(\w+)\]\s*(!.*)?")
_ESCAPE = re.compile(r"\\(.)")
_BEFORE_COMMENT = re.compile(r'(?:\\.|"[^"]*"|[^!]|(?<=\S)!)*+')
_MODIFIERS = re.compile(r'(?<!\S)\{[^{}=]*=(?:"(?:\\.|[^"\\])*+"|[^{}])*+\}$')
"""The list of modifiers after a value. Within quotes it may hold braces."""


def recognise(source: Source) -> bool:
    return _START.search(source.head) is not None


def read(source: Source) -> Ontology:
    """Read the terms with their ``is_a`` and ``part_of`` parents.

    Stanzas with the same ``id`` are merged, as the format requires.
    """
    terms: dict[str, Term] = {}
    alternatives: dict[str, str] = {}
    default_namespace = ""
    for kind, line, pairs in _stanzas(source):
        if kind == "":
            default_namespace = next((value for tag, value in pairs if tag == "default-namespace"), "")
        if kind != "Term":
            continue
        keys = {value for tag, value in pairs if tag == "id" and value}
        if len(keys) != 1:
            cause = f"this [Term] has {'several ids' if keys else 'no id'}"
            raise FabricmapError(cause, file=source.name, line=line, cure="The file is damaged or cut short.")
        key = keys.pop()
        term = terms.setdefault(key, Term(namespace=default_namespace, line=line))
        for tag, value in pairs:
            words = value.partition("!")[0].partition("{")[0].split() or [""]
            if tag == "name":
                term.name = canonical(value)
            elif tag == "namespace":
                term.namespace = value
            elif tag == "is_a":
                term.parents.append(words[0])
            elif tag == "relationship" and words[0] in PART_OF:
                term.parents += words[1:2]
            elif tag == "alt_id":
                alternatives[words[0]] = key
            elif tag == "is_obsolete":
                term.obsolete = value.lower() == "true"
            elif tag in ("replaced_by", "use_term"):
                term.replaced_by.append(words[0])
    return Ontology(terms, alternatives, source.name)


def _stanzas(source: Source) -> Iterator[tuple[str, int, list[tuple[str, str]]]]:
    """Yield each stanza's kind, its first line's number, and the tags that are used here, with their values.

    The file's header comes first, with an empty kind.
    """
    kind, start, pairs = "", 1, []
    for number, line in _joined_lines(source):
        tag, colon, value = line.partition(":")
        if tag in _TAGS or tag == "default-namespace":
            # A link with this modifier holds only under a condition, such as in one taxon.
            if "gci_filler=" not in value:
                pairs.append((tag, _clean_value(value)))
        elif stanza := line[0] == "[" and _STANZA.fullmatch(line):
            yield kind, start, pairs
            kind, start, pairs = stanza[1], number, []
        elif kind and not colon:
            cure = "An OBO line reads `tag: value`. The file is damaged or cut short."
            raise FabricmapError(f"cannot read {line[:40]!r}", file=source.name, line=number, cure=cure)
    yield kind, start, pairs


def _joined_lines(source: Source) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines that have content. An unescaped backslash at the end joins a line to the next."""
    continued: list[str] = []
    for first, block in line_blocks(source):
        for number, line in enumerate(block, first):
            if line.endswith("\\") and (len(line) - len(line.rstrip("\\"))) % 2:
                continued.append(line[:-1])
                continue
            if continued:
                line, continued = "".join([*continued, line]), []
            line = line.strip()
            if line and line[0] not in "!#":
                yield number, line


def _clean_value(value: str) -> str:
    """Return a value without its comment and its trailing modifiers, and with its escapes undone."""
    if "!" in value and (before := _BEFORE_COMMENT.match(value)):
        value = before[0]
    value = value.strip()
    if value.endswith("}"):
        value = _MODIFIERS.sub("", value).rstrip()
    return _ESCAPE.sub(lambda match: " " if match[1] in "nWt" else match[1], value) if "\\" in value else value
