import pytest

from fabricmap.store.network.network import Network
from fabricmap.store.network.selection import Selection
from fabricmap.tiles.fabric.arrays import Fabric
from fabricmap.tiles.fabric.tour import first_stop, is_end, link_ends, moves_from
from fabricmap.tiles.geometry import Box
from support.graphs import random_multigraph, store_graph

BACK = {"left": "right", "right": "left", "up": "down", "down": "up", "shadow": "shadow"}


@pytest.fixture(params=[False, True], ids=["plain", "shadows"])
def fabric(store, request):
    store_graph(store, "net", *random_multigraph(4))
    network = Network.open(store, "net")
    return Fabric.read(network, network.record.result("layout", "fabric"), request.param)


def all_ends(fabric):
    return {
        (column, int(row)) for column in range(fabric.columns) for row in (fabric.top[column], fabric.bottom[column])
    }


def test_every_move_leads_to_an_end_and_can_be_taken_back(fabric):
    for column, row in (ends := all_ends(fabric)):
        moves = moves_from(fabric, (column, row))
        assert set(moves.values()) <= ends
        assert moves.get("right") == min(
            (other for other in ends if other[1] == row and other[0] > column), default=None
        )
        assert ("shadow" in moves) == (fabric.is_shadow.any() and fabric.top[column] != fabric.bottom[column])
        for move in moves.keys() & BACK.keys():
            assert moves_from(fabric, moves[move])[BACK[move]] == (column, row)


def test_a_tour_starts_at_the_selected_node_if_that_has_links(fabric):
    for row, node in enumerate(fabric.node):
        stop = first_stop(fabric, Selection.of([node]), Box(-50, -50, -40, -40))
        assert is_end(fabric, stop)
        assert stop[1] == row or not len(fabric.ends_on(row))


def test_the_ends_in_a_box_are_those_whose_middle_is_in_it(fabric):
    inside = {column for column, row in all_ends(fabric) if 10.7 <= column + 0.5 <= 40.6 and 3.2 <= row + 0.5 <= 9.4}
    assert link_ends(fabric, Box(10.7, 3.2, 40.6, 9.4)).tolist() == sorted(inside)
