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
    graph.add_node("TNF-α", label="TNF", size=3, go=["a", "b"], pos=(0.0, 0.0))
    graph.add_node("007", pos=(30.0, -40.0))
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


def test_titles_that_cytoscapes_json_would_rewrite_are_fetched_as_they_are(store, cytoscape):
    nodes = [{"name": "a", "p.value": 0.1, "p value": 0.2, "2h": 1, "id": "x"}, {"name": "b", "p value": 0.3}]
    cytoscape.add("net", nodes, [(0, 1, {"interaction": "pp", "source": "IntAct", "name": "own"})], [(0, 0), (1, 2)])
    assert fetch_from_cytoscape(store).warnings == []
    back = stored(store, "net")
    assert back.nodes == {"a": {"p.value": 0.1, "p value": 0.2, "2h": 1, "id": "x"}, "b": {"p value": 0.3}}
    [edge] = back.edges
    assert (edge[:3], '"IntAct"' in edge[5], '"own"' in edge[5]) == (("a", "b", "pp"), True, True)


def test_a_column_with_nan_stays_one_of_numbers(store, cytoscape):
    cytoscape.add("net", [{"name": "a", "p": 0.5}, {"name": "NaN", "p": float("nan")}], [(0, 1, {})])
    fetch_from_cytoscape(store)
    assert stored(store, "net").nodes == {"a": {"p": 0.5}, "NaN": {}}


def test_sending_says_when_cytoscape_made_no_view(cli, store, cytoscape):
    store_graph(store, "small", [("a", "b"), ("b", "c")])
    cytoscape.view_threshold = 6
    assert send_to_cytoscape(store, "small") == []
    cytoscape.view_threshold = 5
    assert "made no view of it, so the layout did not arrive" in cli("cytoscape", "send", "small").stderr


def test_a_sent_network_is_fitted_to_the_window(store, cytoscape):
    store_graph(store, "small", [("a", "b")])
    send_to_cytoscape(store, "small")
    assert cytoscape.networks[cytoscape.current].is_fitted


@pytest.mark.parametrize(("title", "value"), [("selected", "yes"), ("Selected", 2)])
def test_an_attribute_does_not_collide_with_a_column_of_cytoscapes(store, title, value):
    graph = nx.Graph([("a", "b", {title: value})])
    graph.nodes["a"][title] = value
    ingest(store, graph, name="net")
    assert [f"is written as '{title}_2'" in note for note in send_to_cytoscape(store, "net")] == [True, True]
    select_in_cytoscape(["b"])
    fetch_from_cytoscape(store, name="back")
    assert stored(store, "back").nodes == {"a": {f"{title}_2": value}, "b": {}}


def test_a_flag_called_selected_is_said_to_become_the_selection(store):
    graph = nx.Graph([("a", "b")])
    graph.nodes["a"]["selected"] = True
    ingest(store, graph, name="net")
    assert send_to_cytoscape(store, "net") == ["In Cytoscape, the node attribute 'selected' becomes the selection."]
    assert selected_in_cytoscape() == ["a"]


def test_the_version_is_blamed_only_if_it_is_too_old(store, cytoscape):
    store_graph(store, "small", [("a", "b")])
    cytoscape.version = "3.9.1"
    with pytest.raises(FabricmapError, match=r"3\.9\.1 cannot read CX2.*3\.10 or later"):
        send_to_cytoscape(store, "small")
    cytoscape.override = 412, {}, '{"errors": [{"message": "Out of memory."}]}'
    with pytest.raises(FabricmapError, match=r"answered 412: Out of memory$"):
        send_to_cytoscape(store, "small")


def test_coordinates_that_were_enlarged_for_cytoscape_come_back_at_their_size(store, cytoscape):
    graph = nx.Graph([("a", "b")])
    nx.set_node_attributes(graph, {"a": (0.1, 0.2), "b": (0.7, -1 / 3)}, "pos")
    ingest(store, graph, name="net")
    send_to_cytoscape(store, "net")
    assert max(x for x, _ in cytoscape.networks[cytoscape.current].positions.values()) > 50
    fetch_from_cytoscape(store, name="back")
    assert points(store, "back", "imported") == dict(graph.nodes(data="pos"))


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
