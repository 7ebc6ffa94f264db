"""The Save tab's methods: the script is run, and what it makes is compared with what the page gives."""

import ast
import csv
import html
import re
import runpy
import shutil
import sys

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from fabricmap import compute
from fabricmap.dashboard.clusters.controls import ClusterMoves
from fabricmap.dashboard.clusters.location import location_of
from fabricmap.dashboard.core.filters import pack_rules
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.core.state import AFRESH
from fabricmap.dashboard.enrichment.card import EnrichmentCard
from fabricmap.dashboard.experiment.card import ExperimentCard
from fabricmap.dashboard.gene_lists.card import GeneListCard
from fabricmap.dashboard.methods.card import MethodsCard
from fabricmap.dashboard.methods.python_source import assignment
from fabricmap.dashboard.saving.save import SaveCard
from fabricmap.dashboard.styling.style_card import StyleCard
from fabricmap.store import Store
from fabricmap.store.network.arranged_layouts import store_arrangement
from fabricmap.store.network.filters import FilterRule
from fabricmap.store.network.network import Network
from fabricmap.store.network.selection import Selection
from fabricmap.tiles.geometry import Frame
from support.public_files import NDEX_UUID, made_up_genes
from support.visitors import Visitor

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:Few other nodes", "ignore:These are compared")]

AWKWARD = '<b>"""\'\\n\\ {0} $(x) #'
NODES = [f"n{number}" for number in range(20)] + ['"""); raise SystemExit #', "two\nlines\\", "=1+1", "<img src=x>"]
COLUMN = f"{AWKWARD}\nimport os"


def write_results(path, shift):
    """The first ten genes move by ``shift``, the next three go down, and the last has too few reads for a padj."""
    rows = [
        (gene.ensembl, shift * (number < 10) - 2 * (10 <= number < 13) + number / 100, 1e-4 if number < 13 else 0.5)
        for number, gene in enumerate(made_up_genes()[:28])
    ]
    table = pd.DataFrame(rows, columns=["gene", "log2FoldChange", "padj"])
    table.loc[27, "padj"] = None
    table.to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The user's files, beside a store with a network that was fetched and one that has awkward names everywhere."""
    folder = tmp_path_factory.mktemp("methods")
    store = Store(folder / "store")
    compute.get(store, "string", species="human", min_weight=400)
    compute.get(store, "go", "human")
    compute.cluster(store, "human", method="modules", seed=3)
    compute.layout(store, "human", "regions", seed=5, iterations=40)
    label = store.sql("SELECT label FROM cluster_labels ORDER BY level DESC, cluster")["label"][0].as_py()
    compute.rename(store, "human", label, AWKWARD)
    compute.attach(store, "human", write_results(folder / "dex 'v2'.csv", 3))

    links = [(node, NODES[(at + step) % len(NODES)], step) for at, node in enumerate(NODES) for step in (1, 2)]
    table = pd.DataFrame(links, columns=["source", "target", "weight"])
    table.to_parquet(file := folder / 'a "b"\\.parquet')
    compute.ingest(store, file, name='it\'s "odd" <b>')
    compute.attach(store, 'it\'s "odd" <b>', pd.DataFrame({"name": NODES, COLUMN: range(len(NODES))}))
    return folder


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Return a function that saves a visitor's script, runs it, and returns the folder of its results."""

    def run(visitor, store, *files):
        assert visitor.do(MethodsCard, "script") == ""
        (script := tmp_path / "methods.py").write_bytes(visitor.downloaded().content)
        shutil.rmtree(out := tmp_path / "fabricmap-results", ignore_errors=True)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["methods.py", *map(str, files), "--store", str(store)])
        runpy.run_path(str(script), run_name="__main__")
        return out

    return run


def visitor_of(store, **state):
    components = (StyleCard, ExperimentCard, EnrichmentCard, GeneListCard, ClusterMoves, SaveCard, MethodsCard)
    return Visitor(ServerState(Store(store), read_only=True), components, **{"network": "human", "tab": "save"} | state)


def select(visitor, names):
    known = visitor.session.snapshot.graph.names.to_pylist()
    visitor.session.submit(lambda: visitor.session.select(Selection.of(map(known.index, names))))
    visitor.settle()


def text_of(visitor):
    assert visitor.do(MethodsCard, "text") == ""
    return visitor.downloaded().content.decode()


def saved(visitor, card, action, **values):
    assert visitor.do(card, action, **values) == ""
    return visitor.downloaded().content


def figure_of(visitor, **sheet):
    form = dict.fromkeys(["size", "width", "dpi", "text_size", "title"], "") | {"transparent": False} | sheet
    return saved(visitor, SaveCard, "figure", extent="all", format="png", **form)


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def contents(store):
    """Return the manifests and the tables, without what the page caches."""
    return {path: path.read_bytes() for path in (*store.glob("*.json"), *store.glob("data/*"))}


