"""The subcommand ``fabricmap extract``."""

from typing import Any

import click

from ...store.text.messages import sizes
from ..options import new_network_options, store_option
from ..terminal import progress_bar, remark
lazy from ...store.store import Store


@click.command("extract")
@click.argument("network")
@click.option("--nodes", metavar="FILE", required=True, help="A list of names; - reads standard input.")
@new_network_options
@click.option("--layout", metavar="LAYOUT", help="Carry this layout over.")
@store_option
def command(network: str, nodes: str, store: Store, **options: Any) -> None:
    """Store a part of a network as a network of its own.

    It has the nodes listed and all edges among them, with their attributes, aliases and annotations.

    \b
    Example:
      fabricmap extract yeast --nodes hits.txt --name hits --layout clustered
    """
    from ...compute import extract

    with progress_bar() as progress:
        info = extract(store, network, nodes, warn=remark, progress=progress, **options)
    remark(f"Stored {info.name}: {sizes(info.nodes, info.edges)}.")
