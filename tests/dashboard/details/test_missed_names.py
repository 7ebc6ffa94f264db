"""The names that a pasted list missed stay with the selection, with the nodes that they may have meant."""

import re

import pytest

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.details.missed_names import MissedNamesCard
from fabricmap.dashboard.details.selection_tools import SelectionTools
from fabricmap.dashboard.shell.search import Search
from fabricmap.store import Store
from fabricmap.store.network.spelling import meant_nodes
from support.graphs import store_graph
from support.visitors import AWKWARD, Visitor


@pytest.fixture(scope="module")
def genes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("missed")
    store, others = Store(folder / "store"), ["TP53", "TP63", "BRCA1", "IL6", "ENSG00000000001", "twin1", "twin2"]
    store_graph(store, "net", [("TP63", "TP33"), ("BRCA1", "BRCA2"), *(("MDM2", name) for name in others)])
    (folder / "nodes.tsv").write_text("name\tlabel\taliases\nMDM2\tMDM2\tHDMX\ntwin1\tSAME\t\ntwin2\tSAME\t\n")
    compute.attach(store, "net", folder / "nodes.tsv")
    return store


@pytest.fixture
def visitor(genes):
    return Visitor(ServerState(genes), [Search, SelectionTools, MissedNamesCard])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("tp35", ["TP53", "TP33"]),
        ("BRAC1", ["BRCA1"]),
        ("BRCA", ["BRCA1", "BRCA2"]),
        ("IL-6", ["IL6"]),
        ("HDNX", ["HDMX"]),
        ("ENSG00000000002", []),
        ("TP.*", []),
        ("(é\\", []),
    ],
)
def test_names_one_slip_away_are_suggested(visitor, typed, meant):
    assert [text for _, text in meant_nodes(visitor.session.snapshot, typed)] == meant


def test_missed_names_stay_while_the_list_does_and_a_suggestion_mends_one(visitor):
    visitor.do(Search, "find", text="\n".join(["TP53", "IL6", "BRAC1", AWKWARD[0], "SAME"]), add=False)
    card = visitor.sees(MissedNamesCard)
    assert all(text in card for text in ("3 names not found", "&lt;img", "could be", "(twin1)", "(twin2)"))
    place, node = re.search(r'data-place="(\d+)" data-node="(\d+)" title="Add BRCA1', card).groups()
    visitor.do(MissedNamesCard, "take", place=place, node=node)
    assert {visitor.session.snapshot.label(node) for node in visitor.session.selection.nodes} == {
        "TP53",
        "IL6",
        "BRCA1",
    }
    for action in ("neighbours", "subset"):
        visitor.do(SelectionTools, action)
        assert "2 names not found" in visitor.sees(MissedNamesCard)
    visitor.do(MissedNamesCard, "dismiss")
    assert not visitor.sees(MissedNamesCard)


def test_a_list_without_any_match_gets_suggestions_until_something_else_is_selected(visitor):
    assert "Not in the network" in visitor.do(Search, "find", text="BRAC1", add=False)
    assert "Add BRCA1" in visitor.sees(MissedNamesCard)
    visitor.do(Search, "pick", node=0, add=False)
    assert not visitor.sees(MissedNamesCard)
