"""The page asks before it deletes, can undo, and names a lost manifest."""

import pytest

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.layouts.card import LayoutsCard
from fabricmap.dashboard.networks.confirmation import Confirmation
from fabricmap.dashboard.networks.store_problem import StoreProblem
from fabricmap.dashboard.networks.undo import UndoCard
from fabricmap.store.storage.manifest import read_manifest
from support.graphs import store_graph
from support.visitors import Visitor, eventually

EDGES = [("a", "b"), ("b", "c")]


def test_a_second_clustering_is_asked_about_and_again_if_more_is_at_stake(store):
    store_graph(store, "net", EDGES)
    compute.cluster(store, "net")
    visitor = Visitor(server_state := ServerState(store), [LayoutsCard], tab="layouts")
    visitor.do(LayoutsCard, "method", value="cluster")
    visitor.do(LayoutsCard, "start", seed="1")
    assert "clustering louvain of net" in visitor.sees(Confirmation)
    compute.layout(store, "net", "clustered")
    assert "has changed" in visitor.answer("Replace")
    assert "layout clustered of net" in visitor.sees(Confirmation)
    visitor.do(Confirmation, "keep")
    assert (visitor.sees(Confirmation).strip(), server_state.jobs.running()) == ("", [])


def test_the_last_network_comes_back_from_behind_the_demo(store):
    store_graph(store, "net", EDGES)
    store.remove("net")
    visitor = Visitor(ServerState(store), [UndoCard], tab="layouts")
    assert "The network net (3 nodes" in visitor.sees(UndoCard)
    assert "brought back" in visitor.do(UndoCard, "undo")
    assert (visitor.state.network, visitor.sees(UndoCard)) == ("net", "")


def test_the_room_is_freed_only_after_a_question(store):
    for name in ("kept", "gone"):
        store_graph(store, name, EDGES)
    store.remove("gone")
    visitor = Visitor(ServerState(store), [UndoCard], tab="layouts")
    visitor.do(UndoCard, "discard")
    assert read_manifest(store.path).undo
    assert "Freed" in visitor.answer("Delete for good")
    assert (read_manifest(store.path).undo, visitor.sees(UndoCard)) == (None, "")


def test_a_lost_manifest_is_shown_in_place_of_the_demo_until_it_is_back(store):
    store_graph(store, "net", EDGES)
    early = Visitor(server_state := ServerState(store), [StoreProblem])
    (store.path / "manifest.json").unlink()
    visitors = [early, Visitor(server_state, [StoreProblem])]
    early.session.poll()
    assert all("manifest.json is missing" in visitor.sees(StoreProblem) for visitor in visitors)
    store.repair()
    for visitor in visitors:
        visitor.session.poll()
        eventually(lambda visitor=visitor: not visitor.sees(StoreProblem))
        assert visitor.state.network == "net"


def test_a_layout_is_replaced_only_when_confirmed_and_comes_back(board, served):
    store_graph(served, "<b>asked", EDGES)

    def version():
        return read_manifest(served.path).network("<b>asked").result("layout", "fabric").version

    first, question = version(), board.page.get_by_role("alertdialog")
    board.open(network="<b>asked", tab="layouts").click("Adjust fabric").click("Start")
    assert "the earlier layout fabric of <b>asked" in question.inner_text()
    board.press("Escape")
    assert (question.count(), version()) == (0, first)
    board.click("Start").click("Replace").wait_for_notice("This deleted the earlier layout fabric")
    assert version() != first
    board.click("Undo")
    question.get_by_role("button", name="Undo").click()
    board.wait_for_notice("This brought back")
    assert version() == first


@pytest.mark.slow
def test_a_network_whose_only_layout_was_dropped_gets_another(store):
    store_graph(store, "net", EDGES)
    next(store.path.rglob("fabric_rows-*")).unlink()
    store.repair()
    visitor = Visitor(ServerState(store), tab="layouts")
    assert visitor.notices == []
    visitor.do(LayoutsCard, "method", value="fabric")
    visitor.do(LayoutsCard, "start", seed="0")
    visitor.until(lambda: visitor.state.layout == "fabric")
