import re

import pytest
from markupsafe import escape

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.layouts.first_layout import FirstLayout
from fabricmap.dashboard.networks.confirmation import Confirmation
from fabricmap.dashboard.networks.remove import RemoveCard
from support.graphs import store_graph
from support.placed import store_drawing
from support.visitors import AWKWARD, Visitor


def choices(visitor):
    return {title: key for key, title in re.findall(r'<option value="(\w+)">(.*?)<', visitor.sees(RemoveCard))}


def remove(visitor, title):
    what = choices(visitor)[escape(title)]
    visitor.do(RemoveCard, "ask", what=what)
    assert escape(title) in visitor.sees(Confirmation)
    return visitor.answer("Remove")


@pytest.mark.slow
@pytest.mark.parametrize("name", [*AWKWARD[:3], "../other"])
def test_a_layout_and_then_its_network_are_removed(store, name):
    store_graph(store, "other", [("a", "b")])
    store_graph(store, name, [("a", "b")])
    compute.layout(store, name, "fabric", name=name)
    visitor = Visitor(ServerState(store), [RemoveCard], network=name, layout=name, tab="layouts")
    assert remove(visitor, f"the layout {name}") == f"Removed {name}."
    assert (visitor.state.layout, len(choices(visitor))) == ("fabric", 1)
    assert remove(visitor, f"the whole network {name}") == f"Removed {name}."
    assert ([network.name for network in store.networks()], visitor.state.network) == (["other"], "other")


def test_nothing_is_removed_unasked_or_after_it_was_replaced(store):
    store_graph(store, "net", [("a", "b")])
    visitor = Visitor(ServerState(store), [RemoveCard], tab="layouts")
    what = choices(visitor)["the whole network net"]
    assert "Nothing was deleted" in visitor.do(Confirmation, "answer", answer="Remove")
    visitor.do(RemoveCard, "ask", what=what)
    store_graph(store, "net", [("c", "d")], replace=True)
    assert "Nothing was removed" in visitor.answer("Remove")
    assert len(store.networks()) == 1


def test_removing_the_last_node_link_layout_does_not_compute_another(store):
    store_drawing(store, "net", [("a", "b")], {"a": (0, 0), "b": (1, 1)})
    visitor = Visitor(server_state := ServerState(store), [RemoveCard, FirstLayout], view="node-link", tab="layouts")
    remove(visitor, f"the layout {visitor.state.layout}")
    assert (visitor.state.view, server_state.jobs.running()) == ("fabric", [])
