import re
from html import unescape

import numpy as np
import pytest

from fabricmap import compute
from fabricmap.dashboard.core.framing import bulk
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.details.card import DetailsCard
from fabricmap.dashboard.details.module_summary import summarise_module
from fabricmap.dashboard.shell.search import Search
from fabricmap.store.network.cluster_facts import cluster_facts
from fabricmap.store.network.group_search import suggest
from fabricmap.store.network.network import Network
from fabricmap.store.network.snapshot import NetworkSnapshot
from support.experiments import results
from support.graphs import store_graph
from support.modules import members, store_hierarchy, store_modules
from support.terms import store_terms
from support.visitors import Visitor

MINE = "<img src=x onerror=alert(1)> R&D's pre-mRNA"


def store_map(store, name, annotated=True):
    store_modules(store, name, annotated)
    store_hierarchy(store, name, lambda node: node[:2], lambda node: node[0], firmness=0.7)


def new_visitor(store, **settings):
    return Visitor(ServerState(store, **settings), [Search, DetailsCard], network="net")


def selected(visitor):
    return set(visitor.session.snapshot.graph.names.take(visitor.session.selection.nodes).to_pylist())


def text_of(visitor):
    return " ".join(unescape(re.sub("<[^>]*>", " ", visitor.sees(DetailsCard))).split())


def test_a_pasted_list_that_is_a_module_gets_its_card_and_any_other_does_not(store):
    store_map(store, "net")
    visitor = new_visitor(store)
    visitor.do(Search, "find", text="\n".join(members("b1")), add=False)
    assert text_of(visitor).startswith("a'b, c/d complex b1 Module of 6 nodes. Firm: most of it")
    assert "6 of them have the term “complex b1”, of 6 in the network" in text_of(visitor)
    visitor.do(Search, "find", text="c00", add=True)
    assert "Module" not in text_of(visitor)


def test_a_genes_results_and_modules_are_not_buried_under_a_wide_table(store):
    store_map(store, "net")
    table = results("a0")
    compute.attach(store, "net", table[["gene"]].assign(**{f"detail{number}": "x" for number in range(30)}))
    compute.attach(store, "net", table)
    visitor = new_visitor(store)
    visitor.do(Search, "find", text="a01", add=False)
    assert re.search("log2FoldChange .* padj .* detail0 .* 25 more attributes .* detail29 x Modules", text_of(visitor))


def test_a_read_only_server_neither_offers_nor_makes_a_new_name(store):
    store_map(store, "net")
    visitor = new_visitor(store, read_only=True)
    visitor.do(Search, "find", text="complex a0", add=False)
    assert "Module of 6" in text_of(visitor)
    assert "Rename" not in text_of(visitor)
    key = {"clustering": "modules", "level": "0", "number": "0"}
    assert "read-only" in visitor.do(DetailsCard, "rename", **key, old="complex a0", new="x")
    assert "must be a whole number" in visitor.do(DetailsCard, "cluster", **key | {"number": "9"})


