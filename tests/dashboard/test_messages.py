"""How errors name the page's controls."""

import re

import pytest

from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.messages import PAGE
from fabricmap.dashboard.shell.tabs import TABS
from fabricmap.dashboard.styling.style_card import StyleCard
from support.browser import ROOT
from support.graphs import store_graph
from support.visitors import Visitor


@pytest.mark.parametrize("title", sorted({*PAGE.options.values(), *PAGE.commands.values()}))
def test_each_title_is_that_of_a_control(title):
    templates = "".join(path.read_text() for path in (ROOT / "dashboard/templates").rglob("*.html"))
    shown = {text.strip() for text in re.findall(r">([^<>]+)<", templates)} | set(TABS.values())
    shown |= set(re.findall(r'{{ \w+\("\w+", "([^"]+)"', templates))  # A macro is given a field and its title.
    assert set(title.split(" > ")) <= shown


def test_an_action_names_the_control_that_cures_its_error(store):
    store_graph(store, "net", [("a", "b")])
    assert "“Add data”" in Visitor(ServerState(store), [StyleCard]).do(StyleCard, "term", term="T:1")
