"""The options that the upload dialog offers for each kind of file, and their conversion to the readers' arguments."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...store.errors import FabricmapError
from ...store.readers.annotations.detect import FORMATS as TERM_FORMATS
from ...store.readers.base import ReadOptions
from ...store.readers.detect import FILE_FORMATS, TABLE_FORMATS
from ...store.readers.streams.encodings import CODE_PAGES
from ...store.readers.tables.column_roles import NODE_ROLES, ROLES
from ...store.readers.tables.delimited import DELIMITERS
from ...store.text.interfaces import Page
from ..messages import PAGE

KINDS = {
    "network": "Network",
    "table": "Table of nodes or links",
    "annotations": "Annotations",
    "ontology": "Ontology",
    "list": "List of genes",
}
"""The titles of the kinds of file, in the order in which the kinds are read."""

GENE_KINDS = ("table", "list")
"""The kinds for which a network can be fetched."""

ALL_RELATIONS = "*"
"""What stands for every relation in a list of directed ones. The menu of the direction offers it too."""

BY_NAME = "="
"""What stands before an attribute's name in the value of a role's field. A column goes by its number."""

_FORMAT_TITLES = {
    "edges": "edge list",
    "matrix": "matrix",
    "table": "table",
    "biogrid": "BioGRID",
    "mitab": "PSI-MITAB",
    "graphml": "GraphML",
    "cyjs": "Cytoscape JSON",
    "cys": "Cytoscape session",
    "node-link": "node-link JSON",
    "mtx": "Matrix Market",
    "aracne": "ARACNe",
    "arrows": "Names and arrows",
    "networkx": "networkx edge list",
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
    """The kind of field: text, list, count, number, choice, column, or part (of a workbook or an archive)."""
    choices: Mapping[str, str] = {}
    """The title of each value in the field's menu, besides any columns. For a text, they are only suggestions."""
    hint: str = ""
    """What the field shows while it is empty, if the reader made no guess for it."""
    tables_only: bool = False
    """Whether the field is offered only for a file that has columns."""
    goes_with: str = ""
    """The field is prominent if some column has this role."""


def _column(name: str, title: str, goes_with: str) -> ReaderOption:
    is_needed = name in (goes_with, "target", "term_column")
    return ReaderOption(name, title, "column", {} if is_needed else {"none": "none"}, "", True, goes_with)


def _formats(*names: str) -> ReaderOption:
    return ReaderOption("format", "Format", "choice", {name: format_title(name) for name in names})


_YES_OR_NO = {"yes": "yes", "no": "no"}
_TABLE = (
    ReaderOption("header", "Header", "choice", _YES_OR_NO, tables_only=True),
    ReaderOption("delimiter", "Delimiter", "choice", {name: name for name in DELIMITERS}),
    ReaderOption("skip", "Lines to skip", "count", tables_only=True),
    ReaderOption("encoding", "Encoding", "text", {name: name for name in ("utf-8", "utf-16", *CODE_PAGES)}),
)
_PARTS = (ReaderOption("member", "File or network", "part"), ReaderOption("sheet", "Sheet", "part"))
_DECIMAL = ReaderOption("decimal", "Decimal mark", "choice", {".": "point", ",": "comma"}, tables_only=True)
_ENDS = tuple(_column(role, role.capitalize(), "source") for role in ("source", "target", "relation"))

READER_OPTIONS: dict[str, tuple[ReaderOption, ...]] = {
    "network": (
        *_PARTS,
        _column("name", "Node name", "name"),
        _column("label", "Label", "name"),
        *_ENDS,
        _column("weight", "Weight", "source"),
        _column("directed", "Direction", "source")._replace(choices={ALL_RELATIONS: "directed", "none": "undirected"}),
        _formats(*sorted([*FILE_FORMATS, *TABLE_FORMATS])),
        *_TABLE,
        _DECIMAL,
        ReaderOption("arrows", "Directed relations", "list", hint="pd, or * for all"),
        ReaderOption("min_weight", "Minimum weight", "number", hint="none"),
    ),
    "table": (
        *_PARTS,
        _column("name", "Node", "name"),
        _column("label", "Label", "name"),
        _column("aliases", "Aliases", "name"),
        *_ENDS,
        *_TABLE,
        _DECIMAL,
    ),
    "annotations": (
        *_PARTS,
        _column("gene_column", "Gene column", "gene_column"),
        _column("term_column", "Term column", "gene_column"),
        ReaderOption("separator", "Between terms", tables_only=True, goes_with="gene_column"),
        _formats(*TERM_FORMATS),
        *_TABLE,
        ReaderOption("exclude_evidence", "Evidence to leave out", "list", hint="such as IEA, ND"),
        ReaderOption("ignore_case", "Ignore case", "choice", {"yes": "yes"}, hint="no"),
    ),
    "ontology": (),
    "list": (),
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
        if (option.name, text) == ("directed", ALL_RELATIONS):
            arguments["directed"] = [ALL_RELATIONS]
        elif option.name == "arrows":
            arguments.setdefault("directed", _value(option, text))
        elif option.name in ROLES + NODE_ROLES:
            arguments.setdefault("columns", {})[option.name] = _value(option, text)
        else:
            arguments[option.name] = _value(option, text)
    return arguments


def read_options(arguments: Mapping[str, Any]) -> ReadOptions:
    """Return those of the readers' arguments that say how a table is split and read."""
    known = {field.name for field in dataclasses.fields(ReadOptions)}
    return ReadOptions(**{key: value for key, value in arguments.items() if key in known})


def _value(option: ReaderOption, text: str) -> Any:
    """Convert the text of one field to its value, or refuse it."""
    try:
        match option.kind:
            case "text" | "part":
                return text
            case "list":
                return [item.strip() for item in text.split(",") if item.strip()]
            case "choice" if text in option.choices:
                return {"yes": True, "no": False}.get(text, text)
            case "column" if text.startswith(BY_NAME):
                return text.removeprefix(BY_NAME)
            case "column" if text == "none":
                return None
            case "column" | "count" if 0 <= int(text) < 10**9:
                return int(text)
            case "number" if 0 <= float(text) < math.inf:
                return float(text)
    except ValueError:
        pass
    raise FabricmapError(f"“{option.title}” cannot be {text!r}")


class _FormPage(Page):
    """The page's spelling of options, in which directing all edges is an entry in the menu of the direction."""

    def option(self, keyword: str, flag: str, value: Any) -> str:
        if keyword == "directed" and value == ALL_RELATIONS:
            return "“Direction: directed”"
        return super().option(keyword, flag, value)


def form_interface(kind: str) -> Page:
    """Return the interface that makes the readers' messages name the controls of the form for one kind of file."""
    options = READER_OPTIONS.get(kind, ())
    return _FormPage(
        options={**PAGE.options, **{_KEYWORDS.get(option.name, option.name): option.title for option in options}},
        commands=PAGE.commands,
        values={
            choice: title for option in options for choice, title in option.choices.items() if option.kind == "choice"
        },
    )
