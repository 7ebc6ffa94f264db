"""The base classes of the page's components.

A component is a Python object that makes content from the state, and a JavaScript module that shows that content.
"""

import inspect
import json
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from ...store.errors import FabricmapError
from ...store.runtime.permissions import check_change, restricted
from .session import Session
from .templating import TEMPLATES

_MOST_CORNERS = 2000


class Component:
    """A piece of the page's interface, which makes content for the browser and handles the visitor's actions.

    A method ``on_ACTION`` handles the action of that name, and gets its values as keywords. The values come from the
    browser, so they must be checked like any input.

    Actions and redrawing run under ``restricted``: they cannot open a path or a URL as input, and a read-only server
    refuses every commit, job and command to Cytoscape, whatever the component declares. So ``mutates``, and
    ``read_only`` in the templates, only spare the visitor controls that would be refused.
    """

    module: ClassVar[str]
    """The JavaScript module in ``static/``. Its ``mount(element, send)`` returns the function that shows content."""
    slot: ClassVar[str]
    """The id of its container in ``templates/index.html``. Components that share one follow ``page.COMPONENTS``."""
    watches: ClassVar[tuple[str, ...]] = ()
    """The fields of the state whose changes make the content outdated. The component's own actions do so too."""
    always_refresh: ClassVar[bool] = False
    """Whether the content is made again after every piece of work, even after a failure to open the store."""
    mutates: ClassVar[bool] = False
    """Whether it exists only to change something. A read-only server hides it, and refuses its actions."""

    def __init__(self, session: Session) -> None:
        self.session, self.state = session, session.state
        self.outdated = True
        self.content_json = "null"
        self.changes = 0
        """How often the content has changed."""
        self.send: Callable[[str], None] = lambda content_json: None
        """Sends content to the browser, once ``bridge.connect`` has set it."""
        if self.watches:
            self.state.param.watch(lambda *events: setattr(self, "outdated", True), list(self.watches))
        session.components.append(self)

    def content(self) -> Any:
        """Return what the browser should show, as anything that JSON can hold. None hides the component."""
        raise NotImplementedError

    def close(self) -> None:
        """Release what the component holds, because the visitor has left."""

    def refresh(self) -> None:
        """Make the content again if it is outdated, and send it to the browser if it has changed."""
        if self.outdated or self.always_refresh:
            self.outdated = False
            with restricted(read_only=self.session.server_state.read_only):
                content = None if self.mutates and self.session.server_state.read_only else self.content()
            before, self.content_json = self.content_json, json.dumps(content, default=lambda number: number.item())
            if self.content_json != before:
                self.changes += 1
                self.session.deliver(self)

    def act(self, message: dict[str, Any]) -> None:
        """Call the ``on_ACTION`` method that a message from the browser names."""
        self.session.handled += 1
        self.outdated = True
        try:
            action = getattr(self, f"on_{message['action']}")
            inspect.signature(action).bind(**message["values"])
        except (AttributeError, KeyError, TypeError) as error:
            raise FabricmapError("the page asked for something unknown", cure="Reload it.") from error
        if self.session.started or self.always_refresh:
            with restricted(read_only=self.session.server_state.read_only):
                if self.mutates:
                    check_change()
                action(**message["values"])


class Card(Component):
    """A component that renders a Jinja template. Every value is escaped, so names stay text.

    In the template, ``data-action`` on a button, a field or a form names the action of a click, a change or a
    submission. The action's values are the element's other ``data-`` attributes, plus ``value`` for a field, or the
    fields of a form. All are strings, except for checkboxes and files (see ``static/card.js``). ``data-key`` is a
    button's keyboard shortcut, and ``data-copy`` the id of an element whose text the button copies. An element with
    ``data-computing`` stands in for an answer that another thread will give, and the page counts as busy until then.
    """

    module = "card.js"
    template: ClassVar[str]
    tab: ClassVar[str] = ""
    """The tab of the side panel that holds the card, if any. The card is not rendered while another is open."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        if self.tab:
            self.state.param.watch(lambda event: setattr(self, "outdated", True), "tab")

    def context(self) -> dict[str, Any] | None:
        """Return the template's variables other than ``state`` and ``read_only``. None hides the card."""
        return {}

    def content(self) -> str | None:
        context = self.context() if self.tab in ("", self.state.tab) else None
        if context is None:
            return None
        template = TEMPLATES.get_template(self.template)
        return template.render(context, state=self.state, read_only=self.session.server_state.read_only)


def whole_number(value: object, what: str, stop: int, start: int = 0) -> int:
    """Parse an integer from the browser, which must lie in ``range(start, stop)``. ``what`` names it in the error."""
    try:
        if start <= (number := int(str(value))) < stop:
            return number
    except ValueError:
        pass
    raise FabricmapError(f"{what} must be a whole number from {start:,} to {stop - 1:,}")


def checked_points(given: object, limit: float = 1e15) -> np.ndarray:
    """Check a list of x and y pairs from the browser, and return it as an array."""
    try:
        points = np.array(given, float)
        if points.shape[1:] == (2,) and len(points) <= _MOST_CORNERS and (np.abs(points) < limit).all():
            return points
    except TypeError, ValueError:
        pass
    raise FabricmapError("these are not points on the map or in a chart")
