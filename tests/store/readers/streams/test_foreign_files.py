import gzip

import pytest

from fabricmap.compute import annotate, attach, ingest
from fabricmap.store import FabricmapError
from support.graphs import store_graph
from support.ingesting import read_content


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '<?xml version="1.0"?>\n<!DOCTYPE pathway SYSTEM "k.dtd">\n<!-- made -->\n<pathway name="p"/>',
            "KGML.*KEGGscape",
        ),
        ('<Pathway xmlns="http://pathvisio.org/GPML/2013a"/>', "GPML.*WikiPathways"),
        ('<s:sbml level="3"/>', "SBML.*cy3sbml"),
        ("<sbgn><map/></sbgn>", "SBGN.*Newt"),
        ('<rdf:RDF xmlns:bp="http://www.biopax.org/release/biopax-level3.owl#"/>', "BioPAX.*Paxtools"),
        ("@prefix a: <x> .\n@prefix bp: <http://www.biopax.org/release/biopax-level3.owl#> .\n", "BioPAX"),
        ('<model xmlns="http://www.cellml.org/cellml/1.1#"/>', "CellML"),
        ('<entrySet level="2"/>', "PSI-MI XML.*MITAB"),
        ("ENTRY       hsa04115                    Pathway\nNAME        p53\n", "KEGG's description"),
        ('# a note\nSET DOCUMENT Name = "x"\n', "BEL"),
        ('{"metabolites": [], "reactions": []}', "COBRA"),
    ],
)
def test_a_pathway_format_is_named_with_a_way_to_convert_it(tmp_path, text, message):
    with pytest.raises(FabricmapError, match=message):
        read_content(tmp_path, text)


@pytest.mark.parametrize(
    "page",
    [
        b"<!doctype html>\n<title>Sign in</title>",
        b"\n\n<!-- portal -->\n<HTML>\n\t<BODY>a,b\n</BODY></HTML>",
        b'<?xml version="1.0"?>\n<!DOCTYPE html PUBLIC "x" "y">\n<html/>',
        b"<html><head><title>404</title></head></html>",
        "<table>\n<tr><td>a</td></tr></table>".encode("utf-16"),
        gzip.compress(b"<!DOCTYPE html>", mtime=0),
    ],
)
def test_a_web_page_is_refused_as_one_whatever_it_is_read_as(store, tmp_path, page):
    store_graph(store, "n", [("a", "b")])
    (path := tmp_path / "genes.tsv").write_bytes(page)
    for read in (lambda: ingest(store, path), lambda: attach(store, "n", path), lambda: annotate(store, "n", path)):
        with pytest.raises(FabricmapError, match=r"genes\.tsv: this is a web page"):
            read()


def test_a_table_may_hold_html(tmp_path):
    assert read_content(tmp_path, "<div>a</div>\tpp\tb\nb\tpp\tc\n", "net.sif").names == ["<div>a</div>", "b", "c"]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("     [,1] [,2]\n[1,]    0    1\n[2,]    1    0\n", "write.csv"),
        ("[[0.  0.5]\n [0.5 0. ]]\n", "savetxt"),
        ("array([[0, 1],\n       [1, 0]])\n", "savetxt"),
    ],
)
def test_a_printed_matrix_is_refused_with_the_way_to_save_it(tmp_path, text, cure):
    with pytest.raises(FabricmapError, match=cure):
        read_content(tmp_path, text)
