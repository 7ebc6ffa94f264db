"""The subcommand ``fabricmap abstract``."""

from typing import Any

import click

from ...compute.clustering.settings import AbstractionParameters
from ..options import declared_options, format_option, namespace_weight_option, seed_option, store_option
from ..terminal import print_table, remark
lazy from ...store.store import Store

_LABEL_WIDTH = 40


@click.command("abstract", params=declared_options(AbstractionParameters))
@click.argument("network")
@click.option("--nodes", metavar="FILE", help="A list of the names to abstract.  [default: the whole network]")
@namespace_weight_option
@seed_option
@format_option("table", "json")
@store_option
def command(network: str, nodes: str | None, output: str, store: Store, **settings: Any) -> None:
    """Sum up a network, or any of its nodes, as a few named groups.

    The table shows each group's first nodes, hubs first, and JSON lists them all. To open a group, give its nodes
    back with --nodes.

    \b
    Example:
      fabricmap abstract yeast --nodes hits.txt --groups 8 --format json
      fabricmap abstract yeast --clustering modules
    """
    from ...compute import abstract
    from ...store.text.messages import examples

    groups = abstract(store, network, nodes, warn=remark, **settings)
    if output == "table":
        shown = [examples(names) for names in groups["nodes"].to_pylist()]
        groups = groups.drop_columns("nodes").append_column("nodes", [shown])
    print_table(groups, output, wrapped={"label": _LABEL_WIDTH})
