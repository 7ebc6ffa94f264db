import bz2
import gzip
import io
import lzma
import random
import shutil
import ssl
import subprocess
import tarfile
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fabricmap.compute import ingest
from fabricmap.store import FabricmapError
from fabricmap.store.readers.streams import limits
from support.databases import BIOGRID, STRING_BULK, STRING_WEB, WGCNA, mitab
from support.ingesting import read_content, read_file, workbook

TEXT = b"source,target\na,b\n"


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def parquet():
    pq.write_table(pa.table({"source": ["a"], "target": ["b"], "weight": [1.0]}), file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(x=gzip.compress(data))]
)
def test_compression_is_recognised_by_content(tmp_path, pack):
    for content in (TEXT, parquet(), workbook({"S": [["a", "b"]]})):
        assert read_content(tmp_path, pack(content)).pairs == [("a", "b")]


def test_an_archive_gives_its_one_network_or_asks(tmp_path):
    others = {"README.txt": "Read me", "__MACOSX/._e": "x", "nodes.csv": "name,size\na,1\n"}
    assert read_content(tmp_path, zipped(e=TEXT, **others)).pairs == [("a", "b")]
    two = zipped(e=TEXT, f=TEXT.replace(b"a,b", b"c,d"))
    with pytest.raises(FabricmapError, match="member=: e, f"):
        read_content(tmp_path, two)
    assert read_content(tmp_path, two, member="f").pairs == [("c", "d")]


def test_a_packing_that_cannot_be_read_is_named(tmp_path):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("links.csv"))
    for content, packing in ((file.getvalue(), "tar"), (pa.compress(TEXT, "zstd", asbytes=True), "Zstandard")):
        with pytest.raises(FabricmapError, match=f"packed with {packing}. Unpack it"):
            read_content(tmp_path, content)


def test_western_text_is_read_with_a_warning(tmp_path):
    read = read_content(tmp_path, "source,target\nSjögren,5 µm\n".encode("cp1252"))
    assert read.pairs == [("Sjögren", "5 µm")]
    assert "cp1252" in read.report.warnings[0]


@pytest.mark.parametrize(
    ("name", "encoding"), [("TNF-α", "cp1253"), ("NF-κB", "cp1253"), ("белок", "cp1251"), ("蛋白", "gbk")]
)
def test_an_unclear_code_page_is_asked_for(tmp_path, name, encoding):
    content = f"source,target\n{name},b\n".encode(encoding)
    with pytest.raises(FabricmapError, match=f"line 2.*encoding=.*{encoding} gives"):
        read_content(tmp_path, content)
    assert read_content(tmp_path, content, encoding=encoding).pairs == [(name, "b")]


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(tmp_path):
    with pytest.raises(FabricmapError, match="line 3: this is not valid utf-8"):
        read_content(tmp_path, "α,β\nβ,γ\n".encode() + b"caf\xe9,x\n")


def test_an_xml_declaration_names_the_encoding(tmp_path):
    text = '<?xml version="1.0" encoding="windows-1251"?><graphml><graph><node id="белок"/></graph></graphml>'
    assert read_content(tmp_path, text.encode("cp1251")).names == ["белок"]


@pytest.mark.parametrize(
    ("limit", "value", "content", "message"),
    [
        ("FREE_EXPANSION_BYTES", 1000, lambda: bz2.compress(b"a,b\n" * 100_000), "times its size"),
        ("MAX_BYTES", 10, lambda: TEXT, "larger than the limit"),
        ("MAX_LINE_BYTES", 100, lambda: b"a," + b"b" * 200, "line 1: the line is longer"),
        ("MAX_WRAPPINGS", 1, lambda: gzip.compress(gzip.compress(TEXT)), "layers of compression"),
        ("MAX_COLUMNS", 5, lambda: b"a,b,c,d,e,f\n", "columns"),
        ("MAX_EDGES", 1, lambda: b"a,b\nb,c\n", "edges"),
        ("MAX_SHEET_CELLS", 10_000, lambda: workbook({"S": [["a", "b"], *[[]] * 50, {"ZZ": "x"}]}), "a sheet spans"),
    ],
)
def test_input_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit, value, content, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(FabricmapError, match=message):
        read_content(tmp_path, content())


