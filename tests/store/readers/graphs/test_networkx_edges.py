import networkx as nx
import numpy as np
import pytest

from fabricmap.store import FabricmapError
from support.ingesting import read_content, read_file


@pytest.mark.parametrize("mark", [" ", "\t", ","])
@pytest.mark.parametrize("extra", [{}, {"note": "it's {odd}, so", "seen": True, "at": [1, -2], "p": float("nan")}])
def test_what_networkx_writes_is_read(tmp_path, mark, extra):
    graph = nx.Graph([("a", "b", {"weight": np.float64(-0.5), **extra}), ("b", "c", {"weight": 2}), ("c", "d")])
    nx.write_edgelist(graph, tmp_path / "g", delimiter=mark)
    read = read_file(tmp_path / "g")
    assert (read.pairs, read.weights) == ([("a", "b"), ("b", "c"), ("c", "d")], [-0.5, 2, None])
    assert {name: values[0] for name, values in read.attributes.items() if name != "p"} == {
        name: value for name, value in extra.items() if name != "p"
    }


def test_code_in_a_dictionary_stays_text(tmp_path):
    read = read_content(tmp_path, "a b {'size': len('xy')}\n")
    assert read.attributes == {"size": ["len('xy')"]}


def test_another_entry_may_be_chosen_as_the_weight(tmp_path):
    assert read_content(tmp_path, "a b {'weight': 1, 'cor': 0.5}\n", columns={"weight": "cor"}).weights == [0.5]


@pytest.mark.parametrize("line", ["heat shock b {}", "a c {'weight': }", "a c {'x': " + "[" * 5000 + "}"])
def test_a_line_that_cannot_be_read_is_named(tmp_path, line):
    with pytest.raises(FabricmapError, match="line 2"):
        read_content(tmp_path, f"a b {{}}\n{line}\n")