def lit_visitor(folder, **state):
    """Light the experiment and select its hits. Return the visitor, and the files that the page gives."""
    visitor = visitor_of(folder / "store", hit_effect="1.5", **state)
    visitor.do(ExperimentCard, "light")
    visitor.do(ExperimentCard, "hits", which="hits")
    files = {
        f"{kind}-that-move.csv": saved(visitor, ExperimentCard, "download", kind=kind) for kind in ("modules", "terms")
    }
    files |= {"enriched-terms.csv": saved(visitor, EnrichmentCard, "download"), "figure.png": figure_of(visitor)}
    return visitor, files


def test_the_script_makes_the_pages_tables_and_figure_from_the_store_or_from_nothing(folder, run, tmp_path, capsys):
    visitor, files = lit_visitor(folder, list_question="next")
    before = contents(folder / "store")
    for store, given_files in [(folder / "store", []), (tmp_path / "empty", [folder / "dex 'v2'.csv"])]:
        out = run(visitor, store, *given_files)
        assert {name: (out / name).read_bytes() for name in files} == files
    assert AWKWARD in [row["name"] for row in rows_of(out / "modules-that-move.csv")]
    assert (contents(folder / "store"), capsys.readouterr().err) == (before, "")
    assert str(folder) not in (tmp_path / "methods.py").read_text()

    visitor.session.submit(lambda: setattr(visitor.state, "tab", "details"))
    visitor.waits_for(GeneListCard, "random background nodes")
    page = visitor.waits_for(GeneListCard, "Held out")
    edges = rows_of(out / "cohesion.csv")[0]
    assert re.search(rf"{edges['observed']} links,\s+against {float(edges['expected']):.0f} ", page)
    labels = [row["label"] for row in rows_of(out / "next-genes.csv")[:5]]
    assert re.findall(r">\s*([A-Z]{4}\d+)</button>", page)[:5] == labels


def test_the_paragraph_has_the_sources_thresholds_and_numbers_of_the_screen(folder):
    visitor, _ = lit_visitor(folder)
    text, store = text_of(visitor), Store(folder / "store")
    terms = compute.enrich(store, "human", by="log2FoldChange")["q_value"].to_pylist()
    for phrase in [
        "Homo sapiens functional association network was obtained from STRING (version 12.0; downloaded",
        "CC BY 4.0) [1], keeping links with a combined score of at least 400",
        "30 genes, 28 had a log2 fold change, and 27 of them also an adjusted p-value",
        "adjusted p-value < 0.05 and |log2 fold change| > 1.5 (13 genes: 10 up, 3 down)",
        f"{sum(q < 0.05 for q in terms)} of {len(terms)} terms",
        "among the 13 hits was tested against the 27 genes",
        "(resolution 1, seed 3;",
        "(iterations 40 and seed 5)",
        f"“{AWKWARD}”",
        "[1] Szklarczyk",
    ]:
        assert phrase in text
    paragraph, _, listed = text.partition("\n\n")
    cited = [number for marks in re.findall(r"\[([\d, ]+)\]", paragraph) for number in marks.split(", ")]
    assert list(dict.fromkeys(cited)) == re.findall(r"^\[(\d+)\]", listed, re.MULTILINE)
    assert not re.search("diffusion|Steiner|Hubs|BioFabric|NaviCluster", text)


def test_what_has_changed_is_made_again_in_a_copy(folder, run, tmp_path):
    visitor, files = lit_visitor(folder)
    store = Store(shutil.copytree(folder / "store", tmp_path / "later"))
    compute.layout(store, "human", "regions", seed=6, iterations=40)
    compute.attach(store, "human", write_results(tmp_path / "other.csv", -4))
    before = contents(store.path)
    with pytest.raises(SystemExit, match="dex_v2"):
        run(visitor, store.path)
    out = run(visitor, store.path, folder / "dex 'v2'.csv")
    assert {name: (out / name).read_bytes() for name in files} == files
    assert contents(store.path) == before
    compute.get(store, "string", species="human", replace=True)
    with pytest.raises(SystemExit, match="edges, but had"):
        run(visitor, store.path)


