"""The subcommand ``fabricmap serve``."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import click

from ..options import store_option
from ..terminal import print_report, progress_bar, remark
lazy from ...store.store import Store


@click.command("serve")
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="[default: the first free one from 5006]")
@click.option("--browser/--no-browser", default=True, show_default=True, help="Open the page.")
@click.option("--read-only", is_flag=True, help="Let visitors look, query and download, but change nothing.")
@click.option("--address", default="127.0.0.1", metavar="IP", help="0.0.0.0 serves others.  [default: 127.0.0.1]")
@click.option("--prefix", default="", metavar="PATH", help="Serve everything below this path, such as /lab/maps.")
@click.option("--allow-origin", "origins", metavar="HOST", multiple=True, help="Another name that browsers use for it.")
@click.option("--login", metavar="NAME", help="Demand this name, and a password: $FABRICMAP_PASSWORD, or typed in.")
@click.option("--users", type=Path, metavar="FILE", help='Demand a login from a JSON file: {"NAME": "PASSWORD"}.')
@store_option
def command(
    files: tuple[str, ...],
    browser: bool,
    read_only: bool,
    login: str | None,
    users: Path | None,
    store: Store,
    **server_options: Any,
) -> None:
    """Open the dashboard, after ingesting any FILEs that the store does not hold yet.

    A table of results or a list of genes is not stored. The page opens with it, proposes a network for its genes, and
    fetches nothing until you agree.

    \b
    Examples:
      fabricmap serve results.csv
      fabricmap serve yeast.sif
      fabricmap serve --address 0.0.0.0 --read-only --login lab
    """
    import threading
    import webbrowser

    from ...compute.jobs.ingest_once import ingest_once
    from ...dashboard.core.server_state import ServerState
    from ...dashboard.server.app_server import ServerConfig, read_users, serve
    from ...dashboard.upload.sniff import needs_a_network
    from ...store.errors import FabricmapError
    from ...store.runtime.startup import collect_garbage_less

    collect_garbage_less()
    store.networks()  # A store that cannot be opened is refused here, and not on every page.
    passwords = read_users(users) if users else {}
    if login is not None:
        passwords[login] = os.environ.get("FABRICMAP_PASSWORD") or click.prompt("Password", hide_input=True, err=True)
    config = ServerConfig(users=passwords, **server_options)

    server_state = ServerState(store, read_only=read_only)
    genes = [file for file in files if needs_a_network(file)]
    if genes and server_state.read_only:
        cure = "Add it with `fabricmap attach NETWORK FILE` first, or serve a store that may be changed."
        raise FabricmapError("this is no network, and a read-only page cannot add it to one", file=genes[0], cure=cure)

    names = []
    for file in (file for file in files if file not in genes):
        with progress_bar() as progress:
            name, report = ingest_once(store, file, progress)
        names.append(name)
        if report:
            print_report(report)

    query = {"network": names[0]} if names else {}
    if genes:
        query["add"] = server_state.uploads.offer(list(map(Path, genes)))
        remark(f"The page will ask which network to show {', '.join(genes)} on. Nothing is fetched until you agree.")
    if server_state.read_only:
        remark(
            "The server is read-only." if server_state.can_write else "The store cannot be written, so it is read-only."
        )
    if config.is_public and not config.users:
        can = "read the store" if server_state.read_only else "read, change and remove what is in the store"
        remark(f"Warning: there is no login, so whoever reaches this server can {can}. --login adds one.")

    def announce(url: str) -> None:
        url += f"?{urlencode(query)}" if query else ""
        remark(f"Fabricmap is at {url} (Ctrl+C stops it)")
        if browser:  # A browser that runs in the terminal would block the server.
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    serve(server_state, config, announce)
