"""The hooks that ``panel serve`` runs once, when it starts: they add the HTTP routes and warm up the server."""

# Panel runs this file outside its package, and pyright cannot follow the name under which that is installed.
# pyright: reportMissingImports=false

from bokeh.application.application import ServerContext

from fabricmap.dashboard.core.server_state import current_server_state
from fabricmap.dashboard.server.routes import install_routes

install_routes()


def on_server_loaded(context: ServerContext) -> None:
    current_server_state().warm_up()
