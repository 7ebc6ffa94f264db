"""The options that the upload dialog offers for each kind of file, and their conversion to the readers' arguments."""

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
"""The titles of the kinds of file, in the order in which the kinds are read."""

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
    """Return the name by which the page calls a file format."""
    return _FORMAT_TITLES.get(name, name.upper())


class ReaderOption(NamedTuple):
    """One field of the form that corrects how a file is read. The value of a field that is left empty is guessed."""

    name: str
    """A keyword of the function that reads the file, or a column's role."""
    title: str
    kind: str = "text"
    """The kind of field: text, list, count, number, choice or column."""
    choices: Mapping[str, str] = {}
    """The title of each value in the field's menu."""
    hint: str = "automatic"
    """What the field shows while it is empty."""
    tables_only: bool = False
    """Whether the field is offered only for a file that has columns."""


def _column(name: str, title: str) -> ReaderOption:
    return ReaderOption(name, title, "column", tables_only=True)


def _formats(*names: str) -> ReaderOption:
    return ReaderOption("format", "Format", "choice", {name: format_title(name) for name in names})


_YES_OR_NO = {"yes": "yes", "no": "no"}
_TABLE = (
    ReaderOption("header", "Header", "choice", _YES_OR_NO, tables_only=True),
    ReaderOption("delimiter", "Delimiter", "choice", {name: name for name in DELIMITERS}),
    ReaderOption("skip", "Lines to skip", "count"),
    ReaderOption("sheet", "Sheet"),
    ReaderOption("member", "File in the archive"),
    ReaderOption("encoding", "Encoding"),
)
_DECIMAL = ReaderOption("decimal", "Decimal mark", "choice", {".": "point", ",": "comma"}, tables_only=True)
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
        ReaderOption("separator", "Between terms", tables_only=True),
        ReaderOption("exclude_evidence", "Evidence to leave out", "list", hint="such as IEA, ND"),
        ReaderOption("ignore_case", "Ignore case", "choice", {"yes": "yes"}, hint="no"),
        _formats(*TERM_FORMATS),
        *_TABLE,
    ),
    "ontology": (),
}
_KEYWORDS = {"arrows": "directed"}
"""The keywords that differ from their fields' names. In the form, ``directed`` is the column with that role."""


def reader_arguments(kind: str, form_values: Mapping[str, str]) -> dict[str, Any]:
    """Convert a form's values to keyword arguments for ``ingest``, ``attach`` or ``annotate``.

    Only the options that are declared here get through, and none of them is a path.
    """
    arguments: dict[str, Any] = {}
    for option in READER_OPTIONS.get(kind, ()):
        if not (text := form_values.get(option.name, "").strip()):
            continue
        if option.name in ROLES + NODE_ROLES:
            arguments.setdefault("columns", {})[option.name] = _value(option, text)
        else:
            arguments[_KEYWORDS.get(option.name, option.name)] = _value(option, text)
    return arguments


def _value(option: ReaderOption, text: str) -> Any:
    """Convert the text of one field to its value, or refuse it."""
    try:
        match option.kind:
            case "text":
                return text
            case "list":
                return [item.strip() for item in text.split(",") if item.strip()]
            case "choice" if text in option.choices:
                return {"yes": True, "no": False}.get(text, text)
            case "column" if text == "none":
                return None
            case "column" | "count" if 0 <= int(text) < 10**9:
                return int(text)
            case "number" if 0 <= float(text) < math.inf:
                return float(text)
    except ValueError:
        pass
    raise FabricmapError(f"“{option.title}” cannot be {text!r}")


def form_interface(kind: str) -> Page:
    """Return the interface that makes the readers' messages name the controls of the form for one kind of file."""
    options = READER_OPTIONS.get(kind, ())
    return Page(
        options={**PAGE.options, **{_KEYWORDS.get(option.name, option.name): option.title for option in options}},
        commands=PAGE.commands,
        values={choice: title for option in options for choice, title in option.choices.items()},
    )
