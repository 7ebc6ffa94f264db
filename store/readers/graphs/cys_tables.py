"""Reading the tables of a Cytoscape 3 session, with the columns that they borrow from one another."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from ...errors import FabricmapError
from ..streams.source import Source
from .attribute_values import TEXT, type_named
from .xml_json import MAX_DEPTH, TRUNCATED_CURE, whole_text, xml_elements

_CELL = re.compile(r'(?:"((?:[^"]++|"")*+)"|([^",\n]*+))(,|\n|\Z)')
_JAVA_TYPE = re.compile(r"(java\.util\.List<)?java\.lang\.(\w+)>?")
_FORMULA = re.compile(r'=\s*+(?:\$|"|[A-Za-z]\w*+\()')


class SessionColumn(NamedTuple):
    """A column of a session's table."""

    kind: pa.DataType
    cells: dict[str, Any]
    """The cells that are not empty, by their rows' keys. Each is a text, or a list of texts."""
    has_formulas: bool = False
    """Whether cells were left out because the session has only their formulas."""


class _Borrowed(NamedTuple):
    """What Cytoscape calls a virtual column: a column of another table, joined on a key."""

    table: str
    column: str
    source_key: str
    target_key: str


class SessionTables:
    """The tables of a session. Each is read when it is first needed."""

    def __init__(self, session: Source) -> None:
        self._session = session
        self._entries = {entry.partition("/tables/")[2]: entry for entry in session.session_entries}
        self._stored: dict[str, dict[str, SessionColumn]] = {}
        self._joined: dict[tuple[str, str], SessionColumn | None] = {}
        self._borrowed: dict[str, dict[str, _Borrowed]] = {}
        if entry := self._entries.get("cytables.xml"):
            for element in xml_elements(session.open_entry(entry), "cyTables", ("virtualColumn",)):
                table, title, *origin = (
                    element.get(name) or ""
                    for name in ("targetTable", "name", "sourceTable", "sourceColumn", "sourceJoinKey", "targetJoinKey")
                )
                self._borrowed.setdefault(table, {})[title] = _Borrowed(*origin)

    def columns(self, collection: str, network: str, owner: str) -> dict[str, SessionColumn]:
        """Return the columns that Cytoscape shows for a network: its own, and those that its collection shares.

        The two are given by their SUIDs. ``owner`` is ``Node``, ``Edge`` or ``Network``.
        """
        columns: dict[str, SessionColumn] = {}
        for suid, namespace in ((network, "LOCAL_ATTRS"), (collection, "SHARED_ATTRS")):
            pattern = re.compile(rf"{re.escape(suid)}-[^/]*/{namespace}-org\.cytoscape\.model\.Cy{owner}-")
            for table in filter(pattern.match, self._entries):
                for title in (*self._table(table), *self._borrowed.get(table, ())):
                    if title not in columns and (column := self._column(table, title, 0)):
                        columns[title] = column
        return columns

    def _table(self, table: str) -> dict[str, SessionColumn]:
        if table not in self._stored:
            if table not in self._entries:
                cause = f"the session lacks its table {table[:200]!r}"
                raise FabricmapError(cause, file=self._session.name, cure="Save the session again in Cytoscape.")
            self._stored[table] = _read_table(self._session.open_entry(self._entries[table]))
        return self._stored[table]

    def _column(self, table: str, title: str, depth: int) -> SessionColumn | None:
        if title in self._table(table):
            return self._table(table)[title]
        borrowed = self._borrowed.get(table, {}).get(title)
        if borrowed and (table, title) not in self._joined and depth < MAX_DEPTH:
            self._joined[table, title] = None  # This ends a circle of borrowing.
            column = self._column(borrowed.table, borrowed.column, depth + 1)
            keys = self._column(table, borrowed.target_key, depth + 1)
            source_keys = self._column(borrowed.table, borrowed.source_key, depth + 1)
            if column and keys and source_keys:
                by_key = {str(key): column.cells[row] for row, key in source_keys.cells.items() if row in column.cells}
                cells = {row: by_key[str(key)] for row, key in keys.cells.items() if str(key) in by_key}
                self._joined[table, title] = column._replace(cells=cells)
        return self._joined.get((table, title))


def _read_table(source: Source) -> dict[str, SessionColumn]:
    """Read a .cytable file: rows of titles, of Java types and of options, the table's title, and then the data."""
    records = _records(source)
    titles = next(records, [])
    is_versioned = titles[:1] == ["CyCSV-Version"]
    if is_versioned:
        titles = next(records, [])
    types = next(records, [])
    rows = list(records)[1 + is_versioned :]
    if not titles or any(len(row) != len(titles) for row in (types, *rows)):
        raise FabricmapError("the table's rows differ in length", file=source.name, cure=TRUNCATED_CURE)
    columns = {}
    for index, (title, java_type) in enumerate(zip(titles, types, strict=True)):
        match = _JAVA_TYPE.fullmatch(java_type)
        kind = type_named(f"{'list' if match[1] else ''}{match[2]}") if match else TEXT
        cells: dict[str, Any] = {row[0]: row[index] for row in rows if row[index]}
        formulas = [key for key, text in cells.items() if text[0] == "=" and (kind != TEXT or _FORMULA.match(text))]
        for key in formulas:
            del cells[key]
        if pa.types.is_list(kind):
            cells = {key: text.split("\n") for key, text in cells.items()}
        columns[title] = SessionColumn(kind, cells, bool(formulas))
    return columns


def _records(source: Source) -> Iterator[list[str]]:
    """Yield the rows of CSV text. Python's own reader limits a cell's length, and apps keep megabytes in one."""
    text, position, record = whole_text(source), 0, []
    while position < len(text) or record:
        if not (cell := _CELL.match(text, position)):
            line = text.count("\n", 0, position) + 1
            raise FabricmapError("a quote is out of place", file=source.name, line=line, cure=TRUNCATED_CURE)
        record.append(cell[2] if cell[1] is None else cell[1].replace('""', '"'))
        position = cell.end()
        if cell[3] != ",":
            yield record
            record = []
