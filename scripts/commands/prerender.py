"""The subcommand ``fabricmap prerender``."""

from typing import Any

import click

from ..options import store_option, tile_options
from ..terminal import print_table, progress_bar, remark
lazy from ...store.store import Store


@click.command("prerender")
@click.argument("network")
@tile_options
@store_option
def command(network: str, store: Store, **options: Any) -> None:
    """Draw tiles ahead of the visitors, for every server of the store.

    They stay in the store until their layout is replaced or removed.

    \b
    Example:
      fabricmap prerender human --layout force --depth 7 --scheduler tcp://head:8786
    """
    from ...tiles import prerender

    with progress_bar() as progress:
        costs = prerender(store, network, announce=remark, progress=progress, **options)
    print_table(costs, "table")
