"""From dropped files to a stored network."""

import io
import re
import tempfile
import zipfile
from pathlib import Path

import pytest
from markupsafe import Markup, escape

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.upload.dialog import AddData, Invitation
from fabricmap.dashboard.upload.read_job import read_files
from fabricmap.dashboard.upload.reader_options import reader_arguments
from fabricmap.dashboard.upload.sniff import guess_kinds
from fabricmap.dashboard.uploaded_files import Upload
from fabricmap.store import FabricmapError
from fabricmap.store.network.staging import staged
from fabricmap.store.runtime.permissions import restricted
from fabricmap.store.runtime.progress import silent
from fabricmap.store.storage.manifest import read_manifest
from support.graphs import store_graph
from support.visitors import AWKWARD, Visitor, eventually

SIF = "a pp b\nb pd c\n"
TABLE = "gene,fold,p\na,1.5,0.01\nb,-2.5,0.5\nc,0.5,0.25\nd,0.25,0.75\n"
TERMS = "gene\tterm\na\tGO:0000002\nb\tGO:0000002\n"
OBO = (
    "format-version: 1.2\n\n[Term]\nid: GO:0000001\nname: all\n\n[Term]\nid: GO:0000002\nname: part\nis_a: GO:0000001\n"
)
ALL = {"go.obo": OBO, "terms.tsv": TERMS, "folds.csv": TABLE, "net.sif": SIF}


@pytest.fixture
def read(store, tmp_path, monkeypatch):
    """Do in this process what the job's process does, and return the last previews."""

    def run(files, forms=None, keep=True, replace=False):
        monkeypatch.chdir(folder := Path(tempfile.mkdtemp(dir=tmp_path)))
        paths = {}
        for index, (name, content) in enumerate(files.items()):
            (folder / f"file{index}").mkdir()
            paths[f"file{index}"] = f"file{index}/{name}"
            Path(paths[f"file{index}"]).write_bytes(content if isinstance(content, bytes) else content.encode())
        forms = forms or [("", {})] * len(files)
        with restricted(folder=folder):
            return list(read_files(store, "net", forms=forms, keep=keep, replace=replace, progress=silent, **paths))[-1]

    return run


def rows(store, query):
    return [tuple(row.values()) for row in store.sql(query).to_pylist()]


def test_files_in_any_order_are_recognised_and_stored_in_one_commit(store, read):
    found = read(ALL)
    assert [preview["kind"] for preview in found] == ["ontology", "annotations", "table", "network"]
    assert [preview["summary"] for preview in found[1:]] == [
        "2 terms for 2 of 3 nodes (table).",
        "fold, p for 3 nodes.",
        "3 nodes and 2 links (SIF).",
    ]
    assert (found[2]["columns"], found[2]["rows"][0]) == (["gene", "fold", "p"], ["a", "1.5", "0.01"])
    assert "--" not in str(found)
    assert read_manifest(store.path).commit == 1
    assert rows(store, "SELECT origin FROM networks") == [("net.sif",)]
    assert rows(store, "SELECT name, fold FROM node_attributes ORDER BY 1") == [("a", 1.5), ("b", -2.5), ("c", 0.5)]
    assert rows(store, "SELECT count(*) FROM annotations") == [(4,)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("gene,direction\na,up\nb,down\nc,up\n", "table"),
        ("gene,heat\na,1\nb,2\nc,1\n", "table"),
        ("a,up\nb,down\nc,up\n" + "".join(f"g{number},up\n" for number in range(20)), "table"),
        ("one,other\na,c\nb,c\nc,d\n", "network"),
        ("one,other\np,hub\nq,hub\nr,hub\n", "network"),
    ],
)
def test_values_beside_the_names_of_the_shown_nodes_are_no_network(read, text, kind):
    read({"net.sif": SIF})
    (preview,) = read({"more.csv": text}, keep=False)
    assert (preview["kind"], preview["error"]) == (kind, "")


