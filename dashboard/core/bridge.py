"""The Panel object that carries the components' contents to the browser, and their actions back.

All components share one, because Panel and Bokeh spend time on each of a page's objects, both when the page opens and
at every message.
"""

import json
from functools import cache, partial
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from .session import Session


class Bridge(JSComponent):
    """The base of a page's bridge, which adds the parameters ``content_0``, ``content_1`` and so on."""

    parts = param.String(doc="The module and the slot of each component, as JSON.")

    _esm = Path(__file__).parents[1] / "static" / "bridge.js"


@cache
def _bridge_class(count: int) -> type[Bridge]:
    """Give each component a parameter of its own, so that only the content that has changed is sent."""
    contents = {f"content_{place}": param.String(default="null") for place in range(count)}
    return type(f"BridgeOf{count}", (Bridge,), {"__module__": __name__, **contents})


def connect(session: Session) -> Bridge:
    """Make the bridge between a session's components and the browser."""
    components = session.components
    parts = [{"module": component.module, "slot": component.slot} for component in components]
    bridge = _bridge_class(len(components))(parts=json.dumps(parts))
    for place, component in enumerate(components):
        component.send = partial(setattr, bridge, f"content_{place}")

    def receive(event: Any) -> None:
        session.submit(lambda: components[event.data["place"]].act(event.data))

    bridge.on_msg(receive)
    return bridge
