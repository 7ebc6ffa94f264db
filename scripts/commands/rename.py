"""The subcommand ``fabricmap rename``."""

from typing import Any

import click

from ..options import store_option
from ..terminal import remark
lazy from ...store.store import Store


@click.command("rename")
@click.argument("network")
@click.argument("old")
@click.argument("new", required=False)
@click.option("--reset", is_flag=True, help="Go back to the computed name, in place of a NEW one.")
@click.option("--clustering", metavar="NAME", help="Look only in this clustering, such as modules.")
@click.option("--level", type=int, help="If several clusters have the name: the level of the one that is meant.")
@click.option("--cluster", type=int, help="If several clusters have the name: its number in that level.")
@store_option
def command(network: str, old: str, new: str | None, store: Store, **choice: Any) -> None:
    """Give a cluster or a module a name of your own.

    The name is stored, and shows on maps, in figures and in the view `cluster_labels`. When you cluster the network
    again, a cluster of exactly the same nodes keeps it.

    \b
    Example:
      fabricmap rename yeast "proteasome complex" "26S proteasome"
    """
    from ...compute import rename

    remark(f"The cluster is now named {rename(store, network, old, new, **choice)!r}.")
