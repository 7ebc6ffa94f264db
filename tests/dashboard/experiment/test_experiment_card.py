"""The Results tab without a browser, on a read-only server."""

import csv
import io
import re
from urllib.parse import parse_qsl

import pytest

from fabricmap import compute
from fabricmap.dashboard.core.experiment import light_experiment
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.enrichment.card import EnrichmentCard
from fabricmap.dashboard.experiment.card import ExperimentCard
from fabricmap.dashboard.gene_lists.card import GeneListCard
from fabricmap.dashboard.shell.tabs import Tabs
from fabricmap.dashboard.styling.style_card import StyleCard
from fabricmap.store import Store
from fabricmap.store.network.selection import NOTHING
from fabricmap.tiles.figures.framing import whole_frame
from fabricmap.tiles.styling.encoding import FieldSpec
from support.experiments import results, store_known_modules
from support.modules import members, store_hierarchy, store_modules
from support.visitors import Visitor

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiment")
    store = Store(folder / "store")
    for name in ("plain", "bare", "net"):
        store_modules(store, name, annotated=name == "net")
    compute.attach(store, "bare", results("a").query("padj < 0.05").rename(columns={"log2FoldChange": "<b> logFC"}))
    for name, table in {"il6": results("c0", unmeasured="b"), "dex": results("a", "b1")}.items():
        table.to_csv(folder / f"{name}.csv", index=False)
        compute.attach(store, "net", folder / f"{name}.csv")
    store_known_modules(store, "net")
    compute.layout(store, "net", "regions")
    return store


def visitor_of(store, **state):
    components = (StyleCard, Tabs, ExperimentCard, EnrichmentCard, GeneListCard)
    return Visitor(ServerState(store, read_only=True), components, **({"network": "net", "tab": "results"} | state))


def selected(visitor):
    return set(visitor.session.snapshot.graph.names.take(visitor.session.selection.nodes).to_pylist())


def listed(visitor, kind):
    return re.findall(rf'data-action="finding" data-kind="{kind}" data-term="([^"]+)"', visitor.sees(ExperimentCard))


def test_the_tab_is_there_only_with_an_experiment(store):
    visitor = visitor_of(store, network="plain")
    assert ("Results" in visitor.sees(Tabs), visitor.state.tab) == (False, "details")
    assert "Results" in visitor_of(store).sees(Tabs)


def test_contrasts_are_lit_on_one_symmetric_scale_that_the_address_keeps(store):
    visitor = visitor_of(store, tab="details", view="fabric")
    visitor.session.submit(lambda: light_experiment(visitor.session))
    assert "48 genes measured" in visitor.sees(ExperimentCard)
    first = FieldSpec.read(visitor.state.colour)
    assert (first.source, visitor.state.layout) == ("attribute:log2FoldChange", "regions")
    assert 3 < first.limits[1] == -first.limits[0] < 3.4
    visitor.do(ExperimentCard, "contrast", value="il6")
    assert FieldSpec.read(visitor.state.colour) == first._replace(source="attribute:log2FoldChange_il6")
    again = visitor_of(store, **dict(parse_qsl(visitor.state.to_query())))
    assert "36 genes measured" in again.sees(ExperimentCard) == visitor.sees(ExperimentCard)


def test_the_hits_follow_the_thresholds_and_are_tested_against_the_measured(store):
    visitor = visitor_of(store, hit_p="wrong")
    visitor.do(ExperimentCard, "hits", which="hits")
    assert selected(visitor) == members("a") | members("b1")
    assert "threshold" in visitor.do(ExperimentCard, "threshold", of="p", value="2")
    visitor.do(ExperimentCard, "threshold", of="effect", value="3")
    assert selected(visitor) == set(results("a", "b1").query("abs(log2FoldChange) > 3")["gene"])
    visitor.do(ExperimentCard, "threshold", of="effect", value="1")
    visitor.do(ExperimentCard, "contrast", value="il6")
    assert selected(visitor) == members("c0")
    visitor.do(Tabs, "tab", tab="terms")
    assert "6 of 36 in the background" in visitor.sees(EnrichmentCard)
    visitor.do(Tabs, "tab", tab="details")
    visitor.waits_for(GeneListCard, "random background nodes")


