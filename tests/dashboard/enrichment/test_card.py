"""The enrichment panel without a browser."""

import csv
import html
import io
import re

import pytest
from scipy.stats import hypergeom

from fabricmap.dashboard.core.server_state import Site
from fabricmap.dashboard.enrichment.card import Enrichment
from fabricmap.dashboard.shell.search import Search
from fabricmap.store import Store
from fabricmap.tiles.styling.palettes import CLASSES
from fabricmap.tiles.styling.style import unpack_classes
from support.graphs import store_graph
from support.modules import SYSTEMS, members, store_modules
from support.terms import store_terms
from support.visitors import Visitor


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("terms"))
    store_modules(store, "modules")
    store_modules(store, "plain", annotated=False)
    store_graph(store, "half", [(f"n{number}", "hub") for number in range(19)])
    store_terms(store, "half", {f"n{number}": ["T:1" if number < 4 else "T:2"] for number in range(10)})
    return Site(store)


def visitor_of(site, names, **state):
    visitor = Visitor(site, (Search, Enrichment), **({"network": "modules", "tab": "terms"} | state))
    if names:
        visitor.do(Search, "find", text="\n".join(sorted(names)), add=False)
    return visitor


def rows(visitor):
    """The table's terms, each with its count and its count in the background."""
    cells = r'data-action="pick" data-term="([^"]+)".*?<td>(\d+)<span class="faint">/(\d+)'
    return [(term, int(k), int(of)) for term, k, of in re.findall(cells, visitor.sees(Enrichment), re.DOTALL)]


def selected(visitor):
    return set(visitor.visit.loaded.graph.names.take(visitor.visit.selection.nodes).to_pylist())


def downloaded(visitor):
    visitor.do(Enrichment, "download")
    return {it["term"]: it for it in csv.DictReader(io.StringIO(visitor.downloaded().content.decode()))}


def test_the_table_and_the_chart_follow_the_selection(site):
    visitor = visitor_of(site, members("a0"))
    assert rows(visitor) == [("T:a0", 6, 6), ("T:a", 6, 18), ("T:cell", 6, 48)]
    dots = re.findall(r'<circle cx="([\d.]+)" cy="([\d.]+)".*?data-term="(.*?)"', visitor.sees(Enrichment), re.DOTALL)
    assert [it[2] for it in sorted(dots, key=lambda it: -float(it[0]))] == ["T:a0", "T:a", "T:cell"]
    assert [it[2] for it in sorted(dots, key=lambda it: float(it[1]))] == ["T:a0", "T:a", "T:cell"]
    visitor.do(Search, "find", text="c20, c21", add=False)
    assert rows(visitor) == [("T:c2", 2, 6), ("T:c", 2, 18)]


def test_without_a_selection_the_subset_is_tested(site):
    visitor = visitor_of(site, members("b1"))
    visitor.visit.submit(lambda: visitor.visit.show_subset(visitor.visit.selection))
    assert rows(visitor)[0] == ("T:b1", 6, 6)
    assert not selected(visitor)


def test_it_says_what_is_missing(site):
    assert "Select some nodes" in visitor_of(site, ()).sees(Enrichment)
    assert "no annotations" in visitor_of(site, ["a00"], network="plain").sees(Enrichment)
    assert "no term to test" in visitor_of(site, ["hub"], network="half").sees(Enrichment)


@pytest.mark.parametrize(
    ("background", "total", "marked", "drawn"), [("network", 20, 4, 4), ("annotated", 10, 4, 3), ("list", 7, 3, 4)]
)
def test_each_background_gives_its_own_p_value(site, background, total, marked, drawn):
    visitor = visitor_of(site, ["n0", "n1", "n2", "hub"], network="half")
    visitor.do(Enrichment, "background", value=background)
    if background == "list":
        assert "Background list" in visitor.sees(Enrichment)
        assert "nobody" in visitor.do(Enrichment, "list", names="n0 n1 n2 n5 n6 n7 hub nobody")
    p_value = hypergeom.sf(2, total, marked, drawn)
    assert rows(visitor) == [("T:1", 3, marked)]
    assert f"p = {p_value:.3g}," in visitor.sees(Enrichment)
    assert ("Left out" in visitor.sees(Enrichment)) == (drawn == 3)
    assert float(downloaded(visitor)["T:1"]["p_value"]) == pytest.approx(p_value)


