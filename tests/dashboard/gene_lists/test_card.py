"""The card about a selected list, on a read-only server and in a real browser."""

import html
import re
import threading
from urllib.parse import parse_qsl

import networkx
import pytest

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.details.selection_tools import SelectionTools
from fabricmap.dashboard.gene_lists import card
from fabricmap.dashboard.gene_lists.card import GeneListCard
from fabricmap.dashboard.saving.save import SaveCard
from fabricmap.dashboard.styling.style_card import StyleCard
from fabricmap.store.network.selection import Selection
from support.graphs import store_graph
from support.modules import members, store_hierarchy, store_modules
from support.visitors import AWKWARD, Visitor

NAMES = [AWKWARD[0] if node == 9 else f"g{node:03}" for node in range(240)]
EDGES = [(NAMES[a], NAMES[b]) for a, b in networkx.planted_partition_graph(20, 12, 0.7, 0.006, seed=0).edges]
HITS = [*NAMES[:9], NAMES[100], NAMES[200]]
"""Most of one community, and two strangers."""


def visit(store, names, network="net", **state):
    visitor = Visitor(
        ServerState(store, read_only=True),
        [StyleCard, SelectionTools, GeneListCard, SaveCard],
        network=network,
        **state,
    )
    if names:
        select(visitor, names)
    return visitor


def numbers(visitor, names):
    return Selection.of(map(visitor.session.snapshot.graph.names.to_pylist().index, names))


def select(visitor, names):
    visitor.session.submit(lambda: visitor.session.select(numbers(visitor, names)))
    visitor.settle()


def selected(visitor):
    return set(visitor.session.snapshot.graph.names.take(visitor.session.selection.nodes).to_pylist())


def text(visitor, awaited):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", visitor.waits_for(GeneListCard, awaited))).split())


@pytest.fixture
def visitor(store):
    store_graph(store, "net", EDGES)
    return visit(store, HITS)


def test_the_sentence_has_the_figures_of_the_function(store, visitor):
    edges = compute.cohesion(store, "net", HITS).to_pylist()[0]
    sentence = f"More linked than chance: {edges['observed']} links, against {edges['expected']:.2g} for random nodes"
    assert sentence in text(visitor, "than chance")
    assert "<table" not in visitor.sees(GeneListCard)
    select(visitor, NAMES[::12])
    assert "No more linked than chance" in text(visitor, "No more")
    select(visitor, NAMES[:1])
    assert visitor.sees(GeneListCard) == ""


def test_the_background_is_that_of_the_terms_tab(store, visitor):
    token = visitor.session.tile_service.token(visitor.session.snapshot, numbers(visitor, NAMES[:150]))
    edges = compute.cohesion(store, "net", HITS, background=NAMES[:150], warn=str).to_pylist()[0]
    said = text(visit(store, HITS, background="list", background_list=token), "than chance")
    assert f"against {edges['expected']:.2g} for random background nodes" in said
    assert "1 outside the background left out" in said


def test_the_measured_genes_of_an_experiment_can_be_the_background(store, tmp_path):
    store_graph(store, "net", EDGES)
    rows = [f"{name},100,1.5,0.2,7.5,0.001,0.01" for name in NAMES[:150]]
    (tmp_path / "de.csv").write_text("\n".join(["gene,baseMean,log2FoldChange,lfcSE,stat,pvalue,padj", *rows]))
    compute.attach(store, "net", tmp_path / "de.csv")
    edges = compute.cohesion(store, "net", HITS, background=tmp_path / "de.csv", warn=str).to_pylist()[0]
    said = text(visit(store, HITS, background="measured"), "than chance")
    assert f"against {edges['expected']:.2g} for random background nodes" in said


def test_the_page_goes_on_while_the_test_runs(store, monkeypatch):
    go, test = threading.Event(), card.cohesion_of
    monkeypatch.setattr(card, "cohesion_of", lambda *given: go.wait(60) and test(*given))
    store_graph(store, "net", EDGES)
    visitor = visit(store, HITS)
    assert "Comparing with random lists" in visitor.sees(GeneListCard)
    go.set()
    assert "More linked" in text(visitor, "than chance")


