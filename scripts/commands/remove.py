"""The subcommand ``fabricmap remove``."""

from typing import TYPE_CHECKING

import click

from ..options import store_option
from ..terminal import remark

if TYPE_CHECKING:
    from ...store.store import Store


@click.command("remove")
@click.argument("network")
@click.option("--layout", metavar="LAYOUT", help="Remove only this layout.")
@click.option("--annotation", metavar="SOURCE", help="Remove only this source of annotations.")
@click.option("--clustering", metavar="NAME", help="Remove only this clustering.")
@store_option
def command(network: str, store: "Store", **only: str | None) -> None:
    """Delete a network and all that was computed for it.

    \b
    Example:
      fabricmap remove yeast
    """
    store.remove(network, **only)
    parts = " and ".join(f"the {kind} {name}" for kind, name in only.items() if name is not None)
    remark(f"Removed {parts} of {network}." if parts else f"Removed {network}.")
