"""The subcommand ``fabricmap get``."""

from typing import Any

import click

from ..options import store_option
from ..terminal import print_report, progress_bar
lazy from ...store.store import Store


@click.command("get")
@click.argument("source", type=click.Choice(["string", "ids", "go", "reactome", "ndex"]), metavar="SOURCE")
@click.argument("network", required=False)
@click.option("--species", metavar="SPECIES", help="A common name, a Latin name or an NCBI taxon.")
@click.option("--physical", is_flag=True, help="For string: only proteins that bind or share a complex.")
@click.option("--min-weight", type=float, metavar="W", help="For string: the lowest score, to 1000.  [default: 700]")
@click.option("--name", metavar="NAME", help="The name of the new network, or of the new source of annotations.")
@click.option("--replace", is_flag=True, help="Replace a network of that name, with all its results.")
@click.option("--refresh", is_flag=True, help="Download the files again, although the cache has them.")
@store_option
def command(source: str, network: str | None, store: Store, **options: Any) -> None:
    """Fetch a network, gene identifiers or terms from a public database.

    \b
    SOURCE is one of:
      string            STRING's network of a species, with names and terms
      ids NETWORK       symbols and identifiers, from HGNC or NCBI Gene
      go NETWORK        the Gene Ontology's terms
      reactome NETWORK  Reactome's pathways
      ndex UUID         a public network from NDEx

    Downloads are kept in your cache folder, or in $FABRICMAP_CACHE, so a second use works offline. $FABRICMAP_MIRROR
    names a server to ask instead of the providers.

    \b
    Examples:
      fabricmap get string --species human
      fabricmap get reactome human --species human
    """
    from ...compute import get
    from ...tiles.seeding.precompute import precompute

    with progress_bar(width=48) as progress:
        report = get(store, source, network, progress=progress, **options)
        if source in ("string", "ndex"):
            precompute(store, report.network, progress=progress)
    print_report(report)
