"""The subcommand ``fabricmap annotate``."""

from typing import Any

import click

from ..options import file_options, store_option
from ..terminal import print_report, progress_bar
lazy from ...store.store import Store


@click.command("annotate")
@click.argument("network")
@click.argument("file")
@click.option("--ontology", metavar="FILE", help="OBO, or NaviCluster's term file: the terms' names and ancestors.")
@click.option("--as", "name", metavar="SOURCE", help="The name to store them under.  [default: the file's]")
@click.option("--evidence", metavar="CODES", multiple=True, help="Keep only these evidence codes, such as IDA,IMP.")
@click.option("--exclude-evidence", metavar="CODES", multiple=True, help="Leave these out, such as IEA,ND.")
@click.option("--ignore-case", is_flag=True, help="Expect another letter case, as from another species' file.")
@click.option("--format", type=click.Choice(["gaf", "gpad", "gmt", "bingo", "table"]), help="[default: by content]")
@click.option("--gene-column", metavar="COLUMN", help="A table's column of genes, by heading or number.")
@click.option("--term-column", metavar="COLUMN", help="A table's column of terms, by heading or number.")
@click.option("--separator", metavar="TEXT", help="What stands between several terms in one cell, or none.")
@file_options
@store_option
def command(network: str, file: str, store: Store, **options: Any) -> None:
    """Give a network's nodes terms, such as GO terms or pathways.

    FILE is GAF, GPAD, GMT, BiNGO's `GENE = 0006854` form, or a table with a column of genes and one of terms. Each file
    is a source of its own, beside those that the network has.

    \b
    Example:
      fabricmap annotate yeast sgd.gaf.gz --ontology go-basic.obo
    """
    from ...compute import annotate

    with progress_bar() as progress:
        report = annotate(store, network, file, progress=progress, **options)
    print_report(report)