def test_typical_members_and_neighbours_agree_with_the_names_and_a_count_by_hand(store):
    rng = np.random.default_rng(0)
    pairs = {(one, other) for one in range(120) for other in range(one)}
    chance = {0: 0.5, 1: 0.08}
    pairs = [pair for pair in sorted(pairs) if rng.random() < chance.get(pair[0] // 12 - pair[1] // 12, 0.01)]
    store_graph(store, "net", [(f"{one:03}", f"{other:03}") for one, other in pairs])
    store_hierarchy(store, "net", lambda name: int(name) // 12)
    facts = cluster_facts(NetworkSnapshot(Network.open(store, "net")), "modules")
    ends = [(one // 12, other // 12) for pair in pairs for one, other in (pair, pair[::-1])]
    for number in range(10):
        summary = summarise_module(facts.cluster(0, number))
        assert summary["cluster"].name == "{:03}, {:03}, …".format(*summary["typical"])
        leaving = [far for near, far in ends if near == number != far]
        others = [near for near, _ in ends if near != number]
        assert abs(summary["neighbours"][0][0].number - number) == 1
        for neighbour, links, ratio in summary["neighbours"]:
            assert links == leaving.count(neighbour.number)
            assert 1 <= ratio == pytest.approx(links / len(leaving) / (others.count(neighbour.number) / len(others)))


def test_the_members_that_give_a_module_its_name_are_listed_before_its_best_linked(store):
    ring = [(f"n{node}", f"n{(node + 1) % 6}") for node in range(6)]
    store_graph(store, "net", [*ring, *((hub, f"n{node}") for hub in "ab" for node in range(6))], list("stuvwxyz"))
    store_terms(store, "net", {f"n{node}": ["T:ring"] for node in range(6)} | {name: ["T:far"] for name in "stuvwxyz"})
    store_hierarchy(store, "net", lambda name: name if name > "r" else "")
    snapshot = NetworkSnapshot(Network.open(store, "net"))
    typical = summarise_module(cluster_facts(snapshot, "modules").cluster(0, 0))["typical"]
    assert [name[0] for name in snapshot.graph.names.take(typical).to_pylist()] == list("nnnnnnab")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("Nucleotide excision", [("term", "nucleotide-excision repair", 2), ("term", "slow nucleotide excision", 1)]),
        ("repair NUCLEOTIDE-exc", [("term", "nucleotide-excision repair", 2)]),
        ("premrna", [("module", MINE, 18)]),
        ("x:2", [("term", "slow nucleotide excision", 1)]),
        ("c00", [("node", "c00", None), ("term", "c00 binding", 1)]),
        ("complex-B1", [("module", "complex b1", 6), ("term", "complex b1", 6)]),
        ("%_", []),
    ],
)
def test_search_finds_groups_whatever_the_case_and_hyphens(store, typed, expected):
    store_map(store, "net")
    titles = {"X:1": "nucleotide-excision repair", "X:2": "slow nucleotide excision", "X:3": "c00 binding"}
    store_terms(store, "net", {"a00": list(titles), "a01": ["X:1"]}, source="more", titles=titles)
    compute.rename(store, "net", "=1+1", MINE)
    found = suggest(NetworkSnapshot(Network.open(store, "net")), typed)
    assert [(match["kind"], match["label"], match.get("size")) for match in found] == expected


def test_a_list_of_the_members_that_name_a_module_means_only_them(store):
    store_map(store, "net", annotated=False)
    visitor = new_visitor(store)
    name = store.sql("SELECT label FROM cluster_labels WHERE level = 1 AND cluster = 2")["label"][0].as_py()
    pair = name.split(", ")[:2]
    assert suggest(visitor.session.snapshot, " ".join(pair))[0]["kind"] == "module"
    visitor.do(Search, "find", text=" ".join(pair), add=False)
    assert selected(visitor) == set(pair)


def test_the_bulk_of_some_points_leaves_out_only_strays():
    rng = np.random.default_rng(0)
    for points in (rng.random((2000, 2)), rng.random((50, 2)) * [9, 1], np.arange(9.0)[:, None], np.ones((1, 2))):
        assert bulk(points).all()
    points = np.concatenate([rng.random((40, 2)), 50 + 100 * rng.random((15, 2))])
    assert bulk(points).tolist() == [True] * 40 + [False] * 15


def test_a_visitor_finds_a_module_walks_its_family_and_renames_it(board, served):
    store_map(served, "atlas")
    compute.layout(served, "atlas", "clustered", clustering="modules")
    page = board.open(network="atlas", layout="clustered").page
    whole = board.viewport()
    page.get_by_label("Search", exact=True).fill("COMPLEX-b1")
    page.get_by_role("option", name="complex b1").first.wait_for()
    assert page.locator("#matches [role=presentation] > :first-child").all_inner_texts() == ["Modules", "Terms"]
    board.press("ArrowDown", "Enter")
    assert "Module of 6 nodes" in board.text("Details")
    assert board.viewport()[2] - board.viewport()[0] < (whole[2] - whole[0]) / 2

    board.click("a'b, c/d")
    assert re.search("Region of 18 nodes.*3 parts.*Neighbouring regions\n<b>x</b>", board.text("Details"), re.DOTALL)
    page.get_by_text("Rename", exact=True).click()
    page.get_by_label("New name").fill(MINE)
    board.press("Enter")
    assert board.text("Details").startswith(MINE)
    assert not page.get_by_label("New name").is_visible()
    assert served.sql("FROM fabric_bands WHERE network = 'atlas' AND label = ?", [MINE]).num_rows == 2

    board.click("b00")
    assert f"Modules\n{MINE}\n18 nodes\ncomplex b0\n6 nodes" in board.text("Details")
    board.click(MINE)
    page.get_by_text("Rename", exact=True).click()
    assert board.click("Use the computed name").text("Details").startswith("a'b, c/d")
    assert "All nodes that have the term T:cell" in board.search("cell").text("Details")
    assert board.notices() == []
