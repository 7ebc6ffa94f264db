"""Giving a stored cluster a name of the user's own."""

from dataclasses import replace

import numpy as np

from ...store.arrays import pc, to_numpy
from ...store.errors import FabricmapError, not_found
from ...store.network.cluster_facts import Cluster, ClusterFacts, cluster_facts
from ...store.network.given_names import keys_of, with_names
from ...store.network.network import Network, check_name
from ...store.network.snapshot import NetworkSnapshot
from ...store.schema.clusters import KIND, RENAMED
from ...store.storage.commits import Commit, commit
from ...store.storage.garbage_collection import DERIVED, delete
from ...store.store import Store
from ...store.text.interfaces import command_text, option_text
from ...store.text.messages import counted
from ..layouts.fabric.band_names import renamed_bands
from .docstrings import documented

_LISTED = 8


@documented()
def rename(
    store: Store,
    network: str,
    old: str,
    new: str | None = None,
    *,
    reset: bool = False,
    clustering: str | None = None,
    level: int | None = None,
    cluster: int | None = None,
) -> str:
    """Give a stored cluster another name, or its computed name again.

    The name belongs to the cluster's nodes. When the network is clustered again, a cluster of exactly the same nodes
    keeps it. If there is none, the name is reported as deleted, and ``Store.undo`` brings it back.

    Parameters
    ----------
    {store, network}
    old
        The name that the cluster has now.
    new
        Its new name. It must differ from those of the clusters that it lies in, lies beside, or contains.
    reset
        Whether to go back to the computed name, in place of a ``new`` one.
    clustering
        The clustering to look in, such as ``modules``. By default, all are searched.
    level
        The cluster's level in the SQL view ``cluster_labels``. Give it if several clusters have the name.
    cluster
        The cluster's number in that level. Give it if several clusters have the name.

    Returns
    -------
    str
        The name that the cluster has afterwards.

    Stores
    ------
    The name, in the SQL view ``cluster_labels``, and in ``fabric_bands`` for the fabrics that are ordered by this
    clustering. No layout becomes stale.

    Examples
    --------
    >>> levels = cluster(Store(), "yeast", method="modules")
    >>> largest = Store().sql("SELECT label FROM cluster_labels WHERE clustering = 'modules' ORDER BY size DESC")
    >>> name = rename(Store(), "yeast", largest["label"][0].as_py(), "Our pathway", clustering="modules")
    """
    if reset == (new is not None):
        raise FabricmapError(f"give either a new name or {option_text('reset', True)}")
    if new is not None:
        check_name("cluster", new := str(new).strip())
    Network.open(store, network)  # A commit would make a store where there is none.
    with commit(store.path) as change:
        snapshot = NetworkSnapshot(Network(store.path, network, change.before.network(network)))
        found = _find(snapshot, str(old), clustering, level, cluster)
        for own in found:
            if new is not None:
                _check_distinct(own, new)
            _store_name(change, own, new)
            _rename_in_fabrics(change, own, new or own.computed_name)
        return new or found[0].computed_name


def _named(facts: ClusterFacts, name: str) -> list[Cluster]:
    """Return the clusters of every level that have a name."""
    return [
        facts.cluster(number, cluster)
        for number, level in enumerate(facts.hierarchy.levels)
        for cluster in np.flatnonzero(to_numpy(pc.equal(level.labels, name))).tolist()
    ]


def _find(
    snapshot: NetworkSnapshot, name: str, clustering: str | None, level: int | None, number: int | None
) -> list[Cluster]:
    """Return the one set of nodes that is meant, as a cluster of each searched clustering that gives it this name."""
    record = snapshot.network.record
    if clustering is not None:
        record.result(KIND, clustering)
    names = sorted(record.results.get(KIND, {})) if clustering is None else [clustering]
    searched = [facts for own in names if (facts := cluster_facts(snapshot, own))]
    if not searched:
        raise FabricmapError(f"{snapshot.name} has no clusters", cure=f"Compute them with {command_text('cluster')}.")
    named = [cluster for facts in searched for cluster in _named(facts, name)]
    if not named:
        levels = (level for facts in searched for level in facts.hierarchy.levels)
        raise not_found("cluster", name, {text for level in levels for text in level.labels.to_pylist()})
    chosen = [own for own in named if level in (None, own.level) and number in (None, own.number)]
    found = list(dict.fromkeys(own.coarsest for own in chosen))
    if found and all(np.array_equal(own.members, found[0].members) for own in found):
        return found
    choices = found or list(dict.fromkeys(own.coarsest for own in named))
    listed = "; ".join(map(_how_to_choose, choices[:_LISTED])) + "; …" * (len(choices) > _LISTED)
    cause = f"{len(found):,} clusters are named {name!r}" if found else f"the cluster named {name!r} is another"
    raise FabricmapError(cause, cure=f"Choose one: {listed}.")


def _how_to_choose(cluster: Cluster) -> str:
    values = {"clustering": cluster.facts.name, "level": cluster.level, "cluster": cluster.number}
    inside = "".join(f" in {parent.name!r}" for parent in cluster.path[-2:-1])
    options = " ".join(option_text(option, value) for option, value in values.items())
    return f"{options} for the one of {counted(cluster.size, 'node')}{inside}"


def _check_distinct(cluster: Cluster, name: str) -> None:
    """Refuse the name of an ancestor, a descendant or a sibling, since a map or a trail shows those side by side."""
    path = cluster.path
    for other in _named(cluster.facts, name):
        others = other.path
        is_related = others[-1] in path or cluster in others or others[:-1] == path[:-1]
        if is_related and other.size > 1 and others[-1] != cluster:
            cause = f"{name!r} is the name of a cluster around, beside or inside this one"
            raise FabricmapError(cause, cure="Choose a name that tells them apart.")


def _store_name(change: Commit, cluster: Cluster, name: str | None) -> None:
    """Write the labels again. The clustering keeps its version, so that nothing that was made from it goes stale."""
    network, clustering = cluster.facts.snapshot.network, cluster.facts.name
    record = network.record.result(KIND, clustering)
    files = dict(record.tables)
    renamed = network.read(files.pop(RENAMED)) if RENAMED in files else None
    names = dict.fromkeys(keys_of(cluster.facts.hierarchy, cluster.members), name)
    tables = with_names(network.read(files["cluster_labels"]), renamed, names)
    files |= change.write(tables, {"network": network.name, "clustering": clustering})
    change.manifest.networks[network.name].results[KIND][clustering] = replace(record, tables=files)


def _rename_in_fabrics(change: Commit, cluster: Cluster, name: str) -> None:
    network = cluster.facts.snapshot.network
    layouts = change.manifest.networks[network.name].results.get("layout", {})
    for title, layout in list(layouts.items()):
        is_banded = f"{KIND}/{cluster.facts.name}" in layout.inputs and "fabric_bands" in layout.tables
        if is_banded and (bands := renamed_bands(network, layout, cluster.members, name)):
            files = change.write({"fabric_bands": bands}, {"network": network.name, "layout": title})
            layouts[title] = replace(layout, tables=layout.tables | files)
            delete(network.folder / DERIVED / layout.version)  # These files hold the old names, and may be large.
