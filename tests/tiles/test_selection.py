import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabricmap.store.errors import FabricmapError, NotFound
from fabricmap.store.network.selection import NOTHING, Selection
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style
from support.graphs import make_graph, store_graph

numbers = st.sets(st.integers(0, 2**31 - 2) | st.integers(0, 50))


def plain(selection):
    return selection.nodes.tolist(), selection.edges.tolist()


@given(numbers, numbers)
def test_a_packed_selection_comes_back(nodes, edges):
    packed = Selection.of(nodes, edges).pack()
    assert packed.replace("-", "").replace("_", "").isalnum()
    assert plain(Selection.unpack(packed, 2**31 - 1, 2**31 - 1)) == (sorted(nodes), sorted(edges))


@given(numbers, numbers)
def test_selections_combine_as_sets(one, other):
    a, b = Selection.of(one, other), Selection.of(other)
    assert plain(a | b) == (sorted(one | other), sorted(other))
    assert plain(a & b) == (sorted(one & other), [])
    assert plain(a - b) == (sorted(one - other), sorted(other))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "?",
        "é",
        "AAAA",
        Selection.of([1, 2, 3]).pack()[:-3],
        Selection.of([10]).pack(),
        Selection.of([], [5]).pack(),
    ],
)
def test_a_text_that_is_no_selection_of_this_network_is_refused(text):
    with pytest.raises(NotFound, match="not a selection"):
        Selection.unpack(text, 10, 5)


def test_one_node_brings_all_its_edges_and_several_bring_those_among_them():
    graph = make_graph([("a", "b"), ("a", "c"), ("b", "c"), ("c", "d")])
    assert plain(Selection.of([0]).with_links(graph)) == ([0], [0, 1])
    assert plain(Selection.of([0, 1, 3]).with_links(graph)) == ([0, 1, 3], [0])
    assert plain(Selection.of([0, 1], [3]).with_links(graph).with_ends(graph)) == ([0, 1, 2, 3], [3])


@pytest.fixture
def tile_service(store):
    store_graph(store, "chain", [(f"n{number}", f"n{number + 1}") for number in range(5000)])
    return TileService(store)


def scattered(count):
    return Selection.of(*np.random.default_rng(0).integers(0, 5000, (2, count)))


@pytest.mark.parametrize("count", [0, 3, 2000])
def test_a_token_is_short_and_another_process_can_read_it(tile_service, count):
    token = tile_service.token(tile_service.load("chain"), scattered(count))
    other = TileService(tile_service.store)
    assert len(token) < 100
    assert plain(other.selection(other.load("chain"), token)) == plain(scattered(count))


def test_a_token_does_not_outlive_its_network(tile_service):
    token = tile_service.token(tile_service.load("chain"), scattered(3))
    store_graph(tile_service.store, "chain", [(f"m{number}", f"m{number + 1}") for number in range(5000)], replace=True)
    with pytest.raises(NotFound, match="another network"):
        tile_service.selection(tile_service.load("chain"), token)


def test_a_selection_that_is_no_longer_kept_says_so_and_can_be_kept_again(tile_service):
    snapshot = tile_service.load("chain")
    token = tile_service.token(snapshot, scattered(2000))
    for file in (tile_service.store.path / "selections").rglob("*.cached"):
        file.unlink()
    other = TileService(tile_service.store)
    with pytest.raises(NotFound, match="no longer kept"):
        other.selection(snapshot, token)
    assert other.selection(snapshot, other.token(snapshot, scattered(2000)))
    assert other.selection(snapshot, "") is NOTHING


def test_a_style_is_its_query_string():
    style = Style(shadows=True, labels=False, selection="abcd.x")
    assert style.to_query() == {"shadows": "1", "labels": "0", "selection": "abcd.x"}
    assert Style.from_query({**style.to_query(), "v": "7"}) == style
    with pytest.raises(FabricmapError, match="shadows must be 0 or 1"):
        Style.from_query({"shadows": "yes"})
