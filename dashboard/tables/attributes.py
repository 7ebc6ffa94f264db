"""The tables of nodes and links with their attributes, in the drawer. Only the page that is shown is ever built."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...store.arrays import Ints, contiguous, pc, to_numpy
from ...store.errors import FabricmapError
from ...store.network.selection import Selection
from ...store.network.snapshot import NetworkSnapshot
from ...store.network.variables import hierarchy_of
from ...store.schema.attributes import edge_attributes, node_attributes
from ...store.schema.columns import as_text, distinct_names
from ...store.writers.tables import write_table
from ..core.component import Card, whole_number
from ..core.paging import MOST_COLUMNS, PAGE_ROWS, page_number, shown_page
from ..core.session import Session
from ..core.state import NETWORK_FIELDS

MOST_DOWNLOADED = 2_000_000
"""The most rows in a download, which is made in the server's memory."""
_LISTED = (*NETWORK_FIELDS, "selection", "subsets", "filter", "drawer")
TABLES = ("nodes", "links")


class TableColumn(NamedTuple):
    """A column of the table, whose values are fetched only for the rows that are needed."""

    name: str
    values: Callable[[Ints], pa.Array]
    """Returns the values of some nodes or edges."""
    keys: Callable[[Ints], pa.Array] | None = None
    """Returns keys that sort in the same order as the values, but faster."""


def attributes_of_nodes(snapshot: NetworkSnapshot) -> pa.Table:
    """Read the node attributes. Call it through ``snapshot.derived``, which caches them."""
    return node_attributes(snapshot.network)


def attributes_of_edges(snapshot: NetworkSnapshot) -> pa.Table:
    """Read the edge attributes. Call it through ``snapshot.derived``, which caches them."""
    return edge_attributes(snapshot.network)


def _label_ranks(snapshot: NetworkSnapshot) -> Ints:
    return to_numpy(pc.rank(snapshot.graph.labels, tiebreaker="dense"))


def _with_attributes(own: list[TableColumn], table: pa.Table) -> list[TableColumn]:
    return own + [
        TableColumn(name, column.take) for name, column in zip(table.column_names, table.columns, strict=True)
    ]


def _node_columns(snapshot: NetworkSnapshot) -> list[TableColumn]:
    graph, hierarchy = snapshot.graph, snapshot.derived(hierarchy_of)
    own = [TableColumn("name", graph.names.take)]
    if not graph.labels.equals(graph.names):
        own.append(TableColumn("label", graph.labels.take))
    own.append(TableColumn("neighbours", lambda nodes: pa.array(graph.degree[nodes])))
    if hierarchy:
        own.append(TableColumn("cluster", lambda nodes: hierarchy.top.labels.take(hierarchy.top.cluster[nodes])))
    return _with_attributes(own, snapshot.derived(attributes_of_nodes))


def _link_columns(snapshot: NetworkSnapshot) -> list[TableColumn]:
    graph, relations = snapshot.graph, pa.array(snapshot.graph.relations, pa.string())

    def coded(
        name: str, texts: pa.Array, codes: Ints, ranks: Callable[[Ints], Ints] = lambda code: code
    ) -> TableColumn:
        return TableColumn(name, lambda edges: texts.take(codes[edges]), lambda edges: pa.array(ranks(codes[edges])))

    ends = {"source": graph.source, "target": graph.target}
    own = [coded(name, graph.names, node_ids) for name, node_ids in ends.items()]
    if not graph.labels.equals(graph.names):
        own += [
            coded(f"{name} label", graph.labels, node_ids, lambda nodes: snapshot.derived(_label_ranks)[nodes])
            for name, node_ids in ends.items()
        ]
    own += [
        coded("relation", relations, graph.relation),
        TableColumn("directed", lambda edges: pa.array(graph.directed[edges])),
        TableColumn("weight", lambda edges: pa.array(graph.weight[edges], mask=np.isnan(graph.weight[edges]))),
    ]
    return _with_attributes(own, snapshot.derived(attributes_of_edges))


class TableSwitch(Card):
    slot, template, watches = "tools", "tables/table_switch.html", ("drawer",)

    def context(self) -> dict[str, Any]:
        return {"is_open": self.state.drawer in TABLES}

    def on_toggle(self) -> None:
        self.state.drawer = "" if self.state.drawer in TABLES else "nodes"


