"""The kept view of a large network, against one that is computed."""

import pytest

from fabricmap import compute
from fabricmap.compute.clustering.navigator import Navigator
from fabricmap.compute.clustering.settings import ClusterSettings
from fabricmap.compute.clustering.stored_navigator import StoredNavigator
from fabricmap.store.network import mmap_cache
from fabricmap.store.network.network import Network
from fabricmap.store.network.snapshot import NetworkSnapshot
from fabricmap.store.schema.clusters import load_hierarchy
from support.modules import store_hierarchy, store_modules


def told(navigator, view):
    groups = [
        (group.label, group.nodes.tolist(), group.pool, group.module and group.module.name) for group in view.groups
    ]
    evidence = [group.name_evidence(navigator.snapshot) for group in view.groups]
    terms, members = view.top_terms(0).to_pylist(), view.members(1).to_pylist()
    return groups, evidence, view.fingerprint, view.meta_edges, view.property_edges(), terms, members


@pytest.mark.slow
@pytest.mark.parametrize("settings", [ClusterSettings(groups=4), ClusterSettings(groups=2, clustering="modules")])
def test_a_kept_view_is_the_computed_one_and_follows_a_new_name(store, monkeypatch, settings):
    store_modules(store, "net")
    store_hierarchy(store, "net", lambda node: node[:2], lambda node: node[0])
    first = load_hierarchy(Network.open(store, "net"), "modules").top.labels[0].as_py()
    for old, new in (first, "second"), ("second", "third"):
        compute.rename(store, "net", old, new, clustering="modules", level=1, cluster=0)
        network = Network.open(store, "net")
        expected = told(plain := Navigator.load(network), plain.abstract(None, settings))
        with monkeypatch.context() as large:
            large.setattr(mmap_cache, "LARGE", 0)
            StoredNavigator.of(NetworkSnapshot(network)).whole(settings)
            large.delattr(Navigator, "abstract")
            later = StoredNavigator.of(NetworkSnapshot(network))
            assert told(later, later.whole(settings)) == expected
