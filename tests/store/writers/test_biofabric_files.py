import gzip
import io
from xml.etree import ElementTree

import pytest

from fabricmap.compute import ingest, layout
from fabricmap.store import FabricmapError, export
from support.graphs import random_multigraph, store_graph


def written(store, name, kind, **options):
    out = io.BytesIO()
    export(store, name, out, format=kind, **options)
    return out.getvalue().decode()


def unpacked(path):
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()


def elements(text, tag):
    return [
        {key: value for key, value in element.items() if key != "color"}
        for element in ElementTree.fromstring(text).iter(tag)
    ]


def unoriented(links):
    """The store may turn an undirected edge round."""
    for link in links:
        ends = [(link.pop(side), link.pop(f"{side}Row")) for side in ("src", "trg")]
        link["ends"] = ends if link["directed"] == "true" else sorted(ends)
    return links


@pytest.mark.parametrize(
    ("network", "file", "groups"),
    [("gal", "gal.bif", []), ("gal", "gal-grouped.bif", ["pp", "pd"]), ("yeast", "yeast.bif.gz", [])],
)
def test_our_bif_has_the_originals_rows_columns_extents_and_zones(data, store, network, file, groups):
    folder = data / "fabric-reference"
    ingest(store, folder / f"{network}.sif", directed=["pd"])
    layout(store, network, "fabric", group=groups)
    ours, theirs = written(store, network, "bif"), unpacked(folder / file)
    assert elements(ours, "node") == elements(theirs, "node")
    assert unoriented(elements(ours, "link")) == unoriented(elements(theirs, "link"))
    assert elements(ours, "linkGroup") == elements(theirs, "linkGroup")


@pytest.mark.parametrize("network", ["gal", "yeast"])
@pytest.mark.parametrize("kind", ["noa", "eda"])
def test_our_rows_and_columns_are_the_originals_files(data, store, network, kind):
    folder = data / "fabric-reference"
    ingest(store, folder / f"{network}.sif", directed=["pd"])
    assert written(store, network, kind).splitlines() == unpacked(folder / f"{network}.{kind}").splitlines()


def test_a_version_2_file_keeps_its_layout(data, store):
    path = data / "fabric-reference" / "version-2.bif.gz"
    ingest(store, path, name="second")
    ours, theirs = written(store, "second", "bif", layout="imported"), unpacked(path)
    for tag, keys in {
        "node": ("name", "row", "minCol", "maxCol", "minColSha", "maxColSha"),
        "link": ("rel", "shadow", "column", "shadowCol", "srcRow", "trgRow"),
    }.items():
        rows = [[[element.get(key) for key in keys] for element in elements(text, tag)] for text in (ours, theirs)]
        assert rows[0] == rows[1]


def test_a_small_fabric_in_all_three_files(store):
    store_graph(store, "small", [("b", "a&", "pd", True), ("a&", "a&", "pp")], lone=["z"])
    assert written(store, "small", "noa") == "Node Row\na& = 0\nb = 1\nz = 2\n"
    assert written(store, "small", "eda") == "Link Column\na& (pp) a& = 0\nb (pd) a& = 1\nb shdw(pd) a& = 2\n"
    text = written(store, "small", "bif")
    assert [" ".join(node.values()) for node in elements(text, "node")] == [
        "a& 0 0 1 0 2 0 1 0 1",
        "b 1 1 1 1 2 2 2",
        "z 2 1 1 2 2",
    ]
    assert [" ".join(link.values()) for link in elements(text, "link")] == [
        "a& a& pp false false 0 0 0 0",
        "b a& pd true false 1 1 1 0",
        "b a& pd true true 2 1 0",
    ]
    root = ElementTree.fromstring(text)
    assert {link.get("color") for link in root.iter("link")} <= {colour.get("color") for colour in root.iter("color")}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_any_fabric_comes_back_from_its_bif(store, tmp_path, seed):
    store_graph(store, "first", *random_multigraph(seed))
    layout(store, "first", "fabric", name="grouped", group=["Z", "pd", "pp"], group_mode="network")
    notes = export(store, "first", tmp_path / "out.bif", layout="grouped")
    ingest(store, tmp_path / "out.bif", name="again")
    for kind in ("noa", "eda"):
        assert written(store, "again", kind, layout="imported") == written(store, "first", kind, layout="grouped")
    assert notes == ["A .bif file names one zone for each node. Nodes that have several got their widest."]


def test_lines_that_read_alike_are_in_the_order_of_their_edges(store):
    """The directed edge is numbered after the undirected one, and each is listed where its number puts it."""
    store_graph(
        store, "twins", [("a", "b", "pp", False, 1.0), ("a", "b", "pp", True, 2.0), ("a", "b", "pp", False, 3.0)]
    )
    query = "SELECT shadow_index FROM fabric_columns ORDER BY is_shadow, edge"
    columns = [int(line.split(" = ")[1]) for line in written(store, "twins", "eda").splitlines()[1:]]
    assert columns == store.sql(query)["shadow_index"].to_pylist()


@pytest.mark.parametrize("kind", ["noa", "eda"])
def test_a_name_with_a_line_break_is_refused(store, kind):
    store_graph(store, "odd", [("a\nb", "c")])
    with pytest.raises(FabricmapError, match=r"cannot hold 'a\\nb'"):
        written(store, "odd", kind)