def test_a_module_is_not_tested_and_neither_is_a_huge_list(store, monkeypatch):
    store_modules(store, "net", annotated=False)
    store_hierarchy(store, "net", lambda name: name[:2])
    visitor = visit(store, members("a0") | members("b1"))
    assert "would be circular" in text(visitor, "circular")
    select(visitor, members("a0") | {"b00"})
    assert "circular" not in text(visitor, "of like degree")
    monkeypatch.setattr(card, "MOST_ENDS", 10)
    select(visitor, members("c"))
    assert "too large" in visitor.sees(GeneListCard)
    assert "too large to connect" in visitor.do(GeneListCard, "connect")


def test_next_genes_stay_those_of_the_own_list_while_they_are_added(store, visitor):
    table = compute.rank(store, "net", "diffusion", HITS, top=10)
    visitor.do(GeneListCard, "ask", question="next")
    said = text(visitor, "Supported by")
    assert table.schema.metadata[b"summary"].decode().strip('"') in said
    assert all(f"{row['label']} {', '.join(row['support'][:3])}" in said for row in table.to_pylist())
    assert AWKWARD[0] in said
    assert AWKWARD[0] not in visitor.sees(GeneListCard)
    visitor.do(GeneListCard, "pick_all")
    visitor.do(GeneListCard, "pick", node=str(numbers(visitor, AWKWARD[:1]).nodes[0]), value=False)
    assert selected(visitor) == {*HITS, *table["name"].to_pylist()} - {AWKWARD[0]}
    again = visit(store, [], **dict(parse_qsl(visitor.state.to_query())))
    assert f"{said.partition('Held out')[2]} The test and the next genes are those" in text(again, "Supported by")


def test_hubs_stand_beside_their_expected_degree(store, visitor):
    best = compute.rank(store, "net", "betweenness", HITS).to_pylist()[0]
    visitor.do(GeneListCard, "ask", question="hubs")
    visitor.do(GeneListCard, "measure", value="betweenness")
    row = f"{best['label']} {best['score']:.2g} {best['degree']} {best['expected_degree']:.2g} {best['network_degree']}"
    assert f"Overall {row}" in text(visitor, "Score")


def test_connectors_are_marked_until_they_are_taken_out(store, visitor):
    visitor.do(StyleCard, "by", field="colour", value="degree")
    visitor.do(GeneListCard, "ask", question="connect")
    joined = compute.connect(store, "net", HITS)["name"].to_pylist()
    assert selected(visitor) == set(joined) > set(HITS)
    assert f"With {len(joined) - 11} connectors, the list is in one piece" in text(visitor, "connectors")
    own_links = compute.cohesion(store, "net", HITS)["observed"][0]
    assert f"chance: {own_links} links" in text(visitor, "than chance")
    visitor.do(GeneListCard, "disconnect")
    assert (selected(visitor), visitor.state.style.colour) == (set(HITS), "degree")

    visitor.do(GeneListCard, "connect")
    visitor.do(SelectionTools, "subset")
    visitor.do(SaveCard, "figure", extent="whole", format="svg", width="")
    assert f"Connectors ({len(joined) - 11})" in visitor.downloaded().content.decode()
    visitor.do(StyleCard, "by", field="colour", value="component")
    assert visitor.state.style.colour == "component"


def test_a_list_is_extended_and_connected_in_a_browser(board, served):
    store_graph(served, "gene list", EDGES)
    board.open(network="gene list").page.get_by_label("List of names").fill("\n".join(HITS))
    board.click("Select").page.get_by_text("More linked than chance").wait_for()
    board.click("Next genes").page.get_by_label(f"Add {AWKWARD[0]} to the selection").check()
    assert "12 nodes" in board.settle().text("Selection")
    assert "Connectors" in board.click("Connect").text("Legend")
    assert "12 nodes" in board.click("Take them out").text("Selection")
