"""The subcommand ``fabricmap cytoscape``."""

import click

from ..options import store_option
from ..terminal import print_report, printable, progress_bar, remark
lazy from ...store.store import Store

_FLAGS = {"send": {"--layout"}, "fetch": {"--name", "--replace"}, "select": {"--nodes"}, "selected": set[str]()}


@click.command("cytoscape")
@click.argument("action", type=click.Choice(list(_FLAGS)), metavar="ACTION")
@click.argument("network", required=False)
@click.option("--layout", metavar="LAYOUT", help="For send: the coordinates.  [default: the last node-link layout]")
@click.option("--name", metavar="NETWORK", help="For fetch: the name to store it under.  [default: Cytoscape's]")
@click.option("--replace", is_flag=True, help="For fetch: replace a network of that name.")
@click.option("--nodes", metavar="FILE", help="For select: a list of names.")
@click.option("--url", metavar="URL", help="CyREST's address.  [default: $FABRICMAP_CYTOSCAPE, else port 1234 here]")
@store_option
def command(
    action: str,
    network: str | None,
    layout: str | None,
    name: str | None,
    replace: bool,
    nodes: str | None,
    url: str | None,
    store: Store,
) -> None:
    """Trade networks and selections with a running Cytoscape.

    \b
    ACTION is one of:
      send NETWORK                 open a stored network in Cytoscape
      fetch [NETWORK]              store one of Cytoscape's, by default its current one
      select NETWORK --nodes FILE  select nodes there, in a network that was sent or fetched
      selected [NETWORK]           print the names of the nodes selected there

    \b
    Example:
      fabricmap cytoscape send yeast --layout force
    """
    from ... import compute
    from ...store.network.network import Network
    from ...store.network.node_lookup import NodeLookup
    from ...store.text.messages import examples

    for flag, value in {"--layout": layout, "--name": name, "--replace": replace, "--nodes": nodes}.items():
        if value and flag not in _FLAGS[action]:
            raise click.UsageError(f"{action} takes no {flag}.")
    if action == "fetch":
        with progress_bar() as progress:
            report = compute.fetch_from_cytoscape(
                store, network, name=name, replace=replace, url=url, progress=progress
            )
        print_report(report)
    elif action == "selected":
        for selected in compute.selected_in_cytoscape(network, url=url):
            click.echo(printable(selected))
    elif network is None:
        raise click.UsageError(f"{action} needs a NETWORK.")
    elif action == "send":
        notes = compute.send_to_cytoscape(store, network, layout=layout, url=url)
        for note in (f"Sent {network} to Cytoscape.", *notes):
            remark(note)
    elif nodes is None:
        raise click.UsageError("select needs --nodes FILE.")
    else:
        lookup = NodeLookup.of(Network.open(store, network))
        found = lookup.require(nodes)
        missing = compute.select_in_cytoscape([lookup.names[node] for node in found.nodes], network, url=url)
        for warning in found.warnings:
            remark(warning)
        if missing:
            remark(f"Not in Cytoscape: {len(missing):,} ({examples(missing)}).")
        remark(f"Selected {len(found.nodes) - len(missing):,} nodes in Cytoscape.")
