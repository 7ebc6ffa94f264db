"""Every example in the manual runs: a page's blocks in order, among made-up files and on a store of its own."""

import doctest
import importlib.util
import inspect
import itertools
import os
import re
import shlex
import shutil
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from fabricmap.dashboard import Map
from fabricmap.scripts.cli import main
from fabricmap.scripts.manual.command_reference import command_reference
from fabricmap.scripts.manual.python_reference import MODULES, python_reference
from fabricmap.store import Store
from support.manual_pages import FENCED, PAGES, ROOT, text_of
from support.manual_samples import fill_store, write_files

STARTS_EMPTY = {"guides/load-a-network.md"}
"""Every other page starts with the networks of ``fill_store``."""


def is_only_parsed(arguments):
    """Whether a ``fabricmap`` command would serve for ever, or needs Cytoscape, a Dask cluster or the internet."""
    is_download = any(word.startswith(("http://", "https://")) for word in arguments)
    return arguments[0] in ("serve", "cytoscape") or "--scheduler" in arguments or is_download


def parse(group, arguments):
    """Have a real command line check a subcommand's arguments, without running it."""
    context = click.Context(group)
    name, command, rest = group.resolve_command(context, list(arguments))
    command.make_context(name, rest, parent=context)


def check_other_program(words):
    """Check what can be checked of a program that is not run. One that is not listed here fails."""
    match words:
        case ["scripts/serve", *arguments]:
            parse(main, ["serve", *arguments])
        case ["scripts/benchmark", *names]:
            assert all((ROOT / "scripts" / "benchmarks" / f"{name}.py").exists() for name in names), words
        case ["scripts/build-manual"]:
            assert os.access(ROOT / words[0], os.X_OK)
        case ["python", "-m", module, *_]:
            assert importlib.util.find_spec(module), words
        case ["dask", ("scheduler" | "worker") as role, *arguments]:
            importlib.import_module(f"distributed.cli.dask_{role}").main.make_context(role, arguments)
        case _:
            pytest.fail(f"no rule says how to check {shlex.join(words)}")


def shell_lines(code):
    """Return the words of each line, with continued lines joined and comments dropped."""
    lines = code.replace("\\\n", " ").replace("|\n", "| ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def run_shell_line(words):
    """Run the commands of a line in this process. They may be joined by ``|``, and end in ``> FILE``."""
    words, target = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    output = None
    for program, *arguments in (stage for is_pipe, stage in itertools.groupby(words, "|".__eq__) if not is_pipe):
        if program != "fabricmap":
            check_other_program([program, *arguments])
        elif is_only_parsed(arguments):
            parse(main, arguments)
        else:
            result = CliRunner().invoke(main, arguments, input=output, catch_exceptions=False)
            assert result.exit_code == 0, f"{shlex.join(words)}\n{result.output}"
            output = result.stdout
    if target and output is not None:
        Path(target).write_text(output, encoding="utf-8")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    write_files(folder)
    fill_store(Store(folder / "filled-store"), folder)
    return folder


@pytest.fixture
def workplace(samples, tmp_path, monkeypatch):
    """A copy of the samples, as the current folder. The default store is still empty."""
    monkeypatch.chdir(shutil.copytree(samples, tmp_path / "work"))


@pytest.mark.slow
@pytest.mark.usefixtures("workplace")
@pytest.mark.parametrize("page", [page for page in PAGES if re.search("```(sh|python|sql)", text_of(page))])
def test_the_examples_of_a_page_run(page):
    if page not in STARTS_EMPTY:
        shutil.copytree("filled-store", Store().path)
    variables = {}
    for language, code in FENCED.findall(text_of(page)):
        if language == "sh":
            for words in shell_lines(code):
                run_shell_line(words)
        elif language == "python":
            exec(compile(code, page, "exec"), variables)
        elif language == "sql":
            for query in filter(str.strip, code.split(";\n")):
                assert Store().sql(query).num_rows, f"no rows from {query}"


@pytest.mark.slow
@pytest.mark.usefixtures("workplace")
def test_the_commands_in_the_readme_run():
    commands = re.findall(r"^ *fabricmap (?:.*\\\n)*.*", (ROOT / "README.md").read_text(encoding="utf-8"), re.MULTILINE)
    for words in shell_lines("\n".join(commands)):
        run_shell_line(words)
    assert Store().networks()


@pytest.mark.slow
@pytest.mark.usefixtures("workplace")
def test_the_examples_in_the_docstrings_run(tmp_path, monkeypatch):
    public = {
        name: getattr(module, name) for module in map(importlib.import_module, MODULES) for name in module.__all__
    }
    blocks = [code for language, code in FENCED.findall(python_reference()) if language == "pycon"]
    assert blocks
    for number, code in enumerate(blocks):
        monkeypatch.setenv("FABRICMAP_STORE", str(shutil.copytree("filled-store", tmp_path / f"store-{number}")))
        variables = dict(public)
        if "scheduler=" in code:  # It needs a Dask cluster, so its calls are only checked against the signatures.
            variables = {
                name: inspect.signature(value).bind if inspect.isfunction(value) else value
                for name, value in public.items()
            }
        for example in doctest.DocTestParser().get_examples(code):
            exec(compile(example.source, example.source, "exec"), variables)
        for value in variables.values():
            if isinstance(value, Map):
                value.close()


def test_the_examples_in_the_commands_help_parse():
    lines = [line for kind, code in FENCED.findall(command_reference()) if kind == "sh" for line in shell_lines(code)]
    assert {words[1] for words in lines} == set(main.list_commands(click.Context(main)))
    for words in lines:
        parse(main, itertools.takewhile(lambda word: word not in ("|", ">"), words[1:]))


@pytest.mark.parametrize(
    ("line", "failure"),
    [
        ("fabricmap remove no-such-network", AssertionError),
        ("fabricmap serve --no-such-option", click.UsageError),
        ("fabricmap batch yeast lmds --no-such-option --scheduler tcp://head:8786", click.UsageError),
        ("fabricmap list | sort", pytest.fail.Exception),
    ],
)
def test_a_wrong_example_fails(line, failure):
    with pytest.raises(failure):
        run_shell_line(line.split())
