"""What typed SQL can and cannot do, the examples, and the console."""

import csv
import io
import threading
from collections import Counter

import duckdb
import pyarrow as pa
import pytest
from markupsafe import escape

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.tables import sql_console
from fabricmap.dashboard.tables.sql_console import Console, ConsoleSwitch, schema_of
from fabricmap.dashboard.tables.sql_examples import examples
from fabricmap.store import FabricmapError, Store
from fabricmap.store.network.network import Network
from fabricmap.store.schema.clusters import load_hierarchy
from fabricmap.store.sql.sandbox import CUT, QueryLimits, QueryResult, run_query
from fabricmap.store.sql.sandbox_worker import execute_query, sealed_connection
from fabricmap.store.storage.manifest import read_manifest
from support.graphs import store_graph
from support.placed import store_drawing
from support.terms import store_terms
from support.visitors import AWKWARD, Visitor

NAME = "o'brien's <net>"
LEFT, RIGHT = [f"l{number}" for number in range(6)], [f"r{number}" for number in range(5)]
BRIDGES = [("l0", "r0"), ("r1", "l0")]
EDGES = [(a, b) for side in (LEFT, RIGHT) for a in side for b in side if a < b] + BRIDGES
PLACES = {name: (at, at % 3) for at, name in enumerate(LEFT + RIGHT)}
ENDLESS = "SELECT sum(hash(range)) FROM range(10_000_000_000_000)"


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("sql") / "a=b [store]")
    store_graph(store, "awkward", [(name, "l0") for name in AWKWARD])
    store_drawing(store, NAME, EDGES, PLACES)
    store_terms(store, NAME, {"l1": ["T1"], "r1": ["T2"]}, {"T1": [], "T2": []}, titles={"T1": "ion Transport"})
    compute.cluster(store, NAME)
    compute.attach(store, NAME, pa.table({"name": ["l1"], "fold change": [2.5]}))
    compute.attach(store, "awkward", pa.table({"name": ["l0"], "fold change": ["high"], AWKWARD[0]: [1]}))
    return store


@pytest.fixture
def ask(stocked):
    """Without the process, which only adds the limits."""
    with sealed_connection(stocked.path, read_manifest(stocked.path), [], 10**9) as connection:
        yield lambda query, rows=1000, size=10**8: execute_query(connection, query, rows, size)


def rows(table):
    return list(zip(*(column.to_pylist() for column in table.columns), strict=True))


@pytest.mark.slow
def test_every_view_is_as_in_the_store_and_as_the_schema_says(stocked, ask):
    schema = schema_of(Visitor(ServerState(stocked), [], network=NAME).session)
    assert set(schema) == set(stocked.sql("SHOW TABLES")["name"].to_pylist())
    assert "fold change" in schema["node_attributes"]
    for view, columns in schema.items():
        listed = ", ".join(f'"{column}"::VARCHAR' for column in columns)
        query = f"SELECT {listed} FROM {view} ORDER BY ALL"
        assert rows(ask(query)) == rows(stocked.sql(query))
        assert view.endswith("_attributes") or ask(f"FROM {view}").column_names == columns


def test_the_examples_give_what_their_titles_say(stocked, ask):
    visitor = Visitor(ServerState(stocked), [], network=NAME, view="node-link", box="1.5,0.5,7.5,2.5")
    found = {title: rows(ask(query)) for title, query in examples(visitor.session).items()}
    degrees = Counter(name for edge in EDGES for name in edge)
    assert found["Hubs"] == [
        (node, node, degrees[node]) for node in sorted(degrees, key=lambda node: (-degrees[node], node))
    ]
    zones = found["The widest zones"]
    assert (zones[0], sum(width for _, width in zones)) == (("l0", 7), len(EDGES))
    inside = [(name, x, y) for name, (x, y) in PLACES.items() if 1.5 <= x <= 7.5 and y >= 0.5]
    assert found["Nodes inside a box"] == inside
    assert load_hierarchy(Network.open(stocked, NAME), "louvain").top.sizes.tolist() == [6, 5]
    assert sorted(sorted(row[::2]) for row in found["Links between two clusters"]) == sorted(map(sorted, BRIDGES))
    assert found["Nodes with a term"] == [("l1", "ion Transport")]


