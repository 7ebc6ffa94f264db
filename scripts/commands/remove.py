"""The subcommand ``fabricmap remove``."""

import click

from ..options import store_option
from ..terminal import print_report, remark
lazy from ...store.store import Store


@click.command("remove")
@click.argument("network")
@click.option("--layout", metavar="LAYOUT", help="Remove only this layout.")
@click.option("--annotation", metavar="SOURCE", help="Remove only this source of annotations.")
@click.option("--clustering", metavar="NAME", help="Remove only this clustering.")
@click.option("--for-good", is_flag=True, help="Free the room at once, and keep nothing for `fabricmap undo`.")
@store_option
def command(network: str, for_good: bool, store: Store, **only: str | None) -> None:
    """Delete a network and all that was computed for it.

    `fabricmap undo` brings it back, until something else is deleted or its room is needed. On a full disk, it is
    deleted for good.

    \b
    Example:
      fabricmap remove yeast
    """
    report = store.remove(network, for_good=for_good, **only)
    parts = " and ".join(f"the {kind} {name}" for kind, name in only.items() if name is not None)
    remark(f"Removed {parts} of {network}." if parts else f"Removed {network}.")
    print_report(report)
