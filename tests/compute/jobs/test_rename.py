import pytest

from fabricmap import compute
from fabricmap.store.errors import FabricmapError
from fabricmap.store.network import mmap_cache
from fabricmap.store.network.network import Network
from fabricmap.store.schema.clusters import RENAMED, load_hierarchy
from fabricmap.store.storage.change_report import announcing_to
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style
from support.modules import members, store_hierarchy, store_modules
from support.terms import store_terms

MINE = "<b>R&D</b> – o'brien =1"
SYSTEM_B = "a'b, c/d"


def by_complex(name):
    return name[:2]


def by_system(name):
    return name[0]


@pytest.fixture
def net(store):
    """The systems stay whole over two levels."""
    store_modules(store, "net")
    store_hierarchy(store, "net", by_complex, by_system, by_system)
    return store


def labels(store):
    return store.sql("FROM cluster_labels ORDER BY ALL").to_pylist()


def named(store, name):
    """The level and the members of each cluster of this name."""
    query = """SELECT level, list(name) AS names FROM clusters JOIN cluster_labels USING (clustering, level, cluster)
        WHERE label = ? GROUP BY clustering, level, cluster ORDER BY level"""
    return [(row["level"], set(row["names"])) for row in store.sql(query, [name]).to_pylist()]


@pytest.mark.slow
def test_a_name_is_stored_at_every_level_of_its_cluster_and_can_be_reset(net, cli):
    before = labels(net)
    assert "now named" in cli("rename", "net", SYSTEM_B, "first").output
    assert compute.rename(net, "net", "first", f" {MINE} ") == MINE
    assert named(net, MINE) == [(1, members("b")), (2, members("b"))]
    assert MINE in load_hierarchy(Network.open(net, "net"), "modules").top.labels.to_pylist()
    assert MINE in compute.abstract(net, "net", clustering="modules", groups=3)["label"].to_pylist()
    assert [row["term"] for row in labels(net) if row not in before] == [None, None]
    assert cli("rename", "net", MINE, "--reset").exit_code == 0
    assert labels(net) == before
    assert not len(net.verify())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["complex b9", "x"], {}, "no cluster named 'complex b9'.*Did you mean"),
        (["complex b0"], {}, "either a new name or reset=True"),
        (["complex b0", "x"], {"reset": True}, "either a new name"),
        (["complex b0", " "], {}, "cannot be the name"),
        (["complex b0", "a\nb"], {}, "cannot be the name"),
        (["complex b0", "x"], {"clustering": "louvain"}, "no clustering named"),
        (["complex b0", "x"], {"level": 2}, "is another.*level=0"),
        (["complex b0", "complex b1"], {}, "around, beside or inside"),
        (["complex b0", SYSTEM_B], {}, "around, beside or inside"),
        ([SYSTEM_B, "complex b0"], {}, "around, beside or inside"),
    ],
)
def test_a_refused_name_changes_nothing(net, arguments, options, message):
    before = Network.open(net, "net").record
    with pytest.raises(FabricmapError, match=message):
        compute.rename(net, "net", *arguments, **options)
    assert Network.open(net, "net").record == before


def test_of_two_clusters_with_one_name_the_message_says_how_to_choose(net, cli):
    compute.rename(net, "net", "complex a0", "complex b0")
    message = " ".join(cli("rename", "net", "complex b0", "x").output.split())
    assert "2 clusters are named" in message
    assert f'--clustering modules --level 0 --cluster 3 for the one of 6 nodes in "{SYSTEM_B}"' in message
    cli("rename", "net", "complex b0", "x", "--level", 0, "--cluster", 3)
    assert named(net, "x") == [(0, members("b0"))]


def test_the_same_nodes_are_renamed_in_every_clustering_unless_one_is_chosen(net):
    store_hierarchy(net, "net", by_system, clustering="louvain")
    compute.rename(net, "net", SYSTEM_B, MINE)
    assert len(named(net, MINE)) == 3
    compute.rename(net, "net", MINE, reset=True, clustering="modules")
    assert named(net, MINE) == [(0, members("b"))]


@pytest.mark.slow
@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("options", [{}, {"group_by": "relation", "group_mode": "network"}])
def test_a_fabric_gets_the_bands_of_a_new_layout_and_stays_fresh(net, monkeypatch, options, large):
    def bands(layout):
        return net.sql("SELECT * EXCLUDE layout FROM fabric_bands WHERE layout = ? ORDER BY ALL", [layout]).to_pylist()

    def drawn():
        scene = service.scene(service.load("net"), "clustered", Style())
        return {name for own in scene.fabric.bands for name in own.names}

    monkeypatch.setattr(mmap_cache, "LARGE", 0 if large else 10**9)
    compute.layout(net, "net", "clustered", clustering="modules", **options)
    service, reports = TileService(net), []
    assert SYSTEM_B in drawn()
    with announcing_to(reports.append):
        for old, new in ((SYSTEM_B, MINE), ("complex a1", "complex b1"), ("complex b2", "last")):
            compute.rename(net, "net", old, new)
    assert not reports
    assert not any(net.sql("SELECT stale FROM layouts")["stale"].to_pylist())
    assert {MINE, f"<b>x</b> – {MINE}", f"{MINE} – =1+1"} <= drawn()
    compute.layout(net, "net", "clustered", clustering="modules", name="anew", **options)
    assert bands("clustered") == bands("anew")


def test_the_tiles_of_any_layout_get_a_new_version(net):
    compute.layout(net, "net", "fabric")
    service, versions = TileService(net), set()
    for old, new in (("complex b0", "x"), ("x", "y"), ("y", "z")):
        versions.add(service.load("net").version("fabric"))
        compute.rename(net, "net", old, new)
    assert len(versions) == 3


@pytest.mark.slow
def test_names_outlive_annotations_labels_and_clustering_or_their_loss_is_reported(net, tmp_path):
    compute.rename(net, "net", SYSTEM_B, MINE)
    compute.rename(net, "net", "complex a0", "split")
    store_terms(net, "net", {name: ["new term"] for name in members("b")})
    (tmp_path / "labels.tsv").write_text("name\tlabel\nb00\tB\n")
    compute.attach(net, "net", tmp_path / "labels.tsv")
    assert named(net, "split") == [(0, members("a0"))]

    reports = []
    with announcing_to(reports.append):
        store_hierarchy(net, "net", lambda name: name if name == "a00" else name[:2], by_system)
    assert (named(net, MINE), named(net, "split")) == ([(1, members("b"))], [])
    assert reports[0].deleted[1:] == ["the given name “split” in the clustering modules of net"]
    assert compute.rename(net, "net", MINE, reset=True) == "new term"
    net.undo()
    assert named(net, "split") == [(0, members("a0"))]
    assert f"given names “{MINE}”, “split” in modules" in str(net.remove("net"))


def test_a_clustering_whose_names_are_damaged_can_be_computed_again(net):
    compute.rename(net, "net", SYSTEM_B, MINE)
    (net.path / Network.open(net, "net").record.result("clustering", "modules").tables[RENAMED].path).unlink()
    reports = []
    with announcing_to(reports.append):
        store_hierarchy(net, "net", by_system)
    assert "the given names in the clustering modules" in str(reports[0])
    assert named(net, SYSTEM_B) == [(0, members("b"))]
