"""A part of the page: a Python object that makes content from the state, and a module that shows it."""

import inspect
import json
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ...store.errors import FabricmapError
from ...store.runtime.permissions import check_change, restricted
from .session import Session
from .templating import TEMPLATES

_STATIC = Path(__file__).parents[1] / "static"


class Bridge(JSComponent):
    """Carries a part's content to the browser, and its actions back."""

    module = param.String()
    slot = param.String()
    place = param.Integer()
    content = param.String(default="null")

    _esm = _STATIC / "bridge.js"


class Component:
    """A method ``on_ACTION`` takes the action of that name, with its values as keywords.

    Those come from the browser, so they are to be checked like any input.

    Actions and redrawing run ``confined``: they cannot open a path or an address as input, and on a read-only server
    any commit, job or order to Cytoscape is refused, whatever the part says of itself. So ``changes``, and the
    templates' ``read_only``, only spare the visitor controls that would be refused.
    """

    module: ClassVar[str]
    """In ``static/``. It exports ``mount(element, send)``, which returns the function that takes the content."""
    slot: ClassVar[str]
    """The id of an element of ``templates/index.html``. Parts that share one stand in the page's order."""
    watches: ClassVar[tuple[str, ...]] = ()
    """The content is made again after the part's own actions, and when one of these fields of the state changes."""
    always: ClassVar[bool] = False
    """Or after everything, even a failure to open the store."""
    changes: ClassVar[bool] = False
    """Whether it is there only to change something. A read-only server hides it, and takes none of its actions."""

    def __init__(self, session: Session) -> None:
        self.session, self.state = session, session.state
        self.outdated = True
        self.shown = "null"
        self.bridge = Bridge(module=self.module, slot=self.slot, place=len(session.parts))
        self.bridge.on_msg(lambda event: session.submit(partial(self.act, event.data)))
        if self.watches:
            self.state.param.watch(lambda *events: setattr(self, "outdated", True), list(self.watches))
        session.parts.append(self)

    def content(self) -> Any:
        """Anything that JSON holds. None hides the part."""
        raise NotImplementedError

    def close(self) -> None:
        """The visitor has left."""

    def refresh(self) -> None:
        if self.outdated or self.always:
            self.outdated = False
            with restricted(read_only=self.session.server_state.read_only):
                content = None if self.changes and self.session.server_state.read_only else self.content()
            before, self.shown = self.shown, json.dumps(content, default=lambda number: number.item())
            if self.shown != before:
                self.session.schedule(self._deliver)

    def _deliver(self) -> None:
        """Always the latest content, since scheduled calls may run out of order."""
        self.bridge.content = self.shown

    def act(self, message: dict[str, Any]) -> None:
        self.session.handled += 1
        self.outdated = True
        try:
            action = getattr(self, f"on_{message['action']}")
            inspect.signature(action).bind(**message["values"])
        except (AttributeError, KeyError, TypeError) as error:
            raise FabricmapError("the page asked for something unknown", cure="Reload it.") from error
        if self.session.started or self.always:
            with restricted(read_only=self.session.server_state.read_only):
                if self.changes:
                    check_change()
                action(**message["values"])


class Card(Component):
    """A part that is a template. Everything put into one is escaped, so names stay text.

    In the template, ``data-action`` on a button, a field or a form names the action of a click, a change or a
    submission. Its values are the element's other ``data-`` attributes, with ``value`` for a field, or the fields of
    a form; all are texts, but for checkboxes and files (see ``static/card.js``). ``data-key`` is a button's shortcut.
    """

    module = "card.js"
    template: ClassVar[str]
    tab: ClassVar[str] = ""
    """The tab of the side panel on which it stands, if any. It costs nothing while another is open."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        if self.tab:
            self.state.param.watch(lambda event: setattr(self, "outdated", True), "tab")

    def context(self) -> dict[str, Any] | None:
        """The template's variables beside ``state`` and ``read_only``. None hides the card."""
        return {}

    def content(self) -> str | None:
        context = self.context() if self.tab in ("", self.state.tab) else None
        if context is None:
            return None
        template = TEMPLATES.get_template(self.template)
        return template.render(context, state=self.state, read_only=self.session.server_state.read_only)


def whole_number(value: object, what: str, stop: int, start: int = 0) -> int:
    """A number from the browser, which must lie in ``range(start, stop)``."""
    try:
        if start <= (number := int(str(value))) < stop:
            return number
    except ValueError:
        pass
    raise FabricmapError(f"{what} must be a whole number from {start:,} to {stop - 1:,}")