def test_a_preview_counts_what_a_table_replaces_and_names_its_labels_and_aliases(read):
    table = "gene,shown,other,t,u,v,w,x,y,z\na,A,a1,1,2,3,4,5,6,7\nb,B,b1,1,2,3,4,5,6,7\n"
    read({"net.sif": SIF, "values.csv": table}, [("", {}), ("table", {})])
    (preview,) = read({"values.csv": table}, [("table", {"label": "2", "aliases": "3"})], keep=False)
    assert "This table replaces the attributes shown, other, t, u, v and 4 more." in preview["warnings"]
    assert {"Labels from the column shown: 2.", "New aliases from the column other: 2."} <= set(preview["notes"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "gene_id,gene_name,score,drug_id,drug_name\ng:1,A,0.5,d:1,X\ng:2,B,0.25,d:2,Y\n",
        "a,binds,b\nb,binds,c\nc,cuts,a\n",
        "protein1,protein2,combined_score\n9606.A,9606.B,900\n9606.B,9606.C,800\n",
        "fromNode,toNode,weight,direction,fromAltName,toAltName\np1,p2,0.5,undirected,A,B\n",
        "BioGRID ID Interactor A,BioGRID ID Interactor B,Entrez Gene Interactor A,Entrez Gene Interactor B,"
        "Official Symbol Interactor A,Official Symbol Interactor B\n11,12,101,102,A,B\n",
    ],
)
@pytest.mark.parametrize("roles", [["source"], ["target"], ["source", "target"]])
def test_confirming_a_guessed_end_changes_nothing(read, text, roles):
    (guessed,) = read({"net.csv": text}, [("network", {})], keep=False)
    values = {role: str(guessed["columns"].index(guessed["guessed"][role]) + 1) for role in roles}
    (confirmed,) = read({"net.csv": text}, [("network", values)], keep=False)
    assert (confirmed["summary"], confirmed["notes"]) == (guessed["summary"], guessed["notes"])
    assert confirmed["guessed"] == {key: value for key, value in guessed["guessed"].items() if key not in roles}


def test_a_preview_tells_a_replacement_as_one_that_is_still_to_come(store, read):
    read(ALL)
    compute.cluster(store, "net")
    (preview,) = read({"terms.tsv": TERMS}, keep=False)
    assert "This file replaces the earlier source terms." in " ".join(preview["warnings"])
    assert not re.search("Now stale|deleted|replaced", str(preview))


def test_a_preview_stores_nothing(store, read):
    assert all(preview["summary"] for preview in read(ALL, keep=False))
    assert not store.path.exists()


def test_a_table_is_added_to_the_network_that_is_shown(store, read):
    read({"net.sif": SIF})
    compute.layout(store, "net", "fabric", name="second")
    read({"folds.csv": TABLE, "terms.tsv": TERMS})
    assert rows(store, "SELECT (SELECT sum(fold) FROM node_attributes), count(*) FROM annotations") == [(-0.5, 2)]
    assert store.networks()[0].layouts == ("fabric", "second")


def test_when_the_last_file_fails_nothing_of_the_first_is_stored(store, read):
    store_graph(store, "other", [("x", "y")])
    before = read_manifest(store.path), sorted((store.path / "data").iterdir())
    with pytest.raises(FabricmapError, match=r"terms\.tsv: .*"):
        read({"net.sif": SIF, "terms.tsv": "gene\tterm\nq\tGO:0000002\n"})
    assert (read_manifest(store.path), sorted((store.path / "data").iterdir())) == before


def test_a_stage_keeps_what_others_stored_meanwhile_and_never_overwrites_it(store, tmp_path):
    store_graph(store, "net", [("a", "b")])
    (table := tmp_path / "folds.csv").write_text(TABLE)
    with staged(store, "net", new=False) as first, staged(store, "net", new=False) as second:
        for stage in (first, second):
            compute.attach(stage.store, "net", table)
        compute.layout(store, "net", "fabric", name="meanwhile")
        first.adopt()
        with pytest.raises(FabricmapError, match="changed or removed meanwhile"):
            second.adopt()
    assert rows(store, "SELECT count(fold), count(DISTINCT layout) FROM node_attributes, fabric_rows") == [(8, 2)]


