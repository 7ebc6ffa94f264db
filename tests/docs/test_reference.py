"""The generated reference covers every command, option, public name and SQL view."""

import importlib
import re

import click

from fabricmap.compute.layouts import METHODS
from fabricmap.scripts.cli import main
from fabricmap.scripts.manual.command_reference import command_reference, layout_reference
from fabricmap.scripts.manual.markup import prose
from fabricmap.scripts.manual.python_reference import docstring_markdown, python_reference
from fabricmap.scripts.manual.sql_reference import sql_reference
from fabricmap.store.storage.sql_views import view_columns


def sections(markdown):
    """Return the text below each heading, by the heading."""
    _, *parts = re.split(r"^##+ (.*)\n", markdown, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def flags_of(parameters):
    return {flag for option in parameters if isinstance(option, click.Option) for flag in option.opts}


def test_every_command_and_layout_method_has_all_its_options():
    context = click.Context(main)
    commands, methods = sections(command_reference()), sections(layout_reference())
    for name in main.list_commands(context):
        listed = set(re.findall(r"-[\w-]+", commands[f"fabricmap {name}"]))
        assert flags_of(main.get_command(context, name).params) <= listed, name
    for method in METHODS:
        listed = set(re.findall(r"-[\w-]+", methods[method]))
        assert flags_of(main.get_command(context, "layout").options_of(method)) <= listed, method


def test_every_public_name_has_its_docstring():
    entries = sections(python_reference())
    for layer in ("store", "compute", "tiles", "dashboard"):
        module = importlib.import_module(f"fabricmap.{layer}")
        for name in module.__all__:
            assert prose(getattr(module, name).__doc__.splitlines()[0]) in entries[f"{layer}.{name}"]
    assert "sql(query, parameters=None, *, warn=...)" in entries["Store.sql"]


def test_every_view_has_a_summary_and_its_columns(store):
    views = sections(sql_reference())
    assert sorted(views) == sorted(store.sql("SHOW TABLES")["name"].to_pylist())
    for name, columns in view_columns().items():
        assert re.findall(r"^\| `(\w+)`", views[name], re.MULTILINE) == columns
        assert re.match(r"\n[A-Z].*\.\n", views[name]), name


def test_a_docstring_becomes_markdown_in_which_only_code_is_markup():
    docstring = """Match * and <b>.

Parameters
----------
**options
    See :func:`layout`, and
    give ``a[*]``.

Stores
------
Nothing.

Examples
--------
>>> 2 * 3
6"""
    assert docstring_markdown(docstring).split("\n\n") == [
        r"Match \* and &lt;b>.",
        "**Parameters**",
        "`**options`\n:   See `layout`, and\n    give ``a[*]``.",
        "**Stores**",
        "Nothing.",
        "**Examples**",
        "```pycon\n>>> 2 * 3\n6\n```",
    ]
