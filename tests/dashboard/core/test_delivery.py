"""The order in which contents go to the browser, which takes the last part's as the end of a redrawing."""

from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.page import COMPONENTS
from fabricmap.dashboard.shell.browser import Browser
from fabricmap.dashboard.tables.sql_console import ConsoleSwitch
from support.graphs import store_graph
from support.visitors import Visitor


def test_the_last_part_follows_every_change_however_late_the_server_sends(store):
    assert COMPONENTS[-1] is Browser
    store_graph(store, "net", [("a", "b")])
    visitor, scheduled, sent = Visitor(ServerState(store), [ConsoleSwitch]), [], []
    visitor.session.schedule = scheduled.append
    for kind, component in visitor.components.items():
        component.send = lambda content, kind=kind: sent.append((kind, content))
    switch, browser = visitor.components[ConsoleSwitch], visitor.components[Browser]

    visitor.do(Browser, "preferences", preferences={})
    visitor.do(ConsoleSwitch, "toggle")
    for call in scheduled:
        call()
    assert sent == [(ConsoleSwitch, switch.content_json), (Browser, browser.content_json)]

    # A job, too, changes a part without a message from the browser or a change of the address.
    switch.content, switch.outdated = lambda: "changed", True
    visitor.session.perform(lambda: None)
    scheduled[-1]()
    assert sent[2:] == [(ConsoleSwitch, '"changed"'), (Browser, browser.content_json)]
