"""Tables and lists that come without a network, and the public sources of the dialog."""

import re
import tempfile
from pathlib import Path

import pytest
from markupsafe import Markup

from fabricmap import compute
from fabricmap.dashboard.core.server_state import ServerState
from fabricmap.dashboard.upload.dialog import AddData
from fabricmap.dashboard.upload.outcome import MatchReport
from fabricmap.dashboard.upload.public_sources import checked_uuid, download_notice, fetch_source
from fabricmap.dashboard.upload.read_job import read_files
from fabricmap.dashboard.upload.sniff import guess_kinds
from fabricmap.dashboard.uploaded_files import Upload
from fabricmap.store import FabricmapError
from fabricmap.store.runtime.permissions import restricted
from fabricmap.store.runtime.progress import silent
from fabricmap.store.storage.manifest import read_manifest
from support.graphs import store_graph
from support.public_files import NDEX_UUID, made_up_genes
from support.visitors import Visitor

HUMAN, MOUSE = made_up_genes(), made_up_genes(10090)
SEURAT = (
    ",p_val,avg_log2FC,p_val_adj,cluster,gene\nCD3,0.1,1.5,0.2,T,CD3\nCD4,0.1,1.5,0.2,T,CD4\nCD31,0.1,1.5,0.2,B,CD3\n"
)


def results(genes, shift=0):
    rows = (f"{gene.ensembl},{row / 10 + shift},0.{row}1\n" for row, gene in enumerate(genes))
    return "gene,log2FoldChange,padj\n" + "".join(rows)


def symbols(genes):
    return "".join(f"{gene.symbol}\n" for gene in genes)


@pytest.fixture
def read(store, tmp_path, monkeypatch):
    """Do in this process, and under the same limits, what a job does with one file. Return its last preview."""

    def run(content, network="new", **options):
        monkeypatch.chdir(folder := Path(tempfile.mkdtemp(dir=tmp_path)))
        Path("genes.txt").write_text(content)
        options = {"forms": [("", {})], "keep": False, "replace": False, "progress": silent} | options
        with restricted(folder=folder):
            return list(read_files(store, network, file0="genes.txt", **options))[-1][0]

    return run


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (SEURAT, "table"),
        ("id,symbol,logFC,FDR\nENSG00000141510,TP53,1.5,0.1\nENSG00000146648,EGFR,0.5,0.2\n", "table"),
        ("bait,prey,logFC,FDR\nTP53,MDM2,1.5,0.1\nTP53,EP300,0.5,0.2\n", "network"),
        ("x,y,logFC,FDR\nTP53,MDM2,1.5,0.1\nMDM2,EP300,0.5,0.2\n", "network"),
        ("TP53\nMDM2\nEGFR\n", "list"),
        ('"","x"\n"1","TP53"\n"2","MDM2"\n"3","EGFR"\n', "list"),
        ("TP53, MDM2, EGFR, CDK2\n", "list"),
        ("TP53,MDM2\n", "network"),
    ],
)
def test_the_page_and_ingest_agree_on_what_is_no_network(store, tmp_path, content, kind):
    (path := tmp_path / "file.csv").write_text(content)
    assert guess_kinds([str(path)], [""]) == [kind]
    if kind == "network":
        assert compute.ingest(store, path).edges
    else:
        with pytest.raises(FabricmapError, match=r"not a network.*compute\.get"):
            compute.ingest(store, path)


def test_ingest_names_commands_that_work(store, cli, tmp_path):
    (path := tmp_path / "results.csv").write_text(results(MOUSE))
    message = cli("ingest", path).stderr
    assert "this is a table of results from DESeq2, not a network" in message
    serve, *commands = (line.split()[1:] for line in message.splitlines() if line.startswith("  fabricmap"))
    assert (serve, store.networks()) == (["serve", str(path)], [])
    assert [cli(*command).exit_code for command in commands] == [0, 0]
    assert store.sql("SELECT count(padj) AS n FROM node_attributes WHERE network = 'mouse'")["n"][0].as_py() == 30


