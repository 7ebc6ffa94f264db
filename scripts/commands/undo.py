"""The subcommand ``fabricmap undo``."""

import click

from ..options import store_option
from ..terminal import print_report
lazy from ...store.store import Store


@click.command("undo")
@click.option("--discard", is_flag=True, help="Bring nothing back, and free the room that is kept for undoing.")
@store_option
def command(discard: bool, store: Store) -> None:
    """Bring back what was last removed or replaced.

    Whatever has taken its place is deleted, and a second undo brings that back. Only the last loss is kept.

    \b
    Example:
      fabricmap undo
    """
    print_report(store.undo(discard=discard))
