"""The map of a notebook, framed by a page of another origin as Jupyter's is."""

from contextlib import closing
from html.parser import HTMLParser
from urllib.parse import urlsplit

import pytest

from fabricmap.dashboard import show
from fabricmap.store import FabricmapError, Store
from support.browser import Dashboard
from support.graphs import store_graph
from support.visitors import AWKWARD, ask, eventually

NAME = '"><script>alert(1)</script>'


@pytest.fixture
def view(store):
    store_graph(store, NAME, [(AWKWARD[0], "b"), ("b", "c")])
    with closing(show(store, NAME, selection=["c"])) as shown:
        yield shown


def root_of(view):
    return view.url.partition("/dashboard")[0]


def test_the_selection_goes_both_ways(browser, view):
    board, heard = Dashboard(browser, root_of(view)), []
    view.on_selection(heard.append)
    view.selection = ["b", "c"]  # After the cell's output was made.
    board.page.set_content(view._repr_html_())
    frame = board.page.frame_locator("iframe")
    frame.get_by_text("Selected: 2 nodes").wait_for()
    search = frame.get_by_label("Search", exact=True)
    search.fill("onerror")
    search.press("Enter")
    eventually(lambda: heard)
    assert (view.selection, heard) == ([AWKWARD[0]], [[AWKWARD[0]]])
    view.selection = [AWKWARD[0], "b", "c"]
    frame.get_by_text("Selected: 3 nodes").wait_for()
    assert (len(heard), board.problems) == (1, [])
    board.context.close()


def test_the_output_is_one_frame_whatever_the_name(view):
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)["src"]))
    parser.feed(view._repr_html_())
    assert tags == [("iframe", view.url)]


def test_each_map_serves_its_own_store_under_its_own_secret(view, tmp_path):
    store_graph(other := Store(tmp_path / "other"), "net", [("a", "b")])
    with closing(show(other, "net", layout="fabric")) as second:
        assert [ask(root_of(shown), "/tiles/net/fabric/info.json")[0] for shown in (view, second)] == [404, 200]
        bare = f"http://{urlsplit(second.url).netloc}"
        for path in ("/", "/dashboard", "/tiles/net/fabric/info.json"):
            status, _, body = ask(bare, path)
            assert (status, urlsplit(root_of(second)).path.encode() in body) == (404, False)
    assert not Store().path.exists()


def test_wrong_names_are_refused_at_once(store, view):
    for arguments, options in (
        (["nothing"], {}),
        ([NAME], {"layout": "nothing"}),
        ([NAME], {"selection": ["nothing"]}),
    ):
        with pytest.raises(FabricmapError, match="nothing"):
            show(store, *arguments, **options)
    assert view.selection == ["c"]


def test_a_cell_with_a_port_can_be_run_again_and_close_frees_it(store, view):
    port = urlsplit(view.url).port
    with pytest.raises(FabricmapError, match=r"not free.*port="):
        show(store, NAME, port=port)
    view.close()
    show(store, NAME, port=port)
    with closing(show(store, NAME, port=port)) as again:
        assert ask(root_of(again), "/assets/page.js")[0] == 200
