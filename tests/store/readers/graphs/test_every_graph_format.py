import csv
import json
import random
import re

import pytest

from fabricmap.compute import attach, ingest
from fabricmap.store import FabricmapError
from fabricmap.store.builder.graph_builder import build_graph
from fabricmap.store.readers.base import ReadOptions
from fabricmap.store.readers.graphs import FORMATS, accumulator, xml_json
from fabricmap.store.readers.streams.source import open_source
from fabricmap.store.reports import IngestReport
from support.graph_files import SAMPLE_EDGES, SAMPLE_NODES, SAMPLES, read_text, stored
from support.ingesting import read_content

every_format = pytest.mark.parametrize("name", SAMPLES)

SAVED_AS = {
    "clean": lambda text: text.encode(),
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.slow
@every_format
@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_a_format_is_known_by_its_content_however_it_was_saved(tmp_path, name, saved_as):
    read = read_text(tmp_path, SAVED_AS[saved_as](SAMPLES[name]))
    weighted = name not in ("leda", "bif")
    assert read.report.format == name
    assert set(read.nodes) == SAMPLE_NODES
    assert {(*edge[:3], edge[4]) for edge in read.edges} == {
        (*edge[:3], edge[3] if weighted else None) for edge in SAMPLE_EDGES
    }
    assert not read.report.warnings


@every_format
def test_ingest_needs_no_flag_and_no_suffix(tmp_path, store, name):
    (tmp_path / "download").write_text(SAMPLES[name], "utf-8")
    report = ingest(store, tmp_path / "download")
    assert (report.format, report.nodes, report.edges) == (name, 4, 2)


@pytest.mark.parametrize(
    "text",
    ["graph\tpp\tnode\n", "a,b\n*vertices,3\n", "<a>\tpp\t<b>\n", "[x]\t[y]\n", '{a}\t"b"\n', "LEDA.GRAPHS x y\n", ""],
)
def test_a_table_is_not_taken_for_a_graph_format(tmp_path, text):
    (tmp_path / "table").write_text(text + "a\tb\tc\n")
    with open_source(tmp_path / "table") as source:
        assert [format.name for format in FORMATS if format.recognise(source)] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(SAMPLES) - {"pajek"}))
