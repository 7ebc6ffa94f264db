import json
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fabricmap.compute import ingest
from fabricmap.store import FabricmapError, Store, export, to_igraph, to_networkx
from support.graph_files import points, stored

ODD_NAMES = [
    *["nan", "NA", "None", "F", "007", "7", "1.10", "1.1", "2310009E13", "45670945678", "Dl", "dl", "heat shock 70"],
    *["TNF-α", "=1+1", "'=1+1", "-2", "@x", "a,b", "a;b", 'say "hi"', "5'UTR", "<&>", "a (pp) b", "x = 3", "n0", "0"],
    *["source", "a\\b", "😀", "a|b"],
]
"""Every format holds these."""
AWKWARD_NAMES = [
    "#1",
    "!a",
    "%a",
    "//a",
    " a",
    "a ",
    "a\xa0",
    "a\tb",
    "a\nb",
    "\na\n",
    "a\rb",
    '"a"',
    '"',
    "\x01",
    "\ufeffa",
    "-",
]

names = st.sampled_from(ODD_NAMES) | st.sampled_from(AWKWARD_NAMES) | st.text(min_size=1, max_size=4)
weights = st.none() | st.floats(allow_nan=False, allow_infinity=False)
texts = st.sampled_from([*ODD_NAMES, " a ", "a\r\nb", "\n a\n", "[1]"])
attributes = st.fixed_dictionaries(
    {},
    optional={
        "count": st.integers(-(2**63) + 1, 2**63 - 1),
        "p <value>": st.floats(allow_nan=False, allow_infinity=False),
        "is known": st.booleans(),
        "note": texts,
        "terms": st.lists(texts, min_size=1, max_size=2),
        "sizes": st.lists(st.integers(0, 9), min_size=1, max_size=2),
    },
)


@st.composite
def networks(draw, names=names, attributes=attributes):
    graph = nx.MultiGraph()
    nodes = draw(st.lists(names, min_size=1, max_size=6, unique=True))
    for node in nodes:
        graph.add_node(
            node, **draw(attributes), label=draw(st.none() | texts), aliases=draw(st.lists(texts, max_size=2))
        )
    ends = st.sampled_from(nodes)
    for _ in range(draw(st.integers(1, 8))):
        values = {"relation": draw(st.sampled_from(["pp", "7"]) | names), "directed": draw(st.booleans())}
        graph.add_edge(draw(ends), draw(ends), **values, weight=draw(weights), **draw(attributes))
    return graph


def chain(nodes):
    graph = nx.MultiGraph()
    nx.add_path(graph, nodes, relation="pp")
    return graph


@contextmanager
def holding(graph):
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder, "store"))
        ingest(store, graph, name="first")
        yield store, Path(folder)


def again(store, path):
    export(store, "first", path)
    ingest(store, path, name="again", replace=True)
    return stored(store, "again")


def links(network, fields):
    """The distinct edges, as far as their first ``fields`` go."""
    return {edge[:fields] if fields > 3 else (*sorted(edge[:2]), edge[2]) for edge in network.edges}


@pytest.mark.parametrize("suffix", ["graphml", "cx2"])
@settings(max_examples=25)
@given(networks())
@example(chain(ODD_NAMES))
@example(chain([name for name in AWKWARD_NAMES if name != "\x01"]))
def test_graphml_and_cx2_give_everything_back(suffix, graph):
    with holding(graph) as (store, folder):
        try:
            assert again(store, folder / f"out.{suffix}") == stored(store, "first")
        except FabricmapError as error:
            if suffix == "cx2" or "has a control character" not in str(error):
                raise


@pytest.mark.parametrize("convert", [to_networkx, to_igraph])
@settings(max_examples=15)
@given(networks())
def test_other_libraries_graphs_give_everything_back(convert, graph):
    with holding(graph) as (store, _):
        ingest(store, convert(store, "first"), name="again")
        assert stored(store, "again") == stored(store, "first")


LEAN_FORMATS = {"sif": 3, "bif": 4, "csv": 5, "tsv": 5, "parquet": 6}
"""How many of an edge's source, target, relation, direction, weight and attributes each holds."""


def check_lean_format(store, folder, suffix):
    first, second = stored(store, "first"), again(store, folder / f"out.{suffix}")
    assert links(second, LEAN_FORMATS[suffix]) == links(first, LEAN_FORMATS[suffix])
    if suffix in ("sif", "bif"):
        assert set(second.nodes) == set(first.nodes)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", LEAN_FORMATS)
def test_odd_names_come_back_from_every_format(suffix):
    with holding(chain(ODD_NAMES)) as (store, folder):
        check_lean_format(store, folder, suffix)


@pytest.mark.parametrize("suffix", LEAN_FORMATS)
@settings(max_examples=25)
@given(networks())
def test_a_name_comes_back_unchanged_or_the_export_is_refused(suffix, graph):
    with holding(graph) as (store, folder):
        try:
            check_lean_format(store, folder, suffix)
        except FabricmapError as error:
            if "cannot hold" not in str(error) or (folder / f"out.{suffix}").exists():
                raise


@settings(max_examples=15)
@given(networks(st.sampled_from([*ODD_NAMES, "a\nb", " a"])))
def test_networkx_reads_our_graphml(graph):
    with holding(graph) as (store, folder):
        export(store, "first", folder / "out.graphml")
        read, first = nx.read_graphml(folder / "out.graphml"), stored(store, "first")
    assert dict(read.nodes(data="label")) == first.labels
    assert dict(read.nodes(data="count")) == {name: values.get("count") for name, values in first.nodes.items()}
    theirs = Counter(
        (frozenset(ends), data["interaction"], data.get("weight")) for *ends, data in read.edges(data=True)
    )
    assert theirs == Counter((frozenset(edge[:2]), edge[2], edge[4]) for edge in first.edges.elements())


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["graphml", "cx2", "cx2.gz"])
def test_coordinates_come_back_exactly(suffix):
    graph = chain("abc")
    nx.set_node_attributes(graph, {"a": (0.1, -1 / 3), "b": (1e-7, 0.7), "c": (1.3, 0.0)}, "pos")
    with holding(graph) as (store, folder):
        again(store, folder / f"out.{suffix}")
        assert points(store, "again", "imported") == dict(graph.nodes(data="pos"))


def test_cx2_has_no_null_in_a_list(tmp_path):
    graph = chain("abc")
    nx.set_node_attributes(graph, {"a": [1.5, None, float("inf"), 2.5], "c": [None, 3.5]}, "course")
    with holding(graph) as (store, _):
        notes = export(store, "first", tmp_path / "out.cx2")
    [nodes] = [aspect["nodes"] for aspect in json.loads((tmp_path / "out.cx2").read_text()) if "nodes" in aspect]
    assert [node["v"].get("course") for node in nodes] == [[1.5, 2.5], None, [3.5]]
    assert "missing items in the lists of 'course'" in notes[-1]


@pytest.mark.parametrize("file", ["galFiltered.cyjs", "wntsignaling.cx", "ndex_2496d8c5.cx2", "yed_camkii.graphml"])
def test_real_networks_come_back_whole(data, store, tmp_path, file):
    ingest(store, data / "formats" / file, name="first")
    for suffix in ("graphml", "cx2"):
        assert again(store, tmp_path / f"out.{suffix}") == stored(store, "first")
        assert points(store, "again", "imported") == points(store, "first", "imported")
