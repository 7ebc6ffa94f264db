"""The enrichment panel without a browser."""

import csv
import html
import io
import re

import pytest
from scipy.stats import hypergeom

from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.enrichment.card import EnrichmentCard
from fabricmap.dashboard.shell.search import Search
from fabricmap.store import Store
from fabricmap.tiles.styling.palettes import CLASSES
from fabricmap.tiles.styling.style import unpack_classes
from support.graphs import store_graph
from support.modules import SYSTEMS, members, store_modules
from support.terms import store_terms
from support.visitors import Visitor


@pytest.fixture(scope="module")
def server_state(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("terms"))
    store_modules(store, "modules")
    store_modules(store, "plain", annotated=False)
    store_graph(store, "half", [(f"n{number}", "hub") for number in range(19)])
    store_terms(store, "half", {f"n{number}": ["T:1" if number < 4 else "T:2"] for number in range(10)})
    return ServerState(store)


def visitor_of(server_state, names, **state):
    visitor = Visitor(server_state, (Search, EnrichmentCard), **({"network": "modules", "tab": "terms"} | state))
    if names:
        visitor.do(Search, "find", text="\n".join(sorted(names)), add=False)
    return visitor


def rows(visitor):
    """The table's terms, each with its count here and in the background. A filter takes them out of their groups."""
    if 'data-action="unfold"' not in visitor.sees(EnrichmentCard):
        return shown(visitor)
    visitor.do(EnrichmentCard, "filter", value="T:")
    found = shown(visitor)
    visitor.do(EnrichmentCard, "filter", value="")
    return found


def shown(visitor):
    cells = r'data-action="pick" data-term="([^"]+)".*?<td>(\d+)<span class="faint">/(\d+)'
    return [(term, int(k), int(of)) for term, k, of in re.findall(cells, visitor.sees(EnrichmentCard), re.DOTALL)]


def selected(visitor):
    return set(visitor.session.snapshot.graph.names.take(visitor.session.selection.nodes).to_pylist())


def downloaded(visitor):
    visitor.do(EnrichmentCard, "download")
    return {row["term"]: row for row in csv.DictReader(io.StringIO(visitor.downloaded().content.decode()))}


def test_the_table_and_the_chart_follow_the_selection(server_state):
    visitor = visitor_of(server_state, members("a0"))
    assert rows(visitor) == [("T:a0", 6, 6), ("T:a", 6, 18), ("T:cell", 6, 48)]
    chart = visitor.components[EnrichmentCard].offered["terms"].chart
    assert chart.x.values.tolist() == pytest.approx([54 / 6, 54 / 18, 54 / 48])
    assert chart.y.values[0] > chart.y.values[1] > chart.y.values[2]
    visitor.do(Search, "find", text="c20, c21", add=False)
    assert rows(visitor) == [("T:c2", 2, 6), ("T:c", 2, 18)]


def test_without_a_selection_the_subset_is_tested(server_state):
    visitor = visitor_of(server_state, members("b1"))
    visitor.session.submit(lambda: visitor.session.show_subset(visitor.session.selection))
    assert rows(visitor)[0] == ("T:b1", 6, 6)
    assert not selected(visitor)


def test_it_says_what_is_missing(server_state):
    assert "Select some nodes" in visitor_of(server_state, ()).sees(EnrichmentCard)
    assert "no annotations" in visitor_of(server_state, ["a00"], network="plain").sees(EnrichmentCard)
    assert "no term to test" in visitor_of(server_state, ["hub"], network="half").sees(EnrichmentCard)


@pytest.mark.parametrize(
    ("background", "total", "marked", "drawn"), [("network", 20, 4, 4), ("annotated", 10, 4, 3), ("list", 7, 3, 4)]
)
def test_each_background_gives_its_own_p_value(server_state, background, total, marked, drawn):
    visitor = visitor_of(server_state, ["n0", "n1", "n2", "hub"], network="half")
    visitor.do(EnrichmentCard, "background", value=background)
    if background == "list":
        assert "Background list" in visitor.sees(EnrichmentCard)
        assert "nobody" in visitor.do(EnrichmentCard, "list", names="n0 n1 n2 n5 n6 n7 hub nobody")
    p_value = hypergeom.sf(2, total, marked, drawn)
    assert rows(visitor) == [("T:1", 3, marked)]
    assert f"p = {p_value:.3g}," in visitor.sees(EnrichmentCard)
    assert ("Left out" in visitor.sees(EnrichmentCard)) == (drawn == 3)
    assert float(downloaded(visitor)["T:1"]["p_value"]) == pytest.approx(p_value)


def test_bingos_correction_is_a_choice_that_the_table_and_the_download_share(server_state):
    visitor = visitor_of(server_state, ["n0", "n1", "n2"], network="half")
    for as_bingo, tests in [(False, 2), (True, 1)]:
        visitor.do(EnrichmentCard, "bingo", value=as_bingo)
        q_value = tests * hypergeom.sf(2, 20, 4, 3)
        assert f"q = {q_value:.3g}" in visitor.sees(EnrichmentCard)
        assert ("too low for a short list" in visitor.sees(EnrichmentCard)) == as_bingo
        assert float(downloaded(visitor)["T:1"]["q_value"]) == pytest.approx(q_value)


