"""The subcommand ``fabricmap batch``."""

import re
from typing import Any

import click

from ...compute.layouts import METHODS
from ...store.errors import FabricmapError
from ..method_command import MethodCommand
from ..options import format_option, scheduler_option, store_option
from ..terminal import print_table, progress_bar
from . import cluster
lazy from ...store.store import Store

_MAX_SEEDS = 10_000


class BatchCommand(MethodCommand):
    """A command whose method may also be ``cluster`` or ``modules``, which take the options of ``cluster``."""

    methods = (*METHODS, "cluster", "modules")

    def options_of(self, method: str) -> list[click.Parameter]:
        if method in METHODS:
            return super().options_of(method)
        return [
            option
            for option in cluster.command.params
            if option.name not in ("network", "method", "seed", "output", "store")
        ]


def _parse_seeds(context: click.Context, parameter: click.Parameter, text: str) -> list[int]:
    """Parse a list of seeds and ranges of seeds, such as ``1,5-8``."""
    seeds: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,10})(?:-([0-9]{1,10}))?\s*", part)
        if not found or not (run := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise click.BadParameter(f"{part!r} is not a number, or a range such as 1-10")
        if len(seeds) + len(run) > _MAX_SEEDS:
            raise click.BadParameter(f"there can be at most {_MAX_SEEDS:,} seeds")
        seeds += run
    return seeds


@click.command("batch", cls=BatchCommand)
@click.argument("networks", metavar="NETWORK...", nargs=-1, required=True)
@click.argument("method", type=click.Choice(BatchCommand.methods), metavar="METHOD")
@click.option("--seeds", metavar="N,N-N", default="0", show_default=True, callback=_parse_seeds, help="A job for each.")
@click.option("--as", "name", metavar="LAYOUT", help="With several seeds it gets -SEED added.  [default: the method]")
@scheduler_option
@format_option("table", "csv", "json")
@store_option
def command(networks: tuple[str, ...], method: str, output: str, store: Store, **options: Any) -> None:
    """Lay out or cluster many networks, or one with many seeds.

    METHOD is one of `fabricmap layout`, `cluster` for Louvain's clusters, or `modules`; add --help after it for its
    options. Prints each job's quality measures. If a job is refused, the others go on, and the exit status is 1.

    \b
    Example:
      fabricmap batch yeast lmds --seeds 1-10 --scheduler tcp://head:8786
      fabricmap batch liver lung kidney cluster --resolution 2
    """
    from ...compute import batch

    with progress_bar() as progress:
        jobs = batch(store, networks, method, progress=progress, **options)
    print_table(jobs, output)
    if failed := len(jobs) - jobs["error"].null_count:
        raise FabricmapError(f"{failed:,} of {len(jobs):,} jobs failed")
