"""A visitor without a browser, and plain requests to a server."""

import http.client
import json
import threading
import time
from urllib.parse import urlencode, urlsplit

from fabricmap.dashboard.core.session import Session
from fabricmap.dashboard.networks.confirmation import Confirmation
from fabricmap.dashboard.page import COMPONENTS
from fabricmap.dashboard.shell.browser import Browser

from .browser import PATIENCE

AWKWARD = ["<img src=x onerror=alert(1)>", 'o\'brien "q"', "=1+1", "@SUM(A1)", "a&amp;b"]
"""Names that must stay text."""


def ask(address, path, method="GET", body=None, **headers):
    """Send an HTTP request, and return the status, the headers and the body of the reply."""
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.netloc, timeout=PATIENCE)
    connection.request(method, url.path + path, body, headers)
    reply = connection.getresponse()
    return reply.status, reply.headers, reply.read()


def eventually(condition):
    """Wait until a function returns something true, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


class Visitor:
    """A session without a browser, which sends components the messages that a page would."""

    def __init__(self, server_state, components=COMPONENTS, **state):
        self.session = Session(server_state)
        self.state = self.session.state
        self.components = {
            component: component(self.session) for component in dict.fromkeys([*components, Confirmation, Browser])
        }
        self.notices = []
        self.session.notify = lambda text, error=False: self.notices.append(text)
        self.do(Browser, "start", query=urlencode(state), preferences=None)

    def do(self, component, action, /, **values):
        """Send a component an action, and return the notices that it gave."""
        self.notices.clear()
        self.session.submit(lambda: self.components[component].act({"action": action, "values": values}))
        self.settle()
        return " ".join(self.notices)

    def answer(self, title):
        """Press a button of the question that is open, and return the notices that it gave."""
        assert f'data-answer="{title}"' in self.sees(Confirmation)
        return self.do(Confirmation, "answer", answer=title)

    def settle(self):
        """Wait until the session has done all the work that is queued."""
        done = threading.Event()
        self.session._worker.submit(done.set)
        assert done.wait(PATIENCE)

    def sees(self, component):
        """Return a component's current content."""
        self.settle()
        return json.loads(self.components[component].content_json) or ""

    def until(self, condition):
        """Wait for a condition, and then for the rest of the work that brought it about."""
        eventually(condition)
        self.settle()

    def waits_for(self, component, text):
        self.until(lambda: text in self.sees(component))
        return self.sees(component)

    def downloaded(self):
        return self.session.server_state.take_download(self.session.ticket)
