"""The subcommand ``fabricmap list``."""

from typing import TYPE_CHECKING

import click

from ..options import format_option, store_option
from ..terminal import print_table, remark

if TYPE_CHECKING:
    from ...store.store import Store


@click.command("list")
@format_option("table", "csv", "json")
@store_option
def command(output: str, store: "Store") -> None:
    """List the stored networks and their layouts.

    \b
    Example:
      fabricmap list --format json
    """
    import pyarrow as pa

    networks = store.networks()
    if not networks and output == "table":
        remark(f"The store at {store.path} is empty. Add a network with: fabricmap ingest FILE")
        return
    columns = {
        "network": [network.name for network in networks],
        "nodes": [network.nodes for network in networks],
        "edges": [network.edges for network in networks],
        "layouts": [network.layouts if output == "json" else ", ".join(network.layouts) for network in networks],
    }
    print_table(pa.table(columns), output)
