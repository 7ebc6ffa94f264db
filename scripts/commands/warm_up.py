"""The subcommand ``fabricmap warm-up``."""

import click

from ..terminal import progress_bar, remark
lazy from ...dashboard.warm_up.runner import is_warm, warm_up


@click.command("warm-up")
def command() -> None:
    """Compile every method now, so that none makes you wait at its first use.

    Run it once after installing or upgrading. It uses all cores, and needs no store. The compiled code is kept in
    $NUMBA_CACHE_DIR if that is set, else in the installation, or in your cache folder if that cannot be written.

    \b
    Example:
      fabricmap warm-up
    """
    if is_warm():
        return remark("Everything is compiled already.")
    remark("Compiling every method. This takes a minute or two, once.")
    with progress_bar(32) as progress:
        warm_up(progress)
    return remark("Everything is compiled.")
