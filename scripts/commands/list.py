"""The subcommand ``fabricmap list``."""

import click

from ..options import format_option, store_option
from ..terminal import print_table, remark
lazy from ...store.store import Store


@click.command("list")
@format_option("table", "csv", "json")
@store_option
def command(output: str, store: Store) -> None:
    """List the stored networks, their layouts, and the public sources of their data.

    \b
    Example:
      fabricmap list --format json
    """
    import pyarrow as pa

    from ...store.errors import FabricmapError
    from ...store.network.network import Network
    from ...store.schema.downloads import downloads
    from ...store.text.messages import attributions

    def sources_of(network: str) -> list[str]:
        try:
            return attributions(downloads(Network.open(store, network)))
        except FabricmapError as error:  # A damaged or changing store must still be listed.
            remark(str(error))
            return []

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
    if any(sources := [sources_of(network.name) for network in networks]):
        columns["sources"] = [listed if output == "json" else "; ".join(listed) for listed in sources]
    print_table(pa.table(columns), output)
