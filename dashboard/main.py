"""The script that Panel runs for each visitor."""

# Panel runs this file outside its package, and pyright cannot follow the name under which that is installed.
# pyright: reportMissingImports=false

from fabricmap.dashboard.core.server_state import current_server_state
from fabricmap.dashboard.page import fill_page

fill_page(current_server_state())
