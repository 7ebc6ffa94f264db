"""The page's address, which people save: what it means must never change."""

import re
from urllib.parse import parse_qsl

import pytest

from fabricmap import compute
from fabricmap.dashboard.clusters.breadcrumbs import NodeSet, TrailStep, unpack_trail
from fabricmap.dashboard.core.filters import unpack_rules
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.core.state import IN_URL, State
from fabricmap.store.network.filters import FilterRule
from fabricmap.store.network.selection import Selection
from support.browser import ROOT
from support.graphs import store_graph
from support.visitors import Visitor

EMPTY = "network layout colour size edge_colour classes selection subsets filter drawer box beside beside_box trail"
EMPTY += " density colour_map per_pixel namespace_weights similarity collected background_list namespace term tested"
DEFAULTS = {
    **dict.fromkeys(EMPTY.split(), ""),
    **dict.fromkeys(("shadows", "shading", "similar", "compare"), False),
    **{"view": "fabric", "tab": "details", "groups": "12", "naming": "distinctive", "background": "network"},
    "correction": "all",
}


def test_released_parameters_keep_their_names_and_defaults():
    assert {name: getattr(State(), name) for name in DEFAULTS} == DEFAULTS
    assert set(DEFAULTS) <= set(IN_URL)


def test_the_manual_lists_every_parameter():
    listed = re.findall(r"`(\w+)`", (ROOT / "docs/reference/address.md").read_text(encoding="utf-8"))
    assert set(IN_URL) <= set(listed)


def test_saved_values_keep_their_meaning():
    saved = "filter=edge,weight,min,2~node,attribute%3Aa%252Cb,is,x&trail=open,a%252Fb,T1%2Faround2,c,T2"
    given = dict(parse_qsl(saved))
    assert unpack_rules(given["filter"]) == [
        FilterRule("edge", "weight", "min", "2"),
        FilterRule("node", "attribute:a,b", "is", "x"),
    ]
    assert unpack_trail(given["trail"]) == (
        TrailStep("open", (NodeSet("a/b", "T1"),)),
        TrailStep("around", (NodeSet("c", "T2"),), 2),
    )
    selection = Selection.unpack("Y2LazcLAwMQAAwA", 1000, 10)
    assert (selection.nodes.tolist(), selection.edges.tolist()) == ([1, 700], [3])


@pytest.mark.parametrize(
    ("layout", "shown", "notices"),
    [
        ("force", ("node-link", "force", "0,0,1,1"), []),
        ("gone", ("fabric", "fabric", ""), ["There is no layout named gone."]),
    ],
)
def test_a_layout_brings_its_view_and_a_missing_one_is_told_of(store, layout, shown, notices):
    store_graph(store, "net", [("a", "b"), ("b", "c")])
    compute.layout(store, "net", "force")
    visitor = Visitor(ServerState(store), [], network="net", layout=layout, box="0,0,1,1")
    assert ((visitor.state.view, visitor.state.layout, visitor.state.box), visitor.notices) == (shown, notices)
