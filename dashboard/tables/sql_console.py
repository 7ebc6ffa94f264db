"""The SQL console in the drawer under the map, and the button that opens it."""

import io
import logging
import threading
from contextlib import suppress
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ...store.arrays import pc
from ...store.errors import FabricmapError, NotFound, not_found
from ...store.sql.sandbox import QueryLimits, QueryResult, run_query
from ...store.storage.sql_views import VIEWS, view_columns
from ...store.text.formula_escaping import write_csv
from ...store.text.interfaces import speaking_to
from ..core.component import Card
from ..core.paging import PAGE_ROWS, page_number, shown_page
from ..core.session import Session
from ..core.state import NETWORK_FIELDS
from ..messages import PAGE, UNEXPECTED, sentence
from ..shell.search import select_listed
from .sql_examples import examples

log = logging.getLogger(__name__)

LIMITS = QueryLimits()
_FIRST_VIEWS = ("nodes", "edges", "node_attributes", "edge_attributes", "annotations", "terms", "clusters", "positions")


class ConsoleSwitch(Card):
    slot, template, watches = "tools", "tables/console_switch.html", ("drawer",)

    def on_toggle(self) -> None:
        self.state.drawer = "" if self.state.drawer == "sql" else "sql"


class Console(Card):
    """The SQL editor and its result. A query runs on a thread of its own, so that it can be stopped."""

    module, slot, template, watches = "console.js", "drawer", "tables/console.html", (*NETWORK_FIELDS, "drawer")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._draft: tuple[int, str] | None = None
        """A serial number, and the query that the server last put in the editor.

        A new number replaces what is typed.
        """
        self._stop: threading.Event | None = None
        self._result: QueryResult | None = None
        self._error, self._page = "", 0

    def context(self) -> dict[str, Any] | None:
        if self.state.drawer != "sql":
            return None
        known = examples(self.session)
        if self._draft is None:
            self._draft = 0, known["Hubs"]
        return {
            "examples": list(known),
            "draft": self._draft,
            "schema": schema_of(self.session),
            "running": self._stop is not None,
            "error": self._error,
            "limits": LIMITS,
            "result": self._result and self._shown(self._result),
        }

    def _shown(self, result: QueryResult) -> dict[str, Any]:
        table = result.table
        return shown_page(table.slice(self._page * PAGE_ROWS, PAGE_ROWS), self._page, len(table), table.num_columns) | {
            "is_cut": result.is_cut,
            "warnings": result.warnings,
            "has_names": _column(table, "name") is not None and len(table) > 0,
        }

    def on_example(self, value: str) -> None:
        if str(value) not in (known := examples(self.session)):
            raise not_found("example", str(value), known)
        self._draft = (self._draft[0] + 1 if self._draft else 0), known[value]
        self.on_run(known[value])

    def on_run(self, query: str) -> None:
        self.on_stop()
        stop = self._stop = threading.Event()
        store = self.session.tile_service.store.path

        def run() -> None:
            try:
                with speaking_to(PAGE):
                    outcome = run_query(store, str(query), LIMITS, stop)
            except FabricmapError as error:
                outcome = str(error)
            except Exception:
                log.exception("A query failed")
                outcome = UNEXPECTED
            self.session.submit(partial(self._show_outcome, stop, outcome))

        threading.Thread(target=run, name="query", daemon=True).start()

    def _show_outcome(self, stop: threading.Event, outcome: QueryResult | str) -> None:
        """Show a query's result or error, unless the query has been stopped or another has begun."""
        if stop is self._stop:
            self._stop, self._page, self.outdated = None, 0, True
            if isinstance(outcome, str):
                self._result, self._error = None, sentence(outcome)
            else:
                self._result, self._error = outcome, ""

    def on_stop(self) -> None:
        if self._stop:
            self._stop.set()
            self._stop = None

    def on_close(self) -> None:
        self.state.drawer = ""

    def close(self) -> None:
        self.on_stop()
        self._result = None

    @property
    def _table(self) -> pa.Table:
        if self._result is None:
            raise NotFound("run a query first")
        return self._result.table

    def on_page(self, page: str) -> None:
        self._page = page_number(page, len(self._table))

    def on_download(self) -> None:
        batches = self._table.to_batches()
        rows = (row for batch in batches for row in zip(*(column.to_pylist() for column in batch), strict=True))
        write_csv(text := io.StringIO(), self._table.column_names, rows)
        self.session.download("query.csv", text.getvalue().encode())

    def on_select(self) -> None:
        """Select the nodes that the result names, on all pages. Rows whose ``network`` is another one are skipped."""
        names, networks = _column(self._table, "name"), _column(self._table, "network")
        if names is None:
            raise NotFound("the result has no column called name")
        if networks is not None:
            names = names.filter(pc.equal(networks, self.state.network))
        if not (listed := names.drop_null().unique().to_pylist()):
            raise NotFound(f"none of these names is a node of {self.state.network}")
        select_listed(self.session, listed)


def _column(table: pa.Table, name: str) -> pa.ChunkedArray | None:
    """Return the first column of a name as text, or None. The case of the name is ignored, as in SQL."""
    names = [title.lower() for title in table.column_names]
    return table.column(names.index(name)).cast(pa.string()) if name in names else None


def schema_of(session: Session) -> dict[str, list[str]]:
    """Return the columns of each SQL view, including the attributes of the network that is shown."""
    network = session.snapshot.network
    schema = view_columns()
    for view in VIEWS:
        if view.open_ended and (file := network.record.tables.get(view.name)):
            with suppress(OSError, pa.ArrowException):  # A query warns of a damaged file.
                stored = pq.read_schema(network.folder / file.path).names
                schema[view.name] = list(dict.fromkeys(schema[view.name] + stored))
    return {name: schema[name] for name in dict.fromkeys([*_FIRST_VIEWS, *sorted(schema)])}