def test_a_guess_can_be_corrected(store, read):
    text = {"links.csv": "x;y;kind;score\na;b;up;0,2\nb;c;down;0,9\n"}
    read(text, [("network", {"source": "2", "target": "1", "relation": "3", "arrows": "down", "min_weight": "0.5"})])
    query = "SELECT name, relation, directed, weight FROM edges JOIN nodes ON node = source"
    assert rows(store, query) == [("c", "down", True, 0.9)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("gene,effect\na,1.5\nb,-0.5\n", "table"),
        ("id,symbol\na,ABC1\nb,ABC2\n", "table"),
        ("row,gene,avg_log2FC\na,a,1\na1,a,2\n", "table"),
        ("gene,pathway\na,repair\nb,repair\n", "annotations"),
        ("a,b\nb,c\nc,d\n", "network"),
        ("source,target\nx,y\n", "network"),
    ],
)
def test_a_doubtful_file_adds_to_the_network_that_is_shown_unless_it_looks_like_one(store, read, content, kind):
    store_graph(store, "net", [("a", "b")])
    assert read({"file.csv": content}, keep=False)[0]["kind"] == kind


def test_of_two_doubtful_files_the_one_whose_names_recur_is_the_network(read):
    found = read({"one.csv": "gene,effect\na,1.5\nb,-0.5\n", "two.csv": "a,b\nb,c\nc,d\n"}, keep=False)
    assert [preview["kind"] for preview in found] == ["table", "network"]


def test_the_guesses_are_known_although_the_reading_fails(read):
    (preview,) = read({"links.csv": "Made today\nfrom;to;weight\na;b;1\nb;c;2\nc;d;heavy\n"}, keep=False)
    assert "'heavy' is not a finite number" in preview["error"]
    expected = {"source": "from", "weight": "weight", "delimiter": "semicolon", "skip": 1, "format": "edges"}
    assert preview["guessed"].items() >= expected.items()


def test_arrows_among_the_relations_are_a_guess_that_can_be_undone(store, read):
    files = {"net.sif": "a\t->\tb\nb\t-|\tc\nc\tpp\ta\n"}
    assert read(files, keep=False)[0]["guessed"]["arrows"] == ["->", "-|"]
    read(files, [("network", {"directed": "none"})])
    assert rows(store, "SELECT count(*), bool_or(directed) FROM edges") == [(3, False)]


def test_a_table_shows_its_key_and_how_its_rows_matched(read):
    _, table = read({"net.sif": SIF, "folds.csv": "fold,gene\n1.5,a\n2.5,b\n0.5,C\n0.1,zz\n"}, keep=False)
    assert table["guessed"]["name"] == "gene"
    assert "2 by name, 1 by name in another letter case" in " ".join(table["notes"])
    assert "Rows that name no node of the network: 1 (zz)." in table["warnings"]


def test_a_table_may_match_by_the_aliases_that_a_later_one_brings(store, read):
    read({"net.sif": SIF, "folds.csv": "gene,fold\nX1,1.5\nX2,2.5\n", "ids.csv": "name,aliases\na,X1\nb,X2\n"})
    assert rows(store, "SELECT name, fold FROM node_attributes ORDER BY 1") == [("a", 1.5), ("b", 2.5), ("c", None)]


def test_a_graph_file_offers_its_attributes_for_the_roles(store, read):
    files = {"net.dot": 'graph { a [label="A"]; a -- b [weight=2, score=0.5, kind="binds"] }'}
    (preview,) = read(files, keep=False)
    assert (preview["guessed"]["weight"], preview["attributes"]["weight"]) == ("weight", ["score"])
    read(files, [("network", {"weight": "=score", "relation": "=kind"})])
    assert rows(store, "SELECT relation, weight FROM edges") == [("binds", 0.5)]


def test_an_archive_offers_its_files(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("one.sif", SIF)
        archive.writestr("two.sif", "x pp y\n")
    files = {"both.zip": packed.getvalue()}
    (preview,) = read(files, keep=False)
    assert (preview["members"], "“File or network”" in preview["error"]) == (["one.sif", "two.sif"], True)
    assert read(files, [("network", {"member": "two.sif"})], keep=False)[0]["summary"] == "2 nodes and 1 link (SIF)."


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.sif": SIF, "b.sif": SIF}, "One network can be imported at a time"),
        ({"net.sif": SIF, "go.obo": OBO}, "An ontology only describes terms"),
        ({"terms.tsv": TERMS}, "you have none yet"),
        ({"empty.sif": ""}, "empty.sif: the file is empty"),
        ({"paper.pdf": "%PDF-1.4\n"}, "a document or a picture"),
    ],
)
def test_what_cannot_be_imported_says_why(store, read, files, cause):
    assert cause in read(files, keep=False)[-1]["error"]


