"""The subcommand ``fabricmap cluster``."""

from typing import Any

import click

from ...compute.clustering.settings import ClusteringParameters, MethodChoice
from ..options import declared_options, format_option, namespace_weight_option, seed_option, store_option
from ..terminal import print_table, progress_bar, remark
lazy from ...store.store import Store


@click.command("cluster", params=[*declared_options(MethodChoice), *declared_options(ClusteringParameters)])
@click.argument("network")
@namespace_weight_option
@seed_option
@format_option("table", "csv", "json")
@store_option
def command(network: str, output: str, store: Store, **settings: Any) -> None:
    """Find clusters at every scale, name them and store them.

    Stores the hierarchy `louvain` and, if the network has annotations, `property`: Louvain's top level, gathered into
    groups by the members' terms. With --method modules it stores `modules` instead, which finds protein complexes and
    is not glued together by hubs. Query them in the views `clusters` and `cluster_labels`.

    \b
    Example:
      fabricmap cluster yeast --resolution 2
    """
    from ...compute import cluster

    with progress_bar() as progress:
        levels = cluster(store, network, warn=remark, progress=progress, **settings)
    print_table(levels, output)
    remark(f"Stored the clusters of {network}.")