@pytest.mark.slow
def test_the_open_network_stays_unless_the_genes_are_anothers(store, read, mirror):
    def proposal(content, shown):
        return read(content, shown, propose=True)["proposal"]

    assert (proposal(results(HUMAN), "new"), mirror.asked) == ("", [])
    compute.get(store, "string", species="human")
    store_graph(store, "letters", [("a", "b")])
    store_graph(store, "few", [(HUMAN[0].symbol, "a")])
    mirror.asked.clear()
    assert proposal(results(HUMAN), "letters") == "human"
    assert proposal(symbols(HUMAN), "few") == "few"
    assert proposal("gene,fold\na,1.5\nb,0.5\n", "letters") == "letters"
    assert proposal(results(MOUSE), "human") == proposal(symbols(MOUSE), "human") == ""
    assert "look like mouse genes; the network is human" in read(results(MOUSE), "human")["error"]
    assert mirror.asked == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# none passed\n", "the list is empty. Give one gene"),
        (
            "the liver was large\nno change was seen here\nsee notes\n",
            "this is text, not a list of genes: .*Give one symbol",
        ),
        (
            "gene,log2FoldChange,padj\nTP53,high,0.1\nMDM2,low,0.2\n",
            "log2FoldChange holds text, such as high.*as numbers",
        ),
        ("gene,log2FoldChange,padj\n", "the table has no rows. Add"),
    ],
)
def test_a_useless_file_is_refused_before_anything_is_fetched(store, read, mirror, content, message):
    forms = [("list" if content.startswith("#") else "", {})]
    assert re.search(message, read(content, "human", forms=forms, species="human", keep=True)["error"])
    assert (mirror.asked, store.networks()) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "fault", "message"),
    [
        (results(HUMAN), "offline", r"protein\.links.*Try again later, or download"),
        (results(HUMAN), 404, r"404.*Try again later, or download"),
        (results(MOUSE), None, "look like mouse genes; the network is human.*Use a network of their species"),
        ("NOPE1\nNOPE2\nNIX3\n", None, "none of these names a node of the network: NOPE1.*names such as"),
        (
            "SENS1\n" + "".join(f"AB{letter}CD1\n" for letter in "ABCDEFGHI"),
            None,
            "only 1 of its 10.*Choose the species",
        ),
    ],
    ids=["offline", "404", "mouse", "no match", "by chance"],
)
def test_a_failure_says_why_and_stores_nothing(store, read, mirror, content, fault, message):
    mirror.misbehave("links", fault, forever=True)
    with pytest.raises(FabricmapError, match=message):
        read(content, "human", species="human", keep=True)
    assert not store.path.exists()


def text(visitor, component=AddData):
    return Markup(visitor.sees(component)).striptags()


@pytest.mark.slow
def test_a_pasted_list_fetches_a_network_on_which_later_tables_are_lit(store, mirror):
    visitor = Visitor(ServerState(store), [AddData, MatchReport])
    visitor.do(AddData, "paste", text=" \n")
    assert "The list is empty" in text(visitor)
    visitor.do(AddData, "paste", text=", ".join([*(gene.entrez for gene in MOUSE[:6]), "=1+1"]))
    visitor.waits_for(AddData, "do not show their species")
    visitor.do(AddData, "import")
    assert "The species is not known" in text(visitor)
    visitor.do(AddData, "destination", value="species:mouse")
    assert "for Mus musculus from 127.0.0.1" in text(visitor)
    assert mirror.asked == []
    visitor.do(AddData, "import")
    visitor.until(lambda: visitor.state.selection)
    assert (visitor.state.network, visitor.state.layout, len(visitor.session.selection.nodes)) == (
        "mouse",
        "regions",
        6,
    )
    assert read_manifest(store.path).commit == 1
    assert "6 matched, 1 missed" in text(visitor, MatchReport)
    visitor.do(MatchReport, "download", file="0")
    assert b"'=1+1,missed" in visitor.downloaded().content

    mirror.asked.clear()
    (first := store.path.parent / "first.csv").write_text(results(MOUSE))
    compute.attach(store, "mouse", first)
    ticket = visitor.session.server_state.uploads.add(Upload("second.csv", results(MOUSE, 1).encode()))
    visitor.do(AddData, "add", tickets=[ticket])
    visitor.waits_for(AddData, "Show them on")
    visitor.do(AddData, "import")
    visitor.until(lambda: visitor.state.contrast == "second")
    assert (visitor.state.tab, visitor.state.colour.endswith(":log2FoldChange"), mirror.asked) == ("results", True, [])
    assert "are kept as log2FoldChange_first" in " ".join(visitor.notices)


