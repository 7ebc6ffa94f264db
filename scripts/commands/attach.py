"""The subcommand ``fabricmap attach``."""

from typing import Any

import click

from ..options import file_options, role_options, store_option
from ..terminal import print_report
lazy from ...store.store import Store


@click.command("attach")
@click.argument("network")
@click.argument("file")
@role_options("name, label, aliases; or for edges: source, target, relation")
@click.option("--save-matches", metavar="FILE", help="Save what matched, was ambiguous or was missed, as CSV.")
@file_options
@store_option
def command(network: str, file: str, save_matches: str | None, store: Store, **options: Any) -> None:
    """Add attributes, labels or aliases to nodes or edges.

    FILE is a table (CSV, Excel, Parquet, Orange's .tab) or one of Cytoscape's attribute files.

    \b
    Example:
      fabricmap attach yeast expression.csv --column label=symbol
    """
    from ...compute import attach

    report = attach(store, network, file, **options)
    print_report(report)
    if save_matches:
        report.save_matches(save_matches)
