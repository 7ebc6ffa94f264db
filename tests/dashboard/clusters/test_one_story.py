"""The map, the cluster view and the forms agree on the modules, and the network decides which layout opens."""

import html
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest

from fabricmap import compute
from fabricmap.dashboard.clusters.controls import ClusterSettingsCard, ClusterTrail
from fabricmap.dashboard.clusters.details import ClusterDetails
from fabricmap.dashboard.clusters.picture import ClusterPicture
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.layouts.card import LayoutsCard
from fabricmap.dashboard.layouts.first_layout import FirstLayout
from fabricmap.dashboard.map.side_by_side import SideBySideSwitch
from fabricmap.dashboard.shell.header import Header
from fabricmap.store import Store
from fabricmap.store.network import default_layouts
from fabricmap.store.network.network import Network
from fabricmap.store.network.snapshot import NetworkSnapshot
from fabricmap.tiles.seeding.tileset import tilesets_of
from fabricmap.tiles.styling import palettes
from fabricmap.tiles.styling.style import Style
from support.graphs import store_graph
from support.modules import SYSTEMS, store_hierarchy, store_modules
from support.shapes import named
from support.visitors import Visitor

COMPONENTS = (Header, ClusterPicture, ClusterTrail, ClusterSettingsCard, ClusterDetails, LayoutsCard)


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("story"))
    for name in ("plain", "net"):
        store_modules(store, name)
    for method in ("force", "regions"):
        compute.layout(store, "net", method, iterations=20)
    return store


@pytest.fixture
def dense(monkeypatch):
    monkeypatch.setattr(default_layouts, "FEWEST_NODES", 10)
    monkeypatch.setattr(default_layouts, "LEAST_MEAN_DEGREE", 2)


def visit(store, *more, **state):
    return Visitor(ServerState(store), (*COMPONENTS, *more), **{"network": "net"} | state)


def started(visitor, monkeypatch):
    """Record the steps of the jobs that a visitor starts, and run none."""
    steps = []

    def start(spec):
        steps.extend((step.function, step.arguments.get("method")) for step in spec.steps)
        return type("Waiting", (), {"status": "running", "watch": lambda self, watcher: None})()

    monkeypatch.setattr(visitor.session.server_state.jobs, "start", start)
    return steps


@pytest.mark.parametrize(
    ("nodes", "reach", "copies", "lone", "method"),
    [(1000, 4, 1, 3000, "regions"), (999, 20, 1, 50, "force"), (1000, 3, 3, 0, "force")],
)
def test_a_network_is_dense_by_its_linked_nodes_and_their_distinct_neighbours(
    store, nodes, reach, copies, lone, method
):
    ring = [(f"n{one}", f"n{(one + step) % nodes}") for one in range(nodes) for step in range(1, reach + 1)]
    store_graph(store, "net", [(*ends, f"r{copy}") for ends in ring for copy in range(copies)], named("lone", lone))
    assert default_layouts.default_node_link(NetworkSnapshot(Network.open(store, "net"))) == method


def test_a_small_network_opens_as_force_and_its_cluster_view_follows_the_map(mapped):
    visitor = visit(mapped, SideBySideSwitch, view="node-link")
    assert visitor.state.layout == "force"
    visitor.do(Header, "view", view="clusters")
    assert visitor.state.clustering == ""
    visitor.do(Header, "view", view="node-link")
    visitor.do(Header, "layout", value="regions")
    visitor.do(Header, "view", view="clusters")
    visitor.do(SideBySideSwitch, "toggle")
    assert (visitor.state.clustering, visitor.state.beside) == ("modules", "regions")


@pytest.mark.usefixtures("dense")
def test_a_dense_network_opens_and_publishes_regions_first_or_computes_it(mapped, monkeypatch):
    assert visit(mapped, view="node-link").state.layout == "regions"
    with tilesets_of(mapped, "net", (), Style(), 1) as tilesets:
        assert [tileset.layout for tileset in tilesets] == ["regions", "fabric", "force"]
    visitor = visit(mapped, FirstLayout, network="plain")
    steps = started(visitor, monkeypatch)
    visitor.do(Header, "view", view="node-link")
    assert steps == [("layout", "regions")]
    assert "named region" in visitor.sees(FirstLayout)


@pytest.mark.usefixtures("dense")
def test_the_choice_is_in_the_address_and_one_without_it_still_means_louvain(mapped):
    visitor = visit(mapped)
    visitor.do(Header, "view", view="clusters")
    modules = visitor.sees(ClusterPicture)["groups"]
    assert visit(mapped, **dict(parse_qsl(visitor.state.to_query()))).sees(ClusterPicture)["groups"] == modules

    louvain = visit(mapped, view="clusters", groups=20).sees(ClusterPicture)["groups"]
    assert (
        louvain == visit(mapped, network="plain", view="clusters", groups=20).sees(ClusterPicture)["groups"] != modules
    )
    visitor.do(ClusterSettingsCard, "clustering", value="louvain")
    for view in ("fabric", "clusters"):
        visitor.do(Header, "view", view=view)
    assert visitor.sees(ClusterPicture)["groups"] == louvain
    visitor.do(ClusterTrail, "undo")
    assert visitor.sees(ClusterPicture)["groups"] == modules


