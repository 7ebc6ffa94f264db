"""Stores that earlier versions wrote. scripts/fault_injection/write_fixture.py writes another."""

import io
import json
import shutil
from pathlib import Path

import pytest
from PIL import Image

from fabricmap import compute
from fabricmap.scripts.fault_injection.write_fixture import EXPECTED, summary
from fabricmap.store import Store, to_dataframes
from fabricmap.tiles.geometry import Tile
from fabricmap.tiles.service import TileService
from fabricmap.tiles.styling.style import Style

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(params=sorted({"store-0.1", *(path.name for path in FIXTURES.glob("store-*"))}))
def earlier(request, tmp_path):
    return Store(shutil.copytree(FIXTURES / request.param, tmp_path / "earlier"))


@pytest.mark.slow
def test_every_view_has_the_rows_that_it_had(earlier):
    assert not len(earlier.verify())
    with earlier.connect() as connection:
        for view, expected in json.loads((earlier.path / EXPECTED).read_text()).items():
            found = connection.sql(f"FROM {view}").to_arrow_table().select(expected["columns"])
            assert summary(found) == expected, view


@pytest.mark.slow
def test_every_layout_is_drawn(earlier):
    tile_service = TileService(earlier)
    for network in earlier.networks():
        assert network.layouts
        for layout in network.layouts:
            png = tile_service.tile(tile_service.load(network.name), layout, Style(shadows=True), Tile(0, 0, 0, 0))
            assert len(Image.open(io.BytesIO(png)).getcolors(256**2)) > 2, (network.name, layout)


@pytest.mark.slow
def test_jobs_build_on_what_it_holds(earlier):
    nodes, _ = to_dataframes(earlier, "whole", layout="force")
    assert {"expression", "x"} <= set(nodes.columns)
    assert (
        compute.enrich(earlier, "whole", [f"once-m0-ñ{number}" for number in range(9)])["term"][0].as_py() == "MADE:1"
    )
    compute.layout(earlier, "whole", "clustered", name="anew")
    orders = [earlier.sql("SELECT name FROM fabric_rows WHERE layout = ?", [layout]) for layout in ("anew", "grouped")]
    assert len(orders[0]) == len(orders[1]) == len(nodes)
    assert not len(earlier.verify())


def test_after_one_commit_it_can_be_repaired_and_undone(earlier):
    before = earlier.networks()
    earlier.remove("whole")
    (earlier.path / "manifest.json").unlink()
    assert not earlier.repair().deleted
    earlier.undo()
    assert (earlier.networks(), len(earlier.verify())) == (before, 0)


def test_a_name_that_a_user_gave_can_be_reset(tmp_path):
    store = Store(shutil.copytree(FIXTURES / "store-0.2", tmp_path / "earlier"))
    assert compute.rename(store, "whole", "it's mine/ü", reset=True) == "task 0"