@pytest.mark.slow
def test_serve_opens_the_page_at_the_confirmation(store, cli, mirror, tmp_path, monkeypatch):
    (path := tmp_path / "results.csv").write_text(results(HUMAN))
    served = []
    monkeypatch.setattr(
        "fabricmap.dashboard.server.app_server.serve", lambda state, _, ready: (served.append(state), ready("page"))
    )
    assert "a read-only page cannot add it" in cli("serve", "--no-browser", "--read-only", path).stderr
    ticket = cli("serve", "--no-browser", path).stderr.partition("page?add=")[2].split()[0]
    assert 'data-open="false"' in Visitor(served[0], [AddData]).sees(AddData)
    assert "no longer on the server" in Visitor(served[0], [AddData], add=str(path)).sees(AddData)
    visitor = Visitor(served[0], [AddData], add=ticket)
    assert 'data-open="true"' in visitor.waits_for(AddData, "Fetch and show")
    visitor.do(AddData, "close")
    assert (visitor.state.add, mirror.asked, store.networks(), path.exists()) == ("", [], [], True)


@pytest.mark.slow
def test_the_dialog_fetches_only_the_fixed_sources(store, mirror):
    visitor = Visitor(ServerState(store), [AddData])
    assert ("from NDEx" in text(visitor), "Reactome" in text(visitor)) == (True, False)
    for source in ("go", f"{mirror.address}/file"):
        visitor.do(AddData, "source", value=source)
        visitor.do(AddData, "fetch")
    visitor.do(AddData, "source", value="ndex")
    visitor.do(AddData, "fetch", uuid=f"{mirror.address}/{NDEX_UUID}")
    assert ("Only a UUID" in text(visitor), mirror.asked) == (True, [])
    visitor.do(AddData, "fetch", uuid=NDEX_UUID)
    visitor.until(lambda: visitor.state.view == "node-link" and 'data-open="false"' in visitor.sees(AddData))
    assert visitor.state.network == "Made-up signalling"
    visitor.do(AddData, "source", value="reactome")
    assert "Reactome's pathways for Homo sapiens from 127.0.0.1" in text(visitor)

    reader = Visitor(ServerState(store, read_only=True), [AddData])
    assert (reader.sees(AddData), "read-only" in reader.do(AddData, "fetch", uuid=NDEX_UUID)) == ("", True)


@pytest.mark.slow
def test_every_source_works_under_a_jobs_limits_and_is_then_said_to_be_cached(store, mirror, tmp_path):
    for source in ("string", "ids", "go", "reactome"):
        assert "This downloads" in download_notice(source, "human")
        with restricted(folder=tmp_path / "job"):
            (result,) = fetch_source(store, "net", source=source, species="human", uuid="", progress=silent)
        assert (result["network"], "Nothing is fetched" in download_notice(source, "human")) == ("net", True)
    assert "No address is known" in download_notice("go", "Animal fictum")
    assert checked_uuid(f" {NDEX_UUID.upper()} ") == NDEX_UUID
