"""Run the named benchmarks, or all, and print Markdown tables. The exit status says whether every target was met."""

import importlib
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import click

from .harness import HEADING

NAMES = sorted(
    {module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])}
    - {"__main__", "gold_standards", "graphs", "harness"}
)


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(names: tuple[str, ...]) -> None:
    os.environ["FABRICMAP_WARM_UP"] = "0"  # No server may compile in the background while something is measured.
    if len(names) != 1:
        # Each runs in a process of its own, so that none inherits another's threads or memory, or stops if another
        # fails.
        sys.exit(any([subprocess.call([sys.executable, "-m", str(__package__), name]) for name in names or NAMES]))  # noqa: C419
    click.echo(f"\n## {names[0]}\n\n{HEADING}")
    missed = False
    for comparison in importlib.import_module(f".{names[0]}", __package__).run():
        click.echo(comparison)
        missed |= not comparison.met
    sys.exit(missed)


main()