def test_a_cut_gzip_file_is_not_taken_for_a_smaller_network(tmp_path):
    content = gzip.compress("".join(f"n{node},n{node + 1}\n" for node in range(50_000)).encode())
    with pytest.raises(FabricmapError, match="cut short"):
        read_content(tmp_path, content[:-1000])


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = gzip.compress(b"a pp b\n")
        status, headers = {
            "/links%201.sif.gz?key=secret": (200, {"Content-Length": len(body)}),
            "/moved": (302, {"Location": "/links%201.sif.gz?key=secret"}),
            "/cut": (200, {"Content-Length": 1000}),
        }.get(self.path, (404, {}))
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(tls=None):
    with HTTPServer(("127.0.0.1", 0), Handler) as server, pytest.MonkeyPatch.context() as patch:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        patch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def server_url():
    with serving() as address:
        yield address


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_https_is_fetched_only_from_a_server_that_is_trusted(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with serving(tls) as server_url:
        with pytest.raises(FabricmapError, match=r"download failed.*certificate verify failed"):
            read_file(f"{server_url}/moved")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert read_file(f"{server_url}/moved").pairs == [("a", "b")]


def test_an_address_is_fetched_and_its_query_is_not_stored(server_url, store):
    assert ingest(store, f"{server_url}/links 1.sif.gz?key=secret").network == "links 1"
    assert store.sql("SELECT origin, edges FROM networks").to_pylist() == [
        {"origin": f"{server_url}/links 1.sif.gz", "edges": 1}
    ]
    assert read_file(f"{server_url}/moved").pairs == [("a", "b")]


@pytest.mark.parametrize(("path", "message"), [("/none", "404"), ("/cut", "broke off")])
def test_a_failed_download_says_why(server_url, path, message):
    with pytest.raises(FabricmapError, match=message):
        read_file(server_url + path)


SAMPLES = {
    "a.sif": lambda: b"a pp b c\nlone\nc pd d\n",
    "b.sif": lambda: b"a 1\tpp\tb\nb\tpd\tc\n",
    "a.csv": lambda: 'Title\n,source,target,weight,directed,n\n0,"a,1",é,0.5,true,1\n1,b,"c\nd",2,false,2\n'.encode(),
    "b.csv": lambda: "a;b;0,5\r\nb;c;1,5\r\n".encode("utf-16"),
    "matrix": lambda: b",a,b,c\na,1,0.5,0\nb,0.5,1,2\nc,0,2,1\n",
    "bare matrix": lambda: b"0 1 0\n1 0 1\n0 1 0\n",
    "string": STRING_BULK.encode,
    "string web": STRING_WEB.encode,
    "wgcna": WGCNA.encode,
    "biogrid": BIOGRID.encode,
    "mitab": mitab(46, {}, {45: "psi-mi:x(y)"}).encode,
    "parquet": parquet,
    "xlsx": lambda: workbook({"S": [["from", "to"], ["a", 1]]}),
    "gzip": lambda: gzip.compress(TEXT, mtime=0),
    "zip": lambda: zipped(e=TEXT, f="x"),
}


def garbled(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        noise = rng.choice([b"", rng.randbytes(1), *(bytes([byte]) for byte in b'\t\n\r ,;"#|-0')])
        content[at : at + rng.choice([0, 1, 1, 9, len(content)])] = noise
    return bytes(content)


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_a_garbled_file_gives_a_sound_network_or_the_products_own_error(tmp_path, name):
    rng, content = random.Random(name), SAMPLES[name]()
    assert read_content(tmp_path, content, name).edges
    for _ in range(40):
        try:
            read = read_content(tmp_path, garbled(content, rng), name)
        except FabricmapError as error:
            assert name in str(error)  # noqa: PT017
        else:
            assert all(read.names)
            assert {end for pair in read.pairs for end in pair} <= set(read.names)