def test_an_example_that_needs_more_than_the_network_has_says_so(stocked, ask):
    queries = list(examples(Visitor(ServerState(stocked), [], network="awkward").session).values())
    assert [(query.startswith("--"), len(ask(query)) > 0) for query in queries] == [(False, True)] * 2 + [
        (True, False)
    ] * 3


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        "COPY nodes TO '{out}'",
        "WITH c AS (COPY nodes TO '{out}') SELECT 1",
        "COPY nodes TO '{table}'; SELECT 1",
        "EXPLAIN ANALYZE COPY nodes TO '{out}'",
        "EXPORT DATABASE '{out}'; SELECT 1",
        "ATTACH '{out}'; SELECT 1",
        "SELECT * FROM read_text('{secret}')",
        "SELECT * FROM '{secret}'",
        "SELECT * FROM read_parquet('{table}')",
        "SELECT * FROM glob('{folder}/*')",
        "SELECT * FROM query('FROM read_blob(''{secret}'')')",
        "LOAD '{out}'; SELECT 1",
        "SET enable_external_access = true; SELECT 1",
        "SET temp_directory = '{folder}'; SELECT 1",
        "SET memory_limit = '100GB'; SELECT 1",
        "PRAGMA profiling_output = '{out}'; PRAGMA enable_profiling; SELECT 1",
        "DELETE FROM nodes",
        "DELETE FROM nodes; SELECT 1",
        "DROP VIEW nodes",
        "SELECT * FROM python_variable",
        "-- nothing",
    ],
)
def test_a_query_reaches_no_file_and_changes_nothing(stocked, ask, tmp_path, query):
    python_variable = pa.table({"a": [1]})  # noqa: F841
    (secret := tmp_path / "secret.csv").write_text("a\n1\n")
    files = {path: path.read_bytes() for path in (stocked.path / "data").iterdir()}
    table = str(next(iter(files)))
    with pytest.raises((duckdb.Error, FabricmapError)) as refusal:
        ask(query.format(out=tmp_path / "out", secret=secret, table=table, folder=tmp_path))
    assert not isinstance(refusal.value, duckdb.ParserException)
    assert list(tmp_path.iterdir()) == [secret]
    assert {path: path.read_bytes() for path in (stocked.path / "data").iterdir()} == files


def test_values_of_any_type_become_numbers_or_text(ask):
    query = """SELECT sum(-1) a, 1.5 a, 2.0 b, [1, 2], {'k': 1}, DATE '2020-01-02', NULL, 'x'::BLOB, true,
        170141183460469231731687303715884105727::HUGEINT"""
    table = ask(query)
    assert table.column_names[:2] == ["a", "a"]
    assert rows(table) == [(-1, 1.5, 2, "[1, 2]", "{'k': 1}", "2020-01-02", None, "x", True, str(2**127 - 1))]


@pytest.mark.slow
@pytest.mark.parametrize(
    "query", ["DESCRIBE nodes", "SUMMARIZE edges", "SHOW TABLES", "EXPLAIN FROM nodes", "PIVOT edges ON relation"]
)
def test_other_ways_of_asking_work(ask, query):
    assert len(ask(query))


