"""The subcommand ``fabricmap publish``."""

from typing import Any

import click

from ..options import store_option, tile_options
from ..terminal import print_table, progress_bar, remark
lazy from ...store.store import Store


@click.command("publish")
@click.argument("network")
@click.argument("folder", metavar="DIR")
@tile_options
@store_option
def command(network: str, folder: str, store: Store, **options: Any) -> None:
    """Write a static site with a network's maps, for any web server.

    It has tiles, labels and search, and asks no other host. DIR must be new, empty or an earlier publication.

    \b
    Example:
      fabricmap publish yeast supplement --dry-run
      fabricmap publish yeast supplement --layout fabric --layout force --depth 8
    """
    from ...dashboard import publish

    with progress_bar() as progress:
        costs = publish(store, network, folder, announce=remark, progress=progress, **options)
    print_table(costs, "table")
    if not options["dry_run"]:
        remark(f"Published {network} in {folder}. To see it, run there: python -m http.server --bind 127.0.0.1")
