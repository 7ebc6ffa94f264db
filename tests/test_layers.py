"""The shape of the tree: data flows one way, no folders import each other, and names are plain."""

import ast
import re
import tomllib
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MAY_IMPORT = {
    "store": set(),
    "compute": {"store"},
    "tiles": {"store"},
    "dashboard": {"store", "compute", "tiles"},
    "scripts": {"store", "compute", "tiles", "dashboard"},
}
WEB = {"panel", "bokeh", "tornado", "param"}
PEERS = {"igraph", "networkit", "networkx", "sklearn"}


def files_in(*folders):
    return [path.relative_to(ROOT) for folder in folders for path in sorted((ROOT / folder).rglob("*.py"))]


@cache
def parsed(path):
    return ast.parse((ROOT / path).read_text(encoding="utf-8"))


def imports_of(path):
    """Yield the dotted parts of each imported name, leaving out imports for the type checker alone."""
    package = ".".join(["fabricmap", *path.parts[:-1]])
    waiting = [parsed(path)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}".split(".") for alias in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            waiting += ast.iter_child_nodes(node)


def circle_among(imports):
    """Find a circle among the files and sub-packages of any one folder, in pairs of an importer and what it imports."""
    needs = defaultdict(set)
    for importer, imported in imports:
        depth = next((depth for depth, (a, b) in enumerate(zip(importer, imported, strict=False), 1) if a != b), 0)
        if depth:
            needs["/".join(importer[:depth])].add("/".join(imported[:depth]))
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    assert files_in(layer)
    for path in files_in(layer):
        imported = list(imports_of(path))
        assert {name[1] for name in imported if name[0] == "fabricmap"} <= MAY_IMPORT[layer] | {layer}, path
        banned = WEB if layer in ("store", "compute", "tiles") else set()
        assert not {name[0] for name in imported} & (banned if "benchmarks" in path.parts else banned | PEERS), path


def test_no_sub_packages_import_each_other():
    imports = [
        (path.with_suffix("").parts, name[1:])
        for path in files_in(*MAY_IMPORT)
        for name in imports_of(path)
        if name[0] == "fabricmap"
    ]
    assert len(imports) > 1000
    assert circle_among(imports) is None


def test_a_circle_is_seen_even_if_no_two_files_import_each_other():
    one_way = [(["tiles", "a", "x"], ["tiles", "b", "y", "Name"]), (["tiles", "a", "x"], ["tiles", "a", "z", "Name"])]
    assert circle_among(one_way) is None
    assert circle_among([*one_way, (["tiles", "b", "w"], ["tiles", "a", "z", "Name"])]) == {"tiles/a", "tiles/b"}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_the_top_of_a_layer_holds_at_most_ten_files(layer):
    assert len(list((ROOT / layer).glob("*.py"))) <= 10


def test_tests_mirror_the_source():
    folders = {path.parent.relative_to("tests") for path in files_in("tests") if path.name.startswith("test_")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []


def test_no_class_name_has_two_meanings():
    """Every layout method calls its own declaration ``Parameters``, which is one meaning."""
    homes = defaultdict(list)
    for path in files_in(*MAY_IMPORT):
        for node in parsed(path).body:
            if isinstance(node, ast.ClassDef) and not (node.name == "Parameters" and "layouts" in path.parts):
                homes[node.name.lstrip("_")].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_variables_are_named_for_what_they_hold():
    vague = [
        f"{path}:{node.lineno}"
        for path in files_in(*MAY_IMPORT, "tests")
        for node in ast.walk(parsed(path))
        if isinstance(node, ast.Name | ast.arg)
        and (node.id if isinstance(node, ast.Name) else node.arg) in ("it", "them")
    ]
    assert vague == []


def test_messages_leave_the_spelling_of_options_to_the_interface():
    """A flag may stand in a docstring, in a declared option's help, or in a text that is for the terminal alone."""

    def flags_in(node):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("option", "by_interface"):
            return
        if isinstance(node, ast.Constant) and re.search(r"(^|[\s(])--[a-z]{2}|`fabricmap [a-z]", str(node.value)):
            yield node.lineno
        for child in ast.iter_child_nodes(node):
            yield from flags_in(child)

    files = [path for path in files_in("store", "compute", "tiles") if path.name != "interfaces.py"]
    assert [f"{path}:{line}" for path in files for line in flags_in(parsed(path))] == []


def test_every_package_of_the_product_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent for path in files_in(*MAY_IMPORT) if path.name == "__init__.py"]
    for_developers = {"benchmarks", "examples", "manual"}
    shipped = {".".join(["fabricmap", *folder.parts]) for folder in folders if not for_developers & set(folder.parts)}
    assert shipped == set(listed)
