"""The subcommand ``fabricmap ingest``."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from ...store.runtime.progress import step_progress
from ...store.runtime.startup import postpone_pandas
from ..options import file_options, role_options, store_option
from ..terminal import print_report, progress_bar
lazy from ...store.store import Store


@contextmanager
def _quick_start() -> Iterator[None]:
    """Skip the import of pandas, and pause garbage collection, while a command runs.

    Half of the time for a million edges would otherwise go to imports, and to collecting garbage among them.
    """
    postpone_pandas()
    atexit.register(gc.freeze)
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@click.command("ingest")
@click.argument("file")
@click.option("--name", metavar="NETWORK", help="The name to store it under.  [default: the file's]")
@click.option("--nodes", metavar="FILE", multiple=True, help="A table of the nodes' attributes, labels or aliases.")
@click.option("--directed", metavar="RELATION", multiple=True, help="A relation that has a direction, or '*' for all.")
@click.option("--replace", is_flag=True, help="Replace a network of that name, with all its results.")
@click.option("--min-weight", type=float, metavar="W", help="Leave out edges whose |weight| is below W.")
@click.option(
    "--format",
    metavar="FORMAT",
    help="sif, edges, matrix, string, biogrid, mitab, wgcna, mtx, aracne, arrows, networkx,"
    " graphml, gexf, gml, xgmml, cys, cyjs, node-link, cx, cx2, dot, pajek, leda or bif.",
)
@role_options("source, target, relation, directed, weight; and for --nodes: name, label, aliases")
@file_options
@store_option
def command(file: str, store: Store, **options: Any) -> None:
    """Read a network into the store, and lay it out.

    FILE is a path, an http(s) address, or - for standard input, and may be compressed. Its format, encoding, header
    and columns are recognised. The report says what was guessed, and which option overrides it.

    \b
    Examples:
      fabricmap ingest yeast.sif --directed pd --nodes expression.csv
      fabricmap ingest correlations.xlsx --min-weight 0.8
    """
    with _quick_start(), progress_bar() as progress:
        from ...compute import ingest
        from ...tiles.seeding.precompute import STORED, precompute

        report = ingest(store, file, progress=step_progress(progress, 0, STORED), **options)
        precompute(store, report.network, progress=step_progress(progress, STORED, 1))
    print_report(report)
