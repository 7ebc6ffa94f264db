import pytest

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.shell.search import Search
from fabricmap.store.network.autocomplete import suggest_nodes
from support.graphs import store_graph
from support.visitors import Visitor


@pytest.fixture
def visitor(store, tmp_path):
    """The hub is called by other nodes' names, so the node with most neighbours is never the right one."""
    store_graph(store, "net", [("hub", name) for name in ("Tp53", "P04637", "ENSG00000000001", "twin1", "twin2")])
    (tmp_path / "nodes.tsv").write_text("name\tlabel\taliases\nhub\tHUB1\tTp53|old\ntwin1\tSAME\t\ntwin2\tSAME\t\n")
    compute.attach(store, "net", tmp_path / "nodes.tsv")
    return Visitor(ServerState(store), [Search])


def selected(visitor):
    return visitor.session.snapshot.graph.names.take(visitor.session.selection.nodes).to_pylist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Tp53", "Tp53"),
        ("TP53", "Tp53"),
        ("sp|P04637|P53_HUMAN", "P04637"),
        ("ENSG00000000001.7", "ENSG00000000001"),
        ("old", "hub"),
        ("0463", "P04637"),
    ],
)
def test_the_search_box_suggests_and_selects_what_the_resolver_finds_or_else_a_part(visitor, typed, name):
    visitor.do(Search, "find", text=typed, add=False)
    assert selected(visitor) == [name]
    assert suggest_nodes(visitor.session.snapshot, typed)[0]["node"] == visitor.session.selection.nodes[0]


def test_a_label_of_two_nodes_selects_neither_and_suggests_both(visitor):
    assert "could be several nodes" in visitor.do(Search, "find", text="SAME", add=False)
    assert selected(visitor) == []
    assert [match["also"] for match in suggest_nodes(visitor.session.snapshot, "SAME")] == ["twin1", "twin2"]


def test_the_browser_refuses_a_paste_that_would_close_its_connection(board):
    board.open(network="pair").page.get_by_label("Search", exact=True).evaluate(
        """(box) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", "a\\n".repeat(15e6));
            box.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
        }"""
    )
    assert board.settle().notices() == ["A pasted text can have at most 2,000,000 characters."]
    assert "selection=" in board.search("a").page.url