def test_only_declared_corrections_reach_the_reader():
    form_values = {"nodes": "/some/file", "ontology": "/some/file", "source": "2", "weight": "none", "header": "no"}
    assert reader_arguments("network", form_values) == {"columns": {"source": 2, "weight": None}, "header": False}
    assert reader_arguments("annotations", form_values) == {"header": False}
    for name, text in (("min_weight", "nan"), ("skip", "-1"), ("format", "pickle"), ("source", "first")):
        with pytest.raises(FabricmapError, match="cannot be"):
            reader_arguments("network", {name: text})


@pytest.mark.slow
def test_a_cure_is_spelled_for_python_for_the_terminal_and_for_the_dialog(store, cli, tmp_path):
    content = "source,target,weight\na,b,1\nb,c,2\nc,d,--heavy\n"
    (path := tmp_path / "links.csv").write_text(content)
    message = "line 4: '--heavy' is not a finite number. Mend that weight, or keep weight as an attribute with "
    with pytest.raises(FabricmapError) as raised:
        compute.ingest(store, path)
    assert str(raised.value).endswith(message + "columns={'weight': None}.")
    assert message + "--column weight=none." in cli("ingest", path).stderr

    visitor = Visitor(ServerState(store), [AddData])
    drop(visitor, "links.csv", content)
    assert message + "“Weight: none”." in Markup(visitor.waits_for(AddData, "Mend that weight")).striptags()
    visitor.do(AddData, "close")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "content", "advice"),
    [
        (
            "network",
            TABLE,
            "Read it as “Table of nodes or links”. If it is a network, use “Format: matrix”, or “Source”",
        ),
        ("network", OBO, "Read it as “Ontology”."),
        ("network", "!gaf-version: 2.2\n", "Read it as “Annotations”."),
        ("network", "from,to,directed\na,b,yes\nb,c,maybe\n", "with “Direction: none”."),
        ("network", "from\tto\tweight\na\tb\t1,500\n", "“Decimal mark: point” or “Decimal mark: comma”."),
        ("network", SIF, "“Directed relations"),
        ("network", "from,to\na,b\nb,a\nb,c\nc,d\n", "use “Direction: directed”."),
        ("network", "from,to\na,b\n", "Line 1 is the header."),
        ("annotations", OBO, "Read it as “Ontology”"),
        ("annotations", "gene\tterm\nA\tGO:0000002\n", "“Ignore case"),
    ],
)
def test_messages_name_the_forms_controls_and_no_flag(store, read, kind, content, advice):
    store_graph(store, "net", [("a", "b")])
    shown = str(read({"file.txt": content}, [(kind, {})], keep=False))
    assert advice in shown
    assert "--" not in shown


def test_a_users_text_that_looks_like_a_flag_is_shown_as_it_is(store, read):
    (preview,) = read({"links.csv": "from,to,--min-weight (--skip)\na,b,1\nb,c,2\n"}, keep=False)
    assert "weight=--min-weight (--skip)." in " ".join(preview["reasons"] + preview["notes"])


@pytest.mark.slow
def test_a_files_content_cannot_make_the_server_read_another(store, read, tmp_path):
    (secret := tmp_path / "secret.sif").write_text("hidden pp treasure\n")
    packed, link = io.BytesIO(), zipfile.ZipInfo("../../net.sif")
    link.external_attr = 0o120777 << 16  # A symbolic link.
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(link, str(secret))
    entity = f'<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    include = f'<include xmlns="http://www.w3.org/2001/XInclude" href="{secret.as_uri()}" parse="text"/>'
    for name, content in {
        "path.sif": f"{secret}\n",
        "address.txt": f"{secret.as_uri()}\n",
        "link.zip": packed.getvalue(),
        "entity.graphml": f'{entity}<graphml><graph><node id="a"><data key="k">&e;</data></node></graph></graphml>',
        "include.graphml": f'<graphml><graph><node id="a"><data key="k">{include}</data></node></graph></graphml>',
    }.items():
        for form_values in ({}, {"member": str(secret), "sheet": str(secret)}):
            assert "treasure" not in str(read({name: content}, [("network", form_values)], keep=False))
    read({"net.sif": SIF})
    read({"go.obo": OBO.replace("\n\n", f"\nimport: {secret.as_uri()}\n\n", 1), "terms.tsv": TERMS})
    assert rows(store, "SELECT name FROM terms ORDER BY 1") == [("all",), ("part",)]
    assert not (tmp_path / "net.sif").exists()