def test_names_stay_text_in_a_subset_of_a_fabric_without_an_experiment(folder, run, tmp_path):
    visitor = visitor_of(folder / "store", network='it\'s "odd" <b>', colour=f"attribute:{COLUMN}", shadows="1")
    select(visitor, NODES[14:])
    visitor.session.submit(lambda: visitor.session.show_subset(visitor.session.selection))
    select(visitor, NODES[19:])
    visitor.do(GeneListCard, "ask", question="hubs")
    figure = figure_of(visitor, size="one-column", title=AWKWARD)
    out = run(visitor, folder / "store")
    assert (out / "figure.png").read_bytes() == figure
    assert {row["name"].removeprefix("'") for row in rows_of(out / "hubs.csv")} == set(NODES[19:])
    assert "'=1+1" in (out / "hubs.csv").read_text()

    visitor.do(MethodsCard, "write")
    page, text = visitor.sees(MethodsCard), text_of(visitor)
    assert "<b>" not in page
    assert text.partition("\n")[0] in html.unescape(page)
    for phrase in [
        f"“{AWKWARD} import os”",
        '“a "b"\\.parquet”',
        "only the 10 chosen nodes, with 17 edges",
        "BioFabric",
    ]:
        assert phrase in text
    assert not re.search("gene|Hits|Annotations", text)
    select(visitor, [])
    assert "Write the methods" in visitor.sees(MethodsCard)

    plain = visitor_of(folder / "store", network='it\'s "odd" <b>')
    out = run(plain, tmp_path / "empty", *folder.glob("*.parquet"))
    assert (out / "figure.png").read_bytes() == figure_of(plain)


def test_connectors_and_a_filter_of_edges_leave_the_store_as_it_was(folder, run):
    rules = pack_rules([FilterRule("edge", "weight", "min", "2")])
    visitor, before = visitor_of(folder / "store", network='it\'s "odd" <b>'), contents(folder / "store")
    select(visitor, ["n0", "n4", "n8"])
    visitor.do(GeneListCard, "ask", question="connect")
    joined = rows_of(run(visitor, folder / "store") / "connectors.csv")
    selected = visitor.session.snapshot.graph.names.take(visitor.session.selection.nodes).to_pylist()
    assert sorted(row["name"] for row in joined) == sorted(selected)
    assert "To join the 3 selected nodes, 2 connectors were added" in text_of(visitor)

    visitor = visitor_of(folder / "store", network='it\'s "odd" <b>', filter=rules)
    assert re.search("edges whose weight was at least 2.* with 24 edges", text_of(visitor))
    assert (run(visitor, folder / "store") / "figure.png").exists()
    assert contents(folder / "store") == before


def test_an_arranged_subset_is_arranged_again_or_read_from_the_store(folder, run, tmp_path):
    store = shutil.copytree(folder / "store", tmp_path / "arranged")
    visitor, _ = lit_visitor(folder)
    visitor.session.submit(lambda: visitor.session.show_subset(visitor.session.selection))
    visitor.session.submit(lambda: setattr(visitor.state, "arranged", AFRESH))
    text = text_of(visitor)
    assert ("only the 13 hits" in text, "laid out on their own" in text, "t-SNE" in text) == (True, True, False)
    assert (run(visitor, store) / "figure.png").exists()
    assert "arrange=True" in (tmp_path / "methods.py").read_text()

    store_arrangement(Network.open(Store(store), "human"), "mine", visitor.session.arrangements.current, "regions")
    visitor = visitor_of(store, layout="mine")
    assert (run(visitor, store) / "figure.png").read_bytes() == figure_of(visitor)


def test_a_network_of_ndex_is_fetched_again_and_drawn_where_the_map_was_zoomed_to(run, store, tmp_path):
    compute.get(store, "ndex", NDEX_UUID, name="public")
    visitor = visitor_of(store.path, network="public", box="0.5,0.5,1.5,1.5")
    visitor.state.frame = Frame.of(visitor.state.viewport, 300, 200, 1)
    assert re.search(rf"{NDEX_UUID} .* was obtained from NDEx .*Pratt", text_of(visitor), re.DOTALL)
    assert Image.open(run(visitor, tmp_path / "empty") / "figure.png").width == 600
    assert "box=[0.5, 0.5, 1.5, 1.5]" in (tmp_path / "methods.py").read_text()


@pytest.mark.parametrize("clustering", ["louvain", "modules"])
def test_the_cluster_view_gives_its_groups_at_any_depth(folder, run, clustering):
    visitor = visitor_of(folder / "store", view="clusters", clustering=clustering, groups="4")
    for _ in range(2):
        groups = location_of(visitor.session).view.groups
        rows = rows_of(run(visitor, folder / "store") / "groups.csv")
        assert [(row["label"], int(row["size"])) for row in rows] == [(group.label, group.size) for group in groups]
        assert f"summarised as {len(groups)} groups" in text_of(visitor)
        select(visitor, rows[0]["nodes"].split("|"))
        visitor.do(ClusterMoves, "open")


@given(st.lists(st.text(st.characters(codec=None)) | st.floats(allow_nan=False, allow_infinity=False), max_size=30))
def test_any_value_is_written_as_itself(values):
    (statement,) = ast.parse(assignment("VALUES", values).encode()).body
    assert ast.literal_eval(statement.value) == values
