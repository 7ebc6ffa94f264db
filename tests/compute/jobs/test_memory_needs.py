"""An ingest that cannot fit in memory is refused early, and one that can fit never is."""

import gzip

import pandas as pd
import pytest

from fabricmap.compute import ingest
from fabricmap.store import FabricmapError
from fabricmap.store.builder.graph_builder import _Builder
from fabricmap.store.readers.streams import encodings
from fabricmap.store.runtime.memory import VARIABLE

ROWS = 60_000


@pytest.fixture
def links(tmp_path, monkeypatch):
    """Return a function that writes distinct links, the first tenth of them strong. They are read in many blocks."""
    monkeypatch.setattr(encodings, "BLOCK_BYTES", 1 << 15)

    def write(name, rows=ROWS, note=""):
        lines = (f"a{row % 200}\tb{row // 200}\t{1 + (row < rows / 10)}\t{note}\n" for row in range(rows))
        text = f"source\ttarget\tweight\tnote\n{''.join(lines)}".encode()
        (tmp_path / name).write_bytes(gzip.compress(text, 1) if name.endswith(".gz") else text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["links.tsv", "links.tsv.gz"])
def test_too_many_rows_are_refused_with_their_number_before_they_are_held(store, links, monkeypatch, name):
    held, add = [], _Builder.add_edges
    monkeypatch.setattr(_Builder, "add_edges", lambda self, edges: (held.append(len(edges.source)), add(self, edges)))
    monkeypatch.setenv(VARIABLE, "0.0003")
    with pytest.raises(FabricmapError, match=r"reading links \(60,000 rows\) needs about \d+ MB of memory, but"):
        ingest(store, links(name))
    assert sum(held) < ROWS / 5
    assert store.networks() == []


def test_a_file_whose_start_or_size_is_misleading_is_not_refused(store, links, monkeypatch):
    monkeypatch.setenv(VARIABLE, "0.0005")
    stages = []
    report = ingest(store, links("sorted.tsv"), min_weight=2, progress=lambda stage, done: stages.append(stage))
    assert (report.edges, report.too_weak) == (ROWS / 10, ROWS * 0.9)
    assert "Counting the rows" in stages
    assert ingest(store, links("wide.tsv", 2000, "x" * 500)).edges == 2000


def test_a_network_that_can_be_read_but_not_stored_is_refused_before_its_layout(store, monkeypatch):
    monkeypatch.setenv(VARIABLE, "0.0001")
    with pytest.raises(FabricmapError, match=r"storing network \(2,000 nodes, 1,000 edges\) needs about"):
        ingest(store, pd.DataFrame({"source": range(1000), "target": range(1000, 2000)}))
    assert ingest(store, pd.DataFrame({"source": ["a"] * 1000, "target": ["b"] * 1000})).edges == 1
