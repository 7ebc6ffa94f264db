import errno
import pickle
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from fabricmap import compute
from fabricmap.scripts.cli import main
from fabricmap.store.network import mmap_cache
from fabricmap.store.network.network import Network
from fabricmap.store.network.selection import NOTHING
from fabricmap.store.network.statistics import statistics_of
from fabricmap.store.storage.garbage_collection import DERIVED
from fabricmap.tiles.fabric import overviews
from fabricmap.tiles.geometry import Axis, Frame, Tile
from fabricmap.tiles.nodelink.geometry import NodeLinkGeometry
from fabricmap.tiles.styling.style import Style
from support.placed import store_drawing
from support.scenes import FABRICS, pixels, scene_of, small_scene, some_nodes

EDGES = [("a", "b"), ("b", "c"), ("c", "é")]


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(mmap_cache, "LARGE", 0)


def files(store):
    return sorted((store.path / DERIVED).glob("*/*.arrays"))


def told(scene):
    frame = Frame(Axis(20, -50, 200), Axis(20, -50, 200))
    labels = [asdict(label) for label in scene.labels(frame, Style(), NOTHING)]
    return (
        pixels(scene, frame).tolist(),
        labels,
        scene.probe(1.5, 1.5, 20, 20),
        statistics_of(scene.snapshot).hubs.tolist(),
    )


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["fabric", *FABRICS])
def test_a_mapped_and_aggregated_fabric_looks_as_the_plain_one(modules, store, monkeypatch, layout):
    shutil.copytree(modules.path, store.path, dirs_exist_ok=True)
    plain = scene_of(modules, "modules", layout, shadows=True)
    assert plain.fabric.link_summary == plain.fabric.row_summary == {}
    plain.snapshot.label(0)
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    monkeypatch.setattr(overviews, "FINEST", 2)
    quick = scene_of(store, "modules", layout, shadows=True)
    assert quick.fabric.link_summary
    assert quick.fabric.row_summary
    for tile in Tile(0, 0, 0, 0), Tile(1, 2, 0, 0), Tile(3, 0, 1, 0), Tile(8, 4, 30, 1):
        frame = plain.pyramid.frame(tile)
        assert np.abs(pixels(plain, frame, shading=True) - pixels(quick, frame, shading=True)).mean() < 0.2
        assert plain.labels(frame, Style(), NOTHING) == quick.labels(frame, Style(), NOTHING)
        assert plain.legend(frame, Style(), NOTHING) == quick.legend(frame, Style(), NOTHING)
    assert np.array_equal(*(scene.subset(some_nodes(scene)).fabric.edge for scene in (plain, quick)))


def test_aggregated_tiles_equal_one_picture_of_their_box(modules, store, large, monkeypatch):
    shutil.copytree(modules.path, store.path, dirs_exist_ok=True)
    monkeypatch.setattr(overviews, "FINEST", 2)
    scene = scene_of(store, "modules")
    frames = [[scene.pyramid.frame(Tile(1, 3, x, y)) for x in (0, 1)] for y in (1, 2)]
    whole = Frame(*(Axis(axis.scale, axis.offset, 512) for axis in (frames[0][0].x, frames[0][0].y)))
    stitched = np.vstack([np.hstack([pixels(scene, frame) for frame in row]) for row in frames])
    assert np.array_equal(stitched, pixels(scene, whole))


def test_after_the_commands_a_large_network_opens_without_reading_a_table(store, tmp_path, large, monkeypatch):
    (tmp_path / "net.sif").write_text("a pp b\nb pp c\n")
    for command in ["ingest", str(tmp_path / "net.sif")], ["layout", "net", "connectivity"]:
        assert CliRunner().invoke(main, [*command, "--store", str(store.path)]).exit_code == 0
    monkeypatch.delattr(Network, "read")
    for layout in "fabric", "connectivity":
        assert {label["text"] for label in told(scene_of(store, "net", layout))[1]} == {"a", "b", "c"}


class Foreign:
    def __reduce__(self):
        return pytest.fail, ("a derived file ran code",)


@pytest.mark.parametrize(
    "harm",
    [
        Path.unlink,
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:-9]),
        lambda path: path.write_bytes(pickle.dumps(Foreign()) + bytes(8)),
    ],
)
def test_a_missing_or_damaged_file_is_made_again(store, large, harm):
    expected = told(small_scene(store, EDGES))
    sizes = {path: path.stat().st_size for path in files(store)}
    assert len(sizes) == 3
    for file in sizes:
        harm(file)
    assert told(scene_of(store, "small")) == expected
    assert {path: path.stat().st_size for path in files(store)} == sizes


@pytest.mark.parametrize(("owner", "name"), [(Path, "mkdir"), (mmap_cache.os, "fsync"), (mmap_cache, "_write")])
def test_a_store_that_takes_no_files_is_shown_all_the_same(store, monkeypatch, owner, name):
    def refuse(*arguments, **keywords):
        raise OSError(errno.EROFS, "read-only")

    expected = told(small_scene(store, EDGES))
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    monkeypatch.setattr(owner, name, refuse)
    assert told(scene_of(store, "small")) == expected
    assert not [*files(store), *store.path.rglob("*.draft")]


def test_files_go_with_their_layout_and_follow_new_labels(store, tmp_path, large):
    told(small_scene(store, EDGES))
    (links,) = (path for path in files(store) if path.name.startswith("links"))
    compute.layout(store, "small", "fabric")
    assert not links.exists()
    (tmp_path / "labels.csv").write_text("name,label\na,Alpha\n")
    compute.attach(store, "small", tmp_path / "labels.csv")
    assert scene_of(store, "small").snapshot.label(0) == "Alpha"


def test_a_mapped_node_link_layout_looks_as_the_plain_one(store, monkeypatch):
    places = {"a": (0, 0), "b": (1, 2), "c": (3, 1), "é": (5, 5)}
    store_drawing(store, "drawn", [*EDGES, ("a", "a"), ("a", "b", "pd", True)], places)
    (layout,) = set(Network.open(store, "drawn").record.results["layout"]) - {"fabric"}
    expected = told(scene_of(store, "drawn", layout))
    monkeypatch.setattr(mmap_cache, "LARGE", 0)
    assert told(scene_of(store, "drawn", layout)) == expected
    monkeypatch.delattr(NodeLinkGeometry, "of")
    assert told(scene_of(store, "drawn", layout)) == expected


def test_the_layout_command_leaves_nothing_for_the_first_visitor_to_derive(store, large):
    small_scene(store, EDGES)
    assert CliRunner().invoke(main, ["layout", "small", "force", "--store", str(store.path)]).exit_code == 0
    before = set(files(store))
    scene = scene_of(store, "small", "force")
    scene.tile_image(scene.pyramid.frame(Tile(0, 0, 0, 0)), Style(), NOTHING)
    assert set(files(store)) == before
