"""The subcommand ``fabricmap rank``."""

import json
from typing import Any

import click

from ..options import format_option, seed_option, store_option
from ..terminal import print_table, progress_bar, remark
lazy from ...store.store import Store

_SHOWN = 30


@click.command("rank")
@click.argument("network")
@click.option(
    "--by",
    type=click.Choice(["degree", "betweenness", "closeness", "pagerank", "core", "mcc", "diffusion"]),
    default="degree",
    show_default=True,
    help="A centrality, or diffusion from a list.",
)
@click.option("--nodes", metavar="FILE", help="A list of names; - reads standard input.")
@click.option("--as", "as_", metavar="ATTRIBUTE", help="Store the scores as this node attribute.")
@click.option("--top", type=int, metavar="N", help=f"List only the best N.  [default: {_SHOWN} in a table, else all]")
@click.option(
    "--samples",
    type=int,
    metavar="N",
    help="For betweenness and closeness, search from at most N nodes.  [default: what takes some seconds]",
)
@seed_option
@format_option("table", "csv", "json")
@store_option
def command(network: str, output: str, store: Store, **options: Any) -> None:
    """Rank nodes by centrality, or propose the next genes for a list.

    With --nodes, a centrality finds the hubs within the list, beside the degree that chance would give them. Diffusion
    ranks the other nodes, names the members that support each, and says how well it recovers held-out members.

    \b
    Example:
      fabricmap rank yeast --by diffusion --nodes hits.txt
      fabricmap rank yeast --by mcc --nodes hits.txt --top 10
      fabricmap rank yeast --by betweenness --as betweenness
    """
    from ...compute import rank
    from ...store.arrays import pc

    with progress_bar() as progress:
        table = rank(store, network, warn=remark, progress=progress, **options)
    summary, count = table.schema.metadata.get(b"summary"), len(table)
    if output != "json" and "support" in table.column_names:
        table = table.drop_columns("support").append_column("support", pc.binary_join(table["support"], "|"))
    if output == "table" and options["top"] is None:
        table = table.slice(0, _SHOWN)
    print_table(table, output)
    if len(table) < count:
        remark(f"These are the best {_SHOWN} of {count:,}. Use --top or --format csv for more.")
    if summary:
        remark(json.loads(summary))
    if options["as_"] is not None:
        remark(f"Stored the attribute {options['as_']}.")
