"""A visitor without a browser, and plain requests to a server."""

import http.client
import json
import threading
import time
from urllib.parse import urlencode, urlsplit

from fabricmap.dashboard.core.session import Session
from fabricmap.dashboard.page import COMPONENTS
from fabricmap.dashboard.shell.browser import Browser

from .browser import PATIENCE

AWKWARD = ["<img src=x onerror=alert(1)>", 'o\'brien "q"', "=1+1", "@SUM(A1)", "a&amp;b"]
"""Names that must stay text."""


def ask(address, path, method="GET", body=None, **headers):
    """The status, the headers and the body of the reply."""
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.netloc, timeout=PATIENCE)
    connection.request(method, url.path + path, body, headers)
    reply = connection.getresponse()
    return reply.status, reply.headers, reply.read()


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


class Visitor:
    """Sends parts the messages that a page would."""

    def __init__(self, server_state, parts=COMPONENTS, **state):
        self.session = Session(server_state)
        self.state = self.session.state
        self.parts = {part: part(self.session) for part in dict.fromkeys([*parts, Browser])}
        self.notices = []
        self.session.notify = lambda text, error=False: self.notices.append(text)
        self.do(Browser, "start", query=urlencode(state), preferences=None)

    def do(self, part, action, /, **values):
        """Returns the notices that the action gave."""
        self.notices.clear()
        self.session.submit(lambda: self.parts[part].act({"action": action, "values": values}))
        self.settle()
        return " ".join(self.notices)

    def settle(self):
        done = threading.Event()
        self.session._worker.submit(done.set)
        assert done.wait(PATIENCE)

    def sees(self, part):
        self.settle()
        return json.loads(self.parts[part].bridge.content) or ""

    def waits_for(self, part, text):
        eventually(lambda: text in self.sees(part))
        return self.sees(part)

    def downloaded(self):
        return self.session.server_state.collect(self.session.ticket)
