"""The subcommand ``fabricmap enrich``."""

from typing import TYPE_CHECKING, Any

import click

from ..options import format_option, store_option
from ..terminal import print_table, remark

if TYPE_CHECKING:
    from ...store.store import Store


@click.command("enrich")
@click.argument("network")
@click.option("--nodes", metavar="FILE", required=True, help="A list of names; - reads standard input.")
@click.option(
    "--background",
    metavar="network|annotated|FILE",
    default="network",
    show_default=True,
    help="Compare with all nodes, with those that have a term, or with a list.",
)
@click.option("--namespace", "namespaces", metavar="NAME", multiple=True, help="Test only its terms. Can be repeated.")
@click.option("--source", metavar="SOURCE", help="Test only the terms of this source of annotations.")
@click.option("--max-q", type=float, metavar="Q", default=1.0, help="List only terms with a q-value up to this.")
@click.option(
    "--correction",
    type=click.Choice(["all", "bingo"]),
    default="all",
    show_default=True,
    help="Correct over all terms of the background or, as BiNGO does, only over those that the list has.",
)
@format_option("table", "csv", "json")
@store_option
def command(network: str, nodes: str, output: str, store: "Store", **options: Any) -> None:
    """Find the terms that a list of nodes has more often than by chance.

    The test is hypergeometric, with Benjamini-Hochberg correction. The formats csv and json also name the nodes that
    have each term.

    \b
    Example:
      fabricmap enrich yeast --nodes hits.txt --max-q 0.05
    """
    from ...compute import enrich
    from ...store.arrays import pc

    table = enrich(store, network, nodes, warn=remark, **options)
    if output != "json":
        members, table = pc.binary_join(table["nodes"], "|"), table.drop_columns("nodes")
        table = table.append_column("nodes", members) if output == "csv" else table
    print_table(table, output)