class AttributeTables(Card):
    """The table of what the map shows, or of the selection. For a single node, it lists its neighbours and links."""

    slot, template, watches = "drawer", "tables/tables.html", _LISTED

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._page, self._follows = 0, True
        self._sorted: dict[tuple[str, str], tuple[int, bool]] = {}
        """The sort column, and whether it descends, for each network's table of nodes or of links."""
        self._rows: Ints | None = None
        self.state.param.watch(self._reset, list(_LISTED))

    def _reset(self, *events: object) -> None:
        self._page, self._rows = 0, None

    @property
    def _columns(self) -> list[TableColumn]:
        return self.session.snapshot.derived(_link_columns if self.state.drawer == "links" else _node_columns)

    @property
    def _order(self) -> tuple[int, bool] | None:
        order = self._sorted.get((self.state.network, self.state.drawer))
        return order if order and order[0] < len(self._columns) else None

    def _listed(self) -> Ints:
        """Return the nodes or edges of all pages of the table, in sorted order."""
        if self._rows is None:
            session, graph, is_links = self.session, self.session.snapshot.graph, self.state.drawer == "links"
            held = session.subset
            if self._follows and self.state.selection:
                chosen = session.tile_service.highlight(session.snapshot, self.state.selection)
                held = (chosen if held is None else chosen & held).with_ends(graph)
            if held is None:
                rows = np.arange(graph.edge_count if is_links else graph.node_count, dtype=np.int32)
            else:
                rows = held.edges if is_links else held.nodes
            self._rows = rows if self._order is None else _in_order(rows, self._columns[self._order[0]], self._order[1])
        return self._rows

    def context(self) -> dict[str, Any] | None:
        if self.state.drawer not in TABLES:
            return None
        rows, columns, selection = self._listed(), self._columns, self.session.selection
        shown = rows[self._page * PAGE_ROWS :][:PAGE_ROWS]
        page_rows = pa.table(
            [column.values(shown) for column in columns[:MOST_COLUMNS]],
            [column.name for column in columns[:MOST_COLUMNS]],
        )
        is_node = len(selection.nodes) == 1 and not len(selection.edges)
        return {
            "result": shown_page(page_rows, self._page, len(rows), len(columns)),
            "numbers": shown.tolist(),
            "order": self._order or (None, False),
            "follows": self._follows,
            "around": self.session.snapshot.label(selection.nodes[0]) if is_node else None,
        }

    def on_show(self, table: str) -> None:
        self.state.drawer = table if table in TABLES else ""

    def on_follow(self, value: bool) -> None:
        self._follows = bool(value)
        self._reset()

    def on_sort(self, column: str) -> None:
        number = whole_number(column, "the column", len(self._columns))
        self._sorted[self.state.network, self.state.drawer] = number, self._order == (number, False)
        self._reset()

    def on_page(self, page: str) -> None:
        self._page = page_number(page, len(self._listed()))

    def on_row(self, number: str) -> None:
        """Select a row. A table of everything stays as it is, so that one row after another can be looked up."""
        graph, is_links, kept = self.session.snapshot.graph, self.state.drawer == "links", (self._page, self._rows)
        chosen = [whole_number(number, "the row", graph.edge_count if is_links else graph.node_count)]
        self._follows = self._follows and bool(self.state.selection)
        self.session.select(Selection.of(edges=chosen) if is_links else Selection.of(chosen), zoom=True)
        if not self._follows:
            self._page, self._rows = kept

    def on_download(self) -> None:
        rows, columns, file = self._listed(), self._columns, io.BytesIO()
        if len(rows) > MOST_DOWNLOADED:
            cure = "Filter it first, or export the network on the “Save” tab."
            raise FabricmapError(f"a table of more than {MOST_DOWNLOADED:,} rows cannot be downloaded", cure=cure)
        names = distinct_names([column.name for column in columns], ())
        write_table(pa.table([column.values(rows) for column in columns], names), file)
        self.session.download(f"{self.state.network}-{self.state.drawer}.csv", file.getvalue())


def _in_order(rows: Ints, column: TableColumn, descends: bool) -> Ints:
    """Sort rows by a column. Rows without a value come last in either direction."""
    keys = contiguous((column.keys or column.values)(rows))
    keys = as_text(keys) if pa.types.is_list(keys.type) else keys
    return rows[to_numpy(pc.array_sort_indices(keys, order="descending" if descends else "ascending"))]
