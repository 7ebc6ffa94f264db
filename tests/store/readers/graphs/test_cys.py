import csv
import io
import zipfile

import pytest

from fabricmap.compute import attach, ingest
from fabricmap.store import FabricmapError
from support.graph_files import SAMPLE_NODES, SAMPLES, points, stored

NAMESPACES = 'xmlns:cy="http://www.cytoscape.org" xmlns:xlink="http://www.w3.org/1999/xlink"'
SHARED = "1-all/SHARED_ATTRS-org.cytoscape.model.CyNode-1+shared+node.cytable"
WHOLE = "2-whole/LOCAL_ATTRS-org.cytoscape.model.CyNode-whole+default+node.cytable"
PART = "20-part/LOCAL_ATTRS-org.cytoscape.model.CyNode-part+default+node.cytable"
EDGES = "1-all/SHARED_ATTRS-org.cytoscape.model.CyEdge-1+shared+edge.cytable"


def table(columns, *rows):
    """``columns`` has a Java type for each title; one in brackets is a list."""
    types = [
        f"java.util.List<java.lang.{kind[1:-1]}>" if "[" in kind else f"java.lang.{kind}" for kind in columns.values()
    ]
    header = [["CyCSV-Version", 1], columns, types, [""] * len(columns), ["a title", ""]]
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows([*header, *rows])
    return text.getvalue()


def collection(suid, *networks):
    graphs = "".join(
        f'<att><graph id="{key}" label="{title}" cy:registered="1">{body}</graph></att>'
        for key, title, body in networks
    )
    return f'<graph id="{suid}" label="all" cy:registered="0" {NAMESPACES}>{graphs}</graph>'


FILES = {
    "3.0.0.version": "",
    "networks/1-all.xgmml": collection(
        1,
        (
            2,
            "whole",
            '<node id="11" label="a"/><node id="12" label="b"/><node id="13" label="c"/>'
            '<edge id="14" source="11" target="12" cy:directed="1"/>'
            '<edge id="15" source="12" target="13" cy:directed="0"/>',
        ),
        (20, "part", '<node xlink:href="#12"/><node xlink:href="#13"/><edge xlink:href="#15"/>'),
    ),
    f"tables/{SHARED}": table(
        {"SUID": "Long", "shared name": "String", "p.value": "Double", "terms": "[String]", "sizes": "[Integer]"},
        [13, "c", "", "", ""],
        [12, "b", "1.0E-5", 'x\rsay "y", z\\', "1\r2"],
        [11, "a", "NaN", "", ""],
    ),
    f"tables/{WHOLE}": table(
        {"SUID": "Long", "name": "String", "selected": "Boolean", "Degree": "Integer"},
        [11, "a", "true", 1],
        [12, "b", "false", 2],
    ),
    f"tables/{PART}": table({"SUID": "Long", "name": "String", "Degree": "Integer"}, [12, "b", 1], [13, "c", 1]),
    f"tables/{EDGES}": table(
        {"SUID": "Long", "shared interaction": "String", "weight": "Double"}, [14, "pd", 0.5], [15, "pp", ""]
    ),
    "views/2-30-whole.xgmml": f"<graph {NAMESPACES}>"
    + "".join(f'<node id="{24 - suid}" cy:nodeId="{suid}"><graphics x="{suid}" y="1"/></node>' for suid in (13, 12, 11))
    + "</graph>",
}
SHARED_VALUES = {"p.value": 1e-5, "terms": ["x", 'say "y", z\\'], "sizes": [1, 2]}


@pytest.fixture
def session(tmp_path):
    def write(files):
        with zipfile.ZipFile(tmp_path / "download", "w") as archive:
            for name, content in files.items():
                archive.writestr(f"CytoscapeSession-1/{name}", content)
        return tmp_path / "download"

    return write


def test_a_network_has_its_shared_and_local_columns_and_its_view(store, session):
    report = ingest(store, session(FILES), name="n", member="whole")
    read = stored(store, "n")
    assert (report.format, report.warnings, read.aliases) == ("cys", [], set())
    assert read.nodes == {"a": {"Degree": 1}, "b": {"Degree": 2, **SHARED_VALUES}, "c": {}}
    assert list(read.edges) == [("a", "b", "pd", True, 0.5, "{}"), ("b", "c", "pp", False, None, "{}")]
    assert points(store, "n", "imported") == {"a": (11, 1), "b": (12, 1), "c": (13, 1)}


def test_a_subnetwork_takes_neither_the_local_columns_nor_the_view_of_another(store, session):
    report = ingest(store, session(FILES), name="n", member="part")
    assert stored(store, "n").nodes == {"b": {"Degree": 1, **SHARED_VALUES}, "c": {"Degree": 1}}
    assert (report.edges, report.layouts) == (1, ["fabric"])


