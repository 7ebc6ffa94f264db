"""The subcommand ``fabricmap verify``."""

from typing import TYPE_CHECKING

import click

from ...store.errors import FabricmapError
from ..options import format_option, store_option
from ..terminal import print_table, progress_bar, remark

if TYPE_CHECKING:
    from ...store.store import Store


@click.command("verify")
@format_option("table", "csv", "json")
@store_option
def command(output: str, store: "Store") -> None:
    """Check every file of the store, and name the damaged ones.

    Nothing is changed. The exit status is 1 if a file is damaged or missing.

    \b
    Example:
      fabricmap verify --store /backup/networks
    """
    with progress_bar() as progress:
        damaged = store.verify(progress=progress)
    if len(damaged) or output != "table":
        print_table(damaged, output)
    if len(damaged):
        cause = "a file is damaged" if len(damaged) == 1 else f"{len(damaged):,} files are damaged"
        raise FabricmapError(cause, cure="Restore from a backup, or remove or remake the parts that are named.")
    remark("Every file is whole.")
