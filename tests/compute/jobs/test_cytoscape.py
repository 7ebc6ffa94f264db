import socket

import networkx as nx
import pytest

from fabricmap.compute import (
    fetch_from_cytoscape,
    ingest,
    select_in_cytoscape,
    selected_in_cytoscape,
    send_to_cytoscape,
)
from fabricmap.store import FabricmapError
from support.cyrest import stand_in
from support.graph_files import points, stored
from support.graphs import store_graph


@pytest.fixture(autouse=True)
def cytoscape(monkeypatch):
    """Every test here has a stand-in for its default address, so none can reach a real Cytoscape."""
    with stand_in() as running:
        monkeypatch.setenv("FABRICMAP_CYTOSCAPE", running.url)
        yield running


def test_a_network_that_is_sent_and_fetched_is_the_same(store, cytoscape):
    graph = nx.MultiGraph()
    graph.add_node("TNF-α", label="TNF", size=3, go=["a", "b"], selected=False, pos=(0.0, 0.0))
    graph.add_node("007", selected=False, pos=(30.0, -40.0))
    graph.add_edge("TNF-α", "007", relation="pd", directed=True, weight=0.5)
    graph.add_edge("TNF-α", "007", relation="pp", paper="x")
    ingest(store, graph, name="a&b=ü/c")
    assert send_to_cytoscape(store, "a&b=ü/c") == []
    assert [network.title for network in cytoscape.networks.values()] == ["a&b=ü/c"]
    fetch_from_cytoscape(store, name="back")
    assert stored(store, "back") == stored(store, "a&b=ü/c")
    assert points(store, "back", "imported") == dict(graph.nodes(data="pos"))


def test_a_network_is_fetched_by_its_title_even_without_a_view(store, cytoscape):
    cytoscape.add("wanted", [{"name": "old"}], [])
    cytoscape.add("wanted", [{"name": "a"}, {"name": "b"}], [(0, 1, {"interaction": "pp"})])
    cytoscape.add("current", [{"name": "c"}], [])
    assert fetch_from_cytoscape(store, "wanted").network == "wanted"
    assert list(stored(store, "wanted").edges) == [("a", "b", "pp", False, None, "{}")]
    with pytest.raises(FabricmapError, match="already has a network named 'wanted'"):
        fetch_from_cytoscape(store, "wanted")
    with pytest.raises(FabricmapError, match="There is: current, wanted"):
        fetch_from_cytoscape(store, "nope")


def test_a_selection_goes_both_ways(cytoscape):
    cytoscape.add("net", [{"name": "007"}, {"name": "7", "selected": True}, {"name": "a,b"}], [])
    assert selected_in_cytoscape() == ["7"]
    assert select_in_cytoscape(["a,b", "007", "absent"], "net") == ["absent"]
    assert selected_in_cytoscape("net") == ["007", "a,b"]
    select_in_cytoscape([])
    assert selected_in_cytoscape() == []


def test_nodes_that_share_a_name_are_selected_by_the_names_that_fetching_gave_them(store, cytoscape):
    cytoscape.add("pathway", [{"name": "ATP"}, {"name": "ATP"}, {}], [(0, 1, {})])
    fetch_from_cytoscape(store)
    for name in stored(store, "pathway").nodes:
        assert select_in_cytoscape([name]) == []
        assert selected_in_cytoscape() == [name]


def test_the_command_does_all_four(cli, store, tmp_path):
    store_graph(store, "small", [("a", "b"), ("b", "c")])
    (tmp_path / "names.txt").write_text("c\na\nzzz\n")
    assert "Sent small" in cli("cytoscape", "send", "small").stderr
    assert "Selected 2 nodes" in cli("cytoscape", "select", "small", "--nodes", tmp_path / "names.txt").stderr
    assert cli("cytoscape", "selected").stdout == "a\nc\n"
    assert cli("cytoscape", "fetch", "--name", "back").exit_code == 0
    assert stored(store, "back").edges == stored(store, "small").edges
    for words in (["send"], ["select", "small"], ["send", "small", "--replace"]):
        assert cli("cytoscape", *words).exit_code == 2


def test_the_address_may_end_in_the_version_and_no_proxy_is_used(cytoscape, monkeypatch):
    cytoscape.add("net", [{"name": "a", "selected": True}], [])
    with stand_in() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        assert (selected_in_cytoscape(url=f"{cytoscape.url}/v1/"), proxy.requests) == (["a"], [])


def test_a_cytoscape_that_is_not_running_is_explained():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(FabricmapError, match=r"does not answer at .*Start Cytoscape"):
            selected_in_cytoscape(url=f"http://127.0.0.1:{reserved.getsockname()[1]}")


@pytest.mark.parametrize("url", ["1234", "http://", "http://127.0.0.1:port"])
def test_what_is_not_an_address_is_refused(url):
    with pytest.raises(FabricmapError, match="is not an address"):
        selected_in_cytoscape(url=url)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((200, {}, "[]"), "has no network open"),
        ((200, {}, "<html>"), "is not Cytoscape"),
        ((200, {}, "[1]"), "is not Cytoscape"),
        ((200, {}, '[{"SUID": 1}]'), "has no current network"),
        ((500, {}, '{"errors": [{"message": "Out of memory."}]}'), "answered 500: Out of memory"),
        ((302, {"Location": "/elsewhere"}, ""), "answered 302"),
    ],
)
def test_an_unexpected_answer_is_explained(store, cytoscape, answer, message):
    cytoscape.override = answer
    with pytest.raises(FabricmapError, match=message):
        fetch_from_cytoscape(store)
    assert store.networks() == []