def test_the_lists_are_the_public_functions_and_fly_to_their_places(store):
    visitor = visitor_of(store, layout="regions")
    for kind, clustering in [("modules", "modules"), ("terms", None)]:
        expected = compute.enrich(store, "net", by="dex", clustering=clustering, max_q=0.05, grouped=True)
        assert sorted(listed(visitor, kind)) == sorted(expected["term"].to_pylist())
        visitor.do(ExperimentCard, "download", kind=kind)
        saved = next(csv.DictReader(io.StringIO(visitor.downloaded().content.decode())))
        assert float(saved["q_value"]) == expected["q_value"][0].as_py()
    visitor.do(ExperimentCard, "unfold", term="T:a")
    assert {"T:a0", "T:a1", "T:a2"} < set(listed(visitor, "terms"))
    assert "<b>" not in visitor.sees(ExperimentCard)

    visitor.do(ExperimentCard, "finding", kind="modules", term=listed(visitor, "modules")[0])
    box = visitor.state.viewport_request.box
    assert (selected(visitor), box) == (members("a"), visitor.session.scene.locate(visitor.session.selection))
    visitor = visitor_of(store, layout="regions")
    place = re.search(r'data-term="T:a".*?data-level="(\d+)" data-cluster="(\d+)"', visitor.sees(ExperimentCard), re.S)
    visitor.do(ExperimentCard, "place", level=place[1], cluster=place[2])
    assert (selected(visitor), visitor.state.viewport_request.box) == (set(), box)
    assert "no longer" in visitor.do(ExperimentCard, "finding", kind="terms", term="gone")


def test_the_legend_counts_the_modules_that_the_tab_lists_with_the_pairs(tmp_path):
    store = Store(tmp_path / "store")
    store_modules(store, "net", annotated=False)
    pairs = {"a00": "x", "a01": "x"}
    store_hierarchy(store, "net", lambda name: pairs.get(name, name[:2]), lambda name: name[0])
    table = results("a", "b1")
    table.loc[table["gene"].isin(pairs), "log2FoldChange"] += 5
    compute.attach(store, "net", table)
    compute.layout(store, "net", "regions")
    found = compute.enrich(store, "net", by="log2FoldChange", clustering="modules", max_q=0.05)
    assert 2 in found["count"].to_pylist()

    visitor = visitor_of(store)
    visitor.do(ExperimentCard, "light")
    scene = visitor.session.scene
    legend = " ".join(entry.text for entry in scene.legend(whole_frame(scene), visitor.state.style, NOTHING))
    directions = found["direction"].to_pylist()
    assert re.findall(r"than the rest \((\d+)\)", legend) == [str(directions.count(way)) for way in ("up", "down")]
    assert f"{len(found)} of " in visitor.sees(ExperimentCard)


def test_the_button_makes_the_map_of_modules_and_lights_it(tmp_path):
    store, button = Store(tmp_path / "store"), "Make the map of modules"
    store_modules(store, "net", annotated=False)
    compute.attach(store, "net", results("a"))
    assert button not in visitor_of(store).sees(ExperimentCard)
    visitor = Visitor(ServerState(store), (StyleCard, ExperimentCard), network="net", tab="results")
    assert button in visitor.sees(ExperimentCard)
    visitor.do(ExperimentCard, "map")
    assert 'data-action="map" disabled' in visitor.sees(ExperimentCard)
    visitor.until(lambda: visitor.state.layout == "regions")
    assert (visitor.state.view, FieldSpec.read(visitor.state.colour).source) == (
        "node-link",
        "attribute:log2FoldChange",
    )
    assert button not in visitor.sees(ExperimentCard)
    assert listed(visitor, "modules")


def test_a_table_of_hits_alone_is_no_background(store):
    visitor = visitor_of(store, network="bare")
    visitor.do(ExperimentCard, "light")
    page = visitor.sees(ExperimentCard)
    assert ("only significant genes" in page, "no annotations" in page, "<b>" in page) == (True, True, False)
    assert visitor.state.background == "network"
