import pyarrow as pa
import pytest

from fabricmap.compute import attach, ingest
from fabricmap.store import FabricmapError, Store
from fabricmap.store.schema import attributes

EDGES = pa.table({"source": ["a"], "target": ["b"]})


def nodes(*names):
    return pa.table({"name": ["a"], **{name: [0.5] for name in names}})


def test_attributes_are_counted_over_all_their_files(tmp_path, monkeypatch):
    monkeypatch.setattr(attributes, "MAX_ATTRIBUTES", 3)
    store, refusal = Store(tmp_path), "4 attributes in all, and the limit is 3"
    with pytest.raises(FabricmapError, match=refusal):
        ingest(store, EDGES, name="n", nodes=[nodes("p", "q"), nodes("r", "s")])
    ingest(store, EDGES, name="n", nodes=nodes("p", "q"))
    with pytest.raises(FabricmapError, match=refusal):
        attach(store, "n", nodes("r", "s"))
    assert attach(store, "n", nodes("q", "r")).attributes == ["q", "r"]
