"""The subcommand ``fabricmap verify``."""

import click

from ...store.errors import FabricmapError
from ..options import format_option, store_option
from ..terminal import print_report, print_table, progress_bar, remark
lazy from ...store.store import Store


@click.command("verify")
@click.option("--repair", is_flag=True, help="First restore a lost manifest, and drop whatever has a damaged file.")
@format_option("table", "csv", "json")
@store_option
def command(repair: bool, output: str, store: Store) -> None:
    """Check every file of the store, and name the damaged ones.

    The exit status is 1 if a file is damaged or missing. Nothing is changed without --repair, which drops a damaged
    result or table alone, and a network only if its nodes or edges are damaged. `fabricmap undo` takes that back.

    \b
    Example:
      fabricmap verify --store /backup/networks
    """
    with progress_bar() as progress:
        if repair:
            print_report(store.repair(progress=progress))
        damaged = store.verify(progress=progress)
    if len(damaged) or output != "table":
        print_table(damaged, output)
    if len(damaged):
        cause = "a file is damaged" if len(damaged) == 1 else f"{len(damaged):,} files are damaged"
        cure = "Restore from a backup, or compute a layout or clustering again. --repair drops only the parts named."
        raise FabricmapError(cause, cure=cure)
    remark("Every file is whole.")
