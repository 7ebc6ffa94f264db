import re
from dataclasses import fields

import pytest

from fabricmap import tiles
from fabricmap.scripts.commands import render
from fabricmap.store.text.interfaces import Terminal, speaking_to
from fabricmap.tiles.styling.style import Style, StyleOptions
from support.placed import store_drawing


def test_python_the_command_and_the_query_have_the_same_options():
    options = set(StyleOptions.__annotations__)
    assert {field.name for field in fields(Style)} == options | {"labels", "selection", "subset", "arrangement"}
    assert options <= {parameter.name for parameter in render.command.params}


@pytest.mark.parametrize("function", [tiles.render, tiles.prerender])
def test_each_style_keyword_is_explained_among_the_parameters(function):
    parameters = re.split(r"\n\n\w+\n-+\n", function.__doc__)[1]
    names = re.findall(r"^(\S+)\n    \S", parameters, re.MULTILINE)
    assert names[names.index("**style") + 1 :] == list(StyleOptions.__annotations__)


@pytest.mark.parametrize("keyword", ["color", "selection"])
def test_another_keyword_is_refused_with_those_that_there_are(keyword):
    with pytest.raises(TypeError, match=f"'{keyword}'.* colour, size"):
        Style.of({keyword: "x"}, labels=True)


@pytest.mark.parametrize(
    ("classes", "text"),
    [(None, ""), ("GO:1,GO:2", "GO:1,GO:2"), (["GO:1", "a,b"], "GO:1,a%2Cb"), ({"GO:1": "#e41a1c"}, "GO:1=e41a1c")],
)
def test_classes_are_a_text_a_list_or_a_mapping(classes, text):
    assert Style.of({"classes": classes}, labels=True).classes == text


@pytest.mark.parametrize(
    ("layout", "options", "said"),
    [
        ("drawn", {"shadows": True, "similar": True}, ["--shadows", "--similar"]),
        ("drawn", {"colour": "cluster", "edge_colour": "class"}, ["--colour cluster", "--edge-colour class"]),
        ("fabric", {"colour": "trust", "size": "class"}, ["--size class", "--colour trust"]),
        ("drawn", {"colour": "component", "size": "degree", "edge_colour": "relation"}, []),
    ],
)
def test_the_maker_of_a_figure_is_told_what_it_does_not_show(store, tmp_path, layout, options, said):
    store_drawing(store, "net", [("a", "b")], {"a": (0, 0), "b": (1, 0)})
    warnings = []
    with speaking_to(Terminal()):
        tiles.render(store, "net", tmp_path / "a.png", layout=layout, width=64, warn=warnings.append, **options)
    assert [warning[warning.index("--") : warning.index(" does nothing")] for warning in warnings] == said


def test_a_caller_in_python_is_warned_in_keywords(store, tmp_path):
    store_drawing(store, "net", [("a", "b")], {"a": (0, 0), "b": (1, 0)})
    warnings = []
    tiles.render(store, "net", tmp_path / "a.png", width=64, warn=warnings.append, similar=True, colour="cluster")
    assert warnings == [
        "fabric is a fabric layout, so similar=True does nothing.",
        "colour='cluster' does nothing: it needs the clusters of `compute.cluster`.",
    ]