@pytest.mark.parametrize(("network", "clustering"), [("plain", "modules"), ("net", "nonsense")])
def test_a_clustering_that_cannot_be_shown_gives_way_and_the_other_settings_stay(mapped, network, clustering):
    visitor = visit(mapped, network=network, view="clusters", clustering=clustering, groups=3)
    assert "cannot be shown" in visitor.notices[0]
    assert (visitor.state.clustering, len(visitor.sees(ClusterPicture)["groups"])) == ("", 3)
    assert ("Group by" in visitor.sees(ClusterSettingsCard)) == (network == "net")


def test_top_modules_have_the_names_and_colours_of_the_map_and_say_how_firm_they_are(mapped):
    visitor = visit(mapped, view="clusters", clustering="modules")
    scene = visitor.session.tile_service.scene(visitor.session.snapshot, "regions", Style())
    query = """SELECT label, min(node) AS node
        FROM clusters JOIN cluster_labels USING (network, clustering, level, cluster)
        WHERE level = (SELECT max(level) FROM clusters) GROUP BY label"""
    colours = scene.colouring(Style()).colours
    on_map = {row["label"]: palettes.css(np.round(colours[row["node"]])) for row in mapped.sql(query).to_pylist()}
    groups = visitor.sees(ClusterPicture)["groups"]
    assert {group["label"]: group["colour"] for group in groups} == on_map
    assert all("firm module" in group["evidence"][-1] for group in groups)


def test_louvains_names_come_with_their_evidence_as_text(mapped):
    visitor = visit(mapped, view="clusters", groups=3)
    evidence = {group["label"]: group["evidence"] for group in visitor.sees(ClusterPicture)["groups"]}
    assert evidence == {name: [f"{name}: 18 of 18 members, of 18 in the network"] for name in SYSTEMS.values()}
    details = visitor.sees(ClusterDetails)
    assert "<b>" not in details
    assert evidence["<b>x</b>"][0] in html.unescape(details)


def test_a_name_that_a_user_gives_reaches_the_open_cluster_view_and_abstract(store):
    store_modules(store, "net")
    store_hierarchy(store, "net", lambda name: name[:2], lambda name: name[0])
    visitor = visit(store, view="clusters", clustering="modules")
    compute.rename(store, "net", SYSTEMS["b"], "mine")
    visitor.session.poll()
    evidence = {group["label"]: group["evidence"] for group in visitor.sees(ClusterPicture)["groups"]}
    assert evidence["mine"] == ["Named by a user"]
    assert compute.abstract(store, "net", clustering="modules")["label"].to_pylist() == list(evidence)


def test_the_form_finds_modules_and_offers_them_to_the_clustered_fabric(mapped, monkeypatch):
    visitor = visit(mapped, network="plain", tab="layouts")
    steps = started(visitor, monkeypatch)
    visitor.do(LayoutsCard, "method", value="modules")
    assert "option-groups" not in visitor.sees(LayoutsCard)
    assert not visitor.do(LayoutsCard, "start", seed="1")
    assert steps == [("cluster", "modules")]
    visitor.do(LayoutsCard, "method", value="clustered")
    assert "<option >modules</option>" in visitor.sees(LayoutsCard)


def test_a_module_is_renamed_from_its_card_and_the_trail_follows(store):
    store_modules(store, "net")
    store_hierarchy(store, "net", lambda name: name[0] if name[0] in SYSTEMS else "a")
    visitor = visit(store, view="clusters", clustering="modules")
    key, old = visitor.sees(ClusterPicture)["key"], visitor.sees(ClusterPicture)["groups"][0]["label"]
    visitor.do(ClusterPicture, "pick", key=key, group=0, toggle=False)
    form = re.search(r'<form[^>]* data-action="rename"([^>]*)>', visitor.sees(ClusterDetails))[1]
    values = {name: html.unescape(value) for name, value in re.findall(r'data-(\w+)="(.*?)"', form)}
    visitor.do(ClusterPicture, "open", key=key, group=0, clicked=False)
    assert old in html.unescape(visitor.sees(ClusterTrail))
    visitor.do(ClusterDetails, "rename", **values, new="My own name")
    assert "My own name" in visitor.sees(ClusterTrail)
    assert visitor.sees(ClusterPicture)["title"] == "My own name"
