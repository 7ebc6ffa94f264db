"""The subcommand ``fabricmap layout``."""

from typing import Any

import click

from ...compute.layouts import METHODS
from ...store.runtime.progress import step_progress
from ...store.runtime.startup import postpone_pandas
from ..method_command import MethodCommand
from ..options import seed_option, store_option
from ..terminal import progress_bar, remark
lazy from ...store.store import Store


@click.command(
    "layout",
    cls=MethodCommand,
    epilog="\b\nMethods (add --help after one for its options):\n"
    + "\n".join(f"  {name:<13}{summary}" for name, summary in METHODS.items()),
)
@click.argument("network")
@click.argument("method", type=click.Choice(list(METHODS)), metavar="METHOD")
@click.option("--as", "name", metavar="LAYOUT", help="The name to store it under.  [default: the method's]")
@seed_option
@store_option
def command(network: str, method: str, name: str | None, seed: int, store: Store, **options: Any) -> None:
    """Compute a layout and store it.

    \b
    Example:
      fabricmap layout yeast fabric --as second
    """
    from ...compute import layout
    from ...compute.layouts import FABRICS
    from ...tiles.seeding.precompute import STORED, STORED_NODE_LINK, precompute

    postpone_pandas()
    stored = STORED if method in FABRICS else STORED_NODE_LINK
    with progress_bar() as progress:
        computing = step_progress(progress, 0, stored)
        name = layout(store, network, method, name=name, seed=seed, progress=computing, **options)
        precompute(store, network, name, step_progress(progress, stored, 1))
    remark(f"Stored the layout {name} of {network}.")
