"""The route that takes files."""

import http.client
import json
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from fabricmap.dashboard import uploaded_files
from fabricmap.dashboard.uploaded_files import Upload, Uploads
from fabricmap.store import FabricmapError, Store
from support.browser import running
from support.graphs import store_graph
from support.visitors import ask, eventually

MB = 10**6


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its address, and a function that lists the sizes of the uploads that it keeps."""
    folder = tmp_path_factory.mktemp("uploads")
    (temporary := folder / "tmp").mkdir()
    store_graph(store := Store(folder / "store"), "net", [("a", "b")])
    command = [Path(sys.executable).with_name("fabricmap"), "serve", "--port", "0", "--no-browser"]
    with running(command, store, folder / "log", TMPDIR=str(temporary), FABRICMAP_UPLOAD_MB="150") as address:
        yield address, lambda: sorted(path.stat().st_size for path in temporary.glob("*/content"))
    assert list(temporary.glob("fabricmap*")) == []


def begin(address, size):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.putrequest("POST", "/uploads?name=big.tsv")
    connection.putheader("Origin", address)
    connection.putheader("Content-Length", str(size))
    connection.endheaders()
    return connection


@pytest.mark.slow
def test_a_large_file_goes_to_disk_as_it_arrives(server):
    address, kept = server
    before, connection = kept(), begin(address, 120 * MB)  # Tornado's own limit is 100 MiB.
    for _ in range(60):
        connection.send(bytes(MB))
    eventually(lambda: 60 * MB in kept())
    for _ in range(60):
        connection.send(bytes(MB))
    assert len(json.load(connection.getresponse())["ticket"]) == 32
    assert kept() == sorted([*before, 120 * MB])


@pytest.mark.slow
def test_an_upload_that_breaks_off_leaves_nothing(server):
    address, kept = server
    before, connection = kept(), begin(address, MB)
    connection.send(bytes(1234))
    eventually(lambda: 1234 in kept())
    connection.close()
    eventually(lambda: kept() == before)


def test_a_file_over_the_limit_is_refused_before_it_is_sent(server):
    address, kept = server
    before, reply = kept(), begin(address, 150 * MB + 1).getresponse()
    assert (reply.status, kept()) == (413, before)
    assert "limit of 150 MB" in json.load(reply)["error"]
    assert "limit of 150 MB" in json.loads(ask(address, f"/uploads?size={150 * MB + 1}")[2])["error"]
    assert json.loads(ask(address, f"/uploads?size={150 * MB}")[2]) == {"error": None}


def test_a_file_without_a_size_is_refused(server):
    address, _ = server
    assert ask(address, "/uploads", "POST", **{"Origin": address, "Transfer-Encoding": "chunked"})[0] == 411


@pytest.mark.parametrize("origin", [None, "null", "http://elsewhere.example", "http://localhost:1", "http://[x"])
def test_another_page_cannot_upload(server, origin):
    address, kept = server
    before = kept()
    assert ask(address, "/uploads?name=a", "POST", b"a pp b", **({"Origin": origin} if origin else {}))[0] == 403
    assert kept() == before


@pytest.mark.parametrize(
    ("name", "file_name"),
    [
        ("../../store/manifest.json", "_.._store_manifest.json"),
        ("http://elsewhere.example/a.sif", "http___elsewhere.example_a.sif"),
        ("-", "upload"),
        ("..", "upload"),
        ("~root", "_root"),
        ("дрожжи\0.sif.gz", "дрожжи_.sif.gz"),
        ("é" * 300 + ".sif", "é" * 98 + ".sif"),
    ],
)
def test_a_name_never_points_anywhere(name, file_name):
    assert Upload(name).file_name == file_name


def test_a_ticket_works_once_and_what_nobody_claims_is_deleted(monkeypatch):
    monkeypatch.setattr(uploaded_files, "MOST_UNCLAIMED", 2)
    waiting, files = Uploads(), [Upload("a", b"1") for _ in range(3)]
    tickets = [waiting.add(upload) for upload in files]
    waiting.expire(tickets[1])
    assert [waiting.claim(ticket) for ticket in (*tickets, tickets[2])] == [None, None, files[2], None]
    waiting.expire(tickets[2])
    assert [upload.path.exists() for upload in files] == [False, False, True]


@pytest.mark.slow
def test_a_bad_limit_is_explained(monkeypatch):
    monkeypatch.setenv("FABRICMAP_UPLOAD_MB", "2GB")
    with pytest.raises(FabricmapError, match="whole number"):
        Uploads()
