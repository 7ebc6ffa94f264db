"""The subcommand ``fabricmap sql``."""

import click

from ..options import format_option, store_option
from ..terminal import print_table, remark
lazy from ...store.store import Store


@click.command("sql")
@click.argument("query")
@format_option("table", "csv", "json")
@store_option
def command(query: str, output: str, store: Store) -> None:
    """Query the store with DuckDB's SQL. SHOW TABLES lists the views.

    \b
    Example:
      fabricmap sql "SELECT name, degree FROM nodes ORDER BY degree DESC LIMIT 5"
    """
    print_table(store.sql(query, warn=lambda warning: remark(f"Warning: {warning}")), output)
