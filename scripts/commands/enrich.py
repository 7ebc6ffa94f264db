"""The subcommand ``fabricmap enrich``."""

from typing import Any

import click

from ..options import format_option, store_option
from ..terminal import print_table, remark
lazy from ...store.store import Store


@click.command("enrich")
@click.argument("network")
@click.option("--nodes", metavar="FILE|hits|up|down", help="Test a list of names; - reads standard input.")
@click.option("--by", metavar="ATTRIBUTE", help="Test the ranks of a numeric attribute, such as log2FoldChange.")
@click.option("--clustering", metavar="NAME", help="With --by, test this clustering's clusters in place of terms.")
@click.option(
    "--background",
    metavar="network|annotated|measured|FILE",
    default="network",
    show_default=True,
    help="Compare with all nodes, those that have a term, those that an experiment measured, or a list.",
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
@click.option("--grouped", is_flag=True, help="List only the best of each group of terms that share their genes.")
@format_option("table", "csv", "json")
@store_option
def command(network: str, output: str, store: Store, **options: Any) -> None:
    """Find the terms of a list, or the terms or modules that an experiment moves.

    A list gets the hypergeometric test, and an attribute the Wilcoxon rank-sum test, which needs no threshold. Both
    have the Benjamini-Hochberg correction. The formats csv and json also name each row's nodes.

    The lowest p-value comes first. Only a table of terms with --by and --grouped has the page's order, which puts the
    surest large effects first.

    \b
    Example:
      fabricmap enrich yeast --nodes hits.txt --max-q 0.05
      fabricmap enrich human --by log2FoldChange --max-q 0.05 --grouped
      fabricmap enrich human --by log2FoldChange --clustering modules
      fabricmap enrich human --nodes hits --background measured
    """
    from ...compute import enrich
    from ...compute.enrichment.findings import assured_effects
    from ...store.arrays import pc

    table = enrich(store, network, warn=remark, **options)
    if output == "csv":
        table = table.set_column(table.column_names.index("nodes"), "nodes", pc.binary_join(table["nodes"], "|"))
    elif output == "table":
        unused = ["nodes", *["group"] * options["grouped"]]
        if "place" in table.column_names and table["place"].null_count == len(table):
            unused += ["place", "place_count"]
        table = table.drop_columns(unused)
        if options["grouped"] and options["by"] and not options["clustering"]:
            table = table.take((-assured_effects(table)).argsort(kind="stable"))
    print_table(table, output)
