import csv
import io
import json
import os
import pty
import shlex
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from fabricmap.scripts.cli import main
from support.graphs import store_graph

COMMANDS = main.list_commands(click.Context(main))


@pytest.mark.slow
def test_help_imports_nothing_heavy():
    script = "import sys; from fabricmap.scripts.cli import main; main(['--help'], standalone_mode=False);"
    done = subprocess.run([sys.executable, "-c", f"{script} print(*sys.modules)"], capture_output=True, text=True)
    assert "ingest" in done.stdout
    heavy = {"numpy", "pyarrow", "duckdb", "numba", "pandas", "scipy", "panel", "bokeh", "datashader", "PIL"}
    assert not heavy & set(done.stdout.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example(name):
    text = CliRunner().invoke(main, [name, "--help"]).output
    examples = [shlex.split(line) for line in text.splitlines() if line.strip().startswith(f"fabricmap {name}")]
    assert examples


def test_list_shows_networks_and_their_layouts(cli, store):
    assert "empty" in cli("list").stderr
    assert not store.path.exists()
    store_graph(store, "b", [("x", "y")], lone=["z"])
    store_graph(store, "a", [("x", "x")])
    cli("layout", "b", "fabric", "--as", "second")
    assert json.loads(cli("list", "--format", "json").stdout) == [
        {"network": "a", "nodes": 1, "edges": 1, "layouts": ["fabric"]},
        {"network": "b", "nodes": 3, "edges": 1, "layouts": ["fabric", "second"]},
    ]


def test_remove_takes_a_layout_or_a_network(cli, store):
    store_graph(store, "net", [("x", "y")])
    assert cli("remove", "net", "--layout", "fabric").exit_code == 0
    assert [info.layouts for info in store.networks()] == [()]
    wrong = cli("remove", "nett")
    assert (wrong.exit_code, wrong.stderr) == (1, "Error: there is no network named 'nett'. There is: net.\n")
    cli("remove", "net")
    assert store.networks() == []


def test_sql_keeps_names_as_text_in_every_format(cli, store):
    store_graph(store, "net", [("=1+1", "007"), ("\x1b[2J", "1.10")])
    query = "SELECT name FROM nodes ORDER BY node"
    assert [row["name"] for row in json.loads(cli("sql", query, "--format", "json").stdout)] == [
        "\x1b[2J",
        "007",
        "1.10",
        "=1+1",
    ]
    assert list(csv.reader(io.StringIO(cli("sql", query, "--format", "csv").stdout)))[2:] == [
        ["007"],
        ["1.10"],
        ["'=1+1"],
    ]
    assert cli("sql", query).stdout.split()[2:] == ["\\x1b[2J", "007", "1.10", "=1+1"]


def test_json_holds_repeated_columns_and_numbers_that_it_lacks(cli):
    result = cli("sql", "SELECT 1 AS a, 2.5 AS a, 'nan'::DOUBLE AS b, sum(3) AS c", "--format", "json")
    assert json.loads(result.stdout) == [{"a": 1, "a_1": 2.5, "b": None, "c": 3}]


def test_bad_sql_gets_a_message(cli):
    result = cli("sql", "SELECT nothing FROM nodes")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "nothing" in result.stderr


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar_on_standard_error(store, tmp_path):
    (tmp_path / "net.sif").write_text("a pp b\n")
    ours, theirs = pty.openpty()
    pytest.importorskip("termios").tcsetwinsize(theirs, (24, 100))
    command = [sys.executable, "-m", "fabricmap.scripts.cli", "ingest", tmp_path / "net.sif", "--store", store.path]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, check=True)
    assert "%|" in os.read(ours, 1 << 16).decode()
    assert b"%|" not in done.stdout