def test_the_networks_of_all_collections_are_offered(store, session):
    path = session(FILES | {"networks/40-more.xgmml": collection(40, (41, "part", '<node id="42" label="z"/>'))})
    for member, cause in ((None, "holds 3 networks"), ("part", "has no one network 'part'")):
        with pytest.raises(FabricmapError, match=rf"{cause}.*member=: 'whole', 'part \(20\)', 'part \(41\)'"):
            ingest(store, path, member=member)
    ingest(store, path, name="n", member="part (41)")
    assert stored(store, "n").nodes == {"z": {}}


def test_a_column_that_is_joined_from_another_table_follows_its_key(store, session):
    def borrowed(target, source, target_key, source_key):
        return (
            f'<virtualColumn name="fold" sourceColumn="fold" sourceTable="{source}" sourceJoinKey="{source_key}"'
            f' targetTable="{target}" targetJoinKey="{target_key}"/>'
        )

    joins = borrowed(WHOLE, SHARED, "SUID", "SUID") + borrowed(SHARED, "global/9-x.cytable", "shared name", "gene")
    files = {
        "tables/global/9-x.cytable": table({"gene": "String", "fold": "Double"}, ["b", 2.5], ["q", 9], ["a", -1.5]),
        "tables/cytables.xml": f"<cyTables><virtualColumns>{joins}</virtualColumns></cyTables>",
    }
    ingest(store, session(FILES | files), name="n", member="whole")
    assert {name: row.get("fold") for name, row in stored(store, "n").nodes.items()} == {"a": -1.5, "b": 2.5, "c": None}


def test_formulas_are_left_out_with_a_warning(store, session):
    columns = {"SUID": "Long", "log": "Double", "sign": "String"}
    files = {f"tables/{PART}": table(columns, [12, "=LOG($p)", "="], [13, 2.5, '=IF($p, "+", "-")'])}
    [warning] = ingest(store, session(FILES | files), name="n", member="part").warnings
    assert "cells of log, sign are empty" in warning
    assert stored(store, "n").nodes == {"b": {"sign": "=", **SHARED_VALUES}, "c": {"log": 2.5}}


def test_a_collapsed_group_is_one_node_with_a_warning(store, session):
    group = '<node id="3" label="complex"><att><graph id="4" cy:registered="0"><node id="5"/></graph></att></node>'
    report = ingest(
        store, session({"3.0.0.version": "", "networks/1-all.xgmml": collection(1, (2, "net", group))}), name="n"
    )
    assert list(stored(store, "n").nodes) == ["complex"]
    assert "Collapsed groups hide 1 node" in report.warnings[0]


@pytest.mark.parametrize("member", ["a/b", "a_b.xgmml"])
def test_a_session_of_cytoscape_2_gives_the_network_with_that_title_or_file(store, session, member):
    index = '<cysession><networkTree><network id="a/b" filename="a_b.xgmml"/></networkTree></cysession>'
    path = session({"cysession.xml": index, "a_b.xgmml": SAMPLES["xgmml"], "other+one.xgmml": "<graph/>"})
    with pytest.raises(FabricmapError, match="'a/b', 'other one'"):
        ingest(store, path)
    ingest(store, path, name="n", member=member)
    assert set(stored(store, "n").nodes) == SAMPLE_NODES


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"3.0.0.version": ""}, "holds no network"),
        (FILES | {f"tables/{SHARED}": FILES[f"tables/{SHARED}"][:-9]}, "shared.node.cytable.*cut short"),
    ],
)
def test_an_empty_or_damaged_session_is_refused(store, session, files, message):
    with pytest.raises(FabricmapError, match=message):
        ingest(store, session(files), member="whole")


def test_a_session_is_not_a_table(store, session):
    ingest(store, session(FILES), name="n", member="whole")
    with pytest.raises(FabricmapError, match="this is a Cytoscape session"):
        attach(store, "n", session(FILES))


def test_a_real_session_is_read_whole(data, store):
    report = ingest(store, data / "cytoscape" / "yeast-perturbation.cys", name="n")
    read = stored(store, "n")
    assert (report.nodes, len({frozenset(edge[:2]) for edge in read.edges}), report.warnings) == (330, 358, [])
    assert {"COMMON": "GCN3", "gal4RGexp": -0.501, "Degree": 1}.items() <= read.nodes["YKR026C"].items()
    assert points(store, "n", "imported")["YDL194W"] == pytest.approx((1870.4469, 2393.3219))
