"""The subcommand ``fabricmap connect``."""

import click

from ...store.text.messages import counted
from ..options import format_option, store_option
from ..terminal import print_table, remark
lazy from ...store.store import Store


@click.command("connect")
@click.argument("network")
@click.option("--nodes", metavar="FILE", required=True, help="A list of names; - reads standard input.")
@click.option("--as", "as_", metavar="ATTRIBUTE", help="Store which nodes are given and which are connectors.")
@format_option("table", "csv", "json")
@store_option
def command(network: str, nodes: str, as_: str | None, output: str, store: Store) -> None:
    """Join a list of nodes through few connectors.

    It prefers strong edges, and avoids hubs. The CSV is itself a list of nodes, for render and extract.

    \b
    Example:
      fabricmap connect yeast --nodes hits.txt --as role --format csv > joined.csv
      fabricmap render yeast joined.pdf --layout force --nodes joined.csv --colour role
    """
    from ...compute import connect

    table = connect(store, network, nodes, as_=as_, warn=remark)
    print_table(table, output)
    given = sum(table["given"].to_pylist())
    remark(f"{counted(given, 'given node')}, {counted(len(table) - given, 'connector')}.")