def test_a_file_that_was_cut_short_is_refused(tmp_path, name):
    """Pajek has no ending, and no count of its edges, to tell by."""
    text = SAMPLES[name].rstrip()
    for length in range(len(text) // 3, len(text), 7):
        if name != "leda" or not re.search(r"\n2 3 ?0? ?$", text[:length]):
            with pytest.raises(FabricmapError, match=r"download, line \d+: "):
                read_text(tmp_path, text[:length])


@pytest.mark.parametrize("name", sorted(set(SAMPLES) - {"pajek"}))
def test_a_file_with_a_damaged_start_is_not_taken_for_a_table(tmp_path, store, name):
    path = tmp_path / f"damaged.{name.replace('leda', 'gw')}"
    text = SAMPLES[name]
    path.write_text(text[:1] + "\n] and so on\n" + text[14:], "utf-8")
    with pytest.raises(FabricmapError):
        ingest(store, path)


def _garbled(text, rng):
    scraps = [
        '"',
        "<",
        ">",
        "[",
        "]",
        "{",
        "}",
        "\n",
        " ",
        "-",
        "*",
        "&",
        "\\",
        "\0",
        "9" * 30,
        "1e999",
        "nan",
        "²",
        "",
    ]
    words = re.findall(r"\w+|\s+|.", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(words))
        words[at : at + rng.choice([0, 1, 1, 1, 8])] = [rng.choice(rng.choice([scraps, words]))]
    return "".join(words)


def _with_wrong_shapes(value, rng):
    if rng.random() < 0.04:
        return rng.choice([None, True, -1, 1e308, 10**30, "", "\ud800", [], [[1], 2], {}, {"a": []}, [{}]])
    if isinstance(value, dict):
        return {key: _with_wrong_shapes(item, rng) for key, item in value.items()}
    return [_with_wrong_shapes(item, rng) for item in value] if isinstance(value, list) else value


@pytest.mark.slow
@every_format
def test_a_garbled_file_is_read_or_raises_the_products_own_error(tmp_path, name):
    rng, path, refused = random.Random(name), tmp_path / "garbled", 0
    reader = next(format for format in FORMATS if format.name == name)
    for trial in range(150):
        text = _garbled(SAMPLES[name], rng)
        if name in ("cyjs", "cx", "cx2", "node-link") and trial % 2:
            text = json.dumps(_with_wrong_shapes(json.loads(SAMPLES[name]), rng))
        path.write_bytes(text.encode()[: rng.choice([None, None, None, rng.randrange(len(text))])])
        try:
            with open_source(path) as source:
                build_graph(reader.read(source, ReadOptions(), IngestReport()), ReadOptions(), IngestReport())
        except FabricmapError:
            refused += 1
    assert 0 < refused < 150


@pytest.mark.parametrize(
    "text",
    [
        "<graphml>" + "<graph><node id='a'>" * 50_000,
        '{"elements": ' + "[" * 100_000,
        "graph [ " + "inner [ " * 100_000,
        "graph " + "{" * 100_000,
    ],
    ids=["xml", "json", "gml", "dot"],
)
def test_deep_nesting_is_refused(tmp_path, text):
    with pytest.raises(FabricmapError, match="nesting is over the limit of 200"):
        read_text(tmp_path, text)


def test_brackets_in_a_json_string_are_not_nesting(tmp_path):
    name = '\\"' + "[{" * 500
    assert list(read_text(tmp_path, [{"data": {"id": name}}]).nodes) == [name]


@pytest.mark.parametrize("name", ["gml", "cx2"])
def test_a_file_too_large_to_parse_in_memory_is_refused(tmp_path, monkeypatch, name):
    monkeypatch.setattr(xml_json, "MAX_IN_MEMORY_CHARS", 100)
    with pytest.raises(FabricmapError, match="over this format's limit"):
        read_text(tmp_path, SAMPLES[name])


def test_a_small_file_cannot_ask_for_a_vast_table(tmp_path, monkeypatch):
    monkeypatch.setattr(accumulator, "MAX_CELLS", 10_000)
    with pytest.raises(FabricmapError, match="200 attributes of 200 items"):
        read_text(tmp_path, [{"data": {"id": number, f"own{number}": 1}} for number in range(200)])


def test_options_choose_the_attributes_that_are_weight_and_relation(tmp_path):
    edge = {"source": "a", "target": "b", "weight": 1, "score": "0.9", "interaction": "pp", "kind": "binds"}
    document = [{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": edge}]
    read = read_text(tmp_path, document, columns={"weight": "Score", "relation": "kind"})
    assert read.edges == [("a", "b", "binds", False, 0.9)]
    assert read.edge_attributes == [{"weight": 1, "interaction": "pp"}]
    assert read_text(tmp_path, document, columns={"weight": None}).edges == [("a", "b", "pp", False, None)]
    with pytest.raises(FabricmapError, match=r"no attribute for the weight named 'nope'.*score"):
        read_text(tmp_path, document, columns={"weight": "nope"})
    with pytest.raises(FabricmapError, match="does not hold numbers"):
        read_text(tmp_path, document, columns={"weight": "kind"})


def test_each_choice_is_recorded_as_a_guess(tmp_path):
    chosen = {}
    for guess in read_content(tmp_path, SAMPLES["cx"]).report.guesses:
        chosen |= getattr(guess, "chosen", {})
    assert chosen == {"format": "cx", "name": "name", "relation": "interaction", "weight": "weight"}


WITH_IDS = {
    "gml": 'graph [ node [ id 1 label "{}" ] node [ id 2 label "b" ] edge [ source 1 target 2 ] ]',
    "xgmml": '<graph><node id="1" label="{}"/><node id="2" label="b"/><edge source="1" target="2"/></graph>',
    "pajek": '*Vertices 2\n1 "{}"\n2 "b"\n*Edges\n1 2\n',
    "dot": "graph {{ 1 [label={}]; 2 [label=b]; 1 -- 2 }}",
    "cyjs": '[{{"data": {{"id": 1, "name": "{}"}}}}, {{"data": {{"id": 2, "name": "b"}}}}]',
    "graphml": '<graphml><graph><node id="1"><data key="name">{}</data></node>'
    '<node id="2"><data key="name">b</data></node></graph></graphml>',
}


@pytest.mark.parametrize("name", WITH_IDS)
def test_a_files_own_ids_become_aliases_unless_genes_go_by_numbers(tmp_path, name):
    assert read_content(tmp_path, WITH_IDS[name].format("a")).aliases == {("a", "1"), ("b", "2")}
    assert read_content(tmp_path, WITH_IDS[name].format("7157")).aliases == set()


@pytest.mark.parametrize(
    "text",
    [
        'Creator "Cytoscape"\n' + WITH_IDS["gml"].format("a"),
        WITH_IDS["xgmml"].format("a").replace("<graph>", '<graph xmlns:cy="http://www.cytoscape.org">'),
        '[{"data": {"id": "61", "SUID": 61, "name": "a"}}]',
        '[{"nodes": [{"@id": 1, "n": "a"}]}]',
    ],
)
def test_ids_that_change_with_every_export_are_not_kept(tmp_path, text):
    assert read_content(tmp_path, text).aliases == set()


def test_a_table_can_be_attached_by_the_files_own_ids(tmp_path, store):
    (tmp_path / "net.gml").write_text(WITH_IDS["gml"].format("a"))
    (tmp_path / "values.csv").write_text("id,size\n2,0.5\n1,7.5\n")
    ingest(store, tmp_path / "net.gml")
    attach(store, "net", tmp_path / "values.csv")
    assert stored(store, "net").nodes == {"a": {"size": 7.5}, "b": {"size": 0.5}}


def test_real_files_have_their_known_nodes_and_pairs(data, tmp_path):
    suffixes = (".gw", ".paj", ".net", ".gexf", ".cyjs", ".gml", ".graphml", ".xgmml", ".cx", ".cx2")
    with (data / "formats" / "expected.tsv").open() as file:
        expected = [row for row in csv.DictReader(file, delimiter="\t") if row["file"].endswith(suffixes)]
    assert expected
    for row in expected:
        read = read_text(tmp_path, (data / "formats" / row["file"]).read_bytes())
        pairs = {frozenset(edge[:2]) for edge in read.edges}
        assert (len(read.nodes), len(pairs)) == (int(row["nodes"]), int(row["pairs"])), row["file"]
        if row["file"].startswith("galFiltered"):
            assert {"YKR026C", "YGL122C"} in pairs
            assert {edge[2] for edge in read.edges} == {"pp", "pd"}
