"""What a visitor can say about a file, and the readers' messages in the words of that form."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...store.errors import FabricmapError
from ...store.readers.annotations.detect import FORMATS as TERM_FORMATS
from ...store.readers.detect import FILE_FORMATS, TABLE_FORMATS
from ...store.readers.tables.column_roles import NODE_ROLES, ROLES
from ...store.readers.tables.delimited import DELIMITERS
from ...store.text.interfaces import Page
from ..messages import PAGE

KINDS = {
    "network": "Network",
    "table": "Table of nodes or links",
    "annotations": "Annotations",
    "ontology": "Ontology",
}
"""In the order in which they are read."""

_FORMAT_TITLES = {
    "edges": "edge list",
    "matrix": "matrix",
    "table": "table",
    "biogrid": "BioGRID",
    "mitab": "PSI-MITAB",
    "graphml": "GraphML",
    "cyjs": "Cytoscape JSON",
    "pajek": "Pajek",
    "bif": "BioFabric",
    "bingo": "BiNGO",
}


def format_title(name: str) -> str:
    return _FORMAT_TITLES.get(name, name.upper())


class ReaderOption(NamedTuple):
    name: str
    """An argument of the reading function, or a column's role."""
    title: str
    kind: str = "text"
    """text, list, count, number, choice or column. Left empty, each is worked out."""
    choices: Mapping[str, str] = {}
    hint: str = "automatic"
    of_tables: bool = False


def _column(name: str, title: str) -> ReaderOption:
    return ReaderOption(name, title, "column", of_tables=True)


def _formats(*names: str) -> ReaderOption:
    return ReaderOption("format", "Format", "choice", {it: format_title(it) for it in names})


_YES_OR_NO = {"yes": "yes", "no": "no"}
_TABLE = (
    ReaderOption("header", "Header", "choice", _YES_OR_NO, of_tables=True),
    ReaderOption("delimiter", "Delimiter", "choice", {it: it for it in DELIMITERS}),
    ReaderOption("skip", "Lines to skip", "count"),
    ReaderOption("sheet", "Sheet"),
    ReaderOption("member", "File in the archive"),
    ReaderOption("encoding", "Encoding"),
)
_DECIMAL = ReaderOption("decimal", "Decimal mark", "choice", {".": "point", ",": "comma"}, of_tables=True)
_ENDS = (_column("source", "Source"), _column("target", "Target"), _column("relation", "Relation"))

READER_OPTIONS: dict[str, tuple[ReaderOption, ...]] = {
    "network": (
        *_ENDS,
        _column("weight", "Weight"),
        _column("directed", "Direction"),
        ReaderOption("arrows", "Directed relations", "list", hint="pd, or * for all"),
        ReaderOption("min_weight", "Minimum weight", "number", hint="none"),
        _formats(*sorted([*FILE_FORMATS, *TABLE_FORMATS])),
        _DECIMAL,
        *_TABLE,
    ),
    "table": (
        _column("name", "Node"),
        _column("label", "Label"),
        _column("aliases", "Aliases"),
        *_ENDS,
        _DECIMAL,
        *_TABLE,
    ),
    "annotations": (
        _column("gene_column", "Gene column"),
        _column("term_column", "Term column"),
        ReaderOption("separator", "Between terms", of_tables=True),
        ReaderOption("exclude_evidence", "Evidence to leave out", "list", hint="such as IEA, ND"),
        ReaderOption("ignore_case", "Ignore case", "choice", {"yes": "yes"}, hint="no"),
        _formats(*TERM_FORMATS),
        *_TABLE,
    ),
    "ontology": (),
}
_KEYWORDS = {"arrows": "directed"}
"""The keywords of fields that are named otherwise. ``directed`` is taken in the form, by the column of that role."""


def arguments_of(kind: str, typed: Mapping[str, str]) -> dict[str, Any]:
    """For ``ingest``, ``attach`` or ``annotate``. Only what is declared here gets through, and none of it is a path."""
    arguments: dict[str, Any] = {}
    for it in READER_OPTIONS.get(kind, ()):
        if not (text := typed.get(it.name, "").strip()):
            continue
        if it.name in ROLES + NODE_ROLES:
            arguments.setdefault("columns", {})[it.name] = _value(it, text)
        else:
            arguments[_KEYWORDS.get(it.name, it.name)] = _value(it, text)
    return arguments


def _value(correction: ReaderOption, text: str) -> Any:
    try:
        match correction.kind:
            case "text":
                return text
            case "list":
                return [it.strip() for it in text.split(",") if it.strip()]
            case "choice" if text in correction.choices:
                return {"yes": True, "no": False}.get(text, text)
            case "column" if text == "none":
                return None
            case "column" | "count" if 0 <= int(text) < 10**9:
                return int(text)
            case "number" if 0 <= float(text) < math.inf:
                return float(text)
    except ValueError:
        pass
    raise FabricmapError(f"“{correction.title}” cannot be {text!r}")


def form_interface(kind: str) -> Page:
    """Return the interface that makes the readers' messages name the controls of the form for one kind of file."""
    options = READER_OPTIONS.get(kind, ())
    return Page(
        options={**PAGE.options, **{_KEYWORDS.get(option.name, option.name): option.title for option in options}},
        commands=PAGE.commands,
        values={choice: title for option in options for choice, title in option.choices.items()},
    )
