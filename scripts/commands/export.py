"""The subcommand ``fabricmap export``."""

import sys
from typing import Literal

import click

from ..options import store_option
from ..terminal import remark
lazy from ...store.store import Store


@click.command("export")
@click.argument("network")
@click.argument("out")
@click.option("--layout", metavar="LAYOUT", help="The layout to write.  [default: fabric, or the last node-link one]")
@click.option("--format", "format_name", metavar="FORMAT", help="The format, where OUT's suffix does not say it.")
@click.option(
    "--table",
    type=click.Choice(["edges", "nodes"]),
    default="edges",
    show_default=True,
    help="What a CSV, TSV or Parquet file gets.",
)
@store_option
def command(
    network: str,
    out: str,
    layout: str | None,
    format_name: str | None,
    table: Literal["edges", "nodes"],
    store: Store,
) -> None:
    """Write a network to a file, or with - to standard output.

    \b
    OUT's suffix, which .gz may follow, gives the format:
      .graphml .cx2         everything: attributes, clusters and coordinates
      .csv .tsv .parquet    the table of edges, or of nodes
      .sif                  names and relations
      .bif .noa .eda        BioFabric's whole fabric, its rows, its columns

    \b
    Example:
      fabricmap export yeast yeast.cx2 --layout force
    """
    from ...store import export

    target = sys.stdout.buffer if out == "-" else out
    for note in export(store, network, target, format=format_name, layout=layout, table=table):
        remark(note)
    if out != "-":
        remark(f"Wrote {out}.")
