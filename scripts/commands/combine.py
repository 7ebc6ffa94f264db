"""The subcommand ``fabricmap combine``."""

import click

from ...store.text.messages import sizes
from ..options import new_network_options, store_option
from ..terminal import progress_bar, remark
lazy from ...store.store import Store


@click.command("combine")
@click.argument("networks", metavar="NETWORK NETWORK...", nargs=-1, required=True)
@new_network_options
@click.option(
    "--tag", "tags", metavar="TAG", multiple=True, help="One for each network, in order.  [default: its name]"
)
@store_option
def command(networks: tuple[str, ...], name: str, tags: tuple[str, ...], replace: bool, store: Store) -> None:
    """Combine networks into one, to compare them.

    Nodes of the same name become one node, and each network's edges become a link group: their relations end in its
    tag, and their attribute `condition` holds it.

    \b
    Example:
      fabricmap combine classical mesenchymal --name subtypes
      fabricmap layout subtypes connectivity --group classical --group mesenchymal
    """
    from ...compute import combine

    with progress_bar() as progress:
        info = combine(store, networks, name=name, tags=tags, replace=replace, progress=progress)
    remark(f"Stored {info.name}: {sizes(info.nodes, info.edges)}. Link groups: {', '.join(tags or networks)}.")