def test_real_files_are_told_apart(data):
    expected = {
        "formats/galFiltered.csv": "network",
        "formats/galFiltered.xgmml": "network",
        "formats/NeuronConnectFormatted.xlsx": "network",
        "formats/netcomi_R_adjacency.csv": "network",
        "formats/BIOGRID-GENE-109165-4.4.245.DOWNLOADS.zip": "network",
        "formats/galExpData.csv": "table",
        "formats/RUAL.na": "table",
        "formats/4932.protein.info.v12.0.txt.gz": "table",
        "formats/CytoscapeInput-nodes-brown.txt": "table",
        "leukemia/leu_by_genesets_items.tab": "table",
        "fabric-reference/gal.noa": "table",
        "go/sgd.gaf.gz": "annotations",
        "go/gene_association_2007.sgd.gz": "annotations",
        "leukemia/c2.cp.v2.5.symbols.gmt": "annotations",
        "yeastnet/yeastnet2-noIEA.node": "annotations",
        "yeastnet/yeastnet2-noIEA.edge": "network",
        "yeastnet/gene_ontology-150411.txt": "ontology",
        "go/go-basic.obo.gz": "ontology",
    }
    assert {name: guess_kinds([str(data / name)], [""])[0] for name in expected} == expected


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """Lists the files in the temporary folder, but for the demo's store."""
    (folder := tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return lambda: [path for path in folder.iterdir() if not (path / "manifest.json").exists()]


def drop(visitor, name, content):
    ticket = visitor.session.server_state.uploads.add(Upload(name, content.encode()))
    visitor.do(AddData, "add", tickets=[ticket])
    return ticket


@pytest.mark.slow
def test_from_the_demo_an_import_goes_to_the_users_store_and_names_stay_text(store, temporary):
    visitor = Visitor(ServerState(store), [AddData, Invitation])
    demo = visitor.session.tile_service.store
    assert "Drop results or a network" in visitor.sees(Invitation)
    table = "".join(f"{name}\thub\t1\n" for name in AWKWARD)
    drop(visitor, f"{AWKWARD[0]}.tsv", f"source\ttarget\t{AWKWARD[0]}\n{table}")
    page = visitor.waits_for(AddData, "6 nodes and 5 links")
    assert all(escape(name) in page for name in AWKWARD[:4])
    assert "<img" not in page
    assert not store.path.exists()

    visitor.do(AddData, "import", title="../../" + AWKWARD[1])
    visitor.until(lambda: visitor.state.network == "../../" + AWKWARD[1])
    assert [network.name for network in demo.networks()] == ["demo"]
    assert {name for (name,) in rows(store, "SELECT name FROM nodes")} == {*AWKWARD, "hub"}
    assert (visitor.sees(Invitation), 'data-open="false"' in visitor.sees(AddData)) == ("", True)
    eventually(lambda: temporary() == [])


@pytest.mark.slow
def test_a_taken_name_a_stopped_import_and_a_closed_page_leave_nothing(store, temporary):
    store_graph(store, "net", [("x", "y")])
    before, visitor = read_manifest(store.path), Visitor(ServerState(store), [AddData])
    drop(visitor, "net.sif", SIF)
    assert 'placeholder="net-2"' in visitor.waits_for(AddData, "Name of the network")
    visitor.do(AddData, "import", title="net")
    assert "Choose another name, or replace it" in visitor.sees(AddData)
    visitor.do(AddData, "import", title="net", replace=True)
    visitor.answer("Replace")
    visitor.do(AddData, "cancel")
    visitor.until(lambda: "Importing" not in visitor.sees(AddData) and len(temporary()) == 1)
    visitor.session.close()
    eventually(lambda: temporary() == [])
    assert read_manifest(store.path) == before


@pytest.mark.slow
def test_a_file_that_is_uploaded_again_is_called_a_duplicate_and_can_replace_its_network(store, read):
    read({"net.sif": SIF})
    visitor = Visitor(ServerState(store), [AddData])
    drop(visitor, "net.sif", SIF)
    drop(visitor, "copy.sif", SIF)
    assert "copy.sif is a duplicate of net.sif" in visitor.sees(AddData)
    assert 'placeholder="net-2"' in visitor.waits_for(AddData, "This is a duplicate: net has the same nodes and links.")
    visitor.do(AddData, "replacing", value=True)
    assert 'placeholder="net"' in visitor.sees(AddData)
    visitor.do(AddData, "import", replace=True)
    visitor.answer("Replace")
    visitor.until(lambda: 'data-open="false"' in visitor.sees(AddData))
    assert ([network.name for network in store.networks()], read_manifest(store.path).commit) == (["net"], 2)


def test_a_path_in_place_of_a_ticket_reads_nothing(store, tmp_path):
    store_graph(store, "net", [("x", "y")])
    (path := tmp_path / "net.sif").write_text(SIF)
    visitor = Visitor(ServerState(store), [AddData])
    visitor.do(AddData, "add", tickets=[str(path), {"name": "a", "path": str(path)}])
    assert "no longer on the server" in visitor.sees(AddData)
    assert visitor.session.server_state.previews.running() == []


def test_a_file_is_dropped_on_the_map_corrected_imported_and_removed(board, served):
    board.open(network="pair")
    transfer = board.page.evaluate_handle(
        """(text) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "<b>dropped.csv"));
            return transfer;
        }""",
        "source,target,weight\n<i>one,two,0.9\ntwo,=three,0.2\n",
    )
    board.map.dispatch_event("drop", {"dataTransfer": transfer})
    board.page.get_by_text("3 nodes and 2 links").wait_for()
    board.page.get_by_text("More options").click()
    board.page.get_by_label("Minimum weight").fill("0.5")
    board.page.get_by_label("Name of the network").click()
    board.page.get_by_text("2 nodes and 1 link").wait_for()
    board.click("Import")
    board.wait_for_notice("Imported into <b>dropped")
    assert {label["text"] for label in board.settle().labels()} == {"<i>one", "two"}

    board.click("Layouts", "tab").click("Remove…")
    assert re.search("the whole network <b>dropped", board.page.get_by_role("alertdialog").inner_text())
    board.click("Remove for good")
    assert "<b>dropped" not in [network.name for network in served.networks()]
    assert board.page.locator("#page :is(b, i:not(.ramp i))").filter(has_text=re.compile("one|dropped")).count() == 0


def test_the_page_names_the_guesses_and_follows_an_errors_advice(board):
    page = board.open(network="pair").click("Add data").page
    content = b"regulator,target,weight\na,b,1\nb,c,2\nb,a,3\nc,d,heavy\n"
    page.get_by_label("Files").set_input_files({"name": "links.csv", "mimeType": "text/csv", "buffer": content})

    def shown(title):
        return page.get_by_label(title, exact=True).locator("option:checked").inner_text()

    advice = page.get_by_role("button", name="“Weight: none”")
    advice.wait_for()
    assert list(map(shown, ("Source", "Direction"))) == ["regulator (guessed)", "directed (guessed)"]
    assert page.locator("#add-data .role").all_text_contents() == ["Source", "Target", "Weight"]
    advice.click()
    page.get_by_text("4 nodes and 4 links").wait_for()
    assert shown("Weight") == "none"
    assert page.locator("#add-data .role").all_text_contents() == ["Source", "Target", ""]
    board.click("Cancel")


def test_a_workbook_offers_its_sheets_in_place_of_a_delimiter(store, data):
    visitor, upload = (
        Visitor(ServerState(store), [AddData]),
        Upload("book.xlsx", (data / "formats/co_exp_result.xlsx").read_bytes()),
    )
    visitor.do(AddData, "add", tickets=[visitor.session.server_state.uploads.add(upload)])
    page = visitor.waits_for(AddData, 'name="option-sheet"')
    assert page.partition('name="option-sheet"')[2].partition("</select>")[0].count("<option") > 1
    assert [name for name in ("delimiter", "encoding", "member") if f"option-{name}" in page] == []
    visitor.do(AddData, "close")
