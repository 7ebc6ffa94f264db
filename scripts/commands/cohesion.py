"""The subcommand ``fabricmap cohesion``."""

from typing import Any

import click

from ..options import format_option, seed_option, store_option
from ..terminal import print_table, remark
lazy from ...store.store import Store


@click.command("cohesion")
@click.argument("network")
@click.option("--nodes", metavar="FILE", required=True, help="A list of names; - reads standard input.")
@click.option(
    "--null",
    type=click.Choice(["degree", "uniform"]),
    default="degree",
    show_default=True,
    help="Draw random nodes of matching degrees, or any nodes.",
)
@click.option(
    "--background",
    metavar="network|FILE",
    default="network",
    show_default=True,
    help="Draw from all nodes, or from a list such as the measured genes.",
)
@click.option("--samples", type=int, metavar="N", default=1000, show_default=True, help="The number of random lists.")
@seed_option
@format_option("table", "csv", "json")
@store_option
def command(network: str, nodes: str, output: str, store: Store, **options: Any) -> None:
    """Test whether a list of nodes is more linked than by chance.

    It compares the edges among the nodes, and their largest connected component, with those of random lists.

    \b
    Example:
      fabricmap cohesion yeast --nodes hits.txt --background measured.txt
    """
    from ...compute import cohesion

    print_table(cohesion(store, network, nodes, warn=remark, **options), output)
