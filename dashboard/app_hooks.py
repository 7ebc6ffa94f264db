"""The hooks that ``panel serve`` runs once, when it starts: they add the HTTP routes and warm up the server."""

# Panel runs this file outside its package, and pyright cannot follow the name under which that is installed.
# pyright: reportMissingImports=false

from importlib import import_module

from bokeh.application.application import ServerContext

from fabricmap.dashboard.core.server_state import current_server_state
from fabricmap.dashboard.server.interpreter import favour_requests
from fabricmap.dashboard.server.routes import install_routes
from fabricmap.store.runtime.startup import collect_garbage_less

install_routes()


def on_server_loaded(context: ServerContext) -> None:
    import_module("fabricmap.dashboard.page")
    collect_garbage_less()
    favour_requests(current_server_state().pool)
    current_server_state().warm_up()