def test_a_long_result_is_cut_and_says_so(ask):
    endless, exact = ask("FROM range(10_000_000_000_000)", rows=9000), ask("FROM range(8192)", rows=8192)
    assert (endless["range"].to_pylist(), CUT in endless.schema.metadata) == (list(range(9000)), True)
    assert (len(exact), exact.schema.metadata) == (8192, None)
    assert 90 <= len(ask("SELECT repeat('x', 1000) FROM range(500)", size=100_000)) <= 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "limits", "cause"),
    [
        (ENDLESS, QueryLimits(seconds=1.5), "limit of 1.5 seconds"),
        ("SELECT list(repeat(range::VARCHAR, 999)) FROM range(9_999_999)", QueryLimits(150, 4 * 10**8), "more memory"),
        (
            "SELECT length(repeat(range::VARCHAR, 200_000_000)) FROM range(9)",
            QueryLimits(150, 4 * 10**8),
            "more memory",
        ),
        ("FROM read_text('pyproject.toml')", QueryLimits(150), "cannot read or write files"),
    ],
)
def test_a_query_is_stopped_at_its_limits(stocked, query, limits, cause):
    with pytest.raises(FabricmapError, match=cause):
        run_query(stocked.path, query, limits, threading.Event())


@pytest.fixture
def visitor(stocked, ask, monkeypatch):
    monkeypatch.setattr(sql_console, "run_query", lambda store, query, limits, stop: QueryResult(ask(query), False))
    visitor = Visitor(ServerState(stocked, read_only=True), [ConsoleSwitch, Console], network="awkward")
    visitor.do(ConsoleSwitch, "toggle")
    return visitor


def run(visitor, query):
    visitor.do(Console, "run", query=query)
    return visitor.waits_for(Console, 'aria-busy="false"')


def test_names_stay_text_in_the_page_and_in_the_download(visitor):
    page = run(visitor, f"""SELECT name AS "{AWKWARD[2]}", -degree FROM nodes WHERE network = 'awkward'""")
    assert all(f">{escape(name)}</td>" in page for name in AWKWARD)
    assert "<img" not in page
    visitor.do(Console, "download")
    header, *saved = csv.reader(io.StringIO(visitor.downloaded().content.decode()))
    assert header[0] == "'=1+1"
    assert dict(saved) == {f"'{name}" if name[0] in "=@" else name: "-1" for name in AWKWARD} | {"l0": "-5"}


def test_only_one_page_goes_to_the_browser_and_all_are_downloaded(visitor):
    assert run(visitor, "FROM range(120)").count("<td") == 50
    visitor.do(Console, "page", page="2")
    assert ("101–120 of 120" in visitor.sees(Console), visitor.sees(Console).count("<td")) == (True, 20)
    assert "whole number" in visitor.do(Console, "page", page="3")
    visitor.do(Console, "download")
    assert visitor.downloaded().content.split() == [b"range", *(b"%d" % number for number in range(120))]


def test_a_column_of_names_becomes_the_selection(visitor):
    def selected():
        return set(visitor.session.snapshot.graph.names.take(visitor.session.selection.nodes).to_pylist())

    run(visitor, "SELECT network, name AS NAME FROM nodes WHERE degree = 1 OR network <> 'awkward'")
    assert (visitor.do(Console, "select"), selected()) == ("", set(AWKWARD))
    run(visitor, "SELECT unnest(['l0', 'nobody', NULL]) AS name")
    assert ("nobody" in visitor.do(Console, "select"), selected()) == (True, {"l0"})
    assert "Select these nodes" not in run(visitor, "SELECT 1")
    assert "no column called name" in visitor.do(Console, "select")


def test_in_the_browser_a_query_is_stopped_mended_and_selected(board, served):
    store_graph(served, "queried", [(AWKWARD[0], "b"), ("b", "c")])
    board.open(network="queried").click("SQL")
    editor = board.page.get_by_label("Query", exact=True)
    editor.fill(ENDLESS)
    board.click("Run").click("Stop")
    editor.fill("SELECT nme FROM nodes")
    editor.press("Control+Enter")
    assert "nme" in board.page.get_by_label("Result").get_by_role("alert").inner_text()
    assert editor.input_value() == "SELECT nme FROM nodes"
    board.choose("Examples", "Hubs").click("Select these nodes")
    assert AWKWARD[0] in board.text("Result")
    assert "3 nodes" in board.text("Selection")