def test_a_namespace_or_a_text_narrows_the_table(site):
    visitor = visitor_of(site, members("a0"))
    visitor.do(Enrichment, "filter", value="COMPLEX")
    assert rows(visitor) == [("T:a0", 6, 6)]
    visitor.do(Enrichment, "filter", value="")
    visitor.do(Enrichment, "namespace", value="place")
    assert rows(visitor) == [("T:cell", 6, 48)]
    assert list(downloaded(visitor)) == ["T:cell"]


def test_a_term_highlights_its_nodes_while_the_table_stays(site):
    visitor = visitor_of(site, members("a0") | {"b00"})
    table = rows(visitor)
    for action, values, lit in [
        ("term", {"term": "T:a"}, members("a")),
        ("term", {"term": "T:b"}, members("b")),
        ("extent", {"extent": "tested"}, {"b00"}),
        ("term", {"term": "T:b"}, members("a0") | {"b00"}),
    ]:
        visitor.do(Enrichment, action, **values)
        assert (selected(visitor), rows(visitor)) == (lit, table)
    visitor.do(Enrichment, "term", term="T:a")
    visitor.do(Search, "find", text="c20", add=False)
    assert rows(visitor)[0] == ("T:c2", 1, 6)


def test_names_stay_text_in_the_page_and_in_the_csv(site):
    visitor = visitor_of(site, ["a00", "b00", "c00"])
    page = visitor.sees(Enrichment)
    assert "<b>" not in page
    assert all(name in html.unescape(page) for name in SYSTEMS.values())
    table = downloaded(visitor)
    assert [table[f"T:{it}"]["name"] for it in SYSTEMS] == ["<b>x</b>", "a'b, c/d", "'=1+1"]
    assert table["T:cell"]["nodes"] == "a00|b00|c00"


def test_classes_keep_their_colours_as_others_come_and_go(site):
    visitor = visitor_of(site, members("a"))
    for term, wanted in [("T:a0", True), ("T:a1", True), ("T:a0", False), ("T:a2", True)]:
        visitor.do(Enrichment, "pick", term=term, value=wanted)
    assert unpack_classes(visitor.state.classes) == {"T:a1": CLASSES[1], "T:a2": CLASSES[0]}
    visitor.do(Enrichment, "colour", term="T:a1", value="#123456")
    assert "not a colour" in visitor.do(Enrichment, "colour", term="T:a1", value="red")
    assert "no term" in visitor.do(Enrichment, "pick", term="T:none", value=True)
    assert unpack_classes(visitor.state.classes) == {"T:a1": "#123456", "T:a2": CLASSES[0]}


def test_a_wrong_address_still_shows_the_table(site):
    wrong = dict.fromkeys(("term", "tested", "background", "background_list", "namespace", "classes"), "wrong")
    visitor = visitor_of(site, members("a0"), **wrong)
    assert (len(rows(visitor)), visitor.notices) == (3, [])


def test_a_term_with_nearly_the_nodes_of_a_better_one_can_be_hidden(site):
    visitor = visitor_of(site, members("a0") | {"a10"})
    assert [it[0] for it in rows(visitor)] == ["T:a0", "T:a", "T:cell", "T:a1"]
    visitor.do(Enrichment, "distinct", value=True)
    assert [it[0] for it in rows(visitor)] == ["T:a0", "T:a1"]
    assert len(downloaded(visitor)) == 4
    visitor.do(Enrichment, "filter", value="nothing like it")
    assert (rows(visitor), visitor.notices) == ([], [])