def test_a_namespace_or_a_text_narrows_the_table(server_state):
    visitor = visitor_of(server_state, members("a0"))
    visitor.do(EnrichmentCard, "filter", value="COMPLEX")
    assert rows(visitor) == [("T:a0", 6, 6)]
    visitor.do(EnrichmentCard, "filter", value="")
    visitor.do(EnrichmentCard, "namespace", value="place")
    assert rows(visitor) == [("T:cell", 6, 48)]
    assert list(downloaded(visitor)) == ["T:cell"]


def test_a_term_highlights_its_nodes_while_the_table_stays(server_state):
    visitor = visitor_of(server_state, members("a0") | {"b00"})
    table = rows(visitor)
    for action, values, lit in [
        ("term", {"term": "T:a"}, members("a")),
        ("term", {"term": "T:b"}, members("b")),
        ("extent", {"extent": "tested"}, {"b00"}),
        ("term", {"term": "T:b"}, members("a0") | {"b00"}),
    ]:
        visitor.do(EnrichmentCard, action, **values)
        assert (selected(visitor), rows(visitor)) == (lit, table)
    visitor.do(EnrichmentCard, "term", term="T:a")
    visitor.do(Search, "find", text="c20", add=False)
    assert rows(visitor)[0] == ("T:c2", 1, 6)


def test_names_stay_text_in_the_page_and_in_the_csv(server_state):
    visitor = visitor_of(server_state, ["a00", "b00", "c00"])
    visitor.do(EnrichmentCard, "filter", value="T:")
    page = visitor.sees(EnrichmentCard)
    assert "<b>" not in page
    assert all(name in html.unescape(page) for name in SYSTEMS.values())
    table = downloaded(visitor)
    assert [table[f"T:{system}"]["name"] for system in SYSTEMS] == ["<b>x</b>", "a'b, c/d", "'=1+1"]
    assert table["T:cell"]["nodes"] == "a00|b00|c00"


def test_classes_keep_their_colours_as_others_come_and_go(server_state):
    visitor = visitor_of(server_state, members("a"))
    for term, wanted in [("T:a0", True), ("T:a1", True), ("T:a0", False), ("T:a2", True)]:
        visitor.do(EnrichmentCard, "pick", term=term, value=wanted)
    assert unpack_classes(visitor.state.classes) == {"T:a1": CLASSES[1], "T:a2": CLASSES[0]}
    visitor.do(EnrichmentCard, "colour", term="T:a1", value="#123456")
    assert "not a colour" in visitor.do(EnrichmentCard, "colour", term="T:a1", value="red")
    assert "no term" in visitor.do(EnrichmentCard, "pick", term="T:none", value=True)
    assert unpack_classes(visitor.state.classes) == {"T:a1": "#123456", "T:a2": CLASSES[0]}


def test_a_wrong_address_still_shows_the_table(server_state):
    wrong = dict.fromkeys(("term", "tested", "background", "background_list", "namespace", "classes"), "wrong")
    visitor = visitor_of(server_state, members("a0"), **wrong)
    assert (len(rows(visitor)), visitor.notices) == (3, [])


def test_terms_with_the_genes_of_a_better_one_are_folded_under_it(server_state):
    visitor = visitor_of(server_state, members("a0") | {"a10"})
    assert [row[0] for row in shown(visitor)] == ["T:a0", "T:a1"]
    assert "2 similar" in visitor.sees(EnrichmentCard)
    visitor.do(EnrichmentCard, "unfold", term="T:a0")
    assert [row[0] for row in shown(visitor)] == ["T:a0", "T:a", "T:cell", "T:a1"]
    assert [row["group"] for row in downloaded(visitor).values()] == ["T:a0", "T:a0", "T:a0", "T:a1"]
    visitor.do(EnrichmentCard, "unfold", term="T:a0")
    assert len(shown(visitor)) == 2
    visitor.do(EnrichmentCard, "filter", value="nothing like it")
    assert (rows(visitor), visitor.notices) == ([], [])


def test_a_term_is_found_whatever_the_order_case_and_hyphens_of_its_words(store):
    store_graph(store, "repair", [("a", "b"), ("c", "d")])
    titles = {"GO:1": "nucleotide-excision repair", "GO:2": "base-excision repair"}
    store_terms(store, "repair", {"a": ["GO:1"], "b": ["GO:1", "GO:2"]}, titles=titles)
    visitor = Visitor(ServerState(store), [Search, EnrichmentCard], network="repair", tab="terms")
    visitor.do(Search, "find", text="a b", add=False)
    for typed in ("nucleotide excision", "Repair  nucleotide-ex", "go:1"):
        visitor.do(EnrichmentCard, "filter", value=typed)
        assert [title in visitor.sees(EnrichmentCard) for title in titles.values()] == [True, False]
